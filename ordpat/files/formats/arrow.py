"""Parquet and Feather, through pyarrow."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import import_optional
from ordpat.data.gaps import marked_gaps
from ordpat.data.stamps import names_time
from ordpat.files.bytes.source import Bytes, stream
from ordpat.files.formats.library import reading
from ordpat.files.formats.typed import typed_frame
from ordpat.files.options import Options
from ordpat.files.selection import Selection, numbered_repeats


def read_arrow(content: Bytes, wanted: Selection, options: Options) -> pd.DataFrame:
    kind = "Parquet" if content[:4] == b"PAR1" else "Feather"
    library = import_optional(f"pyarrow.{kind.lower()}", "parquet", f"Reading {kind}")
    with reading(kind):
        file = stream(content)
        table = library.read_table(getattr(file, "name", file))
        frame = table.to_pandas(date_as_object=False, split_blocks=True)
    is_dated = frame.index.dtype.kind in "Mm" or isinstance(frame.index, pd.PeriodIndex)
    levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    levels = [x.rename("time") if x.name is None and is_dated else x for x in levels]
    parts = [x for x in levels if x.name is not None or x.dtype.kind not in "iu"]
    parts += [column for _, column in frame.items()]
    names = numbered_repeats([_name(part.name) for part in parts])
    if is_dated and options.time is None:
        options = replace(options, time=names[0])
    named = {x: _plain(part, x == options.time) for x, part in zip(names, parts, strict=True)}
    found = typed_frame(named, wanted, options)
    found.attrs |= marked_gaps(None, frame.attrs)  # of a recording that was saved in this form
    return found


def _name(name: Any) -> str:
    words = name if isinstance(name, tuple) else ("index" if name is None else name,)
    return " ".join(map(str, words)).strip()


def _plain(column: Any, is_time: bool) -> Any:
    if isinstance(column.dtype, pd.PeriodDtype):
        return pd.PeriodIndex(column).to_timestamp()
    if column.dtype.kind == "M":
        dates = pd.DatetimeIndex(column)
        return dates if dates.tz is None else dates.tz_convert("UTC")
    if column.dtype.kind == "m":  # such as heartbeat intervals, unless named as time
        durations = pd.TimedeltaIndex(column)
        is_time = is_time or names_time(column.name)
        return durations if is_time else durations.total_seconds().to_numpy()
    if column.dtype.kind in "iuf" and not isinstance(column.dtype, np.dtype) and column.hasnans:
        return column.to_numpy(np.float64, na_value=np.nan)
    return column.array if isinstance(column.dtype, pd.StringDtype) else np.asarray(column)
