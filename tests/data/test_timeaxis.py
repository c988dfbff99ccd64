import itertools
import re
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

from ordpat import OrdinalSymmetryTest, pattern_counts, pattern_covariance, simulate

V = simulate.ar(1200, 0.5, "exponential", rng=0)
K = np.arange(1200)


def timed(stamps, units=None):
    return xr.DataArray(V, {"time": ("time", stamps, {"units": units} if units else {})})


HUNDRED_HERTZ = [
    timed(1.7e9 + K / 100, "s"),
    timed((K / 100).astype("f4"), "Seconds"),
    timed(np.cumsum(np.full(1200, 0.01)), "s"),
    timed(K * 10_000, "microseconds since 2020-01-01"),
    timed(pd.to_datetime(1.7e9 + K / 100, unit="s")),
    timed(pd.to_timedelta((K / 100).astype("f4").astype("f8"), "s")),
]


@pytest.mark.parametrize("data", HUNDRED_HERTZ)
def test_rounded_stamps_are_as_good_as_exact_ones(data):
    assert OrdinalSymmetryTest(data, max_gap="10ms").fit().nobs == 1198
    assert OrdinalSymmetryTest(data.drop_isel(time=600), max_gap="10ms").fit().nobs == 1195
    found = OrdinalSymmetryTest(data, delay="30ms").windows("3s").fit().counts
    assert_array_equal(found, pattern_counts(V.reshape(4, 300), 3, 3, axis=1))


def test_one_late_sample_of_an_exact_clock_is_a_gap():
    stamps = pd.to_timedelta(1000 * K + 5 * (K > 600), "ms")
    assert OrdinalSymmetryTest(timed(stamps), max_gap="1s").fit().nobs == 1196


def test_spans_too_long_for_nanoseconds():
    julian = timed(2459000.5 + K + 5 * (K >= 600), "days")
    assert OrdinalSymmetryTest(julian, max_gap="2D").fit().nobs == 1196
    assert OrdinalSymmetryTest(julian).windows("1000D").fit().nobs.to_series().to_dict() == {
        2459000.5: 993
    }
    days = (np.datetime64("1700-01-01") + 150 * K).astype("M8[ns]")
    res = OrdinalSymmetryTest(timed(days)).windows("30000D").fit()
    assert_array_equal(res.nobs.time, days[::200])
    assert (res.nobs == 198).all()


@pytest.mark.parametrize("size", ["1Y", "12M", "4Q", "1 year", pd.DateOffset(years=1)])
def test_calendar_windows(size):
    days = pd.Series(V, pd.date_range("2019", periods=1200, tz="Europe/Berlin"))
    nobs = OrdinalSymmetryTest(days).windows(size).fit().nobs
    assert (list(nobs.index.year), list(nobs)) == ([2019, 2020, 2021], [363, 364, 363])


@pytest.mark.parametrize(
    "index",
    [
        *(pd.date_range("1900", periods=1200, freq=freq) for freq in ("MS", "ME")),
        pd.period_range("1900", periods=1200, freq="M"),
        xr.date_range("0100", periods=1200, freq="ME", calendar="noleap", use_cftime=True),
    ],
)
def test_calendar_windows_of_monthly_data(index):
    test = OrdinalSymmetryTest(pd.Series(V, index))
    assert_array_equal(test.windows("5Y", "30M").fit().counts, test.windows(60, 30).fit().counts)


def test_durations_on_a_model_calendar():
    days = xr.date_range("2000", periods=1200, calendar="noleap", use_cftime=True)
    nobs = OrdinalSymmetryTest(timed(days)).windows("365D").fit().nobs
    assert (list(nobs.time.dt.year), list(nobs)) == ([2000, 2001, 2002], [363] * 3)


@pytest.mark.parametrize("rate", [256, 173.61, 3])
def test_the_durations_that_a_refusal_names_are_accepted(rate):
    data = pd.Series(V, pd.to_timedelta(np.round(K / rate, 3), "s"))
    with pytest.raises(ValueError, match="whole number") as refusal:
        OrdinalSymmetryTest(data, delay=pd.Timedelta(4.5 / rate, "s"))
    offered = re.findall(r"'([^']*)' \(\d", str(refusal.value))
    assert_array_equal(pattern_counts(data, 3, offered), pattern_counts(V, 3, [4, 5]))


def test_results_carry_durations_as_labels():
    data = pd.Series(V, pd.to_timedelta(4 * K, "ms"))
    res = OrdinalSymmetryTest(data, delay=["4ms", np.timedelta64(16, "ms")]).fit()
    assert res.pvalue["16ms"] == OrdinalSymmetryTest(V, delay=4).fit().pvalue
    assert list(res.to_frame()["delay"]) == [pd.Timedelta("4ms"), pd.Timedelta("16ms")]
    assert "4ms, 16ms" in str(res.summary())
    assert OrdinalSymmetryTest(timed(data.index), delay="8ms").fit().pvalue.delay == pd.Timedelta(
        "8ms"
    )


@pytest.mark.parametrize(
    ("data", "delay", "message"),
    [
        (V, "1s", "no time stamps"),
        (pd.Series(V, pd.bdate_range("2020", periods=1200)), "1D", "not regular.*max_gap"),
        (timed(np.cumsum(0.8 + 0.02 * V), "s"), "800ms", "not regular"),
        (timed(K, "s"), [1, "2s"], "mixes"),
        (timed(K, "s"), "100ms", r"use '1s' \(1\)"),
        (timed(K, "s"), "-1s", "positive"),
    ],
)
def test_delays_that_cannot_be_converted(data, delay, message):
    with pytest.raises((ValueError, TypeError), match=message):
        OrdinalSymmetryTest(data, delay=delay)


def test_groups_at_different_rates_share_no_duration():
    table = pd.DataFrame({"y": V, "g": K // 600, "time_ms": K * (1 + K // 600)})
    with pytest.raises(ValueError, match="not regular"):
        OrdinalSymmetryTest.from_formula("y ~ 1 | g", table, "time_ms", delay="6ms")


LONG = np.broadcast_to(np.int8(0), 10**7)
STRAY = timed(pd.to_timedelta(10 * K + 10**12 * (K == 1199), "ms"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: OrdinalSymmetryTest(V, delay=range(1, 10**9)), "too many delays"),
        (lambda: OrdinalSymmetryTest(V, delay=itertools.count(1)), "too many delays"),
        (lambda: OrdinalSymmetryTest(STRAY).windows("100ms"), "stray stamp"),
        (lambda: OrdinalSymmetryTest(LONG).windows(5 * 10**6, 1), "longer step"),
        (lambda: pattern_covariance(LONG.reshape(10**4, -1), 7, axis=1), "GiB"),
    ],
)
def test_calls_that_cannot_finish_are_refused_before_allocating(call, message):
    tracemalloc.start()
    with pytest.raises(ValueError, match=message):
        call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5 * 10**7
