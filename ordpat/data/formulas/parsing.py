"""Taking a formula apart."""

import re
from dataclasses import dataclass
from typing import Any

import formulaic
from formulaic.errors import FormulaicError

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
        return [*self.groups, *(factor.expr for factor in self.responses if is_column(factor))]


def parse(formula: Any) -> ParsedFormula:
    if not isinstance(formula, str):
        raise TypeError(f"formula must be a string, not {type(formula).__name__}: {_FORM}")
    try:
        parsed: Any = formulaic.Formula(formula)
    except (FormulaicError, SyntaxError) as error:
        raise ValueError(f"formula {formula!r}: {first_line(error)}; {_FORM}") from None
    lhs, rhs = getattr(parsed, "lhs", ()), getattr(parsed, "rhs", ())
    parts = rhs if isinstance(rhs, tuple) else (rhs,)
    if isinstance(lhs, tuple) or not len(lhs) or len(parts) > 2:
        raise ValueError(f"formula {formula!r} needs one '~' and at most one '|' after it: {_FORM}")
    if any(len(term.factors) > 1 or term.degree == 0 for term in lhs):
        raise ValueError(
            f"formula {formula!r}: join responses with '+', and put arithmetic inside I(...)"
        )
    keys = [factor for part in parts[1:] for term in part if term.degree for factor in term.factors]
    if len(parts) == 2 and (not keys or any(not is_column(factor) for factor in keys)):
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


def is_column(factor: Any) -> bool:
    return bool(factor.eval_method.value == "lookup")


def _names(factor: Any) -> set[str]:
    if is_column(factor):
        return {factor.expr}
    pieces = re.split("[`'\"]", factor.expr)  # names in backticks, or in Q("...")
    return {*pieces[1::2], *re.findall(r"[^\W\d]\w*", " ".join(pieces[::2]))}


def first_line(error: Exception) -> str:
    return str(error).strip().splitlines()[0].rstrip(".")
