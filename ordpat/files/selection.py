"""Finding the columns that a user names."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import TypeAlias

from ordpat._errors import warn

Selection: TypeAlias = str | Sequence[str] | Callable[[str], bool] | None


def numbered_repeats(names: list[str]) -> list[str]:
    """x, x, x as x, x.1, x.2, so that each column can be chosen."""
    taken, unique = set(names), dict[str, None]()
    for name in names:
        numbered = (x for i in count(1) if (x := f"{name}.{i}") not in taken and x not in unique)
        unique[next(numbered) if name in unique else name] = None
    return list(unique)


def select(names: list[str], columns: Selection) -> list[str]:
    if columns is None or callable(columns):
        return [name for name in names if columns is None or columns(name)]
    wanted = [columns] if isinstance(columns, str) else columns
    return list(dict.fromkeys(find(names, name) for name in wanted))


def find(names: list[str], wanted: str, what: str = "column") -> str:
    """The name itself, else the only one that differs in case, else a position counted from 1."""
    if not isinstance(wanted, str):
        raise TypeError(f"{what}s are named by strings, not {wanted!r}: choose from {names}")
    if wanted in names:
        if f"{wanted}.1" in names:
            warn(
                f"several columns are named {wanted!r}. This is the first; '{wanted}.1' is the next"
            )
        return wanted
    alike = [name for name in names if name.casefold() == wanted.strip().casefold()]
    if len(alike) == 1:
        return alike[0]
    is_position = wanted.isdecimal() and 1 <= int(wanted) <= len(names)
    if is_position and not any(name.isdecimal() for name in names):
        return names[int(wanted) - 1]
    if len(holding := [x for x in names if f" {wanted.casefold()} " in f" {x.casefold()} "]) > 1:
        raise ValueError(f"the {what} {wanted!r} is ambiguous: choose from {holding}")
    raise ValueError(f"the file has no {what} {wanted!r}: choose from {names}")
