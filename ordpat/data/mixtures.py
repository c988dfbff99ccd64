"""Whether a column of labels shows that one column of numbers holds several series."""

import re
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat._typing import Array
from ordpat.data.periods import MONTH_NAMES

_KEY = re.compile(
    r"(.*[ _.])?(id|subject|participant|patient|ticker|symbol|series|variable|kind|sensor|channel"
    r"|station|site|country|device|metric|parameter|quantity|indicator)([ _.]?(id|name|code))?",
    re.IGNORECASE,
)
_CALENDAR = re.compile(
    rf"({'|'.join(MONTH_NAMES)}|mon|tue|wed|thu|fri|sat|sun)[a-z]*|[mqw]\d\d?|[ap]m|day|night"
    r"|spring|summer|autumn|fall|winter|week(day|end)",
    re.IGNORECASE,
)
_ROWS, _COLUMNS = 5000, 20  # that are looked at
_FEWEST_ROWS = 10  # of a series, on average
_SMOOTHER, _FAR_SMOOTHER = 0.5, 0.2  # the mean step within labels, over that from row to row
_INTERLEAVED = 0.3  # the share of steps at which the label changes
Mixtures = dict[Hashable, tuple[Hashable, bool]]  # by column: its labels, and whether for sure


def may_label_series(name: Hashable, is_text: bool) -> bool:
    """Numbers with few values are mostly measurements or parts of dates, unless named as a key."""
    return is_text or bool(_KEY.fullmatch(str(name)))


def find_mixtures(
    labels: Mapping[Any, Any], columns: Mapping[Any, Any], index: pd.Index
) -> Mixtures:
    found: Mixtures = {}
    for label, texts in labels.items():
        codes, levels = pd.factorize(texts, use_na_sentinel=False)
        is_key = bool(_KEY.fullmatch(str(label)))
        if not 2 <= len(levels) <= len(codes) / _FEWEST_ROWS:
            continue
        takes_turns = np.mean(codes[len(levels) :] == codes[: -len(levels)]) > 0.9
        takes_turns &= np.mean(codes[1:] != codes[:-1]) > 0.9
        is_daily = isinstance(index, pd.DatetimeIndex) and index[:_ROWS].is_normalized
        is_calendar = all(_CALENDAR.fullmatch(str(level)) for level in levels)
        if not is_key and (is_calendar or (takes_turns and is_daily and len(levels) > 3)):
            continue
        for name in [name for name in columns if name != label][:_COLUMNS]:
            values = pd.Series(columns[name]).iloc[:_ROWS].to_numpy(float, na_value=np.nan)
            ratio, changes = _steps(codes[:_ROWS], values)
            if is_key or takes_turns or ratio < _SMOOTHER:
                most = _SMOOTHER if is_key or takes_turns else _FAR_SMOOTHER
                is_sure = bool(ratio < most and changes > _INTERLEAVED)
                if is_sure or name not in found:
                    found[name] = label, is_sure
    return found


def _steps(codes: Array, values: Array) -> tuple[float, float]:
    """The mean step within labels over that from row to row, and how often the label changes.

    In one series, rows are no farther from their neighbours than from the last of their label.
    """
    codes, values = codes[np.isfinite(values)], values[np.isfinite(values)]
    order = codes.argsort(kind="stable")
    within = np.abs(np.diff(values[order]))[np.diff(codes[order]) == 0]
    if not within.any():  # the label only names the value
        return 1.0, 0.0
    return within.mean() / np.abs(np.diff(values)).mean(), np.mean(np.diff(codes) != 0)


def mixtures_in(table: pd.DataFrame, names: list[Any]) -> Mixtures:
    """Among the numeric columns ``names``, by the labels in the table's other columns."""
    labels = {
        name: table.iloc[:, i]
        for i, (name, dtype) in enumerate(table.dtypes.items())
        if dtype.kind in "Oiu" and may_label_series(name, dtype.kind == "O")
        if isinstance(table.iat[0, i], Hashable)
    }
    if not labels or not table.columns.is_unique:
        return {}
    numeric = {name: table[name] for name in names if table[name].dtype.kind in "iuf"}
    dates = (pd.Index(column) for _, column in table.items() if column.dtype.kind == "M")
    return find_mixtures(labels, numeric, next(dates, table.index))


def report_mixtures(found: Mixtures, may_refuse: bool) -> None:
    if not found:
        return
    name, (label, is_sure) = max(found.items(), key=lambda item: item[1][1])
    y, key = (x if str(x).isidentifier() else f"`{x}`" for x in (name, label))
    advice = f"use a formula with groups such as '{y} ~ 1 | {key}'"
    if is_sure and may_refuse:
        raise ValueError(
            f"column {name!r} holds several series, which {label!r} tells apart: {advice}, or "
            f"'{y} ~ 1' to test the mixture"
        )
    warn(
        f"column {name!r} is taken as one series, and may hold several that {label!r} tells "
        f"apart: if so, {advice}"
    )
