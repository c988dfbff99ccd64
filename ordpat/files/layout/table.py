"""Finding the table among the rows: its header, its body and the kind of each column."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from ordpat.files.layout.dialect import Row, Rows, spread
from ordpat.files.layout.names import names_from_comments, names_from_rows
from ordpat.files.layout.shape import Shape

_LONGEST_FOOTER = 10
_TOTAL = re.compile(r"(grand )?totals?|sum|mean|average", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Table:
    shape: Shape
    sep: str
    is_padded: bool  # with spaces before some cells
    names: list[str]  # empty where a column has none
    above: list[Row]
    body: list[Row]
    footer: list[Row]

    @property
    def warnings(self) -> list[str]:
        found = []
        if self.shape.width == 1 and len(self.above) > 1 and " " not in self.above[-2].cells[0]:
            found.append(
                f"line {self.above[-1].line}, {self.above[-1].cells[0][:60]!r}, was taken as the "
                "column's name and the line above as a title. If it stands for a missing value, "
                "list it in na_values (--na-values)"
            )
        if remarks := [row for row in self.body if not self.shape.fits(row)]:
            found.append(
                f"words after the last column were left out of {len(remarks)} line(s), the first "
                f"being {remarks[0].cells[-1][:60]!r} in line {remarks[0].line}"
            )
        if self.footer:
            first, *rest = self.footer
            more = f", as are {len(rest)} more after it" * bool(rest)
            found.append(
                f"line {first.line}, {' '.join(first.cells)[:60]!r}, follows the data and is not "
                f"a number or a row of them: it is left out{more}"
            )
        return found


def find_table(parsed: Rows, header: bool | None, missing: Collection[str]) -> Table:
    rows = parsed.rows
    if not rows:
        raise ValueError("the file is empty: there is nothing to read")
    shape = Shape(rows, missing)
    start = _body_start(rows, shape, header)
    body = _without_footer(rows[start:], shape)
    if not body:
        raise ValueError("the file has no rows of data: check its separator and header")
    for row in body:
        if not (shape.fits(row) or shape.has_remark(row)):
            raise ValueError(
                f"line {row.line} has {len(row.cells)} field(s) where the table has {shape.width}, "
                f"starting {row.cells[0][:40]!r}: correct the line, or name the separator (--sep)"
                + ". If another table starts there, put a blank line above it"
                * (not shape.has_value(row))
            )
        if start and row.cells == rows[start - 1].cells:
            raise ValueError(
                f"line {row.line} repeats the header, as where files were joined: split the file "
                "there or, if the data go on without a break, remove the line"
            )
    names = names_from_rows(rows[:start], shape.width)
    if not any(names) and header is not False and shape.width > 1:
        names = names_from_comments(parsed, body[0], shape.width)
    is_padded = any(f"{parsed.sep} " in line or line[:1] == " " for line in spread(parsed.lines))
    return Table(shape, parsed.sep, is_padded, names, rows[:start], body, rows[start + len(body) :])


def _body_start(rows: list[Row], shape: Shape, header: bool | None) -> int:
    if header is False:
        return 0
    start = next((i for i, row in enumerate(rows) if shape.is_clean(row)), len(rows))
    if start == 0:
        filled = [cell for cell in rows[0].cells if cell]
        is_numbered = shape.width > 1 and filled == list(map(str, range(len(filled))))
        if header or (is_numbered and rows[0].cells[0] == ""):
            return 1
        if is_numbered and len(rows) > 1 and "." in "".join(rows[1].cells):
            raise ValueError(
                f"line {rows[0].line} could be column numbers or data: say header=True (--header) "
                "or header=False (--no-header)"
            )
    while start > bool(header) and shape.is_damaged_data(rows[start - 1]):
        start -= 1
    while start > 0 and not header and _has_measurements(rows, start - 1, shape):
        start -= 1
    return start


def _has_measurements(rows: list[Row], at: int, shape: Shape) -> bool:
    """Names may be whole numbers, but a row with a date, a fraction or a lone symbol is data.

    So is one whose first cell is also its neighbour's, as a word for a missing value would be.
    """
    row, near = rows[at], [x.cells[0] for x in rows[max(at - 1, 0) : at + 2]]
    is_repeated = bool(row.cells[0]) and 0 in shape.typed and near.count(row.cells[0]) > 1
    if shape.width == 1 and re.fullmatch(r"[@?!]+", row.cells[0]):
        return True
    found = [
        kind == shape.kinds[i] and (is_repeated or not row.cells[i].isdigit())
        for i, kind in zip(shape.typed, shape.typed_kinds(row), strict=True)
    ]
    return shape.fits(row) and any(found)


def _without_footer(body: list[Row], shape: Shape) -> list[Row]:
    def is_footer(row: Row) -> bool:
        if _TOTAL.fullmatch(row.cells[0]) and body[0].cells[0] != row.cells[0]:
            return True
        has_values = shape.fits(row) and {"number", "date"} & set(shape.typed_kinds(row))
        return not (shape.is_clean(row) or shape.is_damaged_data(row) or has_values)

    end, labels = len(body), [row.cells[0] for row in body]
    for i in range(max(end - _LONGEST_FOOTER, 1), end) if 0 not in shape.typed else ():
        if _TOTAL.fullmatch(labels[i]) and labels.count(labels[i]) == 1:
            end = min(end, i)  # a mean is followed by such rows as SD
    while end > max(len(body) - _LONGEST_FOOTER, 0) and is_footer(body[end - 1]):
        end -= 1
    return body[:end]
