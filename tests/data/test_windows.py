from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from ordpat import OrdinalMeasure

V = np.random.default_rng(0).normal(size=9000)


def samples_in_windows(index, size):
    return OrdinalMeasure(pd.Series(V[: len(index)], index), order=2).windows(size).fit().nobs + 1


@pytest.mark.parametrize("dtype", ["f8", "f4"])
@pytest.mark.parametrize("first", [-200, -100, -700, 0, 12300])
def test_labels_are_the_decimals_that_they_stand_for(first, dtype):
    times = ((first + np.arange(1000)) / 1000).astype(dtype)
    data = xr.DataArray(V[:1000], {"time": ("time", times, {"units": "s"})})
    labels = OrdinalMeasure(data).windows("100ms").fit().nobs.time.values.tolist()
    assert str(labels) == str([float(Fraction(first + 100 * k, 1000)) for k in range(10)])


@pytest.mark.parametrize("freq", ["ME", "MS", "BME", "BMS", "QE", "QS", "YE", "YS", "BYE"])
def test_a_window_of_months_is_kept_only_with_its_last_sample(freq):
    size, each = {"M": ("5Y", 60), "Q": ("10Y", 40), "Y": ("30Y", 30)}[freq.lstrip("B")[0]]
    for month in (1, 2, 3, 8, 12):
        index = pd.date_range(f"2000-{month}", periods=2 * each, freq=freq)
        assert samples_in_windows(index, size).tolist() == [each, each]
        assert samples_in_windows(index[:-1], size).tolist() == [each]


@pytest.mark.parametrize(
    ("first", "last", "freq", "zone", "size", "count"),
    [
        ("2021-01-01", "2021-10-31", "D", "Europe/Berlin", "2M", 5),
        ("2024-01-01", "2024-03-31", "D", "Europe/Berlin", "1M", 3),
        ("2021-01-01", "2021-10-31 23:00", "h", "Europe/Berlin", "2M", 5),
        ("2021-01-01", "2021-10-29", "B", None, "2M", 5),
        ("2021-01-01", "2021-10-29", "B", "Europe/Berlin", "2M", 5),
        ("2021-01-01", "2021-09-30", "B", None, "1Q", 3),
        ("2021-01-04", "2021-05-21", "B", None, "35D", 4),
        ("2019-01-01", "2020-12-29", "W-TUE", None, "1Y", 2),
    ],
)
def test_complete_windows_of_days_are_kept_and_no_others(first, last, freq, zone, size, count):
    index = pd.date_range(first, last, freq=freq, tz=zone)
    found = samples_in_windows(index, size)
    assert (len(found), found.sum()) == (count, len(index))
    assert len(samples_in_windows(index[:-1], size)) == count - 1
