"""``response ~ regressors | groups``, evaluated within each group of a long table."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Any

import formulaic
import numpy as np
import pandas as pd
from formulaic.errors import FormulaicError

from ordpat import _checks
from ordpat._errors import InfeasibleTestError, warn
from ordpat._typing import Array
from ordpat.data.fitted import RESIDUALS_NOTE, warn_of_tilted_ties
from ordpat.data.inputs import NOTES_ATTRIBUTE, Axes
from ordpat.data.layout import Layout
from ordpat.data.sample import Sample
from ordpat.data.timeaxis import TimeAxis, arrange, as_stamps, time_order
from ordpat.data.values import as_floats, as_values

_FORM = "write it as 'response ~ regressors | groups', for example 'diff(log(close)) ~ 1 | ticker'"


@dataclass(frozen=True)
class ParsedFormula:
    responses: list[Any]  # formulaic factors
    regressors: Any  # a formulaic formula, or None for an intercept alone
    groups: list[str]
    variables: set[str]  # every name that it mentions

    @property
    def columns(self) -> list[str]:
        """The names that can only be columns."""
        return [*self.groups, *(factor.expr for factor in self.responses if _is_column(factor))]


def parse(formula: Any) -> ParsedFormula:
    if not isinstance(formula, str):
        raise TypeError(f"formula must be a string, not {type(formula).__name__}: {_FORM}")
    try:
        parsed: Any = formulaic.Formula(formula)
    except (FormulaicError, SyntaxError) as error:
        raise ValueError(f"formula {formula!r}: {_first_line(error)}; {_FORM}") from None
    lhs, rhs = getattr(parsed, "lhs", ()), getattr(parsed, "rhs", ())
    parts = rhs if isinstance(rhs, tuple) else (rhs,)
    if isinstance(lhs, tuple) or not len(lhs) or len(parts) > 2:
        raise ValueError(f"formula {formula!r} needs one '~' and at most one '|' after it: {_FORM}")
    if any(len(term.factors) > 1 or term.degree == 0 for term in lhs):
        raise ValueError(
            f"formula {formula!r}: join responses with '+', and put arithmetic inside I(...)"
        )
    keys = [factor for part in parts[1:] for term in part if term.degree for factor in term.factors]
    if len(parts) == 2 and (not keys or any(not _is_column(factor) for factor in keys)):
        raise ValueError(f"formula {formula!r}: after '|' come the names of grouping columns")
    return ParsedFormula(
        [term.factors[0] for term in lhs],
        parts[0] if any(term.degree for term in parts[0]) else None,
        list(dict.fromkeys(factor.expr for factor in keys)),
        {
            name
            for part in (lhs, *parts)
            for term in part
            for f in term.factors
            for name in _names(f)
        },
    )


def _is_column(factor: Any) -> bool:
    return bool(factor.eval_method.value == "lookup")


def _names(factor: Any) -> set[str]:
    if _is_column(factor):
        return {factor.expr}
    pieces = factor.expr.split("`")
    return {*pieces[1::2], *re.findall(r"[^\W\d]\w*", " ".join(pieces[::2]))}


def _first_line(error: Exception) -> str:
    return str(error).strip().splitlines()[0].rstrip(".")


def from_formula(
    formula: str, data: Any, time: Hashable, axes: Axes, missing: str, scope: Mapping[str, Any]
) -> Sample:
    if axes.axis is not None or axes.dim is not None:
        raise TypeError("a formula runs along the rows: use time= in place of axis or dim")
    parsed = parse(formula)
    trial = [] if axes.pool is None else [axes.pool]
    columns = [*parsed.columns, *trial]
    table = _as_table(data, columns if time is None else [*columns, time], parsed.variables)
    stamps = table.index if time is None else _time_column(table, time)
    pieces = _split(table, [*parsed.groups, *trial])
    rows, labels, notes = _in_time_order(pieces, stamps, time is not None)
    if time is None and as_stamps(stamps) is None:
        _warn_of_unused_dates(table, rows)
        labels = labels if len(pieces) == 1 else None
    clock = TimeAxis(labels, None if labels is None else labels.name)
    stops = np.cumsum([len(piece) for piece in rows])
    starts = stops - [len(piece) for piece in rows]
    gaps = clock.breaks(axes.max_gap)

    used = table.loc[:, table.columns.isin(parsed.variables)].iloc[np.concatenate(rows)]
    if missing == "raise":
        _refuse_missing(used)
    # A stray variable of the caller would be neither grouped nor sorted, so data cannot come in.
    scope = {
        name: value
        for name, value in scope.items()
        if callable(value) or isinstance(value, ModuleType) or _checks.is_number(value)
    }
    evaluated = []
    for start, stop in zip(starts, stops, strict=True):
        stretch = gaps.searchsorted(np.arange(start, stop), side="right")
        frame = used.iloc[start:stop].reset_index(drop=True)
        evaluated.append(_evaluate(parsed, frame, {**scope, **_transforms(stretch)}))
    values = np.concatenate([[tested for _, tested in group] for group in evaluated], axis=1)

    names = [factor.expr for factor in parsed.responses]
    channels = Layout("pandas", name=formula)
    if len(names) > 1:
        channels = channels.with_axis("series", pd.Index(names))
    notes = (*table.attrs.get(NOTES_ATTRIBUTE, ()), *notes)
    if parsed.regressors is not None:
        notes += (RESIDUALS_NOTE,)
    values = values.reshape(*channels.shape, 1, -1)
    sample = Sample.whole(values, channels, clock, None, notes)
    sample = replace(
        sample, breaks=np.union1d(gaps, starts[1:]) if trial else gaps, pooled=bool(trial)
    )
    if parsed.groups:
        keys = table[parsed.groups].iloc[[piece[0] for piece in rows]]
        first = ~keys.duplicated().to_numpy()
        spans = keys[first].set_index(parsed.groups).index
        ends = np.append(starts[first][1:], stops[-1])
        sample = replace(sample, starts=starts[first], stops=ends, spans=spans)
    sample.check("skip", f"formula {formula!r}")  # the first difference is missing by design
    if parsed.regressors is not None:
        warn_of_tilted_ties(pair for group in evaluated for pair in group)
    return sample


def _as_table(data: Any, columns: list[Hashable], mentioned: set[str]) -> pd.DataFrame:
    """``data`` with the index levels that are asked for also as columns."""
    if isinstance(data, Mapping):
        data = pd.DataFrame(data)
    if not isinstance(data, pd.DataFrame):
        raise TypeError(f"data must be a pandas DataFrame, not {type(data).__name__}")
    if len(data) == 0:
        raise InfeasibleTestError("data is empty: there is no series to test")
    wanted = {*columns, *mentioned}
    table = data.copy(deep=False)
    for level in data.index.names:
        if level is not None and level in wanted and level not in table.columns:
            table[level] = data.index.get_level_values(level)
    for name in columns:
        if name not in table.columns:
            raise ValueError(f"data has no column {name!r}: choose from {list(data.columns)}")
    if repeated := wanted.intersection(table.columns[table.columns.duplicated()]):
        raise ValueError(f"data has several columns named {repeated.pop()!r}: rename them")
    return table


def _time_column(table: pd.DataFrame, time: Hashable) -> pd.Index:
    labels = pd.Index(table[time])
    if labels.dtype.kind in "iuf":
        return labels
    if (stamps := as_stamps(labels)) is not None:
        return stamps
    try:  # the one spelling that cannot be misread
        return pd.to_datetime(labels, format="ISO8601")
    except (ValueError, TypeError):
        raise ValueError(
            f"time={time!r} holds text such as {labels[0]!r}, whose order in time is not certain: "
            "convert it with pandas.to_datetime(..., format=...)"
        ) from None


def _split(table: pd.DataFrame, keys: list[Hashable]) -> dict[str, Array]:
    """The rows of each group, by a phrase that names it in errors."""
    if not keys:
        return {"": np.arange(len(table))}
    columns = table[keys].reset_index(drop=True)
    for key, column in columns.items():
        if column.hasnans:
            raise ValueError(
                f"grouping column {key!r} is missing at row {column.isna().argmax()} (counted "
                "from 0): fill it in, or remove those rows"
            )
    return {
        f" in group {', '.join(map(repr, key))}": group.index.to_numpy()
        for key, group in columns.groupby(keys, observed=True)
    }


def _in_time_order(
    pieces: dict[str, Array], stamps: pd.Index, is_time: bool
) -> tuple[list[Array], Any, tuple[str, ...]]:
    if isinstance(stamps, pd.MultiIndex):
        raise ValueError("data has a MultiIndex: say which level or column is time, with time=")
    rows, notes = [], dict[str, None]()
    if (converted := as_stamps(stamps)) is not None:
        stamps, is_time = converted, True
    for where, piece in pieces.items():
        indexer, own = time_order(stamps[piece], where) if is_time else arrange(stamps[piece])[1:]
        rows.append(piece if indexer is None else piece[indexer])
        notes.update(dict.fromkeys(own))
    return rows, stamps[np.concatenate(rows)], tuple(notes)


def _warn_of_unused_dates(table: pd.DataFrame, rows: list[Array]) -> None:
    for name, column in table.items():
        if column.dtype.kind == "M" and not all(
            column.iloc[r].is_monotonic_increasing for r in rows
        ):
            warn(
                f"the rows are taken as they are, not in the order of {name!r}: pass time={name!r}"
            )
            return


def _refuse_missing(table: pd.DataFrame) -> None:
    for name, column in table.items():
        if column.hasnans:
            raise ValueError(
                f"column {name!r} has a missing value at row {column.index[column.isna()][0]}: "
                "fill it in, or use missing='skip'"
            )


def _transforms(stretch: Array) -> dict[str, Any]:
    """Functions for formulas. ``stretch`` numbers the runs between gaps; lags stay in one."""

    def lag(x: Any, periods: int = 1) -> pd.Series:
        series = pd.Series(x)
        if series.dtype.kind in "iu":  # unsigned differences would wrap, and large ones round
            series = series.astype("Int64")
        return series.shift(periods).where(pd.Series(stretch).shift(periods) == stretch)

    def diff(x: Any, periods: int = 1) -> pd.Series:
        return lag(x, 0) - lag(x, periods)

    return {"lag": lag, "diff": diff, "sqrt": np.sqrt, "abs": np.abs}


def _evaluate(
    parsed: ParsedFormula, frame: pd.DataFrame, scope: dict[str, Any]
) -> list[tuple[Array, Array]]:
    """Each response in one group, with the series to test for it."""
    responses = [
        frame[factor.expr] if _is_column(factor) else _expression(factor, frame, scope)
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
        raise ValueError(f"formula: {_first_line(error)}; {remedy}") from None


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
