"""The Python half of the R package, which makes one kind of call: `run`."""

import re
import warnings
from typing import Any

from ordpat.rbridge import actions, wire

_OUR_ERRORS = ValueError, TypeError, ImportError, OSError
_R_WORDS: dict[str, Any] = {
    r"\b(endog|res_a)\b": "x",
    r"\bres_b\b": "y",
    "(make it the index, or )?use from_formula": "use a formula",
    r"\bNaN\b": "NA",
    "OrdinalSymmetryTest": "ordinal_symmetry_test",
    "OrdinalMeasure": "ordinal_measure",
    r"\bconcat\(": "ordinal_concat(",
    "True or False": "TRUE or FALSE",
    r"(?<=value at position )\d+": lambda number: str(int(number[0]) + 1),
}


def run(action: str, arguments: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    """The outcome of an action, with its warnings or error as data, for R to signal as its own."""
    with warnings.catch_warnings(record=True, action="ignore") as caught:
        for category in (UserWarning, RuntimeWarning):
            warnings.simplefilter("always", category)
        try:
            given = wire.items(wire.read(arguments))
            plain = {name: wire.plain(x) for name, x in wire.items(wire.read(options)).items()}
            value = wire.write(getattr(actions, action)(plain, **given))
        except Exception as error:
            return {"error": _condition(error)}
    distinct = {str(warning.message): warning.message for warning in caught}
    return {"value": value, "warnings": [_condition(warning) for warning in distinct.values()]}


def _condition(cause: Any) -> dict[str, str]:
    kind = type(cause).__name__
    message = str(cause) if isinstance(cause, (Warning, *_OUR_ERRORS)) else f"{kind}: {cause}"
    for pattern, word in _R_WORDS.items():
        message = re.sub(pattern, word, message)
    return {"class": kind, "message": message}
