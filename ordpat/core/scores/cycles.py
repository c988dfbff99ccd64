"""Cycles that are locked to the samples: seasons, the days of the week, mains hum.

Such a cycle makes steps alike that lie a whole number of periods apart, however many. So a few
long lags screen for every period that divides one of them. A suspect's likeliest period is then
told from a rhythm whose phase wanders: its harmonics must agree between stretches of time.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy import fft

from ordpat._typing import Array
from ordpat.core.batch import Chunk
from ordpat.core.scores.pieces import Pieces
from ordpat.core.tolerances import SMALLEST

# The lags of the screen, for pieces from each length on.
_LAGS = {
    1825: (120, 168, 187, 240, 288, 300, 336, 364, 365, 437),
    800: (120, 168, 187, 240, 288, 300, 336, 364),
    200: (36, 44, 48, 50, 52, 56, 60, 72, 84, 96, 100),
    40: (10, 12, 14, 18, 20, 24),
}
_SHORTEST_PERIOD = 3  # what alternates is its own reversal
_FEWEST_CYCLES, _STRETCHES = 5, 8

_SCREEN_ERRORS = 3.7  # the correlation that makes a suspect, in standard errors
_ALWAYS_SUSPECT = 0.4  # the same outright, as a strong cycle makes its own standard error large
# A cycle with the share s of the variance shifts the patterns by about s^1.5, against noise of
# order n^-0.5. So the least share that matters is this, over the cube root of n.
_MATTERS = 0.6
# To favour short periods, a share is lowered by its errors and by a power of its period.
_CHOICE_ERRORS, _PARSIMONY = 3.0, 0.05

# The evidence that a locked cycle must exceed. A narrow rhythm gives some to one harmonic, and more
# in a short piece. Chance gives some to all, which averages out over pieces.
_RHYTHM_EVIDENCE, _RHYTHM_MEMORY = 4.5, 1100.0
_LEAST_EVIDENCE, _CHANCE_EVIDENCE, _CHANCE_A_HARMONIC = 1.0, 5.0, 0.25
_ENOUGH_TO_TELL = 1000  # steps. With fewer, a rhythm gets less of the benefit of the doubt
_TINY = np.finfo(np.float32).tiny
_ROUNDING = 1e-6  # of the variance: a harmonic with less is none
_DOMINANT = 0.8  # of a cycle's variance, in one harmonic

# A wave of many samples takes all its values once its phase wanders a little, so its shape counts.
# The allowance, in radians of the whole period, covers an hour's clock change in a daily cycle.
_LONGEST_COARSE_PERIOD, _WANDER, _WANDER_OVER_NOISE = 12, 0.2, 8.0


class Cycle(NamedTuple):
    """A period that some series of a chunk have."""

    period: int  # in samples
    series: Array
    harmonics: Array  # for each the one that dominates, or 0
    starts: Array  # along time, of a stretch without gaps that holds the cycle


def find_cycles(chunk: Chunk, delay: int) -> Iterator[Cycle]:
    """The cycles in the series' steps over ``delay`` samples; at most one in each."""
    pieces, sizes = Pieces.of(chunk, delay), (chunk.stops - chunk.starts) * chunk.values.shape[1]
    for shortest, lags in _LAGS.items():
        fits = pieces.lengths >= shortest
        if fits.all():
            yield from _search(pieces, lags, sizes) if len(fits) else ()
            return
        if fits.any():
            yield from _search(pieces.where(fits), lags, sizes)
            pieces = pieces.where(~fits)


def _search(pieces: Pieces, lags: tuple[int, ...], sizes: Array) -> Iterator[Cycle]:
    is_suspect = _screen(pieces, lags)
    for length in np.unique(pieces.lengths[is_suspect]).tolist() if is_suspect.any() else ():
        alike = pieces.where(is_suspect & (pieces.lengths == length))
        steps = alike.steps()
        periods = _likeliest_periods(steps, alike.series, sizes)
        for period in np.unique(periods[periods > 0]).tolist():
            chosen = np.flatnonzero(periods == period)
            cycles = steps[chosen, : length // period * period].reshape(len(chosen), -1, period)
            has_enough = cycles.any(axis=2).sum(axis=1) >= min(cycles.shape[1], _STRETCHES)
            if has_enough.any():
                series, starts = (x[chosen[has_enough]] for x in (alike.series, alike.starts))
                is_locked, harmonics = _test_locking(cycles[has_enough], series)
                firsts = _firsts(series)[is_locked]
                yield Cycle(period, series[firsts], harmonics[is_locked], starts[firsts])


def _firsts(series: Array) -> Array:
    """The first piece of each series."""
    return np.flatnonzero(np.concatenate([[True], series[1:] != series[:-1]]))


def _pooled(values: Array, series: Array) -> Array:
    """For each piece, the sum over those of its series."""
    firsts = _firsts(series)
    if len(firsts) == len(series):
        return values
    return np.repeat(np.add.reduceat(values, firsts), np.diff(firsts, append=len(series)), axis=0)


def _divisors(lags: tuple[int, ...]) -> list[int]:
    return sorted({p for lag in lags for p in range(_SHORTEST_PERIOD, lag + 1) if lag % p == 0})


@cache
def _screening_plan(lags: tuple[int, ...]) -> tuple[Array, ...]:
    """0 and the lags; and for each period a row that marks its multiples, their number and sum."""
    rows = {tuple(lag % period == 0 for lag in lags) for period in _divisors(lags)}
    marks, column = np.array(sorted(rows), np.float32), np.array(lags, np.float32)[:, None]
    return np.array([0, *lags]), marks, marks.sum(axis=1, keepdims=True), marks @ column


def _screen(pieces: Pieces, lags: tuple[int, ...]) -> Array:
    """For each piece, whether its series' steps correlate at the multiples of some period."""
    all_lags, marks, counts, sums = _screening_plan(lags)
    products, lengths = pieces.products(all_lags), pieces.lengths.astype(np.float32)
    sizes = lengths
    if (pieces.series[1:] == pieces.series[:-1]).any():
        products, sizes = _pooled(products, pieces.series), _pooled(lengths, pieces.series)
    overlaps, totals = counts - sums / lengths, marks @ products.T[1:] / (products[:, 0] + _TINY)
    errors = (totals / np.sqrt(overlaps)).max(axis=0) * np.sqrt(sizes)
    is_suspect = errors > _SCREEN_ERRORS
    if is_suspect.any():
        # Smooth or swinging steps have noisier correlations: Bartlett's formula, as for an AR(1).
        own = pieces.where(is_suspect)
        near = _pooled(own.products(np.arange(3)), own.series)
        memory = ((near[:, 1:] / near[:, :1]) ** 2).max(axis=1)
        is_clear = errors[is_suspect] ** 2 * (1 - memory) > _SCREEN_ERRORS**2 * (1 + memory)
        is_strong = (totals > _ALWAYS_SUSPECT * overlaps)[:, is_suspect].any(axis=0)
        is_suspect[is_suspect.copy()] = is_clear | is_strong
    return is_suspect


@lru_cache(maxsize=16)
def _multiples(length: int) -> tuple[Array, Array, Array]:
    """The periods that fit; a column for each that marks its multiples; and its pairs of steps."""
    periods = np.array(_divisors(sum(_LAGS.values(), ())))
    periods, lags = periods[_FEWEST_CYCLES * periods <= length], np.arange(1, length)
    marks = (lags[:, None] % periods == 0).astype(np.float32)
    return periods, marks, (length - lags) @ marks


def _likeliest_periods(steps: Array, series: Array, sizes: Array) -> Array:
    """For each piece, the period whose phase explains most of its series, or 0 if too little."""
    length = steps.shape[1]
    periods, marks, pairs = _multiples(length)
    padded = 1 << (2 * length - 1).bit_length()
    products = fft.irfft(np.abs(fft.rfft(steps, padded)) ** 2, padded)[:, :length]
    variance = _pooled(products[:, :1], series) / length
    shares = _pooled(products[:, 1:] @ marks, series) / (variance * pairs)
    errors = 1 / np.sqrt(_pooled(np.ones((len(series), 1)), series) * pairs)
    best = ((shares - _CHOICE_ERRORS * errors) / periods**_PARSIMONY).argmax(axis=1)
    matters = shares[np.arange(len(best)), best] > _MATTERS / np.cbrt(sizes[series])
    return periods[best] * matters


def _test_locking(cycles: Array, series: Array) -> tuple[Array, Array]:
    """For each series, whether its harmonics agree between stretches; and the dominant one.

    The steps are shaped (piece, cycle, phase), and the stretches share out the cycles that are not
    missing. A harmonic's evidence is minus the log p-value of the F test that its mean over the
    stretches is zero. In noise of any smooth spectrum, it is a standard exponential variable.
    """
    stretches, period, firsts = min(cycles.shape[1], _STRETCHES), cycles.shape[2], _firsts(series)
    seen, npieces = cycles.any(axis=2).cumsum(axis=1), np.diff(firsts, append=len(series))
    length = period * np.add.reduceat(seen[:, -1], firsts) / npieces
    members = ((seen - 1) * stretches // seen[:, -1:])[:, None] == np.arange(stretches)[:, None]
    sizes = np.diff(-(-np.arange(stretches + 1) * seen[:, -1:] // stretches))
    waves = fft.rfft(members.astype(np.float32) @ cycles / sizes[:, :, None])[:, :, 1:]
    shared, whole = np.abs(waves.mean(axis=1)) ** 2, (np.abs(waves) ** 2).mean(axis=1)
    whole += _ROUNDING * whole.max(axis=1, keepdims=True) + SMALLEST
    evidence = np.add.reduceat(-(stretches - 1) * np.log1p(-shared / whole), firsts)
    if period % 2 == 0:  # that harmonic has no sine, and so half the degrees of freedom
        evidence[:, -1] /= 2

    error = 1 / np.sqrt(npieces)
    excess = np.maximum(evidence / npieces[:, None] - 1 - error[:, None], 0)
    benefit = np.sqrt(np.minimum(npieces * length / _ENOUGH_TO_TELL, 1))
    of_a_rhythm = benefit * (_RHYTHM_EVIDENCE + _RHYTHM_MEMORY / length)
    of_chance = _LEAST_EVIDENCE + error * (_CHANCE_EVIDENCE + _CHANCE_A_HARMONIC * waves.shape[2])
    is_locked = excess.sum(axis=1) > np.minimum(excess.max(axis=1), of_a_rhythm) + of_chance
    power = np.add.reduceat(shared, firsts)
    strongest = power.argmax(axis=1) + 1
    if period > _LONGEST_COARSE_PERIOD:
        own = waves[np.arange(len(waves)), :, np.repeat(strongest, npieces) - 1]
        is_locked &= ~_wanders(own, firsts, strongest)
    return is_locked, strongest * (power.max(axis=1) > _DOMINANT * power.sum(axis=1))


def _wanders(waves: Array, firsts: Array, harmonics: Array) -> Array:
    """Whether a harmonic's phase varies between stretches, and by more than noise explains.

    Noise makes the logarithm of its amplitude vary as much.
    """
    logs = np.log(waves * waves.mean(axis=1, keepdims=True).conj() + SMALLEST)
    of_phase, of_size = (np.add.reduceat(x.var(axis=1), firsts) for x in (logs.imag, logs.real))
    allowed = np.diff(firsts, append=len(waves)) * (_WANDER * harmonics) ** 2
    return of_phase > np.maximum(allowed, _WANDER_OVER_NOISE * of_size)
