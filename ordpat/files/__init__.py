"""Reading users' files."""

from collections.abc import Iterable
from typing import Any, Literal

import pandas as pd

from ordpat import _checks
from ordpat.data.durations import NANOSECONDS, unit_named
from ordpat.files.cells import spelling
from ordpat.files.formats import read_file
from ordpat.files.options import Options
from ordpat.files.selection import Selection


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
    na_values: str | float | Iterable[str | float] = (),
    encoding: str | None = None,
    time_unit: str | None = None,
    transpose: bool | None = None,
    sheet: str | None = None,
    stack: bool | Literal["auto"] = False,
) -> pd.DataFrame:
    """Read a table or a recording from a file, oldest row first.

    It reads delimited text, Excel and OpenDocument workbooks, NumPy and MATLAB files, Parquet,
    Feather, EDF, BDF and what MNE reads. The format and the layout are detected. Where a file is
    ambiguous, an error or a warning names the option that settles it.

    Parameters
    ----------
    path : str, path or open file
        It may be compressed. The formats that MNE reads need a path.
    columns : str, sequence of str or callable, optional
        The columns, variables or channels to read, or a test of their names. Default: all. Without
        a header they are named ``V1``, ``V2`` and so on; those of a matrix ``x``, ``x_1``, ``x_2``.
    time : str or False, optional
        The column that becomes the index. Default: the column of dates or times, if there is one.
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
    skip_rows : int, default 0
        Lines to pass over at the top.
    na_values : str, number, or iterable of them, optional
        More spellings of a missing value. A number matches however it is written.
    encoding : str, optional
        Of a text file, such as ``"cp1251"``.
    time_unit : str, optional
        The unit of a time column of plain numbers, such as ``"s"`` or ``"ms"``.
    transpose : bool, optional
        Whether each row is a series, and time runs across the columns. By default it runs down a
        table, and along the longer side of a matrix.
    sheet : str, optional
        The name of a workbook's sheet. Default: the only one with a table.
    stack : bool or "auto", default False
        Read a table of years by months as one monthly series, ``value``, less any totals.
        ``"auto"`` does so if the table has that form.

    Returns
    -------
    DataFrame
        Numbers as numbers and other columns as text, indexed by time if the file has any.

    See Also
    --------
    OrdinalSymmetryTest.from_formula : Test each of several series in one long table.

    Notes
    -----
    What reading decided, such as to sort the rows, stays in the frame's ``attrs`` and appears in
    the summary of any result. So do the gaps of a recording, which no pattern spans.

    Nothing in a file is evaluated or unpickled. A compressed file or a workbook may unpack to
    2 GiB, or to a quarter of the memory if that is less.

    Examples
    --------
    >>> import io, ordpat
    >>> text = "Datum;Kurs\\n14.03.2024;1.234,5\\n13.03.2024;1.230,25\\n"
    >>> ordpat.read_series(io.StringIO(text))
                   Kurs
    Datum
    2024-03-13  1230.25
    2024-03-14  1234.50
    >>> text = "2023 " + "1.5 " * 12 + "\\n2024 " + "2.5 " * 12
    >>> ordpat.read_series(io.StringIO(text), stack=True)[11:13]
                value
    date
    2023-12-01    1.5
    2024-01-01    2.5
    """
    if sep is not None and (not isinstance(sep, str) or len(sep) != 1 or sep in '"\r\n'):
        raise ValueError(f"sep must be one character, such as ';', not {sep!r}")
    if time is not None and time is not False and not isinstance(time, str):
        raise TypeError(f"time must be a column's name, or False for none, not {time!r}")
    extra = [na_values] if isinstance(na_values, str | int | float) else na_values
    if time_unit is not None and unit_named(time_unit) is None:
        raise ValueError(f"time_unit must be one of {', '.join(NANOSECONDS)}, not {time_unit!r}")
    options = Options(
        time,
        sep,
        None if decimal is None else _checks.choice(decimal, "decimal", (".", ",")),
        None if dayfirst is None else _checks.flag(dayfirst, "dayfirst"),
        date_format,
        None if header is None else _checks.flag(header, "header"),
        _checks.integer(skip_rows, "skip_rows", minimum=0),
        spelling.MISSING | {str(value).strip().lower() for value in extra},
        encoding,
        unit_named(time_unit),
        None if transpose is None else _checks.flag(transpose, "transpose"),
        sheet,
        stack if stack == "auto" else _checks.flag(stack, "stack"),
    )
    return read_file(path, columns, options)
