"""Confidence intervals."""

import numpy as np
from scipy import special

from ordpat._typing import Array
from ordpat.core.moments.contraction import Contraction
from ordpat.core.scores.expansions import Expansion
from ordpat.core.tolerances import ROUNDING

_FLOOR = 0.1  # by how much the quantile in asymmetry_bound exceeds the interval's own tail


def asymmetry_bound(
    asymmetry: Array, kappa: Array, weights: Array, nobs: Array, tail: float, upper: bool
) -> Array:
    """One end of the interval for |delta|^2, with probability ``tail`` beyond it.

    It is the value at which a chi-square law, given the three cumulants that the observed squared
    distance has there, just rejects that distance. ``weights`` are the eigenvalues of M, and
    ``kappa`` is the variance along delta.

    That law is poor near a distance of zero, where it would reject every value. So for the upper
    end a distance counts as no less than a low quantile of its law under symmetry.
    """
    from scipy.optimize import elementwise

    n = np.maximum(nobs, 1)
    bias, square, cube = ((weights**k).sum(axis=-1) for k in (1, 2, 3))
    observed = n * asymmetry  # from here on, n times every distance
    if upper:
        scale = np.where(square > 0, cube, 1) / np.where(square > 0, square, 1)
        df = np.maximum(square / scale**2, 1)
        observed = np.maximum(observed, scale * (special.chdtri(df, 1 - tail - _FLOOR) - df))
    parts = np.broadcast_arrays(observed, kappa, square, cube)

    def excess(root: Array, observed: Array, kappa: Array, square: Array, cube: Array) -> Array:
        theta = root * root
        variance, third = 4 * theta * kappa + 2 * square, 24 * theta * kappa**2 + 8 * cube
        df = 8 * variance * (variance / third) ** 2
        point = np.maximum(df + (observed - theta) * 4 * variance / third, 0)
        return special.chdtr(df, point) - tail if upper else tail - special.chdtrc(df, point)

    bound = np.where(np.isnan(parts[0]), np.nan, 0.0)
    is_known = ~np.isnan(parts[0]) & (square > 0)
    is_positive = np.zeros(bound.shape, bool)
    is_positive[is_known] = excess(np.zeros(1), *(part[is_known] for part in parts)) > 0
    if is_positive.any():
        noise = 2 * (3 - special.ndtri(tail)) * square**0.25
        far = (np.sqrt(np.abs(parts[0] + bias)) + noise)[is_positive]
        given = tuple(part[is_positive] for part in parts)
        root = elementwise.find_root(
            excess, (0 * far, far), args=given, tolerances={"xrtol": 10 * ROUNDING}
        )
        bound[is_positive] = root.x**2
    return bound / n


def second_order(f: Expansion, omega: Contraction, nobs: Array) -> tuple[Array, Array]:
    """The bias, tr(H Omega) / 2n, and the standard error of ``f`` at a mean of ``nobs`` scores.

    ``omega`` is contracted with the curvature, and with the gradient followed by the pair.
    """

    def dot(a: Array, b: Array) -> Array:
        return np.einsum("si,si->s", a, b)

    trace, square = omega.trace, omega.square
    if f.pair:
        (u, v), (omega_u, omega_v) = f.pair, omega.products[:, 1:].swapaxes(0, 1)
        cross = dot(u, omega_v)
        trace = trace + 2 * cross
        square = square + 4 * dot(omega_u * f.curvature, omega_v)
        square += 2 * (cross * cross + dot(u, omega_u) * dot(v, omega_v))
    variance = dot(f.gradient, omega.products[:, 0]) / nobs + square / (2.0 * nobs * nobs)
    return trace / (2 * nobs), np.sqrt(np.maximum(variance, 0))


def with_one_more_of_the_rarest(frequencies: Array, nobs: Array) -> Array:
    counts = frequencies * nobs[:, None]
    counts[np.arange(len(counts)), counts.argmin(axis=1)] += 1
    return counts / (nobs[:, None] + 1)


def measure_bound(
    centre: Array, std_err: Array, df: Array, rare_count_effect: Array, tail: float, upper: bool
) -> Array:
    """One end of a t interval, moved out if rare patterns would take the measure that way.

    Their count is Poisson, and its exact upper limit lies (z^2 + 2) / 3 above the normal one, even
    for a pattern that never occurred. ``rare_count_effect`` is what one more count would do.
    """
    sign = 1 if upper else -1
    allowance = (special.ndtri(tail) ** 2 + 2) / 3 * np.maximum(sign * rare_count_effect, 0)
    return centre + sign * (allowance - special.stdtrit(df, tail) * std_err)


def ratio_bound(
    estimate: Array,
    std_err: Array,
    df: Array,
    bias: Array,
    total_error: Array,
    tail: float,
    upper: bool,
) -> Array:
    """One end of the interval for a ratio of means A / T: the r for which A - r T could be zero.

    A t interval takes the variance at the estimate, where the largest steps have hidden part of
    it. At ``estimate + x`` it is ``std_err^2 + 2 x bias + (x total_error)^2``, with the last the
    relative error of T. Where T itself could be zero, so could any such difference.
    """
    sign, square = (1 if upper else -1), special.stdtrit(df, tail) ** 2
    room = 1 - square * total_error**2
    spread = np.sqrt(np.maximum((square * bias) ** 2 + room * square * std_err**2, 0))
    shift = (square * bias + sign * spread) / np.maximum(room, ROUNDING)
    return estimate + np.where(room > 0, shift, sign * np.inf)
