"""The recordings that MNE reads: FIF, BrainVision, EEGLAB and others."""

from pathlib import Path

import pandas as pd

from ordpat._errors import import_optional
from ordpat.data import adapters
from ordpat.data.recording import Axes, Stream
from ordpat.files.formats.library import reading
from ordpat.files.formats.signals import regular_times, signal_frame
from ordpat.files.selection import Selection, select

_FOLDERS, _HEADERS = (".ds", ".mff", ".mefd"), (".vhdr", ".ahdr", ".lay")
_BINARY = tuple(".fif .fif.gz .set .gdf .cnt .eeg .snirf .sqd .con .nxe .cdt .nedf .ns3".split())  # noqa: SIM905


def is_recording(path: Path) -> bool:
    """By its name. People give some of these endings to text files too."""
    name = path.name.lower()
    if not path.is_file():
        return path.is_dir() and name.endswith(_FOLDERS)
    if not name.endswith(_BINARY):
        return name.endswith(_HEADERS)
    with path.open("rb") as file:
        return b"\0" in file.read(1 << 16)


def read_recording(path: Path, wanted: Selection) -> pd.DataFrame:
    """Bad channels, and those that MNE does not count as data, are read only by name."""
    mne = import_optional("mne", "mne", f"Reading a {path.suffix} recording")
    if path.suffix == ".eeg" and path.with_suffix(".vhdr").exists():
        path = path.with_suffix(".vhdr")
    with reading("a continuous recording"):
        raw = mne.io.read_raw(path, verbose="error")
    if wanted is not None:
        raw.pick(select(raw.ch_names, wanted) or raw.ch_names[:1], verbose="error")
        raw.info["bads"] = []
        raw.set_channel_types(dict.fromkeys(raw.ch_names, "eeg"), on_unit_change="ignore")
    recording = adapters.adapt(raw, Axes(), "the recording")
    values = recording.values
    with reading("a continuous recording"):
        is_on_disk = isinstance(values, Stream)
        values = values.read(slice(None), slice(0, raw.n_times)) if is_on_disk else values[:, 0]
    names, times = recording.channels.indexes[0], regular_times(raw.n_times, raw.info["sfreq"])
    return signal_frame(values, list(names), times, recording.notes, recording.stamps.joins)
