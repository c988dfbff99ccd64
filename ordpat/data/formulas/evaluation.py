"""The values of a formula's terms, each group on its own."""

import ast
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Any

import formulaic
import numpy as np
import pandas as pd
from formulaic.errors import FormulaicError

from ordpat import _checks
from ordpat._typing import Array
from ordpat.data.formulas.parsing import first_line, is_column, names_in
from ordpat.data.formulas.rounding import with_ties_restored
from ordpat.data.values import as_floats, as_values

# Functions whose value in a row depends on that row alone, or on earlier ones of its group.
_ROW_WISE = {"I", "Q", "lag", "diff", "sqrt", "abs", "log", "log2", "log10", "exp", "exp2", "exp10"}
_ARITHMETIC = ast.Expression, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop, ast.keyword


@dataclass(frozen=True, eq=False)
class Rows:
    """A table with its groups end to end, each in time order."""

    frame: pd.DataFrame
    starts: Array
    gaps: Array
    scope: dict[str, Any]

    def each_group(self) -> Iterator["Rows"]:
        for start, stop in zip(self.starts, [*self.starts[1:], len(self.frame)], strict=True):
            gaps = self.gaps[slice(*self.gaps.searchsorted([start + 1, stop]))] - start
            frame = self.frame.iloc[start:stop].reset_index(drop=True)
            yield Rows(frame, self.starts[:1], gaps, self.scope)

    def transforms(self) -> dict[str, Any]:
        """Functions for formulas. Lags cross neither a gap nor the start of a group."""
        edges = np.union1d(self.starts, [*self.gaps, len(self.frame)]).astype(np.int64)
        stretch = np.repeat(np.arange(len(edges) - 1, dtype=np.int32), np.diff(edges))

        def lag(x: Any, periods: int = 1) -> pd.Series:
            series, periods = pd.Series(x), _checks.integer(periods, "periods", minimum=None)
            if len(series) != len(stretch):
                raise ValueError("lag and diff need a whole column")
            if series.dtype.kind in "iu":  # unsigned differences would wrap, and large ones round
                series = series.astype("Int64" if _is_long(series) else np.float64)
            if periods == 0:
                return series
            return series.shift(periods).where(np.roll(stretch, periods) == stretch)

        def diff(x: Any, periods: int = 1) -> pd.Series:
            return lag(x, 0) - lag(x, periods)

        return {"lag": lag, "diff": diff, "sqrt": np.sqrt, "abs": np.abs}

    def model_matrix(self, terms: Any, na_action: str) -> pd.DataFrame:
        scope, frame = {**self.scope, **self.transforms()}, self.frame.copy(deep=False)
        for name, column in self.frame.items():
            if column.dtype.kind in "iuf" and column.hasnans and not _is_long(column):
                # A function such as log would see the filler under a mask.
                frame[name] = column if isinstance(column.dtype, np.dtype) else column.astype(float)
        try:
            with np.errstate(divide="raise", invalid="raise"):
                matrix = terms.get_model_matrix(frame, context=scope, na_action=na_action)
        except FormulaicError as error:
            remedy = "check the names, and put those with spaces in backticks"
            if isinstance(error.__cause__, FloatingPointError):
                remedy = "replace the values outside the function's domain by NaN"
            raise ValueError(f"formula: {first_line(error)}; {remedy}") from None
        except ValueError as error:
            raise ValueError(
                f"formula: {first_line(error)}; a term must give one value for each row, as "
                "diff(x) does and np.diff(x) does not"
            ) from None
        return pd.DataFrame(matrix)


def _is_long(column: pd.Series) -> bool:
    """Integers that a float would round."""
    return column.dtype.kind in "iu" and bool((column.abs() > 2**53).any())


def usable_scope(scope: Mapping[str, Any]) -> dict[str, Any]:
    """A stray variable of the caller would be neither grouped nor sorted, so no data come in."""
    return {
        name: value
        for name, value in scope.items()
        if callable(value) or isinstance(value, ModuleType) or _checks.is_number(value)
    }


def responses(factors: list[Any], rows: Rows, exact: bool = False) -> Array:
    """Shaped (response, row). Values too precise for floats lose their median, unless ``exact``."""
    found = []
    for factor in factors:
        column = rows.frame[factor.expr] if is_column(factor) else _computed(factor, rows)
        values = as_floats(as_values(column, f"response {factor.expr!r}"))
        found.append(column.to_numpy(np.float64, na_value=np.nan) if exact else values)
    return np.array(found)


def _computed(factor: Any, rows: Rows) -> pd.Series:
    inputs = rows.frame.loc[:, rows.frame.columns.isin(names_in(factor))]
    term = formulaic.Formula([formulaic.parser.types.Term([factor])])
    at_once = _is_row_wise(factor.expr, rows.scope)

    def evaluate(frame: pd.DataFrame) -> pd.Series:
        whole = replace(rows, frame=frame)
        parts = [
            part.model_matrix(term, "ignore")
            for part in ([whole] if at_once else whole.each_group())
        ]
        if any(list(part.columns) != [factor.expr] for part in parts):
            raise TypeError(f"response {factor.expr!r} must give one column of numbers")
        return pd.concat([part.iloc[:, 0] for part in parts], ignore_index=True)

    return with_ties_restored(evaluate, inputs.apply(_widened) if inputs.size else inputs)


def _widened(column: pd.Series) -> pd.Series:
    """Arithmetic in small or unsigned integers wraps around without a word."""
    is_narrow = column.dtype.kind in "iu" and (column.dtype.itemsize < 8 or column.max() < 2**63)
    return column.astype("Int64" if column.hasnans else np.int64) if is_narrow else column


def _is_row_wise(expression: str, scope: dict[str, Any]) -> bool:
    """Whether all groups can be computed at once. ``center(x)`` and ``x.mean()`` cannot."""

    def is_safe(node: ast.AST) -> bool:
        if isinstance(node, ast.Call):
            name = ast.unparse(node.func)
            function = getattr(np, name.removeprefix("np."), None) if "." in name else None
            is_ours = name in _ROW_WISE and (name not in scope or name in ("lag", "diff"))
            is_ufunc = isinstance(function or scope.get(name), np.ufunc)
            return (is_ours or is_ufunc) and all(map(is_safe, [*node.args, *node.keywords]))
        is_plain = isinstance(node, _ARITHMETIC) and not isinstance(node, ast.MatMult)
        return isinstance(node, ast.Name | ast.Constant) or (
            is_plain and all(map(is_safe, ast.iter_child_nodes(node)))
        )

    try:
        return is_safe(ast.parse(re.sub(r"`[^`]*`", "column", expression), mode="eval"))
    except SyntaxError:
        return False
