"""What a cell of text looks like, before its whole column decides how to read it."""

import re
import unicodedata
from collections.abc import Collection

from ordpat.data.periods import MONTH_NAMES, period_unit

MISSING = frozenset({"", ".", "-", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none"})
MISSING |= {"..", "...", "\u2026", ":", ": c", ": z"}  # of statistical agencies
_MONTH = rf"(?:{'|'.join(MONTH_NAMES)})[a-z]*"
NUMERIC_DATE = re.compile(r"(\d{1,4})[-/.] ?(\d{1,2})[-/.] ?(\d{1,4})(?:(?:T|,? +)(.+))?")
CLOCK = re.compile(r"\d+:\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?", re.IGNORECASE)
_DATE = re.compile(
    rf"{NUMERIC_DATE.pattern}|\d{{4}}[-/]\d\d|\d{{8}}T\d+Z?"
    rf"|([a-z]{{3,9}},? )?(\d+(st|nd|rd|th)?[-/. ]*{_MONTH}|{_MONTH})[-/., ]*\d+(st|nd|rd|th)?\b.*",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,]*(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_PLAIN = re.compile(r"-?\d+([.,]\d+)?", re.ASCII)
_DECORATION = re.compile(r"^([+-]?)[$€£¥] ?| ?[%$€£¥]$")
FLAG = re.compile(r"(?<=\d)( [bcefpruz]{1,3}|[*#])$")  # such as e for an estimate
_SPACED_THOUSANDS = re.compile(r"[+-]?\d{1,3}([ '\u2019]\d{3})+([.,]\d*)?")


def bare_number(cell: str) -> str:
    """Without currency, percent sign, flag, spaces between thousands, or unusual digits."""
    if _NUMBER.fullmatch(cell):
        return cell
    cell = unicodedata.normalize("NFKC", FLAG.sub("", cell)).replace("\u2212", "-")
    cell = _DECORATION.sub(r"\1", cell)
    return re.sub(r"[ '\u2019]", "", cell) if _SPACED_THOUSANDS.fullmatch(cell) else cell


def kind(cell: str, missing: Collection[str] = MISSING) -> str:
    """``"missing"``, ``"date"``, ``"clock"``, ``"number"`` or ``"text"``."""
    if cell.lower() in missing:
        return "missing"
    if _PLAIN.fullmatch(cell):
        return "number"
    if _DATE.fullmatch(cell) or period_unit(cell):
        return "date"
    if CLOCK.fullmatch(cell):
        return "clock"
    return "number" if _NUMBER.fullmatch(bare_number(cell)) else "text"
