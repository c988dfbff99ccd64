"""The labels of a batch of tests, and how they go back on to results."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

from ordpat.core.patterns import pattern_labels


@dataclass(frozen=True, eq=False)
class Layout:
    kind: str  # the family of the results: "array", "pandas" or "xarray"
    dims: tuple[Hashable, ...] = ()
    indexes: tuple[pd.Index, ...] = ()  # one for each dimension, named; may be a MultiIndex
    coords: Any = None  # for xarray, a Dataset of the input's own coordinates
    name: Hashable = None  # of the data
    window: Hashable = None  # the level that holds the start of each window
    units: Any = None  # of those starts, if they are numbers
    positions: Any = None  # of the channels on the head, by name

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(index) for index in self.indexes)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def levels(self) -> list[Hashable]:
        return [name for index in self.indexes for name in index.names]

    def with_axis(self, dim: Hashable, index: pd.Index) -> "Layout":
        """Append a dimension, labelled by ``index``."""
        if not isinstance(index, pd.MultiIndex):
            index = index.rename(dim)
        taken = {*self.levels, *(() if self.coords is None else self.coords.coords)}
        if clash := taken.intersection(index.names):
            raise ValueError(
                f"the results need a dimension named {clash.pop()!r}, but the data already has a "
                "label of that name: rename it"
            )
        return replace(self, dims=(*self.dims, dim), indexes=(*self.indexes, index))

    def with_scalar(self, name: Hashable, label: Any) -> "Layout":
        """Add a label that all tests share. Only xarray has a place for one."""
        if self.coords is None or name in self.coords.coords:
            return self
        return replace(self, coords=self.coords.assign_coords({name: label}))

    @cached_property
    def flat_index(self) -> pd.Index:
        """One label for each test, in C order."""
        if len(self.indexes) < 2:
            return self.indexes[0] if self.indexes else pd.RangeIndex(1)
        positions = np.unravel_index(np.arange(self.size), self.shape)
        levels, codes = [], []
        for index, position in zip(self.indexes, positions, strict=True):
            for level in range(index.nlevels):
                own_codes, uniques = index.get_level_values(level).factorize()
                levels.append(uniques)
                codes.append(own_codes[position])
        return pd.MultiIndex(levels, codes, names=self.levels)

    def describe(self, test: int) -> str:
        """The labels of one test, for messages."""
        label = self.flat_index[test]
        parts = label if self.flat_index.nlevels > 1 else (label,)
        return ", ".join(f"{name}={part}" for name, part in zip(self.levels, parts, strict=True))

    def label(self, values: Any, name: str, *trailing: pd.Index) -> Any:
        """Give ``values``, shaped as the batch and then as ``trailing``, the input's form."""
        if self.kind == "xarray":
            return self.data_array(values, name, *trailing)
        if not self.dims and not trailing:
            return values.item()
        if self.kind == "array" and self.dims:
            return values
        rows = self.flat_index if self.dims else trailing[0]
        if len(trailing) + bool(self.dims) == 1:
            return pd.Series(values.reshape(-1), index=rows.copy(), name=name, copy=True)
        if self.dims and len(trailing) == 2:
            rows = self.with_axis(trailing[0].name, trailing[0]).flat_index
        columns = trailing[-1].copy()
        return pd.DataFrame(values.reshape(len(rows), -1), rows.copy(), columns, copy=True)

    def data_array(self, values: Any, name: str, *trailing: pd.Index) -> Any:
        import xarray as xr

        full = self
        for index in trailing:
            full = full.with_axis(index.name, index)
        own = xr.Dataset() if self.coords is None else self.coords.copy(deep=True)
        array = xr.DataArray(values, dims=full.dims, name=name).assign_coords(own.coords)
        unlabelled = own.attrs.get("unlabelled", ())
        for dim, index in zip(full.dims, full.indexes, strict=True):
            if dim in own.coords or dim in unlabelled:
                continue
            if isinstance(index, pd.MultiIndex):
                array = array.assign_coords(xr.Coordinates.from_pandas_multiindex(index, dim))
            else:
                array = array.assign_coords({dim: index})
        if self.units is not None and self.window in array.coords:
            array[self.window].attrs["units"] = self.units
        return array

    def matches(self, other: "Layout") -> bool:
        """Whether two batches hold the same tests in the same order."""
        return self.levels == other.levels and all(
            mine.equals(theirs) for mine, theirs in zip(self.indexes, other.indexes, strict=True)
        )


@cache
def pattern_axis(order: int, name: str = "pattern") -> pd.Index:
    return pd.Index(pattern_labels(order), name=name)
