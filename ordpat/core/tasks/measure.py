"""A measure with its bias and standard error."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ordpat._typing import Array
from ordpat.core import status
from ordpat.core.batch import Chunk
from ordpat.core.inference.intervals import second_order, with_one_more_of_the_rarest
from ordpat.core.moments.bandwidth import terms_within_rhythm
from ordpat.core.moments.estimators import Hac
from ordpat.core.moments.kernels import KERNELS
from ordpat.core.patterns import state_table
from ordpat.core.scores.measures import MEASURES
from ordpat.core.scores.table import Scores, indicator_table
from ordpat.core.settings import Embedding
from ordpat.core.tasks.counting import CountedPatterns, blank_failures, rule_out, scalars

_ESTIMATES = "estimate", "std_err", "bias", "rare_step", "bandwidth", "df", "least", "most"


@dataclass(frozen=True)
class MeasureTask:
    embedding: Embedding
    name: str
    estimator: Hac
    estimate_field: ClassVar[str] = "estimate"

    @property
    def overhead(self) -> int:
        order = self.embedding.order
        return state_table(order).skipped + 3 * MEASURES[self.name].table(order).width ** 2

    def dtype(self, longest: int) -> np.dtype:
        return np.dtype([*CountedPatterns.fields(self.embedding), *scalars("f8", *_ESTIMATES)])

    def fill(self, chunk: Chunk, delay: int, out: Array) -> None:
        patterns, measure = CountedPatterns.of(chunk, self.embedding, delay), MEASURES[self.name]
        self.screen(patterns, out)
        scores = Scores(patterns.states, measure.table(self.embedding.order))
        # A single score can hide how long its series remembers.
        indicators = Scores(patterns.states, indicator_table(self.embedding.order))
        guide = indicators if self.estimator.bandwidth == "auto" else scores
        omega = self.estimator.estimate(scores, self.estimator.choose_bandwidth(guide))
        at_mean = measure.expand(scores.means)
        if scores.table is indicators.table:
            more = with_one_more_of_the_rarest(scores.means, scores.nobs)
            out["rare_step"] = measure.expand(more).value - at_mean.value
        out["estimate"], out["bandwidth"] = np.clip(at_mean.value, *measure.bounds), omega.bandwidth
        out["bias"], out["std_err"] = second_order(at_mean, omega.matrix, scores.nobs)
        effective = np.maximum(omega.bandwidth * KERNELS[self.estimator.kernel].square_integral, 1)
        out["df"], out["least"], out["most"] = scores.nobs / effective, *measure.bounds
        rule_out(out, omega.bandwidth > patterns.states.lengths, status.TOO_WIDE)
        blank_failures(out, *_ESTIMATES)

    def screen(self, patterns: CountedPatterns, out: Array) -> None:
        patterns.record(out)
        out["status"][out["status"] == status.MONOTONE] = status.OK  # its entropy is simply zero

    def influence(self, patterns: CountedPatterns) -> tuple[Scores, Array]:
        measure = MEASURES[self.name]
        scores = Scores(patterns.states, measure.table(self.embedding.order))
        return scores, measure.expand(scores.means).gradient[:, :, None]

    def most_terms(self, patterns: CountedPatterns) -> Array:
        return terms_within_rhythm(patterns.states)
