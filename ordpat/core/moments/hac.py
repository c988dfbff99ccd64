"""The kernel estimate of a long-run covariance, without ever forming the n by d! matrix.

Each time contributes a sparse row z_t of scores. The sum over pairs, sum k(l) z_t z_{t+l}', is
taken over l >= 0 and then symmetrised. Three ways to order that one sum suit different shapes:

    running sums    for the Parzen and Bartlett kernels         O(n width)
    pairs           of states, for scores without weights       O(n lags)
    FFT             filter each column                          O(n log(lags) width)
"""

import numpy as np

from ordpat._typing import Array, SparseRows
from ordpat.core.jit import compiled
from ordpat.core.moments.kernels import LagWeights
from ordpat.core.moments.runningsums import sum_by_running_sums
from ordpat.core.scores.table import Scores

_FEW_COLUMNS = 16  # up to here, running sums beat the pairs however few the lags
_FEW_LAGS, _PAIR_LAGS_PER_COLUMN = 600, 40  # where the FFT overtakes the pairs
_FFT_BLOCK = 1 << 15
_PAIR_BLOCK = 1 << 21  # patterns indexed by state at a time


def long_run_covariance(scores: Scores, lags: LagWeights, center: bool) -> Array:
    """Omega for each series, shaped (series, width, width)."""
    states, rows, width = scores.states, scores.table.rows, scores.table.width
    nobs, means = np.maximum(states.nobs, 1), scores.means * center
    out = np.zeros((len(nobs), width, width))
    may_pair = scores.weights is None
    is_narrow = width <= np.maximum(lags.nlags, _FEW_COLUMNS)
    is_running = bool(lags.kernel.pieces) & (is_narrow | (not may_pair))
    has_few_lags = lags.nlags <= max(_FEW_LAGS, _PAIR_LAGS_PER_COLUMN * width)
    is_paired = ~is_running & has_few_lags & may_pair
    if len(chosen := np.flatnonzero(is_running)):
        sum_by_running_sums(scores, chosen, lags.kernel, lags.bandwidths, means, out)
    if len(chosen := np.flatnonzero(is_paired)):
        _sum_by_pairs(
            chosen, states.codes, states.offsets, lags.weights, lags.offsets, rows, means, out
        )
    for i in np.flatnonzero(~is_running & ~is_paired):
        _sum_by_fft(scores, i, lags.of(i), means[i], out[i])
    out /= nobs[:, None, None]
    return out + out.transpose(0, 2, 1)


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


def _sum_by_fft(
    scores: Scores, series: int | np.integer, kernel: Array, mean: Array, out: Array
) -> None:
    from scipy import fft

    states, table = scores.states.codes_of(series), scores.table.matrix.T
    weights, is_used = scores.weights_of(series), states != scores.states.skipped
    step = max(min(len(states), max(4 * len(kernel), _FFT_BLOCK)), 1)
    size = fft.next_fast_len(step + len(kernel), real=True)
    response = fft.rfft(kernel, size).conj()
    for c in np.flatnonzero(np.abs(table) @ scores.states.tally[series]):
        column = scores.mixed(series, np.arange(len(mean)) == c) - mean[c] * is_used
        for first in range(0, len(states), step):
            spectrum = fft.rfft(column[first : first + step + len(kernel)], size)
            block = column[first : first + step]
            block[:] = fft.irfft(spectrum * response, size)[: len(block)]
        by_state = np.bincount(
            states, column if weights is None else column * weights, table.shape[1]
        )
        out[:, c] = table @ by_state - mean * column.sum(where=is_used)
