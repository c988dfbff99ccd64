"""Parameters and citations that several docstrings share, written once."""

import re
import textwrap
from typing import TypeVar

from ordpat._docs.bibliography import citations
from ordpat._docs.parameters import PARAMETERS

Documented = TypeVar("Documented")
_MARKS = re.compile(r"^( *)(\$\w+(?:, \$\w+)*)$", re.MULTILINE)
_WIDTH = 92


def documented(target: Documented) -> Documented:
    """Fill in the docstring of a function, or those of a class and of its own members.

    A line such as ``$order, $delay`` becomes those entries of `PARAMETERS`, and one such as
    ``$Andrews1991, $Holm1979`` those of references.bib.
    """
    members = vars(target).values() if isinstance(target, type) else ()
    for member in (target, *members):
        owner = getattr(member, "__func__", member)  # of a class method
        if _MARKS.search(owner.__doc__ or ""):
            owner.__doc__ = _MARKS.sub(_expand, owner.__doc__ or "")
    return target


def _expand(line: re.Match[str]) -> str:
    indent, marks = line.groups()
    return textwrap.indent("\n".join(_entry(mark[1:]) for mark in marks.split(", ")), indent)


def _entry(name: str) -> str:
    if name in PARAMETERS:
        return PARAMETERS[name]
    return textwrap.fill(
        citations()[name],
        _WIDTH,
        initial_indent="* ",
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
