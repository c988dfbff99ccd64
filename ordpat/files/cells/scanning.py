"""Checking that each line of a body has the table's shape, without a loop over the lines.

pandas would pad a short row, and cut a long one, without a word.
"""

import re
from dataclasses import dataclass

import numpy as np

from ordpat._typing import Array
from ordpat.files.layout.dialect import COMMENT, WHITESPACE, split
from ordpat.files.layout.table import Table

_MAY_BE_COMMENT = re.compile(rb"\n[ \t]*[#%/`]")


class UnusualBodyError(Exception):
    """The body needs to be read line by line, to find a fault or because of its layout."""


@dataclass(frozen=True, eq=False)
class Scan:
    """What a block of lines holds."""

    nlines: int
    skipped: Array  # the lines that are no rows, counted from 0
    cuts: list[tuple[int, int]]  # the bytes of those among them that are not simply empty
    has_points: bool

    def rows_of(self, block: bytes) -> bytes:
        edges = [0, *(edge for cut in self.cuts for edge in cut), len(block)]
        return b"".join(
            block[start:stop] for start, stop in zip(edges[::2], edges[1::2], strict=True)
        )


def scan(block: bytes, encoding: str, table: Table) -> Scan:
    block = block if block.endswith(b"\n") else block + b"\n"
    letters, cuts = np.frombuffer(block, np.uint8), []
    ends = np.flatnonzero(letters == ord("\n"))
    starts = np.append(0, ends[:-1] + 1)
    is_empty = ends - starts == (letters[ends - 1] == ord("\r"))
    is_odd = _field_counts(block, ends, table.sep) != table.shape.fields
    if table.shape.fields > table.shape.width:  # nothing may follow the separators at the end
        last = ends - 1 - (letters[ends - 1] == ord("\r"))
        for back in range(table.shape.fields - table.shape.width):
            is_odd |= letters[np.maximum(last - back, 0)] != ord(table.sep)
    for i in np.flatnonzero((is_odd | _may_be_no_row(block, starts)) & ~is_empty).tolist():
        line = block[starts[i] : ends[i]].decode(encoding).rstrip("\r")
        rows = [] if COMMENT.match(line) else split([line], table.sep)
        if not rows:
            is_empty[i] = True
            cuts.append((int(starts[i]), int(ends[i]) + 1))
        elif not table.shape.fits(rows[0]) or any(
            rows[0].cells == x.cells for x in table.above[-1:]
        ):
            raise UnusualBodyError
    return Scan(len(ends), np.flatnonzero(is_empty), cuts, b"." in block)


def _field_counts(block: bytes, ends: Array, sep: str) -> Array:
    letters = np.frombuffer(block, np.uint8)
    is_quoted: Array | np.bool_ = np.False_
    if b'"' in block:
        is_quoted = np.logical_xor.accumulate(letters == ord('"'))
        if is_quoted[ends].any():
            raise UnusualBodyError
    if sep == WHITESPACE:
        is_gap = (letters <= ord(" ")) & ~is_quoted
        return _count_by_line(is_gap[1:] & ~is_gap[:-1], ends)  # where fields end
    is_mark = letters == ord(sep)
    return _count_by_line(is_mark & ~is_quoted if is_quoted.ndim else is_mark, ends) + 1


def _count_by_line(is_mark: Array, ends: Array) -> Array:
    return np.diff(np.flatnonzero(is_mark).searchsorted(ends), prepend=0)


def _may_be_no_row(block: bytes, starts: Array) -> Array:
    """Comments, and lines without a digit, which may be blank, or a header again."""
    letters = np.frombuffer(block, np.uint8)
    is_doubtful = letters[starts] - ord("0") > 9
    if not is_doubtful.any():
        return is_doubtful
    is_doubtful = ~np.logical_or.reduceat(letters - ord("0") <= 9, starts)
    if any(mark in block for mark in (b"#", b"%", b"//", b"`")):
        comments = [match.start() for match in _MAY_BE_COMMENT.finditer(b"\n" + block)]
        is_doubtful[starts.searchsorted(comments)] = True
    return is_doubtful
