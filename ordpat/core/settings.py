"""The checked options of a computation."""

import math
from dataclasses import dataclass
from typing import Any

from ordpat import _checks
from ordpat._typing import Seed
from ordpat.core.moments.bandwidth import BANDWIDTH_RULES
from ordpat.core.moments.kernels import KERNELS
from ordpat.core.partitions import Partition
from ordpat.core.patterns import check_order
from ordpat.core.scores.ties import TIE_RULES

METHODS = ("hac", "adaptive")
MISSING_RULES = ("skip", "drop", "raise")


class _Unset(int):
    """A default that reads as its value, yet can be told from the same value passed on purpose."""


DEFAULT_ORDER: int = _Unset(3)


def check_symmetry(symmetry: Any, order: Any) -> Partition:
    if isinstance(symmetry, str):
        return Partition.named(symmetry, order)
    partition = symmetry if isinstance(symmetry, Partition) else Partition(symmetry)
    if not isinstance(order, _Unset) and check_order(order) != partition.order:
        raise ValueError(
            f"order={order} contradicts symmetry, whose patterns have order {partition.order}: "
            "leave order out"
        )
    return partition


@dataclass(frozen=True)
class Embedding:
    """How a series becomes patterns."""

    order: int
    delay: int | tuple[int, ...]
    ties: str
    missing: str
    seed: int  # of ties="random", drawn once so that every fit of a model agrees

    @classmethod
    def checked(cls, order: Any, delay: Any, ties: Any, missing: Any, rng: Seed) -> "Embedding":
        order, delay = check_order(order), delay
        ties = _checks.choice(ties, "ties", TIE_RULES)
        missing = _checks.choice(missing, "missing", MISSING_RULES)
        if ties == "random":
            return cls(order, delay, ties, missing, int(_checks.generator(rng).integers(2**63)))
        if rng is not None:
            _checks.generator(rng)
        return cls(order, delay, ties, missing, 0)

    @property
    def delays(self) -> tuple[int, ...]:
        return self.delay if isinstance(self.delay, tuple) else (self.delay,)


@dataclass(frozen=True)
class Estimator:
    """How patterns become a p-value."""

    method: str = "hac"
    kernel: str = "parzen"
    bandwidth: str | float = "auto"
    center: bool = True
    use_correction: bool = True

    @classmethod
    def checked(
        cls, method: Any, kernel: Any, bandwidth: Any, center: Any, use_correction: Any
    ) -> "Estimator":
        estimator = cls(
            _checks.choice(method, "method", METHODS),
            _checks.choice(kernel, "kernel", KERNELS),
            _check_bandwidth(bandwidth),
            _checks.flag(center, "center"),
            _checks.flag(use_correction, "use_correction"),
        )
        if method == "adaptive" and estimator != cls("adaptive"):
            raise ValueError(
                "kernel, bandwidth, center and use_correction belong to method='hac' and have no "
                "effect on method='adaptive': leave them out"
            )
        return estimator


def _check_bandwidth(bandwidth: Any) -> str | float:
    if isinstance(bandwidth, str) and bandwidth in BANDWIDTH_RULES:
        return bandwidth
    if _checks.is_number(bandwidth) and 0 < bandwidth < math.inf:
        return float(bandwidth)
    error = ValueError if isinstance(bandwidth, str) or _checks.is_number(bandwidth) else TypeError
    raise error(f"bandwidth must be 'auto', 'andrews' or a positive number, not {bandwidth!r}")
