"""The measures that look beyond the patterns' frequencies, coarse-graining, and bare estimates."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import ordpat
from ordpat import OrdinalMeasure, OrdinalSymmetryTest, simulate
from tests import oracles

NAMES = ["weighted_entropy", "porta", "guzik", "slope", "level"]
X = simulate.ar(1500, 0.5, "exponential", rng=0)


def definition(name, x, order, delay):
    """The scores, with NaN where skipped, and the measure as a function of their mean."""
    if name == "weighted_entropy":
        windows = sliding_window_view(x, (order - 1) * delay + 1)[:, ::delay]
        rows = oracles.indicators(x, order, delay) * windows.var(axis=1)[:, None]
        return rows, lambda m: oracles.measure("entropy", m / m.sum())
    d = x[delay:] - x[:-delay]
    if name == "porta":
        return np.column_stack([d < 0, d > 0]) + 0 * d[:, None], lambda m: m[0] / m.sum()
    if name == "guzik":
        return np.column_stack([d > 0, d < 0]) * d[:, None] ** 2, lambda m: m[0] / m.sum()
    u = stats.norm.ppf(stats.rankdata(x, nan_policy="omit") / (np.sum(~np.isnan(x)) + 1))
    d, m = u[delay:] - u[:-delay], u[delay:] + u[:-delay]
    y, z = (d * abs(d), d) if name == "slope" else (np.sign(d) * m, d * m)
    # What each sample does to the score's sum by moving the ranks of the others.
    gradient = np.zeros(len(x))
    early, late = (-2 * abs(d), 2 * abs(d)) if name == "slope" else (np.sign(d), np.sign(d))
    gradient[:-delay] += np.nan_to_num(early)
    gradient[delay:] += np.nan_to_num(late)
    moved = np.heaviside(x - x[:, None], 0.5) * gradient / stats.norm.pdf(u)
    effect = np.nansum(moved, axis=1) / np.sum(~np.isnan(x))
    effect = (effect[delay:] + effect[:-delay]) / 2 + 0 * d
    score = y - z * np.nansum(y * z) / np.nansum(z * z) + effect - np.nanmean(effect)
    return score[:, None], lambda m: m[0]


@pytest.mark.parametrize(("name", "order"), [*((x, 3) for x in NAMES), (NAMES[0], 4), ("guzik", 5)])
def test_every_number(name, order):
    x = np.round(4 * simulate.ar(700, [1.2, -0.5], "gamma(8)", rng=1))
    x[[5, 300, 301]] = np.nan
    rows, f = definition(name, x, order, 2)
    mean, n = np.nanmean(rows, axis=0), np.sum(~np.isnan(rows[:, 0]))
    guides = [oracles.indicators(x, order if name == NAMES[0] else 2, 2), rows][
        : 2 - (name == "porta")
    ]
    fitted = max(oracles.andrews(guide, "parzen") for guide in guides)
    bandwidth = max(3 * fitted, 10 * (n / 2) ** (1 / 3))
    omega = oracles.corrected_omega(rows, "parzen", bandwidth)
    g, h = oracles.derivatives(f, mean)
    bias = np.trace(h @ omega) / 2 / n
    error = np.sqrt(g @ omega @ g / n + np.trace(h @ omega @ h @ omega) / 2 / n**2)
    q = stats.t.isf(0.05, n / bandwidth * 280 / 151)
    low, high = f(mean) - bias + np.array([-q, q]) * error
    if name == "weighted_entropy":
        more = n * mean / mean.sum() + np.eye(len(mean))[mean.argmin()]
        step = (f(more) - f(mean)) * (stats.norm.isf(0.05) ** 2 + 2) / 3
        low, high = low + min(step, 0), high + max(step, 0)
    if name in ("porta", "guzik"):

        def excess(r):
            contrast = np.array([1 - r, -r])
            variance = (
                contrast @ omega @ contrast / n + (error**2 - g @ omega @ g / n) * mean.sum() ** 2
            )
            return abs(contrast @ mean) - q * np.sqrt(variance)

        low, high = (optimize.brentq(excess, f(mean), end) for end in (0, 1))

    res = OrdinalMeasure(x, name, order, 2).fit()
    assert_allclose([res.estimate, res.nobs, res.bandwidth], [f(mean), n, bandwidth], rtol=1e-9)
    found = [res.bias, res.std_err, *res.conf_int(0.1)]
    assert_allclose(found, [bias, error, low, high], 1e-5, 1e-9)


@pytest.mark.parametrize("order", [6, 7])
def test_entropys_error_at_high_orders_is_that_of_the_whole_covariance(order):
    x = np.round(30 * simulate.process("lowpass", 400, rng=0))
    res = OrdinalMeasure(x, order=order).fit(bandwidth=12)
    rows = oracles.indicators(x, order)
    rows = rows[:, rows.any(axis=0)]
    p, n, most = rows.mean(axis=0), len(rows), np.log(len(res.counts))
    omega = oracles.corrected_omega(rows, "parzen", 12)
    product, g = -omega / p[:, None] / most, np.log(p) / most
    assert_allclose(res.bias, np.trace(product) / 2 / n)
    assert_allclose(res.std_err**2, g @ omega @ g / n + (product * product.T).sum() / 2 / n**2)


def test_units_offsets_and_types_change_nothing_and_reversal_mirrors():
    x = np.round(50 * X)

    def numbers(values):
        return OrdinalMeasure(values, NAMES).fit().to_frame()[["estimate", "std_err"]].to_numpy()

    whole = (x - x.min()).astype(np.int64)
    for same in (x * 1e-170, x * 1e170, x + 1e9, whole + 2**60, whole.astype("u2"), x.astype("f4")):
        assert_allclose(numbers(same), numbers(x), rtol=1e-9)
    widest = np.clip(x, -128, 127)
    assert_allclose(numbers(widest.astype("i1")), numbers(widest), rtol=1e-9)
    forward, backward = numbers(x), numbers(x[::-1])
    assert_allclose(forward[1:, 0] + backward[1:, 0], [1, 1, 0, 0], atol=1e-12)
    assert_allclose([forward[0, 0], *forward[:, 1]], [backward[0, 0], *backward[:, 1]])


@pytest.mark.parametrize("ties", ["drop", "random"])
def test_steps_keep_their_ties_under_any_rule(ties):
    x = np.round(2 * X)
    found, plain = (OrdinalMeasure(x, NAMES[1:], ties=t).fit() for t in (ties, "split"))
    assert_array_equal([found.estimate, found.std_err], [plain.estimate, plain.std_err])


@pytest.mark.parametrize("coarse", [False, True])
def test_trials_gaps_windows_and_dask(coarse):
    def estimates(x, **options):
        return OrdinalMeasure(x, NAMES, delay=3, coarse=coarse, **options).fit().estimate

    trials = X.reshape(10, 150)
    padded = np.pad(trials, [(0, 0), (0, 9)], constant_values=np.nan).ravel()
    stamped = pd.Series(padded).dropna().rename_axis("time")
    assert_allclose(estimates(trials, axis=1, pool=0), estimates(padded))
    assert_allclose(estimates(stamped, max_gap=1), estimates(padded))
    assert_allclose(estimates(padded, missing="drop"), estimates(X))
    lazy = xr.DataArray(X, dims="time").chunk(400)
    windows = OrdinalMeasure(lazy, NAMES, delay=3, coarse=coarse).windows(500).fit()
    assert_allclose(windows.estimate, [estimates(part) for part in np.split(X, 3)])


@pytest.mark.parametrize("name", NAMES)
def test_a_change_is_sought_in_the_measures_own_scores(name):
    law = "uniform" if name == "level" else "exponential"  # level sees tails, the others skew
    x = np.r_[simulate.ar(2400, 0, rng=0), 2 * simulate.ar(1600, 0.6, law, rng=1)]
    change = OrdinalMeasure(x, name).change_point()
    sides = [OrdinalMeasure(side, name).fit().estimate for side in np.split(x, [change.location])]
    assert_allclose([change.before, change.after], sides)
    assert (change.pvalue < 0.01, abs(change.location - 2400) < 200) == (True, True)
    trials = np.hstack([x[:2400].reshape(20, -1), x[2400:].reshape(20, -1)])
    assert abs(OrdinalMeasure(trials, name, axis=1, pool=0).change_point().location - 120) < 15


def test_a_few_steps_that_outweigh_the_rest_are_named():
    spiky = X.copy()
    spiky[700] = 100
    res = OrdinalMeasure(np.array([X, spiky]), ["entropy", *NAMES], axis=1).fit()
    assert res.cautions.tolist() == [[""] * 6, ["", "outliers", "", "outliers", "", ""]]


@pytest.mark.parametrize("delay", [1, 2, 5, 12])
def test_coarse_graining_is_the_moving_mean_and_keeps_equal_sums_tied(delay):
    whole = np.round(2 * X)
    whole[[100, 900]] = np.nan
    sums = sliding_window_view(whole, delay).sum(axis=1)
    for x in (whole, whole / 10, whole * 0.007 + 0.8, whole.astype("f4") + 2**23):
        res = OrdinalMeasure(x, ["entropy", *NAMES], 4, delay, coarse=True).fit()
        right = OrdinalMeasure(sums, ["entropy", *NAMES], 4, delay).fit()
        for field in ("estimate", "std_err", "nobs", "tie_fraction"):
            assert_allclose(getattr(res, field), getattr(right, field), rtol=1e-8)


def test_means_of_decimals_in_single_precision_stay_tied():
    milliseconds = 800 + 8 * np.round(2 * X)
    single, right = (
        OrdinalMeasure(x, ["entropy", "level"], delay=3, coarse=True).fit().estimate
        for x in ((milliseconds / 1000).astype("f4"), milliseconds)
    )
    assert_allclose(single, right)


def test_the_errors_of_slope_and_level_allow_for_estimating_the_ranks():
    x = simulate.ar(5000, 0.95, "exponential", size=200, rng=0)
    res = OrdinalMeasure(x, ["slope", "level"], axis=1).fit()
    assert_allclose(np.sqrt(np.mean(res.std_err**2, axis=0)), res.estimate.std(axis=0), rtol=0.25)


def test_steps_need_no_longer_patterns():
    x = np.where(np.arange(len(X)) % 3 == 2, np.nan, np.round(X))
    res, d = OrdinalMeasure(x, "porta", order=5, ties="drop").fit(), np.diff(x)[::3]
    assert_allclose([res.estimate, res.tie_fraction], [np.mean(d[d != 0] < 0), np.mean(d == 0)])
    with pytest.warns(UserWarning, match="flat"):
        OrdinalMeasure(np.r_[X, np.zeros(500)], "level", ties="drop").fit()


def test_each_scale_of_a_coarse_omnibus_test_has_its_own_means():
    table = OrdinalSymmetryTest(X, coarse=True).fit("omnibus").components()
    means = sliding_window_view(X, 8).mean(axis=1)
    right = OrdinalSymmetryTest(means, delay=8).fit("omnibus").components()
    assert_allclose(table.query("delay == 8")["pvalue"], right.query("delay == 8")["pvalue"])


def test_a_coarse_change_lies_at_the_middle_of_its_samples():
    x = np.r_[simulate.ar(2400, 0, rng=0), simulate.ar(1600, 0.99, rng=1)]
    coarse = OrdinalMeasure(x, delay=5, coarse=True).change_point()
    means = OrdinalMeasure(sliding_window_view(x, 5).mean(axis=1), delay=5).change_point()
    assert coarse.location == means.location + 2


def test_coarse_results_say_so_and_are_not_mixed_with_others(tmp_path):
    plain, coarse = (OrdinalSymmetryTest(X, delay=2, coarse=c).fit() for c in (False, True))
    coarse.save(tmp_path / "coarse.nc")
    assert "Coarse-grained" in str(ordpat.load(tmp_path / "coarse.nc").summary())
    for pair in ((plain, coarse), (coarse, plain)):
        for join in (ordpat.concat, lambda both: ordpat.compare(*both)):
            with pytest.raises(ValueError, match="coarse"):
                join(pair)
    with pytest.warns(ordpat.InfeasibleTestWarning):
        res = OrdinalMeasure([X, X * np.nan], delay=[2, 10**30], coarse=True, axis=1).fit()
    assert res.status.tolist() == [["ok", "too few windows"], ["all missing"] * 2]


def test_estimates_alone():
    model = OrdinalMeasure(X, ["entropy", "complexity", *NAMES], 4)
    bare = model.fit(errors=False)
    assert_array_equal(bare.estimate, model.fit().estimate)
    assert np.isnan([bare.std_err, bare.bias, bare.bandwidth, *bare.conf_int()]).all()
    assert "no standard errors" in str(bare.summary())
    with pytest.raises(ValueError, match="no effect with errors=False"):
        model.fit(errors=False, bandwidth=5)
