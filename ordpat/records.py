"""Everything that a fit produced, in the plain form that reports are made from."""

from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from ordpat import _checks
from ordpat._typing import Array, Seed
from ordpat.core import status
from ordpat.core.inference import followup, multiplicity
from ordpat.core.null import NullDistribution
from ordpat.core.partitions import Partition
from ordpat.core.scores.contrasts import ContrastSpace, contrast_space
from ordpat.core.settings import Embedding, Estimator
from ordpat.core.tasks import Testing, null_offset
from ordpat.data.layout import Layout

FORMAT_VERSION = 1  # of pickled results and of the Dataset from to_xarray()


@dataclass(frozen=True, eq=False)
class Fit:
    records: Any  # in the shape of the layout; numpy or dask
    layout: Layout
    task: Testing
    options: dict[str, str]  # how the data were cut, for display
    notes: tuple[str, ...]

    def __post_init__(self) -> None:
        if not self.is_lazy:
            self.records.flags.writeable = False

    @property
    def is_lazy(self) -> bool:
        return not isinstance(self.records, np.ndarray)

    @cached_property
    def flat(self) -> Array:
        return self.records.reshape(-1)

    @property
    def space(self) -> ContrastSpace:
        return contrast_space(self.task.partition)

    @property
    def d2(self) -> Any:
        return self.records["statistic"] / self.records["nobs"]

    @property
    def status(self) -> Any:
        codes = self.records["status"]
        if self.is_lazy:
            return codes.map_blocks(_status_names, dtype=status.STATUS_NAMES.dtype)
        return _status_names(codes)

    def interval(self, alpha: float) -> tuple[Any, Any]:
        margin = -special.ndtri(_checks.level(alpha) / 2) * self.records["d2_se"]
        return self.records["d2_center"] - margin, self.records["d2_center"] + margin

    def null_distribution(self) -> NullDistribution:
        nobs = np.maximum(self.records["nobs"], 2)
        return NullDistribution(null_offset(self.records["counts"], nobs), self.records["weights"])

    def adjusted_pvalues(self, method: str, rng: Seed) -> Array:
        """Flat."""
        _checks.choice(method, "method", multiplicity.adjustment_methods())
        generator = _checks.generator(rng)
        if method == "max-t":
            return followup.max_t_pvalues(
                self.flat, self.space, self.task.embedding.ties, generator
            )
        return multiplicity.adjust(self.flat["pvalue"], method)

    def contrasts(self) -> dict[str, Array]:
        return followup.pattern_contrasts(self.flat, self.space, self.task.estimator.method)

    def settings(self) -> dict[str, Any]:
        """The choices that define the test, as plain values."""
        embedding, estimator = self.task.embedding, self.task.estimator
        return {
            "symmetry": self.task.partition.name,
            **{name: getattr(embedding, name) for name in ("order", "delay", "ties", "missing")},
            **(asdict(estimator) if estimator.method == "hac" else {"method": estimator.method}),
        }

    def to_state(self) -> dict[str, Any]:
        """A form for pickles that names none of our private classes, so they can change."""
        partition = self.task.partition
        return {
            "format_version": FORMAT_VERSION,
            "records": self.records,
            "layout": {field.name: getattr(self.layout, field.name) for field in fields(Layout)},
            "symmetry": partition.classes if partition.name == "custom" else partition.name,
            "embedding": asdict(self.task.embedding),
            "estimator": asdict(self.task.estimator),
            "options": self.options,
            "notes": self.notes,
        }

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Fit":
        if state["format_version"] > FORMAT_VERSION:
            raise ValueError("these results were stored by a newer ordpat: upgrade to open them")
        embedding, symmetry = Embedding(**state["embedding"]), state["symmetry"]
        is_named = isinstance(symmetry, str)
        partition = Partition.named(symmetry, embedding.order) if is_named else Partition(symmetry)
        task = Testing(embedding, partition, Estimator(**state["estimator"]))
        layout = Layout(**state["layout"])
        return cls(state["records"], layout, task, state["options"], state["notes"])


def _status_names(codes: Array) -> Array:
    return np.asarray(status.STATUS_NAMES[codes], dtype=status.STATUS_NAMES.dtype)
