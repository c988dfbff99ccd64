"""The body of a table, read by pandas' compiled parser."""

import io
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.files.bytes.decoding import Text
from ordpat.files.cells import spelling
from ordpat.files.cells.columns import Body
from ordpat.files.cells.scanning import UnusualBodyError, scan
from ordpat.files.layout.dialect import WHITESPACE
from ordpat.files.layout.table import Table

_BYTES_PER_FIELD = 1 << 17  # in a block, so that memory follows the size of the table
_STAMPS = ("date", "clock")
_ALWAYS: dict[str, Any] = {
    "engine": "c",
    "header": None,
    "index_col": False,
    "keep_default_na": False,
    "low_memory": False,
}
if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
    _ALWAYS["float_precision"] = "round_trip"  # their default can be off in the last digits


class ParsedBody(Body):
    def __init__(self, text: Text, table: Table, missing: Collection[str]) -> None:
        if not table.sep.isascii():
            raise UnusualBodyError
        self._text, self._table, self._missing = text, table, missing
        self._size = _BYTES_PER_FIELD * min(table.shape.fields, 24)
        self._decimal, self._loaded = ".", dict[int, Array | None]()
        self._scans = dict(text.map(lambda at, x: (at, scan(x, text.encoding, table)), self._size))
        scans = self._scans.values()
        self.has_points = any(found.has_points for found in scans)
        firsts = np.cumsum([text.first_line, *(found.nlines for found in scans)])
        self.lines = range(firsts[0], firsts[-1])
        skipped = np.concatenate([at + x.skipped for at, x in zip(firsts, scans, strict=False)])
        if len(skipped):
            self.lines = np.delete(np.arange(firsts[0], firsts[-1]), skipped - firsts[0])

    def load(self, indices: Collection[int], decimal: str) -> None:
        shape, self._decimal = self._table.shape, decimal
        self._read(sorted(i for i in set(indices) if shape.kinds[i] != "text"))
        if any(found is None and shape.kinds[i] == "missing" for i, found in self._loaded.items()):
            raise UnusualBodyError

    def cells(self, index: int) -> Array:
        if (letters := self.letters(index)) is not None:
            return letters.astype(str).astype(object)
        texts = np.concatenate(self._parse([index], dtype=object, na_filter=False)[index])
        return np.fromiter(map(str.strip, texts), object, len(texts))

    def letters(self, index: int) -> Array | None:
        return self._loaded.get(index) if self._table.shape.kinds[index] in _STAMPS else None

    def parsed(self, index: int) -> Array | None:
        if self._table.shape.kinds[index] not in ("number", "missing"):
            return None
        if index not in self._loaded:
            self._read([index])
        return self._loaded[index]

    def _read(self, indices: list[int]) -> None:
        """Numbers as numbers, and stamps as bytes, which spares making a string of each."""
        table = self._table
        dtypes = {
            i: f"S{max(len(row.cells[i]) for row in table.body) + 8}"
            for i in indices
            if table.shape.kinds[i] in _STAMPS
        }
        # Codes such as -1 are matched later, as numbers. Rare spellings are too, as text.
        words = [x for x in self._missing if spelling.kind(x, ()) != "number"]
        spellings = list({"NaN", "-NaN", *words, *map(str.upper, words), *map(str.title, words)})
        pieces = self._parse(indices, dtype=dtypes, na_values=spellings) if indices else {}
        for i in indices:
            self._loaded[i] = (_letters if i in dtypes else _numbers)(pieces.pop(i))

    def _parse(self, indices: list[int], **options: Any) -> dict[int, list[Array]]:
        table = self._table
        options |= {
            "sep": r"\s+" if table.sep == WHITESPACE else table.sep,
            "names": range(table.shape.fields),
            "usecols": indices,
            "decimal": self._decimal,
            "encoding": self._text.encoding,
        }

        def parse(position: int, block: bytes) -> list[Array]:
            found = self._scans[position]
            if found.nlines == len(found.skipped):
                return []
            skips_spaces = table.is_padded or b'"' in block  # which takes time
            source = io.BytesIO(found.rows_of(block))
            frame = pd.read_csv(source, skipinitialspace=skips_spaces, **options, **_ALWAYS)
            if len(frame) != found.nlines - len(found.skipped):
                raise UnusualBodyError
            return [values.to_numpy() for _, values in frame.items()]

        try:
            blocks = filter(None, self._text.map(parse, self._size))
        except (ValueError, OverflowError):
            raise UnusualBodyError from None
        return dict(zip(indices, map(list, zip(*blocks, strict=True)), strict=True))


def _letters(pieces: list[Array]) -> Array | None:
    """None if some may have been cut short, or are not ASCII."""
    if any(piece.dtype.kind != "S" for piece in pieces):
        return None
    texts = np.concatenate(pieces)
    codes = texts.view(np.uint8).reshape(len(texts), -1)
    return None if codes[:, -1].any() or codes.max() > 127 else np.strings.strip(texts)


def _numbers(pieces: list[Array]) -> Array | None:
    """None if there was text, infinity, or what may have been integers too long for a float."""
    if any(piece.dtype.kind not in "if" for piece in pieces):
        return None
    values = np.concatenate(pieces)
    return None if values.dtype.kind == "f" and np.fmax.reduce(np.abs(values)) >= 2**53 else values
