"""Putting a table's rows in the order of its time axis."""

import re

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.data.ordering import Indexer, time_order
from ordpat.files.cells.columns import Column
from ordpat.files.time.axis import runs_one_way
from ordpat.files.time.calendars import finer_keys


def row_order(
    index: pd.Index, time: Column, others: list[Column]
) -> tuple[Indexer, tuple[str, ...], bool]:
    """The indexer that puts the oldest first, notes, and whether repeated stamps are in order.

    A long table of several series repeats its stamps too. It is sorted later, group by group.
    """
    if index.is_unique:
        return *time_order(index), False
    stamps = pd.factorize(index, sort=True)[0]
    finer = finer_keys(time, others, is_sampled=False)
    if finer and pd.MultiIndex.from_arrays([stamps, *finer]).is_unique:
        return *time_order(pd.Index(np.lexsort([*reversed(finer), stamps]).argsort())), True
    if not runs_one_way(index) or _is_long_table(index, stamps, others):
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
