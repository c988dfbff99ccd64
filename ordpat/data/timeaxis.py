"""The time axis: it alone sorts, finds gaps and converts durations, whatever the container."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._errors import warn
from ordpat._typing import Array
from ordpat.data import stamps as kinds
from ordpat.data.clockchange import without_clock_changes
from ordpat.data.durations import (
    NANOSECONDS,
    SECOND,
    duration,
    duration_text,
    nanoseconds,
    unit_named,
)
from ordpat.data.gaps import after_gaps, marked_gaps, warn_of_lost_gaps
from ordpat.data.ordering import WHOLE, Indexer, Pieces, time_order
from ordpat.data.recording import Stamps

_UNSORTED_NOTE = "The index holds no time stamps, so the rows were taken in the order given."
_OFF_GRID = 0.55  # of a step: how far rounding may move a regular stamp


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """The labels along time, in order within each piece."""

    length: int
    labels: pd.Index | None
    is_time: bool  # else the labels only name the rows
    name: Hashable
    units: Any  # of numeric labels
    source: Stamps
    pieces: Pieces

    @classmethod
    def arrange(
        cls, stamps: Stamps, length: int, pieces: Pieces = WHOLE
    ) -> tuple["TimeAxis", Indexer, tuple[str, ...]]:
        """The axis, the indexer that puts the values in its order, and notes for the summary."""
        labels, units, indexer, notes = stamps.labels, stamps.units, None, tuple[str, ...]()
        if labels is not None and (gaps := stamps.gaps or marked_gaps(labels.name, {})):
            name = str(stamps.name) if isinstance(stamps.name, str) else stamps.name
            labels = labels.rename(name)  # a plain name, for the results
            stamps = replace(stamps, labels=labels, name=name, gaps=gaps)
        ordered = None if labels is None else _as_time(labels, stamps.is_time)
        if ordered is not None:
            ordered = without_clock_changes(ordered, pieces)
            indexer, notes = time_order(ordered, pieces, stamps.may_repeat)
            labels = ordered if indexer is None else ordered[indexer]
            units = units or kinds.unit_in_name(stamps.name)
            is_named = stamps.is_time or kinds.names_time(stamps.name)
            if units is None and is_named and (units := kinds.unix_unit(labels)):
                notes += (f"The time stamps were taken as Unix time, in {units}.",)
        elif labels is not None:
            notes = _taken_as_given(labels, pieces)
            labels = labels if len(pieces.starts) == 1 else None
        axis = cls(length, labels, ordered is not None, stamps.name, units, stamps, pieces)
        if stamps.gaps and len(axis.joins):
            notes += (f"The recording has {len(axis.joins):,} gap(s), which no pattern spans.",)
        return axis, indexer, notes

    @property
    def is_numeric(self) -> bool:
        return self.labels is not None and self.labels.dtype.kind in "iuf"

    @property
    def positions(self) -> pd.Index:
        """A label for each sample: its stamp, else its position in its own series."""
        if self.labels is not None:
            return self.labels
        if len(self.pieces.starts) == 1:
            return pd.RangeIndex(self.source.first_row, self.source.first_row + self.length)
        sizes = np.diff(self.pieces.starts, append=self.length)
        return pd.Index(np.arange(self.length) - np.repeat(self.pieces.starts, sizes))

    @cached_property
    def dates(self) -> pd.Index | None:
        """The labels, if they are dates or durations; periods by their start."""
        dates = None if self.labels is None else kinds.as_stamps(self.labels)
        return dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates

    def tick(self, argument: str) -> int:
        """The nanoseconds in one tick, for an ``argument`` that is a duration."""
        if self.dates is not None:
            return NANOSECONDS["us" if kinds.is_cftime(self.dates) else self.dates.unit]
        if self.is_numeric and (unit := unit_named(self.units)):
            return NANOSECONDS[unit]
        raise ValueError(
            f"{argument} is a duration, but the data have no time stamps with a unit: give a "
            "number, or index the data by dates or by pandas.to_timedelta(seconds, unit='s')"
        )

    @cached_property
    def _ticks(self) -> Array:
        assert self.labels is not None
        if self.dates is None:
            return self.labels.to_numpy("f8" if self.labels.dtype.kind == "f" else "i8")
        if kinds.is_cftime(self.dates):
            return (np.asarray(self.dates) - self.dates[0]).astype("m8[us]").view(np.int64)
        return self.dates.asi8

    def elapsed(self, start: int, stop: int) -> Array:
        """Ticks since the sample at ``start``."""
        return _difference(self._ticks[start:stop], self._ticks[start])

    @cached_property
    def steps(self) -> Array:
        """Ticks from each sample to the next; NaN from one piece to another."""
        steps = _difference(self._ticks[1:], self._ticks[:-1])
        steps[self.pieces.starts[1:] - 1] = np.nan
        return steps

    def rhythm(self, start: int = 0, stop: int | None = None) -> tuple[float, float]:
        """The usual step, and by how much rounding may have changed a span of time, in ticks."""
        assert self.labels is not None
        steps = self.steps[start : None if stop is None else stop - 1]
        steps = steps[steps > 0]
        if not len(steps):
            return 0.0, 0.0
        usual = float(np.quantile(steps, 0.5, method="lower"))
        spacing = 0.0
        if self.labels.dtype.kind == "f":
            spacing = min(2 * float(np.spacing(np.abs(self.labels).max())), 0.3 * usual)
        # Stamps that were rounded before they got their present type show it in most of their
        # steps. A few odd steps in an exact clock are real.
        jitter = np.abs(steps - usual)
        jitter = jitter[jitter <= max(usual / 100, spacing)]
        is_rounded = 2 * len(jitter) > len(steps) and 50 * np.count_nonzero(jitter) > len(jitter)
        return usual, max(spacing, min(2 * float(jitter.max()), 0.45 * usual) * is_rounded)

    def grid_places(self) -> Array | None:
        """The place of each stamp on a regular grid that may have vacancies, if there is one."""
        strides = self.steps / self.rhythm()[0]
        if isinstance(self.labels, pd.DatetimeIndex) and (self.labels.day_of_week < 5).all():
            days = self.labels.tz_localize(None).to_numpy("M8[D]")
            if np.median(np.diff(days).astype(np.int64)) == 1:
                strides = np.busday_count(days[:-1], days[1:])
        if not (np.abs(strides - np.rint(strides)) < 0.2).all() or (strides < 0.5).any():
            return None
        return np.concatenate([[0], np.rint(strides).astype(np.int64).cumsum()])

    @cached_property
    def joins(self) -> Array:
        """The positions that follow a gap which the container knows of."""
        if self.source.gaps and self.is_time:
            return after_gaps(self.source.gaps, self.labels, self.steps, self.rhythm()[1])
        if self.source.gaps:
            warn_of_lost_gaps()
        return self.source.joins

    def breaks(self, max_gap: Any) -> Array:
        """The positions that follow a join, or a step longer than ``max_gap``."""
        if max_gap is None:
            return self.joins
        if not _checks.is_number(max_gap):
            limit = nanoseconds(duration(max_gap, "max_gap")) / self.tick("max_gap")
        elif not max_gap > 0:
            raise ValueError(f"max_gap must be positive, not {max_gap!r}")
        elif self.labels is None:
            raise ValueError("max_gap needs time stamps: pass a Series or DataArray that has them")
        elif not self.is_numeric:
            raise TypeError(
                f"max_gap={max_gap!r} has no unit, and the time axis is not numeric: "
                "use dates as the index and give a duration such as '5s' or '4D'"
            )
        else:
            limit = float(max_gap)
        is_gap = self.steps > limit * (1 + 1e-15) + self.rhythm()[1]
        if self.is_numeric and self._ticks.dtype.kind == "i":  # row numbers need not increase
            is_gap &= self._ticks[1:] > self._ticks[:-1]
        return np.union1d(np.flatnonzero(is_gap) + 1, self.joins)

    def period(self, breaks: Array, argument: str) -> tuple[float, float]:
        """The nanoseconds between samples, apart from ``breaks``, and their relative error."""
        if self.source.rate is not None:
            return SECOND / self.source.rate, 0.0
        tick, steps = self.tick(argument), self.steps.copy()
        steps[breaks - 1] = np.nan
        is_step = ~np.isnan(steps)
        if not np.nansum(steps) > 0:
            raise ValueError(f"{argument} is a duration, but no two samples follow each other")
        period = float(steps[is_step].mean())
        errors = np.where(is_step, steps / period - 1, 0)
        drift = errors.cumsum()
        drift -= drift[np.maximum.accumulate(np.where(is_step, 0, np.arange(len(steps))))]
        worst = int(np.abs(errors).argmax())
        error = abs(float(errors[worst]))
        if error > 1e-3 and max(error, np.abs(drift).max()) > _OFF_GRID:
            raise ValueError(
                f"{argument} is a duration, but the sampling is not regular: the step after "
                f"{self.positions[worst]} is {duration_text(steps[worst] * tick)} and the usual "
                f"one {duration_text(self.rhythm()[0] * tick)}. Give a number of samples or, if "
                "long steps are gaps, max_gap"
            )
        return period * tick, min(error, 2 * error * (1 + (~is_step).sum()) / is_step.sum())

    def in_samples(self, lengths: list[pd.Timedelta], breaks: Array, argument: str) -> list[int]:
        """Durations as whole numbers of samples."""
        period, error = self.period(breaks, argument)
        counts = []
        for length in map(nanoseconds, lengths):
            count = length / period
            if round(count) < 1 or abs(count - round(count)) > min(count * (1e-4 + error), 0.05):
                nearest = [k for k in (int(count), int(count) + 1) if k]
                choices = " or ".join(f"'{duration_text(k * period)}' ({k})" for k in nearest)
                raise ValueError(
                    f"{argument}='{duration_text(length)}' is {count:.6g} samples, and must be a "
                    f"whole number of them: use {choices}"
                )
            counts.append(round(count))
        return counts


def _difference(later: Array, earlier: Any) -> Array:
    """Integers subtract exactly, and read as unsigned they are right even past the largest."""
    if later.dtype.kind == "f":
        return later - earlier
    return (later - earlier).view(np.uint64).astype(np.float64)


def _as_time(labels: pd.Index, is_time: bool) -> pd.Index | None:
    """Integers count as time only where the container or their name says so.

    Otherwise they are often row numbers left by sorting by date, and sorting would undo that.
    """
    if isinstance(labels, pd.MultiIndex):
        raise ValueError(
            "the time axis is a MultiIndex, which may hold several series: unstack it, or use "
            "from_formula with groups and time="
        )
    if (stamps := kinds.as_stamps(labels)) is not None:
        return stamps
    is_named = kinds.names_time(labels.name)
    if is_named and labels.inferred_type == "string" and labels.str.fullmatch(r"\d{4}").all():
        return labels.astype(np.int64)
    numbers = kinds.as_numbers(labels)
    return numbers if numbers is None or is_time or is_named or numbers.dtype.kind == "f" else None


def _taken_as_given(labels: pd.Index, pieces: Pieces) -> tuple[str, ...]:
    if labels.dtype.kind in "iu" and isinstance(labels.dtype, np.dtype):
        if labels.is_monotonic_increasing:
            return ()
        is_rows = isinstance(labels, pd.RangeIndex) and labels.name is None
        if not is_rows and kinds.runs_backward(labels) and kinds.may_be_time(labels.name, labels):
            warn(
                "the index looks like time and runs backward, yet the rows are taken as they are: "
                "use sort_index()"
            )
        return (_UNSORTED_NOTE,) * bool(pieces.within(labels[1:] < labels[:-1]).any())
    stop = pieces.starts[1] if len(pieces.starts) > 1 else len(labels)
    if stop and kinds.may_be_unordered_dates(labels[:stop]):
        warn(
            f"the index holds text such as {str(labels[0])!r} that may be dates out of "
            "order, yet the rows are taken as they are: convert it with "
            "pandas.to_datetime(..., format=...)"
        )
    return (_UNSORTED_NOTE,)
