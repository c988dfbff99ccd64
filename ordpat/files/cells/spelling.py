"""What a cell of text looks like, before its whole column decides how to read it."""

import re
import unicodedata
from collections.abc import Collection

MISSING = frozenset({"", ".", "-", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none"})
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
NUMERIC_DATE = re.compile(r"(\d{1,4})[-/.] ?(\d{1,2})[-/.] ?(\d{1,4})(?:(?:T|,? +)(.+))?")
CLOCK = re.compile(r"\d+:\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?", re.IGNORECASE)
_DATE = re.compile(
    rf"{NUMERIC_DATE.pattern}|\d{{4}}[-/]\d\d|\d{{4}}-?q[1-4]|\d{{8}}T\d+Z?"
    rf"|([a-z]{{3,9}},? )?(\d+(st|nd|rd|th)?[-/. ]*{_MONTH}|{_MONTH})[-/., ]*\d+(st|nd|rd|th)?\b.*",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,]*(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_PLAIN = re.compile(r"-?\d+([.,]\d+)?", re.ASCII)
_DECORATION = re.compile(r"^([+-]?)[$€£¥] ?| ?[%$€£¥]$")
_SPACED_THOUSANDS = re.compile(r"[+-]?\d{1,3}([ '\u2019]\d{3})+([.,]\d*)?")


def bare_number(cell: str) -> str:
    """Without currency or percent sign, spaces between thousands, or unusual forms of digits."""
    if _NUMBER.fullmatch(cell):
        return cell
    cell = _DECORATION.sub(r"\1", unicodedata.normalize("NFKC", cell).replace("\u2212", "-"))
    return re.sub(r"[ '\u2019]", "", cell) if _SPACED_THOUSANDS.fullmatch(cell) else cell


def kind(cell: str, missing: Collection[str] = MISSING) -> str:
    """``"missing"``, ``"date"``, ``"clock"``, ``"number"`` or ``"text"``."""
    if cell.lower() in missing:
        return "missing"
    if _PLAIN.fullmatch(cell):
        return "number"
    if _DATE.fullmatch(cell):
        return "date"
    if CLOCK.fullmatch(cell):
        return "clock"
    return "number" if _NUMBER.fullmatch(bare_number(cell)) else "text"
