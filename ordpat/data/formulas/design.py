"""The design of a regression over subjects."""

import re
import warnings
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import formulaic
import numpy as np
import pandas as pd
from formulaic.errors import DataMismatchWarning, FormulaicError
from formulaic.parser.types import Factor, Term

from ordpat._typing import Array
from ordpat.data.formulas.evaluation import Rows, usable_scope
from ordpat.data.formulas.parsing import first_line, is_column, names_in, parse_parts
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
    if any(re.search(r"(?<![\w.])(lag|diff)\(", factor.expr) for factor in _factors(parts[0])):
        raise ValueError(
            f"formula {formula!r}: subjects have no order for lag or diff to follow. Compute the "
            "column in data"
        )
    return parts[0]


def _factors(terms: Any) -> list[Any]:
    return list(dict.fromkeys(factor for term in terms if term.degree for factor in term.factors))


def plain_names(terms: Any) -> list[str]:
    """The names that can only be variables."""
    return [factor.expr for factor in _factors(terms) if is_column(factor)]


def mentioned_names(terms: Any) -> set[str]:
    return {name for factor in _factors(terms) for name in names_in(factor)}


def distinct(table: pd.DataFrame, names: Collection[Hashable]) -> tuple[Array, Array]:
    """For each row the number of its values of ``names``, and the first row of each number."""
    codes = np.zeros(len(table), np.int64)
    for name in names:
        own, values = pd.factorize(table[name], use_na_sentinel=False)
        codes = pd.factorize(codes * len(values) + own)[0]
    return codes, np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


@dataclass(frozen=True, eq=False)
class Variable:
    """A factor of the formula, with its value in each row."""

    values: Any  # as formulaic has them
    names: set[str]  # of the columns that it is made from
    levels: pd.Series | None  # the values again, unless they are measurements


@dataclass(frozen=True, eq=False)
class Matrix:
    values: Array
    names: list[str]  # as in statsmodels
    terms: dict[str, tuple[list[str], list[int]]]  # the factors and the columns of each
    categories: dict[str, list[Any]]  # of the factors that have some, in their order


def evaluate(
    terms: Any, table: pd.DataFrame, subject: Hashable, scope: Mapping[str, Any]
) -> dict[str, Variable]:
    """Each factor sees a subject's value once, so that ``center(age)`` is over subjects."""
    table, found = as_regressors(terms, table), {}
    for name in table.columns.drop([subject]):
        table[name] = _as_in_statsmodels(table[name])
    for factor in _factors(terms):
        names = names_in(factor) & set(table.columns)
        if is_column(factor):
            values = table[factor.expr]
        else:
            codes, firsts = distinct(table, [subject, *names])
            values = _take(_computed(factor.expr, table.iloc[firsts], scope), codes)
        found[factor.expr] = Variable(values, names, _levels(values))
    return found


def _as_in_statsmodels(column: pd.Series) -> Any:
    """It takes truth values for categories."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.remove_unused_categories()
    if pd.api.types.infer_dtype(column) == "boolean":
        return pd.Categorical(column.astype(bool), [False, True])
    if column.dtype == object and pd.api.types.is_numeric_dtype(column.infer_objects()):
        return column.infer_objects()
    return column


def _computed(expression: str, table: pd.DataFrame, scope: Mapping[str, Any]) -> Any:
    """The values before formulaic codes them, when a missing level still shows."""
    kept = []

    def keep(values: Any) -> Array:
        if not isinstance(values, dict) and np.shape(values)[:1] != (len(table),):
            raise ValueError("it must give one value for each subject")
        kept.append(values)
        return np.zeros(len(table))

    whole, term = np.zeros(1, np.int64), Term([Factor(f"_({expression})", eval_method="python")])
    rows = Rows(table.reset_index(drop=True), whole, whole[:0], usable_scope(scope) | {"_": keep})
    try:
        rows.model_matrix(formulaic.Formula([term]), "ignore")
    except ValueError as error:
        raise ValueError(str(error).replace(f"_({expression})", expression)) from None
    return kept[0]


def _take(values: Any, rows: Array) -> Any:
    if isinstance(values, formulaic.FactorValues):
        metadata = values.__formulaic_metadata__
        return formulaic.FactorValues(_take(values.__wrapped__, rows), metadata)
    if isinstance(values, dict):  # a spline's columns
        return {name: _take(column, rows) for name, column in values.items()}
    if np.ndim(values) > 1:
        is_frame = isinstance(values, pd.DataFrame)
        return values.iloc[rows].reset_index(drop=True) if is_frame else np.asarray(values)[rows]
    column = pd.Series(values).iloc[rows].reset_index(drop=True)
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.remove_unused_categories()
    return column.astype(object) if column.dtype.kind == "O" else column


def _levels(values: Any) -> pd.Series | None:
    """Numbers with two values count as levels, as a treatment may be coded 0 and 1."""
    column = getattr(values, "__wrapped__", values)
    if not isinstance(column, pd.Series):
        return None
    is_declared = column is not values and values.__formulaic_metadata__.kind.name == "CATEGORICAL"
    is_levels = is_declared or column.dtype.kind == "O" or column.nunique(dropna=False) <= 2
    return column if is_levels else None


def design_matrix(terms: Any, variables: dict[str, Variable], rows: Array) -> Matrix:
    """For some rows of the variables."""
    ready = [
        Term([Factor(x.expr, eval_method="lookup") for x in term.factors]) if term.degree else term
        for term in terms
    ]
    values = {name: _take(variable.values, rows) for name, variable in variables.items()}
    try:
        with warnings.catch_warnings(action="error", category=DataMismatchWarning):
            matrix = formulaic.Formula(ready).get_model_matrix(
                pd.DataFrame(index=range(len(rows))), context=values, na_action="ignore"
            )
    except DataMismatchWarning:
        raise ValueError(
            "formula: some subjects have a value that is not among the levels given to C(): add "
            "it, or set it to NaN to leave them out"
        ) from None
    except (FormulaicError, ValueError) as error:
        raise ValueError(f"formula: {first_line(error)}; check the levels that it names") from None
    numbers, spec = matrix.to_numpy(np.float64, na_value=np.nan), matrix.model_spec
    if not (is_finite := np.isfinite(numbers).all(axis=0)).all():
        raise ValueError(
            f"formula: the term {matrix.columns[is_finite.argmin()]!r} is infinite or undefined "
            "for some subjects: correct their values, or set them to NaN to leave them out"
        )
    described = {}
    for term, columns in spec.term_indices.items():
        factors = [factor.expr for factor in term.factors] if term.degree else []
        described[":".join(factors) or "Intercept"] = factors, columns
    states = {name: state for name, (_, state) in spec.encoder_state.items()}
    categories = {name: x["categories"] for name, x in states.items() if "categories" in x}
    return Matrix(numbers, [str(name) for name in matrix.columns], described, categories)
