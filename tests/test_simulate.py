import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.tsa.arima_process import arma_acovf

from ordpat import simulate


@pytest.mark.parametrize("name", simulate.REVERSIBLE + simulate.IRREVERSIBLE)
def test_shapes_and_seeds(name):
    assert simulate.process(name, 50, size=3).shape == (3, 50)
    assert_array_equal(simulate.process(name, 50, rng=1), simulate.process(name, 50, rng=1))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ar(0.95)", arma_acovf([1, -0.95], [1], 4)),
        ("ma(0.5)", [1.25, 0.5, 0, 0]),
        (
            "alpha",
            arma_acovf(np.poly(0.98 * np.exp([2j * np.pi / 25.6, -2j * np.pi / 25.6])), [1], 4),
        ),
        ("fgn", [((k + 1) ** 1.6 - 2 * k**1.6 + abs(k - 1) ** 1.6) / 2 for k in range(4)]),
    ],
)
def test_processes_are_stationary_from_the_first_sample(name, expected):
    x = simulate.process(name, 4, size=10_000, rng=0)
    assert_allclose((x[:, :1] * x).mean(axis=0), expected, atol=0.05 * expected[0])


def test_threshold_recursion():
    x = simulate.threshold(20_000, rng=0)
    innovations = x[1:] - np.where(x[:-1] < 1, 0.5, -0.4) * x[:-1]
    assert stats.kstest(innovations, "norm").pvalue > 0.001


def test_marginal_transform_is_increasing_and_has_the_law():
    z = np.sort(np.append(np.random.default_rng(0).normal(size=5000), 12))
    x = simulate.with_marginal(z, stats.pareto(2))
    assert (np.diff(x) > 0).all()
    assert np.isfinite(x).all()
    assert stats.kstest(x, stats.pareto(2).cdf).pvalue > 0.001


def test_an_explosive_process_is_refused():
    with pytest.raises(ValueError, match="stationary"):
        simulate.ar(10, 1.0)
