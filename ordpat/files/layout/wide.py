"""Tables in which time runs across the columns."""

import re
from collections.abc import Collection
from itertools import zip_longest

import numpy as np

from ordpat._errors import warn
from ordpat.files.cells import spelling
from ordpat.files.layout.dialect import Row, Rows
from ordpat.files.layout.table import Table, find_table

_YEAR = re.compile(r"(?:[A-Z]{1,2} ?)?((?:1[5-9]|2[01])\d\d)(?: \[YR\d+\])?")
_FEWEST = 4
_ADVICE = (
    "time runs across the columns: read each row as a series with transpose=True (--transpose)"
)


def _times(row: list[str]) -> dict[int, str]:
    """The cells that are dates or evenly spaced years, by position, if the row is mostly such."""
    times = {i: year[1] for i, cell in enumerate(row) if (year := _YEAR.fullmatch(cell))}
    steps = set(np.diff([int(year) for year in times.values()]).tolist())
    if len(steps) != 1 or abs(steps.pop()) not in (1, 2, 5, 10):
        times = {i: cell for i, cell in enumerate(row) if spelling.kind(cell) == "date"}
    is_time = len(set(times.values())) >= max(_FEWEST, sum(map(bool, row)) / 2)
    return times if is_time else {}


def _time_row(table: Table) -> Row | None:
    """Dates among the data are columns of dates, unless the rows below hold none."""
    first = table.body[:1] if len(table.body) > 1 and not _times(table.body[1].cells) else []
    return next((row for row in [*table.above[-1:], *first] if _times(row.cells)), None)


def check_not_wide(table: Table) -> None:
    if (row := _time_row(table)) is None:
        return
    if row is table.body[0]:
        raise ValueError(f"line {row.line} holds years or dates, so {_ADVICE}")
    warn(f"the names of the columns are years or dates. If {_ADVICE}")


def transposed(parsed: Rows, header: bool | None, missing: Collection[str]) -> Rows:
    """Each series is named by the first of its cells of text that tells it from the others."""
    table = find_table(parsed, header, missing)
    axis = _time_row(table)
    series = [row.cells for row in table.body if row is not axis]
    times = {} if axis is None else _times(axis.cells)
    numeric = [i for i, kind in enumerate(table.shape.kinds) if kind != "text"]
    places = list(times) or range(numeric[0], numeric[-1] + 1)
    if lost := [i + 1 for i in range(places[0], table.shape.width) if i not in places]:
        warn(f"the columns at positions {lost} are no points in time, and were left out")
    labels = [[row[i] for row in series] for i in range(places[0])]
    names = next((own for own in labels if len(set(own) - {""}) == len(series)), None)
    names = names or [" ".join(filter(None, own)) for own in zip(*labels, strict=True)]
    names = [name or f"V{i + 1}" for i, name in zip_longest(range(len(series)), names)]
    rows = [
        Row(1, names),
        *(Row(i + 1, ["".join(row[i : i + 1]) for row in series]) for i in places),
    ]
    if times:
        clock = "date" if spelling.kind(times[places[0]]) == "date" else "year"
        for row, stamp in zip(rows, [clock, *times.values()], strict=True):
            row.cells.insert(0, stamp)
    for message in table.warnings:
        warn(message)
    return Rows(rows, {}, parsed.sep, [], 1)
