import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal, stats

from ordpat import InfeasibleTestWarning, OrdinalSymmetryTest, simulate
from tests import oracles
from tests.core.rotation_oracles import coefficients, combined


def fit(x, *args, **options):
    return OrdinalSymmetryTest(x, *args, **options).fit("omnibus")


def definition(x, symmetry="reversal", first=1):
    """Rows of rung, delay, score, t and p-value, and their combination."""
    n, rows = np.sum(~np.isnan(x)), []
    u = stats.norm.ppf(stats.rankdata(x, nan_policy="omit") / (n + 1))
    for rung, delay in enumerate(first * 2 ** np.arange(7), 1):
        if rung > 1 and delay > n / 50:
            break
        rows.append(
            (rung, delay, "patterns", np.nan, combined(coefficients(x, symmetry, 3, delay)))
        )
        d, m = u[delay:] - u[:-delay], u[delay:] + u[:-delay]
        d, m = d[~np.isnan(d)], m[~np.isnan(d)]
        scores = {"slope": (d * abs(d), d), "level": (np.sign(d) * m, d * m)}
        for name, (y, regressor) in scores.items() if symmetry != "reflection" else ():
            terms = round(0.4 * (len(d) / delay) ** (2 / 3))
            z = oracles.cosine_coefficients(
                y - regressor * (y @ regressor) / (regressor @ regressor), terms
            )
            t = z[0] / np.sqrt(np.mean(z[1:] ** 2))
            rows.append((rung, delay, name, t, 2 * stats.t.sf(abs(t), terms)))
    table = pd.DataFrame(rows, columns=["rung", "delay", "score", "t", "pvalue"])
    families = table.groupby(table["score"] != "patterns")
    halves = [
        np.average(stats.cauchy.isf(own["pvalue"]), weights=1 / own["rung"]) for _, own in families
    ]
    return table, stats.cauchy.sf(np.average(halves, weights=[1, 2][: len(halves)]))


@pytest.mark.parametrize(
    ("symmetry", "first"), [("reversal", 1), ("gaussian", 3), ("reflection", 1)]
)
def test_omnibus_follows_its_definition(symmetry, first):
    x = np.round(3 * simulate.ar(830, 0.7, "gamma(8)", rng=0))
    x[100:135] = x[400] = np.nan  # which leaves too few for a delay of 16
    right, pvalue = definition(x, symmetry, first)
    res = fit(x, symmetry, delay=first)
    table = res.components()
    pd.testing.assert_frame_equal(table[right.columns], right, check_dtype=False, rtol=1e-6)
    assert_allclose(res.pvalue, pvalue, rtol=1e-6)
    assert_allclose(
        stats.cauchy.sf(table["weight"] @ stats.cauchy.isf(table["pvalue"])), pvalue, rtol=1e-6
    )
    assert_allclose(
        table["pvalue_adjusted"], np.minimum(right["pvalue"] / table["weight"], 1), rtol=1e-6
    )
    plain = OrdinalSymmetryTest(x, symmetry, delay=first).fit("adaptive")
    pd.testing.assert_frame_equal(*(r.to_frame().drop(columns="pvalue") for r in (res, plain)))


@pytest.mark.parametrize("n", [300, 1001, 9000])
def test_increasing_maps_and_reversed_time_change_nothing(n):
    x = np.round(simulate.ar(n, 0.8, "gamma(50)", rng=n) / 3)
    x[n // 3 : n // 3 + 9] = np.nan
    assert fit(np.exp(x / 5)).pvalue == fit(x).pvalue
    assert_allclose([fit(x[::-1]).pvalue, fit(-x).pvalue], fit(x).pvalue, rtol=1e-8)


def test_gaps_and_the_ends_of_trials_act_as_long_runs_of_missing_values():
    trials = simulate.ar(150, 0.6, "gamma(8)", size=6, rng=0)
    padded = np.pad(trials, [(0, 0), (0, 40)], constant_values=np.nan).ravel()
    right = definition(padded)[1]
    assert_allclose(fit(trials, axis=1, pool=0).pvalue, right, rtol=1e-6)
    assert_allclose(
        fit(pd.Series(padded).dropna().rename_axis("time"), max_gap=1).pvalue, right, rtol=1e-6
    )
    for symmetry in ("reversal", "reflection"):
        assert fit(padded, symmetry, missing="drop").pvalue == fit(trials.ravel(), symmetry).pvalue


def test_each_window_and_group_has_its_own_ranks_and_ladder():
    x = simulate.ar(1200, 0.5, "gamma(8)", size=2, rng=0)
    x[1, 600:1020] = np.nan  # which leaves a little too few for a delay of 4
    alone = [[fit(part).pvalue for part in np.split(row, 2)] for row in x]
    data = xr.DataArray(x, dims=["channel", "time"])
    for given in (data, data.chunk(channel=1, time=500)):
        res = OrdinalSymmetryTest(given).windows(600).fit("omnibus")
        assert_allclose(res.pvalue, alone, rtol=1e-9)
    assert res.components().groupby(["channel", "time"])["delay"].max().tolist() == [8, 8, 8, 2]
    table = pd.DataFrame({"y": x[0], "g": np.arange(1200) < 130})
    grouped = OrdinalSymmetryTest.from_formula("y ~ 1 | g", table).fit("omnibus")
    assert_allclose(grouped.pvalue, [fit(x[0, 130:]).pvalue, fit(x[0, :130]).pvalue], rtol=1e-9)


def test_two_values_leave_the_rank_scores_nothing_and_a_dead_channel_no_rows():
    coin = (simulate.ar(1000, 0.5, rng=0) > 0.3).astype(int)
    assert set(fit(coin).components()["score"]) == {"patterns"}
    with pytest.warns(InfeasibleTestWarning):
        res = fit(pd.DataFrame({"coin": coin, "dead": 0.0, "empty": np.nan}))
    assert set(res.components()["series"]) == {"coin"}
    assert_array_equal(np.isnan(res.adjust_pvalues("max-t", 0)), [False, True, True])
    assert "coin" in str(res.summary())


@pytest.mark.parametrize(
    ("width", "words"), [(0.25, "rises are steeper"), (0.75, "falls are steeper")]
)
def test_lopsided_oversampled_waves_are_found_and_named(width, words):
    rng = np.random.default_rng(0)
    phase = np.cumsum(2 * np.pi / 100 + 0.02 * rng.standard_normal(8000))
    x = signal.sawtooth(phase, width) + 0.4 * rng.standard_normal(8000)
    res = fit(pd.Series(x, pd.to_timedelta(np.arange(8000), "ms")))
    assert res.pvalue < 1e-4 < OrdinalSymmetryTest(x).fit("adaptive").pvalue
    table = res.components()
    best = table.loc[table.query("score == 'slope'")["pvalue"].idxmin()]
    assert best["meaning"].startswith(words)
    assert best["duration"] == pd.Timedelta(milliseconds=best["delay"]) > pd.Timedelta("4ms")
    assert f"{best['meaning']}, most clearly over {best['delay']} ms" in " ".join(
        str(res.summary()).split()
    )


def test_the_level_score_says_which_way_is_higher():
    x = simulate.ar(3000, 0.5, "uniform", rng=0)
    d, m = np.diff(x), x[1:] + x[:-1]
    rises_higher = m[d > 0].mean() > m[d < 0].mean()
    for series, is_rise in ((x, rises_higher), (x[::-1], not rises_higher)):
        words = fit(series).components().set_index(["delay", "score"]).loc[(1, "level"), "meaning"]
        assert words.startswith("it rises at higher" if is_rise else "it falls at higher")


def test_max_t_charges_for_independent_channels_and_not_for_copies():
    x = simulate.ar(1000, 0.5, size=200, rng=0)
    pvalues = fit(x, axis=1).pvalue
    weak = x[np.abs(pvalues - 0.02).argmin()]
    others = x[pvalues > 0.1][:9]
    p = fit(weak).pvalue
    copies, apart = (
        fit(np.vstack([weak, *rest]), axis=1).adjust_pvalues("max-t", 0)[0]
        for rest in ([weak] * 9, others)
    )
    assert copies == pytest.approx(p, rel=0.3)
    assert apart == pytest.approx(1 - (1 - p) ** 10, rel=0.2)


def test_other_methods_have_no_components():
    with pytest.raises(ValueError, match=r"fit\('omnibus'\)"):
        OrdinalSymmetryTest(simulate.ar(100, 0.5, rng=0)).fit().components()
