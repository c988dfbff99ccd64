"""What a smooth function's bias and variance need of a long-run covariance, Omega.

At orders 6 and 7 that matrix has more cells than a short series has pairs of patterns within a
bandwidth. Then it is never formed: each row is made from those pairs, used and cleared.
"""

from typing import NamedTuple

import numpy as np

from ordpat._typing import Array, SparseRows
from ordpat.core.jit import compiled_sums
from ordpat.core.moments.hac import long_run_covariance
from ordpat.core.moments.kernels import LagWeights
from ordpat.core.scores.table import Scores
from ordpat.core.sparse import as_rows

_PAIRS_PER_CELL = 8  # that cost as much as forming a cell and passing over it
_FEWEST_COLUMNS = 100  # below this, whole matrices of many series at once are quicker


class Contraction(NamedTuple):
    """For each series, with D a diagonal matrix and V some vectors."""

    trace: Array  # tr(D Omega)
    square: Array  # tr(D Omega D Omega)
    products: Array  # V Omega: (series, vector, score)


def contract(scores: Scores, lags: LagWeights, diagonal: Array, vectors: Array) -> Contraction:
    """Of the centred estimate."""
    everyone, width = range(len(diagonal)), scores.table.width
    if width < _FEWEST_COLUMNS or any(
        _count_pairs(scores, i, lags.nlags[i]) > _PAIRS_PER_CELL * width**2 for i in everyone
    ):
        omega = long_run_covariance(scores, lags, center=True)
        products = vectors @ omega
        omega *= diagonal[:, :, None]
        return Contraction(
            np.einsum("sii->s", omega), np.einsum("sij,sji->s", omega, omega), products
        )
    found = Contraction(np.zeros(len(diagonal)), np.zeros(len(diagonal)), np.zeros(vectors.shape))
    for i in np.flatnonzero(scores.states.nobs):
        _by_rows(scores, i, lags.of(i), diagonal[i], vectors[i], found)
    return found


def _count_pairs(scores: Scores, series: int, nlags: int) -> float:
    """Of entries, within so many lags. A tied pattern has several, and a flat one thousands."""
    sizes = np.diff(scores.table.rows[0]).astype(np.float64)[scores.states.codes_of(series)]
    ends = sizes.cumsum()
    return float(
        2 * (sizes[nlags:] @ (ends[nlags:] - ends[:-nlags]) + sizes[:nlags] @ ends[:nlags])
    )


def _by_rows(
    scores: Scores, i: np.integer, half: Array, diagonal: Array, vectors: Array, out: Contraction
) -> None:
    codes, weights = scores.states.codes_of(i), scores.weights_of(i)
    by_time = scores.table.matrix[codes]
    times = np.repeat(np.arange(len(codes), dtype=np.uint32), np.diff(by_time.indptr))
    if weights is not None:
        by_time.data *= weights[times]
    used = np.flatnonzero(np.bincount(by_time.indices))
    by_time, mean = by_time[:, used], scores.means[i, used]
    kernel = np.concatenate([half[:0:-1], 2 * half[:1], half[1:]])
    # Centring takes r m' + m r' - sum(reach) m m' from the plain sum, with r = Z' reach.
    is_used = codes != scores.states.skipped
    reach = np.convolve(is_used, kernel)[len(half) - 1 :][: len(codes)] * is_used
    centring = np.array([mean, by_time.T @ reach - reach.sum() / 2 * mean])
    sums, products = np.zeros(2), np.zeros((len(vectors), len(used)))
    entries = as_rows(by_time.T), as_rows(by_time), times
    given = diagonal[used], np.ascontiguousarray(vectors[:, used])
    _contract_rows(*entries, kernel, centring, *given, sums, products)
    n = scores.states.nobs[i]
    out.trace[i], out.square[i] = sums[0] / n, sums[1] / n / n
    out.products[i][:, used] = products / n


@compiled_sums
def _contract_rows(
    by_score: SparseRows,
    by_time: SparseRows,
    times: Array,
    kernel: Array,
    centring: Array,
    diagonal: Array,
    vectors: Array,
    sums: Array,
    products: Array,
) -> None:
    starts, columns, values = by_time
    mean, shift, row, reach = centring[0], centring[1], np.zeros(len(diagonal)), len(kernel) // 2
    for i in range(len(row)):
        for own in range(by_score[0][i], by_score[0][i + 1]):
            t, value = int(np.int64(by_score[1][own])), by_score[2][own]
            first, last = starts[max(t - reach, 0)], starts[min(t + reach + 1, len(starts) - 1)]
            for entry in range(first, last):
                lag = np.uint64(np.int64(times[entry]) + reach - t)
                row[columns[entry]] += value * kernel[lag] * values[entry]
        square, own_mean, own_shift = 0.0, mean[i], shift[i]
        for j in range(len(row)):
            row[j] -= own_mean * shift[j] + own_shift * mean[j]
            square += diagonal[j] * row[j] * row[j]
        sums[0] += diagonal[i] * row[i]
        sums[1] += diagonal[i] * square
        for k in range(len(vectors)):
            product, vector = 0.0, vectors[k]
            for j in range(len(row)):
                product += vector[j] * row[j]
            products[k, i] = product
        for j in range(len(row)):
            row[j] = 0
