"""Processes with known symmetry, for checking size and power.

Every generator returns ``n`` samples of the stationary process, or with ``size`` an array of
independent series shaped ``(size, n)``.

Examples
--------
>>> from ordpat import simulate
>>> simulate.process("alpha", 1000, size=3, rng=0).shape
(3, 1000)
>>> len(simulate.REVERSIBLE), len(simulate.IRREVERSIBLE)
(13, 7)
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ordpat import _checks
from ordpat._docs import documented
from ordpat._typing import Array, Seed

__all__ = ["IRREVERSIBLE", "REVERSIBLE", "ar", "fgn", "ma", "process", "threshold", "with_marginal"]

Innovations = str | Callable[[np.random.Generator, tuple[int, ...]], Array]

_INNOVATIONS: dict[str, Callable[[np.random.Generator, tuple[int, ...]], Array]] = {
    "normal": lambda rng, shape: rng.standard_normal(shape),
    "uniform": lambda rng, shape: rng.uniform(-1, 1, shape),
    "cauchy": lambda rng, shape: rng.standard_cauchy(shape),
    "exponential": lambda rng, shape: rng.standard_exponential(shape) - 1,
    "lognormal": lambda rng, shape: rng.lognormal(size=shape) - math.exp(0.5),
    "chi2": lambda rng, shape: rng.chisquare(1, shape) - 1,
    "gamma(8)": lambda rng, shape: rng.standard_gamma(8, shape) - 8,
    "gamma(50)": lambda rng, shape: rng.standard_gamma(50, shape) - 50,
}
_BURN_IN = 200


def _shape(n: int, size: int | None, extra: int = 0) -> tuple[int, ...]:
    length = _checks.integer(n, "n") + extra
    return (length,) if size is None else (_checks.integer(size, "size"), length)


def _filtered(
    numerator: Any, denominator: Any, n: int, innovations: Innovations, size: int | None, rng: Seed
) -> Array:
    from scipy import signal

    radius = max(np.abs(np.roots(denominator)), default=0.0)
    if not radius < 1:
        raise ValueError("coefficients must give a stationary process, such as 0.5 or [1.2, -0.5]")
    burn = _BURN_IN + len(numerator) + math.ceil(-30 / math.log(max(radius, 1e-3)))
    if not callable(innovations):
        innovations = _INNOVATIONS[_checks.choice(innovations, "innovations", _INNOVATIONS)]
    noise = innovations(_checks.generator(rng), _shape(n, size, burn))
    return np.ascontiguousarray(signal.lfilter(numerator, denominator, noise)[..., burn:])


@documented
def ar(
    n: int,
    coefficients: float | Sequence[float],
    innovations: Innovations = "normal",
    *,
    size: int | None = None,
    rng: Seed = None,
) -> Array:
    """The autoregression ``x[t] = e[t] + a_1 x[t-1] + a_2 x[t-2]``, and so on.

    Parameters
    ----------
    $n
    coefficients : float or sequence of float
        ``a_1, a_2, ...``, which must give a stationary process.
    $innovations, $size, $rng

    Returns
    -------
    ndarray
        Shaped ``(n,)``, or ``(size, n)``.

    See Also
    --------
    ma : A moving average.

    Notes
    -----
    With normal innovations the process is reversible, and with any others it is not, unless all
    coefficients are zero.

    Examples
    --------
    >>> from ordpat import simulate
    >>> simulate.ar(500, [1.2, -0.5], "exponential", size=4, rng=0).shape
    (4, 500)
    """
    return _filtered([1], [1, *-np.atleast_1d(coefficients)], n, innovations, size, rng)


@documented
def ma(
    n: int,
    coefficients: float | Sequence[float],
    innovations: Innovations = "normal",
    *,
    size: int | None = None,
    rng: Seed = None,
) -> Array:
    """The moving average ``x[t] = e[t] + b_1 e[t-1] + b_2 e[t-2]``, and so on.

    Parameters
    ----------
    $n
    coefficients : float or sequence of float
        ``b_1, b_2, ...``.
    $innovations, $size, $rng

    Returns
    -------
    ndarray
        Shaped ``(n,)``, or ``(size, n)``.

    See Also
    --------
    ar : An autoregression.

    Examples
    --------
    >>> from ordpat import simulate
    >>> round(float(simulate.ma(100_000, 1, rng=0).var()), 1)
    2.0
    """
    return _filtered([1, *np.atleast_1d(coefficients)], [1, 0], n, innovations, size, rng)


@documented
def fgn(n: int, hurst: float = 0.8, *, size: int | None = None, rng: Seed = None) -> Array:
    """Fractional Gaussian noise of unit variance, exactly, by circulant embedding.

    Parameters
    ----------
    $n
    hurst : float, default 0.8
        The Hurst exponent, between 0 and 1. Above 0.5 the process has long memory.
    $size, $rng

    Returns
    -------
    ndarray
        Shaped ``(n,)``, or ``(size, n)``.

    See Also
    --------
    ar : A process with short memory.

    Notes
    -----
    The autocovariance at lag k is :math:`(|k+1|^{2H} - 2|k|^{2H} + |k-1|^{2H}) / 2`.

    Examples
    --------
    >>> from ordpat import simulate
    >>> round(float(simulate.fgn(100, 0.8, size=5000, rng=0).var()), 1)
    1.0
    """
    if not _checks.is_number(hurst) or not 0 < hurst < 1:
        raise ValueError(f"hurst must lie strictly between 0 and 1, not {hurst!r}")
    n = _checks.integer(n, "n")
    shape = _shape(n, size, extra=n)
    lags = np.arange(n + 1.0)
    power = 2 * hurst
    covariance = ((lags + 1) ** power - 2 * lags**power + np.abs(lags - 1) ** power) / 2
    gain = np.sqrt(np.maximum(np.fft.hfft(covariance)[: n + 1], 0))
    noise = _checks.generator(rng).standard_normal(shape)
    return np.ascontiguousarray(np.fft.irfft(np.fft.rfft(noise) * gain)[..., :n])


@documented
def threshold(n: int, *, size: int | None = None, rng: Seed = None) -> Array:
    """The irreversible threshold model ``x' = (0.5 if x < 1 else -0.4) x + e``.

    Parameters
    ----------
    $n, $size, $rng

    Returns
    -------
    ndarray
        Shaped ``(n,)``, or ``(size, n)``.

    See Also
    --------
    ar : A linear process.

    Examples
    --------
    >>> from ordpat import simulate
    >>> bool(simulate.threshold(10_000, rng=0).mean() < 0)
    True
    """
    x = _checks.generator(rng).standard_normal(_shape(n, size, _BURN_IN)[::-1])
    for t in range(1, len(x)):
        x[t] += (0.5 - 0.9 * (x[t - 1] >= 1)) * x[t - 1]
    return np.ascontiguousarray(x[_BURN_IN:].T)


def with_marginal(x: Array, distribution: Any) -> Array:
    """Map standard normal samples, increasingly, to a frozen ``scipy.stats`` distribution.

    No ordinal pattern changes.

    Parameters
    ----------
    x : ndarray
        Samples whose marginal law is standard normal.
    distribution : frozen distribution
        Such as ``scipy.stats.expon()``.

    Returns
    -------
    ndarray
        Shaped like ``x``.

    See Also
    --------
    fgn : A Gaussian process of unit variance.

    Examples
    --------
    >>> from ordpat import simulate
    >>> from scipy import stats
    >>> simulate.with_marginal(simulate.ar(500, 0, rng=0), stats.expon()).min() > 0
    np.True_
    """
    from scipy import special

    tail = special.ndtr(-np.abs(x))
    return np.where(np.asarray(x) < 0, distribution.ppf(tail), distribution.isf(tail))


def _resonance(radius: float, period: float) -> Callable[..., Array]:
    return partial(ar, coefficients=[2 * radius * math.cos(2 * math.pi / period), -(radius**2)])


def _lowpass(n: int, size: int | None, rng: Seed) -> Array:
    from scipy import signal

    numerator, denominator = signal.butter(4, 30 / 128)
    return _filtered(numerator, denominator, n, "normal", size, rng)


def _iid(n: int, size: int | None, rng: Seed) -> Array:
    return _checks.generator(rng).standard_normal(_shape(n, size))


_REVERSIBLE: dict[str, Callable[..., Array]] = {
    "iid": _iid,
    "walk": lambda n, **draw: _iid(n, **draw).cumsum(axis=-1),
    "ar(0.5)": partial(ar, coefficients=0.5),
    "ar(0.95)": partial(ar, coefficients=0.95),
    "ar(-0.9)": partial(ar, coefficients=-0.9),
    "ma(0.5)": partial(ma, coefficients=0.5),
    "alpha": _resonance(0.98, 25.6),
    "breathing": _resonance(0.95, 4.3),
    "lowpass": _lowpass,
    "fgn": fgn,
    "volatility": lambda n, **draw: np.exp(0.15 * ar(n, 0.97, **draw)) * _iid(n, **draw),
    "smooth": lambda n, **draw: ar(n, 0.8, **draw).cumsum(axis=-1),
    "rounded": lambda n, **draw: np.round(ar(n, 0.9, **draw) / 0.3),
}
_IRREVERSIBLE: dict[str, Callable[..., Array]] = {
    **{
        f"ar(0.5)-{law}": partial(ar, coefficients=0.5, innovations=law)
        for law in ("exponential", "cauchy", "gamma(8)", "uniform")
    },
    "ma(0.5)-cauchy": partial(ma, coefficients=0.5, innovations="cauchy"),
    "ar(0.9)-gamma(50)": partial(ar, coefficients=0.9, innovations="gamma(50)"),
    "threshold": threshold,
}
REVERSIBLE = tuple(_REVERSIBLE)
IRREVERSIBLE = tuple(_IRREVERSIBLE)


@documented
def process(name: str, n: int, *, size: int | None = None, rng: Seed = None) -> Array:
    """One of the calibration processes, by its name in `REVERSIBLE` or `IRREVERSIBLE`.

    Parameters
    ----------
    name : str
        Such as ``"walk"``, ``"alpha"`` or ``"ar(0.5)-exponential"``. The manual's page on
        calibration defines them all.
    $n, $size, $rng

    Returns
    -------
    ndarray
        Shaped ``(n,)``, or ``(size, n)``.

    See Also
    --------
    ar : An autoregression of your own.

    Examples
    --------
    >>> from ordpat import simulate
    >>> simulate.process("breathing", 300, rng=0).shape
    (300,)
    """
    generators = _REVERSIBLE | _IRREVERSIBLE
    generate = generators[_checks.choice(name, "name", generators)]
    return generate(n, size=size, rng=_checks.generator(rng))
