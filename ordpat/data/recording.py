"""What an adapter hands over: values and their labels, in the container's own order."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.data.layout import Layout

# What read_series leaves in a frame's attrs: notes for the summary, the name of an index that it
# knows to be time, whether that index rightly repeats itself, and the columns that may hold
# several series, with the number of rows, so that a selection of rows is not accused.
NOTES_ATTRIBUTE, TIME_ATTRIBUTE = "ordpat_notes", "ordpat_time"
REPEATS_ATTRIBUTE, MIXTURES_ATTRIBUTE = "ordpat_repeats", "ordpat_mixtures"


@dataclass(frozen=True)
class Axes:
    """The caller's account of the data's axes."""

    axis: Any = None
    dim: Hashable = None
    pool: Any = None
    max_gap: Any = None


@dataclass(frozen=True, eq=False)
class Stamps:
    """What the container knows of time. `TimeAxis` decides what follows from it."""

    labels: pd.Index | None = None
    name: Hashable = None
    is_time: bool = False  # the labels are time for certain, whatever their name
    units: Any = None  # of numeric labels
    rate: float | None = None  # samples a second, where the container states it
    may_repeat: bool = False  # a clock coarser than the samples
    joins: Array = field(default_factory=lambda: np.empty(0, np.int64))  # rows that follow a gap
    gaps: dict[Hashable, Any] = field(default_factory=dict)  # from `marked_gaps`
    first_row: int = 0  # the position of the first sample in the user's unlabelled data
    onsets: Array | None = None  # of pooled trials that share samples, in samples of the recording


@dataclass(frozen=True, eq=False)
class Stream:
    """Channels on disk, to be read in pieces."""

    shape: tuple[int, int, int]  # channel, one trial, time
    read: Callable[[slice, slice], Array]  # of channels and samples


@dataclass(frozen=True, eq=False)
class Recording:
    values: Any  # (*channels.shape, trial, time), NaN or masked where missing; numpy, dask, Stream
    channels: Layout
    stamps: Stamps = field(default_factory=Stamps)
    notes: tuple[str, ...] = ()
