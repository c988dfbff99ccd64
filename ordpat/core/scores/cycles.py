"""Cycles that are locked to the samples: seasons, the days of the week, mains hum.

Such a cycle makes steps alike that lie a whole number of periods apart, however many. So a few
long lags screen for every period that divides one of them, and for a strong wave of any period.
Only the suspects are examined.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy import fft

from ordpat._typing import Array
from ordpat.core.batch import Chunk
from ordpat.core.scores.locking import STRETCHES, locked_profiles, steady_lines
from ordpat.core.scores.pieces import Pieces, first_pieces, pooled

# The lags of the screen, for pieces from each length on.
_LAGS = {
    1825: (120, 168, 187, 240, 288, 300, 336, 364, 365, 437),
    800: (120, 168, 187, 240, 288, 300, 336, 364),
    200: (36, 44, 48, 50, 52, 56, 60, 72, 84, 96, 100),
    40: (10, 12, 14, 18, 20, 24),
}
_SHORTEST_PERIOD = 3  # what alternates is its own reversal
_FEWEST_CYCLES = 5

_SCREEN_ERRORS = 3.7  # the correlation that makes a suspect, in standard errors
_ALWAYS_SUSPECT = 0.4  # the same outright, as a strong cycle makes its own standard error large
# To favour short periods, a share is lowered by its errors and by a power of its period.
_CHOICE_ERRORS, _PARSIMONY = 3.0, 0.05

_TINY = np.finfo(np.float32).tiny


class Cycles(NamedTuple):
    """Those of some series of a chunk."""

    series: Array
    periods: Array  # in samples
    harmonics: Array  # the strongest of each
    starts: Array  # along time, of a stretch without gaps that holds the cycle


def find_cycles(chunk: Chunk, delay: int) -> Iterator[Cycles]:
    """The cycles in the series' steps over ``delay`` samples; at most one in each."""
    pieces = Pieces.of(chunk, delay)
    for shortest, lags in _LAGS.items():
        fits = pieces.lengths >= shortest
        if fits.all():
            yield from _search(pieces, lags) if len(fits) else ()
            return
        if fits.any():
            yield from _search(pieces.where(fits), lags)
            pieces = pieces.where(~fits)


def _search(pieces: Pieces, lags: tuple[int, ...]) -> Iterator[Cycles]:
    is_suspect = _screen(pieces, lags)
    for length in np.unique(pieces.lengths[is_suspect]).tolist() if is_suspect.any() else ():
        yield _examine(pieces.where(is_suspect & (pieces.lengths == length)))


def _examine(pieces: Pieces) -> Cycles:
    """Equally long pieces, for a profile of whole samples or else for a line of any frequency."""
    steps, series, length = pieces.steps(), pieces.series, int(pieces.lengths[0])
    power = np.abs(fft.rfft(steps, 1 << (2 * length - 1).bit_length())) ** 2
    likeliest = _likeliest_periods(fft.irfft(power)[:, :length], series)
    periods, harmonics = np.zeros(series[-1] + 1), np.ones(series[-1] + 1)
    for period in np.unique(likeliest[likeliest > 0]).tolist():
        chosen = np.flatnonzero(likeliest == period)
        cycles = steps[chosen, : length // period * period].reshape(len(chosen), -1, period)
        has_enough = cycles.any(axis=2).sum(axis=1) >= min(cycles.shape[1], STRETCHES)
        if len(own := series[chosen[has_enough]]):
            is_locked, strongest = locked_profiles(cycles[has_enough], own, pieces.delay)
            locked = own[first_pieces(own)][is_locked]
            periods[locked], harmonics[locked] = period, strongest[is_locked]
    if (rest := periods[series] == 0).any():
        periods[series[rest]] = steady_lines(steps[rest], power[rest], series[rest], pieces.delay)
    found = np.flatnonzero(periods)
    return Cycles(
        found, periods[found], harmonics[found], pieces.starts[series.searchsorted(found)]
    )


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
        products, sizes = pooled(products, pieces.series), pooled(lengths, pieces.series)
    overlaps = counts - sums / lengths
    totals = np.abs(marks @ products.T[1:]) / (products[:, 0] + _TINY)
    errors = (totals / np.sqrt(overlaps)).max(axis=0) * np.sqrt(sizes)
    is_suspect = errors > _SCREEN_ERRORS
    if is_suspect.any():
        # Smooth or swinging steps have noisier correlations: Bartlett's formula, as for an AR(1).
        own = pieces.where(is_suspect)
        near = pooled(own.products(np.arange(3)), own.series)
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


def _likeliest_periods(products: Array, series: Array) -> Array:
    """For each piece, the period whose phase explains most of its series, or 0 if too little.

    The products of its steps are given for every lag.
    """
    length = products.shape[1]
    periods, marks, pairs = _multiples(length)
    variance = pooled(products[:, :1], series) / length
    shares = pooled(products[:, 1:] @ marks, series) / (variance * pairs)
    errors = 1 / np.sqrt(pooled(np.ones((len(series), 1)), series) * pairs)
    merits = (shares - _CHOICE_ERRORS * errors) / periods**_PARSIMONY
    return periods[merits.argmax(axis=1)] * (merits.max(axis=1) > 0)
