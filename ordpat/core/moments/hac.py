"""The kernel estimate of a long-run covariance, without ever forming the n by d! matrix.

Each pattern contributes a row z_t of a sparse table. The sum over pairs, sum k(l) z_t z_{t+l}', is
taken over l >= 0 and then symmetrised. Three ways to order that one sum suit different shapes:

    few columns     filter blocks of each column, in vector registers     O(n lags width)
    many columns    add kernel weights to pairs of states                 O(n lags)
    many lags       filter each column by FFT                             O(n log(lags) width)
"""

import numpy as np
from scipy import sparse

from ordpat._typing import Array, SparseRows
from ordpat.core.jit import aligned_zeros, compiled, compiled_sums
from ordpat.core.moments.kernels import LagWeights
from ordpat.core.scores.table import Scores

_FEW_COLUMNS = 16
_LANES = 8  # stretches of time filtered side by side, one in each slot of a vector register
_LANE_LENGTH = 256
_FILTER_LAGS = 768  # where the FFT overtakes the direct filter
_PAIR_LAGS_PER_COLUMN = 40  # where it overtakes the pairs
_PAIR_BLOCK = 1 << 21  # patterns indexed by state at a time


def long_run_covariance(scores: Scores, lags: LagWeights, center: bool) -> Array:
    """Omega for each series, shaped (series, width, width)."""
    states, rows, width = scores.states, scores.table.rows, scores.table.width
    nobs, means = np.maximum(states.nobs, 1), scores.means * center
    out = np.zeros((len(nobs), width, width))
    has_few_columns = width <= _FEW_COLUMNS
    has_many_lags = lags.nlags > (
        _FILTER_LAGS if has_few_columns else _PAIR_LAGS_PER_COLUMN * width
    )
    chosen = np.flatnonzero(~has_many_lags)
    series = chosen, states.codes, states.offsets, lags.weights, lags.offsets, rows, means
    if len(chosen) and has_few_columns:
        steps = _LANE_LENGTH + int(lags.nlags[chosen].max()) + 8
        _sum_by_filter(*series, aligned_zeros(width + 1, steps * _LANES), out)
    elif len(chosen):
        _sum_by_pairs(*series, out)
    for i in np.flatnonzero(has_many_lags):
        own = states.codes[states.offsets[i] : states.offsets[i + 1]]
        weights = lags.weights[lags.offsets[i] : lags.offsets[i + 1]]
        _sum_by_fft(own, weights, rows, means[i], out[i])
    out /= nobs[:, None, None]
    return out + out.transpose(0, 2, 1)


@compiled_sums
def _sum_by_filter(
    chosen: Array,
    states: Array,
    offsets: Array,
    weights: Array,
    weight_offsets: Array,
    rows: SparseRows,
    means: Array,
    scratch: Array,
    out: Array,
) -> None:
    """Lanes are interleaved, so a lag is a shift by whole vectors and every load is aligned."""
    indptr, indices, data = rows
    skipped, width = len(indptr) - 2, means.shape[1]
    table = np.zeros((width, skipped + 1))
    block = np.zeros(scratch.shape[1], np.uint16)
    kernel = np.zeros(_FILTER_LAGS + 8)
    smooth = scratch[width]
    for series in chosen:
        own = states[offsets[series] : offsets[series + 1]]
        given = weights[weight_offsets[series] : weight_offsets[series + 1]]
        nlags = (len(given) + 7) // 8 * 8
        for lag in range(nlags):
            kernel[lag] = given[lag] if lag < len(given) else 0.0
        for state in range(skipped):
            for c in range(width):
                table[c, state] = -means[series, c]
            for entry in range(indptr[state], indptr[state + 1]):
                table[indices[entry], state] += data[entry]

        for first in range(0, len(own), _LANES * _LANE_LENGTH):
            length = min(_LANE_LENGTH, (len(own) - first + _LANES - 1) // _LANES)
            count = length * _LANES
            for lane in range(_LANES):
                stretch = own[first + lane * length :]
                for t in range(length + nlags):
                    block[t * _LANES + lane] = stretch[t] if t < len(stretch) else skipped
            for c in range(width):
                for t in range(count + nlags * _LANES):
                    scratch[c, t] = table[c, block[t]]
            for c in range(width):
                for t in range(count):
                    smooth[t] = 0
                for lag in range(0, nlags, 8):  # eight lags a pass spare seven loads and stores
                    z, k = scratch[c, lag * _LANES :], kernel[lag:]
                    for t in range(count):
                        total = smooth[t]
                        for j in range(8):
                            total += k[j] * z[t + j * _LANES]
                        smooth[t] = total
                for other in range(width):
                    total = 0.0
                    for t in range(count):
                        total += scratch[other, t] * smooth[t]
                    out[series, other, c] += total


@compiled
def _sum_by_pairs(
    chosen: Array,
    states: Array,
    offsets: Array,
    weights: Array,
    weight_offsets: Array,
    rows: SparseRows,
    means: Array,
    out: Array,
) -> None:
    indptr, indices, data = rows
    skipped, width = len(indptr) - 2, means.shape[1]
    ahead = np.zeros(skipped + 1)  # kernel weight on each state, seen from the current state
    smooth, all_smooth = np.zeros(width), np.zeros(width)
    for series in chosen:
        own = states[offsets[series] : offsets[series + 1]]
        kernel = weights[weight_offsets[series] : weight_offsets[series + 1]]
        mean, omega = means[series], out[series]
        present = _present_states(own, skipped)
        for first in range(0, len(own), _PAIR_BLOCK):
            positions, ends = _positions_by_state(own[first : first + _PAIR_BLOCK], skipped + 1)
            for state in present:
                for t in positions[ends[state] : ends[state + 1]]:
                    following = own[first + t : first + t + len(kernel)]
                    for lag in range(len(following)):
                        ahead[following[lag]] += kernel[lag]
                total = 0.0
                for other in present:
                    weight = ahead[other]
                    if weight != 0:
                        ahead[other] = 0
                        total += weight
                        for entry in range(indptr[other], indptr[other + 1]):
                            smooth[indices[entry]] += weight * data[entry]
                for c in range(width):
                    smooth[c] -= total * mean[c]
                for entry in range(indptr[state], indptr[state + 1]):
                    row, value = omega[indices[entry]], data[entry]
                    for c in range(width):
                        row[c] += value * smooth[c]
                for c in range(width):
                    all_smooth[c] += smooth[c]
                    smooth[c] = 0
        for c in range(width):
            for other in range(width):
                omega[c, other] -= mean[c] * all_smooth[other]
        for c in range(width):
            all_smooth[c] = 0


@compiled
def _present_states(states: Array, skipped: int) -> Array:
    present = np.zeros(skipped + 1, np.int64)
    for state in states:
        present[state] = 1
    count = 0
    for state in range(skipped):
        if present[state]:
            present[count] = state
            count += 1
    return present[:count]


@compiled
def _positions_by_state(states: Array, nstates: int) -> tuple[Array, Array]:
    """A counting sort: state s stands at ``positions[ends[s]:ends[s + 1]]``."""
    ends = np.zeros(nstates + 2, np.int64)
    for state in states:
        ends[state + 2] += 1
    for state in range(nstates):
        ends[state + 2] += ends[state + 1]
    positions = np.empty(len(states), np.uint32)
    for t in range(len(states)):
        positions[ends[states[t] + 1]] = t
        ends[states[t] + 1] += 1
    return positions, ends


def _sum_by_fft(states: Array, kernel: Array, rows: SparseRows, mean: Array, out: Array) -> None:
    from scipy import fft

    indptr, indices, data = rows
    nstates = len(indptr) - 1
    table = sparse.csr_array((data, indices, indptr), shape=(nstates, len(mean))).T.tocsr()
    step = min(len(states), max(4 * len(kernel), 1 << 15))
    size = fft.next_fast_len(step + len(kernel), real=True)
    response = fft.rfft(kernel, size).conj()
    for c in range(len(mean)):
        value = np.full(nstates, -mean[c])
        entries = slice(table.indptr[c], table.indptr[c + 1])
        value[table.indices[entries]] += table.data[entries]
        value[-1] = 0
        by_state = np.zeros(nstates)
        for first in range(0, len(states), step):
            column = value[states[first : first + step + len(kernel)]]
            if column.any():
                block = states[first : first + step]
                smooth = fft.irfft(fft.rfft(column, size) * response, size)
                by_state += np.bincount(block, smooth[: len(block)], nstates)
        out[:, c] = table @ by_state - mean * by_state[:-1].sum()
