"""MNE's Raw, Epochs and Evoked."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import mne
import numpy as np
import xarray as xr

from ordpat._typing import Array
from ordpat.data import sharing
from ordpat.data.adapters import mnegaps, xarrays
from ordpat.data.recording import Axes, Recording
from ordpat.data.values import spoken

_OFF_THE_HALF = 1e-3  # so that events on half samples all round the same way


def adapt(data: Any, axes: Axes, what: str) -> Recording:
    if not isinstance(data, mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked):
        raise TypeError(f"{what} must be MNE's Raw, Epochs or Evoked, not {type(data).__name__}")
    picks, notes = _good_channels(data.info, what)
    notes += _upsampled(data, picks)
    names = [data.ch_names[i] for i in picks]
    coords: dict[str, Any] = {"channel": names, "time": ("time", data.times, {"units": "s"})}
    dims, joins, stream, onsets = ["channel", "time"], np.empty(0, np.int64), None, None
    if isinstance(data, mne.BaseEpochs):
        epochs = data if data.preload else data.copy()  # reading drops rejected epochs in place
        values = epochs.get_data(picks, copy=True, verbose="error")
        if axes.pool == "epoch" and len(values):
            onsets = _onsets(epochs, values.swapaxes(0, 1))
        notes += mnegaps.mask_epochs(values, epochs, names)
        events = {code: name for name, code in epochs.event_id.items()}
        coords["epoch"] = np.array(epochs.selection)
        coords["event"] = "epoch", [events.get(code, str(code)) for code in epochs.events[:, 2]]
        dims.insert(0, "epoch")
    elif isinstance(data, mne.Evoked):
        values = data.get_data(picks)
    else:
        stream, joins, on_gaps = mnegaps.read_raw(data, picks, names)
        notes += on_gaps
        if data.preload or axes != Axes(max_gap=axes.max_gap, dim=axes.dim and "time"):
            values, stream = stream.read(slice(None), slice(0, data.n_times)), None
        else:
            values = np.broadcast_to(0.0, (len(picks), data.n_times))  # gives the labels a shape
    recording = xarrays.read(xr.DataArray(values, coords, dims), axes, what)
    if recording.stamps.name != "time":
        raise ValueError(f"{what} is an MNE object, which knows its time axis: leave out axis, dim")
    return Recording(
        recording.values if stream is None else stream,
        replace(recording.channels, positions=_positions(data.info, picks)),
        replace(recording.stamps, rate=data.info["sfreq"], joins=joins, onsets=onsets),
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


def _upsampled(data: Any, picks: list[int]) -> tuple[str, ...]:
    """EDF, BDF and GDF give each channel its own rate, and MNE gives all the highest."""
    raw, in_raw, rate, slow = data, picks, data.info["sfreq"], {}
    if mnegaps.source_of(data) is not None:
        raw, in_raw = mnegaps.source_of(data), data.picks[picks]
    files = getattr(raw, "_raw_extras", ()), getattr(raw, "_read_picks", ())
    for header, in_file in zip(*files, strict=False):
        if {"n_samps", "sel", "record_length"} <= set(header):
            seconds = header["record_length"][0] / header["record_length"][1]
            rates = dict(enumerate(header["n_samps"][header["sel"]] / seconds))
            for pick, place in zip(picks, in_file[in_raw], strict=True):
                own = rates.get(place, rate)  # a channel that was added later is in no file
                if own < rate and not np.isclose(own, rate):
                    slow[data.ch_names[pick]] = own
    if not slow:
        return ()
    listed = ", ".join(f"{name} ({own:g} Hz)" for name, own in slow.items())
    return spoken(
        f"channels that MNE upsampled to {rate:g} Hz: {listed}. At short delays their patterns are "
        "those of the interpolation. Read each at its own rate, with ordpat.read_series or with "
        "include= in MNE's reader"
    )


def _onsets(epochs: Any, trials: Array) -> Array | None:
    """Only epochs that were cut from one Raw are sure to have events that count its samples."""
    is_sure = isinstance(epochs, mne.Epochs)
    order = np.argsort(epochs.events[:, 0] if is_sure else epochs.selection, kind="stable")
    events, numbers = epochs.events[order, 0], np.asarray(epochs.selection)[order]
    # Concatenated recordings each start anew. Given no events, MNE numbers the epochs.
    is_numbered = not is_sure and np.array_equal(np.diff(events), np.diff(numbers))
    restarts = np.flatnonzero(np.diff(events) < 0) + 1
    times = mnegaps.event_times(epochs) * epochs.info["sfreq"]
    onsets = np.rint(times + _OFF_THE_HALF)
    stated: list[sharing.Link] = []
    for run in () if is_numbered else np.split(order, restarts):
        links = [(i, j, int(onsets[j] - onsets[i])) for i, j in pairwise(run)]
        # Decimated epochs share samples only where they are a whole number of them apart.
        whole = [(i, j, shift) for i, j, shift in links if np.isclose(times[j] - times[i], shift)]
        if is_sure or sharing.bear_out(trials, links) or sharing.bear_out(trials, whole):
            stated += links
    return sharing.onsets_of(trials, stated, is_complete=is_sure)
