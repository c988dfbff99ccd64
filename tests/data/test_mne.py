import edfio
import mne
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from ordpat import OrdinalSymmetryTest, pattern_counts, simulate
from ordpat.data import running

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning:mne")
mne.set_log_level("error")
X = simulate.ar(5000, 0.5, "exponential", size=6, rng=0).astype("f4").astype("f8")


@pytest.fixture
def raw():
    names, kinds = ["Fz", "Cz", "Pz", "Oz", "EOG", "STI"], ["eeg"] * 4 + ["eog", "stim"]
    raw = mne.io.RawArray(X.copy(), mne.create_info(names, 250, kinds), first_samp=700)
    raw.info["bads"] = ["Cz"]
    marks = mne.Annotations(
        [2, 6, 9, 12],
        [1, 0.5, 2, 0],
        ["BAD_move", "bad pop", "sleep", "boundary"],
        ch_names=[[], ["Pz"], [], []],
    )
    return raw.set_annotations(marks)


def expected():
    x = X[[0, 2, 3]].copy()
    x[:, 500:750] = x[1, 1500:1625] = np.nan
    return x


def test_raw(raw):
    res = OrdinalSymmetryTest(raw, delay=["4ms", "16ms"]).fit()
    assert (res.pvalue.dims, list(res.pvalue.channel)) == (("channel", "delay"), ["Fz", "Pz", "Oz"])
    halves = np.split(expected(), [3000], axis=1)
    assert_allclose(res.counts, sum(pattern_counts(x, 3, [1, 4], axis=1) for x in halves))
    assert res.nobs.sel(channel="Fz", delay="16ms") == 5000 - 250 - 3 * 8
    text = " ".join(str(res.summary()).split())
    for note in ("Bad channels were left out: Cz", "not data were left out: EOG, STI", "BAD"):
        assert note in text
    assert_array_equal(raw.get_data(), X)


@pytest.mark.parametrize("window", [None, "4s"])
def test_a_raw_on_disk_is_read_in_pieces(raw, window, tmp_path, monkeypatch):
    raw.save(tmp_path / "raw.fif")
    on_disk, sizes, get_data = mne.io.read_raw(tmp_path / "raw.fif"), [], mne.io.Raw.get_data

    def spy(*args, **options):
        values = get_data(*args, **options)
        sizes.append(values.size)
        return values

    tests = OrdinalSymmetryTest(raw), OrdinalSymmetryTest(on_disk)
    monkeypatch.setattr(running, "_PIECE", 4000)
    monkeypatch.setattr(mne.io.Raw, "get_data", spy)
    right, found = ((test.windows(window) if window else test).fit() for test in tests)
    xr.testing.assert_identical(found.to_xarray(), right.to_xarray())
    assert (max(sizes) <= 5000, on_disk.preload) == (True, False)


def test_epochs_and_evoked(raw):
    events = np.c_[700 + np.arange(100, 2600, 400), [0] * 7, [1, 2] * 3 + [1]]
    options = {"tmin": 0, "tmax": 399 / 250, "baseline": None, "event_id": {"a": 1, "b": 2}}
    epochs = mne.Epochs(raw, events, reject_by_annotation=False, **options)
    trials = expected()[:, 100:2900].reshape(3, 7, 400)
    res = OrdinalSymmetryTest(epochs).fit()
    assert (res.pvalue.dims, list(res.pvalue.event[:2])) == (("epoch", "channel"), ["a", "b"])
    assert_array_equal(res.counts.transpose("channel", ...), pattern_counts(trials, axis=2))
    pooled = OrdinalSymmetryTest(epochs, pool="epoch").fit()
    assert_allclose(pooled.pvalue, OrdinalSymmetryTest(trials, axis=2, pool=1).fit().pvalue)

    clean = mne.Epochs(raw, events, **options)
    assert list(OrdinalSymmetryTest(clean).fit().pvalue.epoch) == [0, 2, 4, 5, 6]
    assert len(clean.events) == 7  # the user's object is as it was
    evoked = clean.average()
    right = pattern_counts(evoked.get_data(["Fz", "Pz", "Oz"]), 3, 2, axis=1)
    assert_array_equal(pattern_counts(evoked, 3, "8ms"), right)


def test_refusals(raw):
    for data, options, message in (
        (raw.copy().pick(["STI", "Cz"]), {}, "no good data channel"),
        (raw, {"pool": "epoch"}, "pool"),
        (raw, {"axis": 0}, "knows its time axis"),
        (raw, {"delay": "10ms"}, r"'8ms' \(2\) or '12ms' \(3\)"),
        (raw, {"missing": "raise"}, "missing value at position 500"),
        (raw.info, {}, "Raw, Epochs or Evoked"),
    ):
        with pytest.raises((ValueError, TypeError), match=message):
            OrdinalSymmetryTest(data, **options)


def text_of(res):
    return " ".join(str(res.summary()).split())


def cut(raw, **options):
    events = np.c_[700 + np.arange(200, 2600, 400), [0] * 6, [1] * 6]
    return mne.Epochs(raw, events, None, -0.4, 299 / 250, reject_by_annotation=False, **options)


TRIALS = expected()[:, 100:2500].reshape(3, 6, 400).swapaxes(0, 1)


@pytest.mark.parametrize(
    ("change", "kept"),
    [
        (lambda epochs: epochs.load_data().shift_time(0.3), slice(None)),
        (lambda epochs: epochs.load_data().shift_time(0, False).crop(0.4), slice(100, None)),
        (lambda epochs: epochs.decimate(5), slice(None, None, 5)),
        (lambda epochs: epochs.rename_channels({"Pz": "Oz", "Oz": "Pz"}), slice(None)),
    ],
    ids=["shifted", "shifted and cropped", "decimated", "renamed"],
)
def test_bad_samples_are_found_in_epochs_that_were_changed(raw, change, kept):
    res = OrdinalSymmetryTest(change(cut(raw)), pool="epoch").fit()
    assert_array_equal(res.counts, pattern_counts(TRIALS[..., kept], axis=2, pool=0))
    assert "taken as missing" in text_of(res)


def test_a_summary_claims_only_the_masking_that_was_done(raw):
    assert "BAD" not in text_of(OrdinalSymmetryTest(cut(raw)[[0, 5]]).fit())
    renamed = cut(raw, preload=True)[[3]].rename_channels({"Pz": "P0"})
    with pytest.warns(UserWarning, match="cannot be placed: Pz"):
        text = text_of(OrdinalSymmetryTest(renamed).fit())
    assert ("cannot be placed" in text, "taken as missing" in text) == (True, False)


@pytest.mark.parametrize("last", [999, 1000])
def test_a_boundary_between_two_samples(raw, last):
    raw.set_annotations(mne.Annotations([(last + 0.5) / 250], [3], ["boundary"]))
    right = sum(pattern_counts(x, axis=1) for x in np.split(X[[0, 2, 3]], [last + 1], axis=1))
    assert_array_equal(pattern_counts(raw), right)
    with pytest.warns(UserWarning, match="epochs that hold a join between recordings: 2"):
        assert OrdinalSymmetryTest(cut(raw)).fit().nobs[2, 0] == 398 - 3


def test_files_are_joins_unless_they_were_split_for_size(raw, tmp_path):
    long = mne.io.RawArray(np.tile(X, 16), raw.info, first_samp=700)
    long.save(tmp_path / "raw.fif", split_size="2MB")
    split = mne.io.read_raw(tmp_path / "raw.fif")
    assert len(split.filenames) > 1
    assert_array_equal(pattern_counts(split), pattern_counts(long))
    twice = mne.concatenate_raws([long.copy(), long.copy()]).set_annotations(None)
    assert_array_equal(pattern_counts(twice), 2 * pattern_counts(long))


@pytest.fixture
def edf():
    signals = [
        edfio.EdfSignal(X[0, :600], 10, label="Sat"),
        edfio.EdfSignal(X[1:3].ravel()[:6000], 100, label="Fz"),
    ]
    return edfio.Edf(signals, annotations=[edfio.EdfAnnotation(1, None, "blink")]).to_bytes()


def test_a_channel_that_mne_upsampled(edf, tmp_path):
    (tmp_path / "x.edf").write_bytes(edf)
    raw = mne.io.read_raw(tmp_path / "x.edf", preload=True)
    raw.rename_channels({"Sat": "SpO2"}).reorder_channels(["Fz", "SpO2"])
    for data in (raw, mne.make_fixed_length_epochs(raw, 10)):
        with pytest.warns(UserWarning, match=r"upsampled to 100 Hz: SpO2 \(10 Hz\)\. "):
            assert "upsampled" in text_of(OrdinalSymmetryTest(data).fit())
    for data in (raw.copy().pick("Fz"), raw.copy().resample(10)):
        assert "upsampled" not in text_of(OrdinalSymmetryTest(data).fit())


def test_gaps_that_mne_closed(edf, tmp_path):
    (tmp_path / "x.edf").write_bytes(edf.replace(b"EDF+C", b"EDF+D"))
    with pytest.warns(UserWarning, match="may have gaps"):
        OrdinalSymmetryTest(mne.io.read_raw_edf(tmp_path / "x.edf", include=["Fz"]))
