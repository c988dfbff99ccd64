"""Giving back the ties that floating-point arithmetic takes away.

In floats 2.42 - 1.60 differs from 3.24 - 2.42, and a pattern would see a step that is not there.
Nudging the inputs shows how far their rounding can move each result; results that are closer to
each other than that are equal.
"""

import contextlib
from collections.abc import Callable

import numpy as np
import pandas as pd

from ordpat._typing import Array

_NUDGE = 2.0**-42  # relative; far above rounding, far below anything measured
_LARGER = 16
_MARGIN = 4  # rounding errors that may add up


def with_ties_restored(
    evaluate: Callable[[pd.DataFrame], pd.Series], inputs: pd.DataFrame
) -> pd.Series:
    floats = [dtype for dtype in inputs.dtypes if dtype.kind == "f"]
    precision = max((np.finfo(f"f{dtype.itemsize}").eps for dtype in floats), default=2.0**-52)
    narrow = [
        name for name, dtype in inputs.dtypes.items() if dtype in floats and dtype.itemsize < 8
    ]
    inputs = inputs.astype(dict.fromkeys(narrow, np.float64))
    result = evaluate(inputs)
    if result.dtype.kind != "f":
        return result
    values = result.to_numpy(np.float64, na_value=np.nan)
    ordered = np.sort(values[np.isfinite(values)])
    # Results on a grid repeat themselves exactly here and there, whatever the rounding.
    if 1000 * np.count_nonzero(ordered[1:] == ordered[:-1]) <= len(ordered):
        return result
    if (ordered == np.rint(ordered)).all():
        return result
    with contextlib.suppress(ValueError, TypeError):  # such as for an index that must stay whole
        small, large = (
            np.abs(evaluate(_nudged(inputs, size)).to_numpy(np.float64, na_value=np.nan) - values)
            for size in (_NUDGE, _LARGER * _NUDGE)
        )
        is_smooth = np.abs(large - _LARGER * small) < large / 2  # unlike floor() or rank()
        errors = np.where(is_smooth, small, 0) * (_MARGIN * float(precision) / _NUDGE)
        return pd.Series(_merged(values, errors + np.abs(np.spacing(values)) * is_smooth))
    return result


def _nudged(inputs: pd.DataFrame, size: float) -> pd.DataFrame:
    rng, nudged = np.random.default_rng(0), inputs.copy()
    for name, column in inputs.items():
        if column.dtype.kind == "f" or (column.dtype.kind in "iu" and column.abs().max() < 2**32):
            values = column.to_numpy(np.float64, na_value=np.nan)
            nudged[name] = values * (1 + size * rng.uniform(-1, 1, len(values)))
    return nudged


def _merged(values: Array, errors: Array) -> Array:
    """Each cluster of values within each other's errors, as its smallest member."""
    finite = np.isfinite(values)
    distinct, position = np.unique(values[finite], return_inverse=True)
    reach = np.zeros(len(distinct))
    np.maximum.at(reach, position, errors[finite])
    is_first = np.append(True, np.diff(distinct) > reach[1:] + reach[:-1])
    firsts, cluster = np.flatnonzero(is_first), is_first.cumsum() - 1
    width = np.maximum.reduceat(distinct, firsts) - distinct[firsts]
    # A chain of close values that runs on is a continuum, and no tie.
    is_tie = width <= 2 * np.maximum.reduceat(reach, firsts)
    merged = values.copy()
    merged[finite] = np.where(is_tie[cluster], distinct[firsts][cluster], distinct)[position]
    return merged
