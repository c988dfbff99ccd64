"""Anything that `save` writes, `load` opens, whole."""

import datetime as dt
import enum
import os
import pickle
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from dateutil import tz

import ordpat
from ordpat import OrdinalMeasure, OrdinalSymmetryTest
from ordpat.core.moments.estimators import Hac
from ordpat.data import lazy

N = 240
X = ordpat.simulate.ar(N, 0.5, "exponential", size=3, rng=0)
X[1, 20:50] = 0  # a flat stretch, whose place is stored
ZONES = [
    *("UTC", "Europe/Berlin", "dateutil/Europe/Berlin", "dateutil/America/Argentina/Salta"),
    *("Etc/GMT+2", "-03:30", tz.tzutc(), tz.tzlocal(), tz.tzoffset("IST", 19800)),
    *(tz.tzoffset(None, -3600), dt.timezone(dt.timedelta(hours=2), "CEST")),
    dt.timezone(dt.timedelta(hours=-5), "Europe/Berlin"),
]
HOURS = pd.date_range("2024-10-22", periods=N, freq="h", tz="UTC")
TIMES = [
    *(HOURS.tz_convert(zone) for zone in ZONES),
    *(pd.period_range("1990", periods=N, freq=freq) for freq in ("M", "Q-NOV", "W", "2h", "Y")),
    *(pd.date_range("1700", periods=N, freq="500D", unit=unit) for unit in ("s", "ns")),
    pd.date_range("1200", periods=N, freq="D", unit="s"),
    *(pd.to_timedelta(np.arange(N) * 1001 - 5000, unit) for unit in ("ns", "s")),
    *(
        xr.date_range("2000", periods=N, calendar=c, use_cftime=True)
        for c in ("360_day", "standard")
    ),
    *(pd.Index(np.arange(N, dtype=dtype) / 8) for dtype in ("f4", "f8")),
    pd.Index(np.arange(N), dtype="Int64"),
    pd.Index([f"row {i}" for i in range(N)]),
    pd.Index(pd.date_range("2020", periods=N).date),
]
MONTHS = pd.period_range("2020", periods=3, freq="M")
LABELS = [
    *(
        pd.Index(labels, dtype=object, tupleize_cols=False)
        for labels in (
            [1, "1", "1 (int)"],
            ["", "nan", np.nan],
            [None, "None", pd.NA],
            ["a\0b", "a", "ü/\n"],
            [(1, "a"), (1, ("b", 2.5)), ()],
            [True, 2, 10**30],
            [b"a", Decimal("0.10"), 1j],
            [dt.time(8), dt.date(2020, 1, 1), MONTHS[0]],
            [HOURS[0].tz_convert("Asia/Tokyo"), HOURS[1], pd.Timedelta(1)],
        )
    ),
    *(pd.Index([3, 1, 2], dtype=dtype) for dtype in ("u1", "f4", "Int16", "int64[pyarrow]")),
    *(pd.Index([1, None, 2], dtype=dtype) for dtype in ("f8", "Int64")),
    pd.Index([2**64 - 1, 0, 1], dtype="u8"),
    pd.DatetimeIndex(["2020", None, "2021"], tz="dateutil/Asia/Tokyo"),
    MONTHS,
    pd.interval_range(0, 3),
    *(
        pd.CategoricalIndex(kinds[[2, 0, 1]], kinds[::-1], ordered=True)
        for kinds in (
            *(pd.Index(list("abcd")), pd.Index([1, 2, 3, 4]), pd.Index([1, "1", 2.5]), MONTHS),
            *(pd.interval_range(0.5, 4.5), HOURS[:4].tz_convert("Europe/Berlin")),
        )
    ),
]
NAMES = [
    *("Date/Time", "Date_Time", "time (s)", "adj close", "größe", "", ".", "a\0b", "_x", "0", 0),
    *(
        ("a", 1),
        "status",
        "status_label",
        "nobs",
        "coefficients_0",
        "ordpat_stamp",
        "order",
        "group",
        "series",
        "test",
        "pattern",
    ),
]
ATTRIBUTES = {
    "flag": True,
    "none": None,
    "nested": {"a": [1, "b"], 2: (3,)},
    "one": np.array([1.5]),
    "table": np.eye(2),
    "when": pd.Timestamp("2020"),
    "a/b": "",
    7: np.float32(2),
    "long_name": "größe",
    "units": "days since 2000-01-01",
    "scale_factor": 2.0,
    "_FillValue": 1,
    "period": "daily",
    "calendar": "fiscal",
    "NAME": "x",
}
KINDS = [
    lambda make: make(OrdinalSymmetryTest).fit(),
    lambda make: make(OrdinalSymmetryTest).fit("omnibus"),
    lambda make: make(OrdinalSymmetryTest).fit().wald_test(),
    lambda make: ordpat.compare(*[make(OrdinalSymmetryTest).fit("adaptive")] * 2),
    lambda make: make(OrdinalSymmetryTest).change_point(),
    lambda make: make(OrdinalMeasure).fit(),
    lambda make: make(OrdinalMeasure).change_point(),
    lambda make: make(ordpat.LeadLagTest).fit(),
    lambda make: ordpat.GroupTest(
        ordpat.concat([make(OrdinalMeasure, i).fit() for i in range(4)], "subject")
    ).fit(draws=99),
    lambda make: ordpat.concat(
        {(1, "a"): make(OrdinalMeasure).fit(), (2, "b"): make(OrdinalMeasure).fit()},
        ["id", "visit"],
    ),
]


def drawn(seed):
    """Results with labels, names and times drawn at random. The seeds go through every list."""
    rng = np.random.default_rng(seed)
    label_name, time_name, extra = (NAMES[i] for i in rng.permutation(len(NAMES))[:3])
    labels, times = LABELS[seed % len(LABELS)], TIMES[seed % len(TIMES)]
    frame = pd.DataFrame(X.T, times.rename(time_name), labels.rename(label_name))
    form, is_cut, delay = rng.integers(3), rng.random() < 0.7, [1, [1, 2]][rng.integers(2)]
    attrs = [{k: v for k, v in ATTRIBUTES.items() if rng.random() < 0.3} for _ in range(2)]

    def make(model, shift=0):
        if model is ordpat.LeadLagTest and labels.hasnans:  # pairs need names
            model = OrdinalMeasure
        data, options = pd.DataFrame(np.roll(X.T, 7 * shift, 0), *frame.axes), {}
        if form == 1 and model is not ordpat.LeadLagTest:
            data.columns = pd.MultiIndex.from_arrays([labels, [5, 6, 5]], names=[label_name, extra])
        elif form == 2:
            dims = str(time_name) + "t", str(label_name)
            coords = {dims[0]: times, dims[1]: ([dims[1]], labels, attrs[0])}
            coords |= {f"{extra} e": ([dims[1]], labels[::-1], attrs[1]), "site": ((), 3, attrs[1])}
            data, options = xr.DataArray(data.to_numpy(), coords, dims, extra), {"dim": dims[0]}
        if model is ordpat.LeadLagTest:
            options["between"] = str(label_name) if form == 2 else label_name
        found = model(data, delay=delay, **options)
        return found.windows(N // 2) if is_cut else found

    with warnings.catch_warnings(action="ignore"):
        return KINDS[seed % len(KINDS)](make)


def labels_of(res):
    """Their text shows types and zones, which equality overlooks."""
    layout = res._records.layout
    levels = [(name, labels) for name, (_, labels) in layout.labels_along().items()]
    coords = {} if layout.coords is None else res.status.coords
    return (
        {name: [repr(label) for label in labels] for name, labels in levels},
        {
            name: {k: repr(np.asarray(v).tolist()) for k, v in c.attrs.items()}
            for name, c in coords.items()
        },
        (layout.dims, layout.name, layout.window),
    )


def assert_whole(found, right):
    assert labels_of(found) == labels_of(right)
    pd.testing.assert_frame_equal(
        found.to_frame(), right.to_frame(), check_like=True, check_dtype=False
    )
    assert str(found.summary()) == str(right.summary())
    for name in right._records.values.dtype.names:
        np.testing.assert_array_equal(found._records[name], right._records[name], name)


@pytest.mark.parametrize("seed", range(max(len(LABELS), len(TIMES))))
def test_what_is_saved_opens_whole(seed, tmp_path):
    res = drawn(seed)
    res.save(tmp_path / "res.nc")
    assert_whole(ordpat.load(tmp_path / "res.nc"), res)
    assert_whole(pickle.loads(pickle.dumps(res)), res)


RES = OrdinalMeasure(X[0]).fit()


def test_labels_that_can_only_be_saved_as_text_are_spoken_of(tmp_path):
    res = ordpat.concat(dict.fromkeys(enum.Enum("Arm", "left right"), RES))
    with pytest.warns(UserWarning, match="type Arm are saved as their text"):
        res.save(tmp_path / "res.nc")
    assert list(ordpat.load(tmp_path / "res.nc").nobs.index) == ["Arm.left", "Arm.right"]


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_saving_over_a_file_keeps_its_mode_and_its_links(link, tmp_path):
    file, other = tmp_path / ("x" * 250), tmp_path / "link.nc"
    file.touch()
    file.chmod(0o640)
    link(file, other)
    RES.save(other)
    assert ordpat.load(file).estimate == RES.estimate
    assert (file.stat().st_mode & 0o777, other.samefile(file)) == (0o640, True)
    assert len(list(tmp_path.iterdir())) == 2


def test_a_failure_leaves_the_earlier_file(tmp_path, monkeypatch):
    def fail(dataset, path, **options):
        path.write_text("half")
        raise OSError("disk full")

    (tmp_path / "res.nc").write_text("earlier")
    monkeypatch.setattr(xr.Dataset, "to_netcdf", fail)
    with pytest.raises(OSError, match="disk full"):
        RES.save(tmp_path / "res.nc")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_lazy_pickle_that_no_longer_runs_explains_itself():
    def changed_since(block):
        raise TypeError("missing 1 required positional argument")

    state = OrdinalMeasure(xr.DataArray(X, dims=["c", "time"]).chunk()).fit().__getstate__()
    values = state["values"].map_blocks(changed_since, meta=state["values"]._meta)
    with pytest.raises(ValueError, match="pickled while still lazy"):
        object.__new__(type(RES)).__setstate__(state | {"values": values, "format_version": 2})


def test_the_call_in_a_lazy_pickle_of_format_2_still_runs():
    model = OrdinalMeasure(X[0])
    released = np.dtype([("counts", "f8", 6), ("estimate", "f8"), ("rare_step", "f8")])
    spans = np.array([0]), np.array([X.shape[1]]), np.array([], int)
    task = model._tasks(Hac())[0]
    found = lazy._run_block(task, (1,), "skip", released, spans, 0, X[:1, None])
    assert found["estimate"].item() == model.fit().estimate
