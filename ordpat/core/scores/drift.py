"""Drift: a level that moves one way more steadily than that of a random walk does.

It is judged from the means of blocks of time. Pooled trials share their blocks, and the jump at a
gap is taken out, as no pattern sees it.
"""

import math
from functools import cache

import numpy as np
from scipy import special

from ordpat._typing import Array
from ordpat.core.batch import Chunk
from ordpat.core.jit import compiled, compiled_sums
from ordpat.core.scores.gaps import breaks_within

_BLOCKS, _FEWEST_BLOCKS = 32, 6

# The steps between means get a t test in three forms, each passed by this share of random walks:
# as they are; of the logarithms, for growth by a steady factor; and of the median of each four,
# for a trend in much noise or in outliers. A stationary series passes far more rarely.
_PLAIN, _LOGARITHMS, _MEDIANS = range(3)
_LEVELS = 0.012, 0.012, 0.002
_MERGED = 4
_INFLATION = 1.24  # of t, as neighbouring steps between a walk's block means have correlation 1/4

# Drift in a part of the series, or at a changing pace, shows as a run of steps that go one way.
_LONG_RUN = 17
_STEADY_RUN, _STEADY_FACTOR = 9, 2.0  # each step within this factor of the one before
_EXPLOSIVE_RUN = 6  # at the start or the end, and growing toward it


def find_drift(chunk: Chunk) -> Array:
    """For each series, whether it drifts."""
    values, spans = chunk.readonly_values, chunk.spans
    sums, counts = np.zeros((2, spans.shape[1], _BLOCKS))
    _sum_blocks(values, spans, sums, counts)
    if not counts.all() and _trim_padding(values, spans, counts):
        _sum_blocks(values, spans, sums, counts)
    if len(chunk.breaks):
        _take_out_jumps(values, spans, chunk.breaks, breaks_within(chunk), sums)
    found = np.zeros(len(sums), np.bool_)
    _judge(sums, counts, _critical_values(), found)
    return found


@cache
def _critical_values() -> Array:
    """For each form, by the number of means."""
    df = np.maximum(np.arange(_BLOCKS + 1) - 2, 1)
    return -_INFLATION * special.stdtrit(df, np.array(_LEVELS)[:, None] / 2)


def _trim_padding(values: Array, spans: Array, counts: Array) -> bool:
    """Shrink the spans that are largely missing values at their ends. Says if there are any."""
    padded = (counts[:, : _BLOCKS // 8] == 0).all(axis=1)
    padded |= (counts[:, -_BLOCKS // 8 :] == 0).all(axis=1)
    for series in np.flatnonzero(padded & counts.any(axis=1)):
        channel, start, stop = spans[:, series]
        present = np.flatnonzero(~np.isnan(values[channel, :, start:stop]).all(axis=0))
        spans[1:, series] = start + present[0], start + present[-1] + 1
    return bool(padded.any())


@compiled_sums
def _sum_blocks(values: Array, spans: Array, sums: Array, counts: Array) -> None:
    for series in range(spans.shape[1]):
        channel, start, size = spans[0, series], spans[1, series], spans[2, series]
        size -= start
        for block in range(_BLOCKS):
            first, last = start + block * size // _BLOCKS, start + (block + 1) * size // _BLOCKS
            total, count = 0.0, 0
            for trial in range(values.shape[1]):
                for t in range(np.uint64(first), np.uint64(last)):  # unsigned ones vectorise
                    value = np.float64(values[channel, trial, t])
                    total += value if value == value else 0.0
                    count += value == value
            sums[series, block], counts[series, block] = total, count


@compiled
def _take_out_jumps(values: Array, spans: Array, breaks: Array, inside: Array, sums: Array) -> None:
    for series in range(spans.shape[1]):
        start, size = spans[1, series], spans[2, series] - spans[1, series]
        for trial in range(values.shape[1] if inside[0, series] < inside[1, series] else 0):
            x, gap = values[spans[0, series], trial], inside[0, series]
            shift, latest = 0.0, np.nan
            for block in range(_BLOCKS):
                total = 0.0
                for t in range(
                    start + block * size // _BLOCKS, start + (block + 1) * size // _BLOCKS
                ):
                    if x[t] != x[t]:
                        continue
                    while gap < inside[1, series] and breaks[gap] <= t:
                        shift += x[t] - latest if latest == latest else 0.0
                        gap, latest = gap + 1, np.nan
                    total, latest = total + shift, np.float64(x[t])
                sums[series, block] -= total


@compiled
def _judge(means: Array, counts: Array, critical: Array, found: Array) -> None:
    """The means come as sums. They are overwritten."""
    for series in range(len(found)):
        size, low, high, latest, moves = 0, np.inf, -np.inf, np.nan, 0
        for block in range(_BLOCKS):
            if counts[series, block] > 0:
                means[series, size] = mean = means[series, block] / counts[series, block]
                low, high = (mean if mean < low else low), (mean if mean > high else high)
                size, latest, moves = size + 1, mean, 2 * moves + (mean > latest)
        if not low < high:
            continue

        # Few series have even the shortest run, which the bits of their moves show at once.
        runs = ~(moves ^ moves >> 1) & ((1 << size >> 2) - 1)
        for _ in range(_EXPLOSIVE_RUN - 2):
            runs &= runs >> 1
        same, steady, growing, shrinking, drifts = 1, 1, 1, 1, False
        for i in range(2, size if runs else 0):
            middle = means[series, i - 1]
            ratio = (means[series, i] - middle) / (middle - means[series, i - 2])
            same = same * (ratio > 0) + 1
            steady = steady * ((ratio * _STEADY_FACTOR > 1) & (ratio < _STEADY_FACTOR)) + 1
            growing = growing * (ratio > 1) + 1
            shrinking = shrinking * ((ratio > 0) & (ratio < 1)) + 1
            drifts |= (same >= _LONG_RUN) | (steady >= _STEADY_RUN)
            drifts |= (shrinking == i) & (i == _EXPLOSIVE_RUN)
        drifts |= growing >= _EXPLOSIVE_RUN

        for form in range(3):
            merged = _MERGED if form == _MEDIANS else 1
            count = size // merged
            if count < _FEWEST_BLOCKS or (form == _LOGARITHMS and not 0 < 2 * low < high):
                continue
            total, squares, value, unit = 0.0, 0.0, 0.0, 1 / (high - low)  # keeps squares in range
            for i in range(count):
                before, value = value, means[series, i * merged] * unit
                if form == _LOGARITHMS:
                    value = math.log(value)
                elif form == _MEDIANS:
                    least = most = value
                    for j in range(1, _MERGED):
                        other = means[series, i * merged + j] * unit
                        least = other if other < least else least
                        most, value = other if other > most else most, value + other
                    value -= least + most
                step = value - before if i else 0.0
                total, squares = total + step, squares + step * step
            # The square of t is (count - 2) total^2 / ((count - 1) squares - total^2).
            bound = critical[form, count] * critical[form, count]
            drifts |= total * total * (count - 2 + bound) > bound * (count - 1) * squares
        found[series] = drifts
