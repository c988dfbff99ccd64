"""The lowest cosine coefficients of the contrast series.

They are a small summary of a series' slow fluctuations. The adaptive test, the Wald test, max-t
and the two-sample comparison need nothing else, so results never hold on to the data.
"""

import math

import numpy as np

from ordpat._typing import Array, SparseRows
from ordpat.core.contrasts import ContrastSpace
from ordpat.core.encoding import Windows
from ordpat.core.jit import compiled_sums

_FEWEST_TERMS, _MOST_TERMS = 4, 256
# Longer series are summed in this many blocks first. An odd number lets the blocks' edges mirror
# exactly when time is reversed.
_MOST_BLOCKS = 2047


def cosine_terms(nobs: Array | int, delay: int = 1) -> Array:
    """The rule of Lazarus, Lewis, Stock and Watson (2018), for one of the interleaved series."""
    terms = np.rint(0.4 * (np.asarray(nobs) / delay) ** (2 / 3))
    return np.minimum(np.maximum(terms, _FEWEST_TERMS), _MOST_TERMS).astype(np.int64)


def cosine_coefficients(
    windows: Windows, space: ContrastSpace, means: Array, terms: Array
) -> Array:
    """Orthonormal DCT-II coefficients 1 to ``terms``, zero-padded: (series, term, contrast).

    Skipped windows are closed up: across a gap the cosines would not be orthogonal.
    """
    out = np.zeros((len(terms), terms.max(), space.width))
    _transform(windows.states, windows.offsets, windows.nobs, terms, space.state_rows, means, out)
    return out


@compiled_sums
def _transform(
    states: Array,
    offsets: Array,
    nobs: Array,
    terms: Array,
    rows: SparseRows,
    means: Array,
    out: Array,
) -> None:
    indptr, indices, data = rows
    skipped, width = len(indptr) - 2, means.shape[1]
    sums = np.zeros((width, min(len(states), _MOST_BLOCKS)))
    sizes, first_cosine = np.zeros(_MOST_BLOCKS), np.zeros(_MOST_BLOCKS)
    previous, current = np.zeros(_MOST_BLOCKS), np.zeros(_MOST_BLOCKS)
    nblocks = 0
    for series in range(len(nobs)):
        n, own = nobs[series], states[offsets[series] : offsets[series + 1]]
        if nblocks != min(n, _MOST_BLOCKS):
            nblocks = min(n, _MOST_BLOCKS)
            for block in range(nblocks):
                first_cosine[block] = math.cos(math.pi * (block + 0.5) / nblocks)
        if n == 0:
            continue

        for c in range(width):
            column = sums[c]
            for block in range(nblocks):
                column[block] = 0
        t, used, block_length = 0, 0, n / nblocks
        for block in range(nblocks):
            end = int((block + 1) * block_length + 0.5)
            sizes[block] = end - used
            while used < end:
                state = own[t]
                t += 1
                used += state != skipped
                for entry in range(indptr[state], indptr[state + 1]):
                    sums[indices[entry], block] += data[entry]
        for c in range(width):
            column, mean = sums[c], means[series, c]
            for block in range(nblocks):
                column[block] -= sizes[block] * mean

        for block in range(nblocks):
            previous[block], current[block] = first_cosine[block], 1.0
        for term in range(terms[series]):
            for block in range(nblocks):  # Chebyshev's recurrence for cos(term * angle)
                previous[block] = 2 * first_cosine[block] * current[block] - previous[block]
            previous, current = current, previous
            for c in range(width):
                column, total = sums[c], 0.0
                for block in range(nblocks):
                    total += column[block] * current[block]
                out[series, term, c] = total * math.sqrt(2 / n)
