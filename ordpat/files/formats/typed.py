"""Columns that come as numbers and times, and so need no reading but the search for time."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.data.recording import NOTES_ATTRIBUTE
from ordpat.files.bytes.decoding import decode
from ordpat.files.cells import spelling
from ordpat.files.cells.columns import Body, Column
from ordpat.files.cells.numbers import read_numbers
from ordpat.files.formats.text import read_text
from ordpat.files.frame import frame_of
from ordpat.files.layout.months import MOST_YEARS
from ordpat.files.options import Options
from ordpat.files.selection import Selection

_SAMPLE = 24  # cells, besides the first three


def cell_text(value: Any, decimal: str = ".") -> str:
    """As a text file would hold it, and so that no number could be taken for another."""
    if isinstance(value, float):
        if value != value or (value.is_integer() and abs(value) < 2**53):
            return "" if value != value else str(int(value))
        text = repr(value)
        return (text + "0" * (text[-4:-3] == ".")).replace(".", decimal)  # 1.023 may be thousands
    return (
        "" if value is None or value is pd.NaT or value is pd.NA else " ".join(str(value).split())
    )


def texts_of(values: Any) -> list[str]:
    if isinstance(values, pd.Index):
        return values.astype(str).where(values.notna(), "").tolist()
    return list(map(cell_text, values.tolist()))


class TypedBody(Body):
    """Each column is an array of numbers or of objects, or an index of times."""

    has_points = False

    def __init__(self, columns: Sequence[Any], lines: Any) -> None:
        self._columns, self.lines = columns, lines

    def cells(self, index: int) -> Array:
        if self._columns[index].dtype.kind != "O":
            return np.array(texts_of(self._columns[index]), object)
        codes, distinct = pd.factorize(self._columns[index])
        return np.array([*texts_of(distinct), ""], object)[codes]

    def labels(self, index: int) -> Any:
        column = self._columns[index]
        return super().labels(index) if isinstance(column, np.ndarray) else column.copy()

    def parsed(self, index: int) -> Any:
        return self._columns[index] if self._columns[index].dtype.kind in "iufMm" else None


def needs_text(options: Options, height: int, width: int) -> bool:
    """Tables are turned and stacked by the text reader."""
    may_stack = options.stack and width > 12 and height < MOST_YEARS
    return bool(options.transpose or options.stack is True or may_stack)


def read_rows(rows: Iterable[Iterable[str]], wanted: Selection, options: Options) -> pd.DataFrame:
    """Through the text reader, for all that it knows of layouts."""
    out = io.StringIO()
    csv.writer(out, delimiter="\t", lineterminator="\n").writerows(rows)
    return read_text(decode(out.getvalue(), None), wanted, replace(options, sep="\t"))


def with_notes(frame: pd.DataFrame, notes: tuple[str, ...]) -> pd.DataFrame:
    if notes:
        frame.attrs[NOTES_ATTRIBUTE] = (*notes, *frame.attrs.get(NOTES_ATTRIBUTE, ()))
    return frame


def typed_frame(
    named: Mapping[str, Any], wanted: Selection, options: Options, is_named: bool = True
) -> pd.DataFrame:
    arrays = list(named.values())
    if not arrays or not (length := len(arrays[0])):
        raise ValueError("the file is empty: there is nothing to read")
    if needs_text(options, length, len(arrays)):
        rows = [*[list(named)] * is_named, *zip(*map(texts_of, arrays), strict=True)]
        return read_rows(rows, wanted, replace(options, header=is_named))
    body = TypedBody(arrays, range(1, length + 1))
    picks = np.unique([*range(min(length, 3)), *np.linspace(0, length - 1, _SAMPLE, dtype=int)])
    columns, read = [], partial(read_numbers, decimal=None, elsewhere=None, sep="\t")
    for i, (name, values) in enumerate(named.items()):
        sample = texts_of(values[picks])
        kind = _kind(values.dtype.kind, sample, options)
        columns.append(Column(name, kind, is_named, sample, body, i, options.na_values, read))
    return frame_of(columns, wanted, options)


def _kind(dtype: str, sample: list[str], options: Options) -> str:
    if dtype in "iufMm":
        return {"M": "date", "m": "clock"}.get(dtype, "number")
    kinds = {spelling.kind(cell, options.na_values) for cell in sample} - {"missing"}
    return kinds.pop() if len(kinds) == 1 else "text"
