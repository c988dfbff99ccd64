import arch
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa import api as tsa

from ordpat import OrdinalSymmetryTest, TiesWarning, pattern_counts, simulate

pytestmark = pytest.mark.filterwarnings(
    "ignore::statsmodels.tools.sm_exceptions.ModelWarning", "ignore::FutureWarning"
)
N = 300
DROP = {"missing": "drop"}
MODELS = {
    "OLS": lambda d: sm.OLS(d.y, d[["one", "x"]], **DROP),
    "OLS of arrays": lambda d: sm.OLS(d.y.to_numpy(), d[["one", "x"]].to_numpy(), **DROP),
    "WLS": lambda d: sm.WLS(d.y, d[["one", "x"]], **DROP),
    "GLS": lambda d: sm.GLS(d.y, d[["one", "x"]], **DROP),
    "GLSAR": lambda d: sm.GLSAR(d.y, d[["one", "x"]], 1, **DROP),
    "RLM": lambda d: sm.RLM(d.y, d[["one", "x"]], **DROP),
    "QuantReg": lambda d: sm.QuantReg(d.y, d[["one", "x"]], **DROP),
    "Poisson": lambda d: sm.Poisson(np.round(50 * d.y), d[["one", "x"]], **DROP),
    "GEE": lambda d: sm.GEE(d.y, d[["one", "x"]], d.one, **DROP),
    "ols formula": lambda d: smf.ols("y ~ x", d),
    "gee formula": lambda d: smf.gee("y ~ x", "one", d, **DROP),
    "mixedlm formula": lambda d: smf.mixedlm("y ~ x", d, groups="one", **DROP),
    "RecursiveLS": lambda d: sm.RecursiveLS(d.y, d[["one", "x"]]),
    "RecursiveLS formula": lambda d: sm.RecursiveLS.from_formula("y ~ x", d),
    "AutoReg": lambda d: tsa.AutoReg(d.y, 12, **DROP),
    "AutoReg of an array": lambda d: tsa.AutoReg(d.y.to_numpy(), 2, hold_back=5, **DROP),
    "ARDL": lambda d: tsa.ARDL(d.y, 2, d[["x"]], 1, **DROP),
    "UECM": lambda d: tsa.UECM(d.y, 2, d[["x"]], 1, **DROP),
    "ARIMA": lambda d: tsa.ARIMA(d.y, order=(1, 1, 0)),
    "SARIMAX": lambda d: tsa.SARIMAX(d.y, order=(1, 0, 0), trend="c"),
    "UnobservedComponents": lambda d: tsa.UnobservedComponents(d.y, "llevel"),
    "ETS": lambda d: tsa.ETSModel(d.y, **DROP),
    "MarkovRegression": lambda d: tsa.MarkovRegression(d.y, 2, **DROP),
    "VAR": lambda d: tsa.VAR(d[["y", "x"]], **DROP),
    "VECM": lambda d: tsa.VECM(d[["y", "x"]], **DROP),
}


def table(holes, index):
    y, x = simulate.ar(N, 0.5, "exponential", size=2, rng=len(holes))
    y[holes] = np.nan
    return pd.DataFrame({"y": 10 + y, "x": x, "one": 1.0}, index)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("index", [pd.RangeIndex(N), pd.bdate_range("2020", periods=N)], ids=type)
def test_rows_dropped_at_the_start_middle_and_end_stay_gaps(name, index):
    for holes in ([50], [0, 1, 150, 151, 200, N - 3, N - 1]):
        data = table(holes, index)
        fitted = MODELS[name](data).fit()
        resid = np.asarray(fitted.resid).reshape(len(fitted.resid), -1)
        rows = np.arange(N) if np.isnan(resid).any() else np.delete(np.arange(N), holes)
        expected = np.full((N, resid.shape[1]), np.nan)
        expected[rows[-len(resid) :]] = resid
        burn = max(getattr(fitted, x, 0) for x in ("loglikelihood_burn", "nobs_diffuse"))
        expected[rows[:burn]] = np.nan
        found, right = (
            OrdinalSymmetryTest(fitted).fit(),
            OrdinalSymmetryTest(expected, axis=0).fit(),
        )
        assert_array_equal(np.ravel(found.counts), right.counts.ravel())
        assert_allclose(np.ravel(found.pvalue), right.pvalue, rtol=1e-9)


YEARS = pd.Index(range(1700, 1700 + N), name="year")


@pytest.mark.parametrize(
    "index",
    [
        YEARS,
        YEARS / 4,
        pd.bdate_range("2020", periods=N),
        pd.period_range("1990", periods=N, freq="M"),
    ],
    ids=type,
)
@pytest.mark.parametrize("name", ["OLS", "ols formula", "gee formula"])
def test_rows_out_of_order_and_dropped(index, name):
    data = table([0, 77, 78, 140], index)
    expected = OrdinalSymmetryTest.from_formula("y ~ x", data).fit()
    for mixed in (data.sample(frac=1, random_state=0), data[::-1]):
        res = OrdinalSymmetryTest(MODELS[name](mixed).fit()).fit()
        assert res.pvalue == pytest.approx(expected.pvalue, rel=1e-9)
        assert "put in time order" in str(res.summary())


def test_max_gap_is_in_the_units_of_the_index():
    data = table([77], YEARS * 5).drop(index=YEARS[200] * 5)
    fitted = MODELS["OLS"](data).fit()
    assert OrdinalSymmetryTest(fitted, max_gap=5).fit().nobs == N - 2 - 3 - 3


def test_places_that_are_lost_are_not_guessed():
    data = table([77], np.random.default_rng(0).random(N))
    with pytest.raises(ValueError, match="sort the data"):
        OrdinalSymmetryTest(MODELS["OLS"](data).fit())


def test_no_pattern_spans_the_groups_of_a_model():
    data = table([], pd.RangeIndex(N))
    fitted = smf.gee("y ~ x", np.arange(N) // 100, data).fit()
    assert OrdinalSymmetryTest(fitted).fit().nobs == N - 6
    with pytest.raises(ValueError, match="groups alternate"):
        OrdinalSymmetryTest(smf.gee("y ~ x", np.arange(N) % 3, data).fit())


@pytest.mark.parametrize("seed", range(10))
def test_seasonal_means_break_the_ties_of_counts(seed):
    data = pd.DataFrame({"y": np.random.default_rng(seed).poisson(3, 1000), "t": range(1000)})
    with pytest.warns(TiesWarning):
        OrdinalSymmetryTest.from_formula("y ~ C(t % 7)", data)
    with pytest.warns(TiesWarning):
        OrdinalSymmetryTest(smf.ols("y ~ C(t % 7)", data.sample(frac=1).rename_axis("time")).fit())
    with pytest.warns(TiesWarning):
        OrdinalSymmetryTest(tsa.seasonal_decompose(data["y"], period=7))


@pytest.mark.parametrize("labelled", [True, False])
def test_arch_gives_standardised_residuals(labelled):
    y = simulate.process("volatility", 600, rng=0)
    y = pd.Series(y, pd.date_range("2020", periods=600)) if labelled else y
    model = arch.arch_model(y, mean="AR", lags=2, rescale=False)
    fitted = model.fit(disp="off")
    res = OrdinalSymmetryTest(fitted, missing="raise").fit()
    assert_array_equal(res.counts, pattern_counts(fitted.resid / fitted.conditional_volatility))
    assert "standardised" in str(res.summary())
    with pytest.raises(TypeError, match="fit a volatility model"):
        OrdinalSymmetryTest(model)


@pytest.mark.parametrize("name", ["OLS", "ols formula", "gee formula", "mixedlm formula"])
@pytest.mark.parametrize("index", [range(N), range(N, 0, -1), range(5, 3 * N + 5, 3)])
@pytest.mark.parametrize("holes", [[], [0, 44, 45]])
def test_rows_left_out_before_the_model_saw_them_stay_gaps(name, index, holes):
    data, kept = table(holes, index), np.arange(N) % 10 != 9
    fitted = MODELS[name](data[kept]).fit()
    res = OrdinalSymmetryTest(fitted, delay=[1, 3]).fit()
    assert_array_equal(res.counts, pattern_counts(fitted.resid.reindex(index), 3, [1, 3]))
    assert "subset=" in str(res.summary())


def test_a_subset():
    data = pd.DataFrame(simulate.ar(600, 0.5, size=2, rng=0).T, columns=["y", "x"])
    rows = np.arange(600)
    for subset, nobs in ((rows % 10 != 9, 420), (rows % 3 == 1, 198), (rows >= 100, 498)):
        assert OrdinalSymmetryTest(smf.ols("y ~ x", data, subset).fit()).fit().nobs == nobs
    dated = smf.ols("y ~ x", data.set_index(pd.date_range("2020", periods=600)), rows % 10 != 9)
    with pytest.warns(UserWarning, match="give max_gap"):
        text = " ".join(str(OrdinalSymmetryTest(dated.fit()).fit().summary()).split())
    assert "not taken as gaps: 59" in text
    assert OrdinalSymmetryTest(dated.fit(), max_gap="1D").fit().nobs == 420
