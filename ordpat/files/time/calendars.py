"""Time that is spread over several columns: year, month, day and so on."""

import re
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from ordpat.data.periods import first_day, period_unit
from ordpat.files.cells import spelling
from ordpat.files.cells.columns import Column

_QUARTER, _WEEK = ("quarter|qtr", 1, 4), ("week", 1, 53)  # names, the least and the most
_MONTH, _DAY, _DAY_OF_YEAR = ("month|mon?|mm", 1, 12), ("day|dy|dd", 1, 31), ("day|doy", 1, 366)
_CLOCK = ("hour|hr|hh", 0, 24), ("minute|min|mn|mm", 0, 59), ("second|sec|ss", 0, 60)
_WITHIN_A_YEAR = (_MONTH, _DAY, *_CLOCK), (_DAY_OF_YEAR, *_CLOCK), (_QUARTER,), (_WEEK,)


def sampled_numbers(column: Column) -> pd.Index:
    texts = [spelling.bare_number(cell).replace(",", ".") for cell in column.sample]
    return pd.Index(pd.to_numeric(texts, errors="coerce"))


def finer_keys(coarse: Column, columns: list[Column], is_sampled: bool) -> list[Any]:
    """What orders the rows within a year or a date: numbers, or words such as Jan, M01 and Q4."""
    if numeric := _finer_columns(coarse, columns):
        return [sampled_numbers(x) if is_sampled else x.numbers for x in numeric]
    for column in columns:
        if column.kind == "text" and period_unit(f"{coarse.sample[0]} {column.sample[0]}"):
            cells = column.sample if is_sampled else column.cells
            if all(days := [first_day(f"2004 {x}") for x in cells]):  # a year with a week 53
                return [np.array(days, "M8[s]")]
    return []


def _finer_columns(coarse: Column, columns: list[Column]) -> list[Column]:
    """Those that go on where a year or a date leaves off, with no unit left out.

    A name alone is not enough: hr may be a heart rate, min a minimum and mm rain.
    """
    others = [column for column in columns if column.kind == "number" and column is not coarse]
    if coarse.kind == "date" or len(coarse.sample[0]) == len("20240131"):
        return [] if ":" in coarse.sample[0] else _chain(_CLOCK, others)
    if not all(re.fullmatch(r"(1[5-9]|2[01])\d\d", cell) for cell in coarse.sample):
        return []
    if coarse.is_named:
        return max((_chain(parts, others) for parts in _WITHIN_A_YEAR), key=len)
    following = (column for column in others if column.index > coarse.index)
    pairs = takewhile(lambda pair: _fits(*pair), zip(following, _WITHIN_A_YEAR[0], strict=False))
    found = [column for column, _ in pairs]
    most = [sampled_numbers(column).max() for column in found]
    # A number from 1 to 5 may as well name a series.
    return found if most[:1] == [12] or max(most[1:2], default=0) > 24 else []


def _chain(parts: tuple[tuple[str, int, int], ...], columns: list[Column]) -> list[Column]:
    found: list[Column] = []
    for part in parts:
        named = (c for c in columns if c not in found and re.fullmatch(part[0], c.name, re.I))
        if (column := next((c for c in named if _fits(c, part)), None)) is None:
            break
        found.append(column)
    return found


def _fits(column: Column, part: tuple[str, int, int]) -> bool:
    values = sampled_numbers(column)
    return bool(values.dtype.kind == "i" and part[1] <= values.min() and values.max() <= part[2])
