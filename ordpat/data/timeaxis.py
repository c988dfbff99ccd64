"""Time stamps: their order, their gaps and their arithmetic."""

import contextlib
import datetime
import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._typing import Array

REVERSED_NOTE = "The data were newest first and were put in time order."
SHUFFLED_NOTE = "The data were out of order and were put in time order."
NO_BREAKS = np.empty(0, dtype=np.int64)
_TIME_NAMES = ("time", "t", "timestamp", "date", "year")
_UNITS = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), "s"),
    **dict.fromkeys(("ms", "millisecond", "milliseconds"), "ms"),
    **dict.fromkeys(("min", "minute", "minutes"), "min"),
    **dict.fromkeys(("h", "hour", "hours"), "h"),
    **dict.fromkeys(("d", "day", "days"), "D"),
}


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """The labels along time, already in order."""

    labels: pd.Index | None = None
    name: Hashable = None
    units: Any = None  # of numeric labels, from an xarray coordinate's attributes

    @property
    def unit(self) -> pd.Timedelta | None:
        unit = _UNITS.get(str(self.units).lower())
        return None if unit is None else pd.Timedelta(1, unit)

    def clock(self, argument: str) -> pd.Index:
        """The labels as dates or durations, for an ``argument`` that is a duration."""
        labels = self.labels
        if isinstance(labels, pd.DatetimeIndex | pd.TimedeltaIndex):
            return labels
        if isinstance(labels, pd.PeriodIndex):
            return labels.to_timestamp()
        if labels is not None and labels.dtype.kind in "iuf" and self.unit is not None:
            ticks = np.rint(labels.to_numpy(dtype=np.float64) * self.unit.value)
            return pd.TimedeltaIndex(ticks.astype("m8[ns]"))
        raise ValueError(
            f"{argument} is a duration, but the data have no time stamps with a unit: give a "
            "number, or index the data by dates or by pandas.to_timedelta(seconds, unit='s')"
        )

    def breaks(self, max_gap: Any) -> Array:
        """The positions that follow a step longer than ``max_gap``."""
        if max_gap is None:
            return NO_BREAKS
        if not _checks.is_number(max_gap):
            limit, clock = duration(max_gap, "max_gap"), self.clock("max_gap")
            return np.flatnonzero(clock[1:] - clock[:-1] > limit) + 1
        if not max_gap > 0:
            raise ValueError(f"max_gap must be positive, not {max_gap!r}")
        if self.labels is None:
            raise ValueError("max_gap needs time stamps: pass a Series or DataArray that has them")
        if self.labels.dtype.kind not in "iuf":
            raise TypeError(
                f"max_gap={max_gap!r} has no unit, and the time axis is not numeric: "
                "use dates as the index and give a duration such as '5s' or '4D'"
            )
        stamps = self.labels.to_numpy()
        # Stamps such as 0.1 k are rounded, so equal steps differ in their last digits.
        rounding = 2 * np.spacing(np.abs(stamps[1:])) if stamps.dtype.kind == "f" else 0
        return np.flatnonzero(np.diff(stamps) > max_gap + rounding) + 1


def duration(value: Any, argument: str) -> pd.Timedelta:
    hint = f"{argument} must be a number or a fixed, positive duration such as '30s', not {value!r}"
    if not isinstance(value, str | datetime.timedelta | np.timedelta64 | pd.offsets.Tick):
        raise TypeError(hint)
    if isinstance(value, str) and re.fullmatch(r"[\d\s.+-]*|.*\d\s*[MY]\s*", value):
        raise ValueError(hint)  # pandas would read nanoseconds, or minutes for months
    try:
        length = pd.Timedelta(value)
    except ValueError:
        raise ValueError(hint) from None
    if not length > pd.Timedelta(0):
        raise ValueError(hint)
    return length


def as_stamps(labels: pd.Index) -> pd.Index | None:
    """``labels`` as dates, periods or durations, if that is what they hold."""
    if isinstance(labels, pd.DatetimeIndex | pd.TimedeltaIndex | pd.PeriodIndex):
        return labels
    if type(labels).__name__ == "CFTimeIndex":
        return labels
    if isinstance(labels, pd.CategoricalIndex):
        return as_stamps(pd.Index(np.asarray(labels), name=labels.name))
    if labels.dtype.kind == "M" or labels.inferred_type in ("date", "datetime"):
        zones = {getattr(stamp, "tzinfo", None) for stamp in labels.dropna()}
        return pd.DatetimeIndex(pd.to_datetime(list(labels), utc=len(zones) > 1), name=labels.name)
    if len(labels) and labels.inferred_type == "string" and re.match(r"\d{4}-\d\d", str(labels[0])):
        with contextlib.suppress(ValueError):  # the one spelling that cannot be misread
            return pd.to_datetime(labels, format="ISO8601")
    return None


def time_order(stamps: pd.Index, where: str = "") -> tuple[Array | slice | None, tuple[str, ...]]:
    """The indexer that sorts ``stamps``, None if they are sorted, and a note for the summary."""
    if stamps.hasnans:
        raise ValueError(
            f"a time stamp is missing{where}, first at position {stamps.isna().argmax()} "
            "(counted from 0): fill in the stamps, or remove those rows"
        )
    increasing = stamps.is_monotonic_increasing
    if not stamps.is_unique:
        raise ValueError(
            f"duplicate time stamps{where}, the first being {stamps[stamps.duplicated()][0]}: "
            "remove or average the repeats or, for several series in one table, use a formula "
            "with groups such as 'y ~ 1 | id'"
        )
    if increasing:
        return None, ()
    if stamps.is_monotonic_decreasing:
        return slice(None, None, -1), (REVERSED_NOTE,)
    return stamps.argsort(), (SHUFFLED_NOTE,)


def arrange(
    labels: pd.Index, is_time: bool = False
) -> tuple[pd.Index, Array | slice | None, tuple[str, ...]]:
    """Sort an index that stands for time. Returns the labels in order, the indexer and notes.

    Integers count as time only where the caller or their name says so. Otherwise they are
    often row numbers left over from sorting by date, and sorting by them would undo that.
    """
    if isinstance(labels, pd.MultiIndex):
        raise ValueError(
            "the time axis is a MultiIndex, which may hold several series: unstack it, or use "
            "from_formula with groups and time="
        )
    stamps = as_stamps(labels)
    named_time = is_time or labels.dtype.kind == "f" or str(labels.name).lower() in _TIME_NAMES
    if stamps is None and named_time and labels.dtype.kind in "iuf":
        stamps = labels
    if stamps is None:
        in_order = labels.dtype.kind in "iuf" and labels.is_monotonic_increasing
        note = "The index holds no time stamps, so the rows were taken in the order given."
        return labels, None, () if in_order else (note,)
    indexer, notes = time_order(stamps)
    return (stamps if indexer is None else stamps[indexer]), indexer, notes
