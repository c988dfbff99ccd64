"""The samples themselves, laid out as the states of their patterns are."""

from collections.abc import Iterator

import numpy as np

from ordpat._typing import Array
from ordpat.core.batch import Chunk


def series_offsets(chunk: Chunk) -> Array:
    """Where each series starts when they lie end to end, and where the last one ends."""
    return np.concatenate([[0], np.cumsum((chunk.stops - chunk.starts) * chunk.values.shape[1])])


def rows_by_length(chunk: Chunk) -> Iterator[tuple[Array, Array]]:
    """The series of each length, and a copy of them as rows, with their trials end to end."""
    lengths = chunk.stops - chunk.starts
    for length in np.unique(lengths[lengths > 0]):
        alike = np.flatnonzero(lengths == length)
        windows = np.lib.stride_tricks.sliding_window_view(chunk.values, length, axis=2)
        rows = windows[chunk.channels[alike], :, chunk.starts[alike]].reshape(len(alike), -1)
        yield alike, np.ascontiguousarray(rows)
