"""Pooled epochs that share samples count each pattern once."""

import mne
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from ordpat import OrdinalMeasure, OrdinalSymmetryTest, pattern_counts, simulate

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning:mne")
mne.set_log_level("error")
INFO = mne.create_info(["Fz", "Cz"], 100, "eeg")
X, OTHER = 1e-6 * np.round(4 * simulate.ar(3000, 0.5, size=4, rng=0)).reshape(2, 2, -1)
POOL = {"pool": "epoch"}


def cut(starts, length=200, x=X, **options):
    events = np.c_[starts, np.zeros((len(starts), 1), int), 1 + np.arange(len(starts)) % 2]
    options = {"baseline": None, "preload": True} | options
    return mne.Epochs(mne.io.RawArray(x, INFO), events, None, 0, (length - 1) / 100, **options)


def counted_once(starts, length, delay, x=X):
    """The slow way: epochs that share two samples or more make one stretch of the recording."""
    stretches = []
    for start in sorted(starts):
        if stretches and stretches[-1][1] - start >= 2:
            stretches[-1][1] = start + length
        else:
            stretches.append([start, start + length])
    long = [(a, b) for a, b in stretches if b - a > 2 * delay]
    return sum(pattern_counts(x[:, a:b], 3, delay, axis=1) for a, b in long)


@pytest.mark.parametrize("baseline", [None, (None, None)])
def test_epochs_that_cover_a_recording_give_its_results(baseline):
    raw = mne.io.RawArray(X, INFO)
    epochs = mne.make_fixed_length_epochs(raw, 2, overlap=1.5, preload=True)
    before = epochs.apply_baseline(baseline).get_data()
    for model, method in ((OrdinalSymmetryTest, ["omnibus"]), (OrdinalMeasure, [])):
        found, right = (
            model(data, delay=[1, 7], **options).fit(*method)
            for data, options in ((epochs, POOL), (raw, {}))
        )
        numbers = [res.to_frame().select_dtypes("number") for res in (found, right)]
        assert_allclose(*numbers, rtol=1e-9)
        assert "each pattern counts once" in " ".join(str(found.summary()).split())
    assert_array_equal(epochs.get_data(), before)


@pytest.mark.parametrize("seed", range(6))
def test_any_events_delays_and_windows(seed):
    rng = np.random.default_rng(seed)
    starts = rng.choice(2800, rng.integers(8, 40), replace=False)  # in no order
    epochs = cut(starts, baseline=(0, 0.1) if seed % 2 else None)
    delay, size = int(rng.integers(1, 12)), int(rng.integers(40, 120))
    test = OrdinalSymmetryTest(epochs, delay=delay, **POOL)
    assert_allclose(test.fit().counts, counted_once(starts, 200, delay))
    windows = test.windows(size, 30).fit().counts
    for i, first in enumerate(range(0, 201 - size, 30)):
        assert_allclose(windows.isel(time=i), counted_once(starts + first, size, delay))


def test_bad_samples_stay_missing():
    starts, x = np.arange(0, 2800, 70), X.copy()
    x[0, 500:530] = np.nan
    epochs = cut(starts).set_annotations(mne.Annotations([5], [0.3], ["BAD"], ch_names=[["Fz"]]))
    assert_allclose(pattern_counts(epochs, 3, 4, **POOL), counted_once(starts, 200, 4, x))


def test_epochs_and_windows_that_share_no_pattern_are_pooled_as_arrays_are():
    touching, overlapping = cut(np.arange(0, 2800, 199)), cut(np.arange(0, 2800, 100))
    for epochs, start, stop in ((touching, 0, 200), (overlapping, 100, 200)):
        found = OrdinalSymmetryTest(epochs, **POOL).windows(stop - start).fit()
        right = OrdinalSymmetryTest(epochs.get_data()[..., start:stop], axis=2, pool=0).fit()
        assert_allclose(found.pvalue[:, -1], right.pvalue)
        assert "overlap" not in str(found.summary())


STARTS = np.arange(0, 2800, 60)


def saved(epochs, folder):
    epochs.save(folder / "x-epo.fif", fmt="double")
    return mne.read_epochs(folder / "x-epo.fif", preload=False)


@pytest.mark.parametrize(
    "remake",
    [
        saved,
        lambda epochs, _: cut(STARTS, preload=False),
        lambda epochs, _: epochs.shift_time(0.3),
        lambda epochs, _: epochs[np.random.default_rng(0).integers(len(epochs), size=600)],
        lambda epochs, _: mne.concatenate_epochs([epochs, epochs]),
        lambda epochs, _: mne.concatenate_epochs([epochs["2"], epochs["1"]]),
        lambda epochs, _: mne.EpochsArray(epochs.apply_baseline((0, 1)).get_data()[::-1], INFO),
    ],
    ids=["saved", "on disk", "shifted", "drawn", "twice", "by event", "without events"],
)
def test_overlap_is_found_whatever_became_of_the_events(remake, tmp_path):
    found = pattern_counts(remake(cut(STARTS), tmp_path), 3, 3, **POOL)
    assert_allclose(found, counted_once(STARTS, 200, 3))


def test_events_that_collide_are_no_overlap():
    starts = np.arange(0, 2800, 200)
    both = mne.concatenate_epochs([cut(starts), cut(starts + 50, x=OTHER)], add_offset=False)
    evoked = both.get_data() + 1e-3 * np.sin(np.arange(200) / 9)
    made_up = np.c_[5 * np.arange(28), np.zeros(28, int), np.ones(28, int)]
    for epochs in (both, mne.EpochsArray(evoked, INFO), mne.EpochsArray(evoked, INFO, made_up)):
        right = pattern_counts(epochs.get_data(), axis=2, pool=0)
        assert_allclose(pattern_counts(epochs, **POOL), right)
    each_overlaps = mne.concatenate_epochs([cut(STARTS), cut(STARTS + 1, x=OTHER)], False)
    right = counted_once(STARTS, 200, 1) + counted_once(STARTS + 1, 200, 1, OTHER)
    assert_allclose(pattern_counts(each_overlaps, **POOL), right)


def test_decimated_epochs():
    found = pattern_counts(cut(STARTS, decim=2), **POOL)
    assert_allclose(found, counted_once(STARTS // 2, 100, 1, X[:, ::2]))
    out_of_step = cut(np.random.default_rng(0).choice(2800, 60, replace=False).tolist(), decim=5)
    in_order = out_of_step.load_data()[out_of_step.events[:, 0].argsort()]
    anew = mne.EpochsArray(in_order.get_data(), in_order.info, in_order.events, raw_sfreq=100)
    assert_allclose(pattern_counts(anew, **POOL), pattern_counts(out_of_step, **POOL))


@pytest.mark.parametrize(
    "process",
    [
        lambda: cut(STARTS + STARTS // 60 % 3).resample(50),
        lambda: cut(STARTS).filter(None, 30),
        lambda: cut(STARTS, detrend=1),
    ],
    ids=["resampled", "filtered", "detrended"],
)
def test_epochs_that_were_processed_one_by_one_count_each_stretch_of_time_once(process, tmp_path):
    epochs = process()
    covered = (np.ptp(epochs.events[:, 0]) + 200) * epochs.info["sfreq"] / 100
    for data in (epochs, saved(epochs, tmp_path)):
        res = OrdinalSymmetryTest(data, **POOL).fit()
        assert_allclose(res.nobs, covered - 2 * 17, atol=1)  # 17 of the epochs cover the rest
        assert "the 16 places" in " ".join(str(res.summary()).split())


def test_a_change_point_is_refused():
    with pytest.raises(ValueError, match=r"overlap in the recording, here by up to 140 of 200"):
        OrdinalSymmetryTest(cut(STARTS), **POOL).change_point()


def test_arrays_of_overlapping_trials_are_spoken_of():
    trials = cut(STARTS, baseline=(0, 1)).get_data()
    labelled = xr.DataArray(trials, dims=["epoch", "channel", "time"])
    for data, options in ((trials, {"axis": 2, "pool": 0}), (labelled, POOL)):
        with pytest.warns(UserWarning, match="trials 0 and 1 .* the same 140 samples"):
            assert "overlap" in str(OrdinalSymmetryTest(data, **options).fit().summary())
