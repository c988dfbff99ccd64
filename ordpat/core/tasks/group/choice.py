"""Whether flipping signs is enough for a term, or subjects must be resampled too."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ordpat._typing import Array
from ordpat.core.inference.skewness import evidence
from ordpat.core.tasks.group.estimates import Estimates
from ordpat.core.tasks.group.observations import Hypothesis, Observations

RESAMPLINGS = ("auto", "signs", "subjects")
_FEWEST_TO_TELL = 8  # subjects: with fewer, finding no skew says little
_CLEAR = 1.75  # the evidence of skew that normal errors reach in about 1 study of 20
_OVERWHELMING = 3.0  # it takes this much where there is a reason to expect symmetry
_UNLIKE_LENGTHS = 1.2  # a ratio of numbers of patterns
_LOPSIDED = 0.1  # the share by which a subject's weights may differ from those of a difference


class Reason(IntEnum):
    """Stored results hold these numbers. From `SQUARE` on, subjects are resampled."""

    ASSUMED = 0
    SYMMETRIC = 1
    PAIRED = 2
    ASKED_FOR_SIGNS = 3
    SQUARE = 10
    SKEWED = 11
    UNLIKE_LENGTHS = 12
    ASKED_FOR_SUBJECTS = 13


@dataclass(frozen=True)
class Chooser:
    asked: str
    is_square: bool
    is_vector: bool
    has_null: bool  # the response has a value that is worth testing an intercept against

    def reason(
        self, observations: Observations, hypothesis: Hypothesis, fits: list[Estimates]
    ) -> Reason:
        if self.asked != "auto":
            return Reason.ASKED_FOR_SIGNS if self.asked == "signs" else Reason.ASKED_FOR_SUBJECTS
        largest = max(fits, key=lambda fit: fit.block.rows.size)
        is_paired = _is_paired(largest)
        if is_paired and not _has_unlike_lengths(largest, observations.patterns):
            return Reason.PAIRED
        is_aside = hypothesis.is_mean and len(hypothesis.tested) > 1
        # Reversing time negates contrasts, so under the null they are symmetric.
        if (hypothesis.is_mean and self.is_vector) or (is_aside and not self.has_null):
            return Reason.ASSUMED
        if self.is_square:
            return Reason.UNLIKE_LENGTHS if is_paired else Reason.SQUARE
        alike, opposed = _evidence_of_skew(fits, len(observations.strata))
        bar = _OVERWHELMING if is_paired or is_aside else _CLEAR
        if alike > bar or opposed > _OVERWHELMING:
            return Reason.SKEWED
        return Reason.ASSUMED if len(largest.block.subjects) < _FEWEST_TO_TELL else Reason.SYMMETRIC


def _is_paired(fit: Estimates) -> bool:
    """Whether the term is the mean of one difference, whose sign turns if its parts are swapped."""
    if not fit.is_within or fit.term.rank > 1:
        return False
    cubes, sides = fit.term.weights**3, fit.subject_errors.weights
    is_difference = np.abs(fit.term.design.summed(cubes)).sum() < _LOPSIDED * np.abs(cubes).sum()
    return bool(is_difference and abs(sides.sum()) > (1 - _LOPSIDED) * np.abs(sides).sum())


def _has_unlike_lengths(fit: Estimates, patterns: Array) -> bool:
    weights, lengths = fit.term.weights[:, 0], np.log(patterns[fit.block.rows]).mean(axis=1)
    return bool(abs(weights @ lengths) / weights.clip(0).sum() > np.log(_UNLIKE_LENGTHS))


def _evidence_of_skew(fits: list[Estimates], nsubjects: int) -> tuple[float, float]:
    """That is alike on the two sides of the term, and that is opposite."""
    found = []
    for fit in fits:
        errors = fit.subject_errors
        scores = np.zeros((2, nsubjects, errors.errors.shape[1]))
        scores[:, fit.block.subjects] = errors.odd_scores
        scores[1, fit.block.subjects] *= np.sign(errors.weights)
        found.append(scores)
    alike, opposed = np.concatenate(found, axis=2)
    return evidence(alike), evidence(opposed)
