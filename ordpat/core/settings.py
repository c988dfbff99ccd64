"""The checked options that say how a series becomes patterns."""

from dataclasses import dataclass
from typing import Any

from ordpat import _checks
from ordpat._typing import Seed
from ordpat.core.partitions import Partition
from ordpat.core.patterns import check_order
from ordpat.core.scores.ties import TIE_RULES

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
    order: int
    ties: str
    missing: str
    seed: int  # of ties="random", drawn once so that every fit of a model agrees
    coarse: bool = False

    @classmethod
    def checked(
        cls, order: Any, ties: Any, missing: Any, rng: Seed, coarse: Any = False
    ) -> "Embedding":
        order = check_order(order)
        ties = _checks.choice(ties, "ties", TIE_RULES)
        missing = _checks.choice(missing, "missing", MISSING_RULES)
        seed = 0
        if ties == "random":
            seed = int(_checks.generator(rng).integers(2**63))
        elif rng is not None:
            _checks.generator(rng)
        return cls(order, ties, missing, seed, _checks.flag(coarse, "coarse"))
