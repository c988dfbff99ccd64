"""Tests that are exact when the cosine coefficients z_0, ..., z_v are i.i.d. centred normal.

Then the law of the stacked coefficients is unchanged by a rotation, so given their Gram matrix,
z_0 is the combination of them along a uniformly random unit vector. No covariance is plugged in.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ordpat._typing import Array
from ordpat.core.inference import chi2
from ordpat.core.scores.contrasts import ContrastSpace

_RANK_TOLERANCE = 1e-5  # of singular values; stored coefficients have single precision


def stack_free(space: ContrastSpace, first: Array, cosines: Array, balanced: Array) -> Array:
    """z_0 above z_1..z_v, less the directions that cannot vary in the ``balanced`` series."""
    stacked = np.concatenate([first[:, None], cosines], axis=1, dtype=np.float64)
    frozen = space.frozen_directions
    if frozen.size:
        stacked -= (stacked @ frozen * balanced[:, None, None]) @ frozen.T
    return stacked


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The principal components of stacked coefficients, for each series."""

    sizes: Array  # eigenvalues of the Gram matrix, largest first; zero beyond the rank
    leverage: Array  # the share of each component that falls on z_0
    terms: Array

    @classmethod
    def of(cls, stacked: Array, terms: Array) -> "Spectrum":
        vectors, values, _ = np.linalg.svd(stacked, full_matrices=False)
        present = values > np.maximum(_RANK_TOLERANCE * values[:, :1], 1e-9)
        return cls(values**2 * present, vectors[:, 0] ** 2 * present, terms)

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
        return self.distance_tail((self.sizes * self.leverage).sum(axis=1, keepdims=True))[:, 0]

    def wald(self) -> tuple[Array, Array, Array, Array]:
        """Hotelling's T^2 as an F statistic, its p-value and both degrees of freedom."""
        df_num, df_denom = self.rank, self.terms + 1 - self.rank
        leverage = np.minimum(self.leverage.sum(axis=1), 1)
        leverage[(df_num == 0) | (df_denom < 1)] = np.nan
        with np.errstate(divide="ignore"):
            statistic = leverage / (1 - leverage) * df_denom / df_num
        return statistic, special.fdtrc(df_num, df_denom, statistic), df_num, df_denom

    def pvalue(self) -> Array:
        """The Cauchy combination of the two tests; the distance test alone where v is small."""
        distance = self.distance_pvalue()
        wald = self.wald()[1]
        usable = (self.rank > 0) & (2 * self.rank <= self.terms)
        return np.where(usable, _cauchy_combination(distance, wald), distance)


def _cauchy_combination(a: Array, b: Array) -> Array:
    # Counts are discrete, so a p-value can be exactly 1; uncapped, it would veto the other.
    a, b = (np.clip(p, 1e-300, 1 - 1e-3) for p in (a, b))
    return np.arctan2(2, 1 / np.tan(np.pi * a) + 1 / np.tan(np.pi * b)) / np.pi
