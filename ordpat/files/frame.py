"""The columns of a table, of whatever format, as a DataFrame in time order."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat.data import mixtures, recording
from ordpat.data.clockchange import without_clock_changes
from ordpat.data.stamps import hints_at_time, names_clock, names_dates
from ordpat.files.cells import suspicions
from ordpat.files.cells.columns import Body, Column
from ordpat.files.cells.numbers import codes_in, decimal_evidence, read_numbers
from ordpat.files.layout import wide
from ordpat.files.layout.dialect import spread
from ordpat.files.layout.table import Table
from ordpat.files.options import Options
from ordpat.files.selection import Selection, select
from ordpat.files.time import axis
from ordpat.files.time.order import row_order


def table_frame(
    table: Table, body: Body, wanted: Selection, options: Options, notes: tuple[str, ...] = ()
) -> pd.DataFrame:
    if not options.transpose:
        wide.check_not_wide(table)
    columns = _columns(table, body, lambda x: read_numbers(x, options.decimal, evidence, table.sep))
    evidence: str | None = decimal_evidence(columns)
    chosen = {*select([column.name for column in columns], wanted), options.time}
    clocks = [c for c in columns if hints_at_time(c.name) or c.kind in ("date", "clock")]
    needed = [c.index for c in columns if c.name in chosen or c in clocks]
    body.load(needed, options.decimal or evidence or ".")
    for message in table.warnings:
        warn(message)
    return frame_of(columns, wanted, options, notes)


def frame_of(
    columns: list[Column], wanted: Selection, options: Options, notes: tuple[str, ...] = ()
) -> pd.DataFrame:
    chosen, time = select([column.name for column in columns], wanted), options.time
    stamps = axis.time_columns(columns, time)
    if wanted is not None and not callable(wanted) and not isinstance(time, str):
        stamps = [c for c in stamps if c.kind != "number" or c.name not in chosen]  # it is data
    if stamps and stamps[0].is_missing.any():
        kept = ~np.all([column.is_missing for column in columns], axis=0)
        lines = np.asarray(stamps[0].lines)[kept]
        filled = {column: column.with_cells(column.cells[kept], lines) for column in columns}
        columns, stamps = list(filled.values()), [filled[column] for column in stamps]
    others = {column.name: column for column in columns if column not in stamps}
    codes = codes_in(options.na_values)
    data = {name: _values(others[name], codes) for name in chosen if name in others}
    suspicions.warn_of_codes(data)
    index, indexer, attrs = pd.RangeIndex(len(columns[0].lines)), None, dict[str, Any]()
    if stamps:
        name = stamps[0].name
        index = without_clock_changes(axis.read_time(stamps, options).rename(name))
        indexer, sorting, may_repeat = row_order(index, stamps[0], [*others.values()])
        if not (time or names_dates(name) or names_clock(name) or index.dtype.kind in "Mm"):
            notes += (f"Column {name!r} was taken as time, as with --time {name}.",)
        notes += sorting
        attrs = {recording.TIME_ATTRIBUTE: name}
        attrs |= {recording.REPEATS_ATTRIBUTE: True} if may_repeat else {}
    elif options.time_unit:
        raise ValueError("time_unit (--time-unit) needs a time column: name it with time (--time)")
    else:
        any(suspicions.warn_of_leading_settings(others[name], x) for name, x in data.items())
        axis.warn_of_unused_time(columns if time is None else [])
        suspicions.warn_of_skipped_lines(columns[0].lines)
    labels = {c.name: c.body.labels(c.index) for c in others.values() if _may_label_series(c)}
    numeric = {name: x for name, x in data.items() if others[name].kind == "number"}
    if labels and (index.is_unique or recording.REPEATS_ATTRIBUTE in attrs):
        found = mixtures.find_mixtures(labels, numeric, index)
        attrs |= {recording.MIXTURES_ATTRIBUTE: (len(index), found)} if found else {}
    frame = pd.DataFrame(data, index, copy=False)
    frame = frame if indexer is None else frame.iloc[indexer]
    frame.attrs = attrs | ({recording.NOTES_ATTRIBUTE: notes} if stamps or notes else {})
    return frame


def _may_label_series(column: Column) -> bool:
    is_label = mixtures.may_label_series(column.name, column.kind == "text")
    return is_label and len(set(column.sample)) < len(column.sample)


def _columns(table: Table, body: Body, read: Callable[[Column], Any]) -> list[Column]:
    rows, shape = [*table.body[:3], *spread(table.body[3:-1]), *table.body[3:][-1:]], table.shape
    columns = [
        Column(name, kind, bool(name), [x.cells[i] for x in rows], body, i, shape.missing, read)
        for i, (name, kind) in enumerate(zip(table.names, shape.kinds, strict=True))
    ]
    if any(table.names[1:]) and not table.names[0] and _is_row_numbers(columns[0]):
        columns = columns[1:]
    for position, column in enumerate(columns, 1):
        column.name = column.name or f"V{position}"
    return columns


def _is_row_numbers(column: Column) -> bool:
    first, last = int(column.sample[0] == "1"), len(column.lines) - 1
    rows = [*range(min(len(column.sample) - 1, 3)), last]
    return [*column.sample[:-1][:3], column.sample[-1]] == [str(first + row) for row in rows]


def _values(column: Column, codes: list[float]) -> Any:
    if column.kind not in ("number", "missing"):
        return column.body.labels(column.index)
    values = column.numbers
    if not (codes and isinstance(values, np.ndarray)):
        return values
    if (is_code := np.any([values == code for code in codes], axis=0)).any():  # in their precision
        is_long = values.dtype.kind == "i" and np.abs(values).max() > 2**53  # floats would round
        return pd.Series(values, dtype="Int64" if is_long else float).mask(is_code).values
    return values
