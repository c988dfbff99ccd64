import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from ordpat import OrdinalSymmetryTest, pattern_covariance, simulate
from ordpat.core.moments import hac
from tests import oracles

KERNELS = ["bartlett", "parzen", "quadratic-spectral"]


def rough(n, seed=0):
    x = np.round(3 * simulate.ar(n, 0.7, "exponential", rng=seed))
    x[np.random.default_rng(seed).random(n) < 0.02] = np.nan
    x[50:70] = 1  # a flat stretch
    return x


# Between them, these shapes reach the running sums, the pairs and the FFT.
@pytest.mark.parametrize(("order", "n"), [(2, 30), (3, 700), (3, 2300), (4, 1200), (5, 300)])
@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("bandwidth", [0.6, 8, 17.3, 1100])
def test_covariance_is_the_double_sum(order, n, kernel, bandwidth):
    x = rough(n)
    rows = oracles.indicators(x, order)
    for center in (True, False):
        found = pattern_covariance(x, order, kernel=kernel, bandwidth=bandwidth, center=center)
        assert_allclose(
            found, oracles.omega(rows, kernel, bandwidth, center), atol=1e-10, rtol=1e-10
        )


@pytest.mark.parametrize("kernel", ["bartlett", "parzen"])
@pytest.mark.parametrize("bandwidth", [1.001, 63.4, 5000.5])
def test_running_sums_do_not_drift_over_a_long_series(kernel, bandwidth):
    n, rows = 300_000, oracles.indicators(rough(3000))
    x = np.tile(np.append(rough(3000)[:-1], np.nan), 100)
    rows = np.tile(np.vstack([rows[:-1], np.full((3, 6), np.nan)]), (100, 1))
    z = np.nan_to_num(rows - np.nanmean(rows, axis=0))
    weights = oracles.kernel(kernel, np.arange(-6000, 6001) / bandwidth)
    right = z.T @ signal.fftconvolve(z, weights[:, None], "same") / (n - np.isnan(rows[:, 0]).sum())
    assert_allclose(pattern_covariance(x, kernel=kernel, bandwidth=bandwidth), right, atol=2e-12)


def test_the_pairs_and_the_fft_agree_across_their_blocks(monkeypatch):
    x = rough(2_200_000)
    direct = pattern_covariance(x, 4, bandwidth=12.5)
    monkeypatch.setattr(hac, "_FEW_LAGS", 0)
    monkeypatch.setattr(hac, "_PAIR_LAGS_PER_COLUMN", 0)
    assert_allclose(pattern_covariance(x, 4, bandwidth=12.5), direct, atol=1e-10)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize(
    ("symmetry", "order"),
    [
        ("reversal", 3),
        ("gaussian", 4),
        ("uniform", 5),
        ([["123", "132", "321"]], 3),
        ("reflection", 5),
    ],
)
def test_andrews_bandwidth(kernel, symmetry, order):
    x = rough(600)
    contrasts = oracles.indicators(x, order) @ oracles.residual_maker(symmetry, order)
    res = OrdinalSymmetryTest(x, symmetry, order).fit(kernel=kernel, bandwidth="andrews")
    assert_allclose(res.bandwidth, oracles.andrews(contrasts, kernel), rtol=1e-9)


@pytest.mark.parametrize("name", ["iid", "smooth"])
def test_auto_is_andrews_with_a_floor(name):
    test = OrdinalSymmetryTest(simulate.process(name, 1002, rng=0))
    andrews = test.fit(bandwidth="andrews").bandwidth
    assert (andrews > 4 * 1000**0.2) == (name == "smooth")
    assert test.fit().bandwidth == pytest.approx(max(andrews, 4 * 1000**0.2))


def test_the_floor_reaches_the_windows_that_share_samples_at_a_long_delay():
    test = OrdinalSymmetryTest(simulate.process("walk", 2000, size=2000, rng=0), delay=12, axis=1)
    assert np.mean(test.fit().pvalue < 0.05) < 0.08
    assert np.mean(test.fit(bandwidth=4 * 2000**0.2).pvalue < 0.05) > 0.12


def test_covariance_keeps_labels_and_reports_its_bandwidth():
    frame = pd.DataFrame({"a": rough(200), "b": rough(200, 1)})
    alone = pattern_covariance(frame["b"])
    assert alone.attrs["bandwidth"] == OrdinalSymmetryTest(frame["b"]).fit().bandwidth
    assert_allclose(pattern_covariance(frame).loc["b"], alone)
    assert_allclose(pattern_covariance(frame.to_numpy(), axis=0)[1], alone)


def test_a_fit_leaves_the_shared_tables_as_they_were():
    test = OrdinalSymmetryTest(rough(900), [["132", "213", "231", "312"], ["123", "321"]])
    before = test.fit().statistic
    test.fit(kernel="quadratic-spectral")
    assert test.fit().statistic == before
