"""R objects as they cross reticulate: in lists, text and bytes alone.

Its own conversions differ between versions, lose the NA of integers and, in old versions, fail on
matrices under NumPy 2. The other end is r/R/python.R.
"""

from typing import Any

import numpy as np
import pandas as pd

from ordpat._robject import DTYPES, RObject
from ordpat.data.adapters.rvectors import to_pandas
from ordpat.report import robjects


def read(message: dict[str, Any]) -> RObject:
    kind, values = message["type"], message["values"]
    if kind in DTYPES:
        values = np.frombuffer(values or b"", DTYPES[kind])
    elif kind == "list":
        values = [read(item) for item in values]
    attributes = {name: read(x) for name, x in dict(message["attributes"] or {}).items()}
    return RObject(kind, values, attributes)


def write(plain: RObject) -> dict[str, Any]:
    values = plain.values
    if plain.type in DTYPES:
        values = bytearray(np.asarray(values, DTYPES[plain.type]).tobytes())
    elif plain.type == "list":
        values = [write(item) for item in values]
    attributes = {name: write(x) for name, x in plain.attributes.items()}
    return {"type": plain.type, "values": values, "attributes": attributes}


def vector(values: Any) -> RObject:
    """R's clock times arrive with a zone, so times without one were dates."""
    column = pd.Series(values)
    is_date = column.dtype.kind == "M" and column.dt.tz is None
    return robjects.vector(column.dt.date if is_date else column)


def items(named: RObject) -> dict[str, RObject]:
    """The elements of a named list. As in R, NULL stands for one that was left out."""
    pairs = zip(named.attribute("names"), named.values, strict=True)
    return {name: item for name, item in pairs if item.type != "NULL"}


def plain(option: RObject) -> Any:
    """An option as Python takes it: one value is a scalar, and a matrix a list of its rows."""
    if option.inherits("data.frame"):
        return to_pandas(option, "an option")
    if option.type == "list":
        if len(option.attribute("names")):
            return {name: plain(item) for name, item in items(option).items()}
        return [plain(item) for item in option.values]
    values = to_pandas(option, "an option")
    if len(option.attribute("dim")) > 1:
        return np.asarray(values).tolist()
    values = pd.Series(values).tolist()
    return values[0] if len(values) == 1 else values
