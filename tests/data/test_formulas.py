import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose, assert_array_equal

from ordpat import InfeasibleTestWarning, OrdinalSymmetryTest, TiesWarning, pattern_counts, simulate

from_formula = OrdinalSymmetryTest.from_formula
N = 3  # a variable of the caller's, which is no column


@pytest.fixture(scope="module")
def prices():
    parts = [
        pd.DataFrame(
            {
                "ticker": ticker,
                "date": pd.bdate_range("2020", periods=n),
                "close": 50 * np.exp(simulate.ar(n, 0.3, "exponential", rng=n).cumsum() / 50),
                "x": simulate.ar(n, 0.5, rng=n + 1),
            }
        )
        for ticker, n in (("B", 300), ("A", 180), ("C", 240))
    ]
    table = pd.concat(parts, ignore_index=True)
    table.loc[[40, 350], "close"] = np.nan
    table.loc[90, "x"] = np.nan
    return table.assign(month=table["date"].dt.month, **{"adj close": table["close"]})


@pytest.fixture(scope="module")
def one(prices):
    return prices[prices["ticker"] == "B"]


@pytest.mark.parametrize("method", ["hac", "adaptive"])
def test_groups_are_sorted_and_transformed_separately(prices, method):
    shuffled = prices.sample(frac=1, random_state=0)
    before = shuffled.copy()
    res = from_formula("diff(log(`adj close`)) ~ 1 | ticker", shuffled, time="date").fit(method)
    assert list(res.pvalue.index) == ["A", "B", "C"]
    for ticker, group in prices.groupby("ticker"):
        alone = OrdinalSymmetryTest(np.diff(np.log(group["close"]))).fit(method)
        assert (res.nobs[ticker], res.pvalue[ticker]) == (alone.nobs, pytest.approx(alone.pvalue))
    assert "put in time order" in str(res.summary())
    pd.testing.assert_frame_equal(shuffled, before)


def test_time_and_groups_may_be_in_the_index_or_iso_text(prices):
    formula = "diff(close) ~ 1 | ticker"
    expected = from_formula(formula, prices, time="date").fit().counts
    backwards = prices[::-1]
    for table, time in (
        (backwards.set_index(["ticker", "date"]), "date"),
        (backwards.set_index("date"), None),
        (backwards.astype({"date": str}), "date"),
    ):
        pd.testing.assert_frame_equal(
            from_formula(formula, table, time=time).fit().counts, expected
        )
    with pytest.warns(UserWarning, match="time='date'"):
        from_formula(formula, backwards)


def test_patsys_way_to_quote_names(one):
    assert_array_equal(
        from_formula('Q("adj close") ~ 1', one).fit().counts, pattern_counts(one["close"])
    )


def test_several_responses_groups_and_windows(prices):
    res = from_formula("close + x ~ 1 | ticker", prices, time="date").windows(80).fit()
    assert res.pvalue.index.names == ["series", "ticker", "date"]
    part = prices[prices["ticker"] == "C"].iloc[160:240]
    assert res.pvalue["x", "C", part["date"].iloc[0]] == OrdinalSymmetryTest(part["x"]).fit().pvalue
    with pytest.warns(InfeasibleTestWarning, match="ticker=A"):
        assert from_formula("x ~ 1 | ticker", prices).windows(200).fit().nobs.iloc[0] == 0


def test_residuals_by_group_keep_missing_rows_as_gaps(prices):
    res = from_formula("close ~ x + C(month) | ticker", prices).fit()
    for ticker, group in prices.groupby("ticker"):
        resid = smf.ols("close ~ x + C(month)", group).fit().resid.reindex(group.index)
        assert_array_equal(res.counts.loc[ticker], pattern_counts(resid))


def test_a_missing_category_is_a_gap_and_ties_survive_a_regression(one):
    table = one.assign(y=np.round(one["x"].fillna(0)), kind=["a"] * 150 + [None] + ["b"] * 149)
    resid = table["y"] - table.groupby("kind")["y"].transform("mean")
    assert_allclose(from_formula("y ~ kind", table).fit().counts, pattern_counts(resid))


def test_a_trend_that_breaks_ties_one_way_warns():
    table = pd.DataFrame({"y": simulate.process("rounded", 1500, rng=0), "t": range(1500)})
    with pytest.warns(TiesWarning, match="trend"):
        assert from_formula("y ~ t", table).fit().pvalue < 0.01
    with pytest.warns(TiesWarning, match="trend"):
        OrdinalSymmetryTest(smf.ols("y ~ t", table).fit())


def test_a_perfect_fit_is_constant_not_rounding_noise(one):
    with pytest.raises(ValueError, match="constant"):
        from_formula("I(3 * x + 1) ~ x", one).fit()


def test_differences_span_neither_gaps_nor_pooled_trials(one, prices):
    weekly = from_formula("diff(x) ~ 1", one, time="date", max_gap="1D").fit().counts
    weeks = [week for _, week in one.groupby(one["date"].dt.to_period("W"))["x"] if len(week) > 3]
    assert_allclose(weekly, sum(pattern_counts(np.diff(week)) for week in weeks))
    pooled = from_formula("diff(x) ~ 1", prices, time="date", pool="ticker").fit().counts
    assert_allclose(pooled, from_formula("diff(x) ~ 1 | ticker", prices).fit().counts.sum())


def test_unsigned_differences_and_the_callers_functions(one):
    table = pd.DataFrame({"y": (one["x"].fillna(0) * 9 + 100).astype("u1")})

    def flip(values):
        return -values

    counts = from_formula("flip(diff(y, 2)) ~ 1", table, missing="raise").fit().counts
    assert_array_equal(counts, pattern_counts(-table["y"].astype(int).diff(2)))


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("close", {}, "~"),
        ("~ close", {}, "~"),
        ("close ~ (", {}, "formula"),
        ("close ~ 1 | a | b", {}, "at most one"),
        *(
            (formula, {}, r"I\(")
            for formula in (
                *(f"close {operator} x ~ 1" for operator in ("*", "-", "/", ":", "+ -")),
                *("-close ~ 1", "close ** 2 ~ 1", "close - 1 ~ 1", "2 * x ~ 1", "x + x ~ 1"),
                *("close ~ x ** 2", "close ~ x^2", "close ~ x - month", "close ~ -x"),
                *("close ~ 2:x", "close ~ 1 | ticker - month"),
            )
        ),
        *((f"close ~ {term}", {}, "not a column") for term in ("N", "C(N)", "x:N", "np")),
        *((f"close ~ {term}", {}, "holds dates") for term in ("date", "I(date)")),
        ("close ~ 1 | log(x)", {}, "grouping"),
        ("open ~ 1", {}, "no column 'open'"),
        ("log(prices) ~ 1", {}, "prices"),
        ("close ~ 1 | sector", {}, "no column 'sector'"),
        ("ticker ~ 1", {}, "'ticker' is not numeric"),
        ("C(month) ~ 1", {}, "one column of numbers"),
        ("np.diff(x) ~ 1", {}, "one value for each row"),
        ("log(x) ~ 1", {}, "domain"),
        ("close ~ 1 | x", {}, "'x' is missing at row 90"),
        ("close ~ 1", {"time": "date"}, "duplicate.*2020-01-01"),
        ("close ~ 1 | month", {"time": "date"}, "duplicate.* in group 1"),
        ("close ~ 1", {"time": "ticker"}, "to_datetime"),
        ("close ~ 1", {"time": "when"}, "no column 'when'"),
        ("close ~ 1", {"missing": "raise"}, "missing value at row 40"),
        ("close ~ 1", {"axis": 0}, "time="),
    ],
)
@pytest.mark.filterwarnings("ignore:the rows are taken as they are")
def test_bad_formulas(prices, formula, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        from_formula(formula, prices, **options)


@pytest.mark.parametrize("index", ["rows", "dates", "none"])
def test_fitted_regressions_keep_dropped_rows_as_gaps(one, index):
    table = one.set_index("date") if index == "dates" else one
    expected = from_formula("close ~ x", table).fit().counts
    y, design = table["close"], sm.add_constant(table["x"])
    if index == "none":
        y, design = y.to_numpy(), design.to_numpy()
    for model in (smf.ols("close ~ x", table), sm.OLS(y, design, missing="drop")):
        res = OrdinalSymmetryTest(model.fit()).fit()
        assert_array_equal(res.counts, expected)
        assert "residuals" in str(res.summary())


@pytest.mark.parametrize("differences", [0, 1])
def test_arima_residuals_without_the_start_up(differences):
    y = 1000 + simulate.ar(200, 0.5, rng=0)
    fitted = sm.tsa.ARIMA(y, order=(1, differences, 0)).fit()
    assert_array_equal(
        OrdinalSymmetryTest(fitted).fit().counts, pattern_counts(fitted.resid[differences:])
    )


@pytest.mark.parametrize("dtype", ["str", "string", "string[pyarrow]", "large_string[pyarrow]"])
def test_codes_in_text_are_categories(one, dtype):
    table = one.assign(code=(np.arange(300) % 3).astype(str))
    expected = from_formula("close ~ C(code)", table.astype({"code": object})).fit().counts
    converted = table.convert_dtypes().astype({"code": dtype})
    assert_array_equal(from_formula("close ~ code", converted).fit().counts, expected)


def test_nested_columns_get_a_remedy_that_works(one):
    nested = pd.concat({"AAA": one[["close"]]}, axis=1).swaplevel(axis=1)
    with pytest.raises(ValueError, match=r"droplevel\(1, axis=1\)"):
        from_formula("close ~ 1", nested)
    assert from_formula("close ~ 1", nested.droplevel(1, axis=1)).fit().nobs == 295


TICKS = np.random.default_rng(0).integers(79, 83, 500)


@pytest.mark.parametrize(
    ("expression", "exact"),
    [
        *((f"diff({name})", TICKS[1:]) for name in ("t", "epoch", "single", "summed")),
        ("I(1000 * (t - lag(t)))", TICKS[1:]),
        ("t.diff()", TICKS[1:]),
        ("log(diff(epoch))", TICKS[1:]),
        ("diff(diff(t))", np.diff(TICKS[1:])),
        ("I(t - earlier)", TICKS),
        ("diff(log(doubling))", np.diff(TICKS)),
        ("I(small - other)", TICKS - TICKS[::-1]),
        # Nothing that differs may be merged, however little it differs.
        ("exp(30 * centred)", TICKS),
        ("I(1 + 1e-12 * centred)", TICKS),
        ("I(np.floor(small) / 7 + t.rank() % 2 / 1e3)", TICKS * 2 + (np.arange(500) + 1) % 2),
    ],
)
def test_arithmetic_keeps_the_ties_of_exact_arithmetic(expression, exact):
    t = TICKS.cumsum()
    table = pd.DataFrame(
        {
            "t": t / 100,
            "earlier": (t - TICKS) / 100,
            "epoch": 1.7e9 + t / 100,
            "single": (t / 100).astype("f4"),
            "summed": np.cumsum(TICKS / 100),
            "doubling": 3 * 2 ** (TICKS - 75),
            "small": TICKS.astype("u1"),
            "other": TICKS[::-1].astype("u1"),
            "centred": TICKS - 81.0,
        }
    )
    assert_array_equal(from_formula(f"{expression} ~ 1", table).fit().counts, pattern_counts(exact))


@pytest.mark.parametrize("expression", ["I(x / x.mean())", "abs(center(x))", "lag(x, -2)"])
def test_no_transform_sees_another_group(prices, expression):
    table = prices.dropna()
    counts = from_formula(f"{expression} ~ 1 | ticker", table).fit().counts
    for ticker, group in table.groupby("ticker"):
        assert_array_equal(
            counts.loc[ticker], from_formula(f"{expression} ~ 1", group).fit().counts
        )


@pytest.mark.parametrize("dtype", ["Int64", "Float64"])
def test_functions_do_not_see_the_filler_under_a_mask(dtype):
    x = pd.Series(np.random.default_rng(0).integers(1, 10**6, 200), dtype=dtype)
    table = pd.DataFrame({"x": x.mask(x.index == 50), "whole": x.astype(int)})
    for formula, right in (("log(x)", table["x"]), ("log(lag(whole, 1.0))", x[:-1])):
        assert_array_equal(
            from_formula(f"{formula} ~ 1", table).fit().counts, pattern_counts(right)
        )


def test_the_missing_integer_of_r_is_named_inside_a_term():
    table = pd.DataFrame({"y": np.random.default_rng(0).integers(0, 10**6, 200)})
    table.loc[7, "y"] = -(2**31)
    with pytest.warns(UserWarning, match="column 'y'.*-2147483648"):
        from_formula("diff(y) ~ 1", table)
