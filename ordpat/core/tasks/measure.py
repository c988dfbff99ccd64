"""A measure with its bias and standard error."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ordpat._typing import Array
from ordpat.core import cautions, status
from ordpat.core.batch import Chunk
from ordpat.core.inference.intervals import second_order, with_one_more_of_the_rarest
from ordpat.core.moments.bandwidth import terms_within_rhythm
from ordpat.core.moments.estimators import Hac
from ordpat.core.moments.kernels import KERNELS
from ordpat.core.patterns import state_table
from ordpat.core.scores.encoding import States
from ordpat.core.scores.expansions import Expansion
from ordpat.core.scores.measures import MEASURES, Measure
from ordpat.core.scores.samples import rests_on_few
from ordpat.core.scores.table import Scores, indicator_table
from ordpat.core.settings import Embedding
from ordpat.core.tasks.counting import (
    CountedPatterns,
    add_caution,
    blank_failures,
    rule_out,
    scalars,
)
from ordpat.core.tolerances import ROUNDING

_ERRORS = "std_err", "bias", "rare_count_effect", "total_error", "bandwidth", "df"
_ESTIMATES = "estimate", *_ERRORS, "least", "most"


@dataclass(frozen=True)
class MeasureTask:
    embedding: Embedding
    name: str
    estimator: Hac | None  # None for the estimate alone
    estimate_field: ClassVar[str] = "estimate"

    @property
    def measure(self) -> Measure:
        return MEASURES[self.name]

    @property
    def overhead(self) -> int:
        table = state_table(self.embedding.order)
        return table.skipped + 3 * table.npatterns ** (1 if self.estimator is None else 2)

    def dtype(self, longest: int) -> np.dtype:
        return np.dtype([*CountedPatterns.fields(self.embedding), *scalars("f8", *_ESTIMATES)])

    def fill(self, chunk: Chunk, delay: int, out: Array) -> None:
        states, scores, at_mean = self._expand(chunk, delay, out)
        out["least"], out["most"] = self.measure.bounds
        out["estimate"] = np.clip(at_mean.value, *self.measure.bounds)
        if self.estimator is None:
            for name in _ERRORS:
                out[name] = np.nan
        else:
            self._add_errors(self.estimator, states, scores, at_mean, out)
        blank_failures(out, *_ESTIMATES)

    def influence(self, chunk: Chunk, delay: int, out: Array) -> tuple[Scores, Array, Array]:
        states, scores, at_mean = self._expand(chunk, delay, out)
        terms = np.min([terms_within_rhythm(guide) for guide in _guides(states, scores)], axis=0)
        return scores, at_mean.gradient[:, :, None], terms

    def _expand(self, chunk: Chunk, delay: int, out: Array) -> tuple[States, Scores, Expansion]:
        patterns = CountedPatterns.of(chunk, self.embedding, delay)
        out["counts"] = patterns.states.pattern_counts()
        if self.measure.of_steps:
            patterns = CountedPatterns.of(
                chunk, replace(self.embedding, order=2, ties="split"), delay
            )
        patterns.describe(out)
        out[cautions.FIELD] &= ~self.measure.immune_to
        out["status"][out["status"] == status.MONOTONE] = status.OK  # its entropy is simply zero
        states, scores = patterns.states, self.measure.scores(patterns.states)
        if self.measure.of_values and scores.weights is not None:
            add_caution(out, rests_on_few(states, scores.weights), cautions.OUTLIERS)
        return states, scores, self.measure.expand(scores.means)

    def _add_errors(
        self, estimator: Hac, states: States, scores: Scores, at_mean: Expansion, out: Array
    ) -> None:
        scores = self.measure.with_nuisance(states, scores)
        guides = _guides(states, scores) if estimator.bandwidth == "auto" else [scores]
        bandwidth = np.max([estimator.choose_bandwidth(guide) for guide in guides], axis=0)
        vectors = np.stack([at_mean.gradient, *at_mean.pair], axis=1)
        omega = estimator.contract(scores, bandwidth, at_mean.curvature, vectors)
        out["bias"], out["std_err"] = second_order(at_mean, omega, scores.nobs)
        if at_mean.curvature.any():
            more = with_one_more_of_the_rarest(scores.means, scores.nobs)
            out["rare_count_effect"] = self.measure.expand(more).value - at_mean.value
        if self.measure.is_ratio:
            spread = np.sqrt(np.maximum(omega.products[:, 1].sum(axis=1), 0) / scores.nobs)
            out["total_error"] = spread / np.maximum(scores.means.sum(axis=1), ROUNDING)
        effective = np.maximum(bandwidth * KERNELS[estimator.kernel].square_integral, 1)
        out["bandwidth"], out["df"] = bandwidth, scores.nobs / effective
        add_caution(out, cautions.is_too_wide(bandwidth, states.nobs), cautions.BANDWIDTH)
        rule_out(out, bandwidth > states.lengths, status.TOO_WIDE)


def _guides(states: States, scores: Scores) -> list[Scores]:
    """What shows how long a series remembers: a sum of patterns can hide that."""
    indicators = Scores(states, indicator_table(states.order))
    return [indicators] if scores.weights is None else [indicators, scores]
