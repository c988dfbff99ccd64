"""Warnings about numbers that read well, and are probably not what the user takes them for."""

import re
import shlex
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat._typing import Array
from ordpat.data.adapters.frames import is_unsorted_clock
from ordpat.data.stamps import names_time, unix_unit
from ordpat.files.cells.columns import Column
from ordpat.files.time.calendars import finer_columns, sampled_numbers

_CODE = re.compile(
    r"-?(9{2,}(\.9+)?|9\.9+|8{3,}(\.8+)?|7{3,}(\.7+)?)|-?3276[78]|65535|-?214748364[78]"
)
_TIME_WORD = re.compile(
    r"(?<![a-z])(time|date|epoch|unix|ts|year|yr|yy|yyyy|m?jd|day|timestamp)(?![a-z])"
)
_FEWEST_LEVELS = 10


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
            is_only_negative = code < 0 <= low and count > max(int((values == 0).sum()), 1)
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
    digits = [len(re.sub(r"^[^.,]*", "", cell)) for cell in column.sample[:3]]
    is_rate = second > 0 and second == round(second) and (gaps[1] > 0 or digits[1] == digits[0] > 0)
    count = 1 + (is_rate and not is_count)
    line = column.lines[count - 1]
    warn(
        f"column {column.name!r} starts with {' and '.join(column.sample[:count])}, unlike the "
        f"rest. If that is a start time, rate or count, use skip_rows={line} (--skip-rows {line})"
    )
    return True


def warn_of_backward_time(columns: list[Column], numbers: Callable[[Column], Any]) -> None:
    """For a table with no time axis: a column of numbers may still show that it needs one."""
    for column in columns if len(columns) > 1 else ():
        name, options = column.name, f"--time {shlex.quote(column.name)}"
        if column.kind == "clock" and _is_backward(pd.Index([x.zfill(5) for x in column.sample])):
            fault, options = "runs backward", f"{options} --date-format %H:%M"
        elif column.kind != "number" or not _looks_like_time(column):
            continue
        elif _is_backward(
            pd.MultiIndex.from_arrays(
                [sampled_numbers(x) for x in (column, *finer_columns(column, columns))]
            ).dropna()
        ):
            fault = "runs backward"
        elif names_time(name) and is_unsorted_clock(pd.Series(numbers(column))):
            fault = "is out of order"
        else:
            continue
        warn(
            f"column {name!r} looks like time and {fault}, yet the rows are taken as they are: "
            f"say time={name!r} ({options}), or keep their order with time=False (--no-time)"
        )
        return


def _is_backward(sample: pd.Index) -> bool:
    return len(sample) > 2 and sample.is_monotonic_decreasing and not sample.is_monotonic_increasing


def _looks_like_time(column: Column) -> bool:
    """By its name, or by values such as Unix time, years, 202401 or Julian dates."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name).lower()
    if names_time(column.name) or _TIME_WORD.search(words):
        return True
    ends = [re.match(r"\d{4,}", cell) for cell in (column.sample[0], column.sample[-1])]
    sample = pd.Index([float(end[0]) for end in ends if end])
    ranges = (1700, 2100), (170_000, 210_000), (2.4e6, 2.5e6), (1.7e11, 2.1e11), (1.7e13, 2.1e13)
    return len(sample) == 2 and (
        bool(unix_unit(sample))
        or any(low <= sample.min() and sample.max() < high for low, high in ranges)
    )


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
