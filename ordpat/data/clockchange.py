"""Local time stamps that pass through one hour twice, when summer time ends."""

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat._typing import Array
from ordpat.data.ordering import WHOLE, Pieces

_HOUR = pd.Timedelta(hours=1)
_MONTHS, _HOURS = (3, 4, 9, 10, 11), (23, 0, 1, 2, 3)  # in which clocks are changed
_MOST_SHARE = 0.05  # of the steps may run against the rest


def without_clock_changes(stamps: pd.Index, pieces: Pieces = WHOLE) -> pd.Index:
    """The stamps on a clock that was not put back. Sorting them would interleave two hours."""
    if not isinstance(stamps, pd.DatetimeIndex) or stamps.tz is not None or stamps.hasnans:
        return stamps
    if stamps.is_monotonic_increasing or stamps.is_monotonic_decreasing:
        return stamps
    ticks, moved = stamps.to_numpy().copy(), []
    for piece in np.split(ticks, pieces.starts[1:]):
        forward = piece if 2 * (piece[1:] < piece[:-1]).sum() < len(piece) else piece[::-1]
        steps = np.diff(forward)
        falls = (np.flatnonzero(steps < np.timedelta64(0)) + 1).tolist()
        is_few = 0 < len(falls) <= max(_MOST_SHARE * len(steps), 1)
        if not (is_few and all(_repeats_an_hour(forward[max(i - 2, 0) : i + 2]) for i in falls)):
            continue
        local = pd.DatetimeIndex(forward, copy=True)
        is_spring = np.abs(steps - _HOUR - np.median(steps)) < _HOUR / 2
        is_spring &= local.month.isin(_MONTHS)[1:] & local.hour.isin(_HOURS)[:-1]
        for fall in falls:
            later = is_spring & (local[1:] > local[fall] + pd.Timedelta(days=90))
            forward[fall : later.argmax() + 1 if later.any() else None] += np.timedelta64(1, "h")
        moved.append(local[falls[0]])
    if not moved:
        return stamps
    warn(
        f"the stamps step back to {moved[0]}, as where summer time ends. The rows were kept in "
        "their order, and the stamps of winter time moved an hour on. If that is wrong, correct "
        "the stamps or give them a time zone"
    )
    return pd.DatetimeIndex(ticks, name=stamps.name)


def _repeats_an_hour(stamps: Array) -> bool:
    """Two stamps on each side lie in the same hour of the night, unlike rows that were swapped."""
    around = pd.DatetimeIndex(stamps)
    if len(around) < 4 or around.floor("h").nunique() > 1 or around[1] - around[2] < _HOUR / 2:
        return False
    return around[0].month in _MONTHS and around[0].hour in _HOURS
