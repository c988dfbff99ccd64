"""The kernel sum at a fixed cost a sample, for kernels made of polynomials.

The filtered score y_t = sum_l k(l) z_{t-l} has third differences that change only when a sample
enters at lag 0, passes the kernel's knot, or leaves. So four running sums give y_t, which is added
up by the state at t. Rounding errors would grow with the cube of time, so the sums start afresh
every few bandwidths.
"""

import numpy as np

from ordpat._typing import Array, SparseRows
from ordpat.core.jit import compiled, inlined
from ordpat.core.lanes import LANES, load, repeated, store
from ordpat.core.moments.kernels import Kernel
from ordpat.core.scores.table import Scores

_BANDWIDTHS_A_RUN = 8


def sum_by_running_sums(
    scores: Scores, chosen: Array, kernel: Kernel, bandwidths: Array, means: Array, out: Array
) -> None:
    states = scores.states
    # Below 1 a bandwidth only leaves lag 0, and beyond a series' length no lag is ever reached.
    bandwidths, (sizes, ends) = np.maximum(bandwidths, 1), np.array(kernel.pieces).T
    lags = np.minimum(np.ceil(bandwidths[:, None] * ends), states.lengths[:, None] + 1).astype(int)
    step, jumps = 1 / bandwidths[:, None], np.empty((len(lags), 3, 4))
    jumps[:, 0] = _differences(kernel.degree, sizes, ends + 0 * step, step).sum(axis=2).T
    jumps[:, 1:] = _differences(kernel.degree, -sizes, ends - lags * step, step).transpose(1, 2, 0)
    given = states.codes, states.offsets, states.tally, scores.table.rows, scores.weights, means
    _sum(chosen, *given, lags, jumps, out)


def _differences(degree: int, sizes: Array, u: Array, h: Array) -> Array:
    """The value and three forward differences of size * (u - h l) ** degree, at l = 0."""
    if degree == 1:
        return sizes * np.array([u, 0 * u - h, 0 * u, 0 * u])
    third = 0 * u - 6 * h * h * h
    return sizes * np.array(
        [u * u * u, 3 * u * h * (h - u) + third / 6, 6 * u * h * h + third, third]
    )


@compiled
def _sum(
    chosen: Array,
    states: Array,
    offsets: Array,
    tally: Array,
    rows: SparseRows,
    weights: Array | None,
    means: Array,
    lags: Array,
    jumps: Array,
    out: Array,
) -> None:
    """Four columns at a time: ``table`` holds them for each state, and ``mean`` their means."""
    indptr, indices, data = rows
    skipped, width = len(indptr) - 2, means.shape[1]
    table, by_state = np.zeros(LANES * (skipped + 1)), np.zeros(LANES * (skipped + 1))
    mean, total = np.zeros(LANES), np.zeros(LANES)
    for series in chosen:
        start, stop = offsets[series], offsets[series + 1]
        knot, end = lags[series, 0], lags[series, 1]
        run = np.zeros(LANES * (min(_BANDWIDTHS_A_RUN * end, stop - start) + 2 * end))
        for first in range(0, width, LANES):
            count = min(LANES, width - first)
            for lane in range(count):
                mean[lane] = means[series, first + lane]
            for state in range(skipped):
                if tally[series, state]:
                    store(table, state, repeated(0.0))
                    store(by_state, state, repeated(0.0))
                    for entry in range(indptr[state], indptr[state + 1]):
                        if first <= indices[entry] < first + LANES:
                            table[LANES * state + indices[entry] - first] = data[entry]
            _filter(
                states,
                weights,
                start,
                stop,
                table,
                mean,
                knot,
                end,
                jumps[series],
                run,
                by_state,
                total,
            )
            for lane in range(count):
                row = out[series, first + lane]
                for state in range(skipped):
                    if tally[series, state]:
                        for entry in range(indptr[state], indptr[state + 1]):
                            row[indices[entry]] += data[entry] * by_state[LANES * state + lane]
                for other in range(width):
                    row[other] -= means[series, other] * total[lane]


@inlined
def _filter(
    states: Array,
    weights: Array | None,
    start: int,
    stop: int,
    table: Array,
    means: Array,
    knot: int,
    end: int,
    jumps: Array,
    run: Array,
    by_state: Array,
    totals: Array,
) -> None:
    """Add y_t times its weight to ``by_state``, and put its plain sum in ``totals``. ``run``
    starts with ``end`` zeros, which the centred scores follow.
    """
    a0, a1, a2, a3 = _four(jumps[0])
    b0, b1, b2, b3 = _four(jumps[1])
    c0, c1, c2, c3 = _four(jumps[2])
    skipped, mean = len(table) // LANES - 1, load(means, 0)
    total = zero = repeated(0.0)
    # With a weight of 1 a skipped time then adds nothing, and the loop needs no branch.
    store(table, skipped, mean)
    store(by_state, skipped, zero)
    for first in range(start, stop, _BANDWIDTHS_A_RUN * end):
        now = states[first : min(first + (_BANDWIDTHS_A_RUN + 1) * end, stop)]
        y = d1 = d2 = d3 = zero
        for t in range(len(now)):
            state, weight = now[t], 1.0
            if weights is not None:
                weight = weights[np.uint64(first + t)] + (state == skipped)
            a = repeated(weight) * load(table, state) - mean
            a = a if t < _BANDWIDTHS_A_RUN * end else zero  # the next run's samples only see these
            store(run, end + t, a)
            b, c = load(run, end - knot + t), load(run, t)
            y = (y + d1) + (a0 * a + b0 * b + c0 * c)
            d1 = (d1 + d2) + (a1 * a + b1 * b + c1 * c)
            d2 = (d2 + d3) + (a2 * a + b2 * b + c2 * c)
            d3 = d3 + (a3 * a + b3 * b + c3 * c)
            filtered = y - repeated(0.5) * a  # the other half of lag 0 comes from the transpose
            store(by_state, state, load(by_state, state) + repeated(weight) * filtered)
            total = total + filtered
    store(totals, 0, total - load(by_state, skipped))


@inlined
def _four(numbers: Array) -> tuple[Array, Array, Array, Array]:
    return repeated(numbers[0]), repeated(numbers[1]), repeated(numbers[2]), repeated(numbers[3])
