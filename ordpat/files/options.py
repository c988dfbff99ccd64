"""The user's word on how a text file is written."""

from collections.abc import Collection
from dataclasses import dataclass

from ordpat.files.cells import spelling


@dataclass(frozen=True)
class TextOptions:
    sep: str | None = None
    decimal: str | None = None
    dayfirst: bool | None = None
    date_format: str | None = None
    header: bool | None = None
    skip_rows: int = 0
    missing: Collection[str] = spelling.MISSING
    time_unit: str | None = None
    transpose: bool = False
