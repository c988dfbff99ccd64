"""The rows of a long table: checked, grouped and put in time order."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import InfeasibleTestError, warn
from ordpat._typing import Array
from ordpat.data.timeaxis import arrange, as_stamps, time_order


def as_table(data: Any, columns: list[Hashable], mentioned: set[str]) -> pd.DataFrame:
    """``data`` with the index levels that are asked for also as columns."""
    if isinstance(data, dict):
        data = pd.DataFrame(data)
    if not isinstance(data, pd.DataFrame):
        raise TypeError(f"data must be a pandas DataFrame, not {type(data).__name__}")
    if len(data) == 0:
        raise InfeasibleTestError("data is empty: there is no series to test")
    wanted = {*columns, *mentioned}
    table = data.copy(deep=False)
    for level in data.index.names:
        if level is not None and level in wanted and level not in table.columns:
            table[level] = data.index.get_level_values(level)
    for name in columns:
        if name not in table.columns:
            raise ValueError(f"data has no column {name!r}: choose from {list(data.columns)}")
    if repeated := wanted.intersection(table.columns[table.columns.duplicated()]):
        raise ValueError(f"data has several columns named {repeated.pop()!r}: rename them")
    return table


def time_column(table: pd.DataFrame, time: Hashable) -> pd.Index:
    labels = pd.Index(table[time])
    if labels.dtype.kind in "iuf":
        return labels
    if (stamps := as_stamps(labels)) is not None:
        return stamps
    raise ValueError(
        f"time={time!r} holds text such as {labels[0]!r}, whose order in time is not certain: "
        "convert it with pandas.to_datetime(..., format=...)"
    )


def split(table: pd.DataFrame, keys: list[Hashable]) -> dict[str, Array]:
    """The rows of each group, by a phrase that names it in errors."""
    if not keys:
        return {"": np.arange(len(table))}
    columns = table[keys].reset_index(drop=True)
    for key, column in columns.items():
        if column.hasnans:
            raise ValueError(
                f"grouping column {key!r} is missing at row {column.isna().argmax()} (counted "
                "from 0): fill it in, or remove those rows"
            )
    return {
        f" in group {', '.join(map(repr, key))}": group.index.to_numpy()
        for key, group in columns.groupby(keys, observed=True)
    }


def in_time_order(
    pieces: dict[str, Array], stamps: pd.Index, is_time: bool
) -> tuple[list[Array], Any, tuple[str, ...]]:
    if isinstance(stamps, pd.MultiIndex):
        raise ValueError("data has a MultiIndex: say which level or column is time, with time=")
    rows, notes = [], dict[str, None]()
    for where, piece in pieces.items():
        indexer, own = time_order(stamps[piece], where) if is_time else arrange(stamps[piece])[1:]
        rows.append(piece if indexer is None else piece[indexer])
        notes.update(dict.fromkeys(own))
    return rows, stamps[np.concatenate(rows)], tuple(notes)


def warn_of_unused_dates(table: pd.DataFrame, rows: list[Array]) -> None:
    for name, column in table.items():
        if column.dtype.kind == "M" and not all(
            column.iloc[r].is_monotonic_increasing for r in rows
        ):
            warn(
                f"the rows are taken as they are, not in the order of {name!r}: pass time={name!r}"
            )
            return


def refuse_missing(table: pd.DataFrame) -> None:
    for name, column in table.items():
        if column.hasnans:
            raise ValueError(
                f"column {name!r} has a missing value at row {column.index[column.isna()][0]}: "
                "fill it in, or use missing='skip'"
            )
