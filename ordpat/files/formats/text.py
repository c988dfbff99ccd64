"""A table of text as a DataFrame in time order."""

import contextlib
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat.data.recording import NOTES_ATTRIBUTE, REPEATS_ATTRIBUTE, TIME_ATTRIBUTE
from ordpat.files.bytes.decoding import Text
from ordpat.files.cells import sampling, suspicions
from ordpat.files.cells.columns import Body, Column, SplitBody
from ordpat.files.cells.numbers import codes_in, decimal_evidence, read_numbers
from ordpat.files.cells.scanning import UnusualBodyError
from ordpat.files.layout import wide
from ordpat.files.layout.dialect import split_rows, spread
from ordpat.files.layout.sections import one_table
from ordpat.files.layout.table import Table, find_table
from ordpat.files.options import TextOptions
from ordpat.files.selection import Selection, select
from ordpat.files.time import axis


def read_text(
    text: Text, wanted: Selection, time: str | bool | None, options: TextOptions
) -> pd.DataFrame:
    text = one_table(text.skip(options.skip_rows), is_aimed=options.skip_rows > 0)
    if text.stop - text.start > sampling.SHORT and not options.transpose:
        with contextlib.suppress(UnusualBodyError):
            return _frame(*sampling.sampled_table(text, options), wanted, time, options)
    lines = text.lines(text.start, text.stop)
    parsed, header = (
        split_rows(lines, text.first_line, options.sep, options.decimal),
        options.header,
    )
    if options.transpose:
        parsed, header = wide.transposed(parsed, header, options.missing), True
    table = find_table(parsed, header, options.missing)
    body = SplitBody([row.cells for row in table.body], np.array([row.line for row in table.body]))
    return _frame(table, body, wanted, time, options)


def _frame(
    table: Table, body: Body, wanted: Selection, time: str | bool | None, options: TextOptions
) -> pd.DataFrame:
    if not options.transpose:
        wide.check_not_wide(table)
    columns = _columns(table, body)
    evidence = decimal_evidence([column for column in columns if column.kind == "number"])
    chosen = select([column.name for column in columns], wanted)
    needed = [c.index for c in columns if c.name in chosen or axis.may_be_time(c, time)]
    body.load(needed, options.decimal or evidence or ".")
    for message in table.warnings:
        warn(message)

    @cache
    def numbers(column: Column) -> Any:
        return read_numbers(column, options.decimal, evidence, table.sep, options.missing)

    stamps = axis.time_columns(columns, time, numbers, options.missing)
    if wanted is not None and not callable(wanted) and not isinstance(time, str):
        stamps = [c for c in stamps if c.kind != "number" or c.name not in chosen]  # it is data
    if stamps and axis.is_missing(stamps[0], options.missing).any():
        kept = ~np.all([axis.is_missing(c, options.missing) for c in columns], axis=0)
        lines = np.asarray(body.lines)[kept]
        filled = {column: column.with_cells(column.cells[kept], lines) for column in columns}
        columns, stamps = list(filled.values()), [filled[column] for column in stamps]
    others = {column.name: column for column in columns if column not in stamps}
    codes = codes_in(options.missing)
    data = {name: _values(others[name], numbers, codes) for name in chosen if name in others}
    suspicions.warn_of_codes(data)
    if not stamps:
        if options.time_unit:
            raise ValueError(
                "time_unit (--time-unit) needs a time column: name it with time (--time)"
            )
        any(suspicions.warn_of_leading_settings(others[name], x) for name, x in data.items())
        suspicions.warn_of_backward_time(columns if time is None else [], numbers)
        suspicions.warn_of_skipped_lines(body.lines)
        return pd.DataFrame(data, pd.RangeIndex(len(body.lines)), copy=False)

    index = axis.read_time(stamps, options, numbers).rename(stamps[0].name)
    indexer, notes, may_repeat = axis.row_order(index, stamps[0], list(others.values()), numbers)
    frame = pd.DataFrame(data, index, copy=False)
    frame = frame if indexer is None else frame.iloc[indexer]
    frame.attrs = {TIME_ATTRIBUTE: index.name, NOTES_ATTRIBUTE: notes}
    frame.attrs |= {REPEATS_ATTRIBUTE: True} if may_repeat else {}
    return frame


def _columns(table: Table, body: Body) -> list[Column]:
    rows = [*table.body[:3], *spread(table.body[3:-1]), *table.body[3:][-1:]]
    columns = [
        Column(name, kind, bool(name), [row.cells[i] for row in rows], body, i)
        for i, (name, kind) in enumerate(zip(table.names, table.shape.kinds, strict=True))
    ]
    if any(table.names[1:]) and not table.names[0] and _is_row_numbers(columns[0]):
        columns = columns[1:]
    for position, column in enumerate(columns, 1):
        column.name = column.name or f"V{position}"
    return columns


def _is_row_numbers(column: Column) -> bool:
    if column.sample[0] not in ("0", "1"):
        return False
    first = int(column.sample[0])
    numbers = [*range(first, first + min(len(column.sample) - 1, 3)), first + len(column.lines) - 1]
    return [*column.sample[:-1][:3], column.sample[-1]] == list(map(str, numbers))


def _values(column: Column, numbers: axis.Numbers, codes: list[float]) -> Any:
    if column.kind not in ("number", "missing"):
        return pd.Series([cell or None for cell in column.cells]).array
    values = numbers(column)
    if codes and isinstance(values, np.ndarray) and (is_code := np.isin(values, codes)).any():
        return pd.Series(values, dtype="Int64" if _are_long(values) else float).mask(is_code).values
    return values


def _are_long(values: Any) -> bool:
    """Integers that a float would round."""
    return bool(values.dtype.kind == "i" and np.abs(values).max() > 2**53)
