"""Bandwidth rules."""

import numpy as np

from ordpat._typing import Array, SparseRows
from ordpat.core.jit import compiled, inlined
from ordpat.core.moments.kernels import KERNELS, Kernel
from ordpat.core.scores.table import Scores
from ordpat.core.tolerances import ROUNDING, SMALLEST

BANDWIDTH_RULES = ("auto", "andrews")
_TABLE_STATES = 128  # up to this many states, transitions are tallied in a table first
# These were chosen by simulation on the test processes; docs/calibration.md has the outcome.
_TEST_FLOOR, _MEASURE_FLOOR, _MEASURE_WIDENING = 4, 5, 3
_TERMS_PER_MEMORY, _FEWEST_TERMS_IN_RHYTHM = 0.3, 6


def auto_for_tests(fitted: Array, nobs: Array, delay: int) -> Array:
    """At delay L the patterns form L interleaved series, and those that share a sample lie a
    multiple of L apart, where an AR(1) fit cannot see them. The floor is that of one such series.
    """
    return np.minimum(np.maximum(fitted, _TEST_FLOOR * (nobs / delay) ** 0.2 * delay), nobs)


def auto_for_measures(fitted: Array, nobs: Array, delay: int) -> Array:
    """Measures follow a rhythm's slowly changing amplitude, which contrasts hardly feel.

    Andrews' rule weighs bias against noise. A t interval pays for the noise, so it wants less bias.
    """
    floor = _MEASURE_FLOOR * (nobs / delay) ** (1 / 3) * delay
    return np.minimum(np.maximum(_MEASURE_WIDENING * fitted, floor), nobs / 2)


def terms_within_rhythm(scores: Scores) -> Array:
    """The cosine terms that are slower than the changes in a rhythm's amplitude.

    Beyond them the noise falls off, and the first terms would pass for a change. The rhythm shows
    in how long the patterns last, which a change in their frequencies hardly affects.
    """
    memory = np.maximum(andrews(scores, KERNELS["parzen"]), 1)
    terms = _TERMS_PER_MEMORY * scores.states.nobs / memory
    return np.maximum(terms, _FEWEST_TERMS_IN_RHYTHM).astype(np.int64)


def andrews(scores: Scores, kernel: Kernel) -> Array:
    """Andrews' (1991) AR(1) rule on the table's columns, over pairs of adjacent patterns."""
    states, columns = scores.states, scores.table.columns
    moments = np.zeros((len(states.tally), 5, len(columns.group_of)))
    npairs = np.zeros(len(states.tally))
    table = columns.rows, columns.group_of, columns.inverse_sizes
    _lag_one_moments(states.codes, states.offsets, scores.weights, *table, moments, npairs)
    n = np.maximum(npairs, 1)[:, None]
    x, y, xx, yy, xy = moments.transpose(1, 0, 2) / n
    xx, yy, xy = xx - x * x, yy - y * y, xy - x * y
    varies = xx > ROUNDING
    rho = np.divide(xy, xx, out=np.zeros_like(xy), where=varies)
    variance = yy - rho * xy
    usable = varies & (variance > ROUNDING) & (np.abs(rho) != 1)
    rho = np.where(usable, rho, 0)
    gap = (1 - rho) * (1 - rho)
    weight = np.where(usable, variance / gap, 0) ** 2
    curvature = 4 * rho * rho / (gap * ((1 + rho) ** 2 if kernel.exponent == 1 else gap))
    alpha = (weight * curvature).sum(axis=1) / np.maximum(weight.sum(axis=1), SMALLEST)
    return kernel.andrews_constant * (states.nobs * alpha) ** (1 / (2 * kernel.exponent + 1))


@compiled
def _lag_one_moments(
    states: Array,
    offsets: Array,
    weights: Array | None,
    shares: SparseRows,
    group_of: Array,
    inverse_sizes: Array,
    moments: Array,
    npairs: Array,
) -> None:
    """Sums of x, y, xx, yy and xy, for x and y a column at adjacent patterns."""
    skipped = len(shares[0]) - 2
    ncolumns, ngroups = len(group_of), len(inverse_sizes)
    tabulate = skipped < _TABLE_STATES and weights is None
    side = skipped + 1 if tabulate else 0
    transitions = np.zeros((2, side * side), np.int64)  # two, so that a count seldom waits
    scratch = np.zeros((2, ncolumns + ngroups))
    for series in range(len(npairs)):
        own = states[offsets[series] : offsets[series + 1]]
        sums = np.zeros((5, ncolumns + ngroups))
        if tabulate:
            width = np.uint64(side)
            for pair in range((len(own) - 1) // 2):
                for j in range(2):
                    transitions[j, own[2 * pair + j] * width + own[2 * pair + j + 1]] += 1
            if len(own) > 1 and len(own) % 2 == 0:
                transitions[0, own[-2] * width + own[-1]] += 1
        repeats, scales = 0.0, (1.0, 1.0)
        for step in range(side * side if tabulate else len(own) - 1):
            if tabulate:
                count = float(transitions[0, step] + transitions[1, step])
                if not count:
                    continue
                a, b = step // side, step % side
                transitions[0, step] = transitions[1, step] = 0
            else:
                a, b = own[step], own[step + 1]
                repeats += 1
                if weights is not None:
                    t = offsets[series] + step
                    scales = weights[t], weights[t + 1]
                elif a == b and step + 2 < len(own) and own[step + 2] == b:
                    continue  # a flat stretch touches every pattern: add it once
                count, repeats = repeats, 0.0
            if count > 0 and a != skipped and b != skipped:
                npairs[series] += count
                if scales[0] or scales[1]:  # both are zero in a flat stretch
                    _add_pair(a, b, scales, count, shares, group_of, inverse_sizes, scratch, sums)
        for j in range(ncolumns):
            for moment in range(5):
                of_group = sums[moment, ncolumns + group_of[j]]
                moments[series, moment, j] = sums[moment, j] + of_group


@inlined
def _add_pair(
    a: int,
    b: int,
    scales: tuple[float, float],
    count: float,
    shares: SparseRows,
    group_of: Array,
    inverse_sizes: Array,
    scratch: Array,
    sums: Array,
) -> None:
    """Add one pair of states to the moments of (entry - group mean).

    Terms in the group mean alone are kept once for the group, after the other columns, so the
    cost does not grow with the size of a group.
    """
    indptr, indices, share = shares
    ncolumns = len(group_of)
    for side in range(2):
        state = b if side else a
        for entry in range(indptr[state], indptr[state + 1]):
            key, value = group_of[indices[entry]], share[entry] * scales[side]
            scratch[side, indices[entry]] = value
            scratch[side, ncolumns + key] += value * inverse_sizes[key]
    for by_group in range(2):
        for side in range(2):
            state = b if side else a
            for entry in range(indptr[state], indptr[state + 1]):
                mean = ncolumns + group_of[indices[entry]]
                column = mean if by_group else np.int64(indices[entry])
                x, y = scratch[0, column], scratch[1, column]
                scratch[0, column] = scratch[1, column] = 0  # so that each column is added once
                x_mean, y_mean = scratch[0, mean], scratch[1, mean]
                sign = -count if by_group else count
                sums[0, column] += sign * x
                sums[1, column] += sign * y
                sums[2, column] += count * x * (x - 2 * x_mean)
                sums[3, column] += count * y * (y - 2 * y_mean)
                sums[4, column] += count * (x * y - x * y_mean - y * x_mean)
