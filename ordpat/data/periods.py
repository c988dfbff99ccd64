"""Months, quarters, weeks and half years, as statistical agencies write them."""

import datetime
import re

MONTH_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_YEAR, _RECENT, _GAP = r"(?P<year>\d{4})", r"(?P<year>(19|20)\d\d)", "[-/:._ ]?"
_PART = r"(?P<unit>[mqwhs])(?P<number>\d\d?)"
_SPELLINGS = [
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        rf"{_YEAR}{_GAP}{_PART}",  # 2020M12, 2020-Q4, 2020-W53
        rf"{_PART}[-/:._ ]{_RECENT}",  # Q4 2020
        rf"(?P<number>[1-4])(?P<unit>[qh]){_GAP}{_RECENT}",  # 4Q2020
        rf"(?P<number>0?[1-9]|1[0-2])[-/]{_RECENT}",  # 12/2020
        rf"{_RECENT}:(?P<number>0[1-9]|1[0-2])",  # 2020:12
        rf"{_RECENT}{_GAP}(?P<month>{'|'.join(MONTH_NAMES)})[a-z]*",  # 2020 DEC
    )
]
_MONTHS_IN = {"M": 1, "Q": 3, "H": 6, "S": 6}


def _parts(text: str) -> dict[str, str] | None:
    return next((m.groupdict() for s in _SPELLINGS if (m := s.fullmatch(text))), None)


def period_unit(text: str) -> str | None:
    """ "M", "Q", "W", or "H" or "S" for half a year. None if the text names no period."""
    return None if (parts := _parts(text)) is None else parts.get("unit", "M").upper()


def first_day(text: str) -> datetime.date | None:
    """None for what is no period, or one that its year lacks. Weeks are those of ISO 8601."""
    if (parts := _parts(text)) is None:
        return None
    year, unit = int(parts["year"]), parts.get("unit", "M").upper()
    number = int(parts.get("number") or MONTH_NAMES.index(parts["month"].lower()) + 1)
    try:
        if unit == "W":
            return datetime.date.fromisocalendar(year, number, 1)
        return datetime.date(year, 1 + _MONTHS_IN[unit] * (number - 1), 1)
    except ValueError:
        return None
