import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import linalg, stats

from ordpat import (
    InfeasibleTestError,
    InfeasibleTestWarning,
    OrdinalMeasure,
    OrdinalSymmetryTest,
    simulate,
)
from ordpat.core.inference import cusum
from tests import oracles
from tests.core.rotation_oracles import coefficients

MILD = np.concatenate([simulate.ar(500, 0.5, rng=0), simulate.ar(400, 0.5, "exponential", rng=1)])
# White noise, then from sample 1200 a smooth wave.
SHARP = np.concatenate([simulate.ar(1200, 0, rng=0), simulate.process("alpha", 800, rng=1)])


def path(z):
    j = np.arange(1, len(z) + 1)
    shapes = np.sin(np.pi * np.outer(np.linspace(0.1, 0.9, max(2 * len(z), 80) + 1), j)) / j
    return ((shapes @ linalg.orth(z)) ** 2).sum(axis=1) / (shapes**2).sum(axis=1)


def turning(x, **options):
    return OrdinalMeasure(x, "turning_rate", **options).change_point()


def test_the_statistic_and_its_law_follow_their_definition():
    z = coefficients(MILD)[1:]
    change = OrdinalSymmetryTest(MILD).change_point()
    assert_allclose(change.statistic, path(z).max())
    rng = np.random.default_rng(0)
    null = np.array([path(rng.standard_normal(z.shape)).max() for _ in range(4000)])
    for alpha in (0.02, 0.2, 0.6):
        assert np.mean(null > change.critical_value(alpha)) == pytest.approx(
            alpha, abs=3 * np.sqrt(alpha / 4000)
        )
    assert change.critical_value(change.pvalue) == pytest.approx(change.statistic, rel=2e-3)
    drawn, threshold = change.plot().lines[:2]
    assert_allclose(drawn.get_ydata(), path(z), rtol=1e-6)
    assert threshold.get_ydata()[0] == change.critical_value()
    plt.close("all")


@pytest.mark.parametrize("name", ["entropy", "complexity", "rotation"])
def test_a_measure_is_followed_along_its_gradient(name):
    x = simulate.ar(600, 0.3, rng=0)
    rows = oracles.indicators(x)
    p = rows.mean(axis=0)
    gradient = [
        oracles.measure(name, p + h) - oracles.measure(name, p - h)
        for h in 1e-6 * (np.eye(6) - 1 / 6)
    ]
    z = oracles.cosine_coefficients(rows @ gradient, 28)[1:, None]
    assert_allclose(OrdinalMeasure(x, name).change_point().statistic, path(z).max(), rtol=1e-5)


@pytest.mark.parametrize(("terms", "rank"), [(8, 1), (16, 3), (40, 10)])
def test_the_bound_for_the_far_tail_meets_the_simulation(terms, rank):
    level = np.quantile(cusum._simulated_maxima(terms, rank), 0.99)
    assert 0.008 < cusum._rice_bound(level, terms, rank) < 0.016
    far = 1 - (1 - level) / 100
    assert (
        stats.beta.sf(far, rank / 2, (terms - rank) / 2) < cusum.cusum_tail(far, terms, rank) < 1e-5
    )


@pytest.mark.parametrize("delay", [1, 5])
def test_the_location_is_the_median_of_the_likelihood(delay):
    x = np.concatenate([simulate.ar(500, 0, rng=0), simulate.ar(400, 0.75, rng=1)])
    turns = oracles.indicators(x, delay=delay)[:, 1:5].sum(axis=1)
    n = len(turns)
    z = oracles.cosine_coefficients(turns, round(0.4 * (n / delay) ** (2 / 3)))[1:, None]
    variance = (z**2).sum() * (1 - path(z).max()) / (len(z) - 1)
    splits = np.arange(round(0.1 * n), round(0.9 * n) + 1)
    gains = [(turns[:k].mean() - turns[k:].mean()) ** 2 * k * (n - k) / n for k in splits]
    mass = np.cumsum(np.exp(np.array(gains) / variance / 2))
    assert turning(x, delay=delay).location == splits[mass >= mass[-1] / 2][0] + delay


def test_a_slow_rhythm_gets_fewer_terms():
    x = simulate.process("alpha", 2000, rng=0)
    rows = oracles.indicators(x)
    terms = int(0.3 * len(rows) / oracles.andrews(rows, "parzen"))
    z = oracles.cosine_coefficients(rows[:, 1:5].sum(axis=1), terms)[1:, None]
    assert 6 < terms < 30
    assert_allclose(turning(x).statistic, path(z).max())


def test_the_estimates_are_those_of_the_two_sides():
    change = OrdinalSymmetryTest(MILD).change_point()
    sides = np.split(MILD, [change.location])
    assert_allclose(
        [change.before, change.after], [OrdinalSymmetryTest(x).fit().asymmetry for x in sides]
    )
    both = OrdinalMeasure(SHARP, ["entropy", "turning_rate"]).change_point().to_frame()
    for row in both.itertuples():
        right = [
            OrdinalMeasure(x, row.measure).fit().estimate for x in np.split(SHARP, [row.location])
        ]
        assert_allclose([row.before, row.after, row.nobs], [*right, 1998])
        assert abs(row.location - 1200) <= 6


@pytest.mark.parametrize("missing", ["skip", "drop"])
def test_the_location_is_on_the_users_axis_after_gaps_and_missing_values(missing):
    x = SHARP.copy()
    x[100:500] = x[600:1000:10] = np.nan
    found = turning(x, missing=missing).location
    assert abs(found - 1200) <= 6
    stamps = pd.date_range("2024-03-30", periods=2000, freq="min", tz="Europe/Berlin")
    stamps = stamps.where(np.arange(2000) < 300, stamps + pd.Timedelta("9D"))
    series = pd.Series(x, stamps).sample(frac=1, random_state=0)
    assert turning(series, missing=missing, max_gap="1h").location == stamps[found]
    assert turning(series.to_frame(), missing=missing).location.iloc[0] == stamps[found]
    table = pd.DataFrame({"y": [*SHARP[700:], *x], "g": [0] * 1300 + [1] * 2000})
    grouped = OrdinalMeasure.from_formula(
        "y ~ 1 | g", table, measure="turning_rate", missing=missing
    )
    assert grouped.change_point().location[1] == found


def test_windows_of_lazy_data_and_a_dead_channel():
    data = xr.DataArray(
        [np.tile(SHARP, 2), np.ones(4000)], {"time": np.arange(4000) / 100}, ("channel", "time")
    )
    for given in (data, data.chunk(time=1500)):
        with pytest.warns(InfeasibleTestWarning):
            change = OrdinalMeasure(given, "turning_rate").windows(2000).change_point().compute()
        right = turning(SHARP).location / 100
        assert_allclose(change.location, [[right, right + 20], [np.nan] * 2])
        assert_allclose(change.to_xarray()["location"], change.location)
    assert "constant" in str(change.summary())
    with pytest.raises(ValueError, match="holm"):
        change.adjust_pvalues("max-t")


def test_pooled_trials_change_at_a_time_within_the_trial():
    trials = np.hstack([simulate.ar(140, 0, size=30, rng=0), simulate.ar(60, 0.9, size=30, rng=1)])
    change = turning(trials, axis=1, pool=0)
    assert (change.pvalue < 1e-3, abs(change.location - 140) <= 4) == (True, True)
    table = pd.DataFrame({"y": trials.ravel(), "trial": np.repeat(range(30), 200)})
    with pytest.raises(ValueError, match="long table"):
        OrdinalMeasure.from_formula("y ~ 1", table, pool="trial").change_point()


def test_trials_add_no_cosine_terms():
    trials = simulate.ar(66, 0, size=40, rng=0)
    turns = np.array([oracles.indicators(x)[:, 1:5].sum(axis=1) for x in trials])
    z = oracles.cosine_coefficients(turns.T.ravel()[:, None], round(0.4 * 64 ** (2 / 3)))[1:]
    assert_allclose(turning(trials, axis=1, pool=0).statistic, path(z).max(), rtol=1e-2)
    with pytest.raises(InfeasibleTestError, match="too short"):
        turning(trials[:, :15], axis=1, pool=0)


def test_a_handful_of_rare_patterns_is_no_change():
    z = np.random.default_rng(0).standard_normal((40, 3))
    z[:, 2] = cusum.step_shapes(40)[8] * np.sqrt(3 * 40 / 1000)  # as of three counts near the start
    found, rank, _ = cusum.cusum_path(z, 1000)
    assert (rank, found.max() < 0.5) == (2, True)
    assert cusum.cusum_path(z, 100_000)[0].max() == pytest.approx(1)


def test_of_many_contrasts_the_sixteen_widest_are_used():
    z = np.random.default_rng(0).standard_normal((100, 40))
    found, rank, _ = cusum.cusum_path(z, 5000)
    assert rank == 16
    assert_allclose(found, path(linalg.svd(z)[0][:, :16]))
