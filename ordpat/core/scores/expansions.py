"""Smooth functions of mean scores, each with its first two derivatives."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ordpat._typing import Array


@dataclass(frozen=True, eq=False)
class Expansion:
    """A function at one point for each series. Its Hessian is diag(curvature) + u v' + v u'."""

    value: Array
    gradient: Array
    curvature: Array
    pair: tuple[Array, Array] | tuple[()] = ()  # u and v


def first(mean: Array) -> Expansion:
    gradient = np.zeros_like(mean)
    gradient[..., 0] = 1
    return Expansion(mean[..., 0], gradient, np.zeros_like(mean))


def _shannon(p: Array) -> Expansion:
    """Patterns that never occur do not vary either, so their derivatives can be zero."""
    occurs = p > 0
    safe = np.where(occurs, p, 1)
    logs = np.log(safe)
    return Expansion(0 - (p * logs).sum(axis=-1), -logs - occurs, occurs / -safe)


def entropy(p: Array) -> Expansion:
    """Bandt and Pompe's (2002), over its largest value."""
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
    """Of Rosso et al. (2007)."""
    h, j = entropy(p), _divergence(p)
    h0, j0 = h.value[..., None], j.value[..., None]
    gradient, curvature = h0 * j.gradient + j0 * h.gradient, h0 * j.curvature + j0 * h.curvature
    return Expansion(h.value * j.value, gradient, curvature, (h.gradient, j.gradient))


def of_shares(function: Callable[[Array], Expansion], mean: Array) -> Expansion:
    """A function with a diagonal Hessian, of each mean's share in their total: the chain rule."""
    total = mean.sum(axis=-1, keepdims=True)
    total[total == 0] = 1
    shares = mean / total
    f = function(shares)
    gradient = (f.gradient - (shares * f.gradient).sum(axis=-1, keepdims=True)) / total
    bend = f.curvature * shares
    v = ((bend * shares).sum(axis=-1, keepdims=True) / 2 - bend) / total**2 - gradient / total
    return Expansion(f.value, gradient, f.curvature / total**2, (np.ones_like(v), v))
