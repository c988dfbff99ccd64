"""Reading users' files."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from ordpat import _checks
from ordpat.files import cells, source
from ordpat.files.edf import is_edf, read_edf
from ordpat.files.selection import Selection
from ordpat.files.text import TextOptions, read_text


def read_series(
    path: Any,
    columns: Selection = None,
    *,
    time: str | bool | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    date_format: str | None = None,
    header: bool | None = None,
    skip_rows: int = 0,
    na_values: str | Iterable[str] = (),
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read delimited text, compressed or not, or an EDF or BDF recording.

    The layout is detected. Where a file is ambiguous, the error names the option that settles it.

    Parameters
    ----------
    path : str, path or open file
    columns : str, sequence of str or callable, optional
        The columns or channels to read, or a test of their names. Default: all. Without a header
        they are named ``V1``, ``V2`` and so on.
    time : str or False, optional
        The column that becomes the index. Default: the column of dates, if there is one.
        ``False`` keeps the order of the file.
    sep : str, optional
        One character. A space stands for any run of spaces and tabs.
    decimal : {".", ","}, optional
        The decimal mark. The other of the two separates thousands.
    dayfirst : bool, optional
        Whether 01/02/2024 is the first of February.
    date_format : str, optional
        A ``strptime`` format for the time column.
    header : bool, optional
        Whether a row of names precedes the data.
    skip_rows : int
        Lines to pass over at the top.
    na_values : str or iterable of str
        More spellings of a missing value.
    encoding : str, optional

    Returns
    -------
    DataFrame
        Numbers as numbers and other columns as text, oldest first.

    Examples
    --------
    >>> import io, ordpat
    >>> text = "Datum;Kurs\\n14.03.2024;1.234,5\\n13.03.2024;1.230,25\\n"
    >>> ordpat.read_series(io.StringIO(text))
                   Kurs
    Datum
    2024-03-13  1230.25
    2024-03-14  1234.50
    """
    if sep is not None and (not isinstance(sep, str) or len(sep) != 1 or sep in '"\r\n'):
        raise ValueError(f"sep must be one character, such as ';', not {sep!r}")
    if time is not None and time is not False and not isinstance(time, str):
        raise TypeError(f"time must be a column's name, or False for none, not {time!r}")
    extra = [na_values] if isinstance(na_values, str) else na_values
    options = TextOptions(
        sep,
        None if decimal is None else _checks.choice(decimal, "decimal", (".", ",")),
        None if dayfirst is None else _checks.flag(dayfirst, "dayfirst"),
        date_format,
        None if header is None else _checks.flag(header, "header"),
        _checks.integer(skip_rows, "skip_rows", minimum=0),
        cells.MISSING | {str(value).strip().lower() for value in extra},
    )
    content = source.read_bytes(path)
    if isinstance(content, bytes) and is_edf(content):
        if time not in (None, "time") or options != _NO_OPTIONS or encoding:
            raise ValueError("the file is EDF or BDF, so only columns (--column) applies to it")
        return read_edf(content, columns)
    return read_text(source.decode(content, encoding), columns, time, options)


_NO_OPTIONS = TextOptions(None, None, None, None, None, 0, cells.MISSING)
