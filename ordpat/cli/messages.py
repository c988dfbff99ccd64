"""Messages for a shell: they name flags where the library's name arguments."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event
from tqdm import tqdm

from ordpat.report.formatting import label_text

_SAME_NAME = "step delay order max_gap time_unit ties missing method bandwidth measure symmetry"
_FLAGS = {"size": "--window"} | {x: f"--{x.replace('_', '-')}" for x in _SAME_NAME.split()}
_NAMES = "|".join(_FLAGS)
_PHRASES = {
    r"index the data by dates or by pandas\.to_timedelta\(.*?\)": (
        "name the time column with --time, and its unit with --time-unit"
    ),
    r"use dates as the index and give": "give",
    r"pass a Series or DataArray that has them": "name their column with --time",
    r"use a formula with groups such as": "use --formula with groups, such as",
    r"leave them out to keep the order of the rows": "keep the order of the rows with --no-time",
    r"(?:pass|make it the index, or use from_formula with) time='(.*?)'": r"use --time \1",
    r"set them to NaN \(in MNE, annotate them as BAD\)": "write NA in their place",
    r"^endog": "the series",
    r"^size and step": "--window and --step",
    r"list it in na_values \((--na-values [^)]+)\)": r"add \1",
    r"\b[a-z_]+(?:=(?:'[^']*'|\w+))? \((--[^)]*)\)": r"\1",
    r"if long steps are gaps, max_gap": "if long steps are gaps, --max-gap",
}


def for_shell(message: object) -> str:
    text = label_text(message)
    for phrase, replacement in _PHRASES.items():
        text = re.sub(phrase, replacement, text)
    text = re.sub(rf"(?<![(\w])({_NAMES})='([^']*)'", lambda m: f"{_FLAGS[m[1]]} {m[2]}", text)
    return re.sub(rf"^({_NAMES})(?:=|\s)", lambda m: f"{_FLAGS[m[1]]} ", text)


def report(kind: str, message: object, file: str | None = None) -> None:
    if isinstance(message, OSError) and message.filename:
        file, message = message.filename, message.strerror
    where = "" if file is None else f"{label_text(file)}: "
    write: Any = tqdm.write if sys.stderr.isatty() else print  # above a progress bar
    write(f"ordpat: {kind}: {where}{for_shell(message)}", file=sys.stderr)


class Note(UserWarning):
    """What a summary says in its notes, for which CSV and JSON have no place."""


@contextmanager
def reported_warnings(file: str | None = None) -> Iterator[None]:
    seen = set()

    def show(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
        if (gist := str(message).lower().rstrip(".")) not in seen:  # some notes are warnings too
            report("note" if category is Note else "warning", message, file)
        seen.add(gist)

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show
        yield


class _CompileNotice(event.Listener):  # type: ignore[misc]
    is_due = True

    def on_start(self, started: Any) -> None:
        if self.is_due and sys.stderr.isatty():
            report("note", "compiling for this machine. That takes some seconds, this once")
        self.is_due = False

    def on_end(self, ended: Any) -> None:
        pass


def compile_notice() -> Any:
    """A context in which a wait for the compiler is explained to whoever is watching."""
    return event.install_listener("numba:compile", _CompileNotice())
