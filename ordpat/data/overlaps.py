"""Pooled trials that hold the same samples of a recording, which must count once."""

from dataclasses import replace

import numpy as np

from ordpat._typing import Array
from ordpat.data import limits
from ordpat.data.sample import Sample
from ordpat.data.sharing import LEAST_SHARED, ROUNDING

_TIED = 2.0**-42  # of the largest value: what adding up baselines may move a sample by
_JOINED = (
    "The epochs overlap in the recording, so they were joined into the stretches that they cover, "
    "and each pattern counts once."
)
_UNLIKE = (
    "Overlapping epochs differ in the samples that they share, as after filtering or resampling "
    "each: no pattern spans the {:,} places where one takes over from another."
)


def longest_overlap(sample: Sample) -> int:
    """The most samples that two trials share within a span; 0 if too few to hold a pattern."""
    onsets = sample.time.source.onsets
    if onsets is None:
        return 0
    shared = int((sample.stops - sample.starts).max() - np.diff(np.sort(onsets)).min())
    return shared if shared >= LEAST_SHARED else 0


def refuse_overlap(sample: Sample, analysis: str) -> None:
    """For an analysis that needs each pattern to have one time within the trial."""
    if shared := longest_overlap(sample):
        length = (sample.stops - sample.starts).max()
        raise ValueError(
            f"{analysis} cannot pool epochs that overlap in the recording, here by up to "
            f"{shared:,} of {length:,} samples: a pattern would count at several times. Crop the "
            "epochs, drop those that follow too closely, or pass the Raw"
        )


def counted_once(sample: Sample) -> Sample:
    """With the trials of each span end to end, less the samples that repeat."""
    if not longest_overlap(sample):
        return sample
    onsets, time = sample.time.source.onsets, sample.time
    assert onsets is not None and time.labels is not None
    trials = sample.values.reshape(-1, *sample.values.shape[-2:])
    count = float((sample.stops - sample.starts).sum()) * trials[:, :, 0].size
    limits.check_memory(count, trials.itemsize, "samples of pooled windows", "use a longer step")
    spans = zip(sample.starts, sample.stops, strict=True)
    values, times, follows_gap, unlike = zip(
        *(_joined(trials[:, :, start:stop], onsets) for start, stop in spans), strict=True
    )
    lengths = np.array([len(own) for own in times])
    labels = time.labels[np.concatenate(times) + sample.starts.repeat(lengths)]
    return replace(
        sample,
        values=np.concatenate(values, axis=1).reshape(*sample.channels.shape, 1, -1),
        time=replace(
            time, length=len(labels), labels=labels, source=replace(time.source, onsets=None)
        ),
        breaks=np.flatnonzero(np.concatenate(follows_gap)),
        starts=lengths.cumsum() - lengths,
        stops=lengths.cumsum(),
        notes=(*sample.notes, _JOINED, *[_UNLIKE.format(sum(unlike))] * any(unlike)),
    )


def _joined(trials: Array, onsets: Array) -> tuple[Array, Array, Array, int]:
    """The values, each one's time in its trial and whether it follows a gap; and the number of
    gaps that are there only because two trials disagree.
    """
    length = trials.shape[-1]
    chosen = _cover(onsets, length)
    trials, shared = trials[:, chosen], np.append(0, length - np.diff(onsets[chosen]))
    shared[shared < LEAST_SHARED] = 0
    continues, baselines = np.zeros(len(chosen), bool), np.zeros(trials.shape[:2])
    for i in np.flatnonzero(shared):
        step = _difference(trials[:, i - 1, length - shared[i] :], trials[:, i, : shared[i]])
        if step is not None:
            continues[i], baselines[:, i] = True, baselines[:, i - 1] + step
    trial, time = np.nonzero(np.arange(length) >= shared[:, None])
    values = trials[:, trial, time]
    for channel in np.flatnonzero(baselines.any(axis=1)):
        values[channel] = _with_ties(values[channel] + baselines[channel, trial])
    follows_gap = (time == shared[trial]) & ~continues[trial]
    return values, time, follows_gap, int((shared > 0).sum() - continues.sum())


def _cover(onsets: Array, length: int) -> Array:
    """The fewest trials, in order of time, that hold all samples and overlap wherever any do."""
    distinct, trials = np.unique(onsets, return_index=True)
    furthest = distinct.searchsorted(distinct + length - LEAST_SHARED, "right") - 1
    chosen = [0]
    while chosen[-1] < len(distinct) - 1:
        chosen.append(max(furthest[chosen[-1]], chosen[-1] + 1))
    return trials[chosen]


def _difference(earlier: Array, later: Array) -> Array | None:
    """For each channel the constant, such as a baseline, that is all that two copies differ by."""
    difference = earlier - later
    low, high = np.fmin.reduce(difference, axis=1), np.fmax.reduce(difference, axis=1)
    if not np.nan_to_num([low, high]).any() and not np.isnan(low).all():
        return np.zeros(len(low))
    spread = np.fmax.reduce(later, axis=1) - np.fmin.reduce(later, axis=1)
    has_two = np.count_nonzero(~np.isnan(difference), axis=1) >= LEAST_SHARED
    rounding = ROUNDING * spread + _TIED * np.abs(low)
    return low if (has_two & (high - low <= rounding)).all() else None


def _with_ties(values: Array) -> Array:
    """Equal samples of two trials are equal again, whatever their baselines did to the last bit."""
    distinct, places = np.unique(values, return_inverse=True)
    is_new = ~(np.diff(distinct, prepend=-np.inf) <= _TIED * np.fmax.reduce(np.abs(distinct)))
    return distinct[is_new][is_new.cumsum() - 1][places]
