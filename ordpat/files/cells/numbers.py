"""Reading columns of numbers, whose decimal mark the whole file decides."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat.files.cells import spelling
from ordpat.files.cells.columns import Column
from ordpat.files.layout.dialect import spread


def _spelling(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}(\{thousands}\d{{3}})+)"
    return re.compile(rf"[+-]?({whole}(\{decimal}\d*)?|\{decimal}\d+)([eE][+-]?\d+)?", re.ASCII)


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_THOUSANDS = {".": ",", ",": "."}


def decimal_evidence(columns: list[Column]) -> str | None:
    """The decimal mark, if some cells can be read with one mark only and none with the other."""
    marks = {x for c in columns if c.kind == "number" for x in _votes(spread(c.sample, 60))}
    return marks.pop() if len(marks) == 1 else None


def _votes(texts: Any) -> list[str]:
    votes = []
    for text in map(spelling.bare_number, texts):
        possible = [mark for mark, pattern in _SPELLINGS.items() if pattern.fullmatch(text)]
        if len(possible) == 1:
            votes += possible
    return votes


def read_numbers(column: Column, decimal: str | None, elsewhere: str | None, sep: str) -> Any:
    """``decimal`` is the user's word, and ``elsewhere`` the evidence of the file's columns."""
    if (parsed := column.parsed) is not None:
        is_settled = parsed.dtype.kind == "i" or decimal or elsewhere or not column.body.has_points
        if is_settled or "." in _votes(column.sample):
            return parsed
    codes, distinct = pd.factorize(column.cells)
    texts = [None if x.lower() in column.missing else spelling.bare_number(x) for x in distinct]
    present = [text for text in texts if text is not None]
    if decimal is None:
        votes = _votes(spread(present)) or _votes(present)
        decimal = max(".,", key=votes.count) if votes else elsewhere
        decimal = decimal or _usual_mark(column, present, sep)
    pattern, thousands = _SPELLINGS[decimal], _THOUSANDS[decimal]
    if flagged := next(filter(spelling.FLAG.search, distinct), None):
        warn(f"flags after the numbers of {column.name!r}, as in {flagged!r}, were passed over")
    plain = []
    for code, text in enumerate(texts):
        if text is not None and not pattern.fullmatch(text):
            row = int(np.argmax(codes == code))
            raise column.complain(row, f"is not a number: {_remedy(column, row)}")
        plain.append(text and text.replace(thousands, "").replace(decimal, "."))

    if all(text is None or text.lstrip("+-").isdigit() for text in plain):
        whole = [None if text is None else int(text) for text in plain]
        largest = max((abs(value) for value in whole if value is not None), default=0)
        if None not in whole and largest < 2**63:
            return np.array(whole, dtype=np.int64)[codes]
        if 2**53 < largest < 2**63:
            return pd.array(whole, dtype="Int64")[codes]
    return np.array([np.nan if text is None else float(text) for text in plain])[codes]


def _remedy(column: Column, row: int) -> str:
    if row or column.is_named:
        return "correct it, or list it in na_values (--na-values) as missing"
    line = column.lines[0]
    return (
        "correct it or, if the line holds no data, take it for names with header=True (--header) "
        f"or pass over it with skip_rows={line} (--skip-rows {line})"
    )


def codes_in(spellings: Collection[str]) -> list[float]:
    """The numbers among the spellings of a missing value: -1 also stands for -1.0."""
    plain = (text.replace(",", ".") for text in map(spelling.bare_number, spellings))
    return [float(text) for text in plain if _SPELLINGS["."].fullmatch(text)]


def _usual_mark(column: Column, texts: list[str], sep: str) -> str:
    """Every cell reads both ways, as 1,023 and 987 do. Settle only what is not really in doubt."""
    marked = [text for text in texts if re.fullmatch(r"[+-]?\d+[.,]\d{3}", text)]
    if not marked:
        return "."
    if "," in marked[0]:
        if sep == ",":
            return "."
    else:
        unmarked = [abs(int(text)) for text in texts if text.lstrip("+-").isdigit()]
        largest = max(abs(float(text.replace(",", "."))) for text in marked)
        if not unmarked or (sep != ";" and np.median(unmarked) <= largest + 1):
            return "."
    row = next(i for i, cell in enumerate(column.cells) if spelling.bare_number(cell) == marked[0])
    raise column.complain(
        row,
        "is ambiguous, as its separator could mark decimals or thousands: name the decimal mark "
        "with decimal='.' or decimal=',' (--decimal)",
    )
