import io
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
