"""The labels of a batch of tests, and how they go back on to results."""

import math
from collections.abc import Hashable, Sequence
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
    units: Any = None  # of time stamps, if they are numbers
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

    def with_axis_moved(self, source: int, destination: int) -> "Layout":
        order = list(range(len(self.dims)))
        order.insert(destination % len(order), order.pop(source))
        dims, indexes = (tuple(own[i] for i in order) for own in (self.dims, self.indexes))
        return replace(self, dims=dims, indexes=indexes)

    def without_axis(self, axis: int) -> "Layout":
        """Less a dimension, and every coordinate that runs along it."""
        kept = [i for i in range(len(self.dims)) if i != axis % len(self.dims)]
        dims, indexes = (tuple(own[i] for i in kept) for own in (self.dims, self.indexes))
        if self.coords is None:
            return replace(self, dims=dims, indexes=indexes)
        coords = self.coords.drop_dims(self.dims[axis], errors="ignore").copy()
        coords.attrs["unlabelled"] = tuple(
            dim for dim in coords.attrs.get("unlabelled", ()) if dim in dims
        )
        return replace(self, dims=dims, indexes=indexes, coords=coords)

    def with_scalar(self, name: Hashable, label: Any) -> "Layout":
        """Add a label that all tests share. Only xarray has a place for one."""
        if self.coords is None or name in self.coords.coords:
            return self
        return replace(self, coords=self.coords.assign_coords({name: label}))

    def labels_along(self) -> dict[Hashable, tuple[int, pd.Index]]:
        """Each level, and each other coordinate of one dimension, with that dimension's place."""
        found = {
            name: (axis, index.get_level_values(name))
            for axis, index in enumerate(self.indexes)
            for name in index.names
        }
        for name, coord in () if self.coords is None else self.coords.coords.items():
            if coord.ndim == 1 and name not in found and name not in self.dims:
                found[name] = self.dims.index(coord.dims[0]), pd.Index(coord.to_numpy(), name=name)
        return found

    def take(self, positions: Sequence[Any]) -> "Layout":
        """With these positions along each dimension."""
        indexes = tuple(index[kept] for index, kept in zip(self.indexes, positions, strict=True))
        if self.coords is None:
            return replace(self, indexes=indexes)
        coords = self.coords.isel(
            dict(zip(self.dims, positions, strict=True)), missing_dims="ignore"
        )
        coords.attrs["unlabelled"] = tuple(  # once cut, positions are labels worth keeping
            dim
            for dim, old, new in zip(self.dims, self.indexes, indexes, strict=True)
            if dim in self.coords.attrs.get("unlabelled", ()) and old.equals(new)
        )
        return replace(self, indexes=indexes, coords=coords)

    def without_level(self, name: Hashable) -> "Layout":
        """Less a level that has one label throughout, and its dimension if it has no other."""
        axis, labels = self.labels_along()[name]
        dims, indexes, coords = list(self.dims), list(self.indexes), self.coords
        dim, index = dims[axis], indexes[axis]
        if coords is not None:
            coords = coords.drop_vars([dim, *index.names], errors="ignore")
        if index.nlevels == 1:
            del dims[axis], indexes[axis]
            coords = coords if coords is None else coords.isel({dim: 0}, missing_dims="ignore")
        else:
            indexes[axis] = index.droplevel(name)
            dims[axis] = dim if index.nlevels > 2 else indexes[axis].name
            if coords is not None and dim in coords.dims and dim != dims[axis]:
                coords = coords.rename_dims({dim: dims[axis]})
        window = None if name == self.window else self.window
        smaller = replace(
            self, dims=tuple(dims), indexes=tuple(indexes), coords=coords, window=window
        )
        return smaller.with_scalar(name, labels[0])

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
        if not self.dims:
            return ""
        label = self.flat_index[test]
        parts = label if self.flat_index.nlevels > 1 else (label,)
        return ", ".join(f"{name}={part}" for name, part in zip(self.levels, parts, strict=True))

    def label(self, values: Any, name: str, *trailing: pd.Index) -> Any:
        """Give ``values``, shaped as the batch and then as ``trailing``, the input's form."""
        if self.kind == "xarray":
            return self.data_array(values, name, *trailing)
        if not self.dims and not trailing:
            return np.asarray(values).item()
        if self.kind == "array" and self.dims:
            return values
        rows = self.flat_index if self.dims else trailing[0]
        if len(trailing) + bool(self.dims) == 1:
            return pd.Series(values.reshape(-1), index=rows.copy(), name=name, copy=True)
        if self.dims and len(trailing) == 2:
            rows = self.with_axis(trailing[0].name, trailing[0]).flat_index
        columns = trailing[-1].copy()
        return pd.DataFrame(values.reshape(len(rows), -1), rows.copy(), columns, copy=True)

    def label_index(self, labels: pd.Index, name: str) -> Any:
        """As `label`, for flat values whose type only pandas can keep, such as zoned dates."""
        if self.kind != "xarray" and not self.dims:
            return labels.tolist()[0]
        if self.kind == "pandas":
            return pd.Series(labels.array, self.flat_index.copy(), name=name, copy=True)
        return self.label(labels.to_numpy().reshape(self.shape), name)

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
