"""The design of a regression over subjects."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ordpat.data.formulas.evaluation import Rows, usable_scope
from ordpat.data.formulas.parsing import is_column, names_in, parse_parts
from ordpat.data.formulas.regression import as_regressors

_FORM = "write only the terms, such as 'condition + age', or '1' for the mean"


def parse_terms(formula: Any) -> Any:
    if not isinstance(formula, str):
        raise TypeError(f"formula must be a string, not {type(formula).__name__}: {_FORM}")
    terms = formula.strip().removeprefix("~")
    if "~" in terms or not terms.strip():
        raise ValueError(f"formula {formula!r}: the results are the response, so {_FORM}")
    parts = parse_parts(f"results ~ {terms}", _FORM)[1]
    if len(parts) > 1 or not len(parts[0]):
        raise ValueError(f"formula {formula!r}: {_FORM}. The subject is allowed for already")
    return parts[0]


def plain_names(terms: Any) -> list[str]:
    """The names that can only be variables."""
    return [factor.expr for term in terms for factor in term.factors if is_column(factor)]


def design_matrix(terms: Any, table: pd.DataFrame, scope: Mapping[str, Any]) -> pd.DataFrame:
    """Named as in statsmodels, which takes truth values for categories."""
    table = as_regressors(terms, table)
    for name, column in table.items():
        if isinstance(column.dtype, pd.CategoricalDtype):
            table[name] = column.cat.remove_unused_categories()
        elif pd.api.types.infer_dtype(column) == "boolean":
            table[name] = pd.Categorical(column.astype(bool), [False, True])
        elif column.dtype == object and pd.api.types.is_numeric_dtype(column.infer_objects()):
            table[name] = column.infer_objects()
    whole = np.zeros(1, np.int64)
    matrix = Rows(table, whole, whole[:0], usable_scope(scope)).model_matrix(terms, "ignore")
    values = matrix.to_numpy(np.float64, na_value=np.nan)
    if not (is_finite := np.isfinite(values).all(axis=0)).all():
        raise ValueError(
            f"formula: the term {matrix.columns[is_finite.argmin()]!r} is infinite or undefined "
            "for some subjects: correct their values, or set them to NaN to leave them out"
        )
    return pd.DataFrame(values, columns=[str(name) for name in matrix.columns])


def mentioned_names(terms: Any) -> set[str]:
    return {name for term in terms for factor in term.factors for name in names_in(factor)}
