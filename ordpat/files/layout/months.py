"""Tables of years by months, as one monthly series."""

import re
from itertools import pairwise

from ordpat.files.layout.dialect import Row, Rows

MOST_YEARS = 2000  # a longer table is stacked only on request
_YEAR = re.compile(r"(1\d|2[01])\d\d(\.0)?")
_JANUARY, _DECEMBER = (re.compile(x, re.I) for x in ("(j[aä]n|ene|gen).*|m?0?1", "d[eéi].*|m?12"))


def stacked(parsed: Rows, is_asked: bool) -> tuple[Rows, tuple[str, ...]]:
    """With notes. Unless it ``is_asked`` for, any other table comes back as it is."""
    full = [row for row in parsed.rows if len(row.cells) > 12]
    year = next((i for i in range(3) if 2 * len(_led_by_years(full, i)) > len(full)), 0)
    full = _led_by_years(full, year)
    above = [re.split(r"[\s,;|]+", x.strip()) for x in parsed.comments.values()]
    above += [row.cells for row in parsed.rows if full and row.line < full[0].line]
    heads = [names for names in above if len(names) >= 12]
    found = [max(i, year + 1) for names in heads for i in _januaries(names)]
    is_rotated = not found and any(x[:3].lower() == "jan" for names in heads for x in names)
    steps = {abs(float(a.cells[year]) - float(b.cells[year])) for a, b in pairwise(full)}
    is_bare = not heads and steps == {1} and len(full[0].cells) - year in (13, 14)
    if not (full and (found or is_bare or (is_asked and not is_rotated))):
        if is_asked:
            raise ValueError("stack (--stack) needs rows of a year and January to December")
        return parsed, ()
    first = found[-1] if found else year + 1
    rows, last = [Row(0, ["date", "value"])], full[-1].line
    below = [row for row in parsed.rows if row.line > last]
    if below and below[0].cells[year : year + 1] == [str(int(full[-1].cells[year][:4]) + 1)]:
        last = below.pop(0).line  # the current year
    for row in parsed.rows:
        if not full[0].line <= row.line <= last or row.cells in heads:
            continue
        if not _led_by_years([row], year) or (len(row.cells) < first + 12 and row.line < last):
            raise ValueError(f"line {row.line} is not a year and its 12 months: correct the line")
        months = enumerate(row.cells[first : first + 12], 1)
        rows += [Row(row.line, [f"{row.cells[year][:4]}-{i:02}-01", cell]) for i, cell in months]
    notes = ["The table of years by months was read as one monthly series, as with --stack."]
    if extra := len(full[0].cells) - 13:
        notes.append(f"January is its column {first + 1}, and {extra} other(s) were left out.")
    early = [row for row in _led_by_years(parsed.rows, year) if row.line < full[0].line]
    if lost := [row.line for row in early + below]:
        notes.append(f"Lines {str(lost[:10])[1:-1]} hold no whole year, and were left out.")
    return Rows(rows, {}, parsed.sep, [], 1), tuple(notes)


def _led_by_years(rows: list[Row], column: int) -> list[Row]:
    return [row for row in rows if _YEAR.fullmatch("".join(row.cells[column : column + 1]))]


def _januaries(names: list[str]) -> list[int]:
    """Columns numbered past 12 are weeks or hours."""
    starts = [i for i, name in enumerate(names[:-11]) if _JANUARY.fullmatch(name)]
    return [i for i in starts if _DECEMBER.fullmatch(names[i + 11]) and "13" not in names][:1]
