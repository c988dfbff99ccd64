"""The package's messages, with R's names for things and R's way of counting."""

import re
from typing import Any


def _from_one(found: re.Match[str]) -> str:
    return re.sub(r"\d+", lambda number: str(int(number[0]) + 1), found[1])


_R_WORDS: dict[str, Any] = {
    r"(\d+(?: and \d+)?) \(counted from 0\)": _from_one,
    r"(?<=value at position )(\d+)": _from_one,
    r"\b(endog|res_a)\b": "x",
    r"\bres_b\b": "y",
    r"^size\b": "window",
    r"\bNaN\b": "NA",
    "True or False": "TRUE or FALSE",
    "OrdinalSymmetryTest": "ordinal_symmetry_test",
    "OrdinalMeasure": "ordinal_measure",
    r"\bconcat\(": "ordinal_concat(",
    r"\bsel\(\)": "subset()",
    "(make it the index, or )?use from_formula": "use a formula",
    r"pandas\.to_datetime(\(.*?\))?": "as.Date() or as.POSIXct()",
    r"pandas\.to_timedelta\(.*?\)": "as.difftime(), as in zoo(x, times)",
    r"\.astype\(int\)": "as.integer()",
}


def in_r(message: str) -> str:
    for pattern, words in _R_WORDS.items():
        message = re.sub(pattern, words, message)
    return message
