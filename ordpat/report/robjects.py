"""Results as R objects."""

from typing import Any

import pandas as pd

from ordpat.records import Fit
from ordpat.report import tables
from ordpat.report.wording import hypotheses


def to_r(fit: Fit) -> Any:
    try:
        from rpy2 import robjects
    except Exception as error:  # without a matching R, rpy2 fails in many ways
        raise ImportError(
            "to_r() needs R and rpy2: install R (https://www.r-project.org), then run `pip install "
            f"rpy2` (ordpat's 'r' extra; for R 4.2, rpy2==3.5.17). Importing it failed: {error}"
        ) from error
    with robjects.default_converter.context():  # the user's converters would undo the conversion
        return _data_frame(robjects, fit) if fit.layout.dims else _htest(robjects, fit)


def _htest(robjects: Any, fit: Fit) -> Any:
    def named(**values: Any) -> Any:
        vector = robjects.FloatVector([float(value) for value in values.values()])
        vector.names = robjects.StrVector(list(values))
        return vector

    record, settings = fit.flat[0], fit.settings()
    interval = robjects.FloatVector([float(end) for end in fit.interval(0.05)])
    interval.do_slot_assign("conf.level", robjects.FloatVector([0.95]))
    smoothing = {"bandwidth": record["bandwidth"]}
    if settings["method"] == "adaptive":
        smoothing = {"cosines": record["terms"]}
    test = robjects.ListVector(
        {
            "statistic": named(**{"n*D2": record["statistic"]}),
            "parameter": named(order=settings["order"], delay=settings["delay"], **smoothing),
            "p.value": float(record["pvalue"]),
            "conf.int": interval,
            "estimate": named(D2=fit.d2),
            "null.value": named(D2=0),
            "alternative": "less",
            "method": f"Ordinal pattern test of {hypotheses(fit).topic} ({settings['method']})",
            "data.name": "x" if fit.layout.name is None else str(fit.layout.name),
        }
    )
    test.rclass = robjects.StrVector(["htest"])
    return test


def _data_frame(robjects: Any, fit: Fit) -> Any:
    frame = tables.result_frame(fit)
    columns = {str(name): _vector(robjects, column) for name, column in frame.items()}
    options = {"check.names": False, "stringsAsFactors": False}
    return robjects.r["data.frame"](robjects.ListVector(columns), **options)


def _vector(robjects: Any, column: pd.Series) -> Any:
    if column.dtype.kind == "M":
        zone = column.dt.tz
        stamps = column if zone is None else column.dt.tz_convert(None)
        seconds = _vector(robjects, (stamps - pd.Timestamp(0)).dt.total_seconds())
        return robjects.r[".POSIXct"](seconds, tz=getattr(zone, "key", "UTC"))
    if column.dtype.kind == "m":
        return robjects.r["as.difftime"](_vector(robjects, column.dt.total_seconds()), units="secs")
    if column.dtype.kind in "iu" and column.abs().max() < 2**31:
        return robjects.IntVector(column.tolist())
    if column.dtype.kind == "f":
        return robjects.FloatVector([robjects.NA_Real if pd.isna(x) else x for x in column])
    return robjects.StrVector([str(label) for label in column])
