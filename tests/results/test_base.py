"""What every kind of result can do."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.stats.multitest import multipletests

import ordpat
from ordpat import OrdinalMeasure, OrdinalSymmetryTest, simulate

X = simulate.ar(600, 0.5, "gamma(8)", size=6, rng=0)
X[1, 200:240] = 0
K = np.arange(600)
HOURS = pd.date_range("2024-10-20", periods=600, freq="h", tz="Europe/Berlin")
STUDY = xr.DataArray(
    X.reshape(2, 3, 600),
    {
        "channel": ["Fz", "Cz", "Pz"],
        "time": ("time", K / 100, {"units": "seconds"}),
        "age": ("person", [31, 58], {"units": "years"}),
        "site": "A",
    },
    ("person", "channel", "time"),
    "eeg",
)
LONG = pd.DataFrame(
    {
        "y": X[1],
        "id": pd.Categorical(["b", "a"] * 300, ["b", "a", "c"]),
        "arm": K // 300,
        "day": HOURS,
    }
)
NESTED = pd.MultiIndex.from_product([["ill", "well"], [1, 2, 3]], names=["status", None])
INPUTS = {
    "one": lambda model: model(X[0]),
    "array": lambda model: model(X.reshape(2, 3, 600), delay=[1, 2], axis=2),
    "zoned": lambda model: model(pd.DataFrame({"a": X[0], 2: X[1]}, HOURS), delay="2h").windows(
        "300h"
    ),
    "periods": lambda model: model(
        pd.Series(X[1], pd.period_range("1500", periods=600, freq="M"))
    ).windows(300),
    "fine": lambda model: model(
        pd.Series(X[1], pd.date_range("2020", periods=600, freq="1001ns"))
    ).windows(300),
    "nested": lambda model: model(pd.DataFrame(X.T, columns=NESTED)),
    "groups": lambda model: model.from_formula("y ~ 1 | id + arm", LONG, "day"),
    "xarray": lambda model: model(STUDY, delay=["10ms", "30ms"]).windows("3s"),
    "stacked": lambda model: model(STUDY.stack(trial=["person", "channel"])),
}
KINDS = {
    "test": lambda make: make(OrdinalSymmetryTest).fit(),
    "wald": lambda make: make(OrdinalSymmetryTest).fit().wald_test(),
    "comparison": lambda make: ordpat.compare(*[make(OrdinalSymmetryTest).fit()] * 2),
    "omnibus": lambda make: make(OrdinalSymmetryTest).fit("omnibus"),
    "change": lambda make: make(OrdinalSymmetryTest).change_point(),
    "measure": lambda make: make(OrdinalMeasure).fit(),
}
pytestmark = pytest.mark.filterwarnings("ignore:flat stretches")


def assert_same(found, right):
    assert (type(found), repr(found)) == (type(right), repr(right))
    assert str(found.summary()) == str(right.summary())
    pd.testing.assert_frame_equal(found.to_frame(), right.to_frame(), check_like=True)
    assert type(found.status) is type(right.status)
    if isinstance(right.status, xr.DataArray):
        xr.testing.assert_identical(found.status, right.status)
    if hasattr(right, "pvalue") and "Change" not in repr(right):
        assert_array_equal(found.adjust_pvalues("max-t", 0), right.adjust_pvalues("max-t", 0))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", INPUTS)
def test_stored_results_are_the_results(kind, name, tmp_path):
    res = KINDS[kind](INPUTS[name])
    res.save(tmp_path / "res.nc")
    assert_same(ordpat.load(tmp_path / "res.nc"), res)
    assert_same(pickle.loads(pickle.dumps(res)), res)
    assert b"ordpat." not in pickle.dumps(res)

    joined = ordpat.concat({("s1", 1): res, ("s2", 1): res, ("s2", 2): res}, ["subject", "visit"])
    joined.save(tmp_path / "joined.nc")
    assert_same(ordpat.load(tmp_path / "joined.nc"), joined)
    part = joined.sel(subject="s2", visit=2).to_frame()
    columns = res.to_frame().columns
    pd.testing.assert_frame_equal(
        part[columns], res.to_frame(), check_dtype=False, check_categorical=False
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["one", "zoned", "xarray"])
def test_every_kind_reports(kind, name, robjects):
    res = KINDS[kind](INPUTS[name])
    res.plot().figure.canvas.draw()
    plt.close("all")
    assert list(res.to_r().rclass) == ["htest" if name == "one" else "data.frame"]
    assert robjects.r("function(x) capture.output(print(x))")(res.to_r())
    if hasattr(res, "pvalue"):
        pvalues = np.ravel(res.pvalue)
        assert_allclose(
            np.ravel(res.adjust_pvalues("fdr_bh")), multipletests(pvalues, method="fdr_bh")[1]
        )
        assert_array_equal(res.to_xarray()["pvalue"].values.ravel(), pvalues)


def test_a_dataset_that_was_cut_and_written_by_hand_opens(tmp_path):
    res = INPUTS["xarray"](OrdinalSymmetryTest).fit()
    res.to_xarray().sel(channel=["Pz", "Fz"], delay="30ms").to_netcdf(tmp_path / "cut.nc")
    found, right = ordpat.load(tmp_path / "cut.nc"), res.sel(channel=["Pz", "Fz"], delay="30ms")
    pd.testing.assert_frame_equal(found.to_frame(), right.to_frame(), check_like=True)
    with pytest.raises(ValueError, match="lack the 'cosines'"):
        found.wald_test()


def test_files_that_hold_no_results(tmp_path):
    (tmp_path / "text.nc").write_text("hello")
    STUDY.to_netcdf(tmp_path / "data.nc")
    newer = OrdinalSymmetryTest(X[0]).fit().to_xarray().assign_attrs(format_version=99)
    newer.to_netcdf(tmp_path / "newer.nc")
    for name, message in (("text", "no netCDF"), ("data", "no results"), ("newer", "upgrade")):
        with pytest.raises(ValueError, match=message):
            ordpat.load(tmp_path / f"{name}.nc")


@pytest.mark.parametrize("lazy", [False, True])
def test_a_selection_is_what_fitting_it_alone_gives(lazy):
    res = OrdinalSymmetryTest(STUDY.chunk() if lazy else STUDY, delay=[1, 2]).windows("2s").fit()
    alone = OrdinalSymmetryTest(STUDY[1, 1, 200:400], delay=2).fit()
    one = res.sel({"person": 1}, channel="Cz", time=2, delay=2)
    assert ("lazy" in repr(one), float(one.pvalue)) == (lazy, float(alone.pvalue))
    pd.testing.assert_frame_equal(one.contrasts(), alone.contrasts())
    assert "Channel: Cz" in " ".join(str(one.summary()).split())
    chosen = {"channel": ["Pz", "Fz"], "time": slice(2, 4)}
    xr.testing.assert_identical(res.sel(chosen).pvalue, res.pvalue.sel(chosen))
    assert_array_equal(res.sel(age=58).pvalue, res.pvalue[[1]])


def test_selecting_levels_of_pandas_results():
    res = INPUTS["groups"](OrdinalSymmetryTest).fit()
    pd.testing.assert_series_equal(res.sel(arm=1).pvalue, res.pvalue.xs(1, level="arm"))
    assert res.sel(arm=1, id="a").pvalue == res.pvalue["a", 1]
    for labels, message in (
        ({"arm": 7}, "no arm=7: there are 0, 1"),
        ({"leg": 1}, "no label 'leg'"),
    ):
        with pytest.raises(ValueError, match=message):
            res.sel(labels)


def test_an_untestable_series_can_be_selected_and_explains_itself():
    with pytest.warns(ordpat.InfeasibleTestWarning):
        dead = OrdinalSymmetryTest(pd.DataFrame({"a": X[0], "b": 0})).fit().sel(series="b")
    assert (dead.status, np.isnan(dead.conf_int()).all()) == ("constant", True)
    assert "it is constant" in str(dead.summary())


def test_joining_recordings_of_different_lengths_channels_and_rates():
    def fit(channels, n, rate):
        data = (
            STUDY[0, :, :n]
            .sel(channel=channels)
            .assign_coords(time=pd.to_timedelta(K[:n] / rate, "s"))
        )
        return OrdinalSymmetryTest(data, delay=["20ms"]).fit()

    fits = {("s2", "rest"): fit(["Pz", "Cz"], 600, 100), ("s1", "task"): fit(["Fz", "Pz"], 200, 50)}
    study = ordpat.concat(fits, names=["subject", "condition"])
    assert study.pvalue.dims == ("subject", "condition", "channel", "delay")
    assert (list(study.pvalue.subject), list(study.pvalue.channel)) == (
        ["s2", "s1"],
        ["Pz", "Cz", "Fz"],
    )
    assert int((study.status == "absent").sum()) == 8
    assert "No. tests: 4" in " ".join(str(study.summary()).split())
    for (subject, condition), res in fits.items():
        part = study.sel(subject=subject, condition=condition, channel=res.pvalue.channel.values)
        assert_array_equal(part.pvalue, res.pvalue)
        assert_allclose(part.wald_test().pvalue, res.wald_test().pvalue)
    found = study.adjust_pvalues("bonferroni")
    assert_allclose(found, np.minimum(4 * study.pvalue, 1))


@pytest.mark.parametrize(
    ("other", "names", "message"),
    [
        (lambda: OrdinalSymmetryTest(X[1], order=4).fit(), None, "order is 3 and 4"),
        (lambda: OrdinalSymmetryTest(X[1]).fit("adaptive"), None, "method"),
        (lambda: OrdinalSymmetryTest(X[1]).fit(bandwidth=5), None, "bandwidth"),
        (lambda: OrdinalSymmetryTest(X[1]).windows(300).fit(), None, "window"),
        (lambda: OrdinalSymmetryTest(X, axis=1).fit(), None, "labels"),
        (lambda: OrdinalMeasure(X[0]).fit(), None, "same kind"),
        (lambda: OrdinalSymmetryTest(X[1]).fit(), ["a", "b"], "names"),
    ],
)
def test_unlike_results_are_not_joined(other, names, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ordpat.concat([OrdinalSymmetryTest(X[0]).fit(), other()], names)
