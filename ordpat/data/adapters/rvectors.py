"""R's vectors, matrices, time series and data frames, with R's meaning for NA, factors, dates."""

import zoneinfo
from typing import Any

import numpy as np
import pandas as pd
from dateutil import tz

from ordpat._robject import DTYPES, MISSING_INTEGER, RObject
from ordpat._typing import Array
from ordpat.data.adapters import frames
from ordpat.data.recording import Axes, Recording

_TYPES = {
    "REALSXP": "double",
    "INTSXP": "integer",
    "LGLSXP": "logical",
    "STRSXP": "character",
    "VECSXP": "list",
}
_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
_PERIODS = {"yearmon": ("M", 12), "yearqtr": ("Q", 4)}  # zoo stores them as fractions of a year


def adapt(data: Any, axes: Axes, what: str) -> Recording:
    data = _from_rpy2(data)
    check_measurements(data, what)
    return frames.adapt(to_pandas(data, what), axes, what)


def check_measurements(data: RObject, what: str) -> None:
    is_numeric = data.type in ("double", "integer") and not data.inherits(
        "factor", "Date", "POSIXct", *_PERIODS
    )
    if not is_numeric and not data.inherits("data.frame"):
        name = next(iter(data.attribute("class")), data.type)
        raise TypeError(
            f"{what} is an R object of class {name!r}: pass a "
            "numeric vector, a matrix, a time series or a data frame"
            + ". If its values have an order, use as.integer()"
            * (name in ("logical", "ordered"))
        )


def to_pandas(data: Any, what: str) -> Any:
    """A data frame or time series as a pandas object, and anything else as an array."""
    data = _from_rpy2(data)
    if data.inherits("data.frame"):
        return _table(data)
    values, shape = _vector(data), tuple(data.attribute("dim"))
    times = _times(data)
    if len(shape) < 2:
        return values if times is None else pd.Series(values, times)
    if times is not None:
        return _matrix(data).set_axis(times)
    return np.asarray(values).reshape(shape, order="F")


def names_along(data: RObject, axis: int) -> list[str]:
    """The dimnames, which may be empty."""
    return data.attribute("dimnames")[axis].values if "dimnames" in data.attributes else []


def _from_rpy2(data: Any) -> RObject:
    """Below rpy2's converters, which the user may have set to lose NA or the attributes."""
    if isinstance(data, RObject):
        return data
    from rpy2 import rinterface

    kind = _TYPES.get(getattr(getattr(data, "typeof", None), "name", ""))
    if kind is None:
        return RObject(next(iter(getattr(data, "rclass", ())), type(data).__name__), [])
    values: Any
    if kind in DTYPES:
        values = np.array(data.memoryview(), DTYPES[kind]).ravel(order="F")
    elif kind == "character":
        items = rinterface.StrSexpVector(data)
        values = [None if item is rinterface.NA_Character else item for item in items]
    else:
        values = [_from_rpy2(item) for item in rinterface.ListSexpVector(data)]
    attributes = {
        name: _from_rpy2(rinterface.Sexp.do_slot(data, name)) for name in data.list_attrs()
    }
    return RObject(kind, values, attributes)


def _table(data: RObject) -> pd.DataFrame:
    names, columns = [], []
    for name, column in zip(data.attribute("names"), data.values, strict=True):
        if column.inherits("data.frame") or len(column.attribute("dim")) == 2:
            parts = _table(column) if column.inherits("data.frame") else _matrix(column)
            names += [name] if parts.shape[1] == 1 else [f"{name}.{part}" for part in parts]
            columns += [part.array for _, part in parts.items()]
        else:
            names.append(name)
            columns.append(_vector(column))
    rows = data.attributes.get("row.names")
    index = None if rows is None else pd.Index(_vector(rows))
    if "times" in data.attributes:  # the R package's table of a time series
        index = pd.Index(_vector(data.attributes["times"]), name="time")
    return pd.DataFrame(dict(enumerate(columns)), index).set_axis(names, axis=1)


def _matrix(data: RObject) -> pd.DataFrame:
    values, (rows, columns) = _vector(data), data.attribute("dim")
    frame = pd.DataFrame({i: values[i * rows : (i + 1) * rows] for i in range(columns)})
    return frame.set_axis(names_along(data, 1) or frame.columns, axis=1)


def _times(data: RObject) -> pd.Index | None:
    if data.inherits("zoo"):
        index = data.attributes["index"]
        if not data.inherits("xts"):
            return pd.Index(_vector(index), name="time")
        # Whatever the class of its times, xts stores seconds.
        times = _instants(index).rename("time")
        is_clock = "POSIXct" in index.attribute("tclass")
        return times if is_clock else times.tz_convert(None)
    if "tsp" not in data.attributes:
        return None
    start, end, frequency = data.attribute("tsp")
    return pd.Index(
        start + np.arange(round((end - start) * frequency) + 1) / frequency, name="time"
    )


def _vector(data: RObject) -> Any:
    if data.inherits("POSIXlt"):
        raise TypeError("times of the class POSIXlt cannot be read: convert them with as.POSIXct")
    if data.type not in DTYPES:
        return pd.Series(data.values, dtype=object).infer_objects().to_numpy()
    if data.inherits("factor"):
        levels = ["<NA>" if x is None else x for x in data.attribute("levels")]  # from addNA()
        codes = np.maximum(data.values, 0) - 1
        return pd.Categorical.from_codes(codes, levels, data.inherits("ordered"))
    if data.inherits("integer64"):
        integers = data.values.view(np.int64)
        return pd.arrays.IntegerArray(integers, integers == np.iinfo(np.int64).min)
    if data.inherits("POSIXct"):
        return _instants(data).array
    if data.inherits("Date"):
        return _ticks(np.floor(_floats(data)), "M8[D]").astype("M8[s]")
    if data.inherits("difftime"):
        return _ticks(_floats(data) * _SECONDS[data.attribute("units")[0]] * 1e6, "m8[us]")
    for name, (unit, each_year) in _PERIODS.items():
        if data.inherits(name):
            ordinals = _ticks((_floats(data) - 1970) * each_year, "m8[s]").view(np.int64)
            return pd.PeriodIndex.from_ordinals(ordinals, freq=unit).array
    values = _floats(data)
    if data.type == "integer" and not np.isnan(values).any():
        return values.astype(np.int64)
    if data.type == "logical" and not np.isnan(values).all():  # R's plain NA is logical
        return pd.array(values, "boolean") if np.isnan(values).any() else values.astype(bool)
    return values


def _floats(data: RObject) -> Array:
    """R's NA is a signalling NaN, on which numpy's arithmetic would warn."""
    is_missing = np.isnan(data.values) if data.type == "double" else data.values == MISSING_INTEGER
    return np.where(is_missing, np.nan, data.values)


def _ticks(counts: Array, dtype: str) -> Array:
    """Rounded: as seconds since 1970, R's doubles resolve little more than a microsecond."""
    return np.rint(np.where(np.isfinite(counts), counts, np.nan)).astype(dtype)


def _instants(data: RObject) -> pd.DatetimeIndex:
    name = next(iter(data.attribute("tzone")), "")
    try:
        zone = zoneinfo.ZoneInfo(name) if name else tz.gettz()  # without a name, the local zone
    except (zoneinfo.ZoneInfoNotFoundError, ValueError):
        raise ValueError(
            f"the time zone {name!r} is unknown: set the attribute tzone to one of R's OlsonNames()"
        ) from None
    return pd.DatetimeIndex(_ticks(_floats(data) * 1e6, "M8[us]"), tz="UTC").tz_convert(zone)
