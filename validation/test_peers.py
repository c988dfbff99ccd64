"""ordpat against other Python packages."""

import numpy as np
import ordpy
import pytest
from arch.covariance import kernel as arch
from numpy.testing import assert_allclose
from statsmodels.stats.sandwich_covariance import S_hac_simple

from ordpat import OrdinalMeasure, pattern_counts, pattern_covariance, simulate
from tests import oracles

X = np.round(4 * simulate.ar(800, 0.6, "exponential", rng=0))


@pytest.mark.parametrize("order", [3, 4])
def test_statsmodels_hac(order):
    rows = oracles.indicators(X, order)
    expected = S_hac_simple(rows - rows.mean(axis=0), nlags=11) / len(rows)
    assert_allclose(
        pattern_covariance(X, order, kernel="bartlett", bandwidth=12), expected, atol=1e-13
    )


@pytest.mark.parametrize("center", [True, False])
@pytest.mark.parametrize(
    ("kernel", "estimator", "bandwidth"),
    [
        ("bartlett", arch.Bartlett, 11),
        ("parzen", arch.Parzen, 11),
        ("quadratic-spectral", arch.QuadraticSpectral, 12),
    ],
)
def test_arch_hac(kernel, estimator, bandwidth, center):
    expected = estimator(oracles.indicators(X), bandwidth=bandwidth, center=center).cov.long_run
    assert_allclose(
        pattern_covariance(X, kernel=kernel, bandwidth=12, center=center), expected, atol=1e-12
    )


@pytest.mark.parametrize(("order", "delay"), [(2, 1), (3, 1), (3, 4), (4, 2), (5, 1), (6, 3)])
def test_ordpy_counts(order, delay):
    # ordpy leaves ties to numpy's default sort, which is not stable on every processor.
    x = simulate.ar(800, 0.6, "exponential", rng=0)
    sortings, shares = ordpy.ordinal_distribution(x, dx=order, taux=delay)
    labels = ["".join(map(str, sorting.argsort() + 1)) for sorting in sortings]
    counts = pattern_counts(x, order, delay)
    assert_allclose(counts[labels] / counts.sum(), shares)


@pytest.mark.parametrize(("order", "delay"), [(3, 1), (4, 2), (5, 1), (6, 3)])
def test_entropy_and_complexity(order, delay):
    import antropy

    x = simulate.process("alpha", 3000, rng=0)
    found = OrdinalMeasure(x, ["entropy", "complexity"], order, delay).fit().estimate
    assert_allclose(found, ordpy.complexity_entropy(x, dx=order, taux=delay), rtol=1e-12)
    assert_allclose(found[0], antropy.perm_entropy(x, order, delay, normalize=True), rtol=1e-12)


@pytest.mark.parametrize(("order", "delay"), [(3, 1), (4, 2), (5, 3)])
def test_weighted_entropy(order, delay):
    import neurokit2

    x = simulate.process("alpha", 900, rng=0)
    found = OrdinalMeasure(x, "weighted_entropy", order, delay).fit().estimate
    assert_allclose(found, ordpy.weighted_permutation_entropy(x, dx=order, taux=delay), rtol=1e-12)
    assert_allclose(found, neurokit2.entropy_permutation(x, delay, order, weighted=True)[0])


def test_the_indices_of_heart_rate_asymmetry_with_ties():
    from neurokit2.hrv.hrv_nonlinear import _hrv_nonlinear_poincare_hra

    intervals = 800 + 8 * X
    right = _hrv_nonlinear_poincare_hra(intervals, None, False, {})
    found = OrdinalMeasure(intervals, ["porta", "guzik"]).fit().estimate
    assert_allclose(found, [right["PI"] / 100, right["C1d"]], rtol=1e-12)
