"""The squared norm of a long vector of means, from the Gram matrix of its z_0, ..., z_v.

With z_0 ~ N(m, S) and the others N(0, S), |z_0|^2 less the mean of |z_j|^2 is unbiased for |m|^2,
and has the variance 4 m'Sm + 2 (1 + 1/v) tr(S^2). Products of different terms estimate both parts
without bias, however many more scores there are than terms.
"""

import numpy as np

from ordpat._typing import Array
from ordpat.core.tolerances import SMALLEST


def dimension(gram: Array) -> float:
    """tr(S)^2 / tr(S^2): as many independent scores would give as steady a squared norm."""
    return max(gram.diagonal()[1:].mean() ** 2 / _trace_of_square(gram), 1)


def moments(gram: Array) -> tuple[float, float, float]:
    """The estimate of |m|^2, its variance where m is zero, and how that grows with |m|^2."""
    estimate = gram[0, 0] - gram.diagonal()[1:].mean()
    square = _trace_of_square(gram)
    # The variance along m is at most the largest eigenvalue of S. While m is faint, assume that.
    along = np.sqrt(square)
    if estimate > 0:
        along = min(along, np.mean(gram[0, 1:] ** 2) / estimate)
    return estimate, 2 * square * len(gram) / (len(gram) - 1), 4 * along


def bound(estimate: Array, floor: Array, slope: Array, quantile: Array, upper: bool) -> Array:
    """The value that lies ``quantile`` of its own standard deviations from the estimate.

    A value below zero has the variance at zero, so the interval always holds the estimate.
    """
    drift = quantile**2 * slope / 2
    reach = np.sqrt(np.maximum(drift**2 + quantile**2 * (floor + slope * estimate), 0))
    if upper:
        return np.maximum(estimate + drift + reach, 0)
    at_zero = estimate - quantile * np.sqrt(floor)
    return np.where(at_zero > 0, estimate + drift - reach, at_zero)


def root(gram: Array, width: int) -> Array:
    """Coefficients of at most ``width`` scores that have this Gram matrix."""
    sizes, axes = np.linalg.eigh(gram)
    return (axes * np.sqrt(np.maximum(sizes, 0)))[:, ::-1][:, :width]


def _trace_of_square(gram: Array) -> float:
    between = gram[1:, 1:][~np.eye(len(gram) - 1, dtype=bool)]
    return max(float(np.mean(between**2)), SMALLEST)
