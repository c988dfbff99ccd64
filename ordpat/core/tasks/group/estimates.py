"""One term, fitted to a block of tests."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from ordpat._typing import Array
from ordpat.core.inference.clustered import NotEstimableError, Term
from ordpat.core.inference.skewness import SubjectErrors
from ordpat.core.tasks.group.observations import Block, Hypothesis, Observations

_LEAST_ERROR = 1e-12  # of a nuisance's coefficient, which is a share or a bias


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
        # A joint term's size is the root mean square of what it adds to the fitted values.
        scale = len(own) ** -0.5
        if not hypothesis.is_joint:
            scale = 1 / (term.weights.T @ design.columns[:, tested]).item()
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

    def nuisances(self, observations: Observations) -> tuple[Array, Array]:
        """Their coefficients and two-sided p-values, shaped (test, nuisance)."""
        values = observations.nuisances[self.block.rows]
        found, variances = self.term.fit(values.reshape(len(values), -1))
        effects = found[0] if self.term.rank == 1 else np.linalg.norm(found, axis=0)
        effects, errors = effects * self.scale, np.sqrt(variances) * self.scale
        t = np.abs(effects) / np.maximum(errors, _LEAST_ERROR)
        pvalues = special.fdtrc(self.term.rank, self.term.df, t * t)
        return effects.reshape(values.shape[1:]), pvalues.reshape(values.shape[1:])
