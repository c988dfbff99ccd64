"""Cutting series into windows of time, as start and stop positions: nothing is copied."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._typing import Array
from ordpat.data.sample import Sample
from ordpat.data.timeaxis import TimeAxis, duration

Cut = tuple[Array, Array, pd.Index]  # starts, stops, labels


def cut_windows(sample: Sample, size: Any, step: Any) -> Sample:
    """Complete windows only, counted from the start of each series or group."""
    if sample.window is not None:
        raise ValueError("this test is already cut into windows: call windows() on the original")
    if sample.pooled:
        raise ValueError(
            "windows() cannot cut trials pooled from a long table: pass them as a DataArray"
        )
    step = size if step is None else step
    if _checks.is_number(size) != _checks.is_number(step):
        raise TypeError(
            "size and step must both be numbers of samples, or both durations such as '30s', "
            f"not {size!r} and {step!r}"
        )
    spans = list(zip(sample.starts.tolist(), sample.stops.tolist(), strict=True))
    if _checks.is_number(size):
        in_samples = _checks.integer(size, "size"), _checks.integer(step, "step")
        cuts = [_by_count(sample.time, *span, *in_samples) for span in spans]
    else:
        lengths, clock = (duration(size, "size"), duration(step, "step")), sample.time.clock("size")
        cuts = [_by_duration(sample.time, clock, *span, *lengths) for span in spans]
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


def _labels_at(time: TimeAxis, starts: Array, origin: int) -> pd.Index:
    return pd.Index(starts - origin) if time.labels is None else time.labels[starts]


def _placeholder(time: TimeAxis, start: int) -> Cut:
    starts = np.array([start])
    return starts, starts, _labels_at(time, starts, start)


def _by_count(time: TimeAxis, start: int, stop: int, size: int, step: int) -> Cut:
    starts = np.arange(start, stop - size + 1, step)
    return starts, starts + size, _labels_at(time, starts, start)


def _by_duration(
    time: TimeAxis, clock: pd.Index, start: int, stop: int, size: pd.Timedelta, step: pd.Timedelta
) -> Cut:
    """Windows [t, t + size) in elapsed time, so a change of the clocks does not stretch one."""
    if stop - start < 2:
        return _by_count(time, start, stop, 2, 1)
    elapsed = (clock[start:stop] - clock[start]).to_numpy()
    elapsed = elapsed.astype(np.result_type(elapsed, size.to_numpy(), step.to_numpy()))
    tick = pd.Timedelta(1, np.datetime_data(elapsed.dtype)[0])
    ticks, width, stride = elapsed.view(np.int64), size // tick, step // tick
    intervals = np.diff(ticks)
    typical = int(np.quantile(intervals, 0.5, method="lower"))
    # Regular stamps made from rounded floats fall a hair to either side of the edges.
    jitter = np.abs(intervals - typical)
    regular = jitter <= typical // 100
    slack = 2 * int(jitter[regular].max()) if regular.mean() > 0.9 else 0
    if min(width, stride) + slack < typical:
        raise ValueError(
            f"size and step must be at least the time between samples, {typical * tick}"
        )
    # Counted in integers: arange would do it in floats, which cannot hold a year of nanoseconds.
    edges = stride * np.arange((int(ticks[-1]) + typical + slack - width) // stride + 1)
    starts, stops = (start + ticks.searchsorted(at - slack) for at in (edges, edges + width))
    offsets = pd.TimedeltaIndex(edges.view(elapsed.dtype))
    assert time.labels is not None
    if isinstance(time.labels, pd.PeriodIndex):
        return starts, stops, (clock[start] + offsets).to_period(time.labels.freq)
    if time.labels.dtype.kind in "iuf":
        return starts, stops, time.labels[start] + offsets / time.unit
    return starts, stops, clock[start] + offsets
