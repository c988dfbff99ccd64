"""The same series in every container gives the same result."""

import dask.array as da
import mne
import netCDF4
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from ordpat import OrdinalSymmetryTest, pattern_counts, simulate
from tests import oracles

from_formula = OrdinalSymmetryTest.from_formula
V = simulate.ar(1200, 0.5, "exponential", rng=0)


def every_container(x, seconds, rng, folder):
    """Tests of ``x``, sampled at ``seconds``, in which a step of over a second is a gap."""
    gap = {"max_gap": "1s", "delay": "2s"}
    mix = rng.permutation(len(x))
    dates = pd.Timestamp("2024-10-27 00:58", tz="UTC") + pd.to_timedelta(seconds, "s")
    zoned = dates.tz_convert("Europe/Berlin")  # the clocks go back two minutes in
    indexes = [
        zoned,
        dates.tz_convert(None).as_unit("s"),
        dates.tz_convert(None).to_period("s"),
        pd.to_timedelta(seconds, "s"),
        pd.Index([stamp.isoformat() for stamp in zoned]),
        pd.Index(list(zoned.to_pydatetime()), dtype=object),
        pd.CategoricalIndex(dates),
        pd.Index(dates, dtype="timestamp[us, tz=UTC][pyarrow]"),
        pd.Index(seconds * 1000, dtype="Int64", name="Time (ms)"),
        pd.Index(1_700_000_000 + seconds, name="timestamp"),
    ]
    for index in indexes:
        yield OrdinalSymmetryTest(pd.Series(x, index).iloc[mix], **gap)
    for dtype in ("Int16", "Float32", "int64[pyarrow]", object):
        yield OrdinalSymmetryTest(pd.Series(x, dates).astype(dtype)[::-1], **gap)

    table = pd.DataFrame({"when": zoned, "y": pd.array(x, "Int64")}).iloc[mix]
    arrow = pa.Table.from_pandas(table, preserve_index=False)
    for data in (table, arrow, arrow.to_batches()[0], pl.DataFrame(arrow), pl.LazyFrame(arrow)):
        yield OrdinalSymmetryTest(data, **gap)
        yield from_formula("y ~ 1", data, "when" if data is table else None, **gap)

    naive = dates.tz_convert(None)
    clocks = [
        {"time": ("obs", naive)},
        {"obs": np.arange(len(x))[mix.argsort()], "time": ("obs", naive)},
        {"obs": ("obs", 2459000.5 + seconds / 86400, {"units": "days"})},
        {"t": ("obs", (seconds / 60).astype("f4"), {"units": "minutes"})},
        {
            "obs": xr.date_range("2000", periods=seconds[-1] + 1, freq="s", calendar="360_day")[
                seconds
            ]
        },
    ]
    for coords in clocks:
        array = xr.DataArray(x, coords, "obs", "y")[mix]
        for data in (array, array.chunk(100), array.to_dataset()):
            yield OrdinalSymmetryTest(data, **gap)
    coded = xr.DataArray(np.nan_to_num(x, nan=-999), {"time": naive}, attrs={"_FillValue": -999})
    yield OrdinalSymmetryTest(coded, **gap)

    info = mne.create_info(["Cz"], 1.0, "eeg")
    parts = np.split(x, np.flatnonzero(np.diff(seconds) > 1) + 1)
    raws = [mne.io.RawArray(np.nan_to_num(part)[None], info, verbose="error") for part in parts]
    raw = mne.concatenate_raws(raws, verbose="error")
    raw.annotations.append(np.flatnonzero(np.isnan(x)), 1, "BAD_blink")
    raw.save(folder / "raw.fif", verbose="error")
    for data in (raw, mne.io.read_raw(folder / "raw.fif", verbose="error")):
        yield OrdinalSymmetryTest(data, delay="2s")


@pytest.mark.parametrize("seed", range(3))
def test_ties_gaps_and_missing_values_in_every_container(seed, tmp_path):
    rng = np.random.default_rng(seed)
    x = np.round(2 * simulate.ar(400, 0.5, "gamma(8)", rng=rng))
    x[rng.choice(400, 8)] = np.nan
    seconds = np.cumsum(np.where(rng.random(400) < 0.01, 7, 1))
    rows = [
        oracles.indicators(part, 3, 2).reshape(-1, 6)
        for part in np.split(x, np.flatnonzero(np.diff(seconds) > 1) + 1)
    ]
    fits = [test.fit() for test in every_container(x, seconds, rng, tmp_path)]
    assert len(fits) == 42
    for i, res in enumerate(fits):
        assert_allclose(np.ravel(res.counts), np.nansum(np.vstack(rows), axis=0), err_msg=str(i))
        assert_allclose(np.ravel(res.pvalue), fits[0].pvalue, rtol=1e-12)


def test_missing_values_in_containers_without_stamps(tmp_path):
    holes = np.arange(1200) % 10 == 0
    masked, big = np.ma.MaskedArray(V, holes), V.argsort().argsort() + 2**62
    with netCDF4.Dataset(tmp_path / "v.nc", "w") as file:
        file.createDimension("t", 1200)
        file.createVariable("v", "f8", ("t",))[:] = masked
        for data in (
            *(file["v"], list(masked), da.from_array(masked, 500)),
            *(pa.array(big, mask=holes), pa.chunked_array([pa.array(V, mask=holes)])),
            *(pl.Series(pa.array(big, mask=holes)), pl.Series(masked.filled(np.nan))),
        ):
            assert_array_equal(pattern_counts(data), pattern_counts(masked.filled(np.nan)))
        assert list(OrdinalSymmetryTest([file["v"]] * 2, axis=1).fit().nobs) == [840, 840]


def test_r_integers_that_a_converter_has_touched(robjects):
    from rpy2.robjects import pandas2ri

    with (robjects.default_converter + pandas2ri.converter).context():
        values = robjects.r("c(3L, 1L, NA, 4L, 1L, 5L)")
    with pytest.warns(UserWarning, match="-2147483648.*NA"):
        pattern_counts(values)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pd.Series(V, pd.date_range("2020", periods=1200).strftime("%m/%d/%Y"))[::-1], "dates"),
        (pl.DataFrame({"time": np.arange(1200)[::-1] % 1201 ^ 1, "y": V}), "order of 'time'"),
    ],
)
def test_time_that_cannot_be_trusted_is_not_passed_over_in_silence(data, message):
    with pytest.warns(UserWarning, match=message):
        OrdinalSymmetryTest(data)


DAYS = pd.date_range("2020", periods=1200)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([pd.Series(V, DAYS)[::-1]], "pandas.concat"),
        (pl.DataFrame({"a": DAYS, "b": DAYS, "y": V}), "several columns"),
        (pl.DataFrame({"id": "a", "y": V}), "column 'id'"),
        (pl.Series(V > 0), "boolean"),
        (xr.DataArray(V, {"a": ("i", DAYS), "b": ("i", DAYS[::-1])}, "i"), "disagree"),
        (xr.DataArray([V], {"time": (("s", "i"), [DAYS[::-1]])}, ("s", "i")), "stamps of its own"),
        (pd.Series(V, np.append(np.arange(1199.0), np.inf)), "missing"),
    ],
)
def test_refusals(data, message):
    options = {"dim": "i"} if isinstance(data, xr.DataArray) else {}
    with pytest.raises((ValueError, TypeError), match=message):
        OrdinalSymmetryTest(data, **options)
