"""The lowest cosine coefficients of any scores.

They are a small summary of a series' slow fluctuations. The adaptive test, the Wald test, max-t
and the two-sample comparison need nothing else, so results never hold on to the data.
"""

import math
from functools import cache

import numpy as np

from ordpat._typing import Array, SparseRows
from ordpat.core.jit import aligned_zeros, compiled_sums
from ordpat.core.moments.shortcosine import transform_short
from ordpat.core.scores.table import Scores, SeriesScores

FEWEST_TERMS, _MOST_TERMS = 4, 256
# Longer series are summed in this many blocks first. An odd number lets the blocks' edges mirror
# exactly when time is reversed.
_MOST_BLOCKS = 2047
_STRIDE = 16  # loops of a multiple of this length have no slow scalar remainder


def cosine_terms(nobs: Array | int, delay: Array | int = 1) -> Array:
    """The rule of Lazarus, Lewis, Stock and Watson (2018), for one of the interleaved series."""
    terms = np.rint(0.4 * (np.asarray(nobs) / delay) ** (2 / 3))
    return np.minimum(np.maximum(terms, FEWEST_TERMS), _MOST_TERMS).astype(np.int64)


def cosine_coefficients(scores: Scores | SeriesScores, terms: Array) -> Array:
    """Orthonormal DCT-II coefficients 1 to ``terms``, zero-padded: (series, term, score).

    Skipped patterns are closed up: across a gap the cosines would not be orthogonal.
    """
    width, most = scores.sums.shape[1], int(terms.max())
    out = np.zeros((len(terms), most, width))
    half = min(int(scores.nobs.max()), _MOST_BLOCKS) // 2 + _STRIDE

    def scratch(is_long: bool) -> tuple[Array, Array, Array, Array]:
        sums = aligned_zeros(2 * (width + -width % 3), half)
        known = np.array([_MOST_BLOCKS, _MOST_TERMS + 1]) * is_long
        cosines = _cosines_of_blocks() if is_long else aligned_zeros(most + 9, half)
        return sums, np.zeros(sums.shape[1]), cosines, known

    if isinstance(scores, SeriesScores):
        means = scores.sums / scores.nobs[:, None]
        is_long = bool(scores.nobs.min() >= _MOST_BLOCKS)
        _transform_values(scores.values, scores.offsets, terms, means, *scratch(is_long), out)
        return out
    states = scores.states
    if len(short := np.flatnonzero(states.nobs <= _MOST_BLOCKS)):
        transform_short(scores, short, terms, out)
    if len(long := np.flatnonzero(states.nobs > _MOST_BLOCKS)):
        given = states.codes, states.offsets, states.nobs, scores.table.rows, terms
        _transform_long(long, *given, scores.means, *scratch(True), out)
    return out


@cache
def _cosines_of_blocks() -> Array:
    """All long series share these. They are made by the recurrence that makes any others."""
    sums, cosines = (
        aligned_zeros(rows, _MOST_BLOCKS // 2 + _STRIDE) for rows in (6, _MOST_TERMS + 9)
    )
    nothing = np.zeros((_MOST_TERMS, 0))
    _project(sums, sums[0], _MOST_BLOCKS, sums[0], cosines, np.zeros(2, np.int64), nothing)
    return cosines


def smaller_gram(coefficients: Array) -> Array:
    """Z' Z or Z Z', which have the same eigenvalues but for zeros."""
    transposed = coefficients.transpose(0, 2, 1)
    is_tall = coefficients.shape[1] > coefficients.shape[2]
    return transposed @ coefficients if is_tall else coefficients @ transposed


# Even terms are symmetric about the middle and odd ones antisymmetric, so the series is folded:
# rows 2c and 2c + 1 of ``sums`` hold score c in the first half's blocks and in their mirror images.


@compiled_sums
def _transform_long(
    chosen: Array,
    states: Array,
    offsets: Array,
    nobs: Array,
    rows: SparseRows,
    terms: Array,
    means: Array,
    sums: Array,
    sizes: Array,
    cosines: Array,
    known: Array,
    out: Array,
) -> None:
    indptr, indices, data = rows
    skipped = len(indptr) - 2
    tally = np.zeros(skipped + 1, np.int64)
    for series in chosen:
        n, own = nobs[series], states[offsets[series] : offsets[series + 1]]
        nblocks = min(n, _MOST_BLOCKS)
        t, used, block_length = np.uint64(0), 0, n / nblocks
        for block in range(nblocks):
            end = int((block + 1) * block_length + 0.5)
            side, place = (
                np.uint64(2 * block >= nblocks),
                np.uint64(min(block, nblocks - 1 - block)),
            )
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
                    sums[np.uint64(2) * indices[entry] + side, place] += data[entry]
            for seen in range(skipped if tabulate else 0):
                for entry in range(indptr[seen], indptr[seen + 1]):
                    row = np.uint64(2) * indices[entry] + side
                    sums[row, place] += tally[seen] * data[entry]
                tally[seen] = 0
        _project(sums, sizes, n, means[series], cosines, known, out[series, : terms[series]])


@compiled_sums
def _transform_values(
    values: Array,
    offsets: Array,
    terms: Array,
    means: Array,
    sums: Array,
    sizes: Array,
    cosines: Array,
    known: Array,
    out: Array,
) -> None:
    for series in range(len(terms)):
        n = offsets[series + 1] - offsets[series]
        nblocks = min(n, _MOST_BLOCKS)
        for c in range(len(values)):
            own, used, block_length = values[c, offsets[series] :], 0, n / nblocks
            if n == nblocks:
                for t in range((n + 1) // 2):
                    sums[2 * c, t], sizes[t] = own[t], 1
                for t in range(n // 2):
                    sums[2 * c + 1, t] = own[np.uint64(n - 1 - t)]
                continue
            for block in range(nblocks):
                end, total = int((block + 1) * block_length + 0.5), own[used]
                for t in range(used + 1, end):
                    total += own[t]
                place = min(block, nblocks - 1 - block)
                sums[2 * c + (2 * block >= nblocks), place], sizes[place] = total, end - used
                used = end
        _project(sums, sizes, n, means[series], cosines, known, out[series, : terms[series]])


@compiled_sums
def _project(
    sums: Array, sizes: Array, n: int, means: Array, cosines: Array, known: Array, out: Array
) -> None:
    """Fill ``out`` and clear ``sums``. ``known`` says for which blocks ``cosines`` has how many
    rows, so that series of one length share them.
    """
    nblocks, (terms, width) = min(n, _MOST_BLOCKS), out.shape
    half = (nblocks + 1) // 2
    padded = (half + _STRIDE - 1) // _STRIDE * _STRIDE
    if known[0] != nblocks:
        known[0], known[1] = nblocks, 2
        for block in range(padded):
            cosines[0, block], cosines[1, block] = 1, math.cos(math.pi * (block + 0.5) / nblocks)
    for term in range(known[1], terms + 1):  # Chebyshev's recurrence
        for block in range(padded):
            ahead = 2 * cosines[1, block] * cosines[term - 1, block]
            cosines[term, block] = ahead - cosines[term - 2, block]
        known[1] = term + 1

    for c in range(width):
        even, odd = sums[2 * c], sums[2 * c + 1]
        for block in range(nblocks // 2):
            early, late = even[block], odd[block]
            even[block], odd[block] = early + late - 2 * sizes[block] * means[c], early - late
        if nblocks % 2:
            even[half - 1] -= sizes[half - 1] * means[c]
    scale = math.sqrt(2 / max(n, 1))
    for c in range(0, width, 3):
        for term in range(1, terms + 1):
            if (term - 1) % 8 < 2:  # with the next three terms of its parity
                x, y, z = (
                    sums[2 * c + term % 2],
                    sums[2 * c + 2 + term % 2],
                    sums[2 * c + 4 + term % 2],
                )
                p, q, r, s = cosines[term], cosines[term + 2], cosines[term + 4], cosines[term + 6]
                products = _twelve_products(x, y, z, p, q, r, s, padded)
                for i in range(min(4, (terms - term) // 2 + 1)):
                    for j in range(min(3, width - c)):
                        out[term - 1 + 2 * i, c + j] = scale * products[3 * i + j]
    for row in range(2 * width):
        for block in range(half):
            sums[row, block] = 0


@compiled_sums
def _twelve_products(
    x: Array, y: Array, z: Array, p: Array, q: Array, r: Array, s: Array, length: int
) -> tuple[float, ...]:
    """Three rows times four: as many sums as the processor has registers for."""
    px = py = pz = qx = qy = qz = rx = ry = rz = sx = sy = sz = 0.0
    for t in range(length):
        px, py, pz = px + p[t] * x[t], py + p[t] * y[t], pz + p[t] * z[t]
        qx, qy, qz = qx + q[t] * x[t], qy + q[t] * y[t], qz + q[t] * z[t]
        rx, ry, rz = rx + r[t] * x[t], ry + r[t] * y[t], rz + r[t] * z[t]
        sx, sy, sz = sx + s[t] * x[t], sy + s[t] * y[t], sz + s[t] * z[t]
    return px, py, pz, qx, qy, qz, rx, ry, rz, sx, sy, sz
