"""Labels in the types that netCDF has, and back. It has no zones, periods or categories."""

import datetime
import json
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ordpat.data.stamps import is_cftime

_ZONE = "UTC; the data were in "
_TYPE, _OBJECTS, _CATEGORIES = "ordpat_dtype", "ordpat_objects", "ordpat_categories"
_TAGGED: dict[str, Any] = {
    "timedelta": pd.Timedelta,
    "timestamp": pd.Timestamp,
    "date": datetime.date.fromisoformat,
    "tuple": tuple,
    "dict": dict,
}


def to_plain(value: Any) -> Any:
    """In the types of JSON. What has no place there becomes its text."""
    if isinstance(value, datetime.timedelta | np.timedelta64):
        return {"timedelta": str(pd.Timedelta(value))}
    if isinstance(value, datetime.datetime | np.datetime64):
        return {"timestamp": pd.Timestamp(value).isoformat()}
    if isinstance(value, datetime.date):
        return {"date": value.isoformat()}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, tuple):
        return {"tuple": [to_plain(each) for each in value]}
    if isinstance(value, list):
        return [to_plain(each) for each in value]
    if isinstance(value, dict):
        return {"dict": [[to_plain(key), to_plain(each)] for key, each in value.items()]}
    return value if value is None or isinstance(value, str | int | float) else str(value)


def from_plain(value: Any) -> Any:
    if isinstance(value, list):
        return [from_plain(each) for each in value]
    if not isinstance(value, dict):
        return value
    ((tag, content),) = value.items()
    return _TAGGED[tag](from_plain(content))


def storable(coord: xr.Variable) -> xr.Variable:
    attrs = dict(coord.attrs)
    if isinstance(coord.dtype, np.dtype) and coord.dtype.kind != "O":
        if coord.dtype.kind in "mM" or "units" in attrs:  # which xarray would decode its own way
            attrs[_TYPE] = str(coord.dtype)
        return xr.Variable(coord.dims, coord.data, attrs)
    labels = pd.Index(list(np.ravel(coord.to_numpy())), tupleize_cols=False)
    if isinstance(coord.dtype, pd.CategoricalDtype):
        attrs[_CATEGORIES] = json.dumps(
            to_plain([list(coord.dtype.categories), coord.dtype.ordered])
        )
    if isinstance(coord.dtype, pd.DatetimeTZDtype) or getattr(labels, "tz", None) is not None:
        labels = pd.DatetimeIndex(coord.to_index() if coord.ndim == 1 else labels)
        attrs["timezone"] = f"{_ZONE}{labels.tz}"
        labels = labels.tz_convert(None)
        attrs[_TYPE] = str(labels.dtype)
    elif isinstance(labels, pd.PeriodIndex):
        attrs["period"] = labels.freqstr
        labels = labels.to_timestamp()
    elif labels.dtype.kind == "O" and not is_cftime(labels):
        if objects := {str(x): to_plain(x) for x in labels if not isinstance(x, str)}:
            attrs[_OBJECTS] = json.dumps(objects)
        texts = np.array([str(label) for label in labels], dtype=str)
        return xr.Variable(coord.dims, texts.reshape(coord.shape), attrs)
    return xr.Variable(coord.dims, labels.to_numpy().reshape(coord.shape), attrs)


def decoded(raw: xr.Dataset) -> xr.Dataset:
    """A dataset that was opened without decoding times. Numbers with units stay numbers."""
    units = {
        name: variable.attrs.pop("units")
        for name, variable in raw.variables.items()
        if "units" in variable.attrs and np.dtype(variable.attrs.get(_TYPE, "M8")).kind not in "mM"
    }
    dataset = xr.decode_cf(
        raw,
        decode_times=xr.coders.CFDatetimeCoder(time_unit="s"),
        decode_timedelta=xr.coders.CFTimedeltaCoder(),
    )
    for name, unit in units.items():
        dataset.variables[name].attrs["units"] = unit
    return dataset.load()


def restored(coord: xr.Variable) -> tuple[pd.Index, dict[Any, Any]]:
    """The labels, flat, and the attributes that were the user's own."""
    attrs = dict(coord.attrs)
    labels = pd.Index(np.ravel(coord.to_numpy()))
    if dtype := attrs.pop(_TYPE, None):
        labels = labels.astype(dtype)
    if str(attrs.get("timezone")).startswith(_ZONE):
        labels = labels.tz_localize("UTC").tz_convert(attrs.pop("timezone").removeprefix(_ZONE))
    if "period" in attrs and labels.dtype.kind == "M":
        labels = labels.to_period(attrs.pop("period"))
    if objects := json.loads(attrs.pop(_OBJECTS, "{}")):
        found = [from_plain(objects[x]) if x in objects else x for x in labels]
        labels = pd.Index(found, tupleize_cols=False)
    if categories := attrs.pop(_CATEGORIES, None):
        labels = pd.CategoricalIndex(labels, *from_plain(json.loads(categories)))
    return labels, attrs
