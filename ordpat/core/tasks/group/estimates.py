"""One term, fitted to a block of tests."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from ordpat._typing import Array
from ordpat.core.inference.clustered import NotEstimableError, Term
from ordpat.core.inference.resampling import pooled_if_small
from ordpat.core.inference.skewness import SubjectErrors
from ordpat.core.tasks.group.observations import Block, Hypothesis, Observations
from ordpat.core.tolerances import SMALLEST

_LEAST_ERROR = 1e-12  # of a nuisance's coefficient, which is a share or a bias
_LEAST_SPREAD = 1e-3  # of a group's variance, against the largest: it bounds the weights


@dataclass(frozen=True, eq=False)
class Estimates:
    block: Block
    term: Term
    is_within: bool
    y: Array  # shaped (row, test, component)
    coefficients: Array  # shaped (test, component); for a joint term, its size
    variances: Array
    scale: float  # from the term's own coordinates to those of the coefficients

    @classmethod
    def of(cls, block: Block, hypothesis: Hypothesis, y: Array, is_within: bool) -> "Estimates":
        """For those of the block's tests whose subjects differ."""
        design, tested, given = block.design, hypothesis.tested, hypothesis.given
        if is_within and not (len(block.rows) and design.compares_within(tested, given)):
            raise NotEstimableError("no subject has the results to compare")
        term, own = Term.of(design, tested, given), y[block.rows]
        found, variances = term.fit(own.reshape(len(own), -1))
        scale = _scale(term, hypothesis, is_within)
        found = (found[0] if term.rank == 1 else np.linalg.norm(found, axis=0)) * scale
        found, variances = (x.reshape(own.shape[1:]) for x in (found, variances * scale**2))
        if not (varies := variances.any(axis=1)).any():
            raise NotEstimableError("the subjects do not differ at all")
        block = replace(block, tests=block.tests[varies], rows=block.rows[:, varies])
        return cls(block, term, is_within, own[:, varies], found[varies], variances[varies], scale)

    @cached_property
    def squared(self) -> Array:
        """The statistic: t^2, or its like for several numbers."""
        return (self.coefficients**2).sum(axis=1) / self.variances.sum(axis=1)

    @cached_property
    def subject_errors(self) -> SubjectErrors:
        return SubjectErrors.of(self.term, self.y.reshape(len(self.y), -1), self.is_within)

    def fewest_on_a_side(self, hypothesis: Hypothesis) -> int:
        """Of the subjects that a mean, or a comparison of two levels, rests on. Else zero."""
        if self.term.rank > 1 or len(np.unique(self.term.design.columns[:, hypothesis.tested])) > 2:
            return 0
        weights = self.subject_errors.weights
        sides = weights[weights != 0] > (-np.inf if hypothesis.is_mean else 0)
        return int(np.unique(sides, return_counts=True)[1].min(initial=len(weights)))

    def null_residuals(self, strata: Array) -> Array:
        """Of the fit without the term, shaped as ``y``.

        Among three groups or more, a noisy one would pull that fit away from the quiet ones, whose
        residuals would then hide how much rests on it. So there each group is weighted by its
        precision.
        """
        y, term, design = self.y.reshape(len(self.y), -1), self.term, self.term.design
        residuals, groups = term.restricted.left_out_residuals(y), pooled_if_small(strata)
        if term.rank > 1 and groups.any():
            errors = term.full.residuals(y)
            means = design.repeated(design.summed(errors) / design.sizes[:, None])
            squares = design.summed((errors - means if self.is_within else means) ** 2)
            members = np.eye(groups.max() + 1)[groups]
            spreads = (members.T @ squares / (design.sizes @ members)[:, None])[groups]
            least = _LEAST_SPREAD * spreads.max(axis=0) + SMALLEST
            residuals = term.restricted.weighted_residuals(residuals, least / (spreads + least))
        return residuals.reshape(self.y.shape)

    def nuisances(self, observations: Observations) -> tuple[Array, Array]:
        """Their coefficients and two-sided p-values, shaped (test, nuisance)."""
        values = observations.nuisances[self.block.rows]
        found, variances = self.term.fit(values.reshape(len(values), -1))
        effects = found[0] if self.term.rank == 1 else np.linalg.norm(found, axis=0)
        effects, errors = effects * self.scale, np.sqrt(variances) * self.scale
        t = np.abs(effects) / np.maximum(errors, _LEAST_ERROR)
        pvalues = special.fdtrc(self.term.rank, self.term.df, t * t)
        return effects.reshape(values.shape[1:]), pvalues.reshape(values.shape[1:])


def _scale(term: Term, hypothesis: Hypothesis, is_within: bool) -> float:
    """A joint term's size is the root mean square of what it adds to the fitted values: over the
    rows, or over the subjects if each counts once.
    """
    sizes = term.design.sizes
    if not hypothesis.is_joint:
        return float(1 / (term.weights.T @ term.design.columns[:, hypothesis.tested]).item())
    return float(sizes.sum() ** -0.5 if is_within else np.sqrt((1 / sizes).sum()) / len(sizes))
