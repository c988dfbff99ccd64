import tracemalloc

import mne
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import ordpat
from ordpat import InfeasibleTestError, InfeasibleTestWarning, LeadLagTest, simulate

LEVELS = "pair", "channel", "all"
OWN = simulate.ar(601, 0.5, size=4, rng=0)
X = OWN[:, 1:] + 0.5 * np.roll(OWN, 1, axis=0)[:, :-1]
NAMES = ["Pz", "Cz", "Fz", "Oz"]
TIMES = pd.to_timedelta(10 * np.arange(600), unit="ms")
FRAME = pd.DataFrame(X.T, TIMES, NAMES)
ARRAY = xr.DataArray(X, {"channel": NAMES, "time": TIMES})


def numbers(res):
    return res.to_frame()[["estimate", "std_err", "pvalue", "nobs"]].to_numpy()


def plain(x=X, by="pair", **options):
    return numbers(LeadLagTest(x, axis=-1, **options).fit(by))


def raw():
    return mne.io.RawArray(X, mne.create_info(NAMES, 100, "eeg"), verbose="error")


@pytest.mark.parametrize("by", LEVELS)
def test_containers_agree(by):
    for data, options in (
        (FRAME, {}),
        (FRAME, {"between": "columns"}),
        (FRAME.iloc[::-1], {}),
        (FRAME.T, {"between": 0}),
        (X.T, {"between": 1}),
        (X.tolist(), {"axis": 1}),
        (pl.from_pandas(FRAME), {}),
        (ARRAY.T, {"between": 1}),
        (ARRAY.chunk(channel=1, time=250), {}),
        (ARRAY.to_dataset("channel"), {}),
        (raw(), {}),
    ):
        assert_allclose(numbers(LeadLagTest(data, **options).fit(by)), plain(by=by))


def test_labels():
    model = LeadLagTest(FRAME, ["10ms", "30ms"]).windows("3s")
    assert "4 channels, 6 pair(s)" in repr(model) and "24 result(s)" in repr(model)
    frame = model.fit().to_frame()
    assert list(frame.columns[:5]) == ["first", "second", "window", "delay", "estimate"]
    pairs = (frame["first"] + frame["second"]).unique().tolist()
    assert pairs == ["PzCz", "PzFz", "PzOz", "CzFz", "CzOz", "FzOz"]
    assert_allclose(numbers(model.fit())[3::4], plain(X[:, 300:], delay=3))
    assert isinstance(LeadLagTest(FRAME).fit("all").pvalue, float)


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("by", LEVELS)
def test_other_dimensions_keep_their_places(by, lazy):
    both = xr.concat([ARRAY, ARRAY.copy(data=X[::-1] ** 3)], "subject").transpose("channel", ...)
    both = both.assign_coords(side=("channel", list("lrlr")), age=("subject", [30, 40]))
    res = (
        LeadLagTest(both.chunk(channel=1, subject=1, time=200) if lazy else both)
        .windows(300)
        .fit(by)
    )
    assert res.estimate.dims == (*[by] * (by != "all"), "subject", "time")
    assert (res.estimate.chunks is not None) == lazy
    assert "age" in res.estimate.coords and ("side" in res.estimate.coords) == (by == "channel")
    assert_allclose(numbers(res)[3::4], plain(X[::-1, 300:], by))
    array = LeadLagTest(both.to_numpy(), axis=2, between=0).windows(300).fit(by)
    assert_array_equal(array.estimate, res.estimate)


def test_a_level_of_the_columns():
    wide = pd.concat({"open": FRAME, "close": -FRAME[::-1].set_axis(TIMES)}, axis=1)
    wide = wide.rename_axis(columns=["price", "ticker"]).iloc[:, [0, 4, 1, 5, 2, 3, 7, 6]]
    res = LeadLagTest(wide, between="ticker").fit()
    assert_allclose(res.estimate["open"], plain()[:, 0])
    assert_allclose(res.estimate["close"], -plain()[:, 0])
    with pytest.raises(ValueError, match="each of its labels once"):
        LeadLagTest(wide.iloc[:, 1:], between="ticker")


def test_chosen_pairs():
    model = LeadLagTest(FRAME, pairs=[("Oz", "Cz"), ("Cz", "Fz")])
    every = LeadLagTest(FRAME).fit().matrix()
    assert model.fit().estimate.to_dict() == {
        pair: every.loc[pair] for pair in [("Oz", "Cz"), ("Cz", "Fz")]
    }
    expected = {"Cz": every.loc["Cz", ["Oz", "Fz"]].mean(), **every.loc[["Fz", "Oz"], "Cz"]}
    assert model.fit("channel").estimate.to_dict() == pytest.approx(expected)
    assert_allclose(plain(by="all", pairs=[(3, 1), (1, 3)]), plain(X[[1, 3]], "all"))


def test_formulas():
    table = FRAME.reset_index(drop=True).assign(g=np.repeat(["u", "v"], [250, 350]))
    res = LeadLagTest.from_formula("Pz + Cz + Fz ~ 1 | g", table, delay=2).fit()
    assert_allclose(numbers(res.sel(g="v")), plain(X[:3, 250:], delay=2))


@pytest.mark.parametrize("by", LEVELS)
def test_no_pattern_spans_trials_or_gaps(by):
    apart = np.insert(X, [200, 400], np.nan, axis=1)
    epochs = mne.make_fixed_length_epochs(raw(), 2, preload=True, verbose="error")
    trials = X.reshape(4, 3, 200)
    late = FRAME.set_axis(TIMES + pd.to_timedelta(np.arange(600) // 200, unit="s"))
    for model in (
        LeadLagTest(epochs, pool="epoch"),
        LeadLagTest(trials, axis=2, pool=1),
        LeadLagTest(late, max_gap="50ms"),
    ):
        assert_allclose(numbers(model.fit(by)), plain(apart, by))
    overlapping = mne.make_fixed_length_epochs(raw(), 2, overlap=1, verbose="error")
    assert_allclose(numbers(LeadLagTest(overlapping, pool="epoch").fit(by)), plain(by=by))


@pytest.mark.parametrize("by", LEVELS)
def test_a_recording_on_disk(by, tmp_path, monkeypatch, capsys):
    raw().save(tmp_path / "a_raw.fif", fmt="double", verbose="error")
    stream = mne.io.read_raw_fif(tmp_path / "a_raw.fif", verbose="error")
    monkeypatch.setattr("ordpat.data.running._PIECE", 300)
    res = LeadLagTest(stream, [1, 2]).windows("2s").fit(by, workers=2, progress=True)
    assert_allclose(numbers(res), numbers(LeadLagTest(ARRAY, [1, 2]).windows("2s").fit(by)))
    assert f"{res.pvalue.size}/{res.pvalue.size}" in capsys.readouterr().err


@pytest.mark.parametrize("missing", ["skip", "drop"])
def test_bad_channels_do_not_spoil_the_others(missing):
    bad = FRAME.assign(flat=1.0, empty=np.nan, clock=np.arange(600), copy=-2 * FRAME["Cz"])
    model = LeadLagTest(bad, missing=missing)
    with pytest.warns(InfeasibleTestWarning, match="19 of 28"):
        res = model.fit()
    reasons = ["constant", "all missing", "monotone", "duplicate"]
    assert res.status["Cz"].tolist() == ["ok", "ok", *reasons]
    assert res.estimate["Cz"][2:].isna().all()
    assert_allclose(numbers(res.sel(first=NAMES[:3], second=NAMES[1:])), plain(), rtol=1e-5)
    with pytest.warns(InfeasibleTestWarning, match="4 of 8"):
        res = model.fit("channel")
    assert res.status[4:].tolist() == reasons
    assert_allclose(numbers(res)[:4], plain(by="channel"), rtol=1e-5)
    with pytest.warns(InfeasibleTestWarning, match="4 of the channels"):
        res = model.fit("all")
    assert_allclose(numbers(res), plain(by="all"), rtol=1e-5)
    assert "4 of the channels" in res.summary().as_text()


def test_a_dropout_does_not_hide_a_copy():
    both = FRAME.assign(copy=FRAME["Pz"])
    both.iloc[5, 0] = np.nan
    with pytest.warns(InfeasibleTestWarning):
        assert LeadLagTest(both).fit().status["Pz", "copy"] == "duplicate"
        res = LeadLagTest(both).fit("channel")
        alone = LeadLagTest(both, pairs=[("Pz", "Cz"), ("copy", "Fz")]).fit("channel")
    assert res.status["Pz"] == "duplicate" and alone.status["Cz"] == "no partner"
    assert_allclose(numbers(res)[[4, 1, 2, 3]], plain(by="channel"), rtol=1e-5)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (X[:2, :15], "too few windows"),
        (np.where(np.arange(600) < [[300], [600]], X[:2], np.nan)[:, 285:], "too few windows"),
        (np.where((np.arange(600) < 300) ^ [[True], [False]], X[:2], np.nan), "too few windows"),
        (X[:2] * [[1], [0]], "constant"),
        (X[[0, 0]], "duplicate"),
    ],
)
def test_nothing_to_test(data, reason):
    model = LeadLagTest(data, axis=1)
    with pytest.warns(InfeasibleTestWarning):
        assert model.fit().status == [reason]
        assert np.isnan(model.fit("channel").conf_int()).all()
    with pytest.raises(InfeasibleTestError):
        model.fit("all")


def test_a_pair_has_the_cautions_of_both_its_channels():
    padded = FRAME.copy()
    padded.iloc[500:, 2] = 0
    with pytest.warns(UserWarning, match="flat stretches.*100 samples and starts at 5s"):
        res = LeadLagTest(padded).fit()
    assert ["flat" in words for words in res.cautions] == ["Fz" in x for x in res.cautions.index]
    humming = FRAME.assign(Oz=FRAME["Oz"] + 3 * np.sin(2 * np.pi * np.arange(600) / 5))
    res = LeadLagTest(humming).fit()
    assert ["cycle" in words for words in res.cautions] == ["Oz" in x for x in res.cautions.index]
    assert "20 Hz" in " ".join(LeadLagTest(humming).fit("all").summary().as_text().split())
    assert LeadLagTest((FRAME + 1).cumsum()).fit("all").cautions == ""
    assert "short" in LeadLagTest(FRAME[:60]).fit("all").cautions


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (X[0], {}, "two or more channels"),
        (FRAME[["Pz"]], {}, "two or more channels"),
        (FRAME, {"pairs": [("Pz", "T9")]}, "'T9', which is no channel"),
        (FRAME, {"pairs": [("Pz", "Pz")]}, "cannot lead itself"),
        (FRAME, {"pairs": [("Pz", "Cz")] * 2}, "twice"),
        (FRAME, {"pairs": ("Pz", "Cz")}, "must list pairs"),
        (FRAME, {"pairs": []}, "is empty"),
        (FRAME[["Pz", "Cz", "Pz"]], {}, "repeats"),
        (ARRAY, {"between": "time"}, "must name the axis of the channels"),
        (X, {"axis": 1, "between": 1}, "axis of time"),
        (X.reshape(2, 2, -1), {"axis": 2}, "pass between="),
        (np.zeros((500_000, 2)), {"axis": 1}, "pairs of 500,000 channels would need"),
    ],
)
def test_errors(data, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        LeadLagTest(data, **options)


def test_no_array_of_pairs_by_samples():
    model = LeadLagTest(np.random.default_rng(0).standard_normal((200, 1200)), axis=1)
    ordpat.LeadLagTest(FRAME).fit("all")
    tracemalloc.start()
    model.fit("all")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 19_900 * 1200 * 2
