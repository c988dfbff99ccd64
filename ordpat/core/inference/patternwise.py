"""Which patterns break a symmetry."""

import numpy as np
from scipy import special

from ordpat._typing import Array
from ordpat.core.scores.contrasts import ContrastSpace
from ordpat.core.tolerances import ROUNDING

_RARE_COUNT = 100


def frequencies(counts: Array, nobs: Array, space: ContrastSpace) -> tuple[Array, Array]:
    """Each pattern's frequency, and its excess over the mean of its class."""
    frequency = counts / np.where(nobs > 0, nobs, np.nan)[:, None]
    return frequency, frequency - space.class_means(frequency)


def pattern_contrasts(
    counts: Array, nobs: Array, errors: Array, df: Array | None, space: ContrastSpace
) -> dict[str, Array]:
    """The columns of the contrast table, each shaped (test, pattern). Without ``df``, normal."""
    frequency, excess = frequencies(counts, nobs, space)
    sizes = space.class_sizes[space.class_of]
    # A rare pattern's estimated variance shrinks with its count, to zero when it is absent. Add
    # the multinomial variance that it would have at its class mean. In a pair that is nothing.
    shortfall = np.maximum(-excess, 0) * np.maximum(1 - 2 / sizes, 0)
    error = np.sqrt(errors**2 + (counts < _RARE_COUNT) * shortfall / np.maximum(nobs, 1)[:, None])
    z = excess / np.where(error > ROUNDING, error, np.nan)
    tail = special.ndtr(-np.abs(z)) if df is None else special.stdtr(df[:, None], -np.abs(z))

    # The two patterns of a pair are one hypothesis, so only the first is counted.
    first_of_class = np.unique(space.class_of, return_index=True)[1][space.class_of]
    hypothesis = np.where(sizes == 2, first_of_class, np.arange(len(sizes)))
    distinct, position = np.unique(hypothesis, return_inverse=True)
    return {
        "frequency": frequency,
        "excess": excess,
        "std_err": error,
        "z": z,
        "pvalue": 2 * tail,
        "pvalue_adjusted": holm_by_row(2 * tail[:, distinct])[:, position],
    }


def holm_by_row(pvalues: Array) -> Array:
    """statsmodels adjusts one family a call; a batch has one for each test."""
    ascending = np.argsort(pvalues, axis=1)
    remaining = (~np.isnan(pvalues)).sum(axis=1, keepdims=True) - np.arange(pvalues.shape[1])
    steps = np.take_along_axis(pvalues, ascending, axis=1) * remaining
    adjusted = np.empty_like(pvalues)
    np.put_along_axis(adjusted, ascending, np.maximum.accumulate(steps, axis=1), axis=1)
    return np.minimum(adjusted, 1)
