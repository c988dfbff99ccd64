"""Telling the kinds of input apart, and reading arrays and pandas objects."""

import sys
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._errors import InfeasibleTestError
from ordpat.data.layout import Layout
from ordpat.data.sample import Sample
from ordpat.data.timeaxis import TimeAxis, arrange
from ordpat.data.values import as_values, stack_values

# Where read_series leaves notes for the summary, and the name of an index that it knows to be time.
NOTES_ATTRIBUTE, TIME_ATTRIBUTE = "ordpat_notes", "ordpat_time"


@dataclass(frozen=True)
class Axes:
    """The caller's account of the data's axes."""

    axis: Any = None
    dim: Hashable = None
    pool: Any = None
    max_gap: Any = None


def as_sample(data: Any, axes: Axes, missing: str, what: str) -> Sample:
    sample = data if isinstance(data, Sample) else _convert(data, axes, what)
    if sample.values.size == 0:
        raise InfeasibleTestError(f"{what} is empty: there is no series to test")
    if not isinstance(data, Sample):
        sample.check(missing, what)
    return sample


def _convert(data: Any, axes: Axes, what: str) -> Sample:
    if axes.axis is not None and axes.dim is not None:
        raise ValueError("axis and dim both name the time axis: give one of them")
    xarray = sys.modules.get("xarray")
    if xarray is not None and isinstance(data, xarray.DataArray | xarray.Dataset):
        from ordpat.data.adapters.xarrays import from_xarray

        return from_xarray(data, axes, what)
    if axes.dim is not None:
        raise TypeError(f"dim names a dimension of xarray data; for {what}, use axis")
    if isinstance(data, pd.Series | pd.DataFrame):
        return _from_pandas(data, axes, what)
    if any(cls.__module__.startswith("rpy2.") for cls in type(data).__mro__):
        from ordpat.data.adapters.rvectors import from_r

        return _convert(from_r(data, what), axes, what)
    if any(cls.__module__.startswith("statsmodels.") for cls in type(data).__mro__):
        from ordpat.data.adapters.fitted import residuals

        series, notes = residuals(data, what)
        sample = _convert(series, axes, what)
        return replace(sample, notes=notes + sample.notes)
    return _from_array(data, axes, what)


def _from_array(data: Any, axes: Axes, what: str) -> Sample:
    values = as_values(data, what)
    if values.ndim == 0:
        raise ValueError(f"{what} is a single number: pass a whole series")
    pool = None if axes.pool is None else _checks.axis(axes.pool, values.ndim, "pool")
    others = [i for i in range(values.ndim) if i != pool]
    if axes.axis is not None:
        time = _checks.axis(axes.axis, values.ndim, "axis")
    else:
        real = [i for i in others if values.shape[i] > 1]
        if len(real) > 1:
            raise ValueError(
                f"{what} has shape {values.shape}, so say which axis is time: axis=0 if each "
                "column is a series, axis=-1 if each row is"
            )
        time = (real or others or [0])[-1]
        others = []
    if time == pool:
        raise ValueError("pool must be the axis of trials, not the time axis")
    others = [i for i in others if i != time]
    shape = [values.shape[i] for i in others]
    values = (
        np.moveaxis(values, time, -1)
        if pool is None
        else np.moveaxis(values, (pool, time), (-2, -1))
    )
    values = values.reshape(*shape, 1 if pool is None else values.shape[-2], values.shape[-1])
    channels = Layout("array")
    for i, length in enumerate(shape):
        channels = channels.with_axis(f"dim_{i}" if shape[1:] else "series", pd.RangeIndex(length))
    return Sample.whole(values, channels, TimeAxis(), axes.max_gap, ())


def _from_pandas(data: pd.Series | pd.DataFrame, axes: Axes, what: str) -> Sample:
    if axes.axis is not None and _pandas_axis(axes.axis, data.ndim, "axis") == 1:
        data = data.T
        pooled_axis = 0
    else:
        pooled_axis = 1
    if axes.pool is not None and _pandas_axis(axes.pool, data.ndim, "pool") != pooled_axis:
        raise ValueError("pool must be the axis of trials, not the time axis")
    is_time = data.index.name is not None and data.attrs.get(TIME_ATTRIBUTE) == data.index.name
    labels, indexer, notes = arrange(data.index, is_time)
    if isinstance(data, pd.Series):
        values, channels = as_values(data, what)[None], Layout("pandas", name=data.name)
    elif axes.pool is not None:
        values, channels = _frame_values(data), Layout("pandas")
    else:
        values = _frame_values(data)[:, None]
        channels = Layout("pandas").with_axis(*_column_axis(data.columns))
    if indexer is not None:
        values = values[..., indexer]
    notes = (*data.attrs.get(NOTES_ATTRIBUTE, ()), *notes)
    return Sample.whole(values, channels, TimeAxis(labels, labels.name), axes.max_gap, notes)


def _pandas_axis(axis: Any, ndim: int, name: str) -> int:
    if isinstance(axis, str):
        axis = ("index", "columns").index(_checks.choice(axis, name, ("index", "columns")))
    return _checks.axis(axis, ndim, name)


def _frame_values(frame: pd.DataFrame) -> Any:
    dtypes = set(frame.dtypes)
    if (
        all(isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in dtypes)
        and len(dtypes) < 2
    ):
        return as_values(frame.to_numpy(), "the frame").T
    return stack_values([as_values(column, f"column {name!r}") for name, column in frame.items()])


def _column_axis(columns: pd.Index) -> tuple[Hashable, pd.Index]:
    if not isinstance(columns, pd.MultiIndex):
        return ("series" if columns.name is None else columns.name), columns
    names = [f"level_{i}" if name is None else name for i, name in enumerate(columns.names)]
    return ("columns" if "series" in names else "series"), columns.set_names(names)
