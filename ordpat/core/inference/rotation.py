"""Tests that are exact when the cosine coefficients z_0, ..., z_v are i.i.d. centred normal.

Then the law of the stacked coefficients is unchanged by a rotation, so given their Gram matrix,
z_0 is the combination of them along a uniformly random unit vector. No covariance is plugged in.
These are the rotation tests of Langsrud (2005).
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ordpat._typing import Array
from ordpat.core.inference import chi2
from ordpat.core.inference.combination import cauchy_combination
from ordpat.core.moments.cosine import FEWEST_TERMS, smaller_gram
from ordpat.core.scores.contrasts import ContrastSpace
from ordpat.core.tolerances import NO_DIRECTION, SMALLEST

_RANK_TOLERANCE = 1e-5  # of singular values; stored coefficients have single precision
_TERMS_PER_CONTRAST = 2  # with fewer, Hotelling's test has too little power to be worth its share
# Two samples use fewer terms than one: on persistent series that brings the size closer to its
# level, and elsewhere it costs a point or two of power.
_SHARE_FOR_TWO = 2 / 3


def stack_free(space: ContrastSpace, first: Array, cosines: Array, balanced: Array) -> Array:
    """z_0 above z_1..z_v, less the directions that cannot vary in the ``balanced`` series."""
    stacked = np.concatenate([first[:, None], cosines], axis=1, dtype=np.float64)
    constrained = space.constrained_directions
    if constrained.size:
        stacked -= (stacked @ constrained * balanced[:, None, None]) @ constrained.T
    return stacked


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The principal components of stacked coefficients, for each series."""

    stacked: Array
    terms: Array
    gram: Array  # of the rows or of the columns, whichever are fewer
    sizes: Array  # its eigenvalues, largest first; zero beyond the rank

    @classmethod
    def of(cls, stacked: Array, terms: Array) -> "Spectrum":
        gram = smaller_gram(stacked)
        sizes = np.maximum(np.linalg.eigvalsh(gram)[:, ::-1], 0)
        return cls(stacked, terms, gram, sizes * is_present(np.sqrt(sizes)))

    def leverage(self) -> Array:
        """The share of all components together that falls on z_0."""
        axes = np.linalg.eigh(self.gram)[1][:, :, ::-1]
        if self.gram.shape[1] < self.stacked.shape[1]:
            along = np.einsum("sc,sck->sk", self.stacked[:, 0], axes)
            return (along * along / np.where(self.sizes > 0, self.sizes, np.inf)).sum(axis=1)
        return (axes[:, 0] ** 2 * (self.sizes > 0)).sum(axis=1)

    @property
    def rank(self) -> Array:
        return np.count_nonzero(self.sizes, axis=1)

    def distance_tail(self, squared_norms: Array) -> Array:
        """P(|z_0|^2 >= t) over rotations, for ``squared_norms`` shaped (series, points)."""
        sizes = np.concatenate([self.sizes, np.zeros((len(self.sizes), 1))], axis=1)
        df = np.concatenate([self.sizes > 0, (self.terms + 1 - self.rank)[:, None]], axis=1)
        weights = sizes[:, None] - squared_norms[:, :, None]
        df = np.broadcast_to(df[:, None], weights.shape)
        tail = chi2.evaluate(np.zeros(squared_norms.shape), weights, df)[0]
        return np.where(squared_norms > 0, tail, 1.0)

    def distance_pvalue(self) -> Array:
        observed = (self.stacked[:, 0] ** 2).sum(axis=1) * (self.rank > 0)
        return self.distance_tail(observed[:, None])[:, 0]

    def wald(self) -> tuple[Array, Array, Array, Array]:
        """Hotelling's (1931) T^2 as an F statistic, its p-value and both degrees of freedom."""
        df_num, df_denom = self.rank, self.terms + 1 - self.rank
        leverage = np.minimum(self.leverage(), 1)
        leverage[(df_num == 0) | (df_denom < 1)] = np.nan
        with np.errstate(divide="ignore"):
            statistic = leverage / (1 - leverage) * df_denom / df_num
        return statistic, special.fdtrc(df_num, df_denom, statistic), df_num, df_denom

    def pvalue(self) -> Array:
        """The Cauchy combination of the two tests; the distance test alone where v is small."""
        distance = self.distance_pvalue()
        usable = (self.rank > 0) & (_TERMS_PER_CONTRAST * self.rank <= self.terms)
        if not usable.any():
            return distance
        wald = self.wald()[1]
        return np.where(usable, cauchy_combination(np.stack([distance, wald], axis=1)), distance)


def t_tests(stacked: Array, terms: Array) -> tuple[Array, Array]:
    """Each score's z_0 against its own z_1..z_v: t and its p-value, or NaN if it never varies."""
    spread = np.sqrt((stacked[:, 1:] ** 2).sum(axis=1) / terms[:, None])
    varies = is_present(np.hypot(stacked[:, 0], spread).reshape(-1, 1)).reshape(spread.shape)
    t = np.where(varies, stacked[:, 0], np.nan) / np.maximum(spread, np.sqrt(SMALLEST))
    return t, 2 * special.stdtr(terms[:, None], -np.abs(t))


def difference(
    a: Array, b: Array, terms_a: Array, terms_b: Array, nobs_a: Array, nobs_b: Array
) -> tuple[Array, Array]:
    """Stacked coefficients, and their number, for the difference of two independent samples' means.

    Scaled by 1 / sqrt(n) and subtracted term by term, the two sets of cosine coefficients are again
    i.i.d. normal under the null, whatever the two covariances and lengths (Scheffe's device).
    """
    terms = np.rint(np.minimum(terms_a, terms_b) * _SHARE_FOR_TWO).astype(np.int64)
    terms = np.maximum(terms, FEWEST_TERMS)
    kept, share_a = terms.max() + 1, (nobs_b / (nobs_a + nobs_b))[:, None, None]
    stacked = a[:, :kept] * np.sqrt(share_a) - b[:, :kept] * np.sqrt(1 - share_a)
    stacked[np.arange(kept) > terms[:, None]] = 0
    return stacked, terms


def whitened(stacked: Array) -> Array:
    """Coefficients for which the distance test is Hotelling's."""
    vectors, values, _ = np.linalg.svd(stacked, full_matrices=False)
    return vectors * is_present(values)[:, None]


def is_present(singular_values: Array) -> Array:
    return singular_values > np.maximum(_RANK_TOLERANCE * singular_values[:, :1], NO_DIRECTION)
