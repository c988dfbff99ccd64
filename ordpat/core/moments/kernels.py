"""HAC kernels, with bandwidths on the scale of R's sandwich."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ordpat._typing import Array

_NARROWEST = 1e-100  # a bandwidth whose lags can still be squared
_CANCELS_BELOW = 0.1


@dataclass(frozen=True)
class Kernel:
    weight: Callable[[Array], Array]  # of lag / bandwidth, within the support
    exponent: int  # Andrews' characteristic exponent q
    andrews_constant: float
    square_integral: float
    # If there are any, the kernel is the sum of size * max(end - x, 0) ** degree over two pieces.
    pieces: tuple[tuple[float, float], ...] = ()
    degree: int = 0  # 1 or 3


def _bartlett(x: Array) -> Array:
    return 1 - x


def _parzen(x: Array) -> Array:
    return np.where(x < 0.5, 1 - 6 * x * x * (1 - x), 2 * (1 - x) * (1 - x) * (1 - x))


def _quadratic_spectral(x: Array) -> Array:
    y = 1.2 * np.pi * x
    small = y < _CANCELS_BELOW  # there a Taylor series stands in for the closed form
    square = y[small] ** 2
    y[small] = 1
    weights = 3 * (np.sin(y) / y - np.cos(y)) / y / y
    weights[small] = 1 - square / 10 * (1 - square / 28 * (1 - square / 54 * (1 - square / 88)))
    return weights


KERNELS = {
    "bartlett": Kernel(_bartlett, 1, 1.1447, 2 / 3, ((0, 0.5), (1, 1)), 1),
    "parzen": Kernel(_parzen, 2, 2.6614, 151 / 280, ((-8, 0.5), (2, 1)), 3),
    "quadratic-spectral": Kernel(_quadratic_spectral, 2, 1.3221, 1),
}


@dataclass(frozen=True, eq=False)
class LagWeights:
    """One-sided kernel weights of several series, end to end. Lag 0 has half its weight."""

    kernel: Kernel
    bandwidths: Array
    weights: Array
    offsets: Array

    @classmethod
    def build(cls, kernel: Kernel, bandwidths: Array, lengths: Array) -> "LagWeights":
        bandwidths = np.maximum(bandwidths, _NARROWEST)  # Andrews' rule can give zero: lag 0 alone
        nlags = np.minimum(np.ceil(bandwidths), lengths) if kernel.pieces else lengths
        nlags = np.maximum(nlags, 1).astype(np.int64)
        offsets = np.concatenate([[0], np.cumsum(nlags)])
        weights = kernel.weight(_lags(offsets) / np.repeat(bandwidths, nlags))
        weights[offsets[:-1]] = 0.5
        return cls(kernel, bandwidths, weights, offsets)

    @property
    def nlags(self) -> Array:
        return self.offsets[1:] - self.offsets[:-1]

    def of(self, series: int | np.integer) -> Array:
        return self.weights[self.offsets[series] : self.offsets[series + 1]]

    def centring_factor(self, nobs: Array) -> Array:
        """The share of the covariance of white noise that survives subtracting the mean."""
        overlap = np.maximum(1 - _lags(self.offsets) / np.repeat(nobs, self.nlags), 0)
        return 1 - 2 * np.add.reduceat(self.weights * overlap, self.offsets[:-1]) / nobs


def _lags(offsets: Array) -> Array:
    return np.arange(offsets[-1]) - np.repeat(offsets[:-1], offsets[1:] - offsets[:-1])
