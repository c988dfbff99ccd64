"""Where MNE's data are bad or were spliced, by their annotations and their files."""

import contextlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import mne
import numpy as np

from ordpat._typing import Array
from ordpat.data.gaps import JOIN_MARKS
from ordpat.data.recording import Stream
from ordpat.data.values import spoken

_ON_A_SAMPLE = 0.25  # samples: FIF keeps onsets in single precision, and EEGLAB cuts at the half
_EDF_KIND = slice(192, 197)  # of the header's bytes
_MASKED = "Samples under BAD annotations were taken as missing."


class Mark(NamedTuple):
    onset: float  # seconds
    duration: float  # 0 for a join
    channels: Array  # whether it holds for each
    unknown: set[str]  # channels that it names and the data lack

    def samples(self, origin: Any, rate: float) -> tuple[Any, Any]:
        """From the first to past the last. For a join, both are the sample that follows it."""
        start, stop = ((self.onset + extra - origin) * rate for extra in (0, self.duration))
        if not self.duration:
            start = stop = np.ceil(start - _ON_A_SAMPLE)
        return np.rint(start).astype(np.int64), np.rint(stop).astype(np.int64)


def source_of(data: Any) -> Any:
    """The Raw of epochs that are yet to be read from it, else None."""
    raw = getattr(data, "_raw", None)
    return raw if isinstance(raw, mne.io.BaseRaw) else None


def _marks(data: Any, names: list[str]) -> Iterator[Mark]:
    today = dict(zip(data.ch_names, data.ch_names, strict=True))
    if (raw := source_of(data)) is not None:  # epochs leave their annotations unrenamed
        today |= dict.fromkeys(set(raw.ch_names) - set(today), "")
        today |= {raw.ch_names[i]: name for i, name in zip(data.picks, data.ch_names, strict=True)}
    for mark in data.annotations or ():
        text = mark["description"].lower().removeprefix("comment/")  # as BrainVision stores them
        named = mark.get("ch_names") or ()
        if text.startswith(("bad", *JOIN_MARKS)):
            channels = np.isin(names, [today.get(name, "") for name in named] or names)
            duration = mark["duration"] * text.startswith("bad")
            yield Mark(mark["onset"], duration, channels, set(named) - set(today))


def _notes(is_masked: bool, unknown: set[str]) -> tuple[str, ...]:
    if not unknown:
        return (_MASKED,) * is_masked
    return (_MASKED,) * is_masked + spoken(
        f"BAD annotations of channels that the data lack cannot be placed: "
        f"{', '.join(sorted(unknown))}. If these were renamed, and not dropped, their bad samples "
        "count: rename them in the Raw, with its own rename_channels, before cutting epochs"
    )


def read_raw(raw: Any, picks: list[int], names: list[str]) -> tuple[Stream, Array, tuple[str, ...]]:
    """The samples with the bad ones missing, the positions that follow a join, and notes."""
    raw = raw if raw.preload else raw.copy()  # the user may crop theirs before we read it
    joins, bad, unknown = _joins_of_files(raw), [], set()
    for mark in _marks(raw, names):
        first, last = map(int, mark.samples(raw.first_time, raw.info["sfreq"]))
        unknown |= mark.unknown
        if last == first:
            joins.add(first)
        elif mark.channels.any():
            bad.append((mark.channels, first, last))

    def read(channels: slice, times: slice) -> Array:
        values = raw.get_data(picks[channels], times.start, times.stop, verbose="error")
        for marked, first, last in bad:
            stretch = slice(max(first - times.start, 0), max(last - times.start, 0))
            values[marked[channels], stretch] = np.nan
        return values

    inner = np.array(sorted(join for join in joins if 0 < join < raw.n_times), np.int64)
    notes = _notes(bool(bad), unknown) + _discontinuous(raw)
    return Stream((len(picks), 1, raw.n_times), read), inner, notes


def _joins_of_files(raw: Any) -> set[int]:
    """Annotations can be replaced, but a Raw made of several files still knows their lengths.

    The parts of a file that was split for its size go on counting, to a sample if resampled.
    """
    firsts, lasts = raw._first_samps, raw._last_samps
    is_join = np.abs(firsts[1:] - (lasts[:-1] + 1)) > 1
    return set(np.cumsum(lasts - firsts + 1)[:-1][is_join].tolist())


def _discontinuous(raw: Any) -> tuple[str, ...]:
    for path in filter(None, raw.filenames):
        with contextlib.suppress(OSError), open(path, "rb") as file:
            if file.read(_EDF_KIND.stop)[_EDF_KIND] in (b"EDF+D", b"BDF+D"):
                return spoken(
                    "the file is EDF+D, which may have gaps, and MNE closes them without a mark, "
                    "so patterns would span them: read it with ordpat.read_series"
                )
    return ()


def event_times(epochs: Any) -> Array:
    """In seconds. Events count samples of the recording, before any decimation."""
    return epochs.events[:, 0] / epochs._raw_sfreq


def mask_epochs(values: Array, epochs: Any, names: list[str]) -> tuple[str, ...]:
    """Set bad samples to NaN, and give notes. A join takes the sample that follows it."""
    # These are the times before any shift_time, which moves neither events nor annotations.
    origins = event_times(epochs) + epochs._raw_times[epochs._decim_slice][0]
    is_masked, unknown, spliced = False, set(), set()
    for mark in _marks(epochs, names):
        firsts, lasts = mark.samples(origins, epochs.info["sfreq"])
        for i in np.flatnonzero((lasts > 0) & (firsts < values.shape[-1])):
            values[i, mark.channels, max(firsts[i], 0) : max(lasts[i], firsts[i] + 1)] = np.nan
            unknown |= mark.unknown
            if mark.channels.any() and mark.duration:
                is_masked = True
            elif mark.channels.any():
                spliced.add(int(epochs.selection[i]))
    notes = _notes(is_masked, unknown)
    if spliced:
        notes += spoken(
            f"epochs that hold a join between recordings: {', '.join(map(str, sorted(spliced)))}. "
            "The sample after it was taken as missing, but patterns at delays above 1, or with "
            "missing='drop', still span it: drop these epochs"
        )
    return notes + (() if source_of(epochs) is None else _discontinuous(epochs._raw))
