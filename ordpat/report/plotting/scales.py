"""Axes of time and of delay."""

from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.data.durations import NANOSECONDS, unit_named
from ordpat.report.plotting.style import literal

_MOST_DELAY_TICKS = 9


def scale_positions(ax: Any, labels: pd.Index, units: Any = None) -> tuple[Array, str] | None:
    """The x of times or delays, in a unit that suits their span, and that unit for the label."""
    from matplotlib import dates, ticker

    if isinstance(labels, pd.PeriodIndex):
        labels = labels.to_timestamp()
    if isinstance(labels, pd.DatetimeIndex):
        locator = dates.AutoDateLocator(tz=labels.tz, minticks=3, maxticks=7)
        ax.xaxis_date(labels.tz)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=labels.tz))
        return np.asarray(dates.date2num(labels.to_numpy(dtype="M8[us]"))), ""
    if isinstance(labels, pd.TimedeltaIndex):
        lengths = labels.total_seconds().to_numpy() * NANOSECONDS["s"]
    elif labels.dtype.kind not in "iuf":
        return None
    elif unit := unit_named(units):
        lengths = labels.to_numpy(np.float64) * NANOSECONDS[unit]
    else:
        if labels.dtype.kind != "f":
            ax.xaxis.set_major_locator(
                ticker.MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10])
            )
        return labels.to_numpy(dtype=np.float64), ""
    span = np.ptp(lengths) or np.abs(lengths).max()
    largest = {"ns": 2000, "us": 2000, "ms": 2000, "s": 900, "min": 300, "h": 120}
    unit = next((unit for unit, most in largest.items() if span < most * NANOSECONDS[unit]), "D")
    return lengths / NANOSECONDS[unit], f" ({'days' if unit == 'D' else unit})"


def name_positions(ax: Any, labels: pd.Index) -> tuple[Array, str]:
    """As `scale_positions`, for labels that have an order but no scale."""
    codes, distinct = labels.factorize()
    ticks = np.linspace(0, len(distinct) - 1, 3).astype(int)
    ax.set_xticks(ticks, [literal(str(label)) for label in distinct[ticks]])
    return codes, ""


def spread_delays(ax: Any, delays: Array) -> None:
    """A logarithmic axis, if that keeps the nearest two of the sorted delays further apart."""

    def least_gap(x: Array) -> float:
        return np.diff(x).min() / np.ptp(x)

    if len(delays) > 2 and least_gap(np.log(delays)) > least_gap(delays):
        ax.set_xscale("log")
        ax.minorticks_off()
        ticks = delays[:: -(-len(delays) // _MOST_DELAY_TICKS)]
        ax.set_xticks(ticks, [f"{tick:.4g}" for tick in ticks])
    elif len(delays) < 4:
        ax.set_xticks(delays)
