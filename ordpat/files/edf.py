"""EDF and BDF recordings, through edfio."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import import_optional
from ordpat.files.selection import Selection, numbered_repeats, select

_NOT_DATA = re.compile(
    r"(.* )?(annotations?|status|d?trig(ger)?s?|stim(ulus)?|sti|events?|markers?|mkr\+?)[ _-]?\d*",
    re.IGNORECASE,
)


def is_edf(content: bytes) -> bool:
    has_start = re.fullmatch(rb"([ \d]\d\D[ \d]\d\D..){2}", content[168:184])
    return content.startswith(b"\xffBIOSEMI") or (content[:8] == b"0       " and bool(has_start))


def read_edf(content: bytes, columns: Selection) -> pd.DataFrame:
    edfio: Any = import_optional("edfio", "edf", "Reading EDF and BDF files")
    try:
        reader = edfio.read_bdf if content[0] == 0xFF else edfio.read_edf
        recording = reader(content, header_encoding="latin-1")
        is_continuous = recording.is_continuous
        signals = [s for s in recording.signals if not _NOT_DATA.fullmatch(s.label.strip())]
    except (ValueError, IndexError, ArithmeticError) as error:
        raise ValueError(f"the EDF/BDF file is damaged ({error}): export it again") from None
    if not is_continuous:
        raise ValueError(
            "the recording is discontinuous (EDF+D): export each continuous part on its own"
        )
    names = numbered_repeats([signal.label.strip() for signal in signals])
    chosen = {name: signals[names.index(name)] for name in select(names, columns)}
    rates: dict[float, list[str]] = {}
    for name, signal in chosen.items():
        rates.setdefault(signal.sampling_frequency, []).append(name)
    if not rates:
        raise ValueError("the recording has no data channels")
    if len(rates) > 1:
        listing = "; ".join(f"{rate:g} Hz: {', '.join(group)}" for rate, group in rates.items())
        raise ValueError(
            f"the channels have different sampling rates ({listing}): choose channels of one rate "
            "with columns (--column)"
        )
    frame = pd.DataFrame({name: signal.data for name, signal in chosen.items()})
    nanoseconds = np.rint(np.arange(len(frame)) * (1e9 / next(iter(rates))))
    return frame.set_axis(pd.TimedeltaIndex(nanoseconds.astype("m8[ns]"), name="time"))
