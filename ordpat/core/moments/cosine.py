"""The lowest cosine coefficients of the contrast series.

They are a small summary of a series' slow fluctuations. The adaptive test, the Wald test, max-t
and the two-sample comparison need nothing else, so results never hold on to the data.
"""

import math

import numpy as np

from ordpat._typing import Array, SparseRows
from ordpat.core.jit import aligned_zeros, compiled_sums
from ordpat.core.scores.table import Scores

FEWEST_TERMS, _MOST_TERMS = 4, 256
# Longer series are summed in this many blocks first. An odd number lets the blocks' edges mirror
# exactly when time is reversed.
_MOST_BLOCKS = 2047
_STRIDE = 32  # loops of a multiple of this length have no slow scalar remainder


def cosine_terms(nobs: Array | int, delay: Array | int = 1) -> Array:
    """The rule of Lazarus, Lewis, Stock and Watson (2018), for one of the interleaved series."""
    terms = np.rint(0.4 * (np.asarray(nobs) / delay) ** (2 / 3))
    return np.minimum(np.maximum(terms, FEWEST_TERMS), _MOST_TERMS).astype(np.int64)


def cosine_coefficients(scores: Scores, terms: Array) -> Array:
    """Orthonormal DCT-II coefficients 1 to ``terms``, zero-padded: (series, term, contrast).

    Skipped patterns are closed up: across a gap the cosines would not be orthogonal.
    """
    states, table = scores.states, scores.table
    out = np.zeros((len(terms), terms.max(), table.width))
    nobs = states.nobs
    half = min(int(nobs.max()), _MOST_BLOCKS) // 2 + _STRIDE
    scratch = aligned_zeros(2 * table.width, half), aligned_zeros(3, half)
    _transform(states.codes, states.offsets, nobs, terms, table.rows, scores.means, *scratch, out)
    return out


@compiled_sums
def _transform(
    states: Array,
    offsets: Array,
    nobs: Array,
    terms: Array,
    rows: SparseRows,
    means: Array,
    folded: Array,
    cosines: Array,
    out: Array,
) -> None:
    """Even terms are symmetric about the middle and odd ones antisymmetric, so half is enough.

    ``folded`` holds each contrast's sum of mirrored blocks, then each one's difference.
    """
    indptr, indices, data = rows
    skipped, width = len(indptr) - 2, means.shape[1]
    sizes, tally = np.zeros(folded.shape[1]), np.zeros(skipped + 1, np.int64)
    nblocks = 0
    for series in range(len(nobs)):
        n, own = nobs[series], states[offsets[series] : offsets[series + 1]]
        if n == 0:
            continue
        if nblocks != min(n, _MOST_BLOCKS):
            nblocks = min(n, _MOST_BLOCKS)
            for block in range((nblocks + 1) // 2):
                cosines[2, block] = math.cos(math.pi * (block + 0.5) / nblocks)
        half = (nblocks + 1) // 2
        padded = (half + _STRIDE - 1) // _STRIDE * _STRIDE

        for c in range(2 * width):
            for block in range(padded):
                folded[c, block] = 0
        t, used, block_length = np.uint64(0), 0, n / nblocks
        for block in range(nblocks):
            end = int((block + 1) * block_length + 0.5)
            side = 0 if block < half else width
            place = np.uint64(min(block, nblocks - 1 - block))
            sizes[place] = end - used
            tabulate = end - used > 2 * skipped  # spares a long block the branches on ties
            while used < end:
                state = own[t]
                t += np.uint64(1)
                used += state != skipped
                if tabulate:
                    tally[state] += 1
                    continue
                for entry in range(indptr[state], indptr[state + 1]):
                    folded[np.uint64(side + indices[entry]), place] += data[entry]
            for seen in range(skipped if tabulate else 0):
                for entry in range(indptr[seen], indptr[seen + 1]):
                    folded[np.uint64(side + indices[entry]), place] += tally[seen] * data[entry]
                tally[seen] = 0
        for c in range(width):
            mean = means[series, c]
            for block in range(half):
                early, late = folded[c, block], folded[width + c, block]
                copies = 1 if 2 * block + 1 == nblocks else 2
                folded[c, block] = early + late - copies * sizes[block] * mean
                folded[width + c, block] = early - late if copies == 2 else 0.0

        for block in range(padded):
            cosines[0, block], cosines[1, block] = 1.0, cosines[2, block]
        for term in range(1, terms[series] + 1):
            odd = term & 1
            if term > 1:  # Chebyshev's recurrence, overwriting the term before last
                for block in range(padded):
                    ahead = 2 * cosines[2, block] * cosines[1 - odd, block]
                    cosines[odd, block] = ahead - cosines[odd, block]
            for c in range(width):
                total = 0.0
                for block in range(padded):
                    total += folded[odd * width + c, block] * cosines[odd, block]
                out[series, term - 1, c] = total * math.sqrt(2 / n)
