"""EDF and BDF recordings, a few records at a time."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat._typing import Array
from ordpat.data.durations import SECOND
from ordpat.data.gaps import JOIN_MARKS
from ordpat.files.bytes.source import Bytes
from ordpat.files.formats.edfheader import Header, Signal, damaged, read_header
from ordpat.files.formats.signals import regular_times, signal_frame
from ordpat.files.selection import Selection, numbered_repeats, select

_NOT_DATA = re.compile(
    r"(.* )?(annotations?|status|d?trig(ger)?s?|stim(ulus)?|sti|events?|markers?|mkr\+?)[ _-]?\d*",
    re.IGNORECASE,
)
_ONSET = re.compile(rb"([+-]\d+(?:[.,]\d*)?)[\x14\x15]")
_ANNOTATIONS = re.compile(_ONSET.pattern + rb"(?:(?<=\x15)([\d.,]*)\x14)?([^\0]*)")
_BLOCK = 1 << 22
_ON_A_SAMPLE = 0.25  # samples: a join this little past one comes before it, as for MNE's data
Mark = tuple[float, float, str]  # onset and duration in seconds, and the one channel, if any


def read_edf(content: Bytes, columns: Selection) -> pd.DataFrame:
    header = read_header(content)
    chosen, notes = _choose(header, columns)
    samples = next(iter(chosen.values())).samples
    values = np.empty((len(chosen), header.nrecords * samples))
    annotated = [signal.span for signal in header.signals if signal.is_annotations]
    onsets, marks = np.full(header.nrecords, np.nan), list[Mark]()
    for first, records in _blocks(content, header):
        for out, signal in zip(values, chosen.values(), strict=True):
            out[first * samples :][: len(records) * samples] = _digital(
                records[:, signal.span], samples
            )
        for i, record in enumerate(records[:, annotated[0]] if annotated else (), first):
            if found := _ONSET.match(record[:40].tobytes()):
                onsets[i] = _seconds(found[1])
        for span in annotated:
            marks += _marks(records[:, span].tobytes())
    for out, signal in zip(values, chosen.values(), strict=True):
        _calibrate(out, signal)

    rate = samples / header.duration
    times, pauses = regular_times(values.shape[1], rate), _pauses(onsets, header, samples)
    if pauses[-1]:
        times.reshape(header.nrecords, samples)[:] += SECOND * pauses[:, None]
    starts = np.nan_to_num(onsets[0]) + header.duration * np.arange(header.nrecords) + pauses
    joins, is_masked = set[int](), False
    for onset, duration, channel in marks:
        ends = np.array([onset, onset + duration])
        record = np.maximum(starts.searchsorted(ends, "right") - 1, 0)
        ends = np.clip((ends - starts[0] - pauses[record]) * rate, 0, (record + 1) * samples)
        start, stop = (np.rint(ends) if duration else np.ceil(ends - _ON_A_SAMPLE)).astype(int)
        rows = [channel in ("", signal.label) for signal in chosen.values()]
        values[rows, start:stop] = np.nan
        is_masked |= stop > start and any(rows)
        joins |= {start} if start == stop and 0 < start < len(times) else set()
    notes += ("Samples under BAD annotations were taken as missing.",) * bool(is_masked)
    cuts = np.array(sorted(joins), np.int64)
    return signal_frame(values, list(chosen), times, notes, cuts, pauses[-1] > 0)


def _seconds(text: bytes) -> float:
    return float(text.replace(b",", b".") or 0)


def _marks(annotations: bytes) -> Iterator[Mark]:
    """Bad stretches, and joins, which last no time. MNE writes "BAD@@Fz" for one channel."""
    if not any(word.encode() in annotations.lower() for word in ("bad", *JOIN_MARKS)):
        return
    for onset, duration, texts in _ANNOTATIONS.findall(annotations):
        for text in texts.decode(errors="replace").split("\x14"):
            words, _, channel = text.partition("@@")
            if words.lower().startswith("bad"):
                yield _seconds(onset), _seconds(duration), channel
            elif words.lower().startswith(JOIN_MARKS):
                yield _seconds(onset), 0, ""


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


def _pauses(onsets: Array, header: Header, samples: int) -> Array:
    """For each record, the seconds lost in gaps before it.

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
    return np.where(lateness > slack, lateness, 0).cumsum()
