"""Warnings about numbers that read well, and are probably not what the user takes them for."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat._typing import Array
from ordpat.files.cells.columns import Column

_CODE = re.compile(
    r"-?(9{2,}(\.9+)?|9\.9+|8{3,}(\.8+)?|7{3,}(\.7+)?)|-?3276[78]|65535|-?214748364[78]"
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
    values = (
        values if values.flags.contiguous else values[:: len(values) // 2000 | 1]
    )  # a matrix is slow to cross
    found: list[float] = []
    while len(values):
        ends = {float(np.fmin.reduce(values)), float(np.fmax.reduce(values))}
        likely = [
            x for x in ends if x == -1 or 1e20 <= abs(x) < np.inf or _CODE.fullmatch(f"{x:.12g}")
        ]
        if not likely or len(found) > 4:
            break
        found += likely
        counts = [np.count_nonzero(values == code) for code in likely]
        values = values[~np.isin(values, likely) & ~np.isnan(values)]
        if len(pd.unique(values[:10_000])) < _FEWEST_LEVELS:
            return []
        low, high = float(values.min()), float(values.max())
        for code, count in zip(likely, counts, strict=True):
            gap = max(low - code, code - high) / (high - low)
            is_only_negative = code < 0 <= low and count > np.clip(
                (values == 0).sum(), 1, _FULL_TAIL
            )
            is_apart = gap > (0.1 if count > 1 else 1) and not (code == -1 and low < 0)
            if not (is_apart or is_only_negative):
                found.remove(code)
        if not set(likely) & set(found):
            break
    return [
        f"{code:.12g}" if float(f"{code:.12g}") == code else repr(code) for code in sorted(found)
    ]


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
