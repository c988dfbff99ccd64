"""Working out a long table from its head, its tail and some lines between."""

from dataclasses import replace
from itertools import accumulate

from ordpat.files.bytes.decoding import Text
from ordpat.files.cells.body import ParsedBody
from ordpat.files.cells.scanning import UnusualBodyError
from ordpat.files.layout.dialect import COMMENT, split_rows
from ordpat.files.layout.table import Table, find_table
from ordpat.files.options import Options

SHORT = 1 << 12  # bytes; up to here, setting up the compiled parser costs more than it saves
_HEAD_LINES = (40, 1000)  # the second for long preambles
_PROBES, _TAIL_LINES = 60, 24


def sampled_table(text: Text, options: Options) -> tuple[Table, ParsedBody]:
    """Raises `UnusualBodyError` unless the whole body is as the sample suggests."""
    for count in _HEAD_LINES:
        try:
            return _from_sample(text, options, count)
        except (UnusualBodyError, ValueError):  # the sample's line numbers are not the file's
            continue
    raise UnusualBodyError


def _from_sample(text: Text, options: Options, head_lines: int) -> tuple[Table, ParsedBody]:
    head, counted = [text.start], 0
    while counted < head_lines and head[-1] < text.stop:
        head.append(text.line_end(head[-1]))
        line = text.lines(head[-2], head[-1])[0]
        counted += bool(line.strip()) and not COMMENT.match(line)
    tail = _tail_starts(text, head[-1])
    nprobes = _PROBES if head_lines == _HEAD_LINES[0] else 2 * head_lines
    step = (tail[0] - head[-1]) // nprobes + 1
    probes = sorted({text.line_end(at) for at in range(head[-1], tail[0], step)} - {tail[0]})
    starts = [*head[:-1], *probes, *tail]
    lines = text.lines(text.start, head[-1])
    lines += [text.lines(at, text.line_end(at))[0] for at in starts[len(lines) :]]
    parsed = split_rows(lines, text.first_line, options.sep, options.decimal)
    table = find_table(parsed, options.header, options.na_values)

    first, last = (row.line - text.first_line for row in (table.body[0], table.body[-1]))
    if first >= len(head) - 1 - head_lines // 4 or last < len(starts) - len(tail):
        raise UnusualBodyError
    rows = text.between(starts[first], text.line_end(starts[last]))
    body = ParsedBody(rows, table, options.na_values)
    shift = int(body.lines[-1]) - table.body[-1].line
    footer = [row._replace(line=row.line + shift) for row in table.footer]
    return replace(table, footer=footer), body


def _tail_starts(text: Text, head_end: int) -> list[int]:
    """Where the last lines start, within twice the size of the head."""
    start = max(text.stop - 2 * (head_end - text.start), head_end)
    lines = text.content[start : text.stop].splitlines(keepends=True)
    filled = [i for i, line in enumerate(lines) if i and line.strip(b" \t\r\n,;")]
    if len(filled) < _TAIL_LINES:
        raise UnusualBodyError
    return list(accumulate(map(len, lines[:-1]), initial=start))[filled[-_TAIL_LINES] :]
