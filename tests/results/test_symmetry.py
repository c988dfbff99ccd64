import copy
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats
from statsmodels.stats.multitest import multipletests

import ordpat
from ordpat import OrdinalSymmetryTest, TestResults, simulate
from tests import oracles

X = simulate.ar(1000, 0.5, "gamma(8)", size=3, rng=0)
FRAME = pd.DataFrame(X.T, columns=list("abc"))


@pytest.fixture(scope="module")
def res():
    return OrdinalSymmetryTest(X[0]).fit()


def test_one_series_gives_plain_numbers(res):
    statistic, pvalue = res
    numbers = [statistic, pvalue, res.d2, res.bandwidth, res.tie_fraction, res.critical_value()]
    assert {type(x) for x in [*numbers, *res.conf_int(), res.adjust_pvalues()]} == {float}
    assert (type(res.nobs), type(res.status), type(res)) == (int, str, TestResults)
    assert tuple(res.counts.index) == res.patterns


def test_results_cannot_be_changed_through_their_fields_or_the_data():
    x = X.copy()
    res = OrdinalSymmetryTest(x, axis=1).fit()
    before = pickle.dumps(res), res.wald_test().pvalue
    x[:] = 0
    with pytest.raises(AttributeError):
        res.pvalue = 0
    with pytest.raises(ValueError, match="read-only"):
        res.pvalue[0] = 0
    frame, dataset = res.to_frame(), res.to_xarray()
    frame.loc[0, "pvalue"] = dataset["pvalue"][0] = 0
    assert pickle.dumps(res) == before[0]
    assert_array_equal(res.wald_test().pvalue, before[1])


@pytest.mark.parametrize("data", [X[0], FRAME, FRAME["a"].to_xarray()])
def test_pickling(data):
    res = OrdinalSymmetryTest(data, [["123", "321", "132"]]).fit()
    for original in (res, res.wald_test(), ordpat.compare(res, res)):
        for twin in (pickle.loads(pickle.dumps(original)), copy.deepcopy(original)):
            assert str(twin.summary()) == str(original.summary())
            assert repr(twin) == repr(original)


def test_results_stored_in_format_1_open_whole():
    """The file holds the fit below, made from the first 600 samples of a sawtooth with ripples."""
    t = np.arange(600)
    fresh = OrdinalSymmetryTest(t % 7 + 3 * np.sin(t * t), "gaussian").fit()
    stored = pickle.loads(
        (Path(__file__).parents[1] / "stored" / "format-1" / "sawtooth.pickle").read_bytes()
    )
    pd.testing.assert_frame_equal(stored.to_frame(), fresh.to_frame().assign(cautions=""))
    pd.testing.assert_frame_equal(stored.contrasts(), fresh.contrasts())
    assert stored.wald_test().pvalue == pytest.approx(fresh.wald_test().pvalue)
    assert "gaussian" in str(stored.summary())


def test_pickles_name_no_private_class_and_a_newer_format_is_refused(res):
    assert b"ordpat." not in pickle.dumps(res)
    with pytest.raises(ValueError, match="upgrade"):
        object.__new__(TestResults).__setstate__(res.__getstate__() | {"format_version": 99})


def test_the_null_distribution_is_consistent(res):
    law = res.null_distribution
    assert law.cdf(res.statistic) == pytest.approx(res.pvalue)
    levels = np.array([1e-60, 1e-6, 0.05, 0.5, 0.999])
    assert_allclose(law.cdf(law.ppf(levels)), levels, rtol=1e-8)
    assert_allclose(law.sf(law.ppf(levels)), 1 - levels, rtol=1e-8)
    assert res.critical_value(0.01) == law.ppf(0.01)
    assert integrate.quad(law.pdf, law.ppf(0.1), law.ppf(0.8))[0] == pytest.approx(0.7)
    assert (law.ppf(0), law.cdf(law.ppf(1)), law.pdf(2.0)) == (-np.inf, 1, 0)
    draws = law.rvs(20_000, rng=0)
    assert stats.kstest(draws, law.cdf).pvalue > 0.001
    assert_allclose([draws.mean(), draws.var()], [law.mean(), law.var()], rtol=0.1)
    assert_array_equal(draws, law.rvs(size=20_000, random_state=0))


def test_a_batch_has_one_null_law_for_each_test():
    res = OrdinalSymmetryTest(FRAME).fit()
    assert_allclose(res.null_distribution.cdf(res.statistic), res.pvalue)
    assert res.null_distribution.rvs(5).shape == (5, 3)
    assert res.critical_value()["b"] == pytest.approx(
        OrdinalSymmetryTest(X[1]).fit().critical_value()
    )


@pytest.mark.parametrize("alpha", [0, 1, 95, "0.05", np.nan])
def test_bad_levels(res, alpha):
    for method in (res.conf_int, res.critical_value, res.summary):
        with pytest.raises((ValueError, TypeError), match="alpha"):
            method(alpha)


def test_contrasts(res):
    table = res.contrasts()
    assert_allclose(table["frequency"], res.counts / res.nobs)
    assert_allclose(
        table["excess"], table["frequency"] - table.groupby("class")["frequency"].transform("mean")
    )
    assert_allclose(table["pvalue"], 2 * stats.norm.sf(abs(table["excess"] / table["std_err"])))
    distinct = table.loc[["123", "132", "213"]]
    assert_allclose(
        distinct["pvalue_adjusted"], multipletests(distinct["pvalue"], method="holm")[1]
    )
    assert table.loc["321", "z"] > 2  # jumps up, then long decays
    pd.testing.assert_frame_equal(OrdinalSymmetryTest(FRAME).fit().contrasts().loc["a"], table)


@pytest.mark.parametrize("method", ["hac", "adaptive"])
@pytest.mark.parametrize(("symmetry", "order", "n"), [("gaussian", 3, 1000), ("uniform", 5, 600)])
def test_adjusted_contrasts_hold_their_level_even_for_rare_patterns(method, symmetry, order, n):
    x = simulate.process("iid", n, size=500, rng=0)
    table = OrdinalSymmetryTest(x, symmetry, order, axis=1).fit(method).contrasts()
    assert (table["pvalue_adjusted"] < 0.05).groupby("series").any().mean() < 0.07


def test_a_pattern_alone_in_its_class_has_no_test():
    table = OrdinalSymmetryTest(X[0], [["123", "321"]]).fit().contrasts()
    assert list(table["pvalue"].notna()) == [True, False, False, False, False, True]
    assert table.loc["123", "pvalue_adjusted"] == table.loc["123", "pvalue"]


def test_comparing_batches_keeps_labels():
    a, b = OrdinalSymmetryTest(FRAME[:600]).fit(), OrdinalSymmetryTest(FRAME[600:]).fit()
    alone = ordpat.compare(*(OrdinalSymmetryTest(x).fit() for x in (X[2, :600], X[2, 600:])))
    assert ordpat.compare(a, b).pvalue["c"] == pytest.approx(alone.pvalue)
    assert list(ordpat.compare(a, b).to_frame()) == ["series", "statistic", "pvalue", "cautions"]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (lambda: OrdinalSymmetryTest(FRAME, order=4).fit(), "order is 3 and 4"),
        (lambda: OrdinalSymmetryTest(FRAME, "gaussian").fit(), "symmetry"),
        (lambda: OrdinalSymmetryTest(FRAME, delay=2).fit(), "delay"),
        (lambda: OrdinalSymmetryTest(FRAME, ties="drop").fit(), "ties"),
        (lambda: OrdinalSymmetryTest(FRAME[["b", "a", "c"]]).fit(), "labels"),
        (lambda: OrdinalSymmetryTest(FRAME["a"]).fit(), "labels"),
        (lambda: FRAME, "res_b must be"),
    ],
)
def test_unlike_results_are_not_compared(other, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ordpat.compare(OrdinalSymmetryTest(FRAME).fit(), other())


def test_options_that_a_comparison_does_not_use_do_not_matter():
    a, b = OrdinalSymmetryTest(X[0]), OrdinalSymmetryTest(X[1])
    expected = tuple(ordpat.compare(a.fit(), b.fit()))
    assert tuple(ordpat.compare(a.fit("adaptive"), b.fit(kernel="bartlett"))) == expected


def test_a_comparison_of_pooled_data_says_what_it_is_about():
    pooled, plain = (OrdinalSymmetryTest(X, axis=1, pool=pool).fit() for pool in (0, None))
    assert "GroupTest" in str(ordpat.compare(pooled, pooled).summary())
    assert "GroupTest" not in str(ordpat.compare(plain, plain).summary())


def test_no_interval_shrinks_to_zero_alone():
    x = simulate.process("iid", 500, size=300, rng=0)
    res = OrdinalSymmetryTest(x, axis=1).fit(bandwidth=9)
    lower, closest = res.conf_int()[0], res.pvalue.argmax()
    assert (lower < 0).all()
    contrasts = oracles.indicators(x[closest]) @ oracles.residual_maker("reversal", 3)
    m = oracles.corrected_omega(contrasts, "parzen", 9)
    assert_allclose(-lower[closest], oracles.asymmetry_interval(contrasts.mean(0), m, 498, 0.05)[1])
