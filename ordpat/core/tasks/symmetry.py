"""The test of a symmetry."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ordpat._typing import Array
from ordpat.core import status
from ordpat.core.batch import Chunk
from ordpat.core.moments.bandwidth import terms_within_rhythm
from ordpat.core.moments.cosine import cosine_terms
from ordpat.core.null import null_offset
from ordpat.core.partitions import Partition
from ordpat.core.scores.contrasts import contrast_space
from ordpat.core.scores.table import Scores, indicator_table
from ordpat.core.scores.ties import is_balanced
from ordpat.core.settings import Embedding
from ordpat.core.tasks.counting import CountedPatterns, blank_failures, rule_out, scalars
from ordpat.core.tasks.methods import Contrasts, Estimate, Method

_ESTIMATES = "statistic", "pvalue", "bandwidth", "asymmetry", "kappa"


@dataclass(frozen=True)
class SymmetryTask:
    embedding: Embedding
    partition: Partition
    method: Method
    estimate_field: ClassVar[str] = "asymmetry"

    @property
    def overhead(self) -> int:
        space = contrast_space(self.partition)
        return space.table.skipped + space.width * (space.width + 8)

    def dtype(self, longest: int) -> np.dtype:
        space = contrast_space(self.partition)
        fields = [
            *CountedPatterns.fields(self.embedding),
            *scalars("f8", *_ESTIMATES),
            *scalars("i8", "terms"),
            ("excess_se", "f8", (space.table.npatterns,)),
            ("null_weights", "f8", (space.width,)),
            ("cosines", "f4", (int(cosine_terms(longest)), space.width)),
            *self.method.fields(longest, space),
        ]
        return np.dtype(fields, align=True)

    def fill(self, chunk: Chunk, delay: int, out: Array) -> None:
        patterns = CountedPatterns.of(chunk, self.embedding, delay)
        patterns.record(out)
        contrasts = Contrasts.of(patterns, contrast_space(self.partition))
        estimate = self.method.covariance(contrasts)
        _describe(contrasts, estimate, out)
        out["pvalue"] = self.method.pvalue(contrasts, estimate, out)
        rule_out(out, estimate.bandwidth > patterns.states.lengths, status.TOO_WIDE)
        is_fixed = (estimate.eigenvalues[:, 0] == 0) | np.isnan(out["pvalue"])
        rule_out(out, is_fixed, status.NO_VARIATION)
        blank_failures(out, *_ESTIMATES, "null_weights", "excess_se")

    def influence(self, chunk: Chunk, delay: int, out: Array) -> tuple[Scores, Array, Array]:
        patterns = CountedPatterns.of(chunk, self.embedding, delay)
        patterns.record(out)
        space, states = contrast_space(self.partition), patterns.states
        balanced = is_balanced(self.embedding.ties, patterns.tie_fraction)[:, None, None]
        constrained = space.constrained_directions @ space.constrained_directions.T
        if self.partition.order <= 3 and self.partition.name not in ("uniform", "custom"):
            terms = cosine_terms(states.nobs, states.delay)  # these hardly feel a rhythm
        else:
            terms = terms_within_rhythm(Scores(states, indicator_table(states.order)))
        return Scores(states, space.scores), np.eye(space.width) - constrained * balanced, terms


def _describe(contrasts: Contrasts, estimate: Estimate, out: Array) -> None:
    series, n, distance = contrasts.series, contrasts.scores.nobs, contrasts.distance
    out["statistic"] = null_offset(out["counts"], n) - distance
    out["terms"], out["bandwidth"] = series.terms, estimate.bandwidth
    out["cosines"][:, : series.cosines.shape[1]] = series.cosines
    out["null_weights"] = weights = estimate.eigenvalues
    out["asymmetry"] = (distance - weights.sum(axis=1)) / n
    along = np.einsum("si,sij,sj->s", series.first, estimate.matrix, series.first)
    # Where delta is exactly zero it has no direction, and the widest one is assumed.
    out["kappa"] = np.divide(
        np.maximum(along, 0), distance, weights[:, 0].copy(), where=distance > 0
    )
    out["excess_se"] = np.sqrt(contrasts.space.pattern_variances(estimate.matrix) / n[:, None])
