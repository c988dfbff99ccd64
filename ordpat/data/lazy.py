"""Running a computation over a dask array, block by block."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import dask.array as da
import numpy as np

from ordpat._typing import Array
from ordpat.core.batch import Batch, Sets, Task, run
from ordpat.data.sample import Sample
from ordpat.data.values import as_values, check_values


def run_lazily(
    task: Task,
    sample: Sample,
    lags: Sequence[int],
    missing: str,
    dtype: np.dtype,
    sets: Sets | None,
) -> Any:
    """Records shaped (*channels, span, delay).

    Spans are grouped by the time chunk in which they start, so a block needs that chunk and one
    span's length beyond it. A span must be in memory whole, and so must its pooled trials and
    the channels of a set.
    """
    values = sample.values
    trial_axis, time_axis = values.ndim - 2, values.ndim - 1
    chunk_of = np.cumsum(values.chunks[-1]).searchsorted(sample.starts, side="right")
    edges = np.flatnonzero(np.diff(chunk_of)) + 1
    pieces = []
    groups = zip(np.split(sample.starts, edges), np.split(sample.stops, edges), strict=True)
    for starts, stops in groups:
        first, last = int(starts[0]), int(stops.max())
        block = values[..., first:last]
        whole: dict[int, int | str] = {trial_axis: -1, time_axis: -1}
        if sample.spans is None and block.numblocks[-2:] != (1, 1):
            whole |= dict.fromkeys(range(trial_axis), "auto")  # fewer channels, each complete
        block = block.rechunk(whole if sets is None else whole | {trial_axis - 1: -1})
        channels = block.chunks[:-2] if sets is None else (*block.chunks[:-3], (sets.results,))
        breaks = sample.breaks[(first < sample.breaks) & (sample.breaks < last)]
        spans = starts, stops, breaks
        pieces.append(
            block.map_blocks(
                partial(_records_of_block, task, lags, missing, dtype, sets, spans, first),
                chunks=(*channels, (len(starts),), (len(lags),)),
                meta=np.empty((0,) * values.ndim, dtype=dtype),
            )
        )
    return da.concatenate(pieces, axis=-2)


def _records_of_block(
    task: Task,
    lags: Sequence[int],
    missing: str,
    dtype: np.dtype,
    sets: Sets | None,
    spans: tuple[Array, Array, Array],
    offset: int,
    block: Array,
) -> Array:
    values = as_values(block, "the data")
    check_values(values, missing, "the data", lambda at: f"position {offset + at[-1]}")
    batch = Batch.within(values.reshape(-1, *values.shape[-2:]), *spans, offset)
    records = run(task, batch, lags, dtype, workers=1, sets=sets)  # dask has its own workers
    channels = values.shape[:-2] if sets is None else (*values.shape[:-3], sets.results)
    return records.reshape(*channels, *records.shape[1:])


def _run_block(
    task: Task, lags: Sequence[int], missing: str, stored: np.dtype, *rest: Any
) -> Array:
    """What results call that format 2 pickled while they were lazy. They get today's fields."""
    today = task.dtype(1)
    shapes = {name: x[name].shape for x in (today, stored) for name in x.names or ()}
    dtype = np.dtype([(name, today[name].base, shapes[name]) for name in today.names or ()])
    return _records_of_block(task, lags, missing, dtype, None, *rest)
