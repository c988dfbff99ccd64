"""Results as R objects."""

from typing import Any

import numpy as np
import pandas as pd

from ordpat.records import Records


def _r() -> Any:
    try:
        from rpy2 import robjects
    except Exception as error:  # without a matching R, rpy2 fails in many ways
        raise ImportError(
            "to_r() needs R and rpy2: install R (https://www.r-project.org), then run `pip install "
            f"rpy2` (ordpat's 'r' extra; for R 4.2, rpy2==3.5.17). Importing it failed: {error}"
        ) from error
    return robjects


def htest(records: Records, parts: dict[str, Any]) -> Any:
    """Of parts that are text, one number, named numbers, or the two ends of the 95% interval."""
    robjects = _r()

    def converted(part: Any) -> Any:
        if isinstance(part, str):
            return part
        numbers = (
            part.values() if isinstance(part, dict) else part if isinstance(part, list) else [part]
        )
        vector = robjects.FloatVector([float(np.ravel(number)[0]) for number in numbers])
        if isinstance(part, dict):
            vector.names = robjects.StrVector(list(part))
        elif isinstance(part, list):
            vector.do_slot_assign("conf.level", robjects.FloatVector([0.95]))
        return vector

    parts = parts | {"data.name": "x" if records.layout.name is None else str(records.layout.name)}
    with robjects.default_converter.context():  # the user's converters would undo the conversion
        test = robjects.ListVector({name: converted(part) for name, part in parts.items()})
        test.rclass = robjects.StrVector(["htest"])
    return test


def data_frame(frame: pd.DataFrame) -> Any:
    robjects = _r()
    with robjects.default_converter.context():
        columns = {str(name): _vector(robjects, column) for name, column in frame.items()}
        options = {"check.names": False, "stringsAsFactors": False}
        return robjects.r["data.frame"](robjects.ListVector(columns), **options)


def _vector(robjects: Any, column: pd.Series) -> Any:
    if column.dtype.kind == "M":
        zone = column.dt.tz
        stamps = (column if zone is None else column.dt.tz_convert(None)).to_numpy()
        seconds = (stamps - np.datetime64(0, "s")) / np.timedelta64(1, "s")  # in their own unit
        return robjects.r[".POSIXct"](
            _vector(robjects, pd.Series(seconds)), tz=getattr(zone, "key", "UTC")
        )
    if column.dtype.kind == "m":
        return robjects.r["as.difftime"](_vector(robjects, column.dt.total_seconds()), units="secs")
    if column.dtype.kind in "iu" and column.abs().max() < 2**31:
        return robjects.IntVector(column.tolist())
    if column.dtype.kind == "f":
        return robjects.FloatVector([robjects.NA_Real if pd.isna(x) else x for x in column])
    return robjects.StrVector([str(label) for label in column])
