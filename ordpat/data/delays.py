"""Delays as the user gave them: samples or durations, one or several."""

from collections.abc import Iterable
from itertools import islice
from typing import Any, TypeAlias

import pandas as pd

from ordpat import _checks
from ordpat.data.durations import duration, duration_text, is_duration, nanoseconds
from ordpat.data.limits import MOST_DELAYS

Delay: TypeAlias = int | pd.Timedelta | tuple[Any, ...]


def check_delay(delay: Any) -> Delay:
    is_single = isinstance(delay, str | bytes) or getattr(delay, "ndim", None) == 0
    if is_single or not isinstance(delay, Iterable):
        return _one(delay)
    given = list(islice(delay, MOST_DELAYS + 1))
    if len(given) > MOST_DELAYS:
        raise ValueError(
            f"delay lists too many delays, over {MOST_DELAYS:,}, and each is a test of its own: "
            "use fewer, such as 1, 2, 4, 8"
        )
    delays = tuple(map(_one, given))
    if len(set(map(type, delays))) > 1:
        raise TypeError("delay mixes numbers of samples with durations: use one kind throughout")
    if not delays or len(set(delays)) < len(delays):
        raise ValueError(f"delay must list one or more different delays, not {given[:20]}")
    return delays


def _one(delay: Any) -> int | pd.Timedelta:
    return duration(delay, "delay") if is_duration(delay) else _checks.integer(delay, "delay")


def each_delay(delay: Delay) -> tuple[Any, ...]:
    return delay if isinstance(delay, tuple) else (delay,)


def delay_text(delay: Any) -> str:
    return duration_text(nanoseconds(delay)) if isinstance(delay, pd.Timedelta) else str(delay)
