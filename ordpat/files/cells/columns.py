"""A column of a table, whichever way its body is read."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array


def lengths(texts: Array) -> Array:
    return (
        np.strings.str_len(texts) if texts.dtype.kind == "S" else np.fromiter(map(len, texts), int)
    )


class Body:
    """The rows of a table, split into cells. Subclasses have quicker ways to whole columns."""

    has_points = True  # whether a number may hold a point that separates thousands

    def __init__(self, rows: Any, lines: Any) -> None:
        self._rows, self.lines = rows, lines  # the number in the file of each row's line

    def load(self, indices: Collection[int], decimal: str) -> None:
        """Read these columns in one pass. Others cost a pass each."""

    def cells(self, index: int) -> Array:
        return np.array([row[index] for row in self._rows], dtype=object)

    def labels(self, index: int) -> Any:
        return pd.Series([cell or None for cell in self.cells(index)]).array

    def letters(self, index: int) -> Array | None:
        """The cells as an array of ASCII bytes, if they are at hand in that form."""

    def parsed(self, index: int) -> Any:
        """The numbers or an index of the times, if they need no more reading. Else None."""


@dataclass(eq=False)
class Column:
    name: str
    kind: str  # as in spelling.kind; "missing" if it has no values at all
    is_named: bool  # by the file
    sample: Sequence[str]  # in order, from the first cell to the last
    body: Body
    index: int
    missing: Collection[str]
    read_numbers: Callable[["Column"], Any]

    @cached_property
    def cells(self) -> Array:
        return self.body.cells(self.index)

    @cached_property
    def numbers(self) -> Any:
        return self.read_numbers(self)

    @property
    def texts(self) -> Array:
        """The cells in the form that is at hand: ASCII bytes, or strings."""
        return self.cells if (letters := self.body.letters(self.index)) is None else letters

    @cached_property
    def is_missing(self) -> Array:
        if self.parsed is not None:
            return pd.isna(self.parsed)
        found = lengths(self.texts) <= max(map(len, self.missing))
        if found.any():
            found[found] = [cell.lower() in self.missing for cell in self.cells[found]]
        return found

    @property
    def parsed(self) -> Any:
        return self.body.parsed(self.index)

    @property
    def lines(self) -> Array:
        return self.body.lines

    def with_cells(self, cells: Array, lines: Array) -> "Column":
        return replace(self, sample=list(cells), body=Body(cells[:, None], lines), index=0)

    def complain(self, row: int, problem: str) -> ValueError:
        return ValueError(
            f"line {self.lines[row]}, column {self.name!r}: {self.cells[row][:60]!r} {problem}"
        )
