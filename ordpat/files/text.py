"""A table of text as a DataFrame in time order."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat.data.ordering import time_order
from ordpat.data.recording import NOTES_ATTRIBUTE, TIME_ATTRIBUTE
from ordpat.files.dates import read_dates
from ordpat.files.dialect import split_rows
from ordpat.files.numbers import decimal_evidence, read_numbers
from ordpat.files.selection import Selection, find, select
from ordpat.files.table import Column, find_table

_DATE_NAME = re.compile(r"date|datum|fecha|date[ _]?time|time[ _]?stamp", re.IGNORECASE)
_COMPACT_DATE = re.compile(r"(1[6-9]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_TIME_NAME = re.compile(r"year|time([ _]*[(\[]?(?P<unit>ms|s)(ec(onds)?)?[)\]]?)?", re.IGNORECASE)


@dataclass(frozen=True)
class TextOptions:
    sep: str | None
    decimal: str | None
    dayfirst: bool | None
    date_format: str | None
    header: bool | None
    skip_rows: int
    missing: Collection[str]


def read_text(
    text: str, wanted: Selection, time: str | bool | None, options: TextOptions
) -> pd.DataFrame:
    parsed = split_rows(text, options.sep, options.decimal, options.skip_rows)
    table = find_table(parsed, options.header, options.missing)
    evidence = decimal_evidence([column for column in table if column.kind == "number"])

    def numbers(column: Column) -> Any:
        return read_numbers(column, options.decimal, evidence, parsed.sep, options.missing)

    stamps = _time_columns(table, time, numbers)
    if stamps:
        table = _without_empty_rows(table, options.missing)
    by_name = {column.name: column for column in table}
    chosen = [by_name[name] for name in select(list(by_name), wanted)]
    is_named = wanted is not None and not callable(wanted)
    if is_named and not isinstance(time, str):  # a column of numbers asked for by name is data
        stamps = [s for s in stamps if by_name[s].kind != "number" or by_name[s] not in chosen]
    frame = pd.DataFrame(
        {
            column.name: numbers(column)
            if column.kind in ("number", "missing")
            else [cell or None for cell in column.cells]
            for column in chosen
            if column.name not in stamps
        },
        index=pd.RangeIndex(len(table[0].cells)),
    )
    if not stamps:
        _warn_of_skipped_lines(table[0].lines)
        return frame
    index = _read_time([by_name[name] for name in stamps], options, numbers)
    return _in_time_order(frame.set_axis(index.rename(stamps[0])))


def _time_columns(table: list[Column], time: str | bool | None, numbers: Any) -> list[str]:
    """The name of the time column and, if dates and times of day stand apart, of both."""
    if time is False:
        return []
    dates, clocks = ([c for c in table if c.kind == kind] for kind in ("date", "clock"))
    if isinstance(time, str):
        name = find([column.name for column in table], time)
        candidates = [column for column in table if column.name == name]
    else:
        candidates = dates or [c for c in table if _DATE_NAME.fullmatch(c.name) and len(table) > 1]
        candidates = candidates or [c for c in clocks if c.cells[0].count(":") == 2]
        candidates = candidates or [c for c in table if _counts_time(c, table, numbers)]
    if len(candidates) > 1:
        raise ValueError(
            f"several columns could be the time axis, {[c.name for c in candidates]}: "
            "choose one with time (--time)"
        )
    if candidates and len(dates) == len(clocks) == 1 and candidates[0] in dates + clocks:
        return [dates[0].name] + [clocks[0].name] * (":" not in dates[0].cells[0])
    return [column.name for column in candidates]


def _counts_time(column: Column, table: list[Column], numbers: Any) -> bool:
    """A column called time may be a measurement, such as reaction time. An axis runs one way."""
    if column.kind != "number" or len(table) == 1:
        return False
    if not _TIME_NAME.fullmatch(column.name):
        return _is_compact_date(column)
    values = pd.Index(numbers(column)).dropna()
    return values.is_unique and (values.is_monotonic_increasing or values.is_monotonic_decreasing)


def _without_empty_rows(table: list[Column], missing: Collection[str]) -> list[Column]:
    rows = zip(*(column.cells for column in table), strict=True)
    kept = np.array([not all(cell.lower() in missing for cell in row) for row in rows])
    return [replace(column, cells=column.cells[kept], lines=column.lines[kept]) for column in table]


def _read_time(columns: list[Column], options: TextOptions, numbers: Any) -> pd.Index:
    column = columns[0]
    for part in columns:
        for row, cell in enumerate(part.cells):
            if cell.lower() in options.missing:
                raise part.complain(row, "is no time stamp: fill it in, or remove the line")
    if len(columns) == 2:
        column = replace(column, cells=column.cells + " " + columns[1].cells)
    if column.kind != "number" or _is_compact_date(column) or options.date_format:
        return read_dates(column, options.dayfirst, options.date_format)
    if _DATE_NAME.fullmatch(column.name) and _may_be_packed_dates(column):
        raise column.complain(0, "could be a date in any order: give date_format (--date-format)")
    name = _TIME_NAME.fullmatch(column.name)
    if name and name["unit"]:
        return pd.to_timedelta(numbers(column), unit=name["unit"].lower())
    return pd.Index(numbers(column))


def _is_compact_date(column: Column) -> bool:
    return all(_COMPACT_DATE.fullmatch(cell) for cell in column.cells)


def _may_be_packed_dates(column: Column) -> bool:
    """Such as 31012024 or 1.2024, which would sort wrongly as numbers."""
    packed = r"[0-3]?\d[0-3]\d(19|20)?\d\d|\d\d?\.(19|20)\d\d"
    is_packed = all(len(cell) > 5 and re.fullmatch(packed, cell) for cell in column.cells[1:])
    values = pd.Index(pd.to_numeric(column.cells, errors="coerce"))
    runs_one_way = values.is_monotonic_increasing or values.is_monotonic_decreasing
    return is_packed or (not runs_one_way and any(len(cell) in (6, 8) for cell in column.cells))


def _in_time_order(frame: pd.DataFrame) -> pd.DataFrame:
    notes: tuple[str, ...] = ()
    if frame.index.is_unique:  # a long table repeats its stamps, and is sorted group by group later
        indexer, notes = time_order(frame.index)
        frame = frame if indexer is None else frame.iloc[indexer]
    frame.attrs = {TIME_ATTRIBUTE: frame.index.name, NOTES_ATTRIBUTE: notes}
    return frame


def _warn_of_skipped_lines(lines: Any) -> None:
    """With no time column, nothing shows whether a blank line stood for a sample."""
    jumps = np.diff(lines) - 1
    if jumps.any() and not (len(jumps) > 2 and (jumps == 1).all()):  # or all is double-spaced
        warn(
            f"{jumps.sum()} blank or comment line(s) among the data were passed over, the first "
            f"being line {lines[jumps.nonzero()[0][0]] + 1}. Write NA where a value is missing"
        )
