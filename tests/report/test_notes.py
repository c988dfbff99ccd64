import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.text import Text

import ordpat
from ordpat import InfeasibleTestError, InfeasibleTestWarning, OrdinalMeasure, OrdinalSymmetryTest
from ordpat.report import export

RNG = np.random.default_rng(0)
T = np.arange(1400)
NOISE = RNG.normal(size=1400)
WALK, HUM = (NOISE + 0.9).cumsum(), NOISE + 4 * np.sin(2 * np.pi * T / 5)
WEEKDAYS = np.where(T % 7 > 4, np.nan, NOISE)
FRAME = pd.DataFrame({"plain": NOISE, "walk": WALK, "hum": HUM, "both": HUM + T})
WORDS = ["", "drift", "cycle", "drift, cycle"]


def text(res):
    return " ".join(str(res.summary()).split())


@pytest.mark.filterwarnings("ignore:flat stretches", "ignore::ordpat.TiesWarning")
@pytest.mark.parametrize(
    ("x", "options", "fitting", "words", "note"),
    [
        (WALK, {}, {}, "drift", "The level drifts"),
        (HUM, {}, {}, "cycle", "A cycle repeats every 5 samples,"),
        (np.round(2 * NOISE), {}, {}, "ties", "of patterns hold ties"),
        (np.round(30 * NOISE), {"ties": "first"}, {}, "ties", "the result is biased"),
        (np.where(T < 30, 0, NOISE), {}, {}, "flat", "Flat stretches"),
        (WEEKDAYS, {}, {}, "missing", "40% of the patterns are lost"),
        (NOISE, {"order": 6}, {}, "short", "Few patterns"),
        (NOISE, {}, {"bandwidth": 400}, "bandwidth", "exceeds a quarter"),
    ],
)
def test_each_caution_has_its_word_and_one_note(x, options, fitting, words, note):
    for model in (OrdinalSymmetryTest, OrdinalMeasure):
        res = model(x, **options).fit(**fitting)
        assert res.cautions == words
        assert note in text(res).partition("[1]")[2]
        assert "[2]" not in text(res)


def test_every_kind_of_result_has_cautions_as_its_last_column():
    test = OrdinalSymmetryTest(FRAME)
    plain = OrdinalSymmetryTest(FRAME.apply(lambda _: NOISE)).fit()
    for res in (
        *(test.fit(method) for method in ("hac", "adaptive", "omnibus")),
        *(test.change_point(), test.fit().wald_test(), ordpat.compare(plain, test.fit())),
        OrdinalMeasure(FRAME, delay=2, coarse=True).fit(),
    ):
        assert res.cautions.to_dict() == dict(zip(FRAME, WORDS, strict=True))
        assert res.to_frame().iloc[:, -1].tolist() == WORDS
        assert "2 of 4 results the level drifts" in text(res)
        assert "2 of 4 results a cycle repeats every 5 samples" in text(res)


def test_cautions_reach_files_and_come_from_lazy_data(tmp_path):
    data = xr.DataArray(FRAME.to_numpy(), {"time": pd.to_timedelta(4 * T, "ms")}, ["time", "lead"])
    eager, lazy = (OrdinalSymmetryTest(x).windows(700).fit() for x in (data, data.chunk(time=500)))
    assert lazy.cautions.chunks is not None
    lazy.save(tmp_path / "results.nc")
    for res in (lazy, ordpat.load(tmp_path / "results.nc"), pickle.loads(pickle.dumps(eager))):
        assert res.to_xarray()["cautions"].to_numpy().tolist() == [[x, x] for x in WORDS]
        assert text(res) == text(eager)
    assert "(20 ms, or 50 Hz)" in text(eager)
    assert json.loads(export.to_json(eager.to_frame()))[-1]["cautions"] == "drift, cycle"
    assert export.to_csv(eager.to_frame()).endswith(',"drift, cycle"\n')


@pytest.mark.parametrize(
    ("period", "index", "words"),
    [
        (12, pd.period_range("1900-01", periods=1400, freq="M"), "(12 months)"),
        (4, pd.date_range("1700", periods=1400, freq="QS"), "(4 quarters)"),
        (7, pd.date_range("2000", periods=1400, tz="Europe/Berlin"), "(7 days)"),
        (52, pd.date_range("1990", periods=1400, freq="W"), "(52 weeks)"),
        (5, pd.bdate_range("2000", periods=1400), "(7 days)"),
        (24, pd.date_range("2000", periods=1400, freq="h"), "(1 day)"),
        (10, pd.Index(T / 500, name="time (s)"), "(20 ms, or 50 Hz)"),
        (12, pd.Index(1900 + T / 12, name="year"), "(1 in units of year)"),
        (6, pd.Index([f"row {t}" for t in T]), ""),
        (6, pd.to_timedelta(T**2, "s"), ""),
    ],
)
def test_a_period_is_given_in_the_units_of_the_data(period, index, words):
    note = text(OrdinalSymmetryTest(pd.Series(NOISE + 6 * (T / period % 1), index)).fit())
    assert f"every {period} samples {words}".strip() + ", which" in note
    assert ("notch" in note) == ("Hz" in words or "units" in words or not words)
    assert ("seasonal dummies" in note) == ("Hz" not in words)


def test_hum_is_named_by_its_frequency_though_it_repeats_more_slowly():
    x = pd.Series(NOISE + 4 * np.sin(2 * np.pi * T * 60 / 250), pd.to_timedelta(4 * T, "ms"))
    assert "25 samples (100 ms, strongest at 60 Hz)" in text(OrdinalMeasure(x).fit())
    assert "(its strongest wave has 4.17 samples)" in text(OrdinalMeasure(x.to_numpy()).fit())


@pytest.mark.parametrize("rate", [128, 173.61, 250, 256, 500, 512, 1000])
@pytest.mark.parametrize("mains", [50, 60])
def test_the_notch_is_put_at_the_mains_whatever_the_rate(rate, mains):
    phase = 2 * np.pi * (mains + 0.02) * T / rate
    x = NOISE + 3 * np.sin(phase + 0.4) + 1.5 * np.sin(2 * phase + 1)
    res = OrdinalSymmetryTest(pd.Series(x, pd.Index(T / rate, name="time (s)"))).fit()
    found = re.search(r"notch filter at ([\d.]+) Hz and its harmonics", text(res))
    assert float(found[1]) == pytest.approx(mains, abs=0.15)


@pytest.mark.parametrize("x", [WALK, HUM, FRAME[["walk", "hum", "both"]]])
def test_no_shape_is_claimed_under_a_drift_or_a_cycle(x):
    plain, omnibus = (OrdinalSymmetryTest(x).fit(method) for method in ("hac", "omnibus"))
    assert np.all(plain.pvalue < 0.05)
    for said in (text(plain), text(omnibus), " ".join(omnibus.components()["meaning"])):
        assert not any(claim in said for claim in ("steeper", "commoner", "higher levels"))
    assert omnibus.components()["meaning"].str.contains("could explain").all()


def test_patterns_lost_are_those_that_closing_up_would_save():
    x = np.where(RNG.random((3, 1400)) < 0.1, np.nan, NOISE)
    x[1] = np.nan
    data = xr.DataArray(x, {"time": T + 9.0 * (T // 100)}, ["trial", "time"])
    skipped, closed = (
        OrdinalSymmetryTest(data, order=4, delay=2, missing=rule, pool="trial", max_gap=1).fit()
        for rule in ("skip", "drop")
    )
    assert f"{1 - int(skipped.nobs) / int(closed.nobs):.0%} of the patterns are" in text(skipped)
    assert closed.cautions == ""
    assert OrdinalSymmetryTest(np.where(T < 700, np.nan, NOISE)).fit().cautions == ""


def test_a_series_left_too_short_by_missing_values_is_told_the_remedy():
    with pytest.raises(InfeasibleTestError, match=r"100% of the patterns.*missing='drop'"):
        OrdinalSymmetryTest(WEEKDAYS, order=6).fit()
    with pytest.warns(InfeasibleTestWarning, match="missing='drop'"):
        OrdinalSymmetryTest([WEEKDAYS, NOISE], order=6, axis=1).fit()


def test_measures_are_not_cautioned_about_what_they_do_not_feel():
    x = np.where(T < 60, 0, np.round(2 * NOISE))
    res = OrdinalMeasure(x, "porta", order=6, ties="first").fit()
    assert (res.cautions, "Notes" in text(res)) == ("", False)
    with pytest.warns(UserWarning, match="flat stretches"):
        assert OrdinalMeasure(x, order=6).fit().cautions == "ties, flat, short"


def test_a_selection_from_a_follow_up_keeps_only_its_own_cautions():
    res = OrdinalSymmetryTest(FRAME).fit()
    for follow_up in (res.wald_test(), ordpat.compare(res, res)):
        assert "drift" not in text(follow_up.sel(series="hum"))
        assert "A cycle repeats every 5 samples" in text(follow_up.sel(series="hum"))


def test_a_flat_stretch_is_placed_in_its_trial_and_gets_advice_that_works():
    trials = np.where((T > 720) & (T < 780), 0, NOISE).reshape(4, 350)
    with pytest.warns(UserWarning, match=r"starts at 21 in trial 3, .*ties='drop'$"):
        OrdinalMeasure(trials, axis=1, pool=0).fit()
    with pytest.warns(UserWarning, match=r"starts at 721\. .*as BAD\)$"):
        OrdinalMeasure(trials.ravel(), "slope").fit()


@pytest.mark.parametrize("kind", ["patterns", "components"])
def test_a_plot_names_the_drift_and_no_shape(kind):
    figure = Figure()
    OrdinalSymmetryTest(WALK).fit("omnibus").plot(kind, figure.subplots())
    said = " ".join(word for x in figure.findobj(Text) for word in x.get_text().split())
    assert "(caution: drift)" in said
    assert "commoner" not in said
    assert "steeper" not in said
