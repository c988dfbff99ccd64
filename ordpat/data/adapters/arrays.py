"""Arrays, lists and anything else that numpy can read."""

from typing import Any

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat.data.layout import Layout
from ordpat.data.recording import Axes, Recording, Stamps
from ordpat.data.sharing import copies_note
from ordpat.data.timeaxis import TimeAxis
from ordpat.data.values import as_values


def adapt(data: Any, axes: Axes, what: str) -> Recording:
    if isinstance(data, list | tuple) and data and hasattr(data[0], "ndim") and data[0].ndim:
        _refuse_lost_order(data, what)
    values = as_values(data, what)
    if values.ndim == 0:
        raise ValueError(f"{what} is a single number: pass a whole series")
    pool = None if axes.pool is None else _checks.axis(axes.pool, values.ndim, "pool")
    others = [i for i in range(values.ndim) if i != pool]
    if axes.axis is not None:
        time = _checks.axis(axes.axis, values.ndim, "axis")
    else:
        real = [i for i in others if values.shape[i] > 1]
        if len(real) > 1:
            raise ValueError(
                f"{what} has shape {values.shape}, so say which axis is time: axis=0 if each "
                "column is a series, axis=-1 if each row is"
            )
        time = (real or others or [0])[-1]
        others = []
    if time == pool:
        raise ValueError("pool must be the axis of trials, not the time axis")
    shape = [values.shape[i] for i in others if i != time]
    values = (
        np.moveaxis(values, time, -1)
        if pool is None
        else np.moveaxis(values, (pool, time), (-2, -1))
    )
    values = values.reshape(*shape, 1 if pool is None else values.shape[-2], values.shape[-1])
    channels = Layout("array")
    for i, length in enumerate(shape):
        channels = channels.with_axis(f"dim_{i}" if shape[1:] else "series", pd.RangeIndex(length))
    return Recording(values, channels, notes=copies_note(values))


def _refuse_lost_order(items: Any, what: str) -> None:
    for item in items:
        indexes = [item.index] if isinstance(item, pd.Series) else []
        for index in indexes or getattr(item, "indexes", {}).values():
            is_time = item.ndim == 1 and not indexes
            if index.nlevels > 1 or (item.ndim > 1 and index.name != "time"):
                continue
            stamps = Stamps(index, index.name, is_time)
            if TimeAxis.arrange(stamps, len(index))[1] is not None:
                raise ValueError(
                    f"{what} is a list of series whose time stamps are out of order, and a list "
                    "loses them: join the series with pandas.concat(..., axis=1) or xarray.concat"
                )
