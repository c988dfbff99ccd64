"""The look that all plots share."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import import_optional
from ordpat._typing import Array
from ordpat.data.durations import NANOSECONDS, unit_named
from ordpat.data.layout import Layout
from ordpat.records import Records
from ordpat.report.display import Display

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "0.45"
LINE_COLOURS = (BLUE, ORANGE, "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
LINE_MARKERS = "os^Dv<"
NO_RESULT = "0.6"
_MOST_TICKS = 40
_LIGHT_ENOUGH = {"RdBu_r": (0.14, 0.86), "Blues": (0, 0.68), "viridis": (0.35, 1)}


def figure(size: tuple[float, float]) -> Any:
    pyplot = import_optional("matplotlib.pyplot", "plot", "Plotting")
    return pyplot.figure(figsize=size, layout="constrained")


def axes(ax: Any, height: float = 4.2) -> Any:
    return figure((7.5, height)).subplots() if ax is None else ax


def single(records: Records, kind: str) -> Records:
    """``records``, if they hold the one result that this kind of plot shows."""
    if records.layout.size > 1:
        raise ValueError(
            f"kind={kind!r} shows one test, and these results hold {records.layout.size:,}: "
            "choose one with sel(), or use kind='profile' or 'heatmap'"
        )
    if np.isnan(records["pvalue"][0]):
        raise ValueError("there is nothing to plot: the series could not be tested; see status")
    return records


def subject_level(layout: Layout) -> Hashable:
    """The level that names several people, if there is one."""
    for name in layout.levels:
        is_named = str(name).lower() in ("subject", "participant", "patient")
        if is_named and layout.flat_index.get_level_values(name).nunique() > 1:
            return name
    return None


def is_significant(display: Display) -> Array | None:
    return None if display.adjusted is None else display.adjusted < display.alpha


def significance_text(display: Display) -> str:
    return f"p < {display.alpha:g}" + f" after {display.adjustment}" * bool(display.adjustment)


def key(label: str, **style: Any) -> Any:
    """An entry for a legend; by default the filled mark that means significant in every plot."""
    from matplotlib.lines import Line2D

    return Line2D([], [], label=label, **{"ls": "", "marker": "o", "color": "black", **style})


def on_colour(size: float) -> dict[str, Any]:
    """That mark, with a rim that sets it off from any colour."""
    return {"mfc": "black", "mec": "white", "mew": size / 10}


def marks(
    ax: Any,
    x: Array,
    y: Array,
    significant: Array | None,
    colour: str,
    marker: str = "o",
    size: float = 5,
    display: Display | None = None,
) -> list[Any]:
    """Filled if significant, hollow if not, and a cross if nothing is tested. Gives the keys."""
    if significant is None:
        ax.plot(x, y, "+", color=colour, ms=size + 2, mew=1.5)
        return []
    for chosen, face in ((~significant, "white"), (significant, colour)):
        ax.plot(x[chosen], y[chosen], marker, color=colour, mfc=face, ms=size)
    text = "significant" if display is None else significance_text(display)
    return [key(text), key("not significant", mfc="white")]


def colour_scale(
    display: Display, values: Array, robust: bool = True
) -> tuple[Any, tuple[float, float], str]:
    """Colours, their limits, and the ends that some values pass."""
    from matplotlib import colormaps
    from matplotlib.colors import ListedColormap

    known = values[np.isfinite(values)] if np.isfinite(values).any() else np.ones(1)
    # One artefact must not bleach the map, so the scale ends at the 99th percentile.
    cut = 1 if robust and len(known) > 100 else 0
    low, high = np.percentile(known, [cut, 100 - cut])
    if display.is_signed:
        high = max(-low, high, 1e-12)
        name, low = "RdBu_r", -high
    else:
        name, low = ("Blues", 0) if display.has_zero else ("viridis", low)
        high = max(high, low + 1e-9)
    is_below = known.min() < low and (display.is_signed or not display.has_zero)
    beyond = ("neither", "min", "max", "both")[int(is_below) + 2 * int(known.max() > high)]
    # Without the darkest shades, on which a filled mark would look hollow.
    shades = colormaps[name](np.linspace(*_LIGHT_ENOUGH[name], 255))
    return ListedColormap(shades, name).with_extremes(bad=NO_RESULT), (low, high), beyond


def name_ticks(axis: Any, names: list[str], **style: Any) -> None:
    step = -(-len(names) // _MOST_TICKS)
    size = "x-small" if len(names) > 20 else "small"
    labels = [literal(name) for name in names[::step]]
    axis.set_ticks(range(0, len(names), step), labels, fontsize=size, **style)


def scale_positions(ax: Any, labels: pd.Index, units: Any = None) -> tuple[Array, str] | None:
    """The x of times or delays, in a unit that suits their span, and that unit for the label."""
    from matplotlib import dates, ticker

    if isinstance(labels, pd.PeriodIndex):
        labels = labels.to_timestamp()
    if isinstance(labels, pd.DatetimeIndex):
        locator = dates.AutoDateLocator(tz=labels.tz)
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
            ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
        return labels.to_numpy(dtype=np.float64), ""
    span = np.ptp(lengths) or np.abs(lengths).max()
    largest = {"ns": 2000, "us": 2000, "ms": 2000, "s": 900, "min": 300, "h": 120}
    unit = next((unit for unit, most in largest.items() if span < most * NANOSECONDS[unit]), "D")
    return lengths / NANOSECONDS[unit], f" ({'days' if unit == 'D' else unit})"


def name_positions(ax: Any, labels: pd.Index) -> tuple[Array, str]:
    """As `scale_positions`, for labels that have an order but no scale."""
    codes, distinct = labels.factorize()
    ticks = np.linspace(0, len(distinct) - 1, 4).astype(int)
    ax.set_xticks(ticks, [literal(str(label)) for label in distinct[ticks]], fontsize="small")
    return codes, ""


def literal(text: str) -> str:
    """Keep matplotlib from reading a label as mathematics."""
    return text.replace("$", r"\$")


def finish(
    ax: Any, title: str, xlabel: str, ylabel: str, handles: Any = None, math: bool = False
) -> Any:
    """Label the axes, with the legend between them and the title, where it hides nothing."""
    handles = ax.get_legend_handles_labels()[0] if handles is None else handles
    names = [handle.get_label() for handle in handles]
    fits_one_row = sum(len(name) + 8 for name in names) < 105
    columns = max(len(names) if fits_one_row else 105 // (max(map(len, names)) + 8), 1)
    if handles:
        place = {
            "loc": "lower left",
            "bbox_to_anchor": (0, 1),
            "borderaxespad": 0.1,
            "borderpad": 0.2,
        }
        ax.legend(handles, names, ncols=columns, frameon=False, fontsize="small", **place)
    pad = 8 + 14 * -(-len(handles) // columns)
    ax.set_title(literal(title), loc="left", fontsize="medium", pad=pad)
    ax.set_xlabel(xlabel if math else literal(xlabel))
    ax.set_ylabel(ylabel)
    ax.spines[["top", "right"]].set_visible(False)
    return ax
