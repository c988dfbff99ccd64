"""Labels that mean the same are the same, in `sel` and in `concat`."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from ordpat import OrdinalMeasure, concat, load

V = np.random.default_rng(0).normal(size=(2, 1000))
MS = np.arange(1000)


def model(times, units=None, channels=("a", "b"), **options):
    time = "time", times, {"units": units} if units else {}
    data = xr.DataArray(V, {"channel": np.array(channels, object), "time": time})
    return OrdinalMeasure(data, **options)


def test_a_slice_of_durations_ends_where_it_says():
    res = model(MS / 10, "s", delay=["100ms", "500ms", "1s", "1.5s", "2s"]).fit()
    for wanted, lags in (
        (slice("500ms", "1s"), [5, 10]),
        (slice(None, "1s"), [1, 5, 10]),
        (slice("1s", None), [10, 15, 20]),
        (["1s", pd.Timedelta("100ms")], [10, 1]),
    ):
        assert_array_equal(res.sel(delay=wanted).nobs[0], 1000 - 2 * np.array(lags))


@pytest.mark.parametrize("times", [-0.2 + MS * 0.001, ((MS - 200) / 1000).astype("f4")])
@pytest.mark.parametrize("size", [100, "100ms"])
def test_selecting_windows_whose_labels_were_rounded(times, size):
    res = model(times, "s").windows(size).fit()
    for i, tenths in enumerate(range(-2, 7)):
        for wanted in (tenths / 10, f"{100 * tenths}ms"):
            assert_array_equal(res.sel(time=wanted).estimate, res.estimate[:, i])
        both = res.sel(time=slice(tenths / 10, (tenths + 1) / 10))
        assert_array_equal(both.estimate, res.estimate[:, i : i + 2])
    with pytest.raises(ValueError, match=r"no time=0\.1001"):
        res.sel(time=0.1001)


@pytest.mark.parametrize("size", [100, "100ms"])
def test_windows_of_epochs_that_start_at_different_times_are_aligned(size):
    fits = [model(first + MS * 0.001, "s").windows(size).fit() for first in (-0.2, -0.1)]
    present = (concat(fits).status == "ok").sum("recording")[0]
    assert present.values.tolist() == [1, *[2] * 9, 1]


CLOCKS = {
    "s": (MS / 1000, "s"),
    "seconds": (MS / 1000, "Seconds"),
    "ms": (MS, "ms"),
    "durations": (pd.to_timedelta(MS, "ms"), None),
}


@pytest.mark.parametrize("other", ["seconds", "ms", "durations"])
@pytest.mark.parametrize("is_stored", [False, True])
def test_times_in_other_units_are_converted(other, is_stored, tmp_path):
    seconds, unlike = model(*CLOCKS["s"]), model(*CLOCKS[other])
    second = unlike.windows("0.1s").fit()
    if is_stored:
        second.save(tmp_path / "second.nc")
        second = load(tmp_path / "second.nc")
    joined = concat([seconds.windows("100ms").fit(), second]).estimate
    assert joined.time.values.tolist() == [k / 10 for k in range(10)]
    assert joined.time.units == "s"
    assert_array_equal(joined[0], joined[1])
    locations = concat([seconds.change_point(), unlike.change_point()]).location
    assert_allclose(locations[1], seconds.change_point().location)


def test_windows_within_groups_are_converted_too():
    def fit(times):
        table = pd.DataFrame({"y": V[0], "g": MS // 500, "time_ms": times})
        return OrdinalMeasure.from_formula("y ~ 1 | g", table, "time_ms").windows("250ms").fit()

    joined = concat([fit(pd.to_timedelta(MS, "ms")), fit(MS)]).nobs
    assert joined.index.get_level_values("time_ms").tolist() == [0, 250, 500, 750] * 2


@pytest.mark.parametrize("units", [None, "days since 2000-01-01", "km"])
def test_times_that_cannot_be_converted_are_not_called_seconds(units):
    models = model(MS / 1000, "s"), model(MS, units)
    concat([each.fit() for each in models])
    with pytest.warns(UserWarning, match="cannot be converted"):
        joined = concat([each.windows(500).fit() for each in models])
    assert "units" not in joined.nobs.time.attrs


def test_windows_in_different_zones_are_aligned():
    hours = pd.date_range("2024", periods=1000, freq="h", tz="Asia/Tokyo")
    joined = concat([model(x).windows(500).fit() for x in (hours, hours.tz_convert("UTC"))])
    assert joined.nobs.indexes["time"].equals(hours[::500])


@pytest.mark.parametrize(
    ("a", "b"),
    [(1, "1"), (1.0, "1"), (7, "007"), (b"x", "x"), (pd.Timestamp("2020"), "2020-01-01")],
)
def test_labels_that_differ_only_in_type_are_refused(a, b):
    res = model(MS).fit()
    for results, names in (
        ({a: res, b: res}, "subject"),
        ({(a, "rest"): res, (b, "task"): res}, ["subject", "condition"]),
        ([model(MS, channels=[x, "z"]).fit() for x in (a, b)], None),
        ([OrdinalMeasure(pd.DataFrame({x: V[0]})).fit() for x in (a, b)], None),
    ):
        with pytest.raises(ValueError, match="differ only in type"):
            concat(results, names)
    both = model(MS, channels=[a, b]).fit()  # one recording shows that they are two
    assert concat({"1": both, "01": both}).nobs.shape == (2, 2)
