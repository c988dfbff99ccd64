"""Reading a column of dates. The order of day and month is proved by the column, never guessed."""

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.data.periods import first_day, period_unit
from ordpat.files.cells import spelling
from ordpat.files.cells.columns import Column, lengths

_LONGEST = 100
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?")
_ZONE = re.compile(r":\d\d[\d.,]* ?(Z|UTC|GMT|[+-]\d\d:?(\d\d)?)$")
_TWELVE_HOURS = ("%Y-%m-%d %I:%M:%S %p", "%Y-%m-%d %I:%M %p")
_NOT_A_DATE = (
    "is not a date whose meaning is certain: correct it, give date_format (--date-format), or keep "
    "the order of the file with time=False (--no-time)"
)


class _Spellings:
    """Cells that differ only in their digits are spelled alike, and can be rearranged together."""

    def __init__(self, column: Column) -> None:
        self.texts = column.texts
        if (sizes := lengths(self.texts)).max() > _LONGEST:
            raise column.complain(int(sizes.argmax()), _NOT_A_DATE)
        self.letters = _letters(self.texts, max(sizes.max(), 1))
        masked = self.letters - (self.letters - ord("0")) * (self.letters - ord("0") < 10)
        masked = masked.view(f"V{masked[0].nbytes}").ravel()
        starts = np.flatnonzero(np.append(True, masked[1:] != masked[:-1]))
        kinds = pd.factorize(masked[starts].astype(object))[0]
        kinds = np.repeat(kinds, np.diff(starts, append=len(masked)))
        self.rows = np.split(kinds.argsort(kind="stable"), np.bincount(kinds).cumsum()[:-1])
        self.examples = self.texts[[rows[0] for rows in self.rows]].astype(str).tolist()

    def as_iso(self, order: str) -> Array:
        """With an empty text where that order of day, month and year cannot be."""
        out = np.empty(len(self.texts), object)
        for rows, example in zip(self.rows, self.examples, strict=True):
            if not _ISO.fullmatch(example) and (part := spelling.NUMERIC_DATE.fullmatch(example)):
                out[rows] = _rearranged(self.letters[rows], part, order)
            elif period_unit(example):
                out[rows] = [str(first_day(text) or "") for text in self.texts[rows].astype(str)]
            else:
                out[rows] = self.texts[rows].astype(str)
        return out


def _letters(texts: Array, length: int) -> Array:
    """A row of character codes for each text."""
    try:
        return texts.astype(f"S{length}").view(np.uint8).reshape(len(texts), -1)
    except UnicodeError:
        return texts.astype(f"U{length}").view(np.uint32).reshape(len(texts), -1)


def read_dates(column: Column, dayfirst: bool | None, date_format: str | None) -> pd.Index:
    if column.kind == "clock" and date_format is None:
        return _times_of_day(column)
    spellings = _Spellings(column)
    examples = spellings.examples
    has_zone = [bool(_ZONE.search(text)) for text in examples]
    is_zoned = any(has_zone)
    if is_zoned and not all(has_zone) and (date_format or all(map(_is_complete_date, examples))):
        raise ValueError("some time stamps have a time zone and some do not: write all alike")
    if date_format is not None:
        dates = _convert(column.cells, is_zoned, date_format)
        dates = _checked(column, dates, f"does not match {date_format!r}")
        return _in_one_century(column, dates) if "%y" in date_format else dates
    if all(re.fullmatch(r"\d{8}", text) for text in examples):
        return _checked(column, _convert(column.cells, False, "%Y%m%d"), _NOT_A_DATE)

    parts = [spelling.NUMERIC_DATE.fullmatch(text) for text in examples]
    for rows, text, part in zip(spellings.rows, examples, parts, strict=True):
        if part is None and not _is_complete_date(text):
            raise column.complain(int(rows[0]), _NOT_A_DATE)
    short_years = any(not re.search(r"\d{4}", spelling.CLOCK.split(x)[0]) for x in examples)
    orders = {None: ("dmy", "mdy"), True: ("dmy",), False: ("mdy",)}[dayfirst]
    if all(part is None or len(part[1]) == 4 for part in parts):
        orders = orders[:1]
    elif short_years and dayfirst is None:
        orders += ("ymd",)
    readings = [_convert(spellings.as_iso(order), is_zoned) for order in orders]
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
    return _in_one_century(column, valid[0]) if short_years else valid[0]


def _in_one_century(column: Column, dates: pd.Index) -> pd.Index:
    if (jumps := np.abs(dates[1:] - dates[:-1]) > pd.Timedelta(days=50 * 365)).any():
        problem = "has a two-digit year whose century is in doubt: save it with four-digit years"
        raise column.complain(int(jumps.argmax()) + 1, problem)
    return dates


def _is_complete_date(text: str) -> bool:
    """Without a year, as in "Jan 5", a parser would make one up."""
    numbers = re.findall(r"\d+", spelling.CLOCK.sub("", text))
    has_year = len(numbers) > 1 or any(len(number) >= 4 for number in numbers)
    return spelling.kind(text) == "date" and (has_year or bool(period_unit(text)))


def _rearranged(letters: Array, part: re.Match[str], order: str) -> Any:
    spans = dict(zip("ymd" if len(part[1]) == 4 else order, map(part.span, (1, 2, 3)), strict=True))
    year, month, day = (letters[:, slice(*spans[name])] for name in "ymd")
    if year.shape[1] not in (2, 4) or day.shape[1] > 2:
        return ""
    start = "2000-00-00" + (f" {part[4]}".replace(",", ".") if part[4] else "")
    out = np.full(len(letters), start).view(np.uint32).reshape(len(letters), -1)
    for digits, end in ((year, 4), (month, 7), (day, 10)):
        out[:, end - digits.shape[1] : end] = digits
    if part[4]:
        clock = letters[:, slice(*part.span(4))]
        out[:, 11:] = np.where(clock == ord(","), ord("."), clock)
    if year.shape[1] == 2:
        out[(out[:, 2:4] - ord("0")) @ [10, 1] >= 69, :2] = ord("1"), ord("9")
    out[(out[:, 5:7] - ord("0")) @ [10, 1] > 12] = 0  # or a lenient parser would swap in the day
    return out.view(f"U{len(start)}").ravel()


def _convert(texts: Array, is_zoned: bool, date_format: str | None = None) -> Any:
    def parse(style: str) -> Any:
        try:
            with warnings.catch_warnings():
                for category in (UserWarning, FutureWarning):  # as for a zone that would be lost
                    warnings.simplefilter("error", category)
                return pd.to_datetime(texts, "coerce", format=style, utc=is_zoned, cache=False)
        except Warning as problem:
            raise ValueError(f"cannot read the dates ({problem}): write them as ISO 8601") from None

    dates = parse(date_format or "ISO8601")
    if date_format is None and any(texts[dates.isna()]):
        for style in _TWELVE_HOURS:
            if pd.notna(pd.to_datetime(texts[0], format=style, errors="coerce")):
                dates = parse(style)
        if any(texts[dates.isna()]):
            return parse("mixed")  # month names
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
