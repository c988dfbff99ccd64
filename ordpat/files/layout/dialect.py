"""Lines of text to rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from ordpat.files.cells import spelling

WHITESPACE = " "
_ONE_COLUMN = "\x1f"  # a separator that no line holds
COMMENT = re.compile(r"\s*(#(?!N/A|NAME|NULL|NUM|REF|DIV|VALUE|#{3,}\s*$)|%|//|```)")
_NUMBER_WITH_COMMA = re.compile(r"\s*[+-]?(\d{1,3}(\.\d{3})+|\d+),\d+([eE][+-]?\d+)?\s*")
_GROUPED_NUMBER = re.compile(r"\s*[+-]?[1-9]\d{0,2}(,\d{3})+\.\d+\s*")
Item = TypeVar("Item")


class Row(NamedTuple):
    line: int
    cells: list[str]


class Rows(NamedTuple):
    rows: list[Row]  # neither blank nor comments
    comments: dict[int, str]  # by line, with spaces in the place of the mark
    sep: str
    lines: list[str]  # as given, comments blanked
    first_line: int


def spread(items: Sequence[Item], count: int = 400) -> Sequence[Item]:
    """A sample from all parts of a sequence."""
    return items[:: len(items) // count | 1]


def split_rows(lines: list[str], first_line: int, sep: str | None, decimal: str | None) -> Rows:
    lines = list(lines)
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0], re.IGNORECASE):
        sep, lines[0] = sep or declared[1], ""
    comments = {}
    for i, line in enumerate(lines):
        if mark := COMMENT.match(line):
            comments[first_line + i], lines[i] = " " * mark.end() + line[mark.end() :], ""
    sep = sep or _find_separator([line for line in lines if line.strip()], decimal)
    return Rows(split(lines, sep, first_line), comments, sep, lines, first_line)


def split(lines: Sequence[str], sep: str, first_line: int = 1) -> list[Row]:
    if sep == WHITESPACE:
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader(lines, delimiter=sep, skipinitialspace=True)
    rows, line = [], 1
    try:
        for row in reader:
            row = [cell.strip() for cell in row]
            if reader.line_num > line and (reader.line_num == len(lines) or len(row) == 1):
                raise csv.Error("a quotation mark is never closed")
            if any(row) or lines[line - 1].strip() == '""':  # pandas writes a lone NaN as ""
                rows.append(Row(first_line + line - 1, row))
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"line {first_line + line - 1}: {error}; correct the line") from None
    return rows


def _find_separator(lines: list[str], decimal: str | None) -> str:
    """The first separator that splits most lines alike.

    csv.Sniffer is of no use here: it takes decimal commas, and even digits, for separators.
    """
    sample = spread(lines)

    def width(sep: str) -> int:
        counts = Counter(len(next(csv.reader([line[:100_000]], delimiter=sep))) for line in sample)
        common, count = counts.most_common(1)[0] if counts else (1, 0)
        return common if 2 * count > len(sample) else 1

    for sep in "\t;|":
        if width(sep) > 1:
            return sep
    spaced = [line.split() for line in sample]
    values = [row for row in spaced if len(row) > 1 and all(map(_is_whole_value, row))]
    if 2 * len(values) > len(sample):
        return WHITESPACE
    if width(",") > 1 and not _is_one_column_with_commas(lines, decimal):
        return ","
    is_single = sum(len(r) == 1 or spelling.kind(" ".join(r)) == "number" for r in spaced)
    return _ONE_COLUMN if 2 * is_single > len(sample) else WHITESPACE


def _is_whole_value(cell: str) -> bool:
    is_number = "," not in cell or any(
        p.fullmatch(cell) for p in (_NUMBER_WITH_COMMA, _GROUPED_NUMBER)
    )
    return is_number and spelling.kind(cell) != "text"


def _is_one_column_with_commas(lines: list[str], decimal: str | None) -> bool:
    """Whether lines such as 812,5 are one number each."""
    first = next((i for i, line in enumerate(lines) if re.match(r"\s*[+-]?\d", line)), 0)
    sample = spread(lines[first:])
    numbers = [x for x in sample if _NUMBER_WITH_COMMA.fullmatch(x) or _GROUPED_NUMBER.fullmatch(x)]
    with_commas = [line for line in sample if "," in line]
    if 10 * len(numbers) < 9 * len(with_commas):
        return False
    if decimal == ",":
        return True
    if first:  # the header shows how many columns there are
        return len(split([lines[first - 1]], ",")[0].cells) == 1
    if any(re.search(r",0\d", line) for line in numbers) or 10 * len(numbers) < 9 * len(sample):
        return True
    raise ValueError(
        f"lines such as {numbers[0].strip()!r} could be two columns or one number: say sep=',' "
        "(--sep ,) for two, or decimal=',' (--decimal ,) for a decimal comma"
    )
