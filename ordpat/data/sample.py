"""Input with its labels taken off, and running a computation over it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.core.batch import Batch, Task, run, thread_count
from ordpat.core.settings import Embedding
from ordpat.data.layout import Layout
from ordpat.data.timeaxis import TimeAxis


@dataclass(frozen=True, eq=False)
class Sample:
    """Channels, each cut into the same spans of time: the whole, groups, or windows."""

    values: Any  # (*channels.shape, trial, time); numpy or dask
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
    def whole(
        cls, values: Any, channels: Layout, time: TimeAxis, max_gap: Any, notes: tuple[str, ...]
    ) -> "Sample":
        starts, stops = np.array([0]), np.array([values.shape[-1]])
        return cls(values, channels, time, time.breaks(max_gap), starts, stops, notes=notes)

    @property
    def is_lazy(self) -> bool:
        return not isinstance(self.values, np.ndarray)

    def layout(self, embedding: Embedding) -> Layout:
        layout = self.channels
        if self.spans is not None:
            dim = "group" if self.spans.nlevels > 1 else self.spans.name
            layout = replace(layout.with_axis(dim, self.spans), window=self.window)
        if isinstance(embedding.delay, tuple):
            layout = layout.with_axis("delay", pd.Index(embedding.delay))
        return layout

    def check(self, missing: str, what: str) -> None:
        """Refuse infinite values, and missing ones on request. Lazy data are checked when read."""
        if not self.is_lazy:
            check_values(self.values, missing, what, self._locate)

    def _locate(self, position: tuple[int, ...]) -> str:
        *channel, trial, t = position
        parts = [f"position {t}"]
        if self.spans is not None:
            group = self.stops.searchsorted(t, side="right")
            parts = [f"position {t - self.starts[group]} of group {self.spans[group]}"]
        if self.time.labels is not None and not isinstance(self.time.labels, pd.RangeIndex):
            parts[0] += f" ({self.time.labels[t]})"
        if self.values.shape[-2] > 1:
            parts.append(f"trial {trial}")
        if channel:
            flat = int(np.ravel_multi_index(channel, self.channels.shape))
            parts.append(self.channels.describe(flat))
        return ", ".join(parts)

    def compute(
        self,
        task: Task,
        embedding: Embedding,
        workers: int | None = None,
        progress: bool | str = False,
    ) -> tuple[Any, Layout]:
        """One record for each test, in the shape of the layout."""
        layout, workers = self.layout(embedding), thread_count(workers)
        dtype = task.dtype(int((self.stops - self.starts).max()) * self.values.shape[-2])
        if self.is_lazy:
            from ordpat.data.lazy import run_lazily

            records = run_lazily(task, self, embedding, dtype)
        else:
            values = self.values.reshape(self.channels.size, *self.values.shape[-2:])
            batch = Batch(values, self.starts, self.stops, self.breaks)
            records = run(task, batch, embedding.delays, dtype, workers, progress)
        spans = slice(None) if self.spans is not None else 0
        delays = slice(None) if isinstance(embedding.delay, tuple) else 0
        if self.is_lazy:
            return records[..., spans, delays], layout
        return records.reshape(layout.shape), layout


def check_values(
    values: Array, missing: str, what: str, locate: Callable[[tuple[int, ...]], str]
) -> None:
    if values.dtype.kind != "f":
        return
    with np.errstate(all="ignore"):
        if np.isfinite(values.sum()):  # one quick pass settles the usual case
            return
    problems: list[tuple[np.ufunc, str, str]]
    problems = [(np.isinf, "an infinite value", "replace it by NaN to treat it as missing")]
    if missing == "raise":
        problems.append((np.isnan, "a missing value", "fill it in, or use missing='skip'"))
    for is_bad, problem, remedy in problems:
        if (bad := is_bad(values)).any():
            position = tuple(map(int, np.unravel_index(bad.argmax(), bad.shape)))
            raise ValueError(f"{what} has {problem} at {locate(position)}: {remedy}")
