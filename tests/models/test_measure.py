import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import ordpat
from ordpat import OrdinalMeasure, OrdinalSymmetryTest, simulate
from tests import oracles

LINEAR = ["balance", "turning_rate", "rotation", "scaling"]
X = simulate.ar(3000, 0.5, "exponential", rng=0)


@pytest.mark.parametrize(
    ("name", "order"),
    [
        *((name, 3) for name in LINEAR),
        *((m, d) for m in ("entropy", "complexity", "balance") for d in (2, 4)),
    ],
)
@pytest.mark.parametrize("ties", ["split", "drop"])
def test_every_number(name, order, ties):
    x = np.round(4 * simulate.process("alpha", 700, rng=1))
    x[[5, 300, 301]] = np.nan
    rows = oracles.indicators(x, order, 2, ties)
    p, n = np.nanmean(rows, axis=0), np.sum(~np.isnan(rows[:, 0]))
    bandwidth = max(3 * oracles.andrews(rows, "parzen"), 10 * (n / 2) ** (1 / 3))
    omega = oracles.corrected_omega(rows, "parzen", bandwidth)
    value = oracles.measure(name, p)
    g, h = oracles.derivatives(lambda q: oracles.measure(name, q), p)
    bias = np.trace(h @ omega) / 2 / n
    error = np.sqrt(g @ omega @ g / n + np.trace(h @ omega @ h @ omega) / 2 / n**2)
    low, high = stats.t.interval(0.9, n / bandwidth * 280 / 151, value - bias, error)
    if name not in LINEAR:
        step = oracles.measure(name, (n * p + np.eye(len(p))[p.argmin()]) / (n + 1)) - value
        step *= (stats.norm.isf(0.05) ** 2 + 2) / 3
        low, high = max(low + min(step, 0), 0), min(high + max(step, 0), 1)

    res = OrdinalMeasure(x, name, order, 2, ties=ties).fit()
    assert_allclose([res.estimate, res.nobs, res.bandwidth], [value, n, bandwidth], rtol=1e-9)
    assert_allclose(
        [res.bias, res.std_err, *res.conf_int(0.1)], [bias, error, low, high], 1e-5, 1e-9
    )
    assert_allclose(res.counts, n * p)
    assert res.tie_fraction == OrdinalSymmetryTest(x, order=order, delay=2).fit().tie_fraction
    assert res.to_frame().iloc[0].tolist()[:5] == [
        res.estimate,
        res.std_err,
        *res.conf_int(),
        res.bias,
    ]
    for number in (res.estimate, res.std_err, *res.conf_int()):
        assert f"{number:.4f}"[:-1] in str(res.summary())


def test_the_variances_of_white_noise_have_their_closed_forms():
    res = OrdinalMeasure(simulate.process("iid", 20_000, size=40, rng=0), LINEAR, axis=1).fit()
    assert_allclose(
        (res.nobs * res.std_err**2).mean(axis=0), [1 / 3, 8 / 45, 2 / 5, 2 / 3], rtol=0.05
    )


def test_formulas_windows_delays_and_dask():
    names, options = ["entropy", "rotation"], {"delay": ["1s", "3s"]}
    table = pd.DataFrame({"y": X}, pd.to_timedelta(np.arange(3000), "s").rename("time"))
    res = (
        OrdinalMeasure.from_formula("y ~ 1", table, measure=names, **options).windows("1000s").fit()
    )
    assert res.estimate.index.names == ["time", "delay", "measure"]
    alone = OrdinalMeasure(X[1000:2000], "rotation", delay=3).fit()
    assert res.sel(time="1000s", delay="3s", measure="rotation").conf_int() == alone.conf_int()
    with dask.config.set(scheduler=pytest.fail):
        lazy = (
            OrdinalMeasure(xr.DataArray(table["y"]).chunk(700), names, **options)
            .windows(1000)
            .fit()
        )
        upper = lazy.conf_int()[1]
    assert_allclose(upper.values.ravel(), res.conf_int()[1])


def test_a_monotone_series_has_a_measure_and_a_constant_one_has_none():
    assert OrdinalMeasure(np.arange(50)).fit().conf_int()[0] == 0
    with pytest.raises(ordpat.InfeasibleTestError, match="constant"):
        OrdinalMeasure(np.ones(50)).fit()


@pytest.mark.parametrize(
    ("x", "where"),
    [
        (np.r_[X, np.zeros(100)], "100 samples and starts at 3000"),
        (
            pd.Series(np.r_[X[:500], [1] * 40, X[500:]], pd.date_range("2020", periods=3040)),
            "2021-05-15",
        ),
        (np.minimum(simulate.ar(3000, 0.9, rng=0), 2), "clipping"),
        (np.round(np.r_[X[:900], [0] * 150, X[900:]]), "15. samples and starts at (89.|900)"),
    ],
)
def test_flat_stretches_are_located(x, where):
    with pytest.warns(UserWarning, match=f"{where}.*NaN"):
        OrdinalMeasure(x).fit()
    assert "Flat stretches" in str(OrdinalSymmetryTest(x).fit().summary())
    assert "Flat" not in str(OrdinalMeasure(x, ties="drop").fit().summary())


def test_coarse_rounding_and_brief_stalls_are_no_flat_stretches():
    rng = np.random.default_rng(0)
    for x in (
        simulate.process("rounded", 2000, size=200, rng=rng),
        np.round(simulate.ar(2000, 0.9, size=200, rng=rng)),
        *(rng.poisson(mean, (200, 2000)) for mean in (1, 3)),
        rng.integers(0, 2, (200, 2000)),
        np.r_[X, [0] * 9][None],
    ):
        assert "Flat" not in str(OrdinalMeasure(x, axis=1).fit().summary())


@pytest.mark.parametrize(
    ("measure", "order", "message"),
    [
        ("chaos", 3, "one of"),
        ([], 3, "one or more"),
        (["balance"] * 2, 3, "different"),
        ("rotation", 4, "order 3 only"),
    ],
)
def test_bad_measures(measure, order, message):
    with pytest.raises(ValueError, match=message):
        OrdinalMeasure(X, measure, order)
