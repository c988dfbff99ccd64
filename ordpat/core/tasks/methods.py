"""The ways from contrasts to a p-value."""

from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import numpy as np

from ordpat._typing import Array
from ordpat.core import cautions
from ordpat.core.inference import chi2
from ordpat.core.inference.rotation import Spectrum, stack_free
from ordpat.core.moments.estimators import CosineEstimate, Hac, KernelEstimate
from ordpat.core.scores.contrasts import ContrastSpace
from ordpat.core.scores.table import Scores
from ordpat.core.scores.ties import is_balanced
from ordpat.core.tasks.counting import CountedPatterns, Field, add_caution

Estimate = KernelEstimate | CosineEstimate


@dataclass(frozen=True, eq=False)
class Contrasts:
    """The contrasts of a chunk at one delay, with their cosine coefficients."""

    patterns: CountedPatterns
    space: ContrastSpace
    scores: Scores
    series: CosineEstimate

    @classmethod
    def of(cls, patterns: CountedPatterns, space: ContrastSpace) -> "Contrasts":
        scores = Scores(patterns.states, space.scores)
        return cls(patterns, space, scores, CosineEstimate.of(scores))

    @property
    def distance(self) -> Array:
        """n |delta|^2."""
        return (self.series.first * self.series.first).sum(axis=1)

    def stacked(self) -> Array:
        balanced = is_balanced(self.patterns.embedding.ties, self.patterns.tie_fraction)
        return stack_free(self.space, self.series.first, self.series.cosines, balanced)


class Method(Protocol):
    @property
    def settings(self) -> dict[str, Any]: ...

    def fields(self, longest: int, space: ContrastSpace) -> list[Field]:
        """What it records beyond the fields that all methods share."""

    def covariance(self, contrasts: Contrasts) -> Estimate: ...

    def pvalue(self, contrasts: Contrasts, estimate: Estimate, out: Any) -> Array:
        """NaN where nothing varies."""


@dataclass(frozen=True)
class ChiSquare:
    """The published test: the limit law, with a kernel estimate plugged in."""

    estimator: Hac

    @property
    def settings(self) -> dict[str, Any]:
        return {"method": "hac", **self.estimator.settings}

    def fields(self, longest: int, space: ContrastSpace) -> list[Field]:
        return []

    def covariance(self, contrasts: Contrasts) -> Estimate:
        return self.estimator.estimate(contrasts.scores)

    def pvalue(self, contrasts: Contrasts, estimate: Estimate, out: Any) -> Array:
        add_caution(out, cautions.is_too_wide(estimate.bandwidth, out["nobs"]), cautions.BANDWIDTH)
        return chi2.evaluate(contrasts.distance, estimate.eigenvalues)[0]


@dataclass(frozen=True)
class Adaptive:
    """Rotation tests on the cosine coefficients."""

    name: ClassVar[str] = "adaptive"

    @property
    def settings(self) -> dict[str, Any]:
        return {"method": self.name}

    def fields(self, longest: int, space: ContrastSpace) -> list[Field]:
        return []

    def covariance(self, contrasts: Contrasts) -> Estimate:
        return contrasts.series

    def pvalue(self, contrasts: Contrasts, estimate: Estimate, out: Any) -> Array:
        return adaptive_pvalue(contrasts.stacked(), contrasts.series.terms)


def adaptive_pvalue(stacked: Array, terms: Array) -> Array:
    spectrum = Spectrum.of(stacked, terms)
    return np.where(spectrum.rank > 0, spectrum.pvalue(), np.nan)
