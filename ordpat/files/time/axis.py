"""Finding and reading a table's time axis."""

import re
import shlex

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat.data import stamps
from ordpat.data.adapters.frames import is_unsorted_clock
from ordpat.data.periods import period_unit
from ordpat.data.stamps import hints_at_time, names_clock, names_dates, unit_in_name, unix_unit
from ordpat.files.cells.columns import Column
from ordpat.files.options import Options
from ordpat.files.selection import find
from ordpat.files.time.calendars import finer_keys, sampled_numbers
from ordpat.files.time.dates import read_dates

_COMPACT_DATE = r"(1[6-9]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
_MONTH_DOT_YEAR = r"(0?[1-9]|1[0-2])\.(19|20)\d\d"


def time_columns(table: list[Column], time: str | bool | None) -> list[Column]:
    """The time column and, if dates and times of day stand apart, both."""
    if time is False:
        return []
    dates, clocks = ([c for c in table if c.kind == kind] for kind in ("date", "clock"))
    periods = [column for column in dates if period_unit(column.sample[0])]  # often just labels
    dates = [column for column in dates if column not in periods]
    if isinstance(time, str):
        name = find([column.name for column in table], time)
        candidates = [column for column in table if column.name == name]
    else:
        numeric = [c for c in table if c.kind == "number" and len(table) > 1]
        candidates = dates or [c for c in table if names_dates(c.name) and len(table) > 1]
        candidates = candidates or [c for c in clocks if c.sample[0].count(":") == 2]
        candidates = candidates or list(filter(_counts_time, numeric)) or periods
        candidates = candidates or list(filter(_is_unix_time, numeric))[:1]
    if len(candidates) > 1:
        raise ValueError(
            f"several columns could be the time axis, {[c.name for c in candidates]}: "
            "choose one with time (--time)"
        )
    if candidates and len(dates) == len(clocks) == 1 and candidates[0] in dates + clocks:
        if ":" in dates[0].sample[0]:
            return dates
        is_sparse = (clocks[0].is_missing & ~dates[0].is_missing).any()
        return dates if is_sparse and candidates == dates else dates + clocks
    return candidates


def _counts_time(column: Column) -> bool:
    """A column called time may be a measurement, such as reaction time. An axis runs one way."""
    if not names_clock(column.name):
        return _holds_for_all(column, _COMPACT_DATE)
    values = pd.Index(column.numbers).dropna()
    return values.is_unique and runs_one_way(values)


def _is_unix_time(column: Column) -> bool:
    if not (hints_at_time(column.name) and unix_unit(sampled_numbers(column))):
        return False
    return runs_one_way(values := pd.Index(column.numbers)) and values[0] != values[-1]


def runs_one_way(values: pd.Index) -> bool:
    return bool(values.is_monotonic_increasing or values.is_monotonic_decreasing)


def read_time(columns: list[Column], options: Options) -> pd.Index:
    column = columns[0]
    for part in columns:
        if len(absent := np.flatnonzero(part.is_missing)):
            raise part.complain(absent[0], "is no time stamp: fill it in, or remove the line")
    if len(columns) == 2:
        column = column.with_cells(column.cells + " " + columns[1].cells, column.lines)
    if options.time_unit and column.kind != "number":
        raise ValueError(
            f"time_unit (--time-unit) is for numbers, and {column.name!r} holds "
            f"{column.sample[0]!r}: leave it out"
        )
    if isinstance(column.parsed, pd.Index):
        return column.parsed
    if not options.time_unit:
        if column.kind != "number" or _holds_for_all(column, _COMPACT_DATE) or options.date_format:
            return read_dates(column, options.dayfirst, options.date_format)
        if _may_be_packed_dates(column):
            raise column.complain(0, "may be a date in any order: give date_format (--date-format)")
    if unit := options.time_unit or (names_clock(column.name) and unit_in_name(column.name)):
        try:
            return pd.to_timedelta(column.numbers, unit=unit)
        except (ValueError, OverflowError):
            raise ValueError(
                f"column {column.name!r} is too large to be in {unit}: name its unit with "
                "time_unit (--time-unit)"
            ) from None
    return pd.Index(column.numbers)


def _holds_for_all(column: Column, pattern: str, first: int = 0) -> bool:
    fits = re.compile(pattern).fullmatch
    return all(map(fits, column.sample[first:])) and all(map(fits, column.cells[first:]))


def _may_be_packed_dates(column: Column) -> bool:
    """Such as 31012024 or 1.2024, which would sort wrongly as numbers."""
    if not names_dates(column.name):
        return _holds_for_all(column, _MONTH_DOT_YEAR)
    if _holds_for_all(column, rf"(?=.{{6}})([0-3]?\d[0-3]\d(19|20)?\d\d|{_MONTH_DOT_YEAR})", 1):
        return True
    return not (runs_one_way(pd.Index(column.numbers)) or {6, 8}.isdisjoint(map(len, column.cells)))


def warn_of_unused_time(columns: list[Column]) -> None:
    """For a table with no time axis: a column may still show that it needs one."""
    coarse_first = sorted(columns, key=lambda column: len(column.sample[0]) != len("2024"))
    for column in coarse_first if len(columns) > 1 else ():
        name, sample, fault, more = column.name, column.sample, "runs backward", ""
        is_suspect = hints_at_time(name) or re.match(r"\d{4}", sample[0])  # a quick first test
        if column.kind == "clock":
            is_doubtful = stamps.runs_backward(pd.Index([x.zfill(5) for x in sample]))
            more = " --date-format %H:%M"
        elif column.kind != "number" or _holds_for_all(column, _MONTH_DOT_YEAR):
            is_doubtful = stamps.may_be_time(name, pd.Index(sample))
            fault, more = f"cannot be read ({sample[0]!r})", " --date-format FORMAT"
        elif not is_suspect or not stamps.may_be_time(name, sampled_numbers(column)):
            continue
        else:
            finer = finer_keys(column, columns, is_sampled=True)
            keys = pd.MultiIndex.from_arrays([sampled_numbers(column), *finer]).dropna()
            if finer and keys.is_monotonic_increasing:
                return
            if not (is_doubtful := stamps.runs_backward(keys)):
                clock = pd.Series(column.numbers if stamps.names_time(name) else [], name=name)
                is_doubtful, fault = bool(finer) or is_unsorted_clock(clock), "is out of order"
        if is_doubtful:
            return warn(
                f"column {name!r} looks like time and {fault}, yet the rows are taken as they are: "
                f"say time={name!r} (--time {shlex.quote(name)}{more}), or keep their order with "
                "time=False (--no-time)"
            )
