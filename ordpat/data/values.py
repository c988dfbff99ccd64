"""Any container of numbers as a native array: NaN where missing, and the order kept exactly."""

import sys
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat._typing import Array

R_MISSING_INTEGER = -(2**31)
_EXACT_INTEGERS = 2**53
_LARGEST = 1e300  # beyond which values keep only their order
_REMEDIES = {
    "c": "complex numbers, which have no order: test the real part, modulus or phase",
    "b": "booleans: if they are the signal, convert them with .astype(int)",
    "M": "dates: test the measurements, and keep the dates as the index",
    "m": "durations: convert them to numbers, such as seconds",
}
_TEXT = "text: convert it to numbers, or leave it out"


def as_values(data: Any, what: str) -> Array:
    """A view of ``data`` where possible. ``what`` names it in errors."""
    if isinstance(data, pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        data = _from_pandas(data, what)
    elif isinstance(data, list | tuple | range):
        data = _from_sequence(data, what)
    elif not hasattr(data, "__array__") and not hasattr(data, "buffer_info"):
        raise TypeError(
            f"{what} must be an array, a list, or a pandas or xarray object, not "
            f"{type(data).__name__}. To test a file, read it with ordpat.read_series"
        )
    data = _with_its_mask(data)
    missing = np.ma.getmask(data) if isinstance(data, np.ma.MaskedArray) else None
    array = np.asarray(data)
    if array.dtype.kind == "O":
        return _from_objects(array, pd.isna(array) | (False if missing is None else missing), what)
    check_numeric(array.dtype, what)
    warn_of_r_missing(array if missing is None else data, what)
    if missing is not None and missing.any():
        values = np.full(array.shape, np.nan)
        values[~missing] = as_floats(array[~missing])
        return values
    if array.dtype.itemsize > 8 or array.dtype.kind + str(array.dtype.itemsize) == "f2":
        return as_floats(array)
    if array.dtype.isnative and array.flags.aligned:
        return array
    return array.astype(array.dtype.newbyteorder("="))


def spoken(doubt: str) -> tuple[str]:
    """Warn of a doubt about the input, and give it as a note for the summary."""
    warn(doubt)
    return (f"{doubt[0].upper()}{doubt[1:]}.",)


def _with_its_mask(data: Any) -> Any:
    """numpy.asarray would uncover what netCDF4's variables and astropy's arrays keep masked."""
    if hasattr(data, "unmasked"):
        return np.ma.MaskedArray(np.asarray(data.unmasked), data.mask)
    if isinstance(data, np.ndarray) or not hasattr(data, "__array__"):
        return data
    array = np.asanyarray(data)
    attributes = getattr(data, "attrs", None) or {}
    codes = [attributes[name] for name in ("_FillValue", "missing_value") if name in attributes]
    return np.ma.masked_where(np.isin(array, np.hstack(codes)), array) if codes else array


def warn_of_r_missing(array: Array, what: str) -> None:
    """Floats are searched only where R is at hand, since a converter may have made them."""
    has_r = not {"rpy2", "rpytools"}.isdisjoint(sys.modules)
    if array.dtype.kind not in "iO" + "f" * has_r or array.itemsize < 4:
        return
    if (array == R_MISSING_INTEGER).any():
        warn(
            f"{what} holds {R_MISSING_INTEGER}, which is how R's integer NA arrives through "
            "reticulate or rpy2's converters, and it is tested as a number. If it is NA, pass "
            f"as.numeric(x) from R, or numpy.ma.masked_equal(values, {R_MISSING_INTEGER})"
        )


def check_values(
    values: Array, missing: str, what: str, locate: Callable[[tuple[int, ...]], str]
) -> None:
    """Refuse infinite values, and missing ones on request."""
    if values.dtype.kind != "f":
        return
    with np.errstate(all="ignore"):
        if np.isfinite(values.sum()):  # one quick pass settles the usual case
            return
    problems: list[tuple[np.ufunc, str, str]]
    problems = [(np.isinf, "an infinite value", "replace it by NaN to treat it as missing")]
    if missing == "raise":
        problems.append((np.isnan, "a missing value", "fill it in, or use missing='skip'"))
    for is_bad, problem, remedy in problems:
        if (bad := is_bad(values)).any():
            position = tuple(map(int, np.unravel_index(bad.argmax(), bad.shape)))
            raise ValueError(f"{what} has {problem} at {locate(position)}: {remedy}")


def check_numeric(dtype: np.dtype, what: str) -> None:
    if dtype.kind not in "iuf":
        cause = _TEXT if dtype.kind in "SUT" else f"{dtype} values: pass real numbers"
        raise TypeError(f"{what} is not numeric data; it holds {_REMEDIES.get(dtype.kind, cause)}")


def as_floats(array: Array) -> Array:
    """float64 values with the same order and ties; shifted, if float64 could not hold them."""
    if array.dtype.kind == "f" and array.dtype.itemsize > 8:
        return _finite_in_order(array, np.isfinite(array))
    if array.dtype.kind in "iu" and array.size and not _fits_float(array):
        return _finite_in_order(array, np.ones(array.shape, bool))
    return array.astype(np.float64, copy=False)


def stack_values(columns: Sequence[Array]) -> Array:
    """Stack series of any dtypes without letting a common dtype round one of them."""
    if len({column.dtype for column in columns}) > 1:
        columns = [as_floats(column) for column in columns]
    return columns[0][None] if len(columns) == 1 else np.stack(columns)


def _fits_float(array: Array) -> bool:
    return bool(array.min() >= -_EXACT_INTEGERS and array.max() <= _EXACT_INTEGERS)


def _finite_in_order(array: Array, is_finite: Array) -> Array:
    """The nearest floats. Where those lose digits that matter, the floats nearest to the values
    less their median, which no statistic heeds, and then moved apart by the last bit.
    """
    distinct, places = np.unique(array[is_finite], return_inverse=True)
    is_small = not distinct.size or _fits_float(distinct)
    floats = distinct.astype(np.float64) if is_small else None
    if floats is None or not np.diff(floats).all():
        floats = _moved_apart(_about_the_median(distinct))
    values = np.empty(array.shape)
    values[is_finite], values[~is_finite] = floats[places], array[~is_finite]
    return values


def _about_the_median(distinct: Array) -> Array:
    if distinct.dtype.kind == "O":
        distinct = np.array([Fraction(value) for value in distinct])
    middle = len(distinct) // 2
    below, above = distinct[middle] - distinct[:middle], distinct[middle:] - distinct[middle]
    if distinct.dtype.kind == "i":  # read as unsigned, they are right even past the largest
        below, above = below.view(np.uint64), above.view(np.uint64)
    below, above = (np.minimum(x, _LARGEST).astype(np.float64) for x in (below, above))
    return np.concatenate([-below, above])


def _moved_apart(floats: Array) -> Array:
    """Sorted floats, made distinct. The bits of their sizes count up as they do."""
    counts = np.abs(floats).view(np.int64) * np.where(floats < 0, -1, 1) - np.arange(len(floats))
    counts = np.maximum.accumulate(counts) + np.arange(len(floats))
    return np.abs(counts).view(np.float64) * np.sign(counts)


def _from_pandas(data: Any, what: str) -> Any:
    if isinstance(data.dtype, pd.CategoricalDtype):
        raise TypeError(
            f"{what} is not numeric data; it is categorical: leave it out or, if the categories "
            "are ordered, pass their codes"
        )
    if isinstance(data.dtype, np.dtype):
        return data.to_numpy()
    if data.dtype.kind in "iuf" and hasattr(data.dtype, "numpy_dtype"):
        filled = data.to_numpy(dtype=data.dtype.numpy_dtype, na_value=0)
        return np.ma.MaskedArray(filled, mask=np.asarray(data.isna()))
    return np.asarray(data)


def _from_sequence(data: Iterable[Any], what: str) -> Any:
    items = list(data)
    if items and (isinstance(items[0], list) or getattr(items[0], "ndim", 0) > 0):
        items = [_from_sequence(x, what) if isinstance(x, list) else _row(x, what) for x in items]
    elif any(item is np.ma.masked for item in items):
        items = [None if item is np.ma.masked else item for item in items]
    try:
        if any(isinstance(item, np.ma.MaskedArray) for item in items):
            return np.ma.stack(items)
        array = np.asarray(items)
    except ValueError:
        raise ValueError(
            f"{what} holds sequences of different lengths: pad them with NaN, or put them in a "
            "long table and use from_formula with groups"
        ) from None
    if array.dtype.kind == "f" and (np.abs(array.astype(np.float64)) >= _EXACT_INTEGERS).any():
        return np.array(items, dtype=object)  # large integers may have been rounded
    return array


def _row(item: Any, what: str) -> Any:
    return _with_its_mask(_from_pandas(item, what) if isinstance(item, pd.Series) else item)


def _from_objects(array: Array, missing: Array, what: str) -> Array:
    present = array[~missing]
    for value in present:
        if isinstance(value, bool) or not isinstance(value, Real | Decimal):
            raise TypeError(
                f"{what} is not numeric data; it holds {value!r}, of type {type(value).__name__}: "
                "convert it to numbers, or leave it out"
            )
    exact = np.array([v.item() if isinstance(v, np.generic) else v for v in present], dtype=object)
    warn_of_r_missing(exact, what)
    values = np.full(array.shape, np.nan)
    values[~missing] = _finite_in_order(exact, (exact != np.inf) & (exact != -np.inf))
    return values
