"""The input of the core, and the loop that spreads it over threads."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np

from ordpat import _checks
from ordpat._typing import Array
from ordpat.core.blas import single_threaded_blas

THREADS_VARIABLE = "ORDPAT_NUM_THREADS"
_PATIENCE = 2  # seconds before an "auto" progress bar appears
# Samples in a chunk: enough to hide Python's overhead, few enough to keep memory small.
_LEAST_COST, _MOST_COST = 1 << 19, 1 << 21
_CHUNKS_A_ROUND = 8  # so that 2, 4 or 8 threads finish together


@dataclass(frozen=True, eq=False)
class Batch:
    """Every channel crossed with every span of time. Spans may overlap and differ in length."""

    values: Array  # (channel, trial, time); trials are pooled
    starts: Array
    stops: Array
    breaks: Array  # sorted positions with a gap just before them
    origin: int = 0  # the position of the first value in the whole recording

    @classmethod
    def within(
        cls, values: Array, starts: Array, stops: Array, breaks: Array, origin: int
    ) -> "Batch":
        """For a piece of a recording that starts at ``origin``."""
        return cls(values, starts - origin, stops - origin, breaks - origin, origin)

    def chunk(self, channels: Array, spans: Array) -> "Chunk":
        ends = self.starts[spans], self.stops[spans]
        return Chunk(self.values, channels, *ends, self.breaks, self.origin)


@dataclass(frozen=True, eq=False)
class Chunk:
    """Some series of a batch: series i is ``values[channels[i], :, starts[i]:stops[i]]``."""

    values: Array
    channels: Array
    starts: Array
    stops: Array
    breaks: Array
    origin: int = 0

    @property
    def spans(self) -> Array:
        return np.array([self.channels, self.starts, self.stops], dtype=np.int64)

    def count_present(self) -> Array:
        """For each series, the samples that are not missing."""
        own = (self.values[channel, :, start:stop] for channel, start, stop in self.spans.T)
        return np.array([values.size - np.count_nonzero(np.isnan(values)) for values in own])

    @property
    def readonly_values(self) -> Array:
        """So that one compiled version of a loop serves writable and read-only input."""
        values = self.values.view()
        values.flags.writeable = False
        return values


class Task(Protocol):
    """A computation that yields one record for each series."""

    @property
    def overhead(self) -> int:
        """The working memory for one series beyond its samples, in numbers."""

    def dtype(self, longest: int) -> np.dtype:
        """The record for series of at most ``longest`` samples."""

    def fill(self, chunk: Chunk, delay: int, out: Array) -> None: ...


@dataclass(frozen=True, eq=False)
class Sets:
    """Neighbouring channels that a task takes together.

    Its chunk then holds the members of one set over one span, and it fills ``results`` records.
    """

    size: int
    members: Array  # the positions in a set of the channels that are used
    results: int
    scores: int  # the series of scores that a set gives, as a measure of the work


def run(
    task: Task,
    batch: Batch,
    delays: Sequence[int],
    dtype: np.dtype,
    workers: int | None = None,
    progress: bool | str = False,
    sets: Sets | None = None,
) -> Array:
    """Records shaped (channel, span, delay), with each set's results in place of its channels.

    Chunks do not depend on the number of workers.
    """
    size, results, scores = (1, 1, 1) if sets is None else (sets.size, sets.results, sets.scores)
    nsets, nspans = len(batch.values) // size, len(batch.starts)
    out = np.zeros((nsets, results, nspans, len(delays)), dtype=dtype)
    costs = (batch.stops - batch.starts) * batch.values.shape[1] * scores + task.overhead
    jobs = [(*ends, i) for ends in chunk_ends(np.tile(costs, nsets)) for i in range(len(delays))]

    def work(job: tuple[int, int, int]) -> int:
        first, last, i = job
        owners, spans = np.divmod(np.arange(first, last), nspans)
        if sets is None:
            records = out.reshape(-1, len(delays))[first:last, i]
            task.fill(batch.chunk(owners, spans), delays[i], records)
        else:
            for owner, span in zip(owners, spans, strict=True):
                chunk = batch.chunk(owner * size + sets.members, np.full(len(sets.members), span))
                task.fill(chunk, delays[i], out[owner, :, span, i])
        return (last - first) * results

    _spread(work, jobs, min(thread_count(workers), len(jobs)), out.size, progress)
    return out.reshape(-1, nspans, len(delays))


def chunk_ends(costs: Array) -> Iterator[tuple[int, int]]:
    """Cut a sequence of costs into ranges of about equal total."""
    if len(costs) == 1:
        return iter([(0, 1)])
    total = int(costs.sum())
    count = _CHUNKS_A_ROUND * (total // (_CHUNKS_A_ROUND * _MOST_COST) + 1)
    chunk_of = (np.cumsum(costs) - costs) // max(total // count + 1, _LEAST_COST)
    ends = [0, *(np.flatnonzero(chunk_of[1:] != chunk_of[:-1]) + 1).tolist(), len(costs)]
    return pairwise(ends)


def thread_count(workers: int | None) -> int:
    if workers is not None:
        return _checks.integer(workers, "workers")
    if setting := os.environ.get(THREADS_VARIABLE, "").strip():
        if not setting.isdecimal() or int(setting) < 1:
            raise ValueError(f"{THREADS_VARIABLE} must be a positive integer, not {setting!r}")
        return int(setting)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _spread(
    work: Callable[[tuple[int, int, int]], int],
    jobs: list[tuple[int, int, int]],
    threads: int,
    total: int,
    progress: bool | str,
) -> None:
    with ExitStack() as stack:
        finished: Iterator[int] = map(work, jobs)
        if len(jobs) > 1:
            stack.enter_context(single_threaded_blas())
        if threads > 1:
            # A pool for each call leaves no threads behind, so forking afterwards is safe.
            pool = ThreadPoolExecutor(threads, thread_name_prefix="ordpat")
            stack.callback(pool.shutdown, cancel_futures=True)
            finished = pool.map(work, jobs)
        is_worth_a_bar = progress != "auto" or len(jobs) > 1
        with progress_bar(total, is_worth_a_bar and progress) as advance:
            for count in finished:
                advance(count)


@contextmanager
def progress_bar(total: int, progress: bool | str) -> Iterator[Callable[[int], object]]:
    """Gives the function that advances the bar."""
    if not progress:
        yield lambda count: None
        return
    from tqdm.auto import tqdm

    with tqdm(total=total, unit="test", delay=_PATIENCE if progress == "auto" else 0) as bar:
        yield bar.update
