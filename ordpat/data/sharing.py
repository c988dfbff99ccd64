"""Finding out which trials were cut from the same samples of a recording."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from ordpat._typing import Array
from ordpat.data.values import spoken

Link = tuple[int, int, int]  # two trials, and the samples by which the second starts later
LEAST_SHARED = 2  # samples: a single one holds no pattern
ROUNDING = 1e-9  # of the size of the steps
_CHANNELS = 8  # that are looked at
_HEAD = 32  # steps that identify the start of a trial...
_VARIETY = 8  # ...if they have this many sizes: a few symbols can repeat by chance
_ALIKE = 0.5  # the correlation of steps above which two stretches are copies of one
_GLANCE = 1 << 16  # samples of plain arrays that are searched, so that it costs little


def onsets_of(trials: Array, stated: Iterable[Link], is_complete: bool) -> Array | None:
    """Where each trial starts, if any overlap. Trials that nothing links are put far apart.

    ``trials`` is (channel, trial, time). Unless ``stated`` is complete, the samples are searched.
    """
    count, length = trials.shape[1:]
    group, onsets = np.arange(count), np.zeros(count, np.int64)
    for first, second, shift in chain(stated, () if is_complete else _copies(trials)):
        if group[first] != group[second] and shift <= length - LEAST_SHARED:
            moved = group == group[second]
            onsets[moved] += onsets[first] + shift - onsets[second]
            group[moved] = group[first]
    if (group == np.arange(count)).all():
        return None
    return onsets + group * (np.ptp(onsets) + length)


def bear_out(trials: Array, links: list[Link]) -> bool:
    """Whether these trials are alike where they are said to overlap, filtered or not."""
    length = trials.shape[-1]
    links = [link for link in links if link[2] <= length - LEAST_SHARED]
    if not links:
        return False
    steps = _steps(trials)
    steps -= steps.mean(axis=0)  # an evoked response makes any two trials alike
    ends = np.concatenate([steps[first, shift:] for first, _, shift in links])
    starts = np.concatenate([steps[second, : length - 1 - shift] for _, second, shift in links])
    return bool(ends @ starts > _ALIKE * np.linalg.norm(ends) * np.linalg.norm(starts))


def copies_note(values: Array) -> tuple[str, ...]:
    """Warn if trials of an array, shaped (..., trial, time), are seen to repeat each other."""
    if values.size == 0 or values.shape[-2] < 2:
        return ()
    some = values[(0,) * (values.ndim - 2)][None, : max(_GLANCE // values.shape[-1], 2), :_GLANCE]
    for first, second, shift in _copies(some):
        return spoken(
            f"trials {first} and {second} (counted from 0) overlap: they hold the same "
            f"{values.shape[-1] - shift:,} samples. Pooling counts those twice, so p-values and "
            "errors are too small. Cut the trials without overlap, or pass MNE's Epochs"
        )
    return ()


def _steps(trials: Array) -> Array:
    """Of a mixture of channels, shaped (trial, time). Steps are free of any baseline."""
    mixture = np.zeros((trials.shape[1], trials.shape[2] - 1))
    for i, channel in enumerate(trials[:: -(-len(trials) // _CHANNELS)]):
        with np.errstate(all="ignore"):
            steps = np.nan_to_num(np.diff(channel.astype(np.float64)), posinf=0, neginf=0)
            # Unequal weights, since channels with an average reference sum to zero.
            mixture += np.sqrt(i + 2) * steps / (np.abs(steps).sum() / steps.size or 1)
    return mixture


def _copies(trials: Array) -> Iterator[Link]:
    """The trials whose start is the end of another."""
    if trials.shape[-1] <= _HEAD:
        return
    steps, weights = _steps(trials), np.sqrt(np.arange(_HEAD) + 2.0) % 1
    keys = np.array([np.correlate(own, weights) for own in steps])
    sizes = np.count_nonzero(np.diff(np.sort(steps[:, :_HEAD])) > ROUNDING, axis=1) + 1
    heads = np.flatnonzero(sizes >= _VARIETY)
    heads = heads[keys[heads, 0].argsort()]
    sought = np.append(keys[heads, 0], np.inf)
    nearest = sought.searchsorted(keys - ROUNDING)
    for first, shift in np.argwhere(sought[nearest] <= keys + ROUNDING).tolist():
        second, end = int(heads[nearest[first, shift]]), steps[first, shift:]
        if first != second and np.abs(end - steps[second, : len(end)]).max() <= ROUNDING:
            yield first, second, shift
