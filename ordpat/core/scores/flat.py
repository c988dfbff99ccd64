"""Flat stretches: padding, dropouts and clipping, as opposed to the ties of coarse rounding."""

import math

import numpy as np

from ordpat._typing import Array
from ordpat.core.batch import Chunk
from ordpat.core.jit import compiled

# Flat samples shift the frequencies in proportion to their number, against noise of order sqrt(n).
_MATTERS = 0.25
_SHORTEST = 8


def find_flat_stretches(chunk: Chunk, ntied: Array, nobs: Array) -> tuple[Array, ...]:
    """For each series the share of flat samples, and the longest stretch's start, length and trial.

    They are 0, -1, 0 and 0 unless there are enough to matter. Pooled trials count from 1.
    """
    found = np.zeros((4, len(nobs)), np.int64)
    enough = np.maximum(_MATTERS * np.sqrt(nobs), _SHORTEST)
    suspects = np.flatnonzero(ntied >= enough)
    if len(suspects):
        _scan(chunk.readonly_values, chunk.spans, suspects, found)
    count, start, length, trial = found * (found[0] >= enough)
    sizes = np.maximum((chunk.stops - chunk.starts) * chunk.values.shape[1], 1)
    start = np.where(count > 0, start + chunk.origin, -1)
    return count / sizes, start, length, trial * (chunk.values.shape[1] > 1)


@compiled
def _scan(values: Array, spans: Array, suspects: Array, found: Array) -> None:
    """Runs of equal values are flat if far longer than the series' rate of ties explains, or if
    they lie at its maximum or minimum and are twice as long there as elsewhere.
    """
    for series in suspects:
        start = spans[1, series]
        own = values[spans[0, series], :, start : spans[2, series]]
        low, high = np.inf, -np.inf
        for trial in range(len(own)):
            for value in own[trial]:
                low, high = (value if value < low else low), (value if value > high else high)
        samples, runs, tied_runs, longest = 0, 0, 0, 0
        at_low, low_runs, at_high, high_runs = 0, 0, 0, 0
        for trial in range(len(own)):
            x, length = own[trial], 1
            for t in range(1, len(x)):
                is_new = x[t] != x[t - 1]
                length = length * (not is_new) + 1
                longest = max(longest, length)
                samples += x[t] == x[t]
                runs += is_new & (x[t] == x[t])
                tied_runs += length == 2
                at_low, low_runs = at_low + (x[t] == low), low_runs + (is_new & (x[t] == low))
                at_high, high_runs = at_high + (x[t] == high), high_runs + (is_new & (x[t] == high))
        inner_runs = max(runs - low_runs - high_runs, 1)
        usual = (samples - at_low - at_high) / inner_runs
        has_inside = 2 * inner_runs > runs
        clips_low = has_inside and at_low >= 2 * usual * max(low_runs, 1)
        clips_high = has_inside and at_high >= 2 * usual * max(high_runs, 1)
        rate = (tied_runs + 1) / (runs + 3)
        shortest = max(2 * math.log(1000 * (runs + 1)) / -math.log(rate), _SHORTEST)
        if longest < shortest and not (clips_low or clips_high):
            continue
        for trial in range(len(own)):
            x, first = own[trial], 0
            for t in range(1, len(x) + 1):
                if t < len(x) and x[t] == x[first]:
                    continue
                is_clipped = (clips_low and x[first] == low) or (clips_high and x[first] == high)
                if t - first >= (3 if is_clipped else shortest):
                    found[0, series] += t - first
                    if t - first > found[2, series]:
                        found[1, series], found[2, series] = start + first, t - first
                        found[3, series] = trial + 1
                first = t
