"""Telling a cycle from a rhythm: a cycle's waves keep their phase between stretches of time."""

import numpy as np
from numpy import fft

from ordpat._typing import Array
from ordpat.core.scores.pieces import first_pieces, pooled
from ordpat.core.tolerances import SMALLEST

STRETCHES = 8

# The evidence that a locked cycle must exceed. A narrow rhythm gives some to one harmonic, and more
# in a short piece. Chance gives some to all, which averages out over pieces.
_RHYTHM_EVIDENCE, _RHYTHM_MEMORY = 4.5, 1100.0
_LEAST_EVIDENCE, _CHANCE_EVIDENCE, _CHANCE_A_HARMONIC = 1.0, 5.0, 0.25
_ENOUGH_TO_TELL = 1000  # steps. With fewer, a rhythm gets less of the benefit of the doubt
_ROUNDING = 1e-6  # of the variance: a harmonic with less is none

# A wave of many samples takes all its values once its phase wanders a little, so its shape counts.
# The allowance, in radians of the whole period, covers an hour's clock change in a daily cycle.
_LONGEST_COARSE_PERIOD, _WANDER, _WANDER_OVER_NOISE = 12, 0.2, 8.0

# Mains hum need not repeat after a whole number of samples, and is lopsided if it has harmonics.
_SLOWEST_LINE = 21  # samples: 50 Hz at 1024 Hz
_FASTEST_LINE = 0.49  # cycles a sample: what alternates is its own reversal
_FAINTEST_LINE = 0.05  # of the variance
_STEADY = 0.94  # the share of a wave's power that the stretches have in common
_TUNINGS = 128
_LEAST_GAIN = 0.1


def locked_profiles(cycles: Array, series: Array, delay: int) -> tuple[Array, Array]:
    """For each series, whether its harmonics agree between stretches; and the strongest one.

    The steps are shaped (piece, cycle, phase), and the stretches share out the cycles that are not
    missing. A harmonic's evidence is minus the log p-value of the F test that its mean over the
    stretches is zero. In noise of any smooth spectrum, it is a standard exponential variable.
    """
    stretches, period, firsts = (
        min(cycles.shape[1], STRETCHES),
        cycles.shape[2],
        first_pieces(series),
    )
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
    gains = _step_gain(np.arange(1, power.shape[1] + 1) / period, delay)
    return is_locked, (power / gains).argmax(axis=1) + 1


def _wanders(waves: Array, firsts: Array, harmonics: Array) -> Array:
    """Whether a harmonic's phase varies between stretches, and by more than noise explains.

    Noise makes the logarithm of its amplitude vary as much.
    """
    logs = np.log(waves * waves.mean(axis=1, keepdims=True).conj() + SMALLEST)
    of_phase, of_size = (np.add.reduceat(x.var(axis=1), firsts) for x in (logs.imag, logs.real))
    allowed = np.diff(firsts, append=len(waves)) * (_WANDER * harmonics) ** 2
    return of_phase > np.maximum(allowed, _WANDER_OVER_NOISE * of_size)


def steady_lines(steps: Array, power: Array, series: Array, delay: int) -> Array:
    """For each piece, the period of its series' strongest fast wave if that keeps its phase, or 0.

    ``power`` is the steps' periodogram, padded at least twofold.
    """
    length, frequencies = steps.shape[1], fft.rfftfreq(2 * power.shape[1] - 2)
    gains = np.where(frequencies > 1 / _SLOWEST_LINE, _step_gain(frequencies, delay), np.inf)
    power, periods = pooled(power, series), np.zeros(len(series))
    peaks = (power / gains).argmax(axis=1)
    shares = power[np.arange(len(peaks)), peaks] / (length * power.mean(axis=1) / 2)
    has_line = (shares > _FAINTEST_LINE) & (peaks > 0) & (frequencies[peaks] < _FASTEST_LINE)
    if not has_line.any():
        return periods
    size, frequency = length // STRETCHES, frequencies[peaks[has_line], None]
    stretches = steps[has_line, : size * STRETCHES].reshape(-1, STRETCHES, size)
    turn = -2j * np.pi * frequency
    waves = (stretches @ np.exp(turn * np.arange(size))[:, :, None])[:, :, 0]
    waves *= np.exp(turn * size * np.arange(STRETCHES))
    # The frequency may lie between those of the periodogram, and shift a little between pieces.
    tuned = np.abs(fft.fft(waves, _TUNINGS)) ** 2
    whole, own = STRETCHES * (np.abs(waves) ** 2).sum(axis=1), series[has_line]
    is_steady = pooled(tuned.max(axis=1), own) > _STEADY * pooled(whole, own)
    offsets = fft.fftfreq(_TUNINGS, size)[pooled(tuned, own).argmax(axis=1)]
    periods[has_line] = is_steady / (frequency[:, 0] + offsets)
    return periods


def _step_gain(frequencies: Array, delay: int) -> Array:
    """By how much taking steps multiplies the power of a wave; raised where it would be zero."""
    return 4 * np.sin(np.pi * frequencies * delay) ** 2 + _LEAST_GAIN
