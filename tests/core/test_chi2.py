import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from ordpat import weighted_chi2_sf
from ordpat.core.inference import chi2

TAILS = np.array([1 - 1e-9, 0.9, 0.5, 0.05, 1e-8, 1e-30, 1e-100, 1e-280])


@pytest.mark.parametrize("count", [1, 2, 3, 50, 5000])
@pytest.mark.parametrize("scale", [1e-150, 1.0, 1e9])
def test_equal_weights_are_chi_square(count, scale):
    q = stats.chi2.isf(TAILS, count)
    upper, lower, density = chi2.evaluate(q * scale, np.full(count, scale))
    assert_allclose(upper, stats.chi2.sf(q, count), rtol=1e-8)
    assert_allclose(lower, stats.chi2.cdf(q, count), rtol=1e-8)
    assert_allclose(density[:-1] * scale, stats.chi2.pdf(q, count)[:-1], rtol=1e-6)


def paired_tail(q, weights):
    """With each weight twice, the terms are exponential and the tail has partial fractions."""
    with mpmath.workdps(400):
        w = [mpmath.mpf(float(weight)) for weight in weights]
        side = [a for a in w if (a > 0) == (q >= 0)]
        terms = (
            mpmath.exp(-q / (2 * a)) * mpmath.fprod(a / (a - b) for b in w if b != a) for a in side
        )
        total = mpmath.fsum(terms)
        return float(total if q >= 0 else 1 - total)


@pytest.mark.parametrize("seed", range(40))
def test_against_partial_fractions_in_mpmath(seed):
    rng = np.random.default_rng(seed)
    weights = 10 ** rng.uniform(-rng.choice([0.5, 3, 12]), 0, rng.choice([1, 2, 5, 40]))
    if seed % 2:
        weights *= rng.choice([-1, 1], len(weights))
    scale = np.abs(weights).max()
    points = [0.0, 2 * weights.sum(), *(scale * np.array([-3, 1e-6, 0.3, 4, 40, 470]))]
    expected = [paired_tail(q, weights) for q in points]
    assert_allclose(weighted_chi2_sf(points, np.repeat(weights, 2)), expected, rtol=1e-7)


@pytest.mark.parametrize(("small", "count"), [(0.3, 1), (1e-12, 1), (1e-3, 3000), (0.05, 2001)])
@pytest.mark.parametrize("excess", [0.5, 30, 460])
def test_one_weight_above_many_against_convolution_in_mpmath(small, count, excess):
    q = small * count + excess
    half = mpmath.mpf(count) / 2

    def integrand(root):  # over the square root of the small terms' sum, which removes a pole
        y = root**2
        log_density = (
            (half - 1) * mpmath.log(y) - y / 2 - half * mpmath.log(2) - mpmath.loggamma(half)
        )
        tail = mpmath.erfc(mpmath.sqrt(max(q - small * y, 0) / 2))
        return 2 * root * mpmath.exp(log_density + excess / 2) * tail

    middle = np.sqrt(count)
    edges = {
        *np.linspace(max(middle - 9, 0), middle + 14, 24),
        min(np.sqrt(q / small), middle + 14),
    }
    expected = mpmath.quad(integrand, sorted(edges)) * mpmath.exp(-excess / 2)
    assert_allclose(weighted_chi2_sf(q, [1, *[small] * count]), float(expected), rtol=1e-7)


def test_thousands_of_weights_over_twelve_decades_against_plain_quadrature():
    weights = np.logspace(-12, 0, 2000)
    for q in (weights.sum() * 1.5, 900.0):
        with mpmath.workdps(20):
            shift = mpmath.findroot(
                lambda s, q=q: (weights / (1 - 2 * weights * float(s))).sum() - q,
                (0, 0.4999), solver="bisect", verify=False,
            )  # fmt: skip

            def along(y, shift=shift, q=q):
                s = complex(shift, y)
                return (mpmath.exp(-np.log(1 - 2 * weights * s).sum() / 2 - s * q) / s).real

            peak = along(0)
            integral = mpmath.quad(lambda y, peak=peak: along(y) / peak, np.linspace(0, 1, 41))
        assert_allclose(weighted_chi2_sf(q, weights), float(integral * peak / mpmath.pi), rtol=1e-7)


@pytest.mark.parametrize(("top", "bottom"), [(1, 1), (1, 256), (3, 38), (200, 1), (200, 57)])
def test_weights_of_both_signs_give_the_f_law(top, bottom):
    for f in stats.f.isf([0.999, 0.5, 0.05, 1e-12], top, bottom):
        weights = [*[1 / top] * top, *[-f / bottom] * bottom]
        assert_allclose(weighted_chi2_sf(0, weights), stats.f.sf(f, top, bottom), rtol=1e-8)


def test_edges():
    q = [-np.inf, -1, 0, 1e-300, 1e300, np.inf, np.nan]
    assert_allclose(weighted_chi2_sf(q, [2, 0, 1]), [1, 1, 1, 1, 0, 0, np.nan])
    assert_allclose(weighted_chi2_sf([-1, 0, 1], [0.0]), [1, 0, 0])
    assert isinstance(weighted_chi2_sf(1, 1), float)


@pytest.mark.parametrize("weights", [[], [1, np.nan], [np.inf], ["a"], [1j]])
def test_bad_weights(weights):
    with pytest.raises((ValueError, TypeError), match="weights"):
        weighted_chi2_sf(1.0, weights)
