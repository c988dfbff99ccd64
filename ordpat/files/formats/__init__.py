"""A reader for each format, chosen by the file's first bytes. Each gives a DataFrame."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from ordpat.files.bytes import packing, source
from ordpat.files.bytes.decoding import decode
from ordpat.files.formats import arrays, arrow, mne
from ordpat.files.formats.edf import read_edf
from ordpat.files.formats.edfheader import is_edf
from ordpat.files.formats.text import read_text
from ordpat.files.formats.workbook import read_workbook
from ordpat.files.options import Options
from ordpat.files.selection import Selection

# The options that each kind of file takes, beyond those of the kind before it.
_OF_ARRAYS = "time", "time_unit", "dayfirst", "date_format", "na_values", "transpose", "stack"
_OF_CELLS = *_OF_ARRAYS, "decimal", "header", "skip_rows"
_OF_TEXT = *_OF_CELLS, "sep", "encoding"
Reader = Callable[[source.Bytes, Selection, Options], pd.DataFrame]


def read_file(path: Any, wanted: Selection, options: Options) -> pd.DataFrame:
    name = Path(path).expanduser() if isinstance(path, str | os.PathLike) else None
    if name is not None and mne.is_recording(name):
        options.allow_only("a recording", ("time",) * (options.time == "time"))
        return mne.read_recording(name, wanted)
    with source.opened(path) as content:
        if not isinstance(content, str):
            content = packing.unpacked(content)
            if is_edf(content):
                options.allow_only("EDF or BDF", ("time",) * (options.time == "time"))
                return read_edf(content, wanted)
            if found := _binary_format(content, name):
                kind, reader, allowed = found
                options.allow_only(kind, allowed)
                return reader(content, wanted, options)
        options.allow_only("text", _OF_TEXT)
        return read_text(decode(content, options.encoding), wanted, options)


def _binary_format(
    content: source.Bytes, name: Path | None
) -> tuple[str, Reader, tuple[str, ...]] | None:
    head, members = content[:128], packing.members(content)
    if head.startswith(b"\xd0\xcf\x11\xe0") or {"[Content_Types].xml", "mimetype"} & {*members}:
        return "a workbook", read_workbook, (*_OF_CELLS, "sheet")
    if head.startswith(b"\x93NUMPY") or (members and all(x.endswith(".npy") for x in members)):
        return "NumPy's", arrays.read_numpy, _OF_ARRAYS
    if members:
        raise ValueError(f"the archive holds {len(members)} files: unpack the one to be read")
    is_version_4 = name is not None and name.suffix.lower() == ".mat" and b"\0" in head[:4]
    if is_version_4 or (head.startswith(b"MATLAB") and head.endswith((b"IM", b"MI"))):
        return "MATLAB's", arrays.read_matlab, _OF_ARRAYS
    if head.startswith((b"PAR1", b"ARROW1")) and b"\0" in head:
        return "Parquet or Feather", arrow.read_arrow, _OF_ARRAYS
    return None
