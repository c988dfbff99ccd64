"""Reading R's numeric vectors, matrices and ts objects, as rpy2 hands them over."""

from typing import Any

import numpy as np
import pandas as pd

from ordpat.data.adapters import frames
from ordpat.data.recording import Axes, Recording
from ordpat.data.values import R_MISSING_INTEGER


def adapt(data: Any, axes: Axes, what: str) -> Recording:
    return frames.adapt(_from_r(data, what), axes, what)


def _from_r(data: Any, what: str) -> Any:
    """An array, or for a ts a pandas object indexed by its times."""
    classes = set(getattr(data, "rclass", ()))
    storage = getattr(getattr(data, "typeof", None), "name", None)
    not_measurements = {"factor", "Date", "POSIXct", "integer64"}
    if storage not in ("REALSXP", "INTSXP") or classes & not_measurements:
        raise TypeError(
            f"{what} is an R object of class {sorted(classes)}: pass a numeric vector or a ts"
        )
    values = np.array(data.memoryview(), dtype=np.float64).ravel(order="F")
    if storage == "INTSXP":
        values[values == R_MISSING_INTEGER] = np.nan
    attributes = set(data.list_attrs())
    if "dim" in attributes:
        values = values.reshape(tuple(data.do_slot("dim")), order="F")
    if "tsp" not in attributes:
        return values
    start, _, frequency = data.do_slot("tsp")
    index = pd.Index(start + np.arange(len(values)) / frequency, name="time")
    if values.ndim == 1:
        return pd.Series(values, index)
    names = data.do_slot("dimnames")[1] if "dimnames" in attributes else None
    return pd.DataFrame(values, index, list(names) if names else None)
