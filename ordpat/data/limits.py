"""Refusing, before anything is allocated, a call that could not finish."""

import contextlib
import math
import os
from functools import cache
from pathlib import Path

MOST_DELAYS = 100_000
MOST_VISITS = 10**12  # samples read by all tests together: hours on a few cores


@cache
def memory() -> float:
    """The machine's memory, or the container's or the process's share of it, in bytes."""
    sizes = [math.inf]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        sizes.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with contextlib.suppress(ValueError, OSError):
            sizes.append(int((Path("/sys/fs/cgroup") / name).read_text()))
    with contextlib.suppress(ImportError):
        import resource

        if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) > 0:
            sizes.append(limit)
    return min(sizes) if len(sizes) > 1 else 2.0**36


def check_memory(count: float, each: float, what: str, remedy: str) -> None:
    if count * each > memory():
        raise ValueError(
            f"{count:,.0f} {what} would need {count * each / 2**30:,.0f} GiB, and there are "
            f"{memory() / 2**30:,.0f} GiB of memory: {remedy}"
        )


def check_work(visits: float, remedy: str) -> None:
    if visits > MOST_VISITS:
        raise ValueError(
            f"the call is too large: it would go through {visits:.2g} samples, and the limit is "
            f"{MOST_VISITS:.0e}: {remedy}"
        )
