"""MNE's Raw, Epochs and Evoked."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import mne
import numpy as np
import xarray as xr

from ordpat._typing import Array
from ordpat.data.adapters import xarrays
from ordpat.data.recording import Axes, Recording, Stream

# MNE's, EEGLAB's and BrainVision's marks for the place where two recordings meet.
_JOINS = ("edge", "bad boundary", "boundary", "new segment")
Mark = tuple[Any, float, float, bool]  # channels, onset and end in seconds, whether it is bad


def adapt(data: Any, axes: Axes, what: str) -> Recording:
    if not isinstance(data, mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked):
        raise TypeError(f"{what} must be MNE's Raw, Epochs or Evoked, not {type(data).__name__}")
    picks, notes = _good_channels(data.info, what)
    names = [data.ch_names[i] for i in picks]
    coords: dict[str, Any] = {"channel": names, "time": ("time", data.times, {"units": "s"})}
    dims, joins, stream = ["channel", "time"], np.empty(0, np.int64), None
    if isinstance(data, mne.BaseEpochs):
        epochs = data if data.preload else data.copy()  # reading drops rejected epochs in place
        values = epochs.get_data(picks, copy=True, verbose="error")
        _mask_epochs(values, epochs, names)
        events = {code: name for name, code in epochs.event_id.items()}
        coords["epoch"] = np.array(epochs.selection)
        coords["event"] = "epoch", [events.get(code, str(code)) for code in epochs.events[:, 2]]
        dims.insert(0, "epoch")
    elif isinstance(data, mne.Evoked):
        values = data.get_data(picks)
    else:
        stream, joins = _stream(data, picks, names)
        if data.preload or axes != Axes(max_gap=axes.max_gap, dim=axes.dim and "time"):
            values, stream = stream.read(slice(None), slice(0, data.n_times)), None
        else:
            values = np.broadcast_to(0.0, (len(picks), data.n_times))  # gives the labels a shape
    if not isinstance(data, mne.Evoked) and any(bad for *_, bad in _marks(data, names)):
        notes += ("Samples under BAD annotations were taken as missing.",)
    recording = xarrays.adapt(xr.DataArray(values, coords, dims), axes, what)
    if recording.stamps.name != "time":
        raise ValueError(f"{what} is an MNE object, which knows its time axis: leave out axis, dim")
    return Recording(
        recording.values if stream is None else stream,
        replace(recording.channels, positions=_positions(data.info, picks)),
        replace(recording.stamps, rate=data.info["sfreq"], joins=joins),
        notes,
    )


def _good_channels(info: Any, what: str) -> tuple[list[int], tuple[str, ...]]:
    kinds = info.get_channel_types()
    try:
        data_kinds = set(info.get_channel_types(only_data_chs=True))
    except ValueError:
        data_kinds = set()
    other = [
        name for name, kind in zip(info.ch_names, kinds, strict=True) if kind not in data_kinds
    ]
    bad = [name for name in info["bads"] if name not in other]
    picks = [i for i, name in enumerate(info.ch_names) if name not in (*other, *bad)]
    if not picks:
        raise ValueError(
            f"{what} has no good data channel (bad: {bad}; not data: {other}): clear "
            "info['bads'], change a type with set_channel_types, or pass get_data() with axis=-1"
        )
    left_out = {"Bad channels": bad, "Channels that are not data": other}
    return picks, tuple(f"{k} were left out: {', '.join(v)}." for k, v in left_out.items() if v)


def _positions(info: Any, picks: list[int]) -> dict[str, list[float]] | None:
    """Of the electrodes, in metres in head coordinates."""
    found = {
        channel["ch_name"]: channel["loc"][:3].tolist()
        for channel in (info["chs"][i] for i in picks)
        if np.isfinite(channel["loc"][:3]).all() and channel["loc"][:3].any()
    }
    return found or None


def _marks(data: Any, names: list[str]) -> Iterator[Mark]:
    for mark in data.annotations or ():
        text = mark["description"].lower()
        if text.startswith(("bad", *_JOINS)):
            channels = np.isin(names, mark.get("ch_names") or names)
            is_bad = text.startswith("bad") and mark["duration"] > 0
            yield channels, mark["onset"], mark["onset"] + mark["duration"] * is_bad, is_bad


def _stream(raw: Any, picks: list[int], names: list[str]) -> tuple[Stream, Array]:
    raw = raw if raw.preload else raw.copy()  # the user may crop theirs before we read it
    rate, bad = raw.info["sfreq"], []
    # Annotations can be replaced, but a Raw made of several files still knows their lengths.
    joins = set(np.cumsum(getattr(raw, "_raw_lengths", [])).tolist())
    for channels, *ends, is_bad in _marks(raw, names):
        first, last = (round((end - raw.first_time) * rate) for end in ends)
        if is_bad and last > first:
            bad.append((channels, first, last))
        else:
            joins.add(first)

    def read(channels: slice, times: slice) -> Array:
        values = raw.get_data(picks[channels], times.start, times.stop, verbose="error")
        for marked, first, last in bad:
            stretch = slice(max(first - times.start, 0), max(last - times.start, 0))
            values[marked[channels], stretch] = np.nan
        return values

    inner = sorted(join for join in joins if 0 < join < raw.n_times)
    return Stream((len(picks), 1, raw.n_times), read), np.array(inner, np.int64)


def _mask_epochs(values: Array, epochs: Any, names: list[str]) -> None:
    """Epochs have no gaps of their own, so a join in one takes the sample that follows it."""
    # Events count samples of the recording, before any decimation.
    starts = epochs.events[:, 0] / getattr(epochs, "_raw_sfreq", epochs.info["sfreq"])
    for channels, *ends, _ in _marks(epochs, names):
        firsts, lasts = (
            np.rint((end - starts - epochs.times[0]) * epochs.info["sfreq"]).astype(np.int64)
            for end in ends
        )
        for i in np.flatnonzero((lasts > 0) & (firsts < values.shape[-1])):
            values[i, channels, max(firsts[i], 0) : max(lasts[i], firsts[i] + 1)] = np.nan
