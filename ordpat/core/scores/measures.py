"""The measures, each defined here alone: its scores, a smooth function of their mean, its words."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from ordpat._typing import Array
from ordpat.core.cautions import FLAT, SHORT, TIES
from ordpat.core.patterns import pattern_labels, state_table
from ordpat.core.scores.encoding import States
from ordpat.core.scores.expansions import Expansion, complexity, entropy, first, of_shares
from ordpat.core.scores.ranks import normal_ranks, rank_scores, with_error_of_ranks
from ordpat.core.scores.samples import pattern_variances
from ordpat.core.scores.table import Scores, ScoreTable, indicator_table


@dataclass(frozen=True)
class Measure:
    title: str
    meaning: str
    scores: Callable[[States], Scores]
    expand: Callable[[Array], Expansion]  # at the mean scores
    bounds: tuple[float, float] = (0, 1)
    order: int | None = None  # the only one at which it is defined
    of_steps: bool = False  # it takes pairs of samples with their ties, whatever the order and rule
    of_values: bool = False  # the size of the samples counts, so a few can outweigh the rest
    is_ratio: bool = False  # of the first mean to the total, which has an interval of its own
    balanced_at: float | None = None  # its value for any reversible series
    # Adds to the scores the noise of whatever was estimated to make them.
    with_nuisance: Callable[[States, Scores], Scores] = lambda states, scores: scores
    immune_to: int = 0  # the cautions that do not concern it


def _frequencies(patterns: States) -> Scores:
    return Scores(patterns, indicator_table(patterns.order))


def _by_variance(patterns: States) -> Scores:
    return Scores(patterns, indicator_table(patterns.order), pattern_variances(patterns))


@cache
def _signs(plus: str, minus: str, order: int) -> ScoreTable:
    signs = [[(p in plus.split()) - (p in minus.split())] for p in pattern_labels(order)]
    return ScoreTable.of(order, np.array(signs, dtype=np.float64))


def _signed_sum(plus: str, minus: str, patterns: States) -> Scores:
    return Scores(patterns, _signs(plus, minus, patterns.order))


def _rises_less_falls(patterns: States) -> Scores:
    labels = pattern_labels(patterns.order)
    return _signed_sum(labels[0], labels[-1], patterns)


def _falls_and_rises(steps: States) -> Scores:
    return Scores(steps, ScoreTable.of_states(np.eye(state_table(2).skipped + 1, 2)[:, ::-1]))


def _rank_score(which: int, steps: States) -> Scores:
    return rank_scores(steps, normal_ranks(steps.source))[which]


MEASURES = {
    "entropy": Measure(
        "permutation entropy",
        "Entropy is 1 when all patterns are equally common, and 0 when there is only one.",
        _frequencies,
        entropy,
    ),
    "complexity": Measure(
        "statistical complexity",
        "Complexity is 0 both for pure noise and for a single pattern.",
        _frequencies,
        complexity,
    ),
    "balance": Measure(
        "up-down balance",
        "Balance is the frequency of the rising pattern less that of the falling one.",
        _rises_less_falls,
        first,
        bounds=(-1, 1),
        balanced_at=0,
    ),
    "turning_rate": Measure(
        "turning rate",
        "The turning rate is the share of peaks and troughs: 2/3 in white noise.",
        partial(_signed_sum, "132 213 231 312", ""),
        first,
        order=3,
    ),
    "rotation": Measure(
        "rotation",
        "Rotation is p213 + p231 - p132 - p312: positive when swings grow more often than they "
        "shrink.",
        partial(_signed_sum, "213 231", "132 312"),
        first,
        bounds=(-1, 1),
        order=3,
        balanced_at=0,
    ),
    "scaling": Measure(
        "up-down scaling",
        "Scaling is p132 + p213 - p231 - p312: positive when, at a turn, the rise is larger than "
        "the fall.",
        partial(_signed_sum, "132 213", "231 312"),
        first,
        bounds=(-1, 1),
        order=3,
        balanced_at=0,
    ),
    "weighted_entropy": Measure(
        "weighted permutation entropy",
        "Weighted entropy counts each pattern by the variance of its samples, so large swings "
        "matter most. It is 1 when all patterns carry the same weight.",
        _by_variance,
        partial(of_shares, entropy),
        of_values=True,
        immune_to=FLAT,
    ),
    "porta": Measure(
        "Porta's index",
        "Porta's index is the share of falls among the steps that are not zero: 0.5 in a "
        "reversible series.",
        _falls_and_rises,
        partial(of_shares, first),
        of_steps=True,
        is_ratio=True,
        balanced_at=0.5,
        immune_to=TIES | SHORT | FLAT,
    ),
    "guzik": Measure(
        "Guzik's index",
        "Guzik's index is the share of the rises in the sum of the squared steps: 0.5 in a "
        "reversible series.",
        _by_variance,  # of two samples, a quarter of their squared step
        partial(of_shares, first),
        of_steps=True,
        of_values=True,
        is_ratio=True,
        balanced_at=0.5,
        immune_to=TIES | SHORT | FLAT,
    ),
    "slope": Measure(
        "slope asymmetry",
        "Slope is positive when, in the ranks, rises are steeper than falls: 0 in a reversible "
        "series.",
        partial(_rank_score, 0),
        first,
        with_nuisance=partial(with_error_of_ranks, 0),
        bounds=(-np.inf, np.inf),
        of_steps=True,
        balanced_at=0,
        immune_to=TIES | SHORT,
    ),
    "level": Measure(
        "level asymmetry",
        "Level is positive when the series rises at higher levels than it falls: 0 in a "
        "reversible series.",
        partial(_rank_score, 1),
        first,
        with_nuisance=partial(with_error_of_ranks, 1),
        bounds=(-np.inf, np.inf),
        of_steps=True,
        balanced_at=0,
        immune_to=TIES | SHORT,
    ),
}
