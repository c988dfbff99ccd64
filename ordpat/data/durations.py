"""Durations, as whole nanoseconds in Python's integers, which cannot overflow."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

SECOND = 10**9
DAY = 86_400 * SECOND
NANOSECONDS = {
    "ns": 1,
    "us": 10**3,
    "ms": 10**6,
    "s": SECOND,
    "min": 60 * SECOND,
    "h": 3600 * SECOND,
    "D": DAY,
}
_SPELLINGS = {
    "ns": "ns|nanoseconds?",
    "us": "[uµ]s|microseconds?",
    "ms": "ms|msecs?|milliseconds?",
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "D": "d|days?",
}
# pandas skips what it does not expect in a number, and so reads "0,5s" as 5 s, "P0.5D" as 5 days.
_NUMBER, _WORD = r"\d+(\.\d*)?", r"[a-zA-Zµ]+"
_WELL_FORMED = re.compile(
    rf"[+-]?\s*({_NUMBER}\s*{_WORD}[\s,+]*)*(\d+:\d+:{_NUMBER})?"
    rf"|[+-]?P(\d+[WD])*(T(\d+[HM])*({_NUMBER}S)?)?"
)
_CALENDAR = re.compile(r"\s*(\d*)\s*(?:([YQM])[SE]?|(?i:(y|q|mo)(?:ears?|rs?|uarters?|nths?)?))\s*")


def is_duration(value: Any) -> bool:
    return isinstance(value, str | datetime.timedelta | np.timedelta64 | pd.offsets.BaseOffset)


def duration(value: Any, argument: str) -> pd.Timedelta:
    hint = f"{argument} must be a number or a fixed, positive duration such as '30s', not {value!r}"
    if not is_duration(value):
        raise TypeError(hint)
    length = signed_duration(value, hint)
    if not length > pd.Timedelta(0):
        raise ValueError(hint)
    return length


def signed_duration(value: Any, hint: str) -> pd.Timedelta:
    """Raises a ValueError that starts with ``hint``."""
    is_bare = isinstance(value, str) and re.fullmatch(r"[\d\s.+-]*|.*\d\s*[MY]\s*", value)
    if is_bare or (isinstance(value, np.timedelta64) and value.dtype == "m8"):
        raise ValueError(hint)  # pandas would read nanoseconds, or minutes for months
    if isinstance(value, str) and not _WELL_FORMED.fullmatch(value.strip()):
        raise ValueError(f"{hint}. Write each number in plain digits, with a point: '0.5s'")
    try:
        return pd.Timedelta(days=value.n) if type(value) is pd.offsets.Day else pd.Timedelta(value)
    except (ValueError, OverflowError):
        raise ValueError(hint) from None


def nanoseconds(length: pd.Timedelta) -> int:
    return int(length.to_numpy().astype(np.int64)) * NANOSECONDS[length.unit]


def calendar_months(value: Any) -> int | None:
    """The months in "5Y", "1Q", "6 months" or a DateOffset of them; None for anything else."""
    if type(value) is pd.DateOffset and value.kwds and set(value.kwds) <= {"years", "months"}:
        return value.n * (12 * value.kwds.get("years", 0) + value.kwds.get("months", 0)) or None
    if not (isinstance(value, str) and (match := _CALENDAR.fullmatch(value))):
        return None
    return int(match[1] or 1) * {"y": 12, "q": 3, "m": 1}[(match[2] or match[3])[0].lower()] or None


def unit_named(units: Any) -> str | None:
    """The key in `NANOSECONDS` for units such as "Seconds" or "days since 2000-01-01"."""
    word = str(units).strip().lower().split(" since ")[0]
    return next((unit for unit, names in _SPELLINGS.items() if re.fullmatch(names, word)), None)


def duration_text(length: float) -> str:
    """Nanoseconds in a form that `duration` reads back, such as 3.90625ms."""
    fitting = [unit for unit, size in NANOSECONDS.items() if length >= size * (1 - 1e-9)] or ["ns"]
    if fitting[-1] in ("min", "h", "D"):  # 90s, not 1.5min
        fitting = [unit for unit in fitting if unit == "s" or not round(length) % NANOSECONDS[unit]]
    return f"{length / NANOSECONDS[fitting[-1]]:.9g}{fitting[-1]}"
