"""Inference from the flat records of finished tests, without the data."""

import numpy as np
from scipy import special

from ordpat._typing import Array
from ordpat.core import status
from ordpat.core.inference.multiplicity import max_t
from ordpat.core.inference.rotation import Spectrum, stack_free
from ordpat.core.moments.cosine import FEWEST_TERMS
from ordpat.core.scores.contrasts import ContrastSpace
from ordpat.core.tasks import is_balanced

_RARE_COUNT = 100


def _stacked(records: Array, space: ContrastSpace, balanced: Array) -> Array:
    first = space.coordinates(records["counts"]) / np.sqrt(np.maximum(records["nobs"], 1))[:, None]
    return stack_free(space, first, records["cosines"], balanced)


def wald(records: Array, space: ContrastSpace, ties: str) -> tuple[Array, ...]:
    """F statistic, p-value and both degrees of freedom."""
    stacked = _stacked(records, space, is_balanced(ties, records["tie_fraction"]))
    outcome = Spectrum.of(stacked, records["terms"]).wald()
    feasible = (records["status"] == status.OK) & ~np.isnan(outcome[1])
    return tuple(np.where(feasible, part, np.nan) for part in outcome)


def max_t_pvalues(
    records: Array, space: ContrastSpace, ties: str, rng: np.random.Generator
) -> Array:
    adjusted, is_tested = np.full(len(records), np.nan), records["status"] == status.OK
    if is_tested.any():
        tested = records[is_tested]
        stacked = _stacked(tested, space, is_balanced(ties, tested["tie_fraction"]))
        adjusted[is_tested] = max_t(tested["pvalue"], stacked, tested["terms"], rng)
    return adjusted


def difference(a: Array, b: Array, space: ContrastSpace, ties: str) -> tuple[Array, Array]:
    """The statistic and p-value for equal asymmetry in two independent samples.

    Scaled by 1 / sqrt(n) and subtracted term by term, the two sets of cosine coefficients are again
    i.i.d. normal under the null, whatever the two covariances and lengths (Scheffe's device).
    """
    balanced = is_balanced(ties, a["tie_fraction"]) & is_balanced(ties, b["tie_fraction"])
    # Fewer terms than for one sample: on persistent series that brings the size closer to its
    # level, and elsewhere it costs a point or two of power.
    terms = np.rint(np.minimum(a["terms"], b["terms"]) * 2 / 3).astype(np.int64)
    terms = np.maximum(terms, FEWEST_TERMS)
    kept = terms.max() + 1
    n_a, n_b = (np.maximum(sample["nobs"], 1.0)[:, None] for sample in (a, b))
    size = 1 / (1 / n_a + 1 / n_b)
    stacked = _stacked(a, space, balanced)[:, :kept] * np.sqrt(size / n_a)[:, None]
    stacked -= _stacked(b, space, balanced)[:, :kept] * np.sqrt(size / n_b)[:, None]
    stacked[np.arange(kept) > terms[:, None]] = 0
    gap = space.coordinates(a["counts"] / n_a - b["counts"] / n_b)
    feasible = (a["status"] == status.OK) & (b["status"] == status.OK)
    return (
        np.where(feasible, (size * gap * gap).sum(axis=1), np.nan),
        np.where(feasible, Spectrum.of(stacked, terms).pvalue(), np.nan),
    )


def pattern_contrasts(records: Array, space: ContrastSpace, method: str) -> dict[str, Array]:
    """The columns of the contrast table, each shaped (test, pattern)."""
    n = np.where(records["nobs"] > 0, records["nobs"], np.nan)[:, None]
    frequency = records["counts"] / n
    excess = frequency - space.class_means(frequency)
    sizes = space.class_sizes[space.class_of]
    # A rare pattern's estimated variance shrinks with its count, to zero when it is absent. Add
    # the multinomial variance that it would have at its class mean. In a pair that is nothing.
    shortfall = np.maximum(-excess, 0) * np.maximum(1 - 2 / sizes, 0)
    error = np.sqrt(records["excess_se"] ** 2 + (records["counts"] < _RARE_COUNT) * shortfall / n)
    z = excess / np.where(error > 1e-14, error, np.nan)
    if method == "adaptive":
        pvalue = 2 * special.stdtr(records["terms"][:, None], -np.abs(z))
    else:
        pvalue = 2 * special.ndtr(-np.abs(z))

    # The two patterns of a pair are one hypothesis, so only the first is counted.
    first_of_class = np.unique(space.class_of, return_index=True)[1][space.class_of]
    hypothesis = np.where(sizes == 2, first_of_class, np.arange(len(sizes)))
    distinct, position = np.unique(hypothesis, return_inverse=True)
    return {
        "frequency": frequency,
        "excess": excess,
        "std_err": error,
        "z": z,
        "pvalue": pvalue,
        "pvalue_adjusted": _holm_by_row(pvalue[:, distinct])[:, position],
    }


def _holm_by_row(pvalues: Array) -> Array:
    """statsmodels adjusts one family a call; a batch has one for each test."""
    ascending = np.argsort(pvalues, axis=1)
    remaining = (~np.isnan(pvalues)).sum(axis=1, keepdims=True) - np.arange(pvalues.shape[1])
    steps = np.take_along_axis(pvalues, ascending, axis=1) * remaining
    adjusted = np.empty_like(pvalues)
    np.put_along_axis(adjusted, ascending, np.maximum.accumulate(steps, axis=1), axis=1)
    return np.minimum(adjusted, 1)
