"""Reading a DataArray or a Dataset."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ordpat import _checks
from ordpat.data.inputs import Axes
from ordpat.data.layout import Layout
from ordpat.data.sample import Sample
from ordpat.data.timeaxis import TimeAxis, arrange, as_stamps
from ordpat.data.values import as_floats, as_values, check_numeric, stack_values


def from_xarray(data: xr.DataArray | xr.Dataset, axes: Axes, what: str) -> Sample:
    if isinstance(data, xr.Dataset):
        array = _stack_variables(data, what)
        dim = _time_dimension(array.isel(variable=0), axes, what)
    else:
        array, dim = data, _time_dimension(data, axes, what)
    if axes.pool is not None and (axes.pool not in array.dims or axes.pool == dim):
        raise ValueError(
            f"pool={axes.pool!r} must name the dimension of trials, one of "
            f"{[other for other in array.dims if other != dim]}"
        )
    time, notes = TimeAxis(name=dim), tuple[str, ...]()
    if dim in array.indexes:
        labels, indexer, notes = arrange(array.indexes[dim], is_time=True)
        time = TimeAxis(labels, dim, array[dim].attrs.get("units"))
        if indexer is not None:
            array = array.isel({dim: indexer})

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
    channels = Layout("xarray", dims, indexes, coords, array.name)
    return Sample.whole(values, channels, time, axes.max_gap, notes)


def _time_dimension(array: xr.DataArray, axes: Axes, what: str) -> Hashable:
    dims = list(array.dims)
    if axes.axis is not None:
        return dims[_checks.axis(axes.axis, len(dims), "axis")]
    if axes.dim is not None:
        if axes.dim not in dims:
            raise ValueError(f"dim={axes.dim!r} is not a dimension of {what}: use one of {dims}")
        return axes.dim
    if "time" in dims:
        return "time"
    free = [dim for dim in dims if dim != axes.pool]
    stamped = [d for d in free if d in array.indexes and as_stamps(array.indexes[d]) is not None]
    for candidates in (stamped, free):
        if len(candidates) == 1:
            return candidates[0]
    raise ValueError(f"cannot tell which dimension of {what} is time: pass dim=, one of {dims}")


def _stack_variables(dataset: xr.Dataset, what: str) -> xr.DataArray:
    variables = dataset.data_vars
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
    arrays = [variable.transpose(*first.dims) for variable in variables.values()]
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
    floats = as_floats(block)
    if not np.array_equal(floats, block, equal_nan=True):  # ranks do not agree between blocks
        raise ValueError("a variable holds values too precise for float64: test it on its own")
    return floats
