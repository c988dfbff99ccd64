"""Which labels are time stamps. Containers and files share these rules."""

import re
import warnings
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ordpat.data.durations import unit_named
from ordpat.data.periods import first_day, period_unit

_DATE_NAME = r"date|datum|fecha|date[ _]?time|time[ _]?stamp"
_CLOCK_NAME = r"year|time"
_LOOSE_NAME = r"t|times|dates|years|time[ _]?stamps|unix([ _]?time(stamp)?)?|epoch[ _]?time"
_TIME_WORD = re.compile(
    r"(?<![a-z])(time|date|epoch|unix|ts|year|yr|yy|yyyy|m?jd|day|timestamps?|period|month|quarter"
    r"|week|yyyymm|zeit|jahr|monat)(?![a-z])"
)
_DATED = r"(?i)(?<!\d)(?:19|20)\d\d(?!\d)|\b(?:q[1-4]\W+\d\d|[1-4]q\d\d|\d\d\W?q[1-4])\b"
# Years, 202401, Julian dates, and dates with minutes or seconds, as 202401311200.
_DATE_RANGES = (1700, 2100), (170_000, 210_000), (2.4e6, 2.5e6), (1.7e11, 2.1e11), (1.7e13, 2.1e13)
_UNIX_SECONDS = 0.9e9, 2.2e9  # the years 1998 to 2039
_TEXT_DATE = re.compile(r"\d+[-/. ]+\w+[-/. ]+\d+|[a-z]{3,9}\.? ?[\d-]+,? ?\d+|\d+:\d\d", re.I)


def _split_name(name: Hashable) -> tuple[str, str | None]:
    """ "Time (ms)" as time and ms."""
    text = str(name).strip().lower()
    parts = re.fullmatch(r"(.*?)(?:[ _]+|[ _]*[(\[]|(?<=time))([a-zµ]+)[)\]]?", text)
    unit = unit_named(parts[2]) if parts and text != "times" else None
    return (parts[1], unit) if parts and unit else (text, None)


def names_dates(name: Hashable) -> bool:
    """Such as "Date": time, whatever the values."""
    return bool(re.fullmatch(_DATE_NAME, str(name), re.IGNORECASE))


def names_clock(name: Hashable) -> bool:
    """Such as "Time (s)", which could also head a column of reaction times."""
    stem, unit = _split_name(name)
    return bool(re.fullmatch(_CLOCK_NAME, stem)) and unit in (None, "s", "ms")


def names_time(name: Hashable) -> bool:
    """Any name that suggests time."""
    return bool(re.fullmatch(f"{_DATE_NAME}|{_CLOCK_NAME}|{_LOOSE_NAME}", _split_name(name)[0]))


def hints_at_time(name: Hashable) -> bool:
    """Also a name with a word of time in it, such as "openTime"."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)).lower()
    return names_time(name) or bool(_TIME_WORD.search(words))


def may_be_time(name: Hashable, sample: pd.Index) -> bool:
    """Numbers or text that were not taken as time, and whose name or values suggest it."""
    if sample.dtype.kind in "iuf":
        least, most = sample.min(), sample.max()
        in_range = any(low <= least and most < high for low, high in _DATE_RANGES)
        return hints_at_time(name) or in_range or bool(unix_unit(sample))
    if sample.inferred_type != "string" or sample.nunique() < 3:
        return False
    is_dated = np.mean([len(x) < 40 and bool(re.search(_DATED, x)) for x in sample]) > 0.9
    return bool(is_dated or (hints_at_time(name) and np.mean(sample.str.contains(r"\d")) > 0.9))


def runs_backward(sample: pd.Index) -> bool:
    return len(sample) > 2 and sample.is_monotonic_decreasing and not sample.is_monotonic_increasing


def unit_in_name(name: Hashable) -> str | None:
    return _split_name(name)[1] if names_time(name) else None


def unix_unit(labels: pd.Index) -> str | None:
    """The unit in which these numbers are recent dates, counted from 1970."""
    if labels.dtype.kind not in "iuf" or labels.empty:
        return None
    low, high = _UNIX_SECONDS
    scales = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
    first, last = labels.min(), labels.max()
    return next((u for u, k in scales.items() if low * k < first and last < high * k), None)


def as_numbers(labels: pd.Index) -> pd.Index | None:
    """``labels`` in a plain numeric dtype, if they are numbers."""
    if isinstance(labels.dtype, np.dtype) and labels.dtype.kind in "iuf":
        return labels
    if isinstance(labels, pd.MultiIndex):
        return None
    if isinstance(labels, pd.IntervalIndex):
        return as_numbers(labels.left.rename(labels.name))
    if isinstance(labels, pd.CategoricalIndex):
        return as_numbers(pd.Index(np.asarray(labels), name=labels.name))
    if labels.inferred_type in ("integer", "floating", "mixed-integer-float", "decimal"):
        is_whole = labels.inferred_type == "integer" and not labels.hasnans
        plain = labels.to_numpy("i8") if is_whole else labels.to_numpy("f8", na_value=np.nan)
        return pd.Index(plain, name=labels.name)
    return None


def as_stamps(labels: pd.Index) -> pd.Index | None:
    """``labels`` as dates, periods or durations, if that is what they hold."""
    if isinstance(labels, pd.DatetimeIndex | pd.TimedeltaIndex | pd.PeriodIndex):
        return labels
    if labels.dtype.kind in "iufb" or labels.empty or isinstance(labels, pd.MultiIndex):
        return None
    if isinstance(labels, pd.CategoricalIndex):
        return as_stamps(pd.Index(np.asarray(labels), name=labels.name))
    if isinstance(labels, pd.IntervalIndex):
        return as_stamps(labels.left.rename(labels.name))
    if is_cftime(labels):
        return labels
    kind = labels.dropna().inferred_type if labels.dtype.kind not in "mM" else labels.dtype.kind
    stamps: Any = None
    if kind in ("M", "date", "datetime", "datetime64"):
        zones = {getattr(stamp, "tzinfo", None) for stamp in labels.dropna()}
        stamps = pd.to_datetime(list(labels), utc=len(zones) > 1)
    elif kind in ("m", "timedelta", "timedelta64"):
        stamps = pd.to_timedelta(list(labels))
    elif kind == "period":
        stamps = pd.PeriodIndex(list(labels))
    elif kind in ("string", "bytes"):
        stamps = _from_iso(labels.str.decode("latin-1") if kind == "bytes" else labels)
    return None if stamps is None else stamps.rename(labels.name)


def is_cftime(labels: pd.Index) -> bool:
    return labels.dtype == object and len(labels) > 0 and "cftime" in type(labels[0]).__module__


def _from_iso(texts: pd.Index) -> pd.Index | None:
    """The spellings that cannot be misread: ISO 8601, and periods such as 2020M12."""
    first = texts.dropna()[0]
    if unit := period_unit(first):
        codes, distinct = pd.factorize(texts)
        days = [first_day(x) if period_unit(x) == unit else None for x in distinct]
        if None in days:
            return None
        dates = pd.to_datetime([*days, None])[codes]
        return dates.to_period(unit) if unit in "MQW" else dates
    if not re.match(r"\s*(\d{4}[-/]\d\d|\d{8}T\d)", first):
        return None
    offsets = texts.dropna().str.extract(r"[T ][\d:.]+ ?(Z|[+-]\d\d(?::?\d\d)?)\s*$", expand=False)
    if offsets.hasnans and offsets.notna().any():
        raise ValueError("some time stamps have a time zone and some do not: write all alike")
    try:
        return pd.to_datetime(texts.str.strip(), format="ISO8601", utc=offsets.nunique() > 1)
    except ValueError:
        return None


def may_be_unordered_dates(labels: pd.Index) -> bool:
    """Whether these may be dates in a doubtful spelling that no reading puts in order."""
    if labels.inferred_type == "time":
        return not labels.is_monotonic_increasing
    some = pd.Index(np.asarray(labels[:: len(labels) // 500 + 1])).dropna()
    if some.inferred_type != "string":
        return False
    is_suspect = may_be_time(labels.name, some)
    if not (is_suspect or _TEXT_DATE.match(str(labels[0]))):
        return False
    with warnings.catch_warnings(action="ignore"):
        readings = [
            pd.to_datetime(some, format="mixed", dayfirst=dayfirst, errors="coerce", utc=True)
            for dayfirst in (False, True)
        ]
    dates = [reading.dropna() for reading in readings if reading.notna().mean() > 0.9]
    return (is_suspect or bool(dates)) and not any(x.is_monotonic_increasing for x in dates)
