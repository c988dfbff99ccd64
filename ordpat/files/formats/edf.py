"""EDF and BDF recordings, a few records at a time."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat._typing import Array
from ordpat.data.recording import NOTES_ATTRIBUTE, RESUMES_ATTRIBUTE, TIME_ATTRIBUTE
from ordpat.files.bytes.source import Bytes
from ordpat.files.formats.edfheader import Header, Signal, damaged, read_header
from ordpat.files.selection import Selection, numbered_repeats, select

_NOT_DATA = re.compile(
    r"(.* )?(annotations?|status|d?trig(ger)?s?|stim(ulus)?|sti|events?|markers?|mkr\+?)[ _-]?\d*",
    re.IGNORECASE,
)
_ONSET = re.compile(rb"([+-]\d+(?:[.,]\d*)?)[\x14\x15]")
_BLOCK = 1 << 22


def read_edf(content: Bytes, columns: Selection) -> pd.DataFrame:
    header = read_header(content)
    chosen, notes = _choose(header, columns)
    samples = next(iter(chosen.values())).samples
    values = np.empty((len(chosen), header.nrecords * samples))
    clock = next((signal for signal in header.signals if signal.is_annotations), None)
    onsets = np.full(header.nrecords, np.nan)
    for first, records in _blocks(content, header):
        for out, signal in zip(values, chosen.values(), strict=True):
            out[first * samples :][: len(records) * samples] = _digital(
                records[:, signal.span], samples
            )
        for i, record in enumerate(() if clock is None else records[:, clock.span], first):
            if onset := _ONSET.match(record[:40].tobytes()):
                onsets[i] = float(onset[1].replace(b",", b"."))
    for out, signal in zip(values, chosen.values(), strict=True):
        _calibrate(out, signal)

    times = np.arange(values.shape[1], dtype=np.float64)
    times *= 1e9 / (samples / header.duration)
    resumed, pauses = _gaps(onsets, header, samples)
    if len(resumed):
        times.reshape(header.nrecords, samples)[:] += 1e9 * pauses[:, None]
        notes += (f"The recording has {len(resumed):,} gap(s), which no pattern spans.",)
    index = pd.TimedeltaIndex(np.rint(times, times).astype("m8[ns]"), name="time", copy=False)
    frame = pd.DataFrame(values.T, index, list(chosen), copy=False)
    frame.attrs = {TIME_ATTRIBUTE: "time", NOTES_ATTRIBUTE: notes}
    if len(resumed):
        frame.attrs[RESUMES_ATTRIBUTE] = tuple(index.asi8[resumed * samples].tolist())
    return frame


def _choose(header: Header, columns: Selection) -> tuple[dict[str, Signal], tuple[str, ...]]:
    """Channels that seem to hold no measurements are read only when they are named."""
    signals = [signal for signal in header.signals if signal.samples and not signal.is_annotations]
    signals.sort(key=lambda signal: bool(_NOT_DATA.fullmatch(signal.label)))
    by_name = dict(
        zip(numbered_repeats([signal.label for signal in signals]), signals, strict=True)
    )
    others = [name for name, signal in by_name.items() if _NOT_DATA.fullmatch(signal.label)]
    is_named = columns is not None and not callable(columns)
    offered = [name for name in by_name if is_named or name not in others]
    chosen = {name: by_name[name] for name in select(offered, columns)}
    rates: dict[float, list[str]] = {}
    for name, signal in chosen.items():
        rates.setdefault(signal.samples / header.duration, []).append(name)
    if not rates:
        raise ValueError(
            "the recording has no data channels"
            + f", unless you name one of {others}" * bool(others)
        )
    if len(rates) > 1:
        listing = "; ".join(f"{rate:g} Hz: {', '.join(group)}" for rate, group in rates.items())
        raise ValueError(
            f"the channels have different sampling rates ({listing}): choose channels of one rate "
            "with columns (--column)"
        )
    note = f"Channels that seem to hold no measurements were left out: {', '.join(others)}."
    return chosen, (note,) * (bool(others) and columns is None)


def _blocks(content: Bytes, header: Header) -> Iterator[tuple[int, Array]]:
    step = max(_BLOCK // header.record_size, 1)
    for first in range(0, header.nrecords, step):
        start, stop = (
            header.size + header.record_size * i
            for i in (first, min(first + step, header.nrecords))
        )
        yield first, np.frombuffer(content[start:stop], np.uint8).reshape(-1, header.record_size)


def _digital(records: Array, samples: int) -> Array:
    """Little-endian integers of two or three bytes."""
    if records.shape[1] == 2 * samples:
        return np.ascontiguousarray(records).view("<i2").ravel()
    padded = np.zeros((len(records), samples, 4), np.uint8)
    padded[:, :, 1:] = records.reshape(len(records), samples, 3)
    return padded.view("<i4").ravel() >> 8


def _calibrate(values: Array, signal: Signal) -> None:
    low, high, digital_low, digital_high = signal.ranges
    if not np.isfinite(signal.ranges).all() or low == high or digital_low == digital_high:
        warn(f"channel {signal.label!r} states no usable range, so its values are the raw counts")
        return
    gain = (high - low) / (digital_high - digital_low)
    values += high / gain - digital_high
    values *= gain


def _gaps(onsets: Array, header: Header, samples: int) -> tuple[Array, Array]:
    """The records that follow a gap, and for each record the seconds lost before it.

    Onsets are written with few digits or summed in floats, so less than half a sample is no gap.
    """
    lateness = np.diff(onsets, prepend=onsets[0] - header.duration) - header.duration
    slack = header.duration * max(0.5 / samples, 0 if header.may_have_gaps else 0.05)
    if not (lateness > -max(slack, 0.01 * header.duration)).all():
        if header.may_have_gaps:
            raise damaged(
                "it is discontinuous, and the times of its records are missing or overlap"
            )
        lateness = np.zeros(len(onsets))
    is_gap = lateness > slack
    return np.flatnonzero(is_gap), np.where(is_gap, lateness, 0).cumsum()
