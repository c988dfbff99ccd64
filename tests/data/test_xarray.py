import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import ordpat
from ordpat import OrdinalSymmetryTest, simulate


@pytest.fixture(scope="module")
def study():
    values = np.round(4 * simulate.ar(600, 0.5, "exponential", size=24, rng=0)).reshape(
        2, 4, 3, 600
    )
    values[0, 1, 2, 77] = np.nan
    coords = {
        "subject": ["s1", "s2"],
        "channel": ["Fz", "Cz", "Pz"],
        "time": pd.to_timedelta(np.arange(600) * 10, "ms"),
        "age": ("subject", [31, 58], {"units": "years"}),
        "sample": ("time", np.arange(600)),
        "site": "A",
    }
    return xr.DataArray(values, coords, ("subject", "epoch", "channel", "time"), name="eeg")


def test_any_order_of_dimensions_and_the_coordinates_survive(study):
    res = OrdinalSymmetryTest(study.transpose("channel", "time", "subject", "epoch")).fit()
    assert res.pvalue.dims == ("channel", "subject", "epoch")
    assert set(res.pvalue.coords) == {"subject", "channel", "age", "site"}
    assert res.pvalue["age"].attrs == {"units": "years"}
    row = res.to_frame().query("subject == 's2' and channel == 'Cz' and epoch == 3").squeeze()
    assert (row["age"], row["pvalue"]) == (
        58,
        OrdinalSymmetryTest(study.values[1, 3, 1]).fit().pvalue,
    )


def test_pooling_with_and_without_windows(study):
    test = OrdinalSymmetryTest(study, pool="epoch")
    xr.testing.assert_allclose(test.fit().counts, ordpat.pattern_counts(study).sum("epoch"))
    alone = OrdinalSymmetryTest(study.values[0, :, 2, 50:100], axis=1, pool=0).fit()
    cut = test.windows("500ms").fit().pvalue
    assert cut.dims == ("subject", "channel", "time")
    assert cut.sel(subject="s1", channel="Pz", time="500ms") == alone.pvalue


def test_a_dataset_by_variable(study):
    dataset = study.to_dataset("channel")
    res = OrdinalSymmetryTest(dataset).fit()
    assert_array_equal(
        res.pvalue.sel(variable="Cz"), OrdinalSymmetryTest(dataset["Cz"]).fit().pvalue
    )
    with pytest.raises(ValueError, match="'weight' has dimensions"):
        OrdinalSymmetryTest(dataset.assign(weight=("subject", [70, 80])))


def test_the_variables_of_a_dataset_are_not_one_of_its_axes(study):
    stacked = xr.DataArray(study.values[1, 0], {"variable": list("abc")}, ("variable", "x"))
    expected = OrdinalSymmetryTest(stacked, dim="x").fit().pvalue
    for options in ({}, {"axis": 0}):
        found = OrdinalSymmetryTest(stacked.to_dataset("variable"), **options).fit().pvalue
        xr.testing.assert_equal(found, expected)
    with pytest.raises(ValueError, match="pass dim"):
        OrdinalSymmetryTest(stacked)


def test_finding_the_time_dimension(study):
    expected = OrdinalSymmetryTest(study).fit().pvalue
    xr.testing.assert_equal(OrdinalSymmetryTest(study.rename(time="t")).fit().pvalue, expected)
    bare = study.drop_vars("time").rename(time="t")
    xr.testing.assert_equal(OrdinalSymmetryTest(bare, dim="t").fit().pvalue, expected)
    for options, message in (
        ({}, "pass dim"),
        ({"dim": "u"}, "not a dimension"),
        ({"dim": "t", "pool": "t"}, "pool"),
    ):
        with pytest.raises(ValueError, match=message):
            OrdinalSymmetryTest(bare, **options)


def test_a_numeric_clock_is_sorted_and_may_have_units(study):
    seconds = study.assign_coords(time=("time", np.arange(600) / 100, {"units": "s"}))
    counts = OrdinalSymmetryTest(seconds[..., ::-1]).windows("2s").fit().counts
    assert_array_equal(counts["time"], [0, 2, 4])
    assert_array_equal(counts, OrdinalSymmetryTest(study).windows(200).fit().counts)


def netcdf_cases(study):
    x = study.values[1, 0, 0]
    hours = pd.date_range("2024-10-20", periods=600, freq="h", tz="Europe/Berlin")
    long = pd.DataFrame(
        {"y": x, "id": pd.Categorical(["a", "b"] * 300), "arm": [1] * 300 + [2] * 300}
    )
    yield OrdinalSymmetryTest(study, delay=[1, 2], pool="epoch").windows("2s")
    yield OrdinalSymmetryTest(study.stack(trial=["subject", "epoch"]))
    yield OrdinalSymmetryTest(x, [["123", "321"]])
    yield OrdinalSymmetryTest(pd.Series(x, hours)).windows("100h")
    yield OrdinalSymmetryTest(pd.Series(x, pd.period_range("1950", periods=600, freq="M"))).windows(
        200
    )
    yield OrdinalSymmetryTest(pd.DataFrame({"a": x, 2: -x}))
    yield OrdinalSymmetryTest.from_formula("y ~ 1 | id", long)
    yield OrdinalSymmetryTest.from_formula("y ~ 1 | id + arm", long).windows(70)


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_round_trip_through_netcdf(study, tmp_path, engine):
    for test in netcdf_cases(study):
        res = test.fit(bandwidth=9)
        dataset = res.to_xarray()
        dataset.to_netcdf(tmp_path / "out.nc", engine=engine)
        loaded = xr.load_dataset(tmp_path / "out.nc", engine=engine)
        xr.testing.assert_identical(loaded, dataset)
        assert_array_equal(loaded["pvalue"].values.ravel(), res.to_frame()["pvalue"])
        assert (loaded.attrs["order"], loaded.attrs["bandwidth"], loaded.attrs["kernel"]) == (
            3,
            9,
            "parzen",
        )


LAZY_CASES = [
    lambda x: OrdinalSymmetryTest(x).fit(),
    lambda x: OrdinalSymmetryTest(x[0, 0, 0]).fit(),
    lambda x: OrdinalSymmetryTest(x[..., ::-1], delay=[1, 2], pool="epoch").fit("adaptive"),
    lambda x: (
        OrdinalSymmetryTest(x, ties="random", rng=0, missing="drop").windows("2s", "700ms").fit()
    ),
    lambda x: (
        OrdinalSymmetryTest(x.drop_isel(time=[300, 301]), max_gap="10ms").windows(100, 170).fit()
    ),
    lambda x: OrdinalSymmetryTest(x.to_dataset("channel")).windows(300).fit(),
]


def forbid(*args, **kwargs):
    raise AssertionError("computed too early")


@pytest.mark.parametrize("case", LAZY_CASES)
@pytest.mark.parametrize("chunks", [{"time": 130}, {"channel": 1, "epoch": 3, "time": 50}])
def test_dask_is_lazy_and_equals_memory(study, case, chunks):
    with dask.config.set(scheduler=forbid):
        res = case(study.chunk(chunks))
        dataset = res.to_xarray()
        assert all(
            field.chunks is not None
            for field in (res.pvalue, res.counts, res.status, *res.conf_int())
        )
        assert "lazy" in repr(res)
    eager = case(study)
    xr.testing.assert_allclose(dataset.compute(scheduler="threads"), eager.to_xarray(), rtol=1e-12)
    assert_allclose(res.adjust_pvalues("max-t", 0), eager.adjust_pvalues("max-t", 0))


def test_dask_counts_and_covariance(study):
    for function in (ordpat.pattern_counts, ordpat.pattern_covariance):
        xr.testing.assert_allclose(function(study.chunk(time=100)).compute(), function(study))


def test_one_pass_serves_all_fields_and_windows_never_need_a_whole_channel(study, monkeypatch):
    from ordpat.data import lazy

    reads, lengths, run = [], [], lazy.run

    def read(block):
        reads.append(block.shape)
        return block

    def spy(task, batch, *args, **kwargs):
        lengths.append(batch.values.shape[-1])
        return run(task, batch, *args, **kwargs)

    monkeypatch.setattr(lazy, "run", spy)
    source = study.chunk(time=100)
    source = source.copy(data=source.data.map_blocks(read, meta=np.empty((0,) * 4)))
    res = OrdinalSymmetryTest(source).windows(60, 30).fit()
    res.summary(), res.to_frame(), res.compute().pvalue
    assert len(reads) == 6
    assert max(lengths) <= 100 + 60


def test_bad_values_in_dask_data_are_reported_when_read(study):
    with pytest.raises(ValueError, match="infinite value at position 77"):
        OrdinalSymmetryTest(study.fillna(np.inf).chunk(time=50)).windows(50).fit().compute()
    res = OrdinalSymmetryTest(study.where(study.channel != "Cz", 0).chunk(time=50)).fit()
    with pytest.warns(ordpat.InfeasibleTestWarning, match="8 constant"):
        res.compute()


def test_on_a_distributed_cluster(study):
    from distributed import Client, LocalCluster

    options = {
        "n_workers": 2,
        "threads_per_worker": 2,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        LocalCluster(scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options) as cluster,
        Client(cluster),
    ):
        found = LAZY_CASES[3](study.chunk(time=130)).compute()
    xr.testing.assert_identical(found.to_xarray(), LAZY_CASES[3](study).to_xarray())


@pytest.mark.parametrize("get", [lambda res: res.to_xarray(), lambda res: res.pvalue])
def test_lazy_results_warn_once_however_they_are_computed(study, get):
    lazy = get(OrdinalSymmetryTest(study.chunk(subject=1, channel=1), ties="first").fit())
    with pytest.warns(ordpat.TiesWarning) as caught:
        lazy.compute()
    assert len(caught) == 1


def test_window_labels_keep_their_units(study):
    seconds = study.assign_coords(time=("time", np.arange(600) / 100, {"units": "s"}))
    assert OrdinalSymmetryTest(seconds).windows("2s").fit().to_xarray().time.attrs["units"] == "s"
