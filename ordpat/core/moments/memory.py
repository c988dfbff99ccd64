"""How many cosine terms stand for the noise of a lead, when the channels hold rhythms.

Two independent rhythms keep their difference in phase for a while, so the score of their lead
wanders slowly, and its faster cosine terms are quieter than its mean. For independent channels the
score's autocovariance is about the product of those of their signs, which predicts by how much.

The two factors come from different halves of the data. From the same samples, channels that are
merely correlated would share their sampling errors, and those would pass for memory.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft, special

from ordpat._typing import Array
from ordpat.core.moments.cosine import FEWEST_TERMS, cosine_terms
from ordpat.core.tolerances import ROUNDING

_TERMS_A_MEMORY = 0.1  # at most this many terms for each stretch of tau scores
_SHIFT = 0.04  # by which quiet terms may shift a squared norm, in its standard deviations
_MOST_SHORTFALL = 0.9  # beyond it the prediction is mostly noise
_CLEAR = 3  # standard errors by which lags must show memory
_LONGEST_HALF = 1 << 14  # of a long series, this much of each half is read, or a 32nd of all
_USUAL_LAGS = 2048  # or a 64th of a long series, and at most half of what is read
_RHYTHM_SPREAD = 2.5  # a damped wave's errors are alike over this many times its sum of squares


def halves(times: Array) -> tuple[Array, Array]:
    """The times to take from each half: all or, in a long series, its middle."""
    length = min(len(times) // 2, max(_LONGEST_HALF, len(times) // 32))
    start = (len(times) // 2 - length) // 2
    return times[start : start + length], times[::-1][start : start + length]


@dataclass(frozen=True, eq=False)
class Autocovariances:
    """Of several series, shaped (series, half, lag)."""

    plain: Array
    felt: Array  # with each frequency weighted as a lead at this delay feels it
    nobs: int
    delay: int

    @classmethod
    def of(
        cls, early: Array, late: Array, nobs: int, delay: int, together: bool = False
    ) -> "Autocovariances":
        """From the early signs in the first of the `halves` and the late signs in the second, so
        that a reversal of time only exchanges them. ``together`` judges the reach of all as one.
        """
        signs = np.stack([early, late], axis=1, dtype=np.float32)
        length = signs.shape[-1]
        lags = min(length // 2, max(_USUAL_LAGS, nobs // 64))
        size = fft.next_fast_len(length + lags, real=True)
        signs -= signs.mean(axis=-1, keepdims=True)
        spectrum, copies = fft.rfft(signs, size), _copies(signs) if together else None
        power = spectrum.real**2 + spectrum.imag**2
        gain = np.abs(np.sin(2 * np.pi * delay * fft.rfftfreq(size)), dtype=np.float32)
        products = np.arange(length, length - lags, -1, dtype=np.float32)
        plain, felt = (fft.irfft(x, size)[..., :lags] / products for x in (power, power * gain))
        plain, felt = (_trimmed(x, products, copies) for x in (plain, felt))
        return cls(plain, felt, nobs, delay)

    def of_pairs(self, pairs: Array) -> "Memory":
        """By matrix products, for pairs that share few first channels."""
        firsts, rows = np.unique(pairs[:, 0], return_inverse=True)

        def sums(own: Array, weights: Array) -> Array:
            weighted = own[firsts, None, ::-1] * weights[:, None]
            found = weighted.reshape(-1, own[0].size) @ own.reshape(len(own), -1).T
            return found.reshape(len(firsts), len(weights), -1)[rows, :, pairs[:, 1]]

        ladder, weights = _ladder(self.nobs, self.plain.shape[-1], self.delay)
        plain, felt = sums(self.plain, weights[:2]), sums(self.felt, weights[1:])
        return Memory.of(plain, felt, ladder, self.nobs)

    def with_each_of(self, other: "Autocovariances") -> "Memory":
        """For each series and the one in the same place of ``other``."""
        ladder, weights = _ladder(self.nobs, self.plain.shape[-1], self.delay)
        plain = (self.plain * other.plain[:, ::-1]).sum(axis=1) @ weights[:2].T
        felt = (self.felt * other.felt[:, ::-1]).sum(axis=1) @ weights[1:].T
        return Memory.of(plain, felt, ladder, self.nobs)


@dataclass(frozen=True, eq=False)
class Memory:
    """What is predicted for some scores."""

    most_terms: Array  # by tau, the sum of a score's autocorrelations
    noise: Array  # (score, 1 + rung): the variance of z_0, then the mean of those of z_1..z_v
    ladder: Array  # the v of each rung, descending

    @classmethod
    def of(cls, plain: Array, felt: Array, ladder: Array, nobs: int) -> "Memory":
        variance, long_run = plain.astype(np.float64).T
        most = _TERMS_A_MEMORY * nobs * (variance + ROUNDING) / np.maximum(long_run, ROUNDING)
        return cls(np.clip(most, FEWEST_TERMS, ladder[0]).astype(np.int64), felt, ladder)

    @classmethod
    def of_vector(cls, parts: list["Memory"]) -> "Memory":
        """For the squared norm of all these scores."""
        noise = sum(part.noise.sum(axis=0, dtype=np.float64) for part in parts)
        most = min(part.most_terms.min() for part in parts)
        return cls(np.array([most]), np.array([noise]), parts[0].ladder)

    def terms(self, dimension: float = 1) -> tuple[Array, Array]:
        """The number of terms for each score, and a factor for them: 1, unless even the fewest
        are too quiet. A squared norm of high ``dimension`` varies little, and so tolerates less.
        """
        enough = (1 - _SHIFT * np.sqrt(2 / dimension)) * self.noise[:, 0].astype(np.float64)
        is_loud = self.noise[:, 1:] >= enough[:, None]
        is_settled = is_loud.any(axis=1) | (enough <= ROUNDING)
        terms = np.where(is_settled, self.ladder[is_loud.argmax(axis=1)], FEWEST_TERMS)
        fewest = np.maximum(self.noise[:, -1], (1 - _MOST_SHORTFALL) * enough)
        factor = np.divide(enough, fewest, out=np.ones(len(terms)), where=~is_settled)
        return np.minimum(terms, self.most_terms), np.sqrt(factor)


def _copies(signs: Array) -> float:
    """How many series, on average, share the sampling error of one's squared autocovariances."""
    rows = signs.reshape(len(signs), -1)
    rows = rows[rows.any(axis=1)]
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    return float(np.square(np.square(rows @ rows.T)).sum() / max(len(rows), 1))


def _trimmed(covariances: Array, products: Array, copies: float | None) -> Array:
    """Zero from two octaves of lags after the last that shows memory: the rest is only noise.

    If none reaches an octave, the halves' estimates in it are independent, with mean zero and a
    variance of the sum of the earlier squared autocovariances over the number of ``products``.
    Under a rhythm the errors of neighbouring lags are alike, and add up.
    Given their `_copies`, the series are judged together.
    """
    starts = 2 ** np.arange((len(products) - 1).bit_length())
    squares = covariances[:, 0] * covariances[:, 1]
    shared = np.add.reduceat(squares, starts, axis=1)
    earlier = squares[:, :1] + 2 * np.maximum(shared.cumsum(axis=1) - shared, 0)
    alike = 1 + _RHYTHM_SPREAD * (earlier / np.maximum(squares[:, :1], ROUNDING) - 1)
    variance = earlier**2 * np.clip(alike, 1, starts) * np.add.reduceat(products**-2, starts)
    if copies is not None:
        shared, variance = (x.sum(axis=0, keepdims=True) for x in (shared, copies * variance))
    reach = 8 * np.max(starts * (shared**2 > _CLEAR**2 * variance), axis=1, initial=1)
    return covariances * (np.arange(len(products)) < reach[:, None, None])


@lru_cache(maxsize=8)
def _ladder(nobs: int, lags: int, delay: int) -> tuple[Array, Array]:
    """Numbers of terms v, from the usual one down, and rows of weights on autocovariances.

    They give the variance of a score, of z_0, and for each v the mean of those of z_1..z_v. For
    z_j the weight at lag k is (1 - k/n) cos(w k) - sin(w k) / (n w), with w = pi j / n; its mean
    is taken as the integral over j from 1/2 to v + 1/2.
    """
    usual = int(cosine_terms(nobs, delay))
    rungs = 1 + int(np.ceil(2 * np.log2(usual / FEWEST_TERMS)))
    ladder = np.rint(np.geomspace(usual, FEWEST_TERMS, rungs)).astype(np.int64)
    share = np.arange(1, lags) / nobs
    angles = np.pi * share * (np.append(0, ladder)[:, None] + 0.5)
    integrals = (1 - share) * np.sin(angles) - share * special.sici(angles)[0]
    means = (integrals[1:] - integrals[0]) / (np.pi * share * ladder[:, None])
    weights = np.ones((2 + rungs, lags), np.float32)
    weights[:, 1:] = 2 * np.vstack([0 * share, 1 - share, means])
    return ladder, weights
