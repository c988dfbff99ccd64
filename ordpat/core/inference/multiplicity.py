"""P-values adjusted for the number of tests."""

from dataclasses import dataclass

import numpy as np

from ordpat._typing import Array
from ordpat.core.inference.rotation import Spectrum

_DRAWS = 4999
_NODES = 10  # exact tail probabilities for each test, between which its draws are interpolated
_WORKSPACE = 1 << 20


def adjust(pvalues: Array, method: str) -> Array:
    """statsmodels' adjustment of the p-values that exist. NaN stays NaN and is not counted."""
    from statsmodels.stats.multitest import multipletests

    adjusted, tested = np.full(len(pvalues), np.nan), ~np.isnan(pvalues)
    if tested.any():
        with np.errstate(divide="ignore"):  # Sidak's rule takes log(1 - p)
            adjusted[tested] = multipletests(pvalues[tested], method=method)[1]
    return adjusted


def adjustment_methods() -> list[str]:
    from statsmodels.stats.multitest import multitest_alias

    return [*multitest_alias, "max-t"]


@dataclass(frozen=True, eq=False)
class Part:
    """The cosine coefficients behind every test's p-value."""

    stacked: Array  # (test, term, score)
    terms: Array


def max_t(pvalues: Array, parts: list[Part], rng: np.random.Generator) -> Array:
    """Westfall and Young's step-down adjustment, with one random rotation shared by all tests.

    Each draw mixes a test's cosine coefficients into a new z_0. That leaves the joint null law of
    all tests unchanged, dependence included, and gives each an exactly uniform p-value.
    """
    stacked, terms = parts[0].stacked, parts[0].terms
    normals = rng.standard_normal((terms.max() + 1, _DRAWS))
    squared_lengths = np.cumsum(normals * normals, axis=0)  # of the first 1, 2, ... rows
    descending = np.argsort(-pvalues, kind="stable")
    adjusted = np.empty(len(pvalues))
    strongest = np.zeros(_DRAWS)  # over the tests so far, on the scale of _strength
    step = max(_WORKSPACE // (_DRAWS * stacked.shape[2]), 1)
    for first in range(0, len(pvalues), step):
        tests = descending[first : first + step]
        rows = stacked[tests, : len(normals)].transpose(0, 2, 1).reshape(-1, len(normals))
        mixed = (rows @ normals).reshape(len(tests), -1, _DRAWS)
        norms = np.sqrt(np.einsum("tcd,tcd->td", mixed, mixed) / squared_lengths[terms[tests]])
        nodes = np.linspace(norms.min(axis=1), norms.max(axis=1), _NODES, axis=1)
        at_nodes = _strength(Spectrum.of(stacked[tests], terms[tests]).distance_tail(nodes**2))
        for i, test in enumerate(tests):
            np.maximum(strongest, np.interp(norms[i], nodes[i], at_nodes[i]), out=strongest)
            exceeding = np.count_nonzero(strongest >= _strength(pvalues[test]))
            adjusted[test] = (exceeding + 1) / (_DRAWS + 1)
    # The probability estimated lies between p and Bonferroni's bound, which also serves for
    # p-values too small for any number of draws.
    ordered = pvalues[descending]
    bounded = np.clip(adjusted[descending], ordered, ordered * np.arange(1, len(ordered) + 1))
    adjusted[descending[::-1]] = np.maximum.accumulate(bounded[::-1])
    return adjusted


def _strength(pvalues: Array) -> Array:
    """A scale on which the tail is nearly linear in the norm."""
    return np.sqrt(-np.log(np.maximum(pvalues, 1e-300)))
