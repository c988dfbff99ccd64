"""The period of a cycle, in the units of the data."""

from datetime import timedelta
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.data.durations import NANOSECONDS, SECOND, nanoseconds, unit_named
from ordpat.records import Records
from ordpat.report.formatting import counted, label_text, span_text

_IRREGULAR = 0.035  # by this share, two of three periods may differ in length


class Period(NamedTuple):
    text: str
    seconds: float  # NaN if unknown
    is_shared: bool  # by all the results


def commonest_period(records: Records, tests: Array) -> Period:
    """Of the cycles in the results at these positions."""
    pairs = np.column_stack([records[name][tests] for name in ("cycle_period", "cycle_harmonic")])
    _, firsts, counts = np.unique(pairs, axis=0, return_index=True, return_counts=True)
    first = firsts[counts.argmax()]
    (samples, harmonic), length = pairs[first], _length(records, tests[first])
    seconds, words = np.nan, []
    if isinstance(length, pd.Timedelta):
        seconds, words = nanoseconds(length) / SECOND, [span_text(samples, length)]
    elif length is not None and length != samples:
        assert records.stamps is not None
        words = [f"{length:.3g} in units of {label_text(records.stamps.name or 'the index')}"]
    if harmonic > 1 and not seconds >= 1:  # as when 60 Hz is sampled at 250 Hz
        wave = counted(samples / harmonic, "sample")
        words.append(f"mostly a wave of {f'{harmonic / seconds:.3g} Hz' if seconds < 1 else wave}")
    elif seconds < 1:
        words.append(f"or {1 / seconds:.3g} Hz")
    text = counted(samples, "sample") + f" ({', '.join(words)})" * bool(words)
    return Period(text, seconds, bool((pairs[:, 0] == samples).all()))


def _length(records: Records, test: int) -> Any:
    """From stamps a period apart: a duration, a number without a unit, or None if they vary."""
    if "cycle_at" not in records:
        return None
    stamps = records.labels_at(records["cycle_at"][test])
    stamps = stamps.to_timestamp() if isinstance(stamps, pd.PeriodIndex) else stamps
    try:
        least, usual, most = sorted(b - a for a, b in pairwise(stamps))
        if min(usual - least, most - usual) >= _IRREGULAR * usual:
            return None
    except TypeError:  # labels that only name the rows
        return None
    if stamps.dtype.kind not in "iuf":
        return pd.Timedelta(usual) if isinstance(usual, timedelta) else None
    unit = unit_named(records.layout.units)
    return usual if unit is None else pd.Timedelta(round(usual * NANOSECONDS[unit]))
