"""Scores from the shocks that drive a series: the residuals of an autoregression.

The same coefficients give forward residuals e and backward ones b. In a reversible series the two
have one law whatever the coefficients, so estimating those has no first-order effect.
"""

import math

import numpy as np

from ordpat._typing import Array
from ordpat.core.jit import compiled_sums
from ordpat.core.scores.encoding import States
from ordpat.core.scores.samples import scaled_samples
from ordpat.core.scores.table import Scores
from ordpat.core.tolerances import ROUNDING

SHOCK_SCORES = ("shock_skew", "shock_tails", "shock_leverage")
_MOST_LAGS, _SAMPLES_PER_LAG = 32, 25
# In root mean squares. Beyond them a shock counts linearly for skew, and no more for leverage.
_SKEW_LIMIT, _LEVERAGE_LIMIT = 4.0, 2.0
_DECAY = 0.85  # of the weight on later shocks, each step
# Residuals with less of the variance than this are the rounding of a deterministic series.
_LEAST_VARIANCE = 1e-24


def shock_scores(steps: States) -> list[Scores]:
    """For the autoregression on lags of the delay. Each has its place at the first sample it uses.

    A series that needs no lags has e = b, and zeros for the first two scores.
    """
    samples = scaled_samples(steps.source)
    out = np.full((len(SHOCK_SCORES), len(samples)), np.nan)
    delay = min(steps.delay, len(samples))
    _fill(samples, steps.codes, steps.offsets, steps.skipped, delay, out)
    return [Scores.of_numbers(numbers, steps.offsets, steps.delay) for numbers in out]


@compiled_sums
def _fill(x: Array, states: Array, offsets: Array, skipped: int, delay: int, out: Array) -> None:
    for series in range(len(offsets) - 1):
        first, last = offsets[series], offsets[series + 1]
        own, ahead = x[first:last], np.zeros(last - first, np.uint8)  # unbroken steps from each t
        total, count = 0.0, 0
        for t in range(len(own) - 1, -1, -1):
            if states[first + t] != skipped:
                ahead[t] = min(ahead[t + delay], _MOST_LAGS) + 1
            if own[t] == own[t]:
                total, count = total + own[t], count + 1
        if not ahead.any():
            continue
        for t in range(len(own)):
            own[t] = own[t] - total / count if own[t] == own[t] else 0.0
        most = min(_MOST_LAGS, count // (_SAMPLES_PER_LAG * delay))
        nlags = _burg(own.copy(), own.copy(), ahead, delay, most)
        forward = own.copy()
        _burg(forward, own, ahead, delay, nlags)
        reach = max(nlags, 1) * delay
        e, b, is_used = forward[reach:], own[: len(own) - reach], ahead >= max(nlags, 1)
        _score(e, b, is_used, nlags > 0, delay, out[0, first:], out[1, first:], out[2, first:])


@compiled_sums
def _burg(forward: Array, backward: Array, ahead: Array, delay: int, most: int) -> int:
    """Take both copies of a series through ``most`` steps of Burg's lattice; give the best by BIC.

    Gaps leave fewer stretches for each further lag, and it stops where half are gone.
    """
    criterion, least, best, nsteps, variance = 0.0, 0.0, 0, 0.0, 1.0
    for nlags in range(1, most + 1):
        e, b = forward[nlags * delay :], backward
        cross = squares = count = 0.0
        for t in range(len(e)):
            is_used = 1.0 if ahead[t] >= nlags else 0.0
            cross, count = cross + is_used * e[t] * b[t], count + is_used
            squares += is_used * (e[t] * e[t] + b[t] * b[t])
        nsteps = max(nsteps, count)
        if 2 * count < nsteps or not squares > 0:
            break
        k = 2 * cross / squares
        variance *= 1 - k * k
        if variance < _LEAST_VARIANCE or 1 - k * k < ROUNDING:
            break
        for t in range(len(e)):
            e[t], b[t] = e[t] - k * b[t], b[t] - k * e[t]
        criterion += count * math.log(1 - k * k) + math.log(nsteps)
        if criterion < least:
            least, best = criterion, nlags
    return best


@compiled_sums
def _score(
    e: Array,
    b: Array,
    is_used: Array,
    has_lags: bool,
    delay: int,
    skew: Array,
    tails: Array,
    leverage: Array,
) -> None:
    """g(e) - g(b) on e - b, with g(y) = y min(|y|, 4), and |e| - |b| on e^2 - b^2, as residuals.

    Then each shock times the size of those that follow, less the same with time reversed.
    """
    times = np.flatnonzero(is_used)
    squares = 0.0
    for t in times:
        squares += e[t] * e[t] + b[t] * b[t]
    scale = math.sqrt(2 * len(times) / squares) if squares > 0 else 0.0
    skew_cross = skew_square = tails_cross = tails_square = mean = size = 0.0
    for t in times:
        x, y = e[t] * scale, b[t] * scale
        e[t], b[t] = x, y
        skew[t] = x * min(abs(x), _SKEW_LIMIT) - y * min(abs(y), _SKEW_LIMIT)
        tails[t] = abs(x) - abs(y)
        skew_cross, skew_square = skew_cross + skew[t] * (x - y), skew_square + (x - y) ** 2
        tails_cross += tails[t] * (x * x - y * y)
        tails_square += (x * x - y * y) ** 2
    has_skew, has_tails = has_lags and skew_square > 0, has_lags and tails_square > 0
    for t in times:
        x, y = e[t], b[t]
        skew[t] = skew[t] - skew_cross / skew_square * (x - y) if has_skew else 0.0
        tails[t] = tails[t] - tails_cross / tails_square * (x * x - y * y) if has_tails else 0.0
        e[t] = x = min(max(x, -_LEVERAGE_LIMIT), _LEVERAGE_LIMIT)
        b[t] = y = min(max(y, -_LEVERAGE_LIMIT), _LEVERAGE_LIMIT)
        mean, size = mean + (x + y) / 2 / len(times), size + (abs(x) + abs(y)) / 2 / len(times)
        leverage[t] = 0
    for shocks, sign in ((e, 1), (b, -1)):
        later = np.zeros(len(e) + 2 * delay)  # zero beyond a gap, and beyond the ends
        for t in times[::-sign]:
            following = later[t + delay + sign * delay]
            leverage[t] += sign * (shocks[t] - mean) * following
            later[t + delay] = abs(shocks[t]) - size + _DECAY * following
