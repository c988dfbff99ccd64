"""Delimited text."""

import contextlib

import numpy as np
import pandas as pd

from ordpat.files.bytes.decoding import Text
from ordpat.files.cells import sampling
from ordpat.files.cells.columns import Body
from ordpat.files.cells.scanning import UnusualBodyError
from ordpat.files.frame import table_frame
from ordpat.files.layout import months, wide
from ordpat.files.layout.dialect import split_rows
from ordpat.files.layout.sections import one_table
from ordpat.files.layout.table import find_table
from ordpat.files.options import Options
from ordpat.files.selection import Selection


def read_text(text: Text, wanted: Selection, options: Options) -> pd.DataFrame:
    text = one_table(text.skip(options.skip_rows), is_aimed=options.skip_rows > 0)
    header, notes = options.header, tuple[str, ...]()
    may_stack = options.stack is True or (
        options.stack and text.skip(months.MOST_YEARS).start == text.stop
    )
    if text.stop - text.start > sampling.SHORT and not (options.transpose or may_stack):
        with contextlib.suppress(UnusualBodyError):
            return table_frame(*sampling.sampled_table(text, options), wanted, options)
    lines = text.lines(text.start, text.stop)
    parsed = split_rows(lines, text.first_line, options.sep, options.decimal)
    if options.transpose:
        parsed, header = wide.transposed(parsed, header, options.na_values), True
    elif may_stack:
        parsed, notes = months.stacked(parsed, is_asked=options.stack is True)
    table = find_table(parsed, bool(notes) or header, options.na_values)
    body = Body([row.cells for row in table.body], np.array([row.line for row in table.body]))
    return table_frame(table, body, wanted, options, notes)
