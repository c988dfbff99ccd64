"""Finding a table's time axis, and putting the rows in its order."""

import re
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.data.ordering import REVERSED_NOTE, SHUFFLED_NOTE, Indexer, time_order
from ordpat.data.stamps import names_clock, names_dates, unit_in_name
from ordpat.files.cells.columns import Column
from ordpat.files.options import TextOptions
from ordpat.files.selection import find
from ordpat.files.time.calendars import finer_columns
from ordpat.files.time.dates import read_dates

Numbers = Callable[[Column], Any]
_COMPACT_DATE = re.compile(r"(1[6-9]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")


def may_be_time(column: Column, time: str | bool | None) -> bool:
    """Worth reading along with the chosen columns."""
    is_named = names_dates(column.name) or names_clock(column.name) or column.name == time
    return time is not False and (is_named or column.kind in ("date", "clock"))


def time_columns(
    table: list[Column], time: str | bool | None, numbers: Numbers, missing: Collection[str]
) -> list[Column]:
    """The time column and, if dates and times of day stand apart, both."""
    if time is False:
        return []
    dates, clocks = ([c for c in table if c.kind == kind] for kind in ("date", "clock"))
    if isinstance(time, str):
        name = find([column.name for column in table], time)
        candidates = [column for column in table if column.name == name]
    else:
        candidates = dates or [c for c in table if names_dates(c.name) and len(table) > 1]
        candidates = candidates or [c for c in clocks if c.sample[0].count(":") == 2]
        candidates = candidates or [c for c in table if _counts_time(c, table, numbers)]
    if len(candidates) > 1:
        raise ValueError(
            f"several columns could be the time axis, {[c.name for c in candidates]}: "
            "choose one with time (--time)"
        )
    if candidates and len(dates) == len(clocks) == 1 and candidates[0] in dates + clocks:
        if ":" in dates[0].sample[0]:
            return dates
        is_sparse = (is_missing(clocks[0], missing) & ~is_missing(dates[0], missing)).any()
        return dates if is_sparse and candidates == dates else dates + clocks
    return candidates


def _counts_time(column: Column, table: list[Column], numbers: Numbers) -> bool:
    """A column called time may be a measurement, such as reaction time. An axis runs one way."""
    if column.kind != "number" or len(table) == 1:
        return False
    if not names_clock(column.name):
        return _is_compact_date(column)
    values = pd.Index(numbers(column)).dropna()
    return values.is_unique and (values.is_monotonic_increasing or values.is_monotonic_decreasing)


def is_missing(column: Column, missing: Collection[str]) -> Array:
    if column.parsed is not None:
        return np.isnan(column.parsed)
    lengths = column.lengths
    short = np.flatnonzero(lengths <= max(map(len, missing)))
    found = np.zeros(len(lengths), bool)
    if len(short):
        found[short] = [cell.lower() in missing for cell in column.cells[short]]
    return found


def read_time(columns: list[Column], options: TextOptions, numbers: Numbers) -> pd.Index:
    column = columns[0]
    for part in columns:
        if (absent := is_missing(part, options.missing)).any():
            raise part.complain(
                int(absent.argmax()), "is no time stamp: fill it in, or remove the line"
            )
    if len(columns) == 2:
        column = column.with_cells(column.cells + " " + columns[1].cells, column.lines)
    if options.time_unit and column.kind != "number":
        raise ValueError(
            f"time_unit (--time-unit) is for numbers, and {column.name!r} holds "
            f"{column.sample[0]!r}: leave it out"
        )
    if not options.time_unit:
        if column.kind != "number" or _is_compact_date(column) or options.date_format:
            return read_dates(column, options.dayfirst, options.date_format)
        if names_dates(column.name) and _may_be_packed_dates(column, numbers):
            raise column.complain(
                0, "could be a date in any order: give date_format (--date-format)"
            )
    if unit := options.time_unit or (names_clock(column.name) and unit_in_name(column.name)):
        try:
            return pd.to_timedelta(numbers(column), unit=unit)
        except (ValueError, OverflowError):
            raise ValueError(
                f"column {column.name!r} is too large to be in {unit}: name its unit with "
                "time_unit (--time-unit)"
            ) from None
    return pd.Index(numbers(column))


def _holds_for_all(column: Column, pattern: re.Pattern[str], first: int = 0) -> bool:
    return all(map(pattern.fullmatch, column.sample[first:])) and all(
        map(pattern.fullmatch, column.cells[first:])
    )


def _is_compact_date(column: Column) -> bool:
    return _holds_for_all(column, _COMPACT_DATE)


def _may_be_packed_dates(column: Column, numbers: Numbers) -> bool:
    """Such as 31012024 or 1.2024, which would sort wrongly as numbers."""
    if _holds_for_all(
        column, re.compile(r"(?=.{6})([0-3]?\d[0-3]\d(19|20)?\d\d|\d\d?\.(19|20)\d\d)"), 1
    ):
        return True
    values = pd.Index(numbers(column))
    runs_one_way = values.is_monotonic_increasing or values.is_monotonic_decreasing
    return not runs_one_way and any(len(cell) in (6, 8) for cell in column.cells)


def row_order(
    index: pd.Index, time: Column, others: list[Column], numbers: Numbers
) -> tuple[Indexer, tuple[str, ...], bool]:
    """The indexer that puts the oldest first, notes, and whether repeated stamps are in order.

    A long table of several series repeats its stamps too. It is sorted later, group by group.
    """
    if index.is_unique:
        return *time_order(index), False
    stamps = pd.factorize(index, sort=True)[0]
    finer = [numbers(column) for column in finer_columns(time, others)]
    if finer and pd.MultiIndex.from_arrays([stamps, *finer]).is_unique:
        order = np.lexsort([*reversed(finer), stamps])
        steps = np.diff(order)
        note = REVERSED_NOTE if (steps < 0).all() else SHUFFLED_NOTE
        return (None, (), True) if (steps > 0).all() else (order, (note,), True)
    runs_one_way = index.is_monotonic_increasing or index.is_monotonic_decreasing
    if not runs_one_way or _is_long_table(index, stamps, others):
        return None, (), False
    return *time_order(index, may_repeat=True), True


def _is_long_table(index: pd.Index, stamps: Array, others: list[Column]) -> bool:
    """Whether some column of few values, such as a ticker, tells apart the rows of one stamp."""
    repeats = len(stamps) - stamps.max() - 1
    is_daily = isinstance(index, pd.DatetimeIndex) and index.is_normalized
    if not stamps.any() or (is_daily and 4 * repeats > len(stamps)):  # days are no sampling clock
        return True
    for column in others:
        is_whole = column.kind == "number" and all(
            re.fullmatch(r"\d+([.,]0*)?", x) for x in column.sample
        )
        if column.kind != "text" and not is_whole:
            continue
        keys, distinct = pd.factorize(column.cells)
        most = len(stamps) / 2 if column.kind == "text" else 4 * np.bincount(stamps).max()
        left = len(stamps) - len(np.unique(stamps * len(distinct) + keys))
        if len(distinct) <= min(most, len(stamps) / 2) and 10 * left <= repeats:
            return True
    return False
