import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ordpat import InfeasibleTestWarning, OrdinalSymmetryTest, pattern_counts, simulate

X = simulate.ar(400, 0.5, "exponential", rng=0)
HOURS = pd.date_range("2024-10-20", periods=400, freq="h", tz="Europe/Berlin")  # the clocks change
INDEXES = [
    HOURS,
    *(HOURS.tz_convert(None).as_unit(unit) for unit in ("s", "ns")),
    pd.bdate_range("2020", periods=400),
    pd.period_range("1990-01", periods=400, freq="M"),
    pd.to_timedelta(np.arange(400), "ms"),
    pd.Index(pd.date_range("2020", periods=400).date),
    pd.Index(np.arange(400) / 7),
    pd.Index(range(1600, 2000), name="Year"),
    pd.date_range("2020", periods=400).astype(str),
]


@pytest.mark.parametrize("index", INDEXES)
def test_time_is_put_in_order_and_the_summary_says_so(index):
    series = pd.Series(X, index)
    for data, note in (
        (series[::-1], "newest first"),
        (series.sample(frac=1, random_state=0), "out of order"),
    ):
        before = data.copy()
        res = OrdinalSymmetryTest(data).fit()
        assert_array_equal(res.counts, pattern_counts(X))
        assert note in str(res.summary())
        pd.testing.assert_series_equal(data, before)
    assert "time order" not in str(OrdinalSymmetryTest(series).fit().summary())


def test_row_numbers_left_by_a_sort_are_not_time():
    res = OrdinalSymmetryTest(pd.Series(X, np.arange(400)[::-1])).fit()
    assert_array_equal(res.counts, pattern_counts(X))
    assert "in the order given" in str(res.summary())


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (HOURS.tz_localize(None), "duplicate.*2024-10-27 02:00"),
        (HOURS.where(np.arange(400) != 7), "missing.*position 7"),
        (pd.MultiIndex.from_product([["a", "b"], range(200)]), "MultiIndex"),
    ],
)
def test_bad_time_axes(index, message):
    with pytest.raises(ValueError, match=message):
        OrdinalSymmetryTest(pd.Series(X, index))


@pytest.mark.parametrize("delay", [1, 2])
def test_max_gap_makes_long_steps_gaps(delay):
    days = pd.Series(X, pd.bdate_range("2024-01-01", periods=400))
    by_week = pattern_counts(X.reshape(80, 5), 3, delay, axis=1).sum(axis=0)
    assert_array_equal(pattern_counts(days, 3, delay, max_gap="2D"), by_week)
    assert_array_equal(pattern_counts(days, 3, delay, max_gap="3D"), pattern_counts(X, 3, delay))
    with pytest.raises(TypeError, match="no unit"):
        pattern_counts(days, max_gap=2)


def test_max_gap_is_not_fooled_by_rounding_or_by_the_clocks_changing():
    tenths = pd.Series(X, np.arange(400) * 0.1)
    assert pattern_counts(tenths, max_gap=0.1).sum() == 398
    assert pattern_counts(pd.Series(X, HOURS), max_gap="1h").sum() == 398


def test_frames_by_column():
    frame = pd.DataFrame({"a": X, "b": -(X[::-1] ** 2), "c": (X * 9).astype(int)}).rename_axis(
        columns="lead"
    )
    res = OrdinalSymmetryTest(frame, delay=[1, 3]).fit()
    assert res.pvalue.index.names == ["lead", "delay"]
    for (name, delay), pvalue in res.pvalue.items():
        assert pvalue == OrdinalSymmetryTest(frame[name], delay=delay).fit().pvalue
    assert list(res.to_frame().columns[:4]) == ["lead", "delay", "statistic", "pvalue"]
    assert_array_equal(OrdinalSymmetryTest(frame.T, delay=[1, 3], axis=1).fit().pvalue, res.pvalue)


def test_errors_name_the_column():
    with pytest.raises(TypeError, match="column 'who'"):
        OrdinalSymmetryTest(pd.DataFrame({"x": X, "who": "me"}))
    with pytest.raises(ValueError, match=r"position 3 \(2024-10-20 03:00.*series=y"):
        OrdinalSymmetryTest(
            pd.DataFrame({"x": X, "y": np.where(np.arange(400) == 3, np.inf, X)}, HOURS)
        )


def test_nested_columns_and_labels_named_like_results():
    columns = pd.MultiIndex.from_product([["ill", "well"], [1, 2]], names=["status", None])
    res = OrdinalSymmetryTest(pd.DataFrame(X.reshape(100, 4), columns=columns)).fit()
    assert res.pvalue["well", 1] == OrdinalSymmetryTest(X[2::4]).fit().pvalue
    assert list(res.to_frame()["status_label"]) == ["ill", "ill", "well", "well"]
    assert list(res.to_xarray()["status_label"]) == ["ill", "ill", "well", "well"]


@pytest.mark.parametrize("options", [{}, {"missing": "drop"}, {"ties": "random", "rng": 0}])
@pytest.mark.parametrize("method", ["hac", "adaptive"])
def test_each_window_equals_its_slice(options, method):
    series = pd.Series(np.round(3 * X), HOURS).mask(np.arange(400) % 41 == 0)
    res = OrdinalSymmetryTest(series, **options).windows(150, 60).fit(method)
    assert list(res.pvalue.index) == list(HOURS[:251:60])
    alone = [
        OrdinalSymmetryTest(series[i : i + 150], **options).fit(method) for i in range(0, 251, 60)
    ]
    assert_allclose(res.pvalue, [one.pvalue for one in alone], rtol=1e-9)
    assert "left out: 10." in str(res.summary())


@pytest.mark.parametrize(
    ("index", "size", "step"),
    [
        (HOURS, "100h", "50h"),
        (pd.date_range("1990", periods=400, freq="10D", unit="ns"), "1000D", "500D"),
        (HOURS.tz_convert(None).to_period("h"), "100h", "50h"),
        (pd.to_timedelta(np.arange(400) * 0.01, "s"), "1s", "500ms"),
        (
            pd.to_timedelta(np.arange(400) / 3, "s"),
            pd.Timedelta(100 / 3, "s"),
            pd.Timedelta(50 / 3, "s"),
        ),
        (pd.date_range("2020", periods=400, freq="s", unit="s"), "100s", "50000ms"),
    ],
)
def test_windows_by_duration_equal_windows_by_count_on_a_regular_clock(index, size, step):
    test = OrdinalSymmetryTest(pd.Series(X, index))
    assert_array_equal(test.windows(size, step).fit().counts, test.windows(100, 50).fit().counts)


def test_windows_on_an_irregular_clock_with_a_hole():
    seconds = np.cumsum(np.random.default_rng(0).uniform(0.5, 1.5, 400))
    seconds[200:] += 130
    series = pd.Series(X, pd.to_timedelta(seconds, "s"))
    with pytest.warns(InfeasibleTestWarning):
        res = OrdinalSymmetryTest(series).windows("60s").fit()
    assert (np.diff(res.nobs.index) == pd.Timedelta("60s")).all()
    for start, nobs in res.nobs.items():
        inside = (series.index >= start) & (series.index < start + pd.Timedelta("60s"))
        assert nobs == max(inside.sum() - 2, 0)
    assert (res.nobs == 0).any()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((401,), "longer than the data"),
        (("500h",), "longer than the data"),
        ((0,), "size"),
        ((50.5,), "size"),
        ((50, -1), "step"),
        (("50h", 3), "both"),
        (("50",), "duration"),
        (("1M",), "longer than the data"),
        (("1M", "1D"), "both"),
        (("1s",), "time between samples"),
    ],
)
def test_bad_windows(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        OrdinalSymmetryTest(pd.Series(X, HOURS)).windows(*arguments)


def test_windows_leave_the_original_test_alone_and_need_a_clock_for_durations():
    test = OrdinalSymmetryTest(X)
    assert test.windows(100).fit().pvalue.shape == (4,)
    assert test.fit().nobs == 398
    with pytest.raises(ValueError, match="no time stamps"):
        test.windows("30s")
    with pytest.raises(ValueError, match="already"):
        test.windows(200).windows(100)
