"""Reading a DataArray or a Dataset."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ordpat import _checks
from ordpat.data.layout import Layout
from ordpat.data.recording import Axes, Recording, Stamps
from ordpat.data.sharing import copies_note
from ordpat.data.stamps import as_stamps, names_time
from ordpat.data.values import as_values, check_numeric, stack_values


def adapt(data: Any, axes: Axes, what: str) -> Recording:
    recording = read(data, axes, what)
    if not isinstance(recording.values, np.ndarray):
        return recording
    return replace(recording, notes=(*recording.notes, *copies_note(recording.values)))


def read(data: Any, axes: Axes, what: str) -> Recording:
    """Without a look at whether trials overlap."""
    if isinstance(data, xr.Variable):
        data = xr.DataArray(data)
    if isinstance(data, xr.Dataset):
        array = _stack_variables(data, what)
        dim = _time_dimension(array.isel(variable=0), axes, what)
    elif isinstance(data, xr.DataArray):
        array, dim = _without_fill_values(data), _time_dimension(data, axes, what)
    else:
        raise TypeError(f"{what} must be a DataArray or a Dataset, not {type(data).__name__}")
    if axes.pool is not None and (axes.pool not in array.dims or axes.pool == dim):
        raise ValueError(
            f"pool={axes.pool!r} must name the dimension of trials, one of "
            f"{[other for other in array.dims if other != dim]}"
        )
    stamps = _stamps(array, dim, axes.dim)

    consumed = [dim] if axes.pool is None else [axes.pool, dim]
    array = array.transpose(..., *consumed)
    dims = array.dims[: -len(consumed)]
    gone = [name for name, coord in array.coords.items() if set(coord.dims) & set(consumed)]
    coords = array.drop_vars(gone).coords.to_dataset()
    coords.attrs["unlabelled"] = tuple(other for other in dims if other not in coords.coords)
    indexes = tuple(
        array.indexes[other].copy() if other in array.indexes else pd.RangeIndex(size, name=other)
        for other, size in zip(dims, array.shape, strict=False)
    )
    if array.chunks is None:
        values = as_values(array.to_numpy(), what)
    else:
        check_numeric(array.dtype, what)
        values = array.data
    if axes.pool is None:
        values = values[..., None, :]
    return Recording(values, Layout("xarray", dims, indexes, coords, array.name), stamps)


def _without_fill_values(array: xr.DataArray) -> xr.DataArray:
    """A file opened with mask_and_scale=False still names its codes for a missing value."""
    for name in ("_FillValue", "missing_value"):
        for code in np.ravel(array.attrs.get(name, ())):
            array = array.where(array != code).assign_attrs(array.attrs)
    return array


def _holds_dates(coord: xr.DataArray) -> bool:
    if coord.dtype.kind in "iufbmM":  # decided without computing a lazy coordinate
        return coord.dtype.kind in "mM"
    return as_stamps(pd.Index(np.ravel(coord[(slice(100),) * coord.ndim]))) is not None


def _clocks(array: xr.DataArray, dim: Hashable) -> list[Hashable]:
    """The coordinates along ``dim`` that tell the time; those so named, if there are any."""
    along = [name for name, coord in array.coords.items() if dim in coord.dims]
    dated = [name for name in along if _holds_dates(array[name])]
    named = [name for name in along if names_time(name)]
    return [name for name in dated if name in named] or dated or named


def _stamps(array: xr.DataArray, dim: Hashable, asked: Hashable) -> Stamps:
    clocks = _clocks(array, dim)
    own = array.indexes.get(dim)
    if asked is not None and asked != dim:
        clocks = [asked]
    elif own is not None and (own.nlevels > 1 or names_time(dim) or _holds_dates(array[dim])):
        clocks = [dim]
    flat = [name for name in clocks if array[name].ndim == 1] or [dim] * (own is not None)
    for name in clocks:
        if array[name].ndim > 1 and not flat:
            stamps = array[name].transpose(..., dim).to_numpy()
            if (stamps[..., 1:] < stamps[..., :-1]).any():
                raise ValueError(
                    f"coordinate {name!r} gives each series time stamps of its own, and they are "
                    "out of order: sort each series, or use from_formula on a long table"
                )
    if not flat:
        return Stamps(name=dim)
    labels = [
        array.indexes[name] if name in array.indexes else array[name].variable.compute().to_index()
        for name in flat
    ]
    if any((other.argsort() != labels[0].argsort()).any() for other in labels[1:]):
        raise ValueError(f"coordinates {flat} could each be time, and disagree: name one with dim=")
    index = labels[0]
    if index.nlevels == 1 and index.name != flat[0]:  # read_series marks gaps on the name itself
        index = index.rename(flat[0])
    return Stamps(index, flat[0], True, array[flat[0]].attrs.get("units"))


def _time_dimension(array: xr.DataArray, axes: Axes, what: str) -> Hashable:
    dims = list(array.dims)
    if axes.axis is not None:
        return dims[_checks.axis(axes.axis, len(dims), "axis")]
    if axes.dim is not None:
        if axes.dim in array.coords and array[axes.dim].ndim == 1:
            return array[axes.dim].dims[0]
        if axes.dim not in dims:
            raise ValueError(f"dim={axes.dim!r} is not a dimension of {what}: use one of {dims}")
        return axes.dim
    if "time" in dims:
        return "time"
    free = [dim for dim in dims if dim != axes.pool]
    stamped = [d for d in free if d in array.indexes and as_stamps(array.indexes[d]) is not None]
    timed = [d for d in free if "time" in array.coords and array["time"].dims == (d,)]
    for candidates in (stamped, timed, free):
        if len(candidates) == 1:
            return candidates[0]
    raise ValueError(f"cannot tell which dimension of {what} is time: pass dim=, one of {dims}")


def _stack_variables(dataset: xr.Dataset, what: str) -> xr.DataArray:
    dated = [name for name, variable in dataset.data_vars.items() if variable.dtype.kind == "M"]
    variables = dataset.set_coords(dated if len(dated) == 1 else []).data_vars
    if not variables:
        raise ValueError(f"{what} is empty: the Dataset has no data variables")
    if "variable" in dataset.variables or "variable" in dataset.dims:
        raise ValueError(f"{what} already has a label named 'variable': rename it")
    first = next(iter(variables.values()))
    for name, variable in variables.items():
        check_numeric(variable.dtype, f"variable {name!r}")
        if set(variable.dims) != set(first.dims):
            raise ValueError(
                f"variable {name!r} has dimensions {variable.dims} but {first.name!r} has "
                f"{first.dims}: select variables of one shape, as dataset[['a', 'b']]"
            )
    arrays = [
        _without_fill_values(variable).transpose(*first.dims) for variable in variables.values()
    ]
    if any(array.chunks is not None for array in arrays):
        stacked = _stack_lazily([array.chunk().data for array in arrays])
    else:
        stacked = stack_values([as_values(array.to_numpy(), what) for array in arrays])
    array = xr.DataArray(stacked, dims=("variable", *first.dims), coords=first.coords)
    return array.assign_coords(variable=list(variables))


def _stack_lazily(arrays: list[Any]) -> Any:
    if len({array.dtype for array in arrays}) > 1:
        arrays = [array.map_blocks(_exact_floats, dtype=np.float64) for array in arrays]
    return np.stack(arrays)


def _exact_floats(block: Any) -> Any:
    floats = block.astype(np.float64)
    with np.errstate(invalid="ignore"):
        is_exact = np.array_equal(floats.astype(block.dtype), block, equal_nan=True)
    if not is_exact:  # no shift would agree between blocks
        raise ValueError("a variable holds values too precise for float64: test it on its own")
    return floats
