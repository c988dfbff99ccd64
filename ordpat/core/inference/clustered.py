"""Least squares with the subject as the unit: CR3 errors and the restricted wild bootstrap.

Responses are shaped (row, test, component). The rows of a subject are adjacent, and all tests
share one design. For several components the statistic is |beta|^2 over the sum of the variances.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ordpat._typing import Array
from ordpat.core.jit import compiled_sums

_TOLERANCE = 1e-9
_WORKSPACE = 1 << 17  # numbers in one product with the signs, so that it stays in the cache
_DRAWS_AT_ONCE = 512


@dataclass(frozen=True, eq=False)
class Span:
    """The space that some columns of a design span."""

    basis: Array  # orthonormal
    starts: Array  # of each subject's rows

    @classmethod
    def of(cls, columns: Array, starts: Array) -> "Span":
        scaled = columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
        vectors, sizes, _ = np.linalg.svd(scaled, full_matrices=False)
        return cls(vectors[:, sizes > _TOLERANCE], starts)

    @cached_property
    def subject_of(self) -> Array:
        return np.repeat(np.arange(len(self.starts)), np.diff(self.starts, append=len(self.basis)))

    def residuals(self, y: Array) -> Array:
        return y - self.basis @ (self.basis.T @ y)

    def by_subject(self, left: Array, right: Array) -> Array:
        """``left.T @ right`` within each subject."""
        products = left[:, :, None] * right[:, None]
        return products if len(self.starts) == len(left) else np.add.reduceat(products, self.starts)

    def corrected(self, y: Array) -> tuple[Array, Array]:
        """(I - H)^-1 y for each subject's block H of the hat matrix, and what has no inverse."""
        leverages, axes = np.linalg.eigh(self.by_subject(self.basis, self.basis))
        rotated = np.einsum("rp,rpq->rq", self.basis, axes[self.subject_of])
        is_full = (leverages > 1 - _TOLERANCE)[self.subject_of]
        gains = 1 / np.where(is_full, -1, 1 - leverages[self.subject_of])
        parts = self.by_subject(rotated, y)[self.subject_of]
        added, lost = (np.einsum("rq,rqm->rm", rotated * k, parts) for k in (gains, is_full))
        return y + added, lost


@dataclass(frozen=True, eq=False)
class Term:
    """One column of a design, against the others."""

    others: Span
    full: Span  # the basis of the others, then what this column adds
    length: float  # of what it adds
    weights: Array  # summed with a subject's residuals, they give its influence on the coefficient

    @classmethod
    def of(cls, design: Array, column: int, starts: Array) -> "Term | str":
        """Or why it cannot be estimated: ``"collinear"`` or ``"one subject"``."""
        others = Span.of(np.delete(design, column, axis=1), starts)
        own = others.residuals(others.residuals(design[:, [column]]))
        length = float(np.linalg.norm(own))
        if length <= _TOLERANCE * np.linalg.norm(design[:, column]):
            return "collinear"
        full = Span(np.hstack([others.basis, own / length]), starts)
        weights, lost = full.corrected(own / length)
        if np.linalg.norm(lost) > 1e-6:
            return "one subject"
        return cls(others, full, length, weights)

    def fit(self, y: Array) -> tuple[Array, Array]:
        """Coefficients and their variances, shaped (test, component)."""
        flat = y.reshape(len(y), -1)
        influence = self.full.by_subject(self.weights, self.full.residuals(flat))[:, 0]
        found = self.full.basis[:, -1] @ flat / self.length, (influence**2).sum(axis=0)
        rounding = 1e-26 * (flat * flat).sum(axis=0)
        variance = np.where(found[1] > rounding, found[1], 0) / self.length**2
        return found[0].reshape(y.shape[1:]), variance.reshape(y.shape[1:])

    def bootstrap(self, y: Array, signs: Array, observed: Array) -> tuple[Array, Array]:
        """For each test the draws that reach ``observed``, and for each draw the largest statistic.

        With signs s for the subjects, the coordinates u of the new response in the basis are linear
        in s. Subject g's influence is s_g d_g - f_g . u, so the variance is sum(d^2) + u . z for a
        z that is linear in s too. Two matrix products give all draws.
        """
        _, ntests, width = y.shape
        residuals = self.others.corrected(self.others.residuals(y.reshape(len(y), -1)))[0]
        u = self.full.by_subject(self.full.basis, residuals)
        d = self.full.by_subject(self.weights, residuals)
        f = self.full.by_subject(self.full.basis, self.weights)
        z = (f[:, :, 0].T @ f[:, :, 0]) @ u - 2 * f * d
        constant = (d * d).reshape(len(d), ntests, width).sum(axis=(0, 2))
        nbasis = u.shape[1]
        # (test, u or z, basis vector, component, subject)
        linear = np.stack([u, z]).reshape(2, len(d), nbasis, ntests, width).transpose(3, 0, 2, 4, 1)
        linear = np.ascontiguousarray(linear)
        exceeding, largest = np.zeros(ntests, np.int64), np.zeros(signs.shape[1])
        step = max(_WORKSPACE // (_DRAWS_AT_ONCE * 2 * nbasis * width), 1)
        for first in range(0, signs.shape[1], _DRAWS_AT_ONCE):
            draws = slice(first, first + _DRAWS_AT_ONCE)
            own = np.ascontiguousarray(signs[:, draws])
            for tests in (slice(i, i + step) for i in range(0, ntests, step)):
                sums = linear[tests].reshape(-1, len(d)) @ own
                sums = sums.reshape(-1, 2, nbasis * width, own.shape[1])
                _tally(
                    sums,
                    width,
                    constant[tests],
                    at_least(observed[tests]),
                    exceeding[tests],
                    largest[draws],
                )
        return exceeding, largest


def at_least(statistics: Array) -> Array:
    """The bar for a draw. Some give the observed statistic again, but for rounding."""
    return statistics * (1 - _TOLERANCE)


def sign_flips(nsubjects: int, draws: int, rng: np.random.Generator) -> Array:
    """Shaped (subject, draw): all but the observed one and mirror images, if ``draws`` allows."""
    if 2 ** (nsubjects - 1) - 1 <= draws:
        bits = np.arange(1, 2 ** (nsubjects - 1)) >> np.arange(nsubjects)[:, None] & 1
    else:
        bits = rng.integers(2, size=(nsubjects, draws), dtype=np.int8)
    return 1.0 - 2 * bits


@compiled_sums
def _tally(
    sums: Array, width: int, constant: Array, bars: Array, exceeding: Array, largest: Array
) -> None:
    nrows, ndraws = sums.shape[2:]
    distance, variance = np.empty(ndraws), np.empty(ndraws)
    for test in range(len(sums)):
        for draw in range(ndraws):
            distance[draw], variance[draw] = 0, constant[test]
        for row in range(nrows):
            u, z, is_coefficient = sums[test, 0, row], sums[test, 1, row], row >= nrows - width
            for draw in range(ndraws):
                variance[draw] += u[draw] * z[draw]
                distance[draw] += u[draw] * u[draw] * is_coefficient
        count, bar, floor = 0, bars[test], 1e-14 * constant[test] + 1e-300
        for draw in range(ndraws):
            statistic = distance[draw] / (variance[draw] if variance[draw] > floor else floor)
            count += statistic >= bar
            largest[draw] = statistic if statistic > largest[draw] else largest[draw]
        exceeding[test] += count
