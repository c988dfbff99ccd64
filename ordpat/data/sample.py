"""Input in time order, with its labels taken off."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import InfeasibleTestError
from ordpat._typing import Array
from ordpat.data.delays import Delay, delay_text, each_delay
from ordpat.data.durations import SECOND
from ordpat.data.layout import Layout
from ordpat.data.recording import Recording, Stream
from ordpat.data.timeaxis import TimeAxis
from ordpat.data.values import check_values


@dataclass(frozen=True, eq=False)
class Sample:
    """Channels, each cut into the same spans of time: the whole, groups, or windows."""

    values: Any  # (*channels.shape, trial, time); numpy, dask or a Stream
    channels: Layout
    time: TimeAxis
    breaks: Array
    starts: Array
    stops: Array
    spans: pd.Index | None = None  # None for the whole series
    window: Hashable = None
    pooled: bool = False  # trials of a long table lie end to end along time
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, recording: Recording, max_gap: Any, missing: str, what: str) -> "Sample":
        values = recording.values
        if math.prod(values.shape) == 0:
            raise InfeasibleTestError(f"{what} is empty: there is no series to test")
        time, indexer, notes = TimeAxis.arrange(recording.stamps, values.shape[-1])
        if indexer is not None:
            values = values[..., indexer]
        spans = np.array([0]), np.array([time.length])
        notes = (*recording.notes, *notes)
        sample = cls(
            values,
            recording.channels,
            time,
            time.breaks(max_gap),
            *spans,
            notes=tuple(dict.fromkeys(notes)),
        )
        sample.check(missing, what)
        return sample

    @property
    def is_lazy(self) -> bool:
        return not isinstance(self.values, np.ndarray | Stream)

    @property
    def longest(self) -> int:
        """The number of samples in the longest series, its pooled trials together."""
        return int((self.stops - self.starts).max()) * self.values.shape[-2]

    @property
    def period(self) -> float:
        """The seconds between samples, or NaN if they have no regular spacing in time."""
        try:
            return self.time.period(self.breaks, "period")[0] / SECOND
        except ValueError:
            return math.nan

    def lags(self, delay: Delay) -> tuple[int, ...]:
        """The delays in samples."""
        delays = each_delay(delay)
        if not isinstance(delays[0], pd.Timedelta):
            return delays
        lags = self.time.in_samples(list(delays), self.breaks, "delay")
        if len(set(lags)) < len(lags):
            raise ValueError(
                f"delay lists the same number of samples twice: {list(map(delay_text, delays))}"
            )
        return tuple(lags)

    def layout(self, delay: Delay) -> Layout:
        layout = replace(self.channels, units=self.time.units if self.time.is_numeric else None)
        if self.spans is not None:
            dim = "group" if self.spans.nlevels > 1 else self.spans.name
            layout = layout.with_axis(dim, self.spans)
        if self.window is not None:
            layout = replace(layout, window=self.window)
        if isinstance(delay, tuple):
            return layout.with_axis("delay", pd.Index(delay))
        return layout.with_scalar("delay", delay) if isinstance(delay, pd.Timedelta) else layout

    def check(self, missing: str, what: str) -> None:
        """Refuse infinite values, and missing ones on request. Data on disk wait until read."""
        if isinstance(self.values, np.ndarray):
            check_values(self.values, missing, what, self.locator())

    def locator(self, first_channel: int = 0, origin: int = 0) -> Callable[[tuple[int, ...]], str]:
        """Words for a position in the values, or in a piece of them."""

        def locate(position: tuple[int, ...]) -> str:
            *channel, trial, t = position
            t += origin
            piece = self.time.pieces.containing(t)
            where = f"position {t - self.time.pieces.starts[piece]}"
            parts = [where + self.time.pieces.describe(piece)]
            if self.time.labels is not None and not isinstance(self.time.labels, pd.RangeIndex):
                parts[0] += f" ({self.time.labels[t]})"
            if self.values.shape[-2] > 1:
                parts.append(f"trial {trial}")
            if channel:
                flat = int(np.ravel_multi_index(channel, self.channels.shape))
                parts.append(self.channels.describe(first_channel + flat))
            return ", ".join(parts)

        return locate
