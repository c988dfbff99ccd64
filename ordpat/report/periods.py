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
    hertz: float  # of its strongest wave; 0 if the period is a second or more, and NaN if unknown
    is_shared: bool  # by all the results


def commonest_period(records: Records, tests: Array) -> Period:
    """Of the cycles in the results at these positions."""
    periods, harmonics = (records[name][tests] for name in ("cycle_period", "cycle_harmonic"))
    pairs = np.column_stack([periods.round(1), harmonics])
    _, firsts, counts = np.unique(pairs, axis=0, return_index=True, return_counts=True)
    first = firsts[counts.argmax()]
    samples, harmonic, length = periods[first], harmonics[first], _length(records, tests[first])
    if length is not None:
        length = length * (samples / round(samples))  # its marks are whole samples apart
    hertz, words = np.nan, []
    if isinstance(length, pd.Timedelta):
        hertz = harmonic * SECOND / nanoseconds(length) if nanoseconds(length) < SECOND else 0
        words = [span_text(samples, length)]
        words += [f"{'or' if harmonic == 1 else 'strongest at'} {hertz:.3g} Hz"] * bool(hertz)
    elif length is not None and not np.isclose(length, samples):
        assert records.stamps is not None
        words = [f"{length:.3g} in units of {label_text(records.stamps.name or 'the index')}"]
    if harmonic > 1 and np.isnan(hertz):  # as when 60 Hz is sampled at 250 Hz
        words.append(f"its strongest wave has {counted(samples / harmonic, 'sample')}")
    text = counted(samples, "sample") + f" ({', '.join(words)})" * bool(words)
    return Period(text, hertz, bool((pairs[:, 0] == pairs[first, 0]).all()))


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
