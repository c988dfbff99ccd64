"""The kernel sum at a fixed cost a sample, for kernels made of polynomials.

The filtered score y_t = sum_l k(l) z_{t-l} has third differences that change only when a sample
enters at lag 0, passes the kernel's knot, or leaves. So four running sums give y_t, which is added
up by the state at t. Rounding errors would grow with the cube of time, so the sums start afresh
every few bandwidths.
"""

import numpy as np

from ordpat._typing import Array, SparseRows
from ordpat.core.jit import aligned_zeros, compiled, inlined
from ordpat.core.lanes import LANES, lanes, load, store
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
    longest = int(lags[chosen, 1].max())
    run = np.empty(min(_BANDWIDTHS_A_RUN * longest, states.lengths.max()) + 2 * longest, np.uint16)
    table, by_state = aligned_zeros(2, LANES * states.tally.shape[1])
    step, jumps = 1 / bandwidths[:, None], np.empty((len(lags), 3, 4))
    jumps[:, 0] = _differences(kernel.degree, sizes, ends + 0 * step, step).sum(axis=2).T
    jumps[:, 1:] = _differences(kernel.degree, -sizes, ends - lags * step, step).transpose(1, 2, 0)
    given = states.codes, states.offsets, states.tally, scores.table.rows, means
    _sum(chosen, *given, lags, jumps, run, table, by_state, out)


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
    means: Array,
    lags: Array,
    jumps: Array,
    run: Array,
    table: Array,
    by_state: Array,
    out: Array,
) -> None:
    """Four columns at a time: ``table`` holds them for each state, less their means."""
    indptr, indices, data = rows
    skipped, width = len(indptr) - 2, means.shape[1]
    for series in chosen:
        own = states[offsets[series] : offsets[series + 1]]
        for first in range(0, width, LANES):
            count = min(LANES, width - first)
            for state in range(skipped):
                if tally[series, state]:
                    for lane in range(LANES):
                        table[LANES * state + lane] = (
                            -means[series, first + lane] if lane < count else 0
                        )
                    for entry in range(indptr[state], indptr[state + 1]):
                        if first <= indices[entry] < first + LANES:
                            table[LANES * state + indices[entry] - first] += data[entry]
                    # Lag 0 counts half, as the other half comes from the transpose.
                    store(by_state, state, -0.5 * tally[series, state] * load(table, state))
            _filter(
                own, skipped, lags[series, 0], lags[series, 1], jumps[series], run, table, by_state
            )
            for lane in range(count):
                total = 0.0
                for state in range(skipped):
                    if tally[series, state]:
                        filtered = by_state[LANES * state + lane]
                        total += filtered
                        for entry in range(indptr[state], indptr[state + 1]):
                            out[series, first + lane, indices[entry]] += data[entry] * filtered
                for other in range(width):
                    out[series, first + lane, other] -= means[series, other] * total


@inlined
def _filter(
    states: Array,
    skipped: int,
    knot: int,
    end: int,
    jumps: Array,
    run: Array,
    table: Array,
    by_state: Array,
) -> None:
    a0, a1, a2, a3 = jumps[0, 0], jumps[0, 1], jumps[0, 2], jumps[0, 3]
    b0, b1, b2, b3 = jumps[1, 0], jumps[1, 1], jumps[1, 2], jumps[1, 3]
    c0, c1, c2, c3 = jumps[2, 0], jumps[2, 1], jumps[2, 2], jumps[2, 3]
    entering, passing = run[end:], run[end - knot :]
    for t in range(end):
        run[t] = skipped
    for start in range(0, len(states), _BANDWIDTHS_A_RUN * end):
        now = states[start : start + (_BANDWIDTHS_A_RUN + 1) * end]
        length = min(_BANDWIDTHS_A_RUN * end, len(now))
        for t in range(length):
            entering[t] = now[t]
        for t in range(length, len(now)):  # the next run's samples only see this one's
            entering[t] = skipped
        y = d1 = d2 = d3 = lanes(0.0, 0.0, 0.0, 0.0)
        for t in range(len(now)):
            a, b, c = load(table, entering[t]), load(table, passing[t]), load(table, run[t])
            y = (y + d1) + (a0 * a + b0 * b + c0 * c)
            d1 = (d1 + d2) + (a1 * a + b1 * b + c1 * c)
            d2 = (d2 + d3) + (a2 * a + b2 * b + c2 * c)
            d3 = d3 + (a3 * a + b3 * b + c3 * c)
            store(by_state, now[t], load(by_state, now[t]) + y)
