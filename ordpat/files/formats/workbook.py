"""Excel and OpenDocument workbooks, through python-calamine."""

import contextlib
import datetime
from collections.abc import Iterator
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import import_optional, warn
from ordpat.files.bytes.source import Bytes, stream
from ordpat.files.cells import spelling
from ordpat.files.cells.scanning import UnusualBodyError
from ordpat.files.formats.library import reading
from ordpat.files.formats.typed import TypedBody, cell_text, needs_text, read_rows, with_notes
from ordpat.files.frame import table_frame
from ordpat.files.layout.dialect import Row, Rows, spread
from ordpat.files.layout.table import Table, find_table
from ordpat.files.options import Options
from ordpat.files.selection import Selection, find

_FEWEST_ROWS = 10  # with numbers, in a sheet that counts as a table
_HEAD, _PROBES, _TAIL = 40, 30, 15  # rows from which a long sheet is laid out
Cells = list[list[Any]]


def read_workbook(content: Bytes, wanted: Selection, options: Options) -> pd.DataFrame:
    calamine = import_optional("python_calamine", "excel", "Reading a workbook")
    with reading("a workbook"):
        book = calamine.CalamineWorkbook.from_filelike(stream(content))
    names = book.sheet_names
    if options.sheet is not None:
        names = [find(names, options.sheet, "sheet")]
    with reading("a workbook"):
        sheets = {name: _cells(book.get_sheet_by_name(name)) for name in names}
    sizes = {name: sum(map(_has_number, spread(rows))) for name, rows in sheets.items()}
    tables = [name for name in names if sizes[name] >= min(_FEWEST_ROWS, max(sizes.values()))]
    if len(tables) > 1 and max(sizes.values()):
        raise ValueError(f"several sheets hold a table, {tables}: choose one with sheet (--sheet)")
    notes = (f"Sheet {tables[0]!r} was read, as the only one with a table.",) * (len(names) > 1)
    return with_notes(_sheet_frame(sheets[tables[0]], wanted, options), notes)


def _cells(sheet: Any) -> Cells:
    """With the empty rows on top, so that lines are numbered as the spreadsheet shows them."""
    rows = sheet.to_python()
    return [[""] * sheet.width] * sheet.start[0] + rows if rows else []


def _has_number(row: list[Any]) -> bool:
    return any(spelling.kind(cell_text(cell)) == "number" for cell in row)


def _sheet_frame(rows: Cells, wanted: Selection, options: Options) -> pd.DataFrame:
    _warn_of_half_converted_dates(rows)
    is_long = len(rows) - options.skip_rows > _HEAD + _PROBES + _TAIL
    if is_long and not needs_text(options, len(rows), len(rows[0])):
        with contextlib.suppress(UnusualBodyError):
            return table_frame(*_sampled_table(rows, options), wanted, options)
    return read_rows(_as_text(rows, options), wanted, options)


def _warn_of_half_converted_dates(rows: Cells) -> None:
    for cells in zip(*spread(rows, 60)[1:], strict=True):
        texts = [x for x in cells if isinstance(x, str) and spelling.NUMERIC_DATE.fullmatch(x)]
        if len(texts) > 1 and any(isinstance(x, datetime.date) for x in cells):
            return warn(
                f"a column mixes dates with text such as {texts[0]!r}, as where a spreadsheet took "
                "days for months: check it, or keep the rows' order with time=False (--no-time)"
            )


def _texts(row: list[Any], options: Options) -> list[str]:
    cells = (_clock(x) if isinstance(x, datetime.timedelta) else x for x in row)
    return [cell_text(cell, options.decimal or ".") for cell in cells]


def _clock(length: datetime.timedelta) -> str:
    hours, rest = divmod(length, datetime.timedelta(hours=1))
    return f"{hours}{str(rest).removeprefix('0')}"


def _as_text(rows: Cells, options: Options) -> Iterator[list[str]]:
    """In a sheet of one column, an empty cell among the numbers is a missing value."""
    has_begun = False
    for row in rows:
        has_begun = has_begun or _has_number(row)
        yield [] if row == [""] and not has_begun else _texts(row, options)


def _sampled_table(rows: Cells, options: Options) -> tuple[Table, TypedBody]:
    """Making text of every cell would take longer than reading the workbook did."""
    head, tail = options.skip_rows + _HEAD, len(rows) - _TAIL
    picks = [*range(head - _HEAD, head), *spread(range(head, tail), _PROBES)]
    sample = [Row(i + 1, _texts(rows[i], options)) for i in (*picks, *range(tail, len(rows)))]
    sample = [row for row in sample if any(row.cells)]
    try:
        table = find_table(Rows(sample, {}, "\t", [], 1), options.header, options.na_values)
    except ValueError:
        raise UnusualBodyError from None
    first, last = table.body[0].line, table.body[-1].line
    has_comments = any(row.cells[0].startswith(("#", "%", "//")) for row in sample)
    body = rows[first - 1 : last]
    if first > head or last <= tail or has_comments or [""] * len(rows[0]) in body:
        raise UnusualBodyError
    columns = [_column(list(map(itemgetter(i), body)), options) for i in range(len(rows[0]))]
    if any(np.isfinite(x).any() for x in columns[table.shape.width :] if x.dtype.kind in "if"):
        raise UnusualBodyError
    return table, TypedBody(columns, range(first, last + 1))


def _column(cells: list[Any], options: Options) -> Any:
    kinds = set(map(type, cells))
    if kinds <= {datetime.date, datetime.datetime}:
        return pd.DatetimeIndex(cells)
    if kinds == {str} and any(cells):
        return np.array(cells, object)
    if str in kinds:
        is_missing = options.na_values.__contains__
        cells = [np.nan if type(x) is str and is_missing(x.strip().lower()) else x for x in cells]
        kinds = set(map(type, cells))
    if not kinds <= {int, float}:
        return np.array(_texts(cells, options), object)
    values = np.array(cells, np.float64)
    is_whole = np.abs(values).max() < 2**53 and not (values % 1).any()
    return values.astype(np.int64) if is_whole else values
