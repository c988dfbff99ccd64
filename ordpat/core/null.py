"""The null law of the statistic. Released pickles name this module, so it must not move."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ordpat import _checks
from ordpat._typing import Array, Seed
from ordpat.core.inference import chi2


def null_offset(counts: Array, nobs: Array) -> Array:
    """1 - S, the upper end of the statistic's range."""
    return 1 - ((counts * counts).sum(axis=-1) - nobs) / (nobs * (nobs - 1.0))


@dataclass(frozen=True, eq=False)
class NullDistribution:
    """The law of ``offset - sum_j weights[j] * chi2_1``, in the manner of a frozen scipy law.

    For a batch there is one law for each test, and arguments broadcast against the batch's shape.
    """

    offset: Array
    weights: Array

    def _at(self, x: Any, which: int) -> float | Array:
        return chi2.evaluate(np.asarray(self.offset - chi2.real_array(x, "x")), self.weights)[which]

    def cdf(self, x: Any) -> float | Array:
        """P(statistic <= x). At the observed statistic, the p-value of ``method="hac"``."""
        return self._at(x, 0)

    def sf(self, x: Any) -> float | Array:
        """P(statistic > x)."""
        return self._at(x, 1)

    def pdf(self, x: Any) -> float | Array:
        """The density."""
        return self._at(x, 2)

    def ppf(self, q: Any) -> float | Array:
        """The inverse of `cdf`."""
        q = chi2.real_array(q, "q")
        if ((q < 0) | (q > 1)).any():
            raise ValueError("q must hold probabilities, between 0 and 1")
        return self.offset - chi2.upper_quantile(q, self.weights)

    def mean(self) -> float | Array:
        """The expected value."""
        return self.offset - self.weights.sum(axis=-1)

    def var(self) -> float | Array:
        """The variance."""
        return 2 * (self.weights**2).sum(axis=-1)

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        rng: Seed = None,
        *,
        random_state: Seed = None,
    ) -> float | Array:
        """Random draws, shaped ``size`` followed by the batch's shape.

        ``random_state`` is scipy's name for ``rng``.
        """
        if rng is not None and random_state is not None:
            raise TypeError("rng and random_state are the same thing: give one of them")
        generator = _checks.generator(random_state if rng is None else rng)
        sizes = () if size is None else np.atleast_1d(size)
        shape = (*(_checks.integer(k, "size", minimum=0) for k in sizes), *np.shape(self.offset))
        draws = np.zeros(shape) + self.offset
        for weight in np.moveaxis(self.weights, -1, 0):
            draws = draws - weight * generator.standard_normal(shape) ** 2
        return draws
