"""The Cauchy rule of Liu and Xie (2020), which needs no model of how the p-values depend."""

import numpy as np

from ordpat._typing import Array
from ordpat.core.tolerances import SMALLEST

# Counts are discrete, so a p-value can be exactly 1; uncapped, it would veto the others.
_LARGEST = 0.999


def cauchy_score(pvalues: Array) -> Array:
    return 1 / np.tan(np.pi * np.clip(pvalues, SMALLEST, _LARGEST))


def cauchy_tail(score: Array) -> Array:
    return np.arctan2(1, score) / np.pi


def cauchy_combination(pvalues: Array, weights: Array | float = 1.0) -> Array:
    """Along the last axis, leaving out NaN. With nothing left it is NaN."""
    weights = np.where(np.isnan(pvalues), 0, weights)
    total = weights.sum(axis=-1)
    score = np.nansum(weights * cauchy_score(pvalues), axis=-1)
    return cauchy_tail(score / np.where(total > 0, total, np.nan))
