import numpy as np
import pandas as pd
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.regression.linear_model import burg

from ordpat import OrdinalSymmetryTest, simulate
from tests import oracles

RHYTHM = [1.9 * np.cos(2 * np.pi / 42), -0.9025]


def fit(x, **options):
    return OrdinalSymmetryTest(x, **options).fit("omnibus", shocks=True)


def shock_rows(res):
    table = res.components()
    return table[table["score"].str.startswith("shock")]


def definition(x, nlags):
    """The t of each score, from statsmodels' coefficients."""
    taps = np.r_[1, -burg(x, nlags)[0]]
    windows = sliding_window_view(x - x.mean(), nlags + 1)
    e, b = windows @ taps[::-1], windows @ taps
    e, b = np.array([e, b]) / np.sqrt(np.mean([e * e, b * b]))
    pairs = [
        (e * np.minimum(abs(e), 4) - b * np.minimum(abs(b), 4), e - b),
        (abs(e) - abs(b), e * e - b * b),
    ]
    scores = [y - z * (y @ z) / (z @ z) for y, z in pairs]
    clipped = np.clip([e, b], -2, 2)
    shocks, sizes = clipped - clipped.mean(), abs(clipped) - abs(clipped).mean()
    lags = np.arange(len(e)) - np.arange(len(e))[:, None]
    later = 0.85 ** (abs(lags) - 1.0) * (lags > 0)
    scores.append(shocks[0] * (later @ sizes[0]) - shocks[1] * (later.T @ sizes[1]))
    z = oracles.cosine_coefficients(np.transpose(scores), round(0.4 * len(e) ** (2 / 3)))
    return z[0] / np.sqrt(np.mean(z[1:] ** 2, axis=0)), len(z) - 1


@pytest.mark.parametrize("coefficients", [[0.5], RHYTHM, [0] * 11 + [0.6]], ids=len)
def test_shocks_follow_their_definition(coefficients):
    x = simulate.ar(900, coefficients, "gamma(8)", rng=0)
    t, terms = definition(x, len(coefficients))
    res, plain = fit(x), OrdinalSymmetryTest(x).fit("omnibus")
    rows, pvalues = shock_rows(res), 2 * stats.t.sf(abs(t), terms)
    assert_allclose([rows["t"], rows["pvalue"]], [t, pvalues], rtol=1e-6)
    assert_allclose(rows["weight"], 1 / 6)
    halves = stats.cauchy.isf(np.minimum(pvalues, 0.999)).mean(), stats.cauchy.isf(plain.pvalue)
    assert_allclose(res.pvalue, stats.cauchy.sf(np.mean(halves)), rtol=1e-6)


def test_the_words_follow_the_sign():
    skewed = simulate.ar(2000, RHYTHM, "exponential", rng=0)
    for x, score, words in (
        (skewed, "shock_skew", "lean upward"),
        (-skewed, "shock_skew", "lean downward"),
        (simulate.ar(2000, 0.6, "uniform", rng=0), "shock_tails", "lighter"),
        (
            simulate.ar(2000, 0.6, lambda rng, n: rng.laplace(size=n), rng=0),
            "shock_tails",
            "heavier",
        ),
    ):
        row = shock_rows(fit(x)).set_index("score").loc[score]
        assert (row["pvalue"] < 1e-3, words in row["meaning"]) == (True, True)


def test_white_shocks_have_only_leverage():
    z = np.random.default_rng(0).standard_normal(3001)
    rows = shock_rows(fit(z[1:] * np.exp(-0.3 * z[:-1])))
    assert rows[["score", "weight"]].to_numpy().tolist() == [["shock_leverage", 0.5]]
    assert (rows["pvalue"].item() < 1e-3, "follows downward" in rows["meaning"].item()) == (
        True,
        True,
    )


@pytest.mark.parametrize("delay", [1, 3])
def test_units_reversal_gaps_and_trials(delay):
    trials = simulate.ar(200, RHYTHM, "gamma(8)", size=8, rng=0)
    padded = np.pad(trials, [(0, 0), (0, 70)], constant_values=np.nan).ravel()
    right = shock_rows(fit(padded, delay=delay))["t"].to_numpy()
    stamped = pd.Series(padded).dropna().rename_axis("time")
    for x, options in (
        (trials, {"axis": 1, "pool": 0}),
        (stamped, {"max_gap": 1}),
        (padded * 1e-13 + 1e-10, {}),
    ):
        assert_allclose(shock_rows(fit(x, delay=delay, **options))["t"], right, rtol=1e-6)
    if delay == 1:
        assert_allclose(shock_rows(fit(padded[::-1]))["t"], -right, rtol=1e-6)


def test_a_batch_with_odd_series_and_max_t():
    x = simulate.ar(600, RHYTHM, "gamma(8)", size=100, rng=0)
    pvalues = fit(x, axis=1).pvalue
    weak = x[np.abs(pvalues - 0.02).argmin()]
    assert fit([weak] * 5, axis=1).adjust_pvalues("max-t", 0)[0] == pytest.approx(
        fit(weak).pvalue, rel=0.3
    )
    odd = np.array([weak, np.ones(600), weak * np.nan, np.sin(np.arange(600))])
    with pytest.warns(UserWarning, match="2 of 4"):
        res = fit(odd, axis=1)
    assert res.pvalue[0] == pytest.approx(fit(weak).pvalue)
    assert res.pvalue[3] > 0.05


def test_shocks_need_the_omnibus_test_of_reversal():
    x = simulate.ar(200, 0.5, rng=0)
    with pytest.raises(ValueError, match="belongs to method='omnibus'"):
        OrdinalSymmetryTest(x).fit(shocks=True)
    with pytest.raises(ValueError, match="symmetry='reversal'"):
        fit(x, symmetry="reflection")
