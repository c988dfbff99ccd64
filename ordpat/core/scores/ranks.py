"""Scores from the ranks of a whole series: how steep a step is, and at what level it happens."""

import math

import numpy as np
from scipy import special

from ordpat._typing import Array
from ordpat.core.batch import Chunk
from ordpat.core.jit import compiled, compiled_sums
from ordpat.core.scores.encoding import States, series_offsets
from ordpat.core.scores.samples import rows_by_length
from ordpat.core.scores.table import Scores

RANK_SCORES = ("slope", "level")
_UNEXPLAINED = 1e-12  # the share of a score's sum of squares that an exact regressor leaves


def normal_ranks(chunk: Chunk) -> Array:
    """Normal scores of the mid-ranks within each series, end to end; NaN where missing."""
    offsets = series_offsets(chunk)
    shares = np.empty(offsets[-1])
    for series, rows in rows_by_length(chunk):
        _mid_ranks(rows, rows.argsort(axis=1), offsets[series], shares)
    return special.ndtri(shares, shares)


def rank_scores(steps: States, ranks: Array) -> tuple[Scores, Scores]:
    """For each of the ``steps``, the patterns of order 2, two scores that reversal negates."""
    slope, level = np.zeros((2, len(ranks)))
    delay = min(steps.delay, len(ranks))
    _slope_and_level(ranks, steps.codes, steps.offsets, steps.skipped, delay, slope, level)
    return Scores.along(steps, slope), Scores.along(steps, level)


def with_error_of_ranks(which: int, steps: States, scores: Scores) -> Scores:
    """One of the `rank_scores`, plus the effect on its mean that each sample has through the ranks.

    A sample raises the share of every larger one by 1 / n, and so its normal score u by that over
    the density at u. Under reversal these effects cancel; otherwise they can be the larger part.
    """
    assert scores.weights is not None
    ranks, numbers = normal_ranks(steps.source), scores.weights.copy()
    for i in np.flatnonzero(steps.nobs):
        u, early = ranks[steps.times_of(i)], np.flatnonzero(steps.codes_of(i) != steps.skipped)
        late = early + steps.delay
        d, gradient = u[late] - u[early], np.zeros(len(u))
        # The regressors telescope, so their gradients cancel.
        gradient[early], late_gradient = ((-2 * np.abs(d), 2 * np.abs(d)), (np.sign(d),) * 2)[which]
        gradient[late] += late_gradient
        levels, level_of = np.unique(np.nan_to_num(u), return_inverse=True)
        pull = np.bincount(level_of, gradient) * np.exp(levels**2 / 2) * math.sqrt(2 * math.pi)
        effects = (pull / 2 - pull.cumsum())[level_of] / np.count_nonzero(~np.isnan(u))
        effects = (effects[early] + effects[late]) / 2
        numbers[steps.offsets[i] + early] += effects - effects.mean()
    return Scores.along(steps, numbers)


@compiled
def _mid_ranks(rows: Array, sorting: Array, starts: Array, shares: Array) -> None:
    for i in range(len(rows)):
        row, order, out = rows[i], sorting[i], shares[starts[i] :]
        n = len(row)
        while n and row[order[n - 1]] != row[order[n - 1]]:  # NaN sorts last
            n -= 1
            out[order[n]] = np.nan
        first = 0
        for stop in range(1, n + 1):
            if stop == n or row[order[stop]] != row[order[first]]:
                for tied in range(first, stop):
                    out[order[tied]] = (first + stop + 1) / (2 * n + 2)
                first = stop


@compiled_sums
def _slope_and_level(
    u: Array, states: Array, offsets: Array, skipped: int, delay: int, slope: Array, level: Array
) -> None:
    """With d a step and m the sum of its ends: d |d| on d, and sign(d) m on d m, as residuals.

    The regressors telescope. Left in, they would make the low frequencies look noisier than the
    mean is.
    """
    for series in range(len(offsets) - 1):
        first, last = offsets[series], offsets[series + 1]
        early, late, own = u[first:last], u[first + delay : last], states[first:last]
        steps, levels = slope[first:last], level[first:last]
        d2 = d3 = d4 = m2 = dm2 = d2m2 = 0.0
        for t in range(len(late)):
            steps[t] = d = late[t] - early[t] if own[t] != skipped else 0.0
            levels[t] = m = late[t] + early[t] if own[t] != skipped else 0.0
            size, square = abs(d), m * m
            d2, d3, d4 = d2 + size * size, d3 + size * size * size, d4 + (size * size) ** 2
            m2, dm2, d2m2 = m2 + square * (size > 0), dm2 + size * square, d2m2 + size**2 * square
        # In a series of two values the regressors explain everything.
        has_slope = d2 * d4 - d3 * d3 > _UNEXPLAINED * d2 * d4
        has_level = m2 * d2m2 - dm2 * dm2 > _UNEXPLAINED * m2 * d2m2
        has_level &= m2 > _UNEXPLAINED * len(late)
        for t in range(len(late)):
            d, m = steps[t], levels[t]
            steps[t] = d * (abs(d) - d3 / d2) if has_slope else 0.0
            levels[t] = m * (np.sign(d) - d * (dm2 / d2m2)) if has_level else 0.0
