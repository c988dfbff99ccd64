"""Cutting series into windows of time, as start and stop positions: nothing is copied."""

import datetime
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._typing import Array
from ordpat.data import floatlabels, limits
from ordpat.data.durations import (
    DAY,
    NANOSECONDS,
    calendar_months,
    duration,
    duration_text,
    nanoseconds,
)
from ordpat.data.sample import Sample
from ordpat.data.stamps import is_cftime
from ordpat.data.timeaxis import TimeAxis

Cut = tuple[Array, Array, pd.Index]  # starts, stops, labels
_MOST_EMPTY = 100_000  # windows beyond the number of samples
_SMALLEST_RESULT = 64  # bytes
_MEAN_MONTH, _LONGEST_MONTH = 365.25 / 12 * DAY, 31 * DAY + NANOSECONDS["h"]
_FRIDAY = 4
_LONGER_STEP = "use a longer step"


def cut_windows(sample: Sample, size: Any, step: Any) -> Sample:
    """Complete windows only, counted from the start of each series or group."""
    if sample.window is not None:
        raise ValueError("this test is already cut into windows: call windows() on the original")
    if sample.pooled:
        raise ValueError(
            "windows() cannot cut trials pooled from a long table: pass them as a DataArray"
        )
    step = size if step is None else step
    kinds = {(_checks.is_number(x), calendar_months(x) is not None) for x in (size, step)}
    if len(kinds) > 1:
        raise TypeError(
            "size and step must both be numbers of samples, both durations such as '30s', or both "
            f"months or years such as '6M', not {size!r} and {step!r}"
        )
    cut: Any
    if _checks.is_number(size):
        cut, lengths = _by_count, (_checks.integer(size, "size"), _checks.integer(step, "step"))
        if not sample.is_lazy:
            counts = np.maximum((sample.stops - sample.starts - float(size)) // float(step) + 1, 0)
            _check_size(float(counts.sum()) * sample.channels.size, size)
    elif months := calendar_months(size):
        cut, lengths = _by_calendar, (months, calendar_months(step) or 0)
    else:
        lengths = nanoseconds(duration(size, "size")), nanoseconds(duration(step, "step"))
        cut = _by_duration
    spans = list(zip(sample.starts.tolist(), sample.stops.tolist(), strict=True))
    cuts = [cut(sample.time, *span, *lengths) for span in spans]
    if not any(len(starts) for starts, _, _ in cuts):
        longest = (sample.stops - sample.starts).max()
        raise ValueError(
            f"size={size!r} is longer than the data ({longest} samples): use a smaller window"
        )

    # A group shorter than one window stays in the results, as a test that was not possible.
    cuts = [
        cut if len(cut[0]) else _placeholder(sample.time, start)
        for cut, (start, _) in zip(cuts, spans, strict=True)
    ]
    name = "window" if sample.time.name is None else sample.time.name
    labels = cuts[0][2].append([cut[2] for cut in cuts[1:]]).rename(name)
    if sample.spans is not None:
        groups = sample.spans.repeat([len(cut[0]) for cut in cuts])
        levels = [groups.get_level_values(level) for level in range(groups.nlevels)]
        labels = pd.MultiIndex.from_arrays([*levels, labels])
    notes = sample.notes
    if left_over := int((sample.stops - [cut[1][-1] for cut in cuts]).sum()):
        notes += (f"Samples after the last complete window were left out: {left_over:,}.",)
    starts, stops = (np.concatenate([cut[end] for cut in cuts]) for end in (0, 1))
    return replace(sample, starts=starts, stops=stops, spans=labels, window=name, notes=notes)


def _check_size(count: float, samples_each: float) -> None:
    limits.check_memory(count, _SMALLEST_RESULT, "windows", _LONGER_STEP)
    limits.check_work(count * samples_each, _LONGER_STEP)


def _labels_at(time: TimeAxis, starts: Array, origin: int) -> pd.Index:
    return pd.Index(starts - origin) if time.labels is None else time.labels[starts]


def _placeholder(time: TimeAxis, start: int) -> Cut:
    starts = np.array([start])
    return starts, starts, _labels_at(time, starts, start)


def _by_count(time: TimeAxis, start: int, stop: int, size: int, step: int) -> Cut:
    size, step = min(size, stop + 1), min(step, stop + 1)
    starts = np.arange(start, stop - size + 1, step)
    return starts, starts + size, _labels_at(time, starts, start)


def _by_duration(time: TimeAxis, start: int, stop: int, size: int, step: int) -> Cut:
    """Windows [t, t + size) in elapsed time, so a change of the clocks does not stretch one."""
    tick = time.tick("size")
    usual, slack = time.rhythm(start, stop)
    if not usual:
        return _by_count(time, start, start, 1, 1)
    elapsed, width, stride = time.elapsed(start, stop), size / tick, step / tick
    # Stamps made by adding up steps add up their rounding too.
    slack = max(slack, min(slack * len(elapsed), usual / 100)) + 4 * np.spacing(elapsed[-1])
    if min(width, stride) + slack < usual:
        raise ValueError(
            "size and step must be at least the time between samples, "
            + duration_text(usual * tick)
        )
    end = elapsed[-1] + usual + _weekend_after(time, start, stop) / tick
    count = max(int((end + slack - width) // stride) + 1, 0)
    if count > len(elapsed) + _MOST_EMPTY:
        at = start + int(np.diff(elapsed).argmax())
        raise ValueError(
            f"size='{duration_text(size)}' gives {count:,} windows for {len(elapsed):,} samples, "
            f"because the time stamps jump from {time.positions[at]} to {time.positions[at + 1]}: "
            "correct or remove a stray stamp, or use longer windows or a number of samples"
        )
    _check_size(count, min(width / usual, len(elapsed)))
    edges = stride * np.arange(count)
    starts, stops = (start + elapsed.searchsorted(at - slack) for at in (edges, edges + width))
    return starts, stops, _labels_every(time, start, step, count)


def _labels_every(time: TimeAxis, start: int, step: int, count: int) -> pd.Index:
    assert time.labels is not None
    if time.dates is None:
        first = float(str(time.labels[start]))  # the decimal that a single-precision stamp means
        offsets = np.arange(count) * float(step) / time.tick("size")
        return pd.Index(floatlabels.as_decimals(first + offsets))
    origin = time.dates[start]
    if is_cftime(time.dates):
        later = [origin + datetime.timedelta(microseconds=k * step // 1000) for k in range(count)]
        return _like_labels(time, later)
    units = [unit for unit in ("s", "ms", "us", "ns") if NANOSECONDS[unit] <= time.tick("size")]
    unit = next(unit for unit in units if step % NANOSECONDS[unit] == 0)
    first = origin.as_unit(unit).to_numpy()
    # Past 292 years the offsets wrap around in nanoseconds, and so do the sums, back into range.
    offsets = np.arange(count, dtype=np.uint64) * np.uint64(step // NANOSECONDS[unit] % 2**64)
    labels = pd.Index((offsets.view(np.int64) + first.view(np.int64)).view(first.dtype))
    zone = getattr(origin, "tz", None)
    return _like_labels(
        time, labels if zone is None else labels.tz_localize("UTC").tz_convert(zone)
    )


def _like_labels(time: TimeAxis, dates: Any) -> pd.Index:
    if isinstance(time.labels, pd.PeriodIndex):
        return pd.DatetimeIndex(dates).to_period(time.labels.freq)
    kind: Any = type(time.labels) if type(time.labels).__name__ == "CFTimeIndex" else pd.Index
    return kind(dates)


def _by_calendar(time: TimeAxis, start: int, stop: int, size: int, step: int) -> Cut:
    """Windows of whole months, from the first stamp or, in monthly data, from its month's start."""
    if time.dates is None or isinstance(time.dates, pd.TimedeltaIndex):
        raise ValueError(
            "size is in months or years, but the time stamps are not dates: give a number of "
            "samples or a fixed duration such as '365D', or index the data by dates"
        )
    dates, (usual, slack) = time.dates[start:stop], time.rhythm(start, stop)
    usual, slack, origin = usual * time.tick("size"), slack * time.tick("size"), dates[0]
    if usual >= 28 * DAY:  # such stamps mark a month by any of its days
        origin = _start_of_month(origin)
    if usual > _LONGEST_MONTH * min(size, step):
        raise ValueError(
            f"size and step must be at least the time between samples, {duration_text(usual)}"
        )
    end = _next_stamp(dates, usual + slack + _weekend_after(time, start, stop))
    months = 12 * (end.year - origin.year) + end.month - origin.month
    firsts = [
        month
        for month in range(0, months - size + 1, step)
        if _months_later(origin, month + size) <= end
    ]
    if not firsts:
        return _by_count(time, start, start, 1, 1)
    edges = [[_months_later(origin, month + extra) for month in firsts] for extra in (0, size)]
    starts, stops = (start + dates.searchsorted(pd.Index(at)) for at in edges)
    return starts, stops, _like_labels(time, edges[0])


def _next_stamp(dates: pd.Index, reach: float) -> Any:
    """The time up to which the data are complete, ``reach`` nanoseconds being the usual step."""
    last, months = dates[-1], round(reach / _MEAN_MONTH)
    is_monthly = reach >= 28 * DAY and abs(reach - months * _MEAN_MONTH) < 3 * DAY
    if is_monthly and np.diff([12 * date.year + date.month for date in dates]).all():
        return _months_later(_start_of_month(last), months)
    end = last + datetime.timedelta(microseconds=reach / 1000)
    if getattr(last, "tz", None) is None or reach <= NANOSECONDS["h"]:
        return end
    return end + max(last.utcoffset() - end.utcoffset(), datetime.timedelta(0))  # a day of 25 hours


def _weekend_after(time: TimeAxis, start: int, stop: int) -> int:
    """In nanoseconds: a series of working days that ends on a Friday lacks nothing until Monday."""
    if not isinstance(time.dates, pd.DatetimeIndex) or time.dates[stop - 1].day_of_week != _FRIDAY:
        return 0
    is_daily = round(time.rhythm(start, stop)[0] * time.tick("size") / DAY) == 1
    days = time.dates[start:stop].day_of_week if is_daily else ()
    return 2 * DAY * int(len(days) > 5 and max(days) == _FRIDAY)


def _start_of_month(date: Any) -> Any:
    return date.replace(day=1, hour=0, minute=0, second=0, microsecond=0)


def _months_later(date: Any, months: int) -> Any:
    years, month = divmod(date.month - 1 + months, 12)
    first = date.replace(year=date.year + years, month=month + 1, day=1)
    days = first.days_in_month if isinstance(first, pd.Timestamp) else first.daysinmonth
    return first.replace(day=min(date.day, days))
