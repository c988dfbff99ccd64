"""Results as R objects."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from dateutil import tz

from ordpat._robject import DTYPES, MISSING_INTEGER, RObject
from ordpat.core import cautions
from ordpat.records import Records

_MISSING_DOUBLE = np.uint64(0x7FF8_0000_0000_07A2).view(np.float64)  # the NaN that R calls NA
_SECOND = np.timedelta64(1, "s")


def htest(records: Records, parts: dict[str, Any]) -> Any:
    return _to_rpy2(plain_htest(records, parts))


def data_frame(frame: pd.DataFrame) -> Any:
    """With categories as text, since rpy2 shows a factor's codes in place of its labels."""
    categorical = frame.select_dtypes("category").columns
    return _to_rpy2(plain_frame(frame.astype(dict.fromkeys(categorical, str)), vector))


def plain_htest(records: Records, parts: dict[str, Any]) -> RObject:
    """Of parts that are text, one number, named numbers, or the two ends of the 95% interval."""

    def converted(part: Any) -> RObject:
        if isinstance(part, str):
            return RObject.strings(part)
        numbers, attributes = [part], {}
        if isinstance(part, dict):
            numbers, attributes = list(part.values()), {"names": RObject.strings(*map(str, part))}
        elif isinstance(part, list):
            numbers, attributes = part, {"conf.level": _doubles([0.95])}
        return _doubles([np.ravel(number)[0] for number in numbers], attributes)

    name = "x" if records.layout.name is None else str(records.layout.name)
    parts = parts | {"data.name": name, "cautions": str(cautions.words_of(records.flat)[0])}
    return named_list({name: converted(part) for name, part in parts.items()}, "htest")


def plain_frame(frame: pd.DataFrame, convert: Callable[[pd.Series], RObject]) -> RObject:
    table = named_list({str(name): convert(x) for name, x in frame.items()}, "data.frame")
    # R's short form of the row names 1 to n.
    table.attributes["row.names"] = RObject("integer", np.array([MISSING_INTEGER, -len(frame)]))
    return table


def named_list(items: dict[str, RObject], *classes: str) -> RObject:
    attributes = {"names": RObject.strings(*items)} | (_class(*classes) if classes else {})
    return RObject("list", list(items.values()), attributes)


def vector(values: Any) -> RObject:
    """Of the class that R has for such values; else as text."""
    column = pd.Series(values)
    dtype, kind = column.dtype, pd.api.types.infer_dtype(column)
    if isinstance(dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy(np.int32)
        attributes = {"levels": RObject.strings(*map(str, dtype.categories))}
        attributes |= _class(*["ordered"] * bool(dtype.ordered), "factor")
        return RObject("integer", np.where(codes < 0, MISSING_INTEGER, codes + 1), attributes)
    if kind == "date":
        days = (column.astype("M8[s]").to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "D")
        return _doubles(days, _class("Date"))
    if dtype.kind == "M":
        zone = column.dt.tz
        stamps = (column if zone is None else column.dt.tz_convert(None)).to_numpy()
        name = getattr(zone, "key", "" if zone == tz.gettz() else "UTC")
        attributes = _class("POSIXct", "POSIXt") | {"tzone": RObject.strings(name)}
        return _doubles((stamps - np.datetime64(0, "s")) / _SECOND, attributes)
    if dtype.kind == "m":
        attributes = _class("difftime") | {"units": RObject.strings("secs")}
        return _doubles(column.to_numpy() / _SECOND, attributes)
    if kind in ("boolean", "integer", "floating", "mixed-integer-float"):
        numbers = column.to_numpy(np.float64, na_value=np.nan)
        if "float" in kind or (np.abs(numbers) >= -MISSING_INTEGER).any():
            return _doubles(numbers)
        integers = np.nan_to_num(numbers, nan=MISSING_INTEGER).astype(np.int32)
        return RObject("logical" if kind == "boolean" else "integer", integers)
    pairs = zip(column, column.isna(), strict=True)
    return RObject.strings(*(None if is_missing else str(label) for label, is_missing in pairs))


def _class(*names: str) -> dict[str, RObject]:
    return {"class": RObject.strings(*names)}


def _doubles(values: Any, attributes: dict[str, RObject] | None = None) -> RObject:
    numbers = np.asarray(values, np.float64)
    return RObject(
        "double", np.where(np.isnan(numbers), _MISSING_DOUBLE, numbers), attributes or {}
    )


def _to_rpy2(plain: RObject) -> Any:
    try:
        from rpy2 import rinterface, robjects
    except Exception as error:  # without a matching R, rpy2 fails in many ways
        raise ImportError(
            "to_r() needs R and rpy2: install R (https://www.r-project.org), then run `pip install "
            f"rpy2` (ordpat's 'r' extra; for R 4.2, rpy2==3.5.17). Importing it failed: {error}"
        ) from error

    def built(part: RObject) -> Any:
        if part.type in DTYPES:
            numbers = (
                rinterface.FloatSexpVector if part.type == "double" else rinterface.IntSexpVector
            )
            made = rinterface.baseenv[f"as.{part.type}"](numbers(part.values.tolist()))
        elif part.type == "character":
            texts = [rinterface.NA_Character if text is None else text for text in part.values]
            made = rinterface.StrSexpVector(texts)
        else:
            made = rinterface.ListSexpVector([built(item) for item in part.values])
        for name, attribute in part.attributes.items():
            made = rinterface.baseenv["attr<-"](made, name, built(attribute))
        return made

    with robjects.default_converter.context():  # the user's converters would undo the conversion
        return robjects.default_converter.rpy2py(built(plain))
