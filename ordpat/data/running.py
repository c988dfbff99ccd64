"""Running a task over a sample, wherever its values are: in memory, on disk or in dask."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ordpat._typing import Array
from ordpat.core.batch import Batch, Sets, Task, progress_bar, run, thread_count
from ordpat.data import limits
from ordpat.data.recording import Stream
from ordpat.data.sample import Sample
from ordpat.data.values import check_values

_PIECE = 1 << 21  # samples read from disk at a time, unless one series is longer
_HELD = 12  # bytes for a sample that has been read, with its pattern
SMALLER_CALL = "use fewer delays, fewer windows (a longer step), a lower order or fewer series"


def run_task(
    task: Task,
    sample: Sample,
    lags: Sequence[int],
    missing: str,
    workers: int | None = None,
    progress: bool | str = False,
    sets: Sets | None = None,
) -> Any:
    """Records shaped (*channels, span, lag).

    ``sets`` lie along the channels' last axis, which then holds their results.
    """
    workers, dtype = thread_count(workers), task.dtype(sample.longest)
    channels, nscores = sample.channels.shape, sample.channels.size
    if sets is not None:
        channels, nscores = (*channels[:-1], sets.results), nscores // sets.size * sets.scores
    shape = (*channels, len(sample.starts), len(lags))
    if sample.is_lazy:
        from ordpat.data.lazy import run_lazily

        return run_lazily(task, sample, lags, missing, dtype, sets)
    limits.check_memory(np.prod(shape, dtype=float), dtype.itemsize, "results", SMALLER_CALL)
    per_channel = float((sample.stops - sample.starts).sum()) * sample.values.shape[-2]
    limits.check_work(per_channel * nscores * len(lags), SMALLER_CALL)
    if isinstance(sample.values, Stream):
        found = _run_in_pieces(task, sample, lags, missing, dtype, workers, progress, sets)
        return found.reshape(shape)
    values = sample.values.reshape(sample.channels.size, *sample.values.shape[-2:])
    batch = Batch(values, sample.starts, sample.stops, sample.breaks)
    return run(task, batch, lags, dtype, workers, progress, sets).reshape(shape)


def _run_in_pieces(
    task: Task,
    sample: Sample,
    lags: Sequence[int],
    missing: str,
    dtype: np.dtype,
    workers: int,
    progress: bool | str,
    sets: Sets | None,
) -> Array:
    nchannels = sample.channels.size
    if sets is not None:  # a stream's channels are one set
        limits.check_memory(nchannels * sample.longest, _HELD, "samples", "use windows()")
    out = np.zeros(
        (nchannels if sets is None else sets.results, len(sample.starts), len(lags)), dtype
    )
    stretch = max(_PIECE // nchannels, sample.longest)
    edges = np.flatnonzero(np.diff(sample.starts // stretch)) + 1
    with progress_bar(out.size, progress) as advance:
        for spans in np.split(np.arange(len(sample.starts)), edges):
            starts, stops = sample.starts[spans], sample.stops[spans]
            first, last = int(starts[0]), int(stops.max())
            together = max(_PIECE // max(last - first, 1), 1) if sets is None else nchannels
            for channel in range(0, nchannels, together):
                channels = slice(channel, channel + together)
                values = sample.values.read(channels, slice(first, max(last, first + 1)))[:, None]
                check_values(values, missing, "the recording", sample.locator(channel, first))
                batch = Batch.within(values, starts, stops, sample.breaks, first)
                records = run(task, batch, lags, dtype, workers, sets=sets)
                out[channel : channel + len(records), spans] = records
                advance(records.size)
    return out
