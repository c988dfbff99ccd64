"""pandas Series and DataFrames."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._errors import warn
from ordpat.data.adapters import arrays
from ordpat.data.gaps import gaps_of
from ordpat.data.layout import Layout
from ordpat.data.mixtures import Mixtures, mixtures_in, report_mixtures
from ordpat.data.recording import (
    MIXTURES_ATTRIBUTE,
    NOTES_ATTRIBUTE,
    REPEATS_ATTRIBUTE,
    TIME_ATTRIBUTE,
    Axes,
    Recording,
    Stamps,
)
from ordpat.data.sharing import copies_note
from ordpat.data.stamps import as_stamps, hints_at_time, may_be_time, names_time, runs_backward
from ordpat.data.values import as_values, stack_values


def adapt(data: Any, axes: Axes, what: str) -> Recording:
    if not isinstance(data, pd.Series | pd.DataFrame):
        return arrays.adapt(data, axes, what)
    if axes.axis is not None and _axis(axes.axis, data.ndim, "axis") == 1:
        data = data.T
        pooled_axis = 0
    else:
        pooled_axis = 1
    if axes.pool is not None and _axis(axes.pool, data.ndim, "pool") != pooled_axis:
        raise ValueError("pool must be the axis of trials, not the time axis")
    if isinstance(data, pd.DataFrame):
        data = _indexed_by_time(data)
    names = [data.name] if isinstance(data, pd.Series) else list(data.columns)
    report_mixtures(mixtures_of(data, names), may_refuse=True)
    if isinstance(data, pd.Series):
        values, channels = as_values(data, what)[None], Layout("pandas", name=data.name)
    elif axes.pool is not None:
        values, channels = _frame_values(data), Layout("pandas")
    else:
        values = _frame_values(data)[:, None]
        channels = Layout("pandas").with_axis(*_column_axis(data.columns))
    notes = tuple(data.attrs.get(NOTES_ATTRIBUTE, ()))
    notes += copies_note(values) if axes.pool is not None else ()
    return Recording(values, channels, stamps_of(data.index, data), notes)


def stamps_of(labels: pd.Index, data: pd.Series | pd.DataFrame) -> Stamps:
    """With what `read_series` found out, if these labels are still its time axis."""
    is_time = labels.name is not None and data.attrs.get(TIME_ATTRIBUTE) == labels.name
    may_repeat, gaps = is_time and REPEATS_ATTRIBUTE in data.attrs, gaps_of(data)
    return Stamps(labels, labels.name, is_time, may_repeat=may_repeat, gaps=gaps)


def mixtures_of(data: pd.Series | pd.DataFrame, names: list[Any]) -> Mixtures:
    """By its columns of labels, or those that `read_series` saw. Repeats have their own error."""
    rows, found = data.attrs.get(MIXTURES_ATTRIBUTE, (None, {}))
    if rows == len(data):
        return {name: found[name] for name in names if name in found}
    found = mixtures_in(data, names) if isinstance(data, pd.DataFrame) and len(data) else {}
    return {} if found and data.index.dtype.kind in "Mm" and data.index.has_duplicates else found


def date_columns(frame: pd.DataFrame) -> list[Hashable]:
    """The columns of dates, and those of durations that are named as time."""
    found = []
    for position, (name, dtype) in enumerate(frame.dtypes.items()):
        if dtype.kind not in "iufb":
            stamps = as_stamps(pd.Index(frame.iloc[:100, position]))
            if stamps is not None and (stamps.dtype.kind != "m" or names_time(name)):
                found.append(name)
    return found


def _indexed_by_time(frame: pd.DataFrame) -> pd.DataFrame:
    if frame.index.dtype.kind not in "iu" or names_time(frame.index.name):
        return frame
    dates = date_columns(frame)
    if len(dates) > 1:
        raise ValueError(
            f"several columns could be the time axis, {dates}: keep one of them, or use "
            "from_formula with time="
        )
    if dates:
        return frame.set_index(dates[0])
    for position, name in enumerate(frame.columns):
        if (position == 0 or hints_at_time(name)) and is_unsorted_clock(frame.iloc[:, position]):
            warn(
                f"the rows are taken as they are, not in the order of {name!r}: make it the index, "
                f"or use from_formula with time={name!r}"
            )
    return frame


def is_unsorted_clock(column: pd.Series) -> bool:
    """Numbers that may be time and run backward, or that are named as time and out of order.

    Unlike reaction times, those of a clock are evenly spaced for the most part.
    """
    if column.dtype.kind not in "iuf" or column.is_monotonic_increasing:
        return False
    if column.is_monotonic_decreasing and runs_backward(values := pd.Index(column)):
        return may_be_time(column.name, values)
    if not names_time(column.name):
        return False
    steps = np.diff(np.sort(column.dropna().to_numpy(np.float64)))
    usual = np.median(steps) if len(steps) else 0
    return bool(usual > 0 and steps.all() and np.mean(np.abs(steps / usual - 1) < 0.1) > 0.7)


def _axis(axis: Any, ndim: int, name: str) -> int:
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
