"""Scores from the ranks of a whole series: how steep a step is, and at what level it happens."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ordpat._typing import Array
from ordpat.core.batch import Chunk
from ordpat.core.jit import compiled, compiled_sums
from ordpat.core.scores.table import SeriesScores

RANK_SCORES = ("slope", "level")
_ROUNDING = 1e-12  # the share of a score's sum of squares that is left when its regressor is exact


@dataclass(frozen=True, eq=False)
class Ranks:
    """Normal scores of the mid-ranks within each series, end to end; NaN where missing."""

    values: Array
    offsets: Array  # series i owns values[offsets[i]:offsets[i + 1]]
    edges: Array  # the offsets, the starts of trials and the places of gaps: no step crosses one
    present: Array  # for each series, the samples that are not missing

    @classmethod
    def of(cls, chunk: Chunk) -> "Ranks":
        spans, ntrials = chunk.stops - chunk.starts, chunk.values.shape[1]
        offsets = np.concatenate([[0], np.cumsum(spans * ntrials)])
        shares, present = np.empty(offsets[-1]), np.zeros(len(spans), np.int64)
        for span in np.unique(spans[spans > 0]):
            alike = np.flatnonzero(spans == span)
            windows = np.lib.stride_tricks.sliding_window_view(chunk.values, span, axis=2)
            rows = windows[chunk.channels[alike], :, chunk.starts[alike]].reshape(len(alike), -1)
            rows = np.ascontiguousarray(rows)
            _mid_ranks(rows, rows.argsort(axis=1), alike, offsets, shares, present)
        trials = offsets[:-1, None] + spans[:, None] * np.arange(ntrials)
        edges = [trials.ravel(), offsets[-1:]]
        first, last = chunk.breaks.searchsorted([chunk.starts + 1, chunk.stops])
        for i in np.flatnonzero(first < last):
            gaps = chunk.breaks[first[i] : last[i]] - chunk.starts[i]
            edges.append(np.add.outer(trials[i], gaps).ravel())
        return cls(
            special.ndtri(shares, shares), offsets, np.unique(np.concatenate(edges)), present
        )

    def scores(self, delay: int) -> SeriesScores:
        """For each step of ``delay`` samples, the two scores that reversing time negates."""
        out, ends = np.empty((2, len(self.values))), np.zeros(len(self.offsets), np.int64)
        bounds = self.edges.searchsorted(self.offsets)
        _slope_and_level(self.values, self.edges, bounds, min(delay, len(self.values)), out, ends)
        return SeriesScores(out, ends, delay)


@compiled
def _mid_ranks(
    rows: Array, sorting: Array, series: Array, offsets: Array, shares: Array, present: Array
) -> None:
    for i in range(len(rows)):
        row, order, out = rows[i], sorting[i], shares[offsets[series[i]] :]
        n = len(row)
        while n and row[order[n - 1]] != row[order[n - 1]]:  # NaN sorts last
            n -= 1
            out[order[n]] = np.nan
        present[series[i]] = n
        first = 0
        for stop in range(1, n + 1):
            if stop == n or row[order[stop]] != row[order[first]]:
                for tied in range(first, stop):
                    out[order[tied]] = (first + stop + 1) / (2 * n + 2)
                first = stop


@compiled_sums
def _slope_and_level(
    u: Array, edges: Array, bounds: Array, delay: int, out: Array, ends: Array
) -> None:
    """With d a step and m the sum of its ends: d |d| on d, and sign(d) m on d m, as residuals.

    The regressors telescope. Left in, they would make the low frequencies look noisier than the
    mean is.
    """
    for series in range(len(bounds) - 1):
        steps, levels, n = out[0, ends[series] :], out[1, ends[series] :], 0
        for piece in range(bounds[series], bounds[series + 1]):
            early = u[edges[piece] : edges[piece + 1]]
            late = early[delay:]
            for t in range(len(late)):
                steps[n], levels[n] = late[t] - early[t], late[t] + early[t]
                n += late[t] == late[t] and early[t] == early[t]
        ends[series + 1] = ends[series] + n
        d2 = d3 = d4 = m2 = dm2 = d2m2 = 0.0
        for t in range(n):
            size, square = abs(steps[t]), levels[t] * levels[t]
            d2, d3, d4 = d2 + size * size, d3 + size * size * size, d4 + (size * size) ** 2
            m2, dm2, d2m2 = m2 + square * (size > 0), dm2 + size * square, d2m2 + size**2 * square
        # In a series of two values the regressors explain everything.
        has_slope = d2 * d4 - d3 * d3 > _ROUNDING * d2 * d4
        has_level = m2 * d2m2 - dm2 * dm2 > _ROUNDING * m2 * d2m2 and m2 > _ROUNDING * n
        for t in range(n):
            d, m = steps[t], levels[t]
            steps[t] = d * (abs(d) - d3 / d2) if has_slope else 0.0
            levels[t] = m * ((d > 0) - (d < 0) - d * (dm2 / d2m2)) if has_level else 0.0
