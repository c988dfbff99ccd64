"""Choosing one table in a file of several, which blank lines and headings or [sections] part."""

import re
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from ordpat._errors import warn
from ordpat.files.bytes.decoding import Text
from ordpat.files.cells import spelling
from ordpat.files.layout.dialect import COMMENT

_BREAK = re.compile(rb"\n(?:(?:[ \t\r,;]*\n)+|(?=\[))")
_MAY_BREAK = np.isin(np.arange(256), list(b" \t\r\n,;["))  # by the first byte of a line
_MARKER = re.compile(r"\[[^\]]+\][\s,;]*")
_MOST_BREAKS = 1000  # more are the file's way to space its lines
_FEWEST_ROWS, _USEFUL_ROWS = 3, 20
_CONTEXT = 1 << 14


class _Section(NamedTuple):
    text: Text
    heading: str
    size: int  # in lines


def one_table(text: Text, is_aimed: bool) -> Text:
    """The first table of some size or, of [sections], the longest. With ``is_aimed`` the first."""
    starts = _section_starts(text)
    if not starts:
        return text
    sections, rest = [], text
    for start, stop in pairwise([text.start, *starts, text.stop]):
        rest = rest.between(start, text.stop)
        heading = next(iter(_lines_after(rest, start)), "").strip()
        sections.append(_Section(rest.between(start, stop), heading, text.count_lines(start, stop)))
    is_marked = sum(bool(_MARKER.fullmatch(section.heading)) for section in sections) > 1
    tables = [section for section in sections if _ends_in_data(section.text)]
    if len(tables) < (1 if is_marked else 2):
        return text
    chosen = max(tables, key=lambda table: table.size)
    if is_aimed or not is_marked:
        enough = 0 if is_aimed else min(max(_USEFUL_ROWS, chosen.size / 20), chosen.size)
        chosen = next(table for table in tables if table.size >= enough)
    skips = [(x.heading[:40], x.text.first_line - 1) for x in tables if x is not chosen]
    if others := [f"{heading!r} with skip_rows={n} (--skip-rows {n})" for heading, n in skips]:
        warn(
            f"the file holds {len(tables)} tables, and only {chosen.heading[:40]!r}, from line "
            f"{chosen.text.first_line}, was read. For another, skip the lines above it: "
            + ", ".join(others[:5])
            + ", ..." * (len(others) > 5)
        )
    return chosen.text.skip(1) if _MARKER.fullmatch(chosen.heading) else chosen.text


def _ends_in_data(text: Text) -> bool:
    return sum(map(_is_data, _lines_before(text, text.stop)[-15:])) >= _FEWEST_ROWS


def _breaks(position: int, block: bytes) -> set[int]:
    letters = np.frombuffer(block, np.uint8)
    starts = np.append(0, np.flatnonzero(letters[:-1] == ord("\n")) + 1)
    if not _MAY_BREAK[letters[starts]].any():
        return set()
    matches = islice(_BREAK.finditer(b"\n" + block), _MOST_BREAKS + 1)
    return {position + match.end() - 1 for match in matches}


def _section_starts(text: Text) -> list[int]:
    breaks = set().union(*text.map(_breaks, max((text.stop - text.start) // 16, 1 << 17)))
    if len(breaks) > _MOST_BREAKS:
        return []
    starts = []
    for position in sorted(breaks - {text.start, text.stop}):
        following = _lines_after(text, position)
        line = next((line for line in following if not COMMENT.match(line)), "")
        if _MARKER.fullmatch(line):
            starts.append(position)
        elif line and not _is_data(line):
            around = text.lines(max(position - _CONTEXT, text.start), position)
            is_double_spaced = [bool(x.strip()) for x in around[1:][-3:]] == [False, True, False]
            before = _lines_before(text, position)
            if before and _is_data(before[-1]) and not is_double_spaced:
                starts.append(position)
    return starts


def _lines_before(text: Text, position: int) -> list[str]:
    lines = text.lines(max(position - _CONTEXT, text.start), position)
    return [line for line in lines[-40:] if line.strip(" \t,;") and not COMMENT.match(line)]


def _lines_after(text: Text, position: int) -> list[str]:
    lines = text.lines(position, min(position + _CONTEXT, text.stop))
    return [line for line in lines[:40] if line.strip(" \t,;")]


def _is_data(line: str) -> bool:
    """Whatever the separator: it starts with a value, or is mostly values."""
    words = re.split(r'[\s,;|"]+', line[:400].strip(' \t,;"'))
    is_value = [spelling.kind(word) != "text" for word in words]
    return is_value[0] or sum(is_value) >= max(2, len(words) / 2)
