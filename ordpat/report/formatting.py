"""Numbers, labels and times as text."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ordpat.data.durations import DAY, duration_text, nanoseconds, unit_named
from ordpat.records import Records

_MONTH = 365.25 * DAY / 12
_MONTHS_VARY, _CLOCKS_VARY = 0.04, 0.01
_CALENDAR = {"year": 12, "quarter": 3, "month": 1}


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def number(value: Any, style: str = ".4g") -> str:
    return "" if np.isnan(value) else format(value, style)


def styled(style: str) -> Callable[[Any], str]:
    return partial(number, style=style)


def probability(pvalue: Any) -> str:
    if pvalue < 1e-300:
        return "<1e-300"
    return number(pvalue, ".2e" if pvalue < 1e-3 else ".4f")


def pvalue_text(pvalue: float) -> str:
    return "p < 1e-300" if pvalue < 1e-300 else f"p = {pvalue:.2g}"


def label_text(label: Any) -> str:
    """A label on one line, without control characters."""
    if isinstance(label, pd.Timedelta):
        is_brief = pd.Timedelta(0) < label < pd.Timedelta(seconds=1)
        return duration_text(nanoseconds(label)) if is_brief else f"{label.total_seconds():.10g}s"
    if isinstance(label, float):
        return f"{label:.13g}"
    if isinstance(label, pd.Timestamp) and label.tz is None and label == label.normalize():
        return str(label.date())
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(label))


def rough_duration(length: pd.Timedelta) -> str:
    sizes = {"years": 365.25 * DAY, "days": DAY, "h": 3600e9, "min": 60e9, "s": 1e9, "ms": 1e6}
    count = nanoseconds(length)
    unit = next((unit for unit, size in sizes.items() if count >= 0.995 * size), "ms")
    number = f"{count / sizes[unit]:.3g}"
    return f"{number} {unit[:-1] if number == '1' and len(unit) > 3 else unit}"


def counted(count: float, unit: str) -> str:
    amount = f"{count:.0f}" if count >= 100 else f"{count:.3g}"
    return f"{amount} {unit}{'s' * (amount != '1')}"


def span_text(samples: float, length: Any) -> str:
    """Some samples by the time that they take, if known: by the calendar if they follow it."""
    if pd.isna(length):
        return counted(samples, "sample")
    for unit, days in (("day", 1), ("week", 7)):
        if abs(nanoseconds(length) / (samples * days * DAY) - 1) < _CLOCKS_VARY:
            return counted(samples, unit)
    apart = nanoseconds(length) / samples / _MONTH
    months = round(apart)
    if months < 1 or abs(apart - months) > _MONTHS_VARY * apart:
        return rough_duration(length)
    unit = next(unit for unit, size in _CALENDAR.items() if months % size == 0)
    return counted(samples * months / _CALENDAR[unit], unit)


def time_text(records: Records, label: Any) -> str:
    unit = unit_named(records.layout.units)
    return label_text(label) + f" {unit}" * bool(unit)


def sentence(text: str) -> str:
    """A warning as a note. One that starts with a name keeps its spelling."""
    is_name = re.match(r"\w+[=\[]|\w+ has too few", text)
    return f"{text if is_name else text[0].upper() + text[1:]}."


def spreadsheet_text(cell: str) -> str:
    """Keep a spreadsheet from running a cell as a formula."""
    is_number = re.fullmatch(r"[+-][\d.]+(e[+-]?\d+)?", cell)
    return f"'{cell}" if cell.lstrip()[:1] in tuple("=+-@") and not is_number else cell
