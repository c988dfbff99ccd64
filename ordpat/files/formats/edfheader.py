"""The header of an EDF or BDF file.

It is read here because edfio refuses or misreads what amplifiers commonly write (decimal commas,
Latin-1 annotations, rounded onsets) and holds a BDF file in memory whole.
"""

import math
import re
from dataclasses import dataclass

from ordpat._errors import warn
from ordpat.files.bytes.source import Bytes

_BIOSEMI = b"\xffBIOSEMI"
_LABEL, _RANGES, _SAMPLES = 0, (104, 112, 120, 128), 216  # offsets, in bytes for each signal


@dataclass(frozen=True)
class Signal:
    label: str
    span: slice  # of the bytes in a record
    samples: int  # in a record
    ranges: tuple[float, ...]  # the least and most physical value, then digital

    @property
    def is_annotations(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")


@dataclass(frozen=True)
class Header:
    size: int
    signals: list[Signal]
    nrecords: int
    record_size: int
    duration: float  # of a record, in seconds
    may_have_gaps: bool


def is_edf(content: Bytes) -> bool:
    head = content[:256]
    if head.startswith(_BIOSEMI):
        return True
    has_start = re.fullmatch(rb"([ \d]\d\D[ \d]\d\D..){2}", head[168:184])
    adds_up = _number(head[184:192]) == 256 * (_number(head[252:256]) + 1)
    return head[:8].strip(b" \0") == b"0" and (bool(has_start) or adds_up)


def damaged(cause: str) -> ValueError:
    return ValueError(f"the EDF/BDF file is damaged ({cause}): export it again")


def _number(field: bytes) -> float:
    try:
        return float(field.partition(b"\0")[0].replace(b",", b"."))
    except ValueError:
        return math.nan


def read_header(content: Bytes) -> Header:
    head = content[:256]
    count, duration = _number(head[252:256]), _number(head[244:252])
    if not (count >= 1 and count.is_integer() and len(content) >= 256 * (count + 1)):
        raise damaged("its header is incomplete")
    count, width = int(count), 3 if head.startswith(_BIOSEMI) else 2
    size = 256 * (count + 1)
    fields = content[256:size]

    def field(offset: int, length: int, signal: int) -> bytes:
        return fields[offset * count + length * signal :][:length]

    signals, end = [], 0
    for i in range(count):
        label = field(_LABEL, 16, i).partition(b"\0")[0].decode("latin-1").strip()
        samples = _number(field(_SAMPLES, 8, i))
        if not (samples >= 0 and samples.is_integer()):
            raise damaged(f"{label!r} has no number of samples")
        ranges = tuple(_number(field(offset, 8, i)) for offset in _RANGES)
        signals.append(Signal(label, slice(end, end + width * int(samples)), int(samples), ranges))
        end = signals[-1].span.stop
    if not 0 < duration < math.inf and not all(signal.is_annotations for signal in signals):
        raise damaged(f"its records last {duration:g} s, so it has no sampling rate")
    if not end or len(content) < size + end:
        raise damaged("it holds no complete record")
    nrecords, spare = divmod(len(content) - size, end)
    stated = _number(head[236:244])
    if spare or stated not in (-1, nrecords):
        warn(
            f"the file's header states {stated:g} records, and it holds {nrecords}"
            + " and part of another" * bool(spare)
            + ": the complete ones were read"
        )
    return Header(size, signals, nrecords, end, duration, head[192:197] in (b"EDF+D", b"BDF+D"))
