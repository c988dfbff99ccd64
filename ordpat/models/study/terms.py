"""What a formula asks: its hypotheses, and their meaning in words."""

import re

import numpy as np

from ordpat.core.tasks.group.observations import Hypothesis
from ordpat.data.formulas.design import Matrix
from ordpat.report.formatting import label_text


def hypotheses(matrix: Matrix, joint: bool) -> list[Hypothesis]:
    """One for each column or, if ``joint``, for each term.

    A joint term is not adjusted for the interactions that contain it (type II), since what those
    leave of it depends on the reference levels.
    """
    columns, found = np.arange(len(matrix.names)), []
    for name, (factors, own) in matrix.terms.items():
        is_mean = _holds_means(matrix, own)
        given = [i for x, each in matrix.terms.values() if not set(factors) <= set(x) for i in each]
        if not joint:
            found += [
                Hypothesis(matrix.names[i], columns == i, columns != i, False, is_mean) for i in own
            ]
        elif own:
            found.append(
                Hypothesis(name, np.isin(columns, own), np.isin(columns, given), True, is_mean)
            )
    return found


def _holds_means(matrix: Matrix, columns: list[int]) -> bool:
    """As the intercept does, or the levels of a factor that take its place."""
    return bool((matrix.values[:, columns].sum(axis=1) == 1).all())


def in_words(matrix: Matrix) -> dict[str, str]:
    """Such as "task less rest", for the columns that compare levels or that interact."""
    found = {}
    for factors, columns in matrix.terms.values():
        pattern = ":".join(rf"{re.escape(factor)}(\[.*\])?" for factor in factors)
        partners = {x for other, _ in matrix.terms.values() if {*factors} < {*other} for x in other}
        where = [_baseline(matrix, factor) for factor in sorted(partners - {*factors})]
        for name in (matrix.names[i] for i in columns if factors):
            match = re.fullmatch(pattern, name)
            codes = match.groups() if match else ["?"] * len(factors)
            parts = [_part(matrix, *pair) for pair in zip(factors, codes, strict=True)]
            if all(parts) and all(where) and (any(codes) or where or len(parts) > 1):
                text = " by ".join(f"({x})" for x in parts) if len(parts) > 1 else parts[0]
                text = "mean of " * _holds_means(matrix, columns) + text
                found[name] = text + f", where {' and '.join(where)}" * bool(where)
    return found


def _reference(matrix: Matrix, factor: str) -> list[object]:
    """The level that the others are compared with, if they are coded so."""
    levels = matrix.categories.get(factor, [])
    left = [x for x in levels if not any(f"{factor}[T.{x}]" in name for name in matrix.names)]
    return left if len(left) == 1 else []


def _baseline(matrix: Matrix, factor: str) -> str:
    if factor not in matrix.categories:
        return f"{factor} is 0"
    return "".join(
        _level(factor, x) if isinstance(x, bool) else f"{_bare(factor)} is {label_text(x)}"
        for x in _reference(matrix, factor)
    )


def _part(matrix: Matrix, factor: str, code: str | None) -> str:
    """Empty for a coding that has no plain words."""
    if code is None:
        return f"per unit of {factor}"
    for level in matrix.categories.get(factor, []):
        if code == f"[{level}]":
            return _level(factor, level)
        for reference in _reference(matrix, factor) if code == f"[T.{level}]" else ():
            return f"{_level(factor, level)} less {_level(factor, reference)}"
    return ""


def _level(factor: str, level: object) -> str:
    if isinstance(level, bool | np.bool_):
        return "not " * (not level) + _bare(factor)
    return f"{_bare(factor)} " * isinstance(level, int | float) + label_text(level)


def _bare(factor: str) -> str:
    return re.sub(r"^C\((?:([^,()]+),.*|(.*)\))$", r"\1\2", factor)
