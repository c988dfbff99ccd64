"""Taking a formula apart."""

import re
from dataclasses import dataclass
from typing import Any

import formulaic
from formulaic.errors import FormulaicError
from formulaic.parser.algos.tokenize import tokenize

_FORM = "write it as 'response ~ regressors | groups', for example 'diff(log(close)) ~ 1 | ticker'"
_ARITHMETIC = "put arithmetic inside I(...), as in I(close - open) or I(x ** 2)"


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
    lhs, parts = parse_parts(formula, _FORM)
    if isinstance(lhs, tuple) or not len(lhs) or len(parts) > 2:
        raise ValueError(f"formula {formula!r} needs one '~' and at most one '|' after it: {_FORM}")
    if any(len(term.factors) > 1 or term.degree == 0 for term in lhs):
        raise ValueError(f"formula {formula!r}: join responses with '+', and {_ARITHMETIC}")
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
            for name in names_in(f)
        },
    )


def parse_parts(formula: str, form: str) -> tuple[Any, tuple[Any, ...]]:
    """The left side, and the parts of the right. ``form`` is the advice that errors give."""
    try:
        _check_operators(formula)
        parsed: Any = formulaic.Formula(formula)
    except (FormulaicError, SyntaxError) as error:
        raise ValueError(f"formula {formula!r}: {first_line(error)}; {form}") from None
    rhs = getattr(parsed, "rhs", ())
    return getattr(parsed, "lhs", ()), rhs if isinstance(rhs, tuple) else (rhs,)


def _check_operators(formula: str) -> None:
    """Refuse what reads as arithmetic, but in a formula removes a term or does nothing."""
    tokens: list[Any] = list(tokenize(formula))
    side, seen = "responses", set[str]()
    for before, token, after in zip(
        tokens[:1] + tokens, tokens, tokens[1:] + tokens[-1:], strict=False
    ):
        text, kind = token.token, token.kind.value
        if kind == "operator" and text[0] in "~|":
            side, seen, text = ("regressors" if text[0] == "~" else "groups"), set(), text[1:]
        is_name = after.kind.value in ("name", "python")
        problem = None
        if kind in ("name", "python"):
            problem = "is named twice" if side == "responses" and text in seen else None
            seen.add(text)
        elif side == "responses" and text not in ("+", "(", ")", ""):
            problem = "is no arithmetic here"
        elif kind == "operator" and "-" in text and is_name and after.token not in seen:
            problem = "removes a term that is not there"
        elif text in ("**", "^") and before.token != ")":
            problem = "makes no power here"
        elif kind == "value" and text not in ("0", "1") and before.token not in ("**", "^"):
            problem = "is no term"
        if problem and any(each.token.startswith("~") for each in tokens):
            raise ValueError(f"formula {formula!r}: {text!r} {problem}; {_ARITHMETIC}")


def is_column(factor: Any) -> bool:
    return bool(factor.eval_method.value == "lookup")


def names_in(factor: Any) -> set[str]:
    if is_column(factor):
        return {factor.expr}
    pieces = re.split("[`'\"]", factor.expr)  # names in backticks, or in Q("...")
    return {*pieces[1::2], *re.findall(r"[^\W\d]\w*", " ".join(pieces[::2]))}


def first_line(error: Exception) -> str:
    return str(error).strip().splitlines()[0].rstrip(".")
