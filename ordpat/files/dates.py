"""Reading a column of dates. The order of day and month is proved by the column, never guessed."""

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from ordpat.files import cells
from ordpat.files.table import Column

_NOT_A_DATE = (
    "is not a date like the others: correct it, give date_format (--date-format), or keep the "
    "order of the file with time=False (--no-time)"
)


def read_dates(column: Column, dayfirst: bool | None, date_format: str | None) -> pd.Index:
    texts = list(column.cells)
    if date_format is not None:
        return _checked(column, _convert(texts, date_format), f"does not match {date_format!r}")
    if column.kind == "clock":
        return _times_of_day(column)
    if all(re.fullmatch(r"\d{8}", text) for text in texts):
        return _checked(column, _convert(texts, "%Y%m%d"), _NOT_A_DATE)

    parts = [cells.NUMERIC_DATE.fullmatch(text) for text in texts]
    for row, (text, part) in enumerate(zip(texts, parts, strict=True)):
        if part is None and not _is_complete_date(text):
            raise column.complain(row, _NOT_A_DATE)
    short_years = any(not re.search(r"\d{4}", text.split(":")[0]) for text in texts)
    orders = {None: ("dmy", "mdy"), True: ("dmy",), False: ("mdy",)}[dayfirst]
    if all(part is None or len(part[1]) == 4 for part in parts):
        orders = orders[:1]
    elif short_years and dayfirst is None:
        orders += ("ymd",)
    readings = [
        _convert(list(map(_as_iso, texts, parts, [order] * len(texts)))) for order in orders
    ]
    valid = [dates for dates in readings if not dates.hasnans]
    if not valid:
        _checked(column, min(readings, key=lambda dates: dates.isna().sum()), _NOT_A_DATE)
    for other in valid[1:]:
        if (differs := other != valid[0]).any():
            raise column.complain(
                int(differs.argmax()),
                "is ambiguous, as no date in the column shows whether the day or the month comes "
                "first: say dayfirst=True (--dayfirst) or dayfirst=False (--monthfirst), or give "
                "date_format (--date-format)",
            )
    jumps = np.abs(valid[0][1:] - valid[0][:-1]) > pd.Timedelta(days=50 * 365)
    if short_years and jumps.any():
        raise column.complain(
            int(jumps.argmax()) + 1,
            "has a two-digit year whose century is in doubt: save the file with four-digit years",
        )
    return valid[0]


def _is_complete_date(text: str) -> bool:
    """Without a year, as in "Jan 5", a parser would make one up."""
    numbers = re.findall(r"\d+", cells.CLOCK.sub("", text))
    has_year = len(numbers) > 1 or any(len(number) >= 4 for number in numbers)
    return cells.kind(text) == "date" and has_year


def _as_iso(text: str, part: re.Match[str] | None, order: str) -> str:
    if quarter := re.fullmatch(r"(\d{4})-?[qQ]([1-4])", text):
        return f"{quarter[1]}-{3 * int(quarter[2]) - 2:02}-01"
    if part is None:
        return text
    fields = dict(zip("ymd" if len(part[1]) == 4 else order, part.groups()[:3], strict=True))
    year, month, day = (int(fields[name]) for name in "ymd")
    if len(fields["y"]) == 2:
        year += 1900 if year >= 69 else 2000
    elif len(fields["y"]) != 4:
        return ""
    if month > 12:  # or a lenient parser would swap it with the day
        return ""
    return f"{year:04}-{month:02}-{day:02} {(part[4] or '').replace(',', '.')}".rstrip()


def _convert(texts: list[str], date_format: str | None = None) -> Any:
    has_zone = [bool(re.search(r":\d\d[\d.]* ?(Z|UTC|GMT|[+-]\d\d:?(\d\d)?)$", t)) for t in texts]
    if any(has_zone) and not all(z or not t for z, t in zip(has_zone, texts, strict=True)):
        raise ValueError("some time stamps have a time zone and some do not: write all alike")

    def parse(style: str) -> Any:
        with warnings.catch_warnings():
            for category in (UserWarning, FutureWarning):  # such as for a zone that would be lost
                warnings.simplefilter("error", category)
            try:
                return pd.to_datetime(texts, format=style, errors="coerce", utc=any(has_zone))
            except Warning as problem:
                raise ValueError(
                    f"cannot read the dates ({problem}): write them as ISO 8601"
                ) from None

    dates = parse(date_format or "ISO8601")
    if date_format is None and any(texts[i] for i in np.flatnonzero(dates.isna())):
        return parse("mixed")  # month names, AM and PM
    return dates


def _times_of_day(column: Column) -> pd.Index:
    complete = [
        text.replace(",", ".") if text.count(":") == 2 and text[-1].isdigit() else ""
        for text in column.cells
    ]
    problem = (
        "is not hours:minutes:seconds; give date_format (--date-format) or time=False (--no-time)"
    )
    times = _checked(column, pd.to_timedelta(complete, errors="coerce"), problem)
    wraps = np.abs(times[1:] - times[:-1]) > pd.Timedelta(hours=12)
    if wraps.any():
        raise column.complain(
            int(wraps.argmax()) + 1,
            "seems to pass midnight, and there is no date: add one, or keep the file's order with "
            "time=False (--no-time)",
        )
    return times


def _checked(column: Column, dates: pd.Index, problem: str) -> pd.Index:
    if dates.hasnans:
        raise column.complain(int(dates.isna().argmax()), problem)
    return dates
