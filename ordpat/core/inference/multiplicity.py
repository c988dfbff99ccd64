"""P-values adjusted for the number of tests."""

from dataclasses import dataclass

import numpy as np

from ordpat._typing import Array
from ordpat.core.inference.combination import cauchy_score, cauchy_tail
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
    """The cosine coefficients behind every test's p-value, or behind one of its components."""

    stacked: Array  # (test, term, score)
    terms: Array
    weights: Array | None = None  # in each test's Cauchy combination; they sum to one over parts

    def draws(self, tests: Array, normals: Array, lengths: Array) -> tuple[Array, Array, Array]:
        """The norm of z_0 after each rotation, and some norms between with their p-values."""
        terms = self.terms[tests]
        stacked = self.stacked[tests, : terms.max() + 1].astype(np.float64)
        rows = stacked.transpose(0, 2, 1).reshape(-1, stacked.shape[1])
        mixed = (rows @ normals[: rows.shape[1]]).reshape(len(tests), -1, _DRAWS)
        norms = np.sqrt(np.einsum("tcd,tcd->td", mixed, mixed) / lengths[terms])
        nodes = np.linspace(norms.min(axis=1), norms.max(axis=1), _NODES, axis=1)
        return norms, nodes, Spectrum.of(stacked, terms).distance_tail(nodes**2)


def max_t(pvalues: Array, parts: list[Part], rng: np.random.Generator) -> Array:
    """Westfall and Young's step-down adjustment, with one random rotation shared by all tests.

    Each draw mixes a test's cosine coefficients into a new z_0. That leaves the joint null law of
    all tests unchanged, dependence included, and gives each an exactly uniform p-value.
    """
    normals = rng.standard_normal((max(part.terms.max() for part in parts) + 1, _DRAWS))
    lengths = np.cumsum(normals * normals, axis=0)  # squared, of the first 1, 2, ... rows
    descending = np.argsort(-pvalues, kind="stable")
    adjusted = np.empty(len(pvalues))
    strongest = np.zeros(_DRAWS)  # over the tests so far, on the scale of _strength
    step = max(_WORKSPACE // (_DRAWS * parts[0].stacked.shape[2]), 1)
    for first in range(0, len(pvalues), step):
        tests = descending[first : first + step]
        for test, drawn in zip(
            tests, _drawn_strengths(parts, tests, normals, lengths), strict=True
        ):
            np.maximum(strongest, drawn, out=strongest)
            exceeding = np.count_nonzero(strongest >= _strength(pvalues[test]))
            adjusted[test] = (exceeding + 1) / (_DRAWS + 1)
    # The probability estimated lies between p and Bonferroni's bound, which also serves for
    # p-values too small for any number of draws.
    ordered = pvalues[descending]
    bounded = np.clip(adjusted[descending], ordered, ordered * np.arange(1, len(ordered) + 1))
    adjusted[descending[::-1]] = np.maximum.accumulate(bounded[::-1])
    return adjusted


def _drawn_strengths(parts: list[Part], tests: Array, normals: Array, lengths: Array) -> Array:
    if parts[0].weights is None:
        norms, nodes, tails = parts[0].draws(tests, normals, lengths)
        return np.array(list(map(np.interp, norms, nodes, _strength(tails))))
    total = np.zeros((len(tests), _DRAWS))
    for part in parts:
        assert part.weights is not None
        if len(used := np.flatnonzero(part.weights[tests])):
            norms, nodes, tails = part.draws(tests[used], normals, lengths)
            # Large p-values count in the Cauchy rule too, and only their logarithm is smooth.
            logs = np.array(list(map(np.interp, norms, nodes, _strength(tails) ** 2)))
            total[used] += part.weights[tests[used], None] * cauchy_score(np.exp(-logs))
    return _strength(cauchy_tail(total))


def _strength(pvalues: Array) -> Array:
    """A scale on which the tail is nearly linear in the norm."""
    return np.sqrt(-np.log(np.maximum(pvalues, 1e-300)))
