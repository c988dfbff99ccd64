"""The samples themselves, laid out as the states of their patterns are."""

from collections.abc import Iterator

import numpy as np

from ordpat._typing import Array
from ordpat.core.batch import Chunk
from ordpat.core.jit import compiled
from ordpat.core.scores.encoding import States, series_offsets

_FEW = 0.01  # of the patterns


def rows_by_length(chunk: Chunk) -> Iterator[tuple[Array, Array]]:
    """The series of each length, and a copy of them as rows, with their trials end to end."""
    lengths = chunk.stops - chunk.starts
    for length in np.unique(lengths[lengths > 0]):
        alike = np.flatnonzero(lengths == length)
        windows = np.lib.stride_tricks.sliding_window_view(chunk.values, length, axis=2)
        rows = windows[chunk.channels[alike], :, chunk.starts[alike]].reshape(len(alike), -1)
        yield alike, np.ascontiguousarray(rows)


def scaled_samples(chunk: Chunk) -> Array:
    """All series end to end as floats, each scaled to at most 1, so that no square is lost.

    The scale is a power of two, which rounds nothing.
    """
    offsets = series_offsets(chunk)
    out = np.empty(offsets[-1])
    for series, rows in rows_by_length(chunk):
        if rows.dtype.kind in "iu":  # a large offset would round the steps away
            rows = (rows - rows.min(axis=1, keepdims=True)).view(f"u{rows.itemsize}")
        rows = rows.astype(np.float64, copy=False)
        largest = np.fmax(np.fmax.reduce(rows, axis=1), -np.fmin.reduce(rows, axis=1))
        for start, row, exponent in zip(offsets[series], rows, np.frexp(largest)[1], strict=True):
            np.ldexp(row, -exponent, out[start : start + len(row)])
    return out


def pattern_variances(states: States) -> Array:
    """Of the samples of each pattern, over its mean in the series; zero where skipped."""
    samples = scaled_samples(states.source)
    delay = min(states.delay, len(samples))
    _to_variances(samples, states.codes, states.offsets, states.skipped, states.order, delay)
    return samples


def rests_on_few(states: States, weights: Array) -> Array:
    """Whether a hundredth of the patterns, or those of two samples, carry most of the weight."""
    found = np.zeros(len(states.nobs), bool)
    counts = np.maximum(_FEW * states.nobs, 2 * states.order).astype(np.int64)
    for i in np.flatnonzero(counts < states.nobs):
        own = weights[states.times_of(i)]
        found[i] = 2 * np.partition(own, -counts[i])[-counts[i] :].sum() > own.sum()
    return found


@compiled
def _to_variances(
    x: Array, states: Array, offsets: Array, skipped: int, order: int, delay: int
) -> None:
    for series in range(len(offsets) - 1):
        own, total, count = x[offsets[series] : offsets[series + 1]], 0.0, 0
        for t, state in enumerate(states[offsets[series] : offsets[series + 1]]):
            sums = squares = 0.0
            if state != skipped:
                for j in range(1, order):
                    step = own[np.uint64(t + j * delay)] - own[t]
                    sums, squares = sums + step, squares + step * step
                count += 1
            own[t] = order * squares - sums * sums
            total += own[t]
        scale = count / total if total > 0 else 0.0
        for t in range(len(own)):
            own[t] *= scale
