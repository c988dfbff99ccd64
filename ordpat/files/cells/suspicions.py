"""Warnings about numbers that read well, and are probably not what the user takes them for."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat._typing import Array
from ordpat.files.cells.columns import Column

_CODE = re.compile(
    r"-?(9{2,}(\.9+)?|9\.9+|8{3,}(\.8+)?|7{3,}(\.7+)?|3276[78]|214748364[78])|65535|-1"
    r"|.*e\+([2-9]\d|\d{3})"
)
_FEWEST_LEVELS = 10
_FULL_TAIL = 5  # so many of the least value are a code, as a tail would go on past it


def warn_of_codes(columns: dict[str, Any]) -> None:
    """Agencies write a missing value as a number that cannot occur, such as -99.99."""
    found = {name: codes for name, values in columns.items() if (codes := _codes(values))}
    if found:
        listed = " ".join(dict.fromkeys(code for own in found.values() for code in own))
        warn(
            f"{listed} in {', '.join(map(repr, list(found)[:5]))} stands apart from the rest, and "
            f"is taken as data. If it means missing, list it in na_values (--na-values {listed})"
        )


def _codes(values: Any) -> list[str]:
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "if":
        return []
    step = 1 if values.flags.contiguous else len(values) // 2000 | 1  # a matrix is slow to cross
    values, found = values[::step], list[float]()
    while len(found) < 5:
        ends = {float(str(end.reduce(values))) for end in (np.fmin, np.fmax)}  # float32 as written
        if not (likely := [x for x in ends if _CODE.fullmatch(f"{x:.12g}")]):
            break
        rest = values[np.all([values != x for x in likely], axis=0) & ~np.isnan(values)]
        if len(pd.unique(rest[:10_000])) < _FEWEST_LEVELS:
            return []
        if not (apart := [x for x in likely if _is_apart(x, int((values == x).sum()), rest)]):
            break
        values, found = rest, found + apart
    return [f"{x:.12g}" if float(f"{x:.12g}") == x else repr(x) for x in sorted(found)]


def _is_apart(code: float, count: int, rest: Array) -> bool:
    low, high = float(rest.min()), float(rest.max())
    if code < 0 <= low and count > np.clip((rest == 0).sum(), 1, _FULL_TAIL):
        return True
    gap = max(low - code, code - high) / (high - low)
    return gap > (0.1 if count > 1 else 1) and not (code == -1 and low < 0)


def warn_of_leading_settings(column: Column, values: Array) -> bool:
    """Wearables put a start time, a rate or a count above the samples, with no name."""
    if column.is_named or len(values) < 20 or not isinstance(values, np.ndarray):
        return False
    rest = values[2:2000]
    low, high = float(np.fmin.reduce(rest)), float(np.fmax.reduce(rest))
    first, second = float(values[0]), float(values[1])
    gaps = [max(low - x, x - high) for x in (first, second)]
    is_count = first == len(values) - 1 and gaps[0] > (high - low) / 2
    if not (is_count or gaps[0] > 100 * (high - low) > 0 or (first > 1e8 > 1000 * high)):
        return False
    digits = [len(re.sub(r"^[^.,]*", "", cell)) for cell in column.sample[1:3]]
    is_unlike = gaps[1] > 0 or digits[0] != digits[1] or np.mean(rest % 1 > 0) > 0.5
    is_rate = second > 0 and second == round(second) and is_unlike
    count = 2 if is_rate and not is_count else 1
    line = column.lines[count - 1]
    warn(
        f"column {column.name!r} starts with {' and '.join(column.sample[:count])}, unlike the "
        f"rest. If that is a start time, rate or count, use skip_rows={line} (--skip-rows {line})"
    )
    return True


def warn_of_skipped_lines(lines: Any) -> None:
    """With no time column, nothing shows whether a blank line stood for a sample."""
    if lines[-1] - lines[0] < len(lines):
        return
    jumps = np.diff(lines) - 1
    if not (len(jumps) > 2 and (jumps == 1).all()):  # or all is double-spaced
        warn(
            f"{jumps.sum()} blank or comment line(s) among the data were passed over, the first "
            f"being line {lines[jumps.nonzero()[0][0]] + 1}. Write NA where a value is missing"
        )
