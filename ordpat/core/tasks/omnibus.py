"""The omnibus test: patterns and rank scores on a ladder of delays, in one p-value."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ordpat._typing import Array
from ordpat.core import status
from ordpat.core.inference.combination import cauchy_combination
from ordpat.core.inference.rotation import t_tests
from ordpat.core.moments.cosine import cosine_terms
from ordpat.core.moments.estimators import CosineEstimate
from ordpat.core.partitions import Partition
from ordpat.core.scores.contrasts import ContrastSpace
from ordpat.core.scores.encoding import closed_up, steps_of
from ordpat.core.scores.ranks import RANK_SCORES, normal_ranks, rank_scores
from ordpat.core.scores.table import Scores
from ordpat.core.tasks.counting import CountedPatterns, Field
from ordpat.core.tasks.methods import Adaptive, Contrasts, Estimate, adaptive_pvalue

SCORES = ("patterns", *RANK_SCORES)
RUNGS = 7
_SAMPLES_PER_DELAY = 50  # a rung needs this many times its delay
_RUNG_WEIGHTS = 1 / np.arange(1, RUNGS + 1)


def has_rank_scores(partition: Partition) -> bool:
    """Only if the null includes reversal does the effect of estimating the ranks cancel."""
    named = (Partition.named(name, partition.order) for name in ("reversal", "gaussian"))
    return partition in named


def component_weights(pvalues: Array) -> Array:
    """For p-values shaped (test, rung, score): a third to the patterns, two to the rank scores."""
    weights = np.where(np.isnan(pvalues), 0, _RUNG_WEIGHTS[:, None])
    for scores, share in ((slice(0, 1), 1), (slice(1, None), 2)):
        own = weights[:, :, scores]
        own *= share / np.maximum(own.sum(axis=(1, 2), keepdims=True), 1e-300)
    return weights / np.maximum(weights.sum(axis=(1, 2), keepdims=True), 1e-300)


@dataclass(frozen=True)
class Omnibus(Adaptive):
    """For max-t it records every rung's coefficients, one rung below the other."""

    with_ranks: bool
    period: float  # seconds between samples
    name: ClassVar[str] = "omnibus"

    def fields(self, longest: int, space: ContrastSpace) -> list[Field]:
        delays = [2**i for i in range(RUNGS) if not i or _SAMPLES_PER_DELAY * 2**i <= longest]
        rows = int((cosine_terms(longest, np.array(delays)) + 1).sum())
        return [
            ("period", "f8", ()),
            ("component_pvalues", "f8", (RUNGS, len(SCORES))),
            ("component_t", "f8", (RUNGS, len(RANK_SCORES))),
            ("rung_terms", "i8", (RUNGS, 2)),
            ("pattern_coefficients", "f4", (rows, space.width)),
            ("rank_coefficients", "f4", (rows, len(RANK_SCORES))),
        ]

    def pvalue(self, contrasts: Contrasts, estimate: Estimate, out: Any) -> Array:
        chunk, embedding = contrasts.patterns.chunk, contrasts.patterns.embedding
        if embedding.missing == "drop":
            chunk = closed_up(chunk)
        present, ranks = chunk.count_present(), None
        pvalues, out["period"] = out["component_pvalues"], self.period
        pvalues[:] = out["component_t"] = np.nan
        for rung, delay in enumerate([contrasts.scores.delay * 2**i for i in range(RUNGS)]):
            if rung and delay > present.max() // _SAMPLES_PER_DELAY:
                break
            reaches = (rung == 0) | (delay <= present // _SAMPLES_PER_DELAY)
            if rung:
                contrasts = Contrasts.of(
                    CountedPatterns.of(chunk, embedding, delay), contrasts.space
                )
            _test_patterns(contrasts, reaches, rung, out)
            if self.with_ranks:
                steps = steps_of(contrasts.patterns.states)
                ranks = normal_ranks(steps.source) if ranks is None or embedding.coarse else ranks
                _test_ranks(rank_scores(steps, ranks), reaches, rung, out)
        flat = len(pvalues), -1
        return cauchy_combination(pvalues.reshape(flat), component_weights(pvalues).reshape(flat))


def _test_patterns(contrasts: Contrasts, reaches: Array, rung: int, out: Any) -> None:
    usable = reaches & (contrasts.patterns.status == status.OK)
    stacked, terms = contrasts.stacked(), contrasts.series.terms
    out["component_pvalues"][usable, rung, 0] = adaptive_pvalue(stacked, terms)[usable]
    _append(out["pattern_coefficients"], out["rung_terms"][:, :, 0], rung, stacked, terms * usable)


def _test_ranks(scores: tuple[Scores, ...], reaches: Array, rung: int, out: Any) -> None:
    usable, each = (
        reaches & (scores[0].nobs >= status.MIN_PATTERNS),
        list(map(CosineEstimate.of, scores)),
    )
    stacked, terms = np.concatenate([x.stacked for x in each], axis=2), each[0].terms
    t, pvalues = t_tests(stacked[usable], terms[usable])
    out["component_t"][usable, rung], out["component_pvalues"][usable, rung, 1:] = t, pvalues
    _append(out["rank_coefficients"], out["rung_terms"][:, :, 1], rung, stacked, terms * usable)


def rung_starts(terms: Array) -> Array:
    """The row of each rung's z_0. A rung without terms takes no rows."""
    rows = terms + (terms > 0)
    return rows.cumsum(axis=1) - rows


def _append(table: Array, all_terms: Array, rung: int, stacked: Array, terms: Array) -> None:
    all_terms[:, rung] = terms
    starts = rung_starts(all_terms)[:, rung]
    for start, count in set(zip(starts.tolist(), terms.tolist(), strict=True)):
        if count:
            alike = (starts == start) & (terms == count)
            table[alike, start : start + count + 1] = stacked[alike, : count + 1]
