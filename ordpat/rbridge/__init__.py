"""The Python half of the R package, which makes one kind of call: `run`."""

import warnings
from typing import Any

from ordpat.rbridge import actions, wire, wording

_OUR_ERRORS = ValueError, TypeError, ImportError, OSError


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
    return {"class": kind, "message": wording.in_r(message)}
