"""Finding the table among the rows: its header, its body and the kind of each column."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ordpat._errors import warn
from ordpat._typing import Array
from ordpat.files import cells
from ordpat.files.dialect import Row, Rows, spread
from ordpat.files.selection import numbered_repeats

_LONGEST_FOOTER = 10
_UNIT = re.compile(r"|-|[(\[].*[)\]]|[mµun]?[sV]|sec|bpm|Hz|%|USD|EUR|[$€£]")
_TOTAL = re.compile(r"(grand )?totals?|sum|mean|average", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    kind: str  # as in cells.kind; "missing" if it has no values at all
    cells: Array
    lines: Array

    def complain(self, row: int, problem: str) -> ValueError:
        return ValueError(
            f"line {self.lines[row]}, column {self.name!r}: {self.cells[row][:60]!r} {problem}"
        )


class _Shape:
    """The width and column kinds that most rows share."""

    def __init__(self, rows: list[Row], missing: Collection[str]) -> None:
        self.missing = missing
        sample = [row for row in spread(rows) if self._has_value(row)]
        if not sample:
            raise ValueError(
                "the file holds no numbers: check that it is the right file, and its separator"
            )
        common = Counter(len(row.cells) for row in sample).most_common(1)[0][0]
        typical = [row.cells for row in rows if len(row.cells) == common]
        self.kinds = [self._kind(column) for column in zip(*typical, strict=True)]
        # Separators at the end of each line add no column.
        while len(self.kinds) > 1 and not any(row[len(self.kinds) - 1] for row in typical):
            self.kinds.pop()
        self.width = len(self.kinds)
        self.typed = [i for i, kind in enumerate(self.kinds) if kind not in ("text", "missing")]
        if not self.typed:
            raise ValueError("no column of the file is numeric: check its separator (--sep)")

    def _has_value(self, row: Row) -> bool:
        return any(cells.kind(cell, self.missing) not in ("text", "missing") for cell in row.cells)

    def _kind(self, column: tuple[str, ...]) -> str:
        present = [cell for cell in column[len(column) > 1 :] if cell.lower() not in self.missing]
        kinds = Counter(cells.kind(cell, self.missing) for cell in spread(present))
        return max(kinds, key=lambda kind: (kinds[kind], kind != "text"), default="missing")

    def fits(self, row: Row) -> bool:
        return len(row.cells) >= self.width and not any(row.cells[self.width :])

    def typed_kinds(self, row: Row) -> list[str]:
        padded = row.cells + [""] * self.width
        return [cells.kind(padded[i], self.missing) for i in self.typed]

    def is_clean(self, row: Row) -> bool:
        return self.fits(row) and "text" not in self.typed_kinds(row)

    def is_damaged_data(self, row: Row) -> bool:
        """A row of data with a fault, to be reported and not mistaken for a title or a footer."""
        first = (row.cells + [""] * self.width)[self.typed[0]]
        if self.width == 1:
            return bool(re.match(r"[+-]?\.?\d\S*$|[+-]?inf(inity)?$|#", first, re.IGNORECASE))
        return cells.kind(first, self.missing) == self.kinds[self.typed[0]]


def find_table(parsed: Rows, header: bool | None, missing: Collection[str]) -> list[Column]:
    rows = parsed.rows
    if not rows:
        raise ValueError("the file is empty: there is nothing to read")
    shape = _Shape(rows, missing)
    start = _body_start(rows, shape, header)
    body = _without_footer(rows[start:], shape)
    if not body:
        raise ValueError("the file has no rows of data: check its separator and header")
    for row in body:
        if not shape.fits(row):
            raise ValueError(
                f"line {row.line} has {len(row.cells)} field(s) where the table has {shape.width}, "
                f"starting {row.cells[0][:40]!r}: correct the line, or name the separator (--sep)"
            )
    above = rows[:start] or [row for row in parsed.comments if row.line < body[0].line][-1:]
    if shape.width == 1 and start > 1 and " " not in rows[start - 2].cells[0]:
        name = rows[start - 1]
        warn(
            f"line {name.line}, {name.cells[0][:60]!r}, was taken as the column's name and the "
            "line above as a title. If it stands for a missing value, list it in na_values"
        )
    is_remark = start == 0 and shape.width == 1
    names = _names([] if header is False or is_remark else above, shape.width)
    lines = np.array([row.line for row in body])
    columns = [
        Column(name, kind, np.array([row.cells[i] for row in body], dtype=object), lines)
        for i, (name, kind) in enumerate(zip(names, shape.kinds, strict=True))
    ]
    if names[0] == "" and len(columns) > 1 and _is_row_numbers(columns[0]):
        columns = columns[1:]
    return [
        c if c.name else Column(f"V{i}", c.kind, c.cells, lines) for i, c in enumerate(columns, 1)
    ]


def _body_start(rows: list[Row], shape: _Shape, header: bool | None) -> int:
    if header is False:
        return 0
    start = next((i for i, row in enumerate(rows) if shape.is_clean(row)), len(rows))
    if start == 0:
        is_numbered = [cell for cell in rows[0].cells if cell] == [
            str(i) for i in range(sum(map(bool, rows[0].cells)))
        ]
        if header or (is_numbered and shape.width > 1 and rows[0].cells[0] == ""):
            return 1
        if is_numbered and shape.width > 1 and len(rows) > 1 and "." in "".join(rows[1].cells):
            raise ValueError(
                f"line {rows[0].line} could be column numbers or data: say header=True (--header) "
                "or header=False (--no-header)"
            )
    while start > bool(header) and shape.is_damaged_data(rows[start - 1]):
        start -= 1
    if start > 0 and not header and _has_measurements(rows[start - 1], shape):
        start -= 1
    return start


def _has_measurements(row: Row, shape: _Shape) -> bool:
    """Names may be whole numbers, but a row with a date, a fraction or a lone symbol is data."""
    if shape.width == 1 and re.fullmatch(r"[@?!]+", row.cells[0]):
        return True
    found = [
        kind == shape.kinds[i] and not row.cells[i].isdigit()
        for i, kind in zip(shape.typed, shape.typed_kinds(row), strict=True)
    ]
    return shape.fits(row) and any(found)


def _without_footer(body: list[Row], shape: _Shape) -> list[Row]:
    def is_footer(row: Row) -> bool:
        if _TOTAL.fullmatch(row.cells[0]) and body[0].cells[0] != row.cells[0]:
            return True
        has_values = shape.fits(row) and {"number", "date"} & set(shape.typed_kinds(row))
        return not (shape.is_clean(row) or shape.is_damaged_data(row) or has_values)

    end = len(body)
    while end > max(len(body) - _LONGEST_FOOTER, 0) and is_footer(body[end - 1]):
        end -= 1
    if end < len(body):
        more = f", as are {len(body) - end - 1} more after it" if len(body) - end > 1 else ""
        warn(
            f"line {body[end].line}, {' '.join(body[end].cells)[:60]!r}, follows the data and is "
            f"not a number or a row of them: it is left out{more}"
        )
    return body[:end]


def _names(above: list[Row], width: int) -> list[str]:
    """The fullest of the last rows above the data: titles, groups and units name fewer columns."""
    candidates = []
    for row in reversed(above[-3:]):
        names = row.cells[:width]
        if len(names) == width - 1:  # R leaves the column of row names unnamed
            names = ["", *names]
        if len(names) == width and not any(row.cells[width:]):
            candidates.append(names)
    named = [names for names in candidates if not all(map(_UNIT.fullmatch, names))] or candidates
    names = max(named, key=lambda names: len(set(names) - {""}), default=[])
    if not names:
        return [f"V{i + 1}" for i in range(width)]
    return [name and unique for name, unique in zip(names, numbered_repeats(names), strict=True)]


def _is_row_numbers(column: Column) -> bool:
    first = column.cells[0]
    return first in ("0", "1") and all(c == str(i) for i, c in enumerate(column.cells, int(first)))
