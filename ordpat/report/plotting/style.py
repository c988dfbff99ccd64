"""The look that all plots share. Our own figures print at their size in a journal."""

import re
import textwrap
from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np

from ordpat._errors import import_optional
from ordpat._typing import Array
from ordpat.data.layout import Layout
from ordpat.records import Records
from ordpat.report.display import Display

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "0.45"
LINE_COLOURS = (BLUE, ORANGE, "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
LINE_MARKERS = "os^Dv<"
NO_RESULT = "0.6"
COLUMN, PAGE = 3.5, 7.2  # a journal's widths, in inches
TYPE_SIZE = 8  # in points
SMALL = 0.875  # legends, against the labels
_DPI = 200
_MOST_TICKS = 40
_COLOUR_BAR_LETTERS = 40
_WHOLE_WORDS: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
_LETTER_WIDTH = 0.56  # on average, against the type's size
# Red is above zero, white is zero and blue below it, in every map. Where zero means nothing, none
# of them is used. The darkest shades are left out, as a filled mark would look hollow on them.
_SHADES = {
    "signed": ("RdBu_r", 0.14, 0.86),
    "size": ("RdBu_r", 0.5, 0.86),
    "level": ("viridis", 0.35, 1),
}


def figure(size: tuple[float, float]) -> Any:
    pyplot = import_optional("matplotlib.pyplot", "plot", "Plotting")
    return pyplot.figure(figsize=size, dpi=_DPI, layout="constrained")


def panels(figure: Any, rows: int, columns: int = 1, count: int | None = None) -> Array:
    """Axes of our own in a figure, row by row: the first ``count``, or all."""
    grid = figure.add_gridspec(rows, columns)
    made = np.array([figure.add_subplot(grid[i]) for i in range(count or rows * columns)])
    for ax in made:
        _set_type(ax, TYPE_SIZE)
    return made


def axes(ax: Any, height: float = 2.9, width: float = COLUMN) -> Any:
    return panels(figure((width, height)), 1)[0] if ax is None else ax


def type_size(ax: Any) -> float:
    """Text follows the axis' label, so the user's own axes keep the user's size."""
    return ax.xaxis.label.get_fontsize()


def _set_type(ax: Any, size: float) -> None:
    ax.tick_params(labelsize=SMALL * size, length=2.5, pad=2)
    for axis in (ax.xaxis, ax.yaxis):
        axis.label.set_fontsize(size)
        axis.get_offset_text().set_fontsize(SMALL * size)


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
    names = {"holm": "Holm", "bonferroni": "Bonferroni", "fdr_bh": "FDR", "fdr_by": "FDR, BY"}
    name = names.get(display.adjustment, display.adjustment)
    return f"p < {display.alpha:g}" + f" ({name})" * bool(name)


def key(label: str, **style: Any) -> Any:
    """An entry for a legend; by default the filled mark that means significant in every plot."""
    from matplotlib.lines import Line2D

    return Line2D(
        [], [], label=label, **{"ls": "", "marker": "o", "color": "black", "ms": 4, **style}
    )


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
    size: float = 4,
    display: Display | None = None,
) -> list[Any]:
    """Filled if significant, hollow if not, and a cross if nothing is tested. Gives the keys."""
    if significant is None:
        ax.plot(x, y, "+", color=colour, ms=size + 1, mew=1)
        return []
    for chosen, face in ((~significant, "white"), (significant, colour)):
        ax.plot(x[chosen], y[chosen], marker, color=colour, mfc=face, ms=size, mew=size / 5)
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
        reach = max(display.zero - low, high - display.zero, 1e-12)
        kind, low, high = "signed", display.zero - reach, display.zero + reach
    else:
        kind, low = ("size", 0) if display.has_zero else ("level", low)
        high = max(high, low + 1e-9)
    is_below = known.min() < low and (display.is_signed or not display.has_zero)
    beyond = ("neither", "min", "max", "both")[int(is_below) + 2 * int(known.max() > high)]
    name, *ends = _SHADES[kind]
    shades = colormaps[name](np.linspace(ends[0], ends[1], 255))
    return ListedColormap(shades, kind).with_extremes(bad=NO_RESULT), (low, high), beyond


def colour_bar(image: Any, ax: Any, label: str, beyond: str = "neither", **place: Any) -> None:
    """Beside ``ax``, or beside several axes."""
    first = np.ravel(ax)[0]
    place = {"pad": 0.02, "aspect": 25, **place}
    bar = first.figure.colorbar(image, ax=ax, extend=beyond, **place)
    _set_type(bar.ax, type_size(first))
    bar.locator.set_params(nbins=5)
    bar.outline.set_linewidth(0.5)
    bar.set_label(wrap(label, _COLOUR_BAR_LETTERS))


def name_ticks(axis: Any, names: list[str], **style: Any) -> None:
    step = -(-len(names) // _MOST_TICKS)
    size = type_size(axis.axes) * (0.75 if len(names) > 20 else SMALL)
    labels = [literal(name) for name in names[::step]]
    axis.set_ticks(range(0, len(names), step), labels, fontsize=size, **style)


def literal(text: str) -> str:
    """Keep matplotlib from reading a label as mathematics."""
    return text.replace("$", r"\$")


def wrap(text: str, letters: float) -> str:
    """Between clauses if they fit, else in lines of about equal length."""
    widest = max(int(letters), 12)
    clauses = textwrap.wrap(re.sub(r"(?<![,:.]) ", "\xa0", text), widest, **_WHOLE_WORDS)
    if len(clauses) > 3 or max(map(len, clauses), default=0) > widest:
        # A number stays beside the word before it.
        lines = partial(textwrap.wrap, re.sub(r" (?=[\d=<])", "\xa0", text), **_WHOLE_WORDS)
        clauses = next(
            lines(width=x)
            for x in range(1, widest + 1)
            if len(lines(width=x)) <= len(lines(width=widest))
        )
    return "\n".join(clauses).replace("\xa0", " ")


def letters(points: float, size: float) -> float:
    """How many of this size fit in a line."""
    return points / (_LETTER_WIDTH * size)


def room(ax: Any) -> tuple[float, float]:
    """The width and height of the axes in points, once what has been drawn is laid out."""
    whole = ax.get_figure(root=True)
    if engine := whole.get_layout_engine():
        engine.execute(whole)
    return 72 * ax.bbox.width / whole.dpi, 72 * ax.bbox.height / whole.dpi


def finish(
    ax: Any, title: str, xlabel: str, ylabel: str, handles: Any = None, math: bool = False
) -> Any:
    """Label the axes, with the legend between them and the title, where it hides nothing."""
    size = type_size(ax)
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_ylabel(ylabel and "\n")  # keeps the place of two lines while the room is measured
    width, height = room(ax)
    handles = ax.get_legend_handles_labels()[0] if handles is None else handles
    pad = 5 + (2 + 1.06 * _legend(ax, handles, width) if handles else 0)
    title = wrap(literal(title), letters(width, size))
    ax.set_title(title, loc="left", fontsize=size, pad=pad)
    if not math:
        xlabel = wrap(literal(xlabel), letters(width, size))
        ylabel = wrap(literal(ylabel), letters(max(height - pad, height / 2), size))
    ax.set(xlabel=xlabel, ylabel=ylabel)
    return ax


def caption(ax: Any, title: str, keys: list[Any], is_ours: bool, below: float = 0) -> None:
    """For maps: a title and a legend for our own figure, or a legend under the user's axes."""
    size, whole = type_size(ax), ax.get_figure(root=True)
    look = {"frameon": False, "fontsize": SMALL * size, "handletextpad": 0.1, "borderpad": 0}
    if keys and is_ours:
        whole.legend(handles=keys, loc="outside lower center", **look)
    elif keys:
        ax.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, below), **look)
    if is_ours:
        whole.suptitle(wrap(literal(title), letters(72 * whole.get_figwidth(), size)), size=size)


def footnote(ax: Any, text: str) -> None:
    size = SMALL * type_size(ax)
    place = {"xy": (0.5, 0), "xycoords": ax.xaxis.label, "ha": "center", "va": "top"}
    place |= {"xytext": (0, -3), "textcoords": "offset points", "annotation_clip": False}
    ax.annotate(wrap(text, letters(room(ax)[0], size)), fontsize=size, color="0.3", **place)


def _legend(ax: Any, handles: list[Any], width: float) -> float:
    """In as many columns as fit in ``width``. Gives its height; both are in points."""
    size = SMALL * type_size(ax)
    names = [wrap(handle.get_label(), letters(width, size) - 3) for handle in handles]
    look = {"loc": "lower left", "bbox_to_anchor": (0, 1), "frameon": False, "fontsize": size}
    look |= {"borderaxespad": 0.2, "borderpad": 0, "labelspacing": 0.25, "columnspacing": 1}
    look |= {"handlelength": 1.2, "handletextpad": 0.4}
    for columns in range(len(handles), 0, -1):
        box = ax.legend(handles, names, ncols=columns, **look).get_window_extent()
        if 72 * box.width / ax.figure.dpi <= width:
            break
    return 72 * box.height / ax.figure.dpi
