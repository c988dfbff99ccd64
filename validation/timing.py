"""Measuring time and memory."""

import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np

Work = Callable[[], Any]


def race(*works: Work, seconds: float = 3) -> list[float]:
    """The best time of each. They take turns, so that a busy moment of the machine hits all alike.

    A turn is a burst of calls, as in timeit: quick work is timed with the processor's caches warm.
    """
    for work in works:
        work()
    best, rounds, deadline = [np.inf] * len(works), 0, time.perf_counter() + seconds
    while rounds < 3 or time.perf_counter() < deadline:
        for i, work in enumerate(works):
            turn_ends = time.perf_counter() + 0.05
            while (start := time.perf_counter()) < turn_ends:
                work()
                best[i] = min(best[i], time.perf_counter() - start)
        rounds += 1
    return best


def elapsed(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1e3:.3g} ms"


def peak_memory(work: Work) -> int:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
