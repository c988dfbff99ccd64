"""The cosine transform of short series, at a cost that is free of the number of scores.

Each pattern's cosines are added to its state, and the table of scores is applied afterwards. A
pattern shares its cosines with its mirror image in time, but for the sign of the odd terms.
"""

import math

import numpy as np

from ordpat._typing import Array, SparseRows
from ordpat.core.jit import aligned_zeros, compiled
from ordpat.core.lanes import LANES, lanes, load, store
from ordpat.core.scores.table import Scores

_FEW_STATES = 14  # up to order 3, a pattern and its image are added as one, to their pair of states


def transform_short(scores: Scores, chosen: Array, terms: Array, out: Array) -> None:
    states = scores.states
    nstates, longest = states.tally.shape[1], int(states.nobs[chosen].max())
    npairs = nstates * nstates if nstates <= _FEW_STATES else 0
    seeds = aligned_zeros(longest // 2 + 1, 2 * LANES)
    sums = aligned_zeros(nstates + npairs, terms[chosen].max())
    given = states.codes, states.offsets, states.tally, scores.table.rows, terms
    _transform(chosen, *given, np.empty(longest + 1, np.uint32), seeds, sums, out)


@compiled
def _transform(
    chosen: Array,
    states: Array,
    offsets: Array,
    tally: Array,
    rows: SparseRows,
    terms: Array,
    used: Array,
    seeds: Array,
    sums: Array,
    out: Array,
) -> None:
    """``sums`` has a row for each state, then perhaps for each pair.

    The cosines come from Chebyshev's recurrence, four terms a step, which is quicker than reading
    a table. ``seeds`` holds terms -3 to 4 for each time, shared by series of one length.
    """
    indptr, indices, data = rows
    nstates, stride, known = tally.shape[1], sums.shape[1] // LANES, 0
    skipped, is_paired = nstates - 1, len(sums) > nstates
    mirrored, zeros = lanes(-1.0, 1.0, -1.0, 1.0), lanes(0.0, 0.0, 0.0, 0.0)
    for series in chosen:
        n, fours = 0, (terms[series] + LANES - 1) // LANES
        for state in states[offsets[series] : offsets[series + 1]]:
            used[np.uint64(n)] = state
            n += state != skipped
        for t in range((n + 1) // 2 if n != known else 0):
            c1 = math.cos(math.pi * (t + 0.5) / n)
            c2 = 2 * c1 * c1 - 1
            c3, c4 = 2 * c1 * c2 - c1, 2 * c2 * c2 - 1
            store(seeds, 2 * t, lanes(c3, c2, c1, 1.0))
            store(seeds, 2 * t + 1, lanes(c1, c2, c3, c4))
        known = n

        for t in range((n + 1) // 2):
            early, late = used[t], used[np.uint64(n - 1 - t)] if 2 * t + 1 < n else skipped
            last, now, factor = load(seeds, 2 * t), load(seeds, 2 * t + 1), 2 * seeds[t, 7]
            if is_paired and late != skipped:
                pair = (nstates * (early + 1) + late) * stride
                for j in range(pair, pair + fours):
                    store(sums, j, load(sums, j) + now)
                    last, now = now, factor * now - last
            else:
                for j in range(fours):
                    a, b = early * stride + j, late * stride + j
                    store(sums, a, load(sums, a) + now)
                    store(sums, b, load(sums, b) + mirrored * now)
                    last, now = now, factor * now - last
        for early in range(skipped if is_paired else 0):
            for late in range(skipped if tally[series, early] else 0):
                for j in range(fours if tally[series, late] else 0):
                    a, b = early * stride + j, late * stride + j
                    pair = (nstates * (early + 1) + late) * stride + j
                    store(sums, a, load(sums, a) + load(sums, pair))
                    store(sums, b, load(sums, b) + mirrored * load(sums, pair))
                    store(sums, pair, zeros)

        for state in range(skipped):
            if tally[series, state]:
                for entry in range(indptr[state], indptr[state + 1]):
                    value = data[entry] * math.sqrt(2 / n)
                    for term in range(terms[series]):
                        out[series, term, indices[entry]] += value * sums[state, term]
                for j in range(fours):
                    store(sums, state * stride + j, zeros)
