"""Whether the subjects' errors are skewed, and what that does to t.

A few subjects from a skewed population often lack its tail. Their mean is then off and their spread
too small together, and no resampling of them can show it. So the skewness is taken from all the
subjects, and the critical value of t is moved by the first term of its Cornish-Fisher expansion:
q + k (2 q^2 + 1) / 6, where k is the skewness of the estimate.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ordpat._typing import Array
from ordpat.core.inference.clustered import NEGLIGIBLE, Term

# These were set by the simulations in validation/groups.py.
_STEEPNESS = 1.5  # of the bounded score that stands in for the cube of an error
_MOST_SKEWNESS = 4.0  # a sample that shows half of this has the tail
_UNDERSTATEMENT = 2.0  # of the skewness, by a sample that lacks the tail
_NEAR_REJECTION = 2.5  # standard errors: how far off the mean of such a sample is taken to be


@dataclass(frozen=True, eq=False)
class SubjectErrors:
    """Shaped (subject, column). A term sets the subjects on one side against those on the other."""

    errors: Array  # scaled to unit spread on each side
    weights: Array  # in the estimate, with the sign of the subject's side
    shifts: Array  # of the estimate

    @classmethod
    def of(cls, term: Term, y: Array, is_within: bool) -> "SubjectErrors":
        """A term of several estimates is taken in the direction of what it found."""
        design, residuals = term.design, term.full.residuals(y)
        direction = np.ones((1, 1)) if term.rank == 1 else _unit(term.weights.T @ y)
        rows = term.weights @ direction
        sizes = np.sqrt(design.summed(rows * rows))
        sizes *= sizes > NEGLIGIBLE
        if is_within:  # a subject's error is its own contrast, from earlier rows to later ones
            weights = sizes * np.sign(design.summed(rows * np.arange(len(rows))[:, None]))
            errors = design.summed(rows * residuals) / np.where(weights, weights, np.inf)
        else:
            weights = sizes * np.sign(design.summed(rows))
            errors = design.summed(residuals) / design.sizes[:, None]
        sides = (np.sign(weights) == side for side in (-1, 0, 1))
        errors = np.sum([_unit(errors * x) * np.sqrt(x.sum(axis=0)) for x in sides], axis=0)
        shifts = design.summed(term.shift_weights @ direction * residuals)
        return cls(errors, weights, shifts)

    @cached_property
    def odd_scores(self) -> Array:
        """Their mean is zero if the errors are symmetric, however heavy the tails.

        The linear part is taken out, as the errors' own mean was.
        """
        bounded = np.tanh(_STEEPNESS * self.errors)
        slope = _STEEPNESS * (1 - (bounded * bounded).sum(axis=0) / self._counts)
        return bounded - slope * self.errors

    @cached_property
    def _counts(self) -> Array:
        return np.maximum(np.count_nonzero(self.errors, axis=0), 3)

    def allowances(self) -> Array:
        """The k for a negative and for a positive t, shaped (2, column).

        Such a t is spurious if the side whose tail would pull it back happens to lack that tail.
        The variance of that side is raised to what it would be about the true mean.
        """
        n = self._counts
        skewness = _UNDERSTATEMENT * (self.errors**3).sum(axis=0) * np.sqrt(1 - 1 / n) / (n - 2)
        sides = np.array([self.weights > 0, self.weights < 0])
        shares = (_unit(self.shifts) ** 2 * sides).sum(axis=1)
        # One over the root of the side's number of subjects, if their weights are equal.
        fewness = np.array([(_unit(np.abs(self.weights) * x) ** 3).sum(axis=0) for x in sides])
        raised = shares + (_NEAR_REJECTION * fewness) ** 2
        third = fewness * raised**1.5 - (fewness * shares**1.5)[::-1]
        by_side = np.maximum(third, 0) / np.maximum(raised + shares[::-1], NEGLIGIBLE) ** 1.5
        return np.minimum(np.abs(skewness), _MOST_SKEWNESS) * np.where(
            skewness > 0, by_side, by_side[::-1]
        )


def _unit(columns: Array) -> Array:
    lengths = np.linalg.norm(columns, axis=0)
    return columns / np.where(lengths > 0, lengths, 1)


def evidence(scores: Array) -> float:
    """That scores shaped (subject, column) have a mean other than zero, in any columns.

    It is the sum of the products of different subjects' scores, over its standard deviation.
    """
    own = (scores * scores).sum(axis=1)
    gram = scores @ scores.T if len(scores) < scores.shape[1] else scores.T @ scores
    variance = 2 * ((gram * gram).sum() - own @ own)
    total = np.square(scores.sum(axis=0)).sum() - own.sum()
    return float(total / np.sqrt(max(variance, NEGLIGIBLE)))


def widened(quantile: Array, allowance: Array) -> Array:
    """A critical value of t, allowing for skewness."""
    return quantile + allowance * (2 * quantile**2 + 1) / 6


def allowance_for(quantile: Array, critical: Array) -> Array:
    """The allowance that widens ``quantile`` to ``critical``."""
    return 6 * (critical - quantile) / (2 * quantile**2 + 1)


def narrowed(t: Array, allowance: Array) -> Array:
    """The quantile that is widened to ``t``."""
    excess = np.maximum(t - allowance / 6, 0)
    return 2 * excess / (1 + np.sqrt(1 + 4 * allowance * excess / 3))
