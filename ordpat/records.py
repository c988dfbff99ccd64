"""Everything that a fit produced, in the plain form that results and reports work from."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.core import status
from ordpat.core.partitions import Partition
from ordpat.core.scores.contrasts import ContrastSpace, contrast_space
from ordpat.data.layout import Layout

# What is estimated, as opposed to how: results that follow from others keep these alone.
DEFINING_SETTINGS = (
    "symmetry",
    "classes",
    "measure",
    "by",
    "order",
    "delay",
    "ties",
    "missing",
    "coarse",
)


@dataclass(frozen=True, eq=False)
class Records:
    """One record of a structured array for each test.

    A field whose name ends in ``_at`` holds positions in ``stamps``, or -1.
    """

    values: Any  # in the shape of the layout; numpy or dask
    layout: Layout
    settings: dict[str, Any]  # the choices that define the analysis, as plain values
    options: dict[str, str] = field(default_factory=dict)  # how the data were cut and selected
    notes: tuple[str, ...] = ()
    stamps: pd.Index | None = None

    def __post_init__(self) -> None:
        if not self.is_lazy:
            self.values.flags.writeable = False

    @property
    def is_lazy(self) -> bool:
        return not isinstance(self.values, np.ndarray)

    @cached_property
    def flat(self) -> Array:
        return self.values.reshape(-1)

    def __contains__(self, name: str) -> bool:
        return name in self.values.dtype.names

    def __getitem__(self, name: str) -> Array:
        """One field of all tests, flat."""
        self.require(name)
        return self.flat[name]

    def require(self, name: str) -> None:
        if name not in self:
            raise ValueError(
                f"these results lack the {name!r} that this needs: they come from a file written "
                "by to_xarray(), which leaves that out. Fit again, and store with save()"
            )

    @property
    def is_tested(self) -> Array:
        return self["status"] == status.OK

    @property
    def exists(self) -> Array:
        """False for the places that joining unlike recordings left empty."""
        return self["status"] != status.ABSENT

    @cached_property
    def partition(self) -> Partition:
        if self.settings["symmetry"] == "custom":
            return Partition(self.settings["classes"])
        return Partition.named(self.settings["symmetry"], self.settings["order"])

    @property
    def space(self) -> ContrastSpace:
        return contrast_space(self.partition)

    @property
    def position_fields(self) -> list[str]:
        return [name for name in self.values.dtype.names if name.endswith("_at")]

    def labels_at(self, positions: Array) -> pd.Index:
        assert self.stamps is not None
        if (positions >= 0).all():
            return self.stamps[positions]
        return pd.Index(pd.Series(self.stamps).reindex(positions), name=self.stamps.name)

    def setting_of_each(self, name: Hashable) -> pd.Index:
        """For each test its delay or measure, whether that is a dimension or a single setting."""
        if name in self.layout.levels:
            return self.layout.flat_index.get_level_values(name)
        return pd.Index([self.settings[str(name)]]).repeat(self.layout.size)

    def with_fewest_stamps(self) -> "Records":
        """Without the rest of the time axis, which may be as large as the data."""
        if self.is_lazy or self.stamps is None:
            return self
        names = self.position_fields
        if all(self[name].max() < 0 for name in names):
            return replace(self, stamps=self.stamps[np.empty(0, np.int64)])
        used = [positions[positions >= 0] for positions in map(self.__getitem__, names)]
        kept = np.unique(np.concatenate(used))
        values = self.values.copy()
        for name in names:
            values[name] = np.where(values[name] < 0, -1, kept.searchsorted(values[name]))
        return replace(self, values=values, stamps=self.stamps[kept])


def symmetry_settings(partition: Partition) -> dict[str, Any]:
    if partition.name != "custom":
        return {"symmetry": partition.name}
    return {"symmetry": "custom", "classes": [list(c) for c in partition.classes if len(c) > 1]}


def packed(columns: dict[str, Any], shape: tuple[int, ...]) -> Array:
    """Flat columns as one structured array."""
    columns = {name: np.asarray(column) for name, column in columns.items()}
    values = np.zeros(shape, [(name, c.dtype, c.shape[1:]) for name, c in columns.items()])
    for name, column in columns.items():
        values.reshape(-1)[name] = column
    return values
