"""A column of a table, whichever way its body is read."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ordpat._typing import Array


class Body(Protocol):
    @property
    def lines(self) -> Array:
        """The number in the file of each row's line."""

    @property
    def has_points(self) -> bool: ...

    def load(self, indices: Collection[int], decimal: str) -> None:
        """Read these columns in one pass. Others cost a pass each."""

    def cells(self, index: int) -> Array: ...

    def letters(self, index: int) -> Array | None:
        """The cells as an array of ASCII bytes, if they are at hand in that form."""

    def parsed(self, index: int) -> Array | None:
        """The numbers, if a compiled parser has found nothing but plain ones."""


@dataclass(frozen=True, eq=False)
class SplitBody:
    """Cells that are at hand already."""

    rows: Sequence[Sequence[str]]
    lines: Array
    has_points = True

    def load(self, indices: Collection[int], decimal: str) -> None:
        pass

    def cells(self, index: int) -> Array:
        return np.array([row[index] for row in self.rows], dtype=object)

    def letters(self, index: int) -> None:
        return None

    def parsed(self, index: int) -> None:
        return None


@dataclass(eq=False)
class Column:
    name: str
    kind: str  # as in spelling.kind; "missing" if it has no values at all
    is_named: bool  # by the file
    sample: Sequence[str]  # in order, from the first cell to the last
    body: Body
    index: int
    _cells: Array | None = None

    @property
    def cells(self) -> Array:
        if self._cells is None:
            self._cells = self.body.cells(self.index)
        return self._cells

    @property
    def letters(self) -> Array | None:
        return self.body.letters(self.index)

    @property
    def lengths(self) -> Array:
        if self.letters is not None:
            return np.strings.str_len(self.letters)
        return np.fromiter(map(len, self.cells), np.int64)

    @property
    def parsed(self) -> Array | None:
        return self.body.parsed(self.index)

    @property
    def lines(self) -> Array:
        return self.body.lines

    def with_cells(self, cells: Array, lines: Array) -> "Column":
        return replace(self, sample=list(cells), body=SplitBody((), lines), _cells=cells)

    def complain(self, row: int, problem: str) -> ValueError:
        return ValueError(
            f"line {self.lines[row]}, column {self.name!r}: {self.cells[row][:60]!r} {problem}"
        )
