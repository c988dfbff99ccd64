"""The names of the columns, from the lines above the data."""

import re
from itertools import takewhile

from ordpat.files.cells import spelling
from ordpat.files.layout.dialect import WHITESPACE, Row, Rows, split
from ordpat.files.selection import numbered_repeats

_UNIT = re.compile(r"|-|[(\[].*[)\]]|[mµun]?[sV]|sec|bpm|Hz|%|USD|EUR|[$€£]|\d+[sdn]")
_LOOSE_UNIT = re.compile(rf"{_UNIT.pattern}|\w+/\w+|deg\w?|[mk]?[mg]|hPa|ppm")
_PROSE = re.compile(r"\b(of|the|and|for|from|by|are|is|with|per)\b|[:=] |[.:]$")


def names_from_rows(above: list[Row], width: int) -> list[str]:
    """The fullest of the last rows: titles, groups and units name fewer columns.

    If its names repeat, another row may tell them apart, as a ticker does a price.
    """
    rows = [names for row in above[-3:] if (names := _fitted(row.cells, width))]
    named = [names for names in rows if not all(map(_UNIT.fullmatch, names))] or rows
    if not named:
        return [""] * width
    best = max(reversed(named), key=lambda names: len(set(names) - {""}))
    block = [*takewhile(bool, (_fitted(row.cells, width) or [] for row in above[::-1]))][::-1]
    if _words(fullest := max(block, key=_words, default=best)) > _words(best):
        return _unique(fullest)  # rows of details, such as the time of download, lie below it
    names = list(best)
    for other in (row for row in named if row is not best):
        filled = [next(filter(None, other[i::-1]), "") for i in range(width)]  # merged cells
        both = (filled, best) if rows.index(other) < rows.index(best) else (best, filled)
        joined = [" ".join(dict.fromkeys(filter(None, pair))) for pair in zip(*both, strict=True)]
        if _repeats(joined) < _repeats(names) and len(set(other[1:]) - {""}) > 1:
            names = [best[0] if best[0] not in best[1:] else joined[0], *joined[1:]]
    if len(rows) > 2 and rows[-1][0] and not any(rows[-1][1:]):
        names[0] = rows[-1][0]  # below several rows of names, pandas gives the index a row
    return _unique(names)


def _words(names: list[str]) -> int:
    return len({x for x in names[1:] if not _UNIT.fullmatch(x) and spelling.kind(x) != "date"})


def _fitted(names: list[str], width: int) -> list[str] | None:
    if len(names) == width - 1:  # R leaves the column of row names unnamed
        return ["", *names]
    return names[:width] if len(names) >= width and not any(names[width:]) else None


def _repeats(names: list[str]) -> int:
    return sum(map(bool, names)) - len(set(names) - {""})


def _unique(names: list[str]) -> list[str]:
    return [name and unique for name, unique in zip(names, numbered_repeats(names), strict=True)]


def names_from_comments(parsed: Rows, first: Row, width: int) -> list[str]:
    """From the last comment, or from the one above its units, if the words surely are names."""
    data = parsed.lines[first.line - parsed.first_line]
    above = [text for line, text in parsed.comments.items() if line < first.line]
    above = [text for text in above if re.search(r"[^\W_]", text)][-2:]
    found = [_as_names(text, parsed.sep, width, data) for text in above]
    if len(found) == 2 and found[0] and (last := split(above[1:], parsed.sep)):
        units = sum(bool(_LOOSE_UNIT.fullmatch(cell)) for cell in last[0].cells)
        if len(last[0].cells) == width and units >= min(2, width / 3):
            return _unique(found[0])
    return _unique(found[-1]) if found and found[-1] else [""] * width


def _as_names(comment: str, sep: str, width: int, data: str) -> list[str] | None:
    rows = split([comment], sep) if comment.count('"') % 2 == 0 else []
    if not rows or len(rows[0].cells) < width or not (names := _fitted(rows[0].cells, width)):
        return None
    if any(re.search(r"[:=] ", name) for name in names) or spelling.kind(names[0]) == "date":
        return None
    if sep != WHITESPACE:
        is_prose = any(len(name.split()) > 2 and _PROSE.search(name) for name in names)
        return None if is_prose and ", " in comment else names
    # Between spaces, any remark of the right length would fit.
    is_sentence = width > 2 and re.fullmatch(r"[A-Z][a-z-]+( [a-z-]{3,})+", comment.strip())
    if _PROSE.search(comment.strip()) or is_sentence or _repeats(names):
        return None
    gaps = {len(gap) > 1 for gap in re.findall(r"\s+", comment.strip().expandtabs())}
    return names if len(gaps) < 2 or _lines_up(comment, data) else None


def _lines_up(heading: str, data: str) -> bool:
    """Whether each word stands over its own column, or nearer to it than to any other."""
    words, values = (
        [sum(word.span()) / 2 for word in re.finditer(r"\S+", line.expandtabs())]
        for line in (heading, data)
    )
    nearest = [min(range(len(values)), key=lambda i: abs(values[i] - word)) for word in words]
    return nearest == list(range(len(values)))
