"""A table of results as CSV or JSON text, at full precision."""

import json
from typing import Any

import pandas as pd

from ordpat.report.formatting import spreadsheet_text


def _plain(value: Any) -> Any:
    if pd.isna(value):
        return None
    if isinstance(value, pd.Timedelta):
        return value.total_seconds()
    if isinstance(value, pd.Timestamp):
        return value.isoformat()
    return value if isinstance(value, int | float) else str(value)


def _rows(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return [{str(name): _plain(x) for name, x in row.items()} for row in frame.to_dict("records")]


def to_json(frame: pd.DataFrame) -> str:
    return "[\n" + ",\n".join(f"  {json.dumps(row)}" for row in _rows(frame)) + "\n]\n"


def to_csv(frame: pd.DataFrame) -> str:
    table = pd.DataFrame(_rows(frame), dtype=object).rename(columns=spreadsheet_text)
    table = table.map(lambda cell: spreadsheet_text(cell) if isinstance(cell, str) else cell)
    return str(table.to_csv(index=False, lineterminator="\n"))
