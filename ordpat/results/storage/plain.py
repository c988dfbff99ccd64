"""Labels, settings and attributes in the types of JSON, and back."""

import datetime
import json
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from ordpat.results.storage.zones import zone_from, zone_text

# Each other type is a dict of one tag. A list under the tag holds the arguments of its reader.
_READERS: dict[str, Any] = {
    "timedelta": pd.Timedelta,
    "timestamp": pd.Timestamp,
    "zoned": lambda text, zone: pd.Timestamp(text).tz_convert(zone_from(zone)),
    "date": datetime.date.fromisoformat,
    "time": datetime.time.fromisoformat,
    "period": lambda ordinal, freq: pd.Period(ordinal=ordinal, freq=freq),
    "interval": pd.Interval,
    "bytes": bytes.fromhex,
    "decimal": Decimal,
    "fraction": Fraction,
    "complex": complex,
    "na": lambda: pd.NA,
    "array": np.array,
    "tuple": lambda *items: items,
    "dict": lambda *items: dict(items),
}


def to_json(value: Any) -> str:
    """What has no place in JSON, such as an object of the user's own class, becomes its text."""
    return json.dumps(to_plain(value))


def from_json(text: str) -> Any:
    return from_plain(json.loads(text))


def to_plain(value: Any) -> Any:
    match value:
        case datetime.timedelta() | np.timedelta64():
            return {"timedelta": str(pd.Timedelta(value))}
        case datetime.datetime() if value.tzinfo is not None:
            return {"zoned": [pd.Timestamp(value).isoformat(), zone_text(value.tzinfo)]}
        case datetime.datetime() | np.datetime64():
            return {"timestamp": pd.Timestamp(value).isoformat()}
        case datetime.date() | datetime.time():
            return {"date" if isinstance(value, datetime.date) else "time": value.isoformat()}
        case pd.Period():
            return {"period": [value.ordinal, value.freqstr]}
        case pd.Interval():
            return {"interval": to_plain([value.left, value.right, value.closed])}
        case np.ndarray() if value.dtype.kind in "iufbU":
            return {"array": [value.tolist(), value.dtype.str]}
        case np.generic() if not isinstance(value.item(), np.generic):
            return to_plain(value.item())
        case bytes():
            return {"bytes": value.hex()}
        case Decimal() | Fraction() | complex():
            return {type(value).__name__.lower(): str(value)}
        case tuple():
            return {"tuple": [to_plain(each) for each in value]}
        case list():
            return [to_plain(each) for each in value]
        case dict():
            return {"dict": [[to_plain(key), to_plain(each)] for key, each in value.items()]}
        case None | str() | int() | float():
            return value
    return {"na": []} if value is pd.NA else str(value)


def from_plain(value: Any) -> Any:
    if isinstance(value, list):
        return [from_plain(each) for each in value]
    if not isinstance(value, dict):
        return value
    ((tag, content),) = value.items()
    return _READERS[tag](*from_plain(content if isinstance(content, list) else [content]))
