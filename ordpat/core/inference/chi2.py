"""The law of a weighted sum of chi-square variables, with relative accuracy in both tails.

With K the cumulant generating function, P(X > q) is the integral of exp(K(s) - s q) / (2 pi i s)
along any path up the complex plane that crosses the real axis between 0 and the first singularity.
Crossing at the saddlepoint makes the integrand about as small as the answer, so nothing cancels.
The path is a hyperbola that leans toward the side where exp(-s q) decays. On it the trapezoid rule
converges geometrically, and its step is halved until two sums agree.
"""

import math
from typing import Any

import numpy as np

from ordpat._docs import documented
from ordpat._typing import Array
from ordpat.core.jit import compiled, inlined
from ordpat.core.tolerances import ROUNDING, SMALLEST

_AGREEMENT = 1e-6  # between successive sums; the later one is then good to about its square
_NEGLIGIBLE, _DIVERGING = 1e-14, 100  # sizes of the integrand, which is 1 at the saddlepoint
_MOST_HALVINGS = 14
_FARTHEST, _LOG_UNDERFLOW = 1e12, -760  # a point in units of the weights, and a peak, with no tail
_LONGEST_PATH, _RESCALE_AT = 1e120, 1e20  # which keep squares and products from overflowing


@documented
def weighted_chi2_sf(q: Any, weights: Any) -> float | Array:
    """Give the upper tail of a weighted sum of independent chi-square variables.

    The relative error is below 1e-6, however small the probability, until it underflows.

    Parameters
    ----------
    q : float or array_like
        The point. NaN gives NaN.
    weights : array_like
        Finite weights of any sign, along the last axis. Leading axes broadcast against ``q``.

    Returns
    -------
    float or ndarray
        ``P(sum_j weights[j] X_j > q)``, where each ``X_j`` has one degree of freedom.

    See Also
    --------
    TestResults.null_distribution : This law with the weights of a fitted test.

    Notes
    -----
    With ``K`` the cumulant generating function, the tail is the integral of
    ``exp(K(s) - s q) / (2 pi i s)`` up the complex plane. It is summed by the trapezoid rule on a
    path through the saddlepoint, where nothing cancels.

    Examples
    --------
    >>> from ordpat import weighted_chi2_sf
    >>> f"{weighted_chi2_sf(400.0, [1.0, 1.0]):.6e}"  # exp(-200)
    '1.383897e-87'
    """
    q, weights = real_array(q, "q"), np.atleast_1d(real_array(weights, "weights"))
    if weights.shape[-1] == 0 or not np.isfinite(weights).all():
        raise ValueError("weights must hold at least one number, and no NaN or infinity")
    try:
        np.broadcast_shapes(q.shape, weights.shape[:-1])
    except ValueError:
        raise ValueError(
            f"q of shape {q.shape} does not broadcast against weights of shape {weights.shape}: "
            "the last axis of weights runs over the terms of the sum"
        ) from None
    upper = evaluate(q, weights)[0]
    return float(upper) if upper.ndim == 0 else upper


def real_array(values: Any, name: str) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold real numbers, not values of type {array.dtype}")
    return array.astype(np.float64)


def evaluate(q: Array, weights: Array, df: Array | None = None) -> Array:
    """Upper tail, lower tail and density at q, stacked. ``df`` has the shape of ``weights``."""
    nterms = weights.shape[-1]
    law = np.arange(weights.size // nterms).reshape(weights.shape[:-1])
    if q.shape != law.shape:
        q, law = np.broadcast_arrays(q, law)
    out = np.empty((3, q.size))
    _evaluate(
        np.array(q, dtype=np.float64).ravel(),
        law.flatten(),
        np.array(weights, dtype=np.float64, order="C").reshape(-1, nterms),
        (np.ones(weights.shape) if df is None else df.astype(np.float64, "C")).reshape(-1, nterms),
        out,
    )
    return out.reshape(3, *q.shape)


def upper_quantile(probability: Array, weights: Array) -> Array:
    """The point with this probability above it, for weights that are not negative."""
    from scipy import special
    from scipy.optimize import elementwise

    flat = weights.reshape(-1, weights.shape[-1])
    probability, law = np.broadcast_arrays(
        probability, np.arange(len(flat)).reshape(weights.shape[:-1])
    )
    # The largest term alone, and as many copies of it as there are terms, bracket the sum.
    largest = flat.max(axis=1)[law]
    low, high = (largest * special.chdtri(df, probability) for df in (1, flat.shape[1]))
    out = np.array(high)
    inner = (probability > 0) & (probability < 1) & (high > 0)

    def miss(log_q: Array, target: Array, rows: Array) -> Array:
        return evaluate(np.exp(log_q), flat[rows.astype(np.int64)])[0] / target - 1

    if inner.any():
        bracket = np.log(np.maximum(low[inner] / 2, SMALLEST)), np.log(high[inner] * 2)
        found = elementwise.find_root(
            miss, bracket, args=(probability[inner], law[inner]), tolerances={"xatol": ROUNDING}
        )
        out[inner] = np.exp(found.x)
    return out


@compiled
def _evaluate(points: Array, law: Array, all_weights: Array, all_df: Array, out: Array) -> None:
    scaled = np.zeros(all_weights.shape[1])
    for i in range(len(points)):
        q, weights, df = points[i], all_weights[law[i]], all_df[law[i]]
        mean = 0.0
        for j in range(len(weights)):
            mean += weights[j] * df[j]
        if math.isnan(q) or math.isnan(mean):
            out[0, i] = out[1, i] = out[2, i] = np.nan
            continue
        # Integrate the tail beyond the mean. The lower one is the upper tail of -X.
        sign = 1.0 if q >= mean else -1.0
        q *= sign
        largest, total_df = 0.0, 0.0
        for j in range(len(weights)):
            total_df += df[j]
            if df[j] > 0:
                largest = max(largest, sign * weights[j])
        # Units in which the saddlepoint lies between 0 and 1.
        unit = max(2 * largest, -q / (2 + total_df / 2))
        tail, density = 0.0, 0.0
        if unit > 0 and q < _FARTHEST * unit and not math.isinf(q):
            for j in range(len(weights)):
                scaled[j] = max(2 * sign * weights[j] / unit, -1 / SMALLEST) if df[j] > 0 else 0.0
            tail, density = _upper_tail(q / unit, scaled, df)
            density /= unit
        out[0, i] = tail if sign > 0 else 1 - tail
        out[1, i] = 1 - tail if sign > 0 else tail
        out[2, i] = density


@inlined
def _upper_tail(q: float, rates: Array, df: Array) -> tuple[float, float]:
    """Tail and density for K(s) = -sum(df log(1 - rates s)) / 2. Overwrites ``rates``."""
    low, high = -700.0, 36.0
    logit, saddle, curvature = 0.0, 0.5, 1.0
    for _ in range(80):  # bisection; slope and curvature are in units of the saddlepoint
        saddle = 1 / (1 + math.exp(-logit))
        slope, curvature = -q * saddle - 1, 1.0
        for j in range(len(rates)):
            ratio = rates[j] * saddle / (1 - rates[j] * saddle)
            slope += df[j] * ratio / 2
            curvature += df[j] * ratio * ratio / 2
        if slope * slope < 0.01 * curvature:
            break
        if slope > 0:
            high = logit
        else:
            low = logit
        logit = (max(low, 3 * high - 4 if high <= 0 else low) + high) / 2

    log_peak = -q * saddle
    for j in range(len(rates)):
        log_peak -= df[j] * math.log1p(-rates[j] * saddle) / 2
        rates[j] *= saddle / (1 - rates[j] * saddle)
    if log_peak < _LOG_UNDERFLOW:
        return 0.0, 0.0

    q *= saddle
    spread = 1 / math.sqrt(curvature)
    lean = 0.0 if q == 0 else math.copysign(0.5, q)
    step, halvings = 0.5, 0
    tail, density, last = 0.0, 0.0, 0.0
    while halvings <= _MOST_HALVINGS:
        if halvings == 0:
            tail, density = 0.5, 0.5
        grow, size, stride = math.exp(step), 1.0, math.exp(step if halvings == 0 else 2 * step)
        while _NEGLIGIBLE < size < _DIVERGING and grow < _LONGEST_PATH:
            sinh, cosh = (grow - 1 / grow) / 2, (grow + 1 / grow) / 2
            x, y = spread * lean * (cosh - 1), spread * sinh  # s = saddle (1 + x + i y)
            cos, sin, size = _integrand(q, rates, df, x, y)
            real, imaginary = cos * cosh + sin * lean * sinh, sin * cosh - cos * lean * sinh
            distance = (1 + x) * (1 + x) + y * y
            density += real
            tail += (real * (1 + x) + imaginary * y) / distance
            size *= cosh / math.sqrt(distance) * spread
            grow *= stride
        if (
            size >= _DIVERGING
        ):  # weights of both signs can make the integrand grow on a leaning path
            lean, step, halvings = lean / 4, 0.5, 0
            continue
        if halvings > 0 and abs(tail * step - last) < _AGREEMENT * abs(last):
            scale = math.exp(log_peak + math.log(spread * step / math.pi))
            return min(max(tail * scale, 0.0), 1.0), max(density * scale * saddle, 0.0)
        last, step, halvings = tail * step, step / 2, halvings + 1
    return np.nan, np.nan


@inlined
def _integrand(q: float, rates: Array, df: Array, x: float, y: float) -> tuple[float, float, float]:
    """exp(-q z) times the product of (1 - rates z)^(-df / 2) at z = x + i y, and its modulus.

    Factors with one degree of freedom share one square root, whose sign changes each time that
    their product turns past the negative axis. That spares each a logarithm and an angle.
    """
    log_size, phase = -q * x, -q * y
    real, imaginary, is_upper, is_negated = 1.0, 0.0, False, False
    for j in range(len(rates)):
        a, b = 1 - rates[j] * x, -rates[j] * y
        if b == 0:
            continue
        if df[j] != 1:
            log_size -= df[j] * math.log(a * a + b * b) / 4
            phase -= df[j] * math.atan2(b, a) / 2
            continue
        real, imaginary = real * a - imaginary * b, real * b + imaginary * a
        was_upper, is_upper = is_upper, (imaginary > 0) | ((imaginary == 0) & (real < 0))
        is_negated ^= (was_upper != is_upper) & (was_upper == (b > 0))
        norm = abs(real) + abs(imaginary)
        if not 1 / _RESCALE_AT <= norm <= _RESCALE_AT:
            real, imaginary, log_size = real / norm, imaginary / norm, log_size - math.log(norm) / 2
    modulus = math.sqrt(real * real + imaginary * imaginary)
    larger = math.sqrt((modulus + abs(real)) / 2)
    smaller = abs(imaginary) / (2 * larger)
    root_real, root_imaginary = (larger, smaller) if real > 0 else (smaller, larger)
    root_imaginary = root_imaginary if is_upper else -root_imaginary
    size = math.exp(log_size) / modulus
    scale = -size if is_negated else size
    cos, sin = scale * math.cos(phase), scale * math.sin(phase)
    size *= math.sqrt(modulus)
    return cos * root_real + sin * root_imaginary, sin * root_real - cos * root_imaginary, size
