"""The results expected on real recordings."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ordpat
from ordpat import OrdinalSymmetryTest, read_series
from validation import recordings, studies


@pytest.mark.parametrize("kernel", ["parzen", "bartlett", "quadratic-spectral"])
def test_sp500(data_folder, kernel):
    res = OrdinalSymmetryTest(recordings.sp500_returns(data_folder)).fit(kernel=kernel)
    assert list(res.counts) == [807, 911, 950, 904, 865, 1004]
    assert 1e-4 < res.pvalue < 7e-4


def test_heart_rate_table(data_folder):
    table = recordings.heart_rates(data_folder)

    def rejected(ties):
        test = OrdinalSymmetryTest.from_formula("rr ~ 1 | record", table, ties=ties)
        blocks = (test.windows(1500).fit().pvalue < 0.05).groupby("record")
        assert list(blocks.size()[list(recordings.HEART_RECORDS)]) == [73, 59, 53, 72, 44, 74]
        return 100 * blocks.mean()[list(recordings.HEART_RECORDS)]

    assert_allclose(rejected("split"), [64.4, 62.7, 35.8, 80.6, 84.1, 63.5], atol=6)
    with pytest.warns(ordpat.TiesWarning):
        by_position = rejected("first")
    assert_allclose(
        by_position, [share for _, share, _ in recordings.HEART_RECORDS.values()], atol=6
    )


def test_the_seizure_appears_after_360_seconds(data_folder):
    rejected = (
        OrdinalSymmetryTest(recordings.scalp_eeg(data_folder)).windows("20s").fit().pvalue < 0.05
    )
    assert rejected.sel(time=slice(None, "320s")).mean() < 0.02
    assert (rejected.sel(time=slice("360s", None)).mean("channel") > 0.1).all()


def test_bonn_eeg(data_folder):
    segments = np.array([recordings.segments(f"Bonn {group}", data_folder) for group in "ZS"])
    assert segments.shape == (2, 100, 4097)
    rejected = (OrdinalSymmetryTest(segments, axis=-1).fit().pvalue < 0.05).mean(axis=1)
    assert_allclose(rejected, [0.04, 0.81], atol=0.03)


def test_plain_files_read_as_numpy_reads_them(data_folder):
    patterns = "rr/00[0-7].txt", "eeg/seizure/ch0[15].inp", "exports/*.txt"
    files = [file for pattern in patterns for file in data_folder.glob(pattern)]
    assert len(files) == 6
    for file in files:
        assert_array_equal(read_series(file).squeeze(), np.loadtxt(file))
    with pytest.warns(UserWarning, match="line 98217, '@'"):
        beats = read_series(data_folder / "rr" / "008.txt")["V1"]
    assert_array_equal(beats, np.loadtxt(data_folder / "rr" / "008.txt", comments="@"))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("sp500/GSPC.csv", {}),
        ("exports/fred_DCOILWTICO.csv", {"na_values": "."}),
        (
            "exports/investing_sp500_2015_2025.csv",
            {"thousands": ",", "date_format": "%m/%d/%Y", "usecols": range(5)},
        ),
    ],
)
def test_dated_files_read_as_pandas_reads_them_when_told_how(data_folder, name, options):
    expected = pd.read_csv(data_folder / name, index_col=0, parse_dates=True, **options)
    found = read_series(data_folder / name)[expected.columns]
    pd.testing.assert_frame_equal(found, expected.sort_index(), rtol=1e-15)


@pytest.mark.parametrize(
    ("name", "shape", "rate"), [("short.edf", (1228, 24), 128), ("short.bdf", (5000, 3), 500)]
)
def test_edf_and_bdf(data_folder, name, shape, rate):
    frame = read_series(data_folder / "eeg" / "edf" / name)
    assert (frame.shape, frame.index[rate]) == (shape, pd.Timedelta("1s"))
    assert not {"Status", "DIG DTRIG"} & set(frame.columns)


@pytest.mark.parametrize(
    ("name", "share"), [("Bonn Z", 0.14), ("Bonn S", 0.96), ("heart rate", None)]
)
def test_the_omnibus_test_on_recordings_and_their_surrogates(data_folder, name, share):
    real, fake = studies.recording_rates(name, data_folder, 15, "omnibus")
    assert fake <= 0.07
    assert real > 0.7 if share is None else real == pytest.approx(share, abs=0.04)


def test_the_posterior_waves_of_resting_eeg_are_lopsided(data_folder):
    raws = recordings.resting_eeg(data_folder)
    fits = {
        name: ordpat.OrdinalMeasure(raw, "balance", delay="16ms").fit()
        for name, raw in raws.items()
    }
    group = ordpat.GroupTest(ordpat.concat(fits, "subject")).fit(2**15).sel(term="Intercept")
    table = group.to_frame().set_index("channel").rename(lambda name: name[4:])
    assert table.loc["P4", "estimate"] == pytest.approx(0.0097, abs=5e-5)
    assert table.loc["P4", "statistic"] * np.sqrt(16 / 15) == pytest.approx(4.08, abs=0.01)
    assert list(table.query("pvalue_adjusted < 0.05").index) == ["T5", "T6", "P3", "P4", "O2", "Pz"]
