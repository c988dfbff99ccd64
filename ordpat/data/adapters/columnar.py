"""polars and pyarrow tables and columns, through narwhals."""

import sys
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from ordpat.data.adapters import frames
from ordpat.data.recording import Axes, Recording


def adapt(data: Any, axes: Axes, what: str) -> Recording:
    return frames.adapt(to_pandas(data, what, categories=False), axes, what)


def to_pandas(data: Any, what: str, categories: bool = True) -> pd.DataFrame | pd.Series:
    """Column by column: a table's own conversion rounds large integers, and needs pyarrow.

    Without ``categories``, a dictionary is taken for a mere way of storing its values.
    """
    convert = _category_or_column if categories else _column
    arrow = sys.modules.get("pyarrow")
    if arrow is not None and isinstance(data, arrow.Array):
        data = arrow.chunked_array([data])
    elif arrow is not None and isinstance(data, arrow.RecordBatch):
        data = arrow.Table.from_batches([data])
    table = nw.from_native(data, allow_series=True, pass_through=True)
    if isinstance(table, nw.LazyFrame):
        table = table.collect()
    if isinstance(table, nw.Series):
        return convert(table).rename(table.name or None)
    if not isinstance(table, nw.DataFrame):
        raise TypeError(f"{what} must be a table or a column, not {type(data).__name__}")
    return pd.DataFrame({name: convert(table[name]) for name in table.columns}, copy=False)


def _category_or_column(column: Any) -> pd.Series:
    if column.dtype == nw.Enum:
        return pd.Series(pd.Categorical(column.to_list(), column.dtype.categories))
    if column.dtype == nw.Categorical and column.implementation.is_pyarrow():
        values = column.to_native().to_pandas()
        if values.cat.categories.dtype.kind not in "fmM":  # these are measurements and times
            return values
    return _column(column)


def _column(column: Any) -> pd.Series:
    dtype = column.dtype
    if dtype.is_integer() and column.null_count() and dtype not in (nw.Int128, nw.UInt128):
        values = np.array(column.fill_null(0).to_numpy())
        return pd.Series(pd.arrays.IntegerArray(values, np.array(column.is_null().to_numpy())))
    if dtype == nw.Datetime and dtype.time_zone is not None:
        utc = column.dt.convert_time_zone("UTC").dt.replace_time_zone(None).to_numpy()
        return pd.Series(utc).dt.tz_localize("UTC").dt.tz_convert(dtype.time_zone)
    is_plain = (
        dtype.is_float() or dtype.is_integer() or dtype in (nw.Date, nw.Datetime, nw.Duration)
    )
    if is_plain and dtype not in (nw.Int128, nw.UInt128):
        return pd.Series(column.to_numpy(), copy=False)
    return pd.Series(column.to_list(), dtype=object).infer_objects()
