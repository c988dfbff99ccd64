"""The transforms and the regression of a formula, within one group."""

from typing import Any

import formulaic
import numpy as np
import pandas as pd
from formulaic.errors import FormulaicError

from ordpat._typing import Array
from ordpat.data.formulas.parsing import ParsedFormula, first_line, is_column
from ordpat.data.values import as_floats, as_values


def transforms(stretch: Array) -> dict[str, Any]:
    """Functions for formulas. ``stretch`` numbers the runs between gaps; lags stay in one."""

    def lag(x: Any, periods: int = 1) -> pd.Series:
        series = pd.Series(x)
        if series.dtype.kind in "iu":  # unsigned differences would wrap, and large ones round
            series = series.astype("Int64")
        return series.shift(periods).where(pd.Series(stretch).shift(periods) == stretch)

    def diff(x: Any, periods: int = 1) -> pd.Series:
        return lag(x, 0) - lag(x, periods)

    return {"lag": lag, "diff": diff, "sqrt": np.sqrt, "abs": np.abs}


def evaluate(
    parsed: ParsedFormula, frame: pd.DataFrame, scope: dict[str, Any]
) -> list[tuple[Array, Array]]:
    """Each response in one group, with the series to test for it."""
    responses = [
        frame[factor.expr] if is_column(factor) else _expression(factor, frame, scope)
        for factor in parsed.responses
    ]
    checked = [
        as_floats(as_values(response, f"response {factor.expr!r}"))
        for factor, response in zip(parsed.responses, responses, strict=True)
    ]
    if parsed.regressors is None:  # subtracting a mean could only add rounding
        return [(values, values) for values in checked]
    design = _model_matrix(parsed.regressors, frame, scope, na_action="drop")
    design = design.reindex(frame.index).to_numpy(dtype=np.float64, na_value=np.nan)
    if np.isinf(design).any():
        raise ValueError("a regressor has an infinite value: replace it by NaN")
    floats = [y.to_numpy(dtype=np.float64, na_value=np.nan) for y in responses]  # never ranks
    return [(y, _residuals(y, design)) for y in floats]


def _expression(factor: Any, frame: pd.DataFrame, scope: dict[str, Any]) -> pd.Series:
    term = formulaic.Formula([formulaic.parser.types.Term([factor])])
    matrix = _model_matrix(term, frame, scope, na_action="ignore")
    if list(matrix.columns) != [factor.expr]:
        raise TypeError(f"response {factor.expr!r} must give one column of numbers")
    return matrix.iloc[:, 0]


def _model_matrix(terms: Any, frame: pd.DataFrame, scope: dict[str, Any], na_action: str) -> Any:
    try:
        with np.errstate(divide="raise", invalid="raise"):
            return pd.DataFrame(terms.get_model_matrix(frame, context=scope, na_action=na_action))
    except FormulaicError as error:
        remedy = "check the names, and put those with spaces in backticks"
        if isinstance(error.__cause__, FloatingPointError):
            remedy = "replace the values outside the function's domain by NaN"
        raise ValueError(f"formula: {first_line(error)}; {remedy}") from None
    except ValueError as error:
        raise ValueError(
            f"formula: {first_line(error)}; a term must give one value for each row, as diff(x) "
            "does and np.diff(x) does not"
        ) from None


def _residuals(y: Array, design: Array) -> Array:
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
