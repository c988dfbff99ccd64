"""Measures: each is a smooth function of the mean of some scores."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy import special

from ordpat._typing import Array
from ordpat.core.patterns import pattern_labels
from ordpat.core.scores.table import ScoreTable, indicator_table


@dataclass(frozen=True, eq=False)
class Expansion:
    """A function at one point for each series. Its Hessian is diag(curvature) + u v' + v u'."""

    value: Array
    gradient: Array
    curvature: Array
    u: Array | None = None
    v: Array | None = None


@dataclass(frozen=True)
class Measure:
    title: str
    table: Callable[[int], ScoreTable]  # of the order
    expand: Callable[[Array], Expansion]  # at the mean scores
    bounds: tuple[float, float]
    order: int | None = None  # the only one at which it is defined


def _shannon(p: Array) -> Expansion:
    """Patterns that never occur do not vary either, so their derivatives can be zero."""
    safe = np.where(p > 0, p, 1)
    return Expansion(
        special.entr(p).sum(axis=-1), -np.log(safe) - (p > 0), -(p > 0).astype(int) / safe
    )


def entropy(p: Array) -> Expansion:
    plain, most = _shannon(p), math.log(p.shape[-1])
    return Expansion(plain.value / most, plain.gradient / most, plain.curvature / most)


def _divergence(p: Array) -> Expansion:
    """Jensen and Shannon's from the uniform law, over its largest value."""
    size = p.shape[-1]
    own, mixed = _shannon(p), _shannon((p + 1 / size) / 2)
    most = math.log(2 * size) - ((size + 1) / size * math.log(size + 1) + math.log(size)) / 2
    return Expansion(
        (mixed.value - own.value / 2 - math.log(size) / 2) / most,
        (mixed.gradient - own.gradient) / 2 / most,
        (mixed.curvature / 4 - own.curvature / 2) / most,
    )


def complexity(p: Array) -> Expansion:
    h, j = entropy(p), _divergence(p)
    h0, j0 = h.value[..., None], j.value[..., None]
    gradient, curvature = h0 * j.gradient + j0 * h.gradient, h0 * j.curvature + j0 * h.curvature
    return Expansion(h.value * j.value, gradient, curvature, h.gradient, j.gradient)


def _itself(mean: Array) -> Expansion:
    return Expansion(mean[..., 0], np.ones_like(mean), np.zeros_like(mean))


@cache
def _signed_sum(plus: str, minus: str, order: int) -> ScoreTable:
    signs = [[(p in plus.split()) - (p in minus.split())] for p in pattern_labels(order)]
    return ScoreTable.of(order, np.array(signs, dtype=np.float64))


def _rises_less_falls(order: int) -> ScoreTable:
    labels = pattern_labels(order)
    return _signed_sum(labels[0], labels[-1], order)


MEASURES = {
    "entropy": Measure("permutation entropy", indicator_table, entropy, (0, 1)),
    "complexity": Measure("statistical complexity", indicator_table, complexity, (0, 1)),
    "balance": Measure("up-down balance", _rises_less_falls, _itself, (-1, 1)),
    "turning_rate": Measure(
        "turning rate", partial(_signed_sum, "132 213 231 312", ""), _itself, (0, 1), 3
    ),
    "rotation": Measure(
        "rotation", partial(_signed_sum, "213 231", "132 312"), _itself, (-1, 1), 3
    ),
    "scaling": Measure(
        "up-down scaling", partial(_signed_sum, "132 213", "231 312"), _itself, (-1, 1), 3
    ),
}
