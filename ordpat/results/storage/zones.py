"""Time zones as text, and back."""

import datetime
import re
import zoneinfo
from typing import Any

import pandas as pd
from dateutil import tz

from ordpat._errors import warn

_FILE = re.compile(r"(tzfile\(|zoneinfo\.ZoneInfo\.from_file).*'(?:.*zoneinfo[^/]*/)?(.+)'>?\)")
_FIXED = re.compile(r"(timezone|tzoffset)\((?:None|'(.*)'), (-?\d+)\)")
_OFFSET = re.compile(r"UTC([+-]\d\d:\d\d)(:\d\d)?|pytz\.FixedOffset\((-?\d+)\)")
_WINTER_AND_SUMMER = datetime.datetime(2020, 1, 15), datetime.datetime(2020, 7, 15)


def zone_text(zone: Any) -> str:
    if isinstance(zone, datetime.timezone):
        offset = zone.utcoffset(None)
        if str(zone) != str(datetime.timezone(offset)):  # its text would be its name alone
            return f"timezone('{zone}', {offset.total_seconds():.0f})"
    if file := _FILE.fullmatch(str(zone)):  # whose path holds on this machine alone
        return f"tzfile('{file[2]}')" if isinstance(zone, tz.tzfile) else file[2]
    return str(zone)


def zone_from(text: str) -> datetime.tzinfo:
    """UTC, with a warning, if the text names no zone that is known here."""
    if (zone := _zone(text)) is None:
        warn(f"the time zone {text} is not known here: its times are given in UTC")
    return zone or datetime.UTC


def _zone(text: str) -> datetime.tzinfo | None:
    if text in ("tzutc()", "tzlocal()"):
        return tz.tzutc() if text == "tzutc()" else tz.tzlocal()
    if named := _FILE.fullmatch(text) or re.fullmatch(r"(tzstr)\('(.+)'\)", text):
        return tz.gettz(named[2])
    if fixed := _FIXED.fullmatch(text):
        kind, name, offset = fixed[1], fixed[2], datetime.timedelta(seconds=int(fixed[3]))
        return datetime.timezone(offset, name) if kind == "timezone" else tz.tzoffset(name, offset)
    if plain := _OFFSET.fullmatch(text):
        offset = pd.Timedelta(f"{plain[3]}min" if plain[3] else plain[1] + (plain[2] or ":00"))
        return datetime.timezone(offset.to_pytimedelta())
    try:
        return pd.Timestamp(0, tz=text).tz
    except (KeyError, ValueError, TypeError, OSError):
        return _abbreviated(text)


def _abbreviated(name: str) -> datetime.tzinfo | None:
    """Format 2 kept only the name of a fixed offset. It will do if it has one meaning."""
    zones = map(zoneinfo.ZoneInfo, zoneinfo.available_timezones())
    offsets = {
        z.utcoffset(day) for z in zones for day in _WINTER_AND_SUMMER if z.tzname(day) == name
    }
    offset = offsets.pop() if len(offsets) == 1 else None
    return None if offset is None else datetime.timezone(offset, name)
