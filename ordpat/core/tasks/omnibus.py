"""The omnibus test: patterns and rank scores on a ladder of delays, and shocks, in one p-value."""

from collections.abc import Sequence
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
from ordpat.core.scores.shocks import SHOCK_SCORES, shock_scores
from ordpat.core.scores.table import Scores
from ordpat.core.tasks.counting import CountedPatterns, Field, add_cycles
from ordpat.core.tasks.methods import Adaptive, Contrasts, Estimate, adaptive_pvalue
from ordpat.core.tolerances import SMALLEST

SCORES = ("patterns", *RANK_SCORES, *SHOCK_SCORES)  # records without shocks end before those
RUNGS = 7
_SAMPLES_PER_DELAY = 50  # a rung needs this many times its delay
_RUNG_WEIGHTS = 1 / np.arange(1, RUNGS + 1)


@dataclass(frozen=True)
class Family:
    """Components that share a number of cosine terms, and a share of the weight."""

    place: int  # in the field rung_terms
    scores: range  # in SCORES
    share: int
    field: str  # of its cosine coefficients, one rung below the other


FAMILIES = _PATTERNS, _RANKS, _SHOCKS = (
    Family(0, range(1), 1, "pattern_coefficients"),
    Family(1, range(1, 3), 2, "rank_coefficients"),
    Family(2, range(3, 6), 3, "shock_coefficients"),
)


def includes_reversal(partition: Partition) -> bool:
    """Only then does the effect of estimating ranks, or an autoregression, cancel."""
    named = (Partition.named(name, partition.order) for name in ("reversal", "gaussian"))
    return partition in named


def component_weights(pvalues: Array) -> Array:
    """For p-values shaped (test, rung, score). Each family that is present has its share."""
    weights = np.where(np.isnan(pvalues), 0, _RUNG_WEIGHTS[:, None])
    for family in FAMILIES:
        own = weights[:, :, family.scores.start : family.scores.stop]
        own *= family.share / np.maximum(own.sum(axis=(1, 2), keepdims=True), SMALLEST)
    return weights / np.maximum(weights.sum(axis=(1, 2), keepdims=True), SMALLEST)


@dataclass(frozen=True)
class Omnibus(Adaptive):
    """For max-t it records every component's coefficients."""

    with_ranks: bool
    period: float  # seconds between samples
    with_shocks: bool = False
    name: ClassVar[str] = "omnibus"

    @property
    def settings(self) -> dict[str, Any]:
        return super().settings | ({"shocks": True} if self.with_shocks else {})

    def fields(self, longest: int, space: ContrastSpace) -> list[Field]:
        delays = [2**i for i in range(RUNGS) if not i or _SAMPLES_PER_DELAY * 2**i <= longest]
        rows = cosine_terms(longest, np.array(delays)) + 1
        last = _SHOCKS if self.with_shocks else _RANKS
        return [
            ("period", "f8", ()),
            ("component_pvalues", "f8", (RUNGS, last.scores.stop)),
            ("component_t", "f8", (RUNGS, last.scores.stop - 1)),  # the patterns have none
            ("component_means", "f8", (RUNGS, last.scores.stop - 1)),
            ("rung_terms", "i8", (RUNGS, last.place + 1)),
            (_PATTERNS.field, "f4", (int(rows.sum()), space.width)),
            (_RANKS.field, "f4", (int(rows.sum()), len(RANK_SCORES))),
            *[(_SHOCKS.field, "f4", (int(rows[0]), len(SHOCK_SCORES)))] * self.with_shocks,
        ]

    def pvalue(self, contrasts: Contrasts, estimate: Estimate, out: Any) -> Array:
        given, embedding = contrasts.patterns.chunk, contrasts.patterns.embedding
        chunk = closed_up(given) if embedding.missing == "drop" else given
        present, ranks = chunk.count_present(), None
        pvalues, out["period"] = out["component_pvalues"], self.period
        pvalues[:] = out["component_t"] = out["component_means"] = np.nan
        if self.with_shocks:
            _test_each(shock_scores(steps_of(contrasts.patterns.states)), _SHOCKS, True, 0, out)
        for rung, delay in enumerate([contrasts.scores.delay * 2**i for i in range(RUNGS)]):
            if rung and delay > present.max() // _SAMPLES_PER_DELAY:
                break
            reaches = (rung == 0) | (delay <= present // _SAMPLES_PER_DELAY)
            if rung:
                patterns = CountedPatterns.of(chunk, embedding, delay)
                contrasts = Contrasts.of(patterns, contrasts.space)
                add_cycles(out, given, delay, reaches)  # a smooth one hides in short steps
            _test_patterns(contrasts, reaches, rung, out)
            if self.with_ranks:
                steps = steps_of(contrasts.patterns.states)
                ranks = normal_ranks(steps.source) if ranks is None or embedding.coarse else ranks
                _test_each(rank_scores(steps, ranks), _RANKS, reaches, rung, out)
        flat = len(pvalues), -1
        return cauchy_combination(pvalues.reshape(flat), component_weights(pvalues).reshape(flat))


def _test_patterns(contrasts: Contrasts, reaches: Array, rung: int, out: Any) -> None:
    usable = reaches & (contrasts.patterns.status == status.OK)
    stacked, terms = contrasts.stacked(), contrasts.series.terms
    out["component_pvalues"][usable, rung, 0] = adaptive_pvalue(stacked, terms)[usable]
    _append(_PATTERNS, rung, stacked, terms * usable, out)


def _test_each(
    scores: Sequence[Scores], family: Family, reaches: Array | bool, rung: int, out: Any
) -> None:
    usable = reaches & (scores[0].nobs >= status.MIN_PATTERNS)
    each = list(map(CosineEstimate.of, scores))
    stacked, terms = np.concatenate([x.stacked for x in each], axis=2), each[0].terms
    t, pvalues = t_tests(stacked[usable], terms[usable])
    means = np.hstack([x.means for x in scores])[usable]
    first, last = family.scores.start, family.scores.stop
    out["component_pvalues"][usable, rung, first:last] = pvalues
    out["component_t"][usable, rung, first - 1 : last - 1] = t
    out["component_means"][usable, rung, first - 1 : last - 1] = np.where(
        np.isnan(t), np.nan, means
    )
    _append(family, rung, stacked, terms * usable, out)


def rung_starts(terms: Array) -> Array:
    """The row of each rung's z_0. A rung without terms takes no rows."""
    rows = terms + (terms > 0)
    return rows.cumsum(axis=1) - rows


def _append(family: Family, rung: int, stacked: Array, terms: Array, out: Any) -> None:
    all_terms = out["rung_terms"][:, :, family.place]
    all_terms[:, rung] = terms
    starts = rung_starts(all_terms)[:, rung]
    for start, count in set(zip(starts.tolist(), terms.tolist(), strict=True)):
        if count:
            alike = (starts == start) & (terms == count)
            out[family.field][alike, start : start + count + 1] = stacked[alike, : count + 1]
