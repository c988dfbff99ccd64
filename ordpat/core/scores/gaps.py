"""Where the gaps of a series are, and how many patterns its missing values cost."""

import numpy as np

from ordpat._typing import Array
from ordpat.core.batch import Chunk
from ordpat.core.jit import compiled_sums


def breaks_within(chunk: Chunk) -> Array:
    """For each series its first break and the one past its last, as positions in the breaks."""
    return chunk.breaks.searchsorted([chunk.starts + 1, chunk.stops])


def lost_fraction(chunk: Chunk, reach: int, complete: Array) -> Array:
    """The share of the patterns that closing up the missing values would give, but skipping not.

    A pattern's last sample lies ``reach`` after its first, and ``complete`` patterns were found.
    """
    reach = min(reach, chunk.values.shape[2])
    lacks_some = complete < (chunk.stops - chunk.starts - reach) * chunk.values.shape[1]
    if chunk.values.dtype.kind != "f" or not lacks_some.any():
        return np.zeros(len(complete))
    possible, where = complete.copy(), (chunk.spans, chunk.breaks, breaks_within(chunk))
    _count_closed_up(chunk.readonly_values, *where, reach, np.flatnonzero(lacks_some), possible)
    return (possible - complete) / np.maximum(possible, 1)


@compiled_sums
def _count_closed_up(
    values: Array,
    spans: Array,
    breaks: Array,
    inside: Array,
    reach: int,
    suspects: Array,
    possible: Array,
) -> None:
    for series in suspects:
        possible[series] = 0
        for trial in range(values.shape[1]):
            first = spans[1, series]
            for gap in range(inside[0, series], inside[1, series] + 1):
                last = breaks[gap] if gap < inside[1, series] else spans[2, series]
                x, present = values[spans[0, series], trial, first:last], 0
                for t in range(len(x)):
                    present += x[t] == x[t]
                possible[series] += max(present - reach, 0)
                first = last
