"""Labels in the types that netCDF has, and back. It has no zones, periods or categories."""

import contextlib
import json
import re
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ordpat._errors import warn
from ordpat.data.stamps import is_cftime
from ordpat.results.storage.plain import from_json, from_plain, to_json, to_plain
from ordpat.results.storage.zones import zone_from, zone_text

NATIVE = "iufbmM"  # the kinds of dtype that xarray writes
_ZONE = "UTC; the data were in "
_TYPE, _OBJECTS, _CATEGORIES = "ordpat_dtype", "ordpat_objects", "ordpat_categories"
_ATTRS, _CALENDAR = "ordpat_attrs", "ordpat_calendar"
# Attributes that HDF5, xarray or `restored` would act on.
_RESERVED = re.compile(
    "CLASS|NAME|DIMENSION_LIST|REFERENCE_LIST|scale_factor|add_offset|missing_value|coordinates"
    "|bounds|calendar|dtype|period|timezone|ordpat.*"
)


def plain_attributes(attrs: dict[Any, Any]) -> dict[str, Any]:
    """Those that netCDF gives back as they were."""
    return {
        name: value
        for name, value in attrs.items()
        if isinstance(name, str) and re.fullmatch(r"[^\W_][\w .()-]*(?<! )", name)
        if not _RESERVED.fullmatch(name) and _is_plain(value)
    }


def _is_plain(value: Any) -> bool:
    if isinstance(value, np.ndarray | np.number):
        return value.dtype.kind in "iuf" and (not value.ndim or value.shape == (value.size,) > (1,))
    if type(value) is int:
        return abs(value) < 2**63
    return type(value) is float or (isinstance(value, str) and "\0" not in value)


def storable(
    labels: Any, sizes: dict[str, int], own: dict[Any, Any], must_be_whole: bool
) -> xr.Variable:
    """A coordinate of these dimensions, with the user's own attributes."""
    values, ours = _encoded(labels, must_be_whole)
    attrs = plain_attributes(own)
    if "units" in attrs and (values.dtype.kind in "mMO" or not isinstance(attrs["units"], str)):
        del attrs["units"]  # xarray writes its own
    elif "units" in attrs:
        ours.setdefault(_TYPE, str(labels.dtype))  # or xarray would decode numbers as times
    if len(attrs) < len(own):
        ours[_ATTRS] = to_json(own)
    return xr.Variable(list(sizes), values.reshape(list(sizes.values())).copy(), attrs | ours)


def _encoded(labels: Any, must_be_whole: bool) -> tuple[Any, dict[str, str]]:
    """The values, and the attributes that make the labels of them again."""
    attrs = {}
    if isinstance(labels, pd.CategoricalIndex):
        attrs[_CATEGORIES] = to_json([list(labels.categories), labels.ordered])
    elif labels.dtype.kind in "iufb" and not isinstance(labels.dtype, np.dtype):
        attrs[_TYPE] = str(labels.dtype)
    if attrs or labels.dtype == object:
        inferred = pd.Index(list(labels), dtype=object, tupleize_cols=False)
        is_text = any(isinstance(label, str) for label in inferred)
        labels = inferred if is_text else inferred.infer_objects()
    if isinstance(labels, pd.PeriodIndex):
        return labels.to_timestamp().to_numpy(), attrs | {"period": labels.freqstr}
    if isinstance(labels, pd.DatetimeIndex) and labels.tz is not None:
        attrs["timezone"], labels = _ZONE + zone_text(labels.tz), labels.tz_convert(None)
    if isinstance(labels.dtype, np.dtype) and labels.dtype.kind in "mM":
        attrs[_TYPE] = str(labels.dtype)
    if isinstance(labels.dtype, np.dtype) and labels.dtype.kind in NATIVE:
        return labels.to_numpy() if isinstance(labels, pd.Index) else labels, attrs
    if is_cftime(labels) and len(set(map(type, labels))) == 1:
        return labels.to_numpy(), attrs | {_CALENDAR: labels[0].calendar}
    texts, objects = _as_texts(labels, must_be_whole)
    return np.array(texts, dtype=str), attrs | ({_OBJECTS: json.dumps(objects)} if objects else {})


def _as_texts(labels: pd.Index, must_be_whole: bool) -> tuple[list[str], dict[str, Any]]:
    """A text for each label, and what those stand for that are not the label itself."""
    own = {label for label in labels if isinstance(label, str) and "\0" not in label}
    texts: list[str] = []
    objects: dict[str, Any] = {}
    for label in labels:
        text = str(label).replace("\0", " ")
        if not (isinstance(label, str) and label in own):
            plain = to_plain(label)
            if must_be_whole and isinstance(plain, str) and not isinstance(label, str):
                warn(f"labels of type {type(label).__name__} are saved as their text")
            while text in own or json.dumps(objects.setdefault(text, plain)) != json.dumps(plain):
                text += f" ({type(label).__name__})"
        texts.append(text)
    return texts, objects


def decoded(raw: xr.Dataset) -> xr.Dataset:
    """A dataset that was opened without decoding times. Numbers with units stay numbers."""
    units = {
        name: variable.attrs.pop("units")
        for name, variable in raw.variables.items()
        if "units" in variable.attrs
        and not variable.attrs.get(_TYPE, "datetime").startswith(("datetime", "timedelta"))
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
    labels, dtype = pd.Index(np.ravel(coord.to_numpy())), attrs.pop(_TYPE, None)
    if objects := json.loads(attrs.pop(_OBJECTS, "{}")):
        found = [from_plain(objects[x]) if x in objects else x for x in labels]
        has_null = any(x is None or x is pd.NA for x in found)  # which pandas would make NaN
        labels = pd.Index(found, object if has_null else None, tupleize_cols=False)
    if dtype:
        with contextlib.suppress(ImportError):  # Arrow's types, where it is not installed
            labels = labels.astype(dtype)
    elif "period" in attrs and labels.dtype.kind == "M":
        labels = labels.to_period(attrs.pop("period"))
    if str(attrs.get("timezone")).startswith(_ZONE):
        zone = zone_from(attrs.pop("timezone").removeprefix(_ZONE))
        labels = labels.tz_localize("UTC").tz_convert(zone)
    if calendar := attrs.pop(_CALENDAR, None):  # xarray makes numpy's dates of those that fit
        kind = xr.date_range("2000", periods=1, calendar=calendar, use_cftime=True).date_type
        labels = xr.CFTimeIndex([kind(*x.timetuple()[:6], x.microsecond) for x in labels])
    if categories := attrs.pop(_CATEGORIES, None):
        levels, is_ordered = from_json(categories)
        labels = pd.CategoricalIndex(labels, pd.Index(levels, tupleize_cols=False), is_ordered)
    return labels, from_json(attrs[_ATTRS]) if _ATTRS in attrs else attrs
