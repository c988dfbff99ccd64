"""Bandwidth rules."""

import numpy as np

from ordpat._typing import Array, SparseRows
from ordpat.core.jit import compiled
from ordpat.core.moments.kernels import Kernel
from ordpat.core.scores.contrasts import ContrastSpace
from ordpat.core.scores.encoding import Windows

BANDWIDTH_RULES = ("auto", "andrews")
_TABLE_STATES = 128  # up to this many states, transitions are tallied in a table first


def choose_bandwidth(
    windows: Windows, space: ContrastSpace, kernel: Kernel, rule: str | float
) -> Array:
    nobs = windows.nobs
    if not isinstance(rule, str):
        return np.full(len(nobs), rule)
    andrews = _andrews(windows, space, kernel)
    if rule == "andrews":
        return andrews
    # At delay L the windows form L interleaved series, and those that share a sample lie a multiple
    # of L apart, where an AR(1) fit cannot see them. The floor is that of one such series.
    floor = 4 * (nobs / windows.delay) ** 0.2 * windows.delay
    return np.minimum(np.maximum(andrews, floor), nobs)


def _andrews(windows: Windows, space: ContrastSpace, kernel: Kernel) -> Array:
    """Andrews' (1991) AR(1) rule on the columns of (I - P) Y, over pairs of adjacent windows."""
    nseries = len(windows.tally)
    moments = np.zeros((nseries, 5, space.table.npatterns))
    npairs = np.zeros(nseries)
    _lag_one_moments(
        windows.states,
        windows.offsets,
        space.table.share_rows,
        space.class_of,
        space.class_sizes,
        moments,
        npairs,
    )
    n = np.maximum(npairs, 1)[:, None]
    x, y, xx, yy, xy = moments.transpose(1, 0, 2) / n
    xx, yy, xy = xx - x * x, yy - y * y, xy - x * y
    varies = xx > 1e-13
    rho = np.divide(xy, xx, out=np.zeros_like(xy), where=varies)
    variance = yy - rho * xy
    usable = varies & (variance > 1e-13) & (np.abs(rho) != 1)
    rho = np.where(usable, rho, 0)
    gap = (1 - rho) * (1 - rho)
    weight = np.where(usable, variance / gap, 0) ** 2
    curvature = 4 * rho * rho / (gap * ((1 + rho) ** 2 if kernel.exponent == 1 else gap))
    alpha = (weight * curvature).sum(axis=1) / np.maximum(weight.sum(axis=1), 1e-300)
    return kernel.andrews_constant * (windows.nobs * alpha) ** (1 / (2 * kernel.exponent + 1))


@compiled
def _lag_one_moments(
    states: Array,
    offsets: Array,
    shares: SparseRows,
    class_of: Array,
    class_sizes: Array,
    moments: Array,
    npairs: Array,
) -> None:
    """Sums of x, y, xx, yy and xy, for x and y a column of (I - P) Y at adjacent windows."""
    skipped = len(shares[0]) - 2
    npatterns, nclasses = len(class_of), len(class_sizes)
    tabulate = skipped < _TABLE_STATES
    side = skipped + 1 if tabulate else 0
    transitions = np.zeros((side, side))
    scratch = np.zeros((2, npatterns + nclasses))
    for series in range(len(npairs)):
        own = states[offsets[series] : offsets[series + 1]]
        sums = np.zeros((5, npatterns + nclasses))
        if tabulate:
            following = own[1:]
            for t in range(len(following)):
                transitions[own[t], following[t]] += 1
        repeats = 0.0
        for step in range(side * side if tabulate else len(own) - 1):
            if tabulate:
                a, b = step // side, step % side
                count = transitions[a, b]
                transitions[a, b] = 0
            else:
                a, b = own[step], own[step + 1]
                repeats += 1
                if a == b and step + 2 < len(own) and own[step + 2] == b:
                    continue  # a flat stretch touches every pattern: add it once
                count, repeats = repeats, 0.0
            if count > 0 and a != skipped and b != skipped:
                npairs[series] += count
                _add_pair(a, b, count, shares, class_of, class_sizes, scratch, sums)
        for j in range(npatterns):
            for moment in range(5):
                of_class = sums[moment, npatterns + class_of[j]]
                moments[series, moment, j] = sums[moment, j] + of_class


@compiled
def _add_pair(
    a: int,
    b: int,
    count: float,
    shares: SparseRows,
    class_of: Array,
    class_sizes: Array,
    scratch: Array,
    sums: Array,
) -> None:
    """Add one pair of states to the moments of (share - class mean).

    Terms in the class mean alone are kept once for the class, after the patterns' columns, so the
    cost does not grow with the size of a class.
    """
    indptr, patterns, share = shares
    npatterns = len(class_of)
    for side in range(2):
        state = b if side else a
        for entry in range(indptr[state], indptr[state + 1]):
            key = class_of[patterns[entry]]
            scratch[side, patterns[entry]] = share[entry]
            scratch[side, npatterns + key] += share[entry] / class_sizes[key]
    for by_class in range(2):
        for side in range(2):
            state = b if side else a
            for entry in range(indptr[state], indptr[state + 1]):
                mean = npatterns + class_of[patterns[entry]]
                column = mean if by_class else np.int64(patterns[entry])
                x, y = scratch[0, column], scratch[1, column]
                scratch[0, column] = scratch[1, column] = 0  # so that each column is added once
                x_mean, y_mean = scratch[0, mean], scratch[1, mean]
                sign = -count if by_class else count
                sums[0, column] += sign * x
                sums[1, column] += sign * y
                sums[2, column] += count * x * (x - 2 * x_mean)
                sums[3, column] += count * y * (y - 2 * y_mean)
                sums[4, column] += count * (x * y - x * y_mean - y * x_mean)
