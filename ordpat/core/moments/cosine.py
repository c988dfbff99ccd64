"""The lowest cosine coefficients of any scores.

They are a small summary of a series' slow fluctuations. The adaptive test, the Wald test, max-t
and the two-sample comparison need nothing else, so results never hold on to the data.
"""

import math
from functools import lru_cache

import numpy as np

from ordpat._typing import Array, SparseRows
from ordpat.core.jit import compiled, compiled_sums
from ordpat.core.scores.table import Scores

FEWEST_TERMS, _MOST_TERMS = 4, 256
_TERMS_FACTOR = 0.4
# Longer series are summed in this many blocks first. An odd number lets the blocks' edges mirror
# exactly when time is reversed.
_MOST_BLOCKS = 2047
_FEW_SCORES = 8  # with more, a sparse product transforms short series up to nine times faster
_WORKSPACE = 1 << 17  # block sums transformed at a time, so that they stay in the cache


def cosine_terms(nobs: Array | int, delay: Array | int = 1) -> Array:
    """The rule of Lazarus, Lewis, Stock and Watson (2018), for one of the interleaved series."""
    terms = np.rint(_TERMS_FACTOR * (np.asarray(nobs) / delay) ** (2 / 3))
    return np.minimum(np.maximum(terms, FEWEST_TERMS), _MOST_TERMS).astype(np.int64)


def block_edges(nobs: Array | int) -> Array:
    """Where the blocks of ``nobs`` scores start, and the last one ends, along a last axis."""
    count = max(min(int(np.max(nobs)), _MOST_BLOCKS), 1)
    return (np.multiply.outer(np.divide(nobs, count), np.arange(count + 1)) + 0.5).astype(np.int64)


def transform(block_sums: Array, edges: Array, terms: int) -> Array:
    """Orthonormal DCT-II coefficients 1 to ``terms``: (..., block, score) to (..., term, score).

    Each block takes the cosine of its middle. Unequal blocks would let the mean leak into every
    term, so it is taken out.
    """
    rows, dtype = block_sums.swapaxes(-1, -2), np.result_type(block_sums, np.float32)
    cosines = _cosines(rows.shape[-1], terms, dtype).T
    found = (rows.reshape(-1, len(cosines)) @ cosines).reshape(*rows.shape[:-1], terms)
    nobs = np.maximum(edges[..., -1, None, None], 1)
    if nobs.max() > len(cosines):
        sizes = np.diff(edges).astype(dtype)
        found -= rows.sum(axis=-1, keepdims=True) / nobs * (sizes @ cosines)[..., None, :]
    return (found * np.sqrt(2 / nobs)).swapaxes(-1, -2)


def cosine_coefficients(scores: Scores, terms: Array) -> Array:
    """Coefficients 1 to ``terms``, zero-padded: (series, term, score).

    Skipped times are closed up: across a gap the cosines would not be orthogonal.
    """
    out = np.zeros((len(terms), int(terms.max()), scores.table.width))
    nblocks = np.minimum(scores.states.nobs, _MOST_BLOCKS)
    for count in np.unique(nblocks[nblocks > 0]).tolist():
        alike = np.flatnonzero(nblocks == count)
        is_sparse = count < _MOST_BLOCKS and scores.table.width > _FEW_SCORES
        fill = _fill_sparsely if is_sparse else _fill_by_blocks
        fill(scores, alike, count, out[:, : terms[alike].max()])
    out[np.arange(out.shape[1]) >= terms[:, None]] = 0
    return out


def _fill_by_blocks(scores: Scores, alike: Array, nblocks: int, out: Array) -> None:
    states, (_, terms, width) = scores.states, out.shape
    given = states.codes, states.offsets, scores.table.rows, scores.weights
    shared, step = block_edges(nblocks)[None], max(_WORKSPACE // (nblocks * width), 1)
    for chosen in (alike[first : first + step] for first in range(0, len(alike), step)):
        edges = shared if nblocks < _MOST_BLOCKS else block_edges(states.nobs[chosen])
        sums = np.zeros((len(chosen), width, nblocks))
        _sum_blocks(chosen, *given, edges, sums)
        out[chosen] = transform(sums.swapaxes(1, 2), edges, terms)


def _fill_sparsely(scores: Scores, alike: Array, nobs: int, out: Array) -> None:
    """For short series of many scores, whose block sums would be mostly zeros."""
    states, (_, terms, width) = scores.states, out.shape
    given = states.codes, states.offsets, scores.table.rows, scores.weights
    cosines = _cosines(nobs, terms, out.dtype).T * math.sqrt(2 / nobs)
    found = np.zeros((len(alike), width, terms))
    _sparse_product(alike, *given, np.ascontiguousarray(cosines), found)
    out[alike] = found.swapaxes(1, 2)


def smaller_gram(coefficients: Array) -> Array:
    """Z' Z or Z Z', which have the same eigenvalues but for zeros."""
    transposed = coefficients.transpose(0, 2, 1)
    is_tall = coefficients.shape[1] > coefficients.shape[2]
    return transposed @ coefficients if is_tall else coefficients @ transposed


@lru_cache(maxsize=8)
def _cosines(nblocks: int, terms: int, dtype: np.dtype) -> Array:
    """Shaped (term, block). Chebyshev's recurrence is far quicker than calling cos for each."""
    out = np.ones((terms + 1, nblocks))
    out[1] = np.cos(math.pi * (np.arange(nblocks) + 0.5) / nblocks)
    _chebyshev(out)
    return out[1:].astype(dtype, copy=False)


@compiled
def _chebyshev(rows: Array) -> None:
    for term in range(2, len(rows)):
        first, before, last, out = rows[1], rows[term - 2], rows[term - 1], rows[term]
        for block in range(len(out)):
            out[block] = 2 * first[block] * last[block] - before[block]


@compiled_sums
def _sparse_product(
    chosen: Array,
    states: Array,
    offsets: Array,
    rows: SparseRows,
    weights: Array | None,
    cosines: Array,
    out: Array,
) -> None:
    indptr, indices, data = rows
    for i in range(len(chosen)):
        sums, used = out[i], np.uint64(0)
        for t in range(np.uint64(offsets[chosen[i]]), np.uint64(offsets[chosen[i] + 1])):
            for entry in range(indptr[states[t]], indptr[states[t] + 1]):
                value = data[entry] if weights is None else data[entry] * weights[t]
                row, factors = sums[indices[entry]], cosines[used]
                for term in range(len(factors)):
                    row[term] += value * factors[term]
            used += np.uint64(states[t] != len(indptr) - 2)


@compiled
def _sum_blocks(
    chosen: Array,
    states: Array,
    offsets: Array,
    rows: SparseRows,
    weights: Array | None,
    all_edges: Array,
    out: Array,
) -> None:
    indptr, indices, data = rows
    skipped = len(indptr) - 2
    by_state = np.zeros(skipped + 1)
    for i in range(len(chosen)):
        sums, edges = out[i], all_edges[i % len(all_edges)]
        t, used = np.uint64(offsets[chosen[i]]), 0
        for block in range(len(edges) - 1):
            end = edges[block + 1]
            is_long = end - used > 2 * skipped  # then the table is applied once for each state
            while used < end:
                state, weight = states[t], 1.0 if weights is None else weights[t]
                t, used = t + np.uint64(1), used + (state != skipped)
                if is_long:
                    by_state[state] += weight
                    continue
                for entry in range(indptr[state], indptr[state + 1]):
                    sums[indices[entry], block] += weight * data[entry]
            for seen in range(skipped if is_long else 0):
                for entry in range(indptr[seen], indptr[seen + 1]):
                    sums[indices[entry], block] += by_state[seen] * data[entry]
                by_state[seen] = 0
