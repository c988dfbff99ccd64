"""Channels that are sampled at one rate, as a frame."""

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.data.durations import SECOND
from ordpat.data.gaps import mark_gaps
from ordpat.data.recording import NOTES_ATTRIBUTE, TIME_ATTRIBUTE


def regular_times(count: int, rate: float) -> Array:
    """In nanoseconds."""
    times = np.arange(count, dtype=np.float64)
    times *= SECOND / rate
    return times


def signal_frame(
    values: Array,
    names: list[str],
    times: Array,
    notes: tuple[str, ...],
    joins: Array,
    has_gaps: bool = False,
) -> pd.DataFrame:
    index = pd.TimedeltaIndex(np.rint(times, times).astype("m8[ns]"), name="time", copy=False)
    frame = pd.DataFrame(values.T, index, names, copy=False)
    frame.attrs = {TIME_ATTRIBUTE: "time", NOTES_ATTRIBUTE: notes}
    if has_gaps or len(joins):
        mark_gaps(frame, joins)
    return frame
