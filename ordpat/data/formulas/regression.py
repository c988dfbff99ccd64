"""The residuals of a formula's regression, fitted within each group."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.data.formulas.evaluation import Rows, responses
from ordpat.data.formulas.parsing import ParsedFormula, is_column, names_in
from ordpat.data.residuals import warn_of_broken_ties
from ordpat.data.stamps import as_stamps


def residuals(parsed: ParsedFormula, rows: Rows) -> Array:
    """Shaped (response, row)."""
    observed = np.split(responses(parsed.responses, rows, exact=True), rows.starts[1:], axis=1)
    rows = replace(rows, frame=as_regressors(parsed.regressors, rows.frame))
    left = []
    for group, ys in zip(rows.each_group(), observed, strict=True):
        try:
            matrix = group.model_matrix(parsed.regressors, "drop").reindex(group.frame.index)
        except TypeError:
            if dates := [name for name, column in group.frame.items() if _holds_dates(column)]:
                raise _dates_error(dates[0]) from None
            raise
        if dates := [name for name, dtype in matrix.dtypes.items() if dtype.kind in "mM"]:
            raise _dates_error(dates[0])
        design = matrix.to_numpy(dtype=np.float64, na_value=np.nan)
        if np.isinf(design).any():
            raise ValueError("a regressor has an infinite value: replace it by NaN")
        left.append([_least_squares_residuals(y, design) for y in ys])
    warn_of_broken_ties(
        pair for ys, own in zip(observed, left, strict=True) for pair in zip(ys, own, strict=True)
    )
    return np.concatenate(left, axis=1)


def as_regressors(terms: Any, frame: pd.DataFrame) -> pd.DataFrame:
    """``frame`` in the types that formulaic reads rightly: it takes "1", "2", "3" for numbers
    unless they are plain objects.
    """
    frame = frame.copy(deep=False)
    for factor in (factor for term in terms if term.degree for factor in term.factors):
        if factor.eval_method.value != "literal" and not names_in(factor) & set(frame.columns):
            raise ValueError(
                f"formula: the regressor {factor.expr!r} is not a column of data, nor made from "
                "one: check its name, or add it to the table"
            )
        if is_column(factor) and _holds_dates(frame[factor.expr]):
            raise _dates_error(factor.expr)
    for name, column in frame.items():
        dtype = column.dtype
        if isinstance(dtype, np.dtype | pd.CategoricalDtype | pd.PeriodDtype) or dtype.kind in "mM":
            continue
        if dtype.kind not in "iufb":
            frame[name] = pd.Series(column.to_numpy(object, na_value=None), frame.index, object)
        elif column.hasnans:
            frame[name] = column.to_numpy(np.float64, na_value=np.nan)
        else:
            frame[name] = np.asarray(column)
    return frame


def _holds_dates(column: pd.Series) -> bool:
    """As text or as categories they are levels, like any others."""
    is_levels = pd.api.types.infer_dtype(column.iloc[:100]) in ("string", "categorical")
    return not is_levels and as_stamps(pd.Index(column.iloc[:100])) is not None


def _dates_error(name: str) -> TypeError:
    return TypeError(
        f"formula: the regressor {name!r} holds dates or durations. For a trend, add a column of "
        f"numbers such as (d - d.min()).dt.days; for seasons, write C({name}.dt.month)"
    )


def _least_squares_residuals(y: Array, design: Array) -> Array:
    complete = np.isfinite(y) & ~np.isnan(design).any(axis=1)
    out = np.where(np.isinf(y), y, np.nan)  # left for the caller to report
    if not complete.any():
        return out
    x, y = design[complete], y[complete]
    x = x / np.maximum(np.abs(x).max(axis=0), 1e-300)  # or lstsq takes small columns for noise
    # Row by row, not by BLAS, so that equal rows get equal fits and ties survive.
    resid = y - (x * np.linalg.lstsq(x, y)[0]).sum(axis=1)
    is_perfect_fit = np.abs(resid).max() <= 1e-13 * np.abs(y).max()
    out[complete] = 0 if is_perfect_fit else resid
    return out
