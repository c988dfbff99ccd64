"""What `read_series` leaves on a frame so that its gaps outlast shifting, slicing and xarray."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat._typing import Array

# MNE's, EEGLAB's and BrainVision's marks for the place where two recordings meet.
JOIN_MARKS = ("edge", "bad boundary", "boundary", "new segment")
# A gap shows as a long step of the stamps. A join does not, so it is kept both as nanoseconds and
# as a row, with the number of rows last: the one outlasts slicing, and the other a shift.
_TIMES, _ROWS = "ordpat_resumes", "ordpat_joins"
_FIRST = "ordpat_first"  # the first samples, which tell the true start from a restarted clock
_LONGER = 1.01  # than the shortest step, which rounding to nanoseconds cannot explain


class _NameWithGaps(str):
    """``to_xarray`` drops a frame's attrs, and keeps the name of its index."""

    attrs: Mapping[Hashable, Any]

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)  # a pickled frame opens without this class, and has its attrs

    def __deepcopy__(self, memo: Any) -> "_NameWithGaps":
        return self


def mark_gaps(frame: pd.DataFrame, joins: Array) -> None:
    """For a recording on a regular clock, whose long steps are gaps and ``joins`` rows."""
    name = _NameWithGaps(frame.index.name)
    name.attrs = {
        _TIMES: tuple(frame.index.asi8[joins].tolist()),
        _ROWS: (*joins.tolist(), len(frame)),
        _FIRST: tuple(map(str, frame.iloc[0])),
    }
    frame.index = frame.index.rename(name)
    frame.attrs |= name.attrs


def marked_gaps(name: Hashable, attrs: Mapping[Hashable, Any]) -> dict[Hashable, Any]:
    """What `mark_gaps` left on either; empty for any other data."""
    own = name.attrs if isinstance(name, _NameWithGaps) else attrs
    return {key: own[key] for key in (_TIMES, _ROWS, _FIRST) if key in own}


def gaps_of(data: pd.Series | pd.DataFrame) -> dict[Hashable, Any]:
    """Its marks, less the joins of a slice whose clock seems to have been restarted."""
    marks = marked_gaps(data.index.name, data.attrs)
    if _FIRST not in marks or not marks[_TIMES] or len(data) in (0, marks[_ROWS][-1]):
        return marks
    if isinstance(data.index, pd.TimedeltaIndex) and data.index[0] == pd.Timedelta(0):
        first = np.ravel(data.iloc[:1].to_numpy(object))
        if set(marks[_FIRST]).isdisjoint(map(str, first)):
            warn_of_lost_gaps()
            return {_TIMES: ()}
    return marks


def after_gaps(
    marks: Mapping[Hashable, Any], labels: pd.Index, steps: Array, rounding: float
) -> Array:
    """The positions that follow a gap or a join, for sorted ``labels``."""
    is_gap = steps > _LONGER * steps.min(initial=np.inf, where=steps > 0) + rounding
    *rows, length = marks.get(_ROWS, (None,))
    if length == len(labels) and not np.isnan(steps).any():
        is_gap[np.array(rows, np.int64) - 1] = True
    elif isinstance(labels, pd.TimedeltaIndex):
        is_gap |= np.diff(np.searchsorted(marks[_TIMES], labels.as_unit("ns").asi8, "right")) > 0
    elif marks[_TIMES]:
        warn_of_lost_gaps()
    return np.flatnonzero(is_gap) + 1


def warn_of_lost_gaps() -> None:
    warn(
        "the recording has gaps or joins that can no longer be placed, so patterns may span them: "
        "keep the index that read_series gave it"
    )
