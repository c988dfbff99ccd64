import io
import pickle
import tracemalloc
from pathlib import Path

import edfio
import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ordpat import OrdinalSymmetryTest, read_series

CASES = Path(__file__).parent / "cases"
X = np.random.default_rng(0).normal(size=512)


def recording(kind=edfio.Edf, signal=edfio.EdfSignal):
    signals = [
        signal(X, 128, label="Fz"),
        signal(X[:64], 16, label="Resp"),
        signal(-X, 128, label="EMG Stim"),
    ]
    return kind(signals, annotations=[edfio.EdfAnnotation(1, None, "blink")]).to_bytes()


def read(content, *args):
    return read_series(io.BytesIO(content), *args)


@pytest.mark.parametrize("kinds", [(edfio.Edf, edfio.EdfSignal), (edfio.Bdf, edfio.BdfSignal)])
def test_values_are_edfios_and_stimulus_channels_come_by_name_only(kinds):
    content = recording(*kinds)
    with pytest.raises(ValueError, match=r"\(128 Hz: Fz; 16 Hz: Resp\)"):
        read(content)
    frame = read(content, ["Fz", "EMG Stim"])
    peer = (edfio.read_edf if kinds[0] is edfio.Edf else edfio.read_bdf)(content)
    assert_array_equal(frame.T, [peer.get_signal(name).data for name in frame])
    assert frame.index[128] == pd.Timedelta("1s")


@pytest.mark.parametrize("path", sorted(CASES.glob("*.edf")), ids=lambda path: path.stem)
def test_loosely_written_files_read_as_mne_reads_them(path):
    raw = mne.io.read_raw_edf(path, encoding="latin1", verbose="error")
    frame = read_series(path)
    found, right = frame.to_numpy().T, raw.get_data()
    assert_allclose(found, right * 10 ** np.round(np.log10(found.std() / right.std())), atol=1e-9)
    assert_allclose(frame.index.total_seconds(), raw.times)


def test_no_pattern_spans_a_gap_of_a_discontinuous_recording():
    content = recording().replace(b"EDF+C", b"EDF+D").replace(b"+3\x14", b"+8\x14")
    frame = read(content.replace(b"+2\x14", b"+7\x14"), "Fz")
    assert frame.index[[255, 256]].total_seconds().tolist() == [2 - 1 / 128, 7]
    trials = frame["Fz"].to_numpy().reshape(2, 256)
    right = OrdinalSymmetryTest(trials, delay=2, axis=1, pool=0).fit()
    for test in (
        OrdinalSymmetryTest(frame["Fz"], delay="15.625ms"),
        OrdinalSymmetryTest(frame["Fz"][::-1], delay=2, missing="drop"),
        OrdinalSymmetryTest.from_formula("Fz ~ 1", frame, "time", delay=2),
    ):
        assert_array_equal(test.fit().counts, right.counts)
    assert "1 gap(s)" in str(test.fit().summary())
    with pytest.raises(ValueError, match="overlap"):
        read(content.replace(b"+2\x14", b"+0\x14"), "Fz")


def test_damaged_files():
    content = recording()
    with pytest.raises(ValueError, match="damaged"):
        read(content[:300])
    with pytest.raises(ValueError, match="records last 0 s"):
        read(content[:244] + b"0       " + content[252:])
    with pytest.warns(UserWarning, match="states 4 records, and it holds 3 and part"):
        assert len(read(content[:-5], "Fz")) == 384
    assert len(read(content[:236] + b"-1      " + content[244:], "Fz")) == 512


def test_one_channel_is_read_without_holding_the_file(tmp_path):
    signals = [edfio.EdfSignal(X, 512, label=f"c{i}") for i in range(128)]
    content = edfio.Edf(signals).to_bytes()
    head, record = content[:236] + b"400     " + content[244 : 129 * 256], content[129 * 256 :]
    (tmp_path / "long.edf").write_bytes(head + 400 * record)
    tracemalloc.start()
    frame = read_series(tmp_path / "long.edf", "c7")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_allclose(frame["c7"], np.tile(X, 400), atol=1e-3)
    assert peak < 400 * len(record) / 3


def shifted(frame):
    frame.index += pd.Timestamp("2024-05-01 22:00")
    return frame


def annotated(*annotations):
    signals = [edfio.EdfSignal(x, 128, label=name) for name, x in (("Fz", X), ("Cz", X[::-1]))]
    return edfio.Edf(signals, annotations=[edfio.EdfAnnotation(*x) for x in annotations]).to_bytes()


def interrupted(kind):
    if kind == "join":
        return read(annotated((2, None, "EDGE boundary")), "Fz")
    content = recording().replace(b"EDF+C", b"EDF+D").replace(b"+3\x14", b"+8\x14")
    return read(content.replace(b"+2\x14", b"+7\x14"), "Fz")


@pytest.mark.parametrize("kind", ["gap", "join"])
@pytest.mark.parametrize(
    ("change", "nobs"),
    [
        (shifted, 508),
        (lambda frame: frame.set_axis(frame.index + pd.Timedelta("3s")), 508),
        (lambda frame: frame.set_axis(frame.index.total_seconds()), 508),
        (lambda frame: frame.rename_axis("clock"), 508),
        (lambda frame: frame.reset_index(), 508),
        (lambda frame: frame.iloc[100:400], 296),
        (lambda frame: frame.iloc[::2], 252),
        (lambda frame: frame.iloc[300:], 210),
        (lambda frame: frame.to_xarray(), 508),
        (lambda frame: frame.to_xarray().copy(deep=True), 508),
        (lambda frame: pickle.loads(pickle.dumps(frame)), 508),
        (lambda frame: read(frame.to_parquet()), 508),
        (lambda frame: shifted(frame)["Fz"].to_xarray(), 508),
    ],
)
def test_gaps_outlast_what_users_do_to_a_frame(kind, change, nobs):
    res = OrdinalSymmetryTest(change(interrupted(kind))).fit()
    assert np.ravel(res.nobs).tolist() == [nobs]
    assert ("1 gap(s)" in str(res.summary())) == (nobs != 210)


def test_the_mark_of_gaps_is_not_stored(tmp_path):
    frame = interrupted("gap")
    res = OrdinalSymmetryTest(frame.to_xarray()).windows(128).fit()
    assert b"Gaps" not in pickle.dumps([frame, res])
    res.save(tmp_path / "res.nc")
    frame.to_xarray().to_netcdf(tmp_path / "data.nc", engine="h5netcdf")


def test_gaps_that_cannot_be_placed_are_not_denied():
    assert OrdinalSymmetryTest(shifted(interrupted("gap"))["Fz"][100:]).fit().nobs == 408
    for frame in (shifted(interrupted("join"))[100:], interrupted("gap").reset_index(drop=True)):
        with pytest.warns(UserWarning, match="can no longer be placed"):
            assert "gap(s)" not in str(OrdinalSymmetryTest(frame).fit().summary())


def test_a_slice_whose_clock_was_restarted():
    def restarted(kind):
        part = interrupted(kind).iloc[100:]
        return part.set_axis(part.index - part.index[0])

    assert OrdinalSymmetryTest(restarted("gap")["Fz"]).fit().nobs == 408
    assert OrdinalSymmetryTest(interrupted("join")["Fz"].iloc[:412]).fit().nobs == 408
    with pytest.warns(UserWarning, match="can no longer be placed"):
        assert OrdinalSymmetryTest(restarted("join")["Fz"]).fit().nobs == 410
    with pytest.warns(UserWarning, match="can no longer be placed"):
        OrdinalSymmetryTest.from_formula("Fz ~ 1", restarted("join"))


def test_annotations_count_as_they_do_through_mne(tmp_path):
    marks = [(0.3, 0.52, "BAD_blink"), (1.5, 0.25, "bad@@Cz"), (2.2, 1, "good"), (3.1, 0, "BAD")]
    (tmp_path / "a.edf").write_bytes(annotated(*marks, (2.5, None, "boundary")))
    raw = mne.io.read_raw_edf(tmp_path / "a.edf", verbose="error")
    frame = read_series(tmp_path / "a.edf")
    assert frame.isna().sum().tolist() == [67, 99]
    found = OrdinalSymmetryTest(frame, delay=2).fit()
    assert_array_equal(found.counts, OrdinalSymmetryTest(raw, delay=2).fit().counts)
    assert "BAD annotations" in str(found.summary())


def test_channels_of_one_name_stay_apart():
    labels = ["A", "A", "A.1"]
    signals = [edfio.EdfSignal(X + i, 128, label=label) for i, label in enumerate(labels)]
    frame = read(edfio.Edf(signals).to_bytes())
    assert (frame.mean() - X.mean()).round().to_dict() == {"A": 0, "A.2": 1, "A.1": 2}
