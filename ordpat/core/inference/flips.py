"""A term's null law from flipping the signs of whole subjects' residuals.

This is the restricted wild cluster bootstrap (Cameron, Gelbach and Miller 2008), with the residuals
and the errors corrected for leverage (MacKinnon, Nielsen and Webb 2023).
"""

import numpy as np

from ordpat._typing import Array
from ordpat.core.inference.clustered import NEGLIGIBLE, Term, span
from ordpat.core.jit import compiled_sums
from ordpat.core.tolerances import SMALLEST

_WORKSPACE = 1 << 17  # numbers in one product with the signs, so that it stays in the cache
_DRAWS_AT_ONCE = 512
_CANCELLED = 1e-14  # the share of a variance's terms that rounding leaves when they cancel


def sign_flips(nsubjects: int, draws: int, rng: np.random.Generator) -> Array:
    """Shaped (subject, draw): all but the observed one and mirror images, if ``draws`` allows."""
    if 2 ** (nsubjects - 1) - 1 <= draws:
        bits = np.arange(1, 2 ** (nsubjects - 1)) >> np.arange(nsubjects)[:, None] & 1
    else:
        bits = rng.integers(2, size=(nsubjects, draws), dtype=np.int8)
    return (1 - 2 * bits).astype(np.float64)


def at_least(statistics: Array) -> Array:
    """The bar for a draw. Some give the observed statistic again, but for rounding."""
    return statistics - NEGLIGIBLE * np.abs(statistics)


def flipped(term: Term, residuals: Array, signs: Array, observed: Array) -> tuple[Array, Array]:
    """For each test the draws that reach ``observed``, and for each draw the largest statistic.

    The ``residuals`` of the restricted fit are shaped (row, test, component), and the statistic is
    |estimates|^2 over the sum of their variances. Both follow from a few sums that are linear in
    the signs, so one matrix product gives all draws.
    """
    _, ntests, width = residuals.shape
    residuals = residuals.reshape(len(residuals), -1)
    axes, curvatures = _principal_axes(term)
    loadings, bars = term.weights.T @ axes, at_least(observed)
    unflipped = term.design.products(term.shift_weights, residuals) ** 2
    constant = unflipped.reshape(-1, ntests, width).sum(axis=(0, 2))
    linear = term.design.products(axes, residuals).T.copy().reshape(ntests, -1, len(signs))
    exceeding, largest = np.zeros(ntests, np.int64), np.zeros(signs.shape[1])
    step = max(_WORKSPACE // (_DRAWS_AT_ONCE * linear.shape[1]), 1)
    for first in range(0, signs.shape[1], _DRAWS_AT_ONCE):
        draws = slice(first, first + _DRAWS_AT_ONCE)
        own = np.ascontiguousarray(signs[:, draws])
        for tests in (slice(i, i + step) for i in range(0, ntests, step)):
            sums = linear[tests].reshape(-1, len(signs)) @ own
            sums = sums.reshape(-1, width, len(curvatures), own.shape[1])
            exceeding[tests] += _tally(
                sums, curvatures, loadings, constant[tests], bars[tests], largest[draws]
            )
    return exceeding, largest


def _principal_axes(term: Term) -> tuple[Array, Array]:
    """Weights of the rows, for sums v that give a draw's variance as sum(d^2) + sum(curvature v^2).

    With u the estimates from the flipped residuals, subject g's shift is s_g d_g - f_g u. The sum
    of the squares is sum(d^2) + u . z, for a z that is linear in the flipped residuals too.
    """
    of_u, f = term.full.z, term.design.products(term.shift_weights, term.full.x)
    of_z = of_u @ np.tensordot(f, f, ((0, 1), (0, 1)))
    of_z -= 2 * np.einsum("rq,rqp->rp", term.shift_weights, term.design.repeated(f))
    basis = span(np.hstack([of_u, of_z]))
    form = (basis.T @ of_u) @ (of_z.T @ basis)
    curvatures, rotation = np.linalg.eigh((form + form.T) / 2)
    axes = basis @ rotation
    matters = np.abs(curvatures) + np.abs(term.weights.T @ axes).sum(axis=0) > NEGLIGIBLE
    return axes[:, matters], curvatures[matters]


@compiled_sums
def _tally(
    sums: Array, curvatures: Array, loadings: Array, constant: Array, bars: Array, largest: Array
) -> Array:
    ntests, width, naxes, ndraws = sums.shape
    distance, variance, estimate = np.empty(ndraws), np.empty(ndraws), np.zeros(ndraws)
    exceeding = np.zeros(ntests, np.int64)
    for test in range(ntests):
        for draw in range(ndraws):
            distance[draw], variance[draw] = 0, constant[test]
        for component in range(width):
            for i in range(len(loadings)):
                for axis in range(naxes):
                    v, loading = sums[test, component, axis], loadings[i, axis]
                    curvature, is_last = curvatures[axis] * (i == 0), axis == naxes - 1
                    for draw in range(ndraws):
                        variance[draw] += curvature * v[draw] * v[draw]
                        total = estimate[draw] + loading * v[draw]
                        distance[draw] += total * total * is_last
                        estimate[draw] = total * (not is_last)
        count, bar, floor = 0, bars[test], _CANCELLED * constant[test] + SMALLEST
        for draw in range(ndraws):
            statistic = distance[draw] / (variance[draw] if variance[draw] > floor else floor)
            count += statistic >= bar
            largest[draw] = statistic if statistic > largest[draw] else largest[draw]
        exceeding[test] = count
    return exceeding
