"""Regression with the subject as the unit: estimates, and their CR3 errors.

The rows of a subject are adjacent, and each column of a response is regressed on the same design.
The estimates solve Z'(y - X b) = 0, where Z is the design X with two changes. A column that is
compared within subjects is less each subject's mean, which gives least squares with subject
effects. Any other is divided by the subject's number of rows, so that each subject counts once.
If every subject has every condition, this is plain least squares.

The CR3 variance sums the squared shifts of an estimate as each subject is left out (MacKinnon,
Nielsen and Webb 2023). Its degrees of freedom are those of Bell and McCaffrey (2002).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ordpat._typing import Array

NEGLIGIBLE = 1e-9  # of a length or a leverage whose natural size is 1
_MOST_LOST = 1e-6  # the share of an estimate that may be undetermined without one subject
_PERFECT_FIT = 1e-26  # the share of a sum of squares that rounding leaves in the variance


class NotEstimableError(Exception):
    """Its message says why a term cannot be estimated."""


@dataclass(frozen=True, eq=False)
class Design:
    columns: Array
    is_within: Array  # for each column: is it compared within subjects?
    starts: Array  # of each subject's rows

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.starts, append=len(self.columns))

    @cached_property
    def scaled(self) -> Array:
        lengths = np.linalg.norm(self.columns, axis=0)
        return self.columns / np.where(lengths > 0, lengths, 1)

    @cached_property
    def deviations(self) -> Array:
        """From each subject's means; zero in the columns that are not compared within subjects."""
        means = self.summed(self.scaled) / self.sizes[:, None]
        return (self.scaled - self.repeated(means)) * self.is_within

    def summed(self, rows: Array) -> Array:
        """Over each subject's rows."""
        return rows if len(self.starts) == len(rows) else np.add.reduceat(rows, self.starts)

    def repeated(self, subjects: Array) -> Array:
        """For each of a subject's rows."""
        return subjects.repeat(self.sizes, axis=0)

    def products(self, left: Array, right: Array) -> Array:
        """``left.T @ right`` within each subject."""
        return self.summed(left[:, :, None] * right[:, None])

    def instruments(self, used: Array) -> Array:
        """An orthonormal basis of Z, in the model that has the columns ``used``."""
        x, deviations = self.scaled[:, used], self.deviations[:, used]
        between = x @ _complement(deviations.T) / self.repeated(self.sizes)[:, None]
        z = span(np.hstack([deviations, between]))
        return z @ span(z.T @ x)

    @cached_property
    def all_instruments(self) -> Array:
        return self.instruments(np.ones_like(self.is_within))

    def compares_within(self, tested: Array, given: Array) -> bool:
        """Whether differences within subjects tell the ``tested`` columns from the ``given``."""
        fewer, more = (span(self.deviations[:, used]) for used in (given, given | tested))
        return more.shape[1] > fewer.shape[1]


def span(columns: Array) -> Array:
    """An orthonormal basis, for columns whose natural length is 1."""
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return vectors[:, sizes > NEGLIGIBLE]


def _complement(columns: Array) -> Array:
    """An orthonormal basis of all that is orthogonal to the columns."""
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=len(columns) > columns.shape[1])
    return vectors[:, np.count_nonzero(sizes > NEGLIGIBLE) :]


@dataclass(frozen=True, eq=False)
class Fit:
    """A model in the coordinates for which ``z.T @ y`` are the estimates."""

    design: Design
    z: Array  # orthonormal
    x: Array  # z.T @ x is the identity

    @cached_property
    def leverages(self) -> Array:
        """Shaped (subject, estimate, estimate). They sum to the identity."""
        return self.design.products(self.z, self.x)

    @cached_property
    def inflation(self) -> Array:
        """(I - leverage)^-1, and zero in the directions that the subject alone determines."""
        left, sizes, right = np.linalg.svd(np.eye(self.z.shape[1]) - self.leverages)
        inverted = 1 / np.where(sizes > NEGLIGIBLE, sizes, np.inf)
        return (left * inverted[:, None] @ right).transpose(0, 2, 1)

    def residuals(self, y: Array) -> Array:
        return y - self.x @ (self.z.T @ y)

    def shifts(self, residuals: Array) -> Array:
        """What the estimates lose without each subject, shaped (subject, estimate, column)."""
        return self.inflation @ self.design.products(self.z, residuals)

    def left_out_residuals(self, y: Array) -> Array:
        """Each subject's, from the fit to all the others."""
        residuals = self.residuals(y)
        shifts = self.design.repeated(self.shifts(residuals))
        return residuals + np.einsum("rp,rpm->rm", self.x, shifts)

    def weighted_residuals(self, y: Array, weights: Array) -> Array:
        """With ``weights`` shaped (subject, column)."""
        sums = np.einsum("gpm,gm->mp", self.design.products(self.z, y), weights)
        estimates = np.linalg.solve(np.tensordot(weights.T, self.leverages, 1), sums[:, :, None])
        return y - self.x @ estimates[:, :, 0].T


@dataclass(frozen=True, eq=False)
class Term:
    """The hypothesis that the last ``rank`` estimates of a fit are zero."""

    full: Fit
    rank: int

    @classmethod
    def of(cls, design: Design, tested: Array, given: Array) -> "Term":
        """What the columns ``tested`` add to those ``given``. All columns give the residuals."""
        z = design.all_instruments
        smaller = z if (given | tested).all() else design.instruments(given | tested)
        own = smaller @ _complement(smaller.T @ design.scaled[:, given])
        if not own.size:
            raise NotEstimableError("it is constant, or follows from the other terms")
        own *= np.where(design.scaled[:, tested][:, -1] @ own < 0, -1, 1)
        z = np.hstack([z @ _complement(z.T @ own), own])
        fit = Fit(design, z, design.scaled @ np.linalg.pinv(z.T @ design.scaled))
        identity = np.eye(z.shape[1])
        lost = identity - fit.inflation @ (identity - fit.leverages)
        if np.abs(lost[:, -own.shape[1] :]).max() > _MOST_LOST:
            raise NotEstimableError("it rests on a single subject")
        return cls(fit, own.shape[1])

    @property
    def design(self) -> Design:
        return self.full.design

    @property
    def weights(self) -> Array:
        """Of the rows in the term's estimates, shaped (row, estimate)."""
        return self.full.z[:, -self.rank :]

    @cached_property
    def restricted(self) -> Fit:
        return Fit(self.design, self.full.z[:, : -self.rank], self.full.x[:, : -self.rank])

    @cached_property
    def shift_weights(self) -> Array:
        """Summed with a subject's residuals, they give its shifts of the term's estimates."""
        inflation = self.design.repeated(self.full.inflation[:, -self.rank :])
        return np.einsum("rqp,rp->rq", inflation, self.full.z)

    def fit(self, y: Array) -> tuple[Array, Array]:
        """The estimates shaped (estimate, column), and the sum of their variances."""
        shifts = self.design.products(self.shift_weights, self.full.residuals(y))
        variance = (shifts * shifts).sum(axis=(0, 1))
        return self.weights.T @ y, variance * (variance > _PERFECT_FIT * (y * y).sum(axis=0))

    @cached_property
    def df(self) -> float:
        """tr(K)^2 / tr(K^2) for each estimate, with K the covariance of the shifts if the errors
        are i.i.d.

        A shift is (v - Z f)'y, with v the subject's `shift_weights` and f = X'v. So K is a block
        for each subject plus a matrix of low rank, and need not be formed.
        """
        v = self.shift_weights
        m, f = (self.design.products(v, basis) for basis in (self.full.z, self.full.x))
        left, right = np.concatenate([f, f - m], axis=2), np.concatenate([-m, f], axis=2)
        own, shared = self.design.products(v, v), left @ right.transpose(0, 2, 1)
        inner = np.tensordot(left, right, ((0, 1), (0, 1)))
        square = (own * (own + 2 * shared)).sum() + (inner * inner.T).sum()
        return float(np.trace((own + shared).sum(axis=0)) ** 2 / square / self.rank)
