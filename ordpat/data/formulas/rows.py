"""The rows of a long table: checked, grouped, and with their time stamps."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import InfeasibleTestError, warn
from ordpat._typing import Array
from ordpat.data.adapters import as_pandas
from ordpat.data.adapters.frames import date_columns, is_unsorted_clock, stamps_of
from ordpat.data.formulas.parsing import ParsedFormula
from ordpat.data.ordering import WHOLE, Pieces
from ordpat.data.recording import Stamps
from ordpat.data.stamps import as_numbers, as_stamps, hints_at_time, may_be_unordered_dates


def as_table(
    data: Any, parsed: ParsedFormula, keys: list[Any], time: Hashable
) -> tuple[pd.DataFrame, Hashable]:
    """``data``, with the index levels that are asked for also as columns, and its time column."""
    given, data = data, as_pandas(data, "data")
    if data is not given and time is None and isinstance(data, pd.DataFrame):
        dates = [name for name in date_columns(data) if name not in keys]  # it has no index
        time = dates[0] if len(dates) == 1 else None
    if isinstance(data, dict):
        data = pd.DataFrame(data)
    if not isinstance(data, pd.DataFrame):
        raise TypeError(
            f"data must be a pandas, polars, pyarrow or R table, not {type(data).__name__}"
        )
    if len(data) == 0:
        raise InfeasibleTestError("data is empty: there is no series to test")
    if isinstance(data.columns, pd.MultiIndex):
        raise ValueError(
            "data has several levels of column names, and a formula needs one: drop the others "
            "with data.droplevel(1, axis=1), or make them a grouping column with data.stack()"
        )
    columns = [*parsed.columns, *keys, *([] if time is None else [time])]
    wanted = {*columns, *parsed.variables}
    table = data.copy(deep=False)
    for level in data.index.names:
        if level is not None and level in wanted and level not in table.columns:
            table[level] = data.index.get_level_values(level)
    for name in columns:
        if name not in table.columns:
            raise ValueError(f"data has no column {name!r}: choose from {list(data.columns)}")
    if repeated := wanted.intersection(table.columns[table.columns.duplicated()]):
        raise ValueError(f"data has several columns named {repeated.pop()!r}: rename them")
    return table, time


def time_stamps(table: pd.DataFrame, time: Hashable, order: Array) -> Stamps:
    if time is None:
        if isinstance(table.index, pd.MultiIndex):
            raise ValueError("data has a MultiIndex: say which level or column is time, with time=")
        return stamps_of(table.index[order], table)
    labels = pd.Index(table[time])
    stamps = as_stamps(labels)
    if stamps is None and (stamps := as_numbers(labels)) is None:
        raise ValueError(
            f"time={time!r} holds text such as {labels[0]!r}, whose order in time is not certain: "
            "convert it with pandas.to_datetime(..., format=...)"
        )
    return replace(stamps_of(labels, table), labels=stamps[order], name=time, is_time=True)


def grouped(table: pd.DataFrame, keys: list[Any]) -> tuple[Array, Pieces]:
    """The rows, group after group, and where each group starts."""
    if not keys:
        return np.arange(len(table)), WHOLE
    columns = table[keys].reset_index(drop=True)
    for key, column in columns.items():
        if column.hasnans:
            raise ValueError(
                f"grouping column {key!r} is missing at row {column.isna().argmax()} (counted "
                "from 0): fill it in, or remove those rows"
            )
    group_of = columns.groupby(keys, observed=True).ngroup().to_numpy()
    order, sizes = group_of.argsort(kind="stable"), np.bincount(group_of)
    starts = sizes.cumsum() - sizes
    labels = columns.iloc[order[starts]].astype(object)
    return order, Pieces(starts, labels)


def first_piece(order: Array, pieces: Pieces) -> Array:
    return order[: np.append(pieces.starts, len(order))[1]]


def warn_of_unused_time(table: pd.DataFrame, order: Array, pieces: Pieces) -> None:
    dates, first = date_columns(table), first_piece(order, pieces)
    for position, name in enumerate(table.columns):
        column, advice = table.iloc[:, position], f"pass time={name!r}"
        if name in dates and (stamps := as_stamps(pd.Index(column.iloc[order]))) is not None:
            is_unsorted = bool(pieces.within(stamps[1:] < stamps[:-1]).any())
        elif column.dtype.kind == "O":
            is_unsorted = may_be_unordered_dates(pd.Index(column.iloc[first]))
            advice = f"it may be time, so convert it with pandas.to_datetime and {advice}"
        else:
            is_suspect = position == 0 or hints_at_time(name)
            is_unsorted = is_suspect and is_unsorted_clock(column.iloc[first])
        if is_unsorted:
            warn(f"the rows are taken as they are, not in the order of {name!r}: {advice}")
            return


def refuse_missing(table: pd.DataFrame) -> None:
    for name, column in table.items():
        if column.hasnans:
            raise ValueError(
                f"column {name!r} has a missing value at row {column.index[column.isna()][0]}: "
                "fill it in, or use missing='skip'"
            )
