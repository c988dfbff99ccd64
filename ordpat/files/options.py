"""The user's word on how a file is written."""

from collections.abc import Collection
from dataclasses import dataclass, fields

from ordpat.files.cells import spelling


@dataclass(frozen=True)
class Options:
    time: str | bool | None = None
    sep: str | None = None
    decimal: str | None = None
    dayfirst: bool | None = None
    date_format: str | None = None
    header: bool | None = None
    skip_rows: int = 0
    na_values: Collection[str] = spelling.MISSING
    encoding: str | None = None
    time_unit: str | None = None
    transpose: bool | None = None
    sheet: str | None = None
    stack: bool | str = False

    def allow_only(self, kind: str, names: Collection[str]) -> None:
        for name in (field.name for field in fields(self) if field.name not in names):
            if getattr(self, name) not in (getattr(Options, name), False, "auto"):
                flag = name.replace("_", "-")
                raise ValueError(f"the file is {kind}, so {name} (--{flag}) does not apply to it")
