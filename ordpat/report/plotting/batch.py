"""Plots of many results, of whatever kind."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ordpat._typing import Array
from ordpat.data.pairs import pair_axis
from ordpat.report.display import Display
from ordpat.report.formatting import percent
from ordpat.report.plotting import leadlag, style
from ordpat.report.plotting.grid import Grid
from ordpat.report.plotting.quantities import known_interval, levels, names_of, split
from ordpat.report.plotting.style import GREY, LINE_COLOURS, LINE_MARKERS, finish, key, literal
from ordpat.report.plotting.topomap import topomap

KINDS = ("profile", "heatmap", "group", "topomap", "matrix", "arrows")
_MOST_LINES = len(LINE_COLOURS)
_MOST_JOINED = 5  # conditions across which each subject has a line
_MOST_PANELS = 12
_MOST_INTERVALS = 60


def plot(display: Display, kind: str | None, ax: Any) -> Any:
    layout = display.records.layout
    has_pairs = pair_axis(layout) is not None
    if (
        kind is None
        and has_pairs
        and not {"delay", layout.window} & {x.name for x in levels(display, varying=True)}
    ):
        kind = "matrix"
    if kind in ("matrix", "arrows"):
        return (leadlag.matrix if kind == "matrix" else leadlag.arrows)(display, ax)
    if not layout.dims:
        raise ValueError(f"kind={kind!r} needs several tests: use windows() or several delays")
    if kind == "topomap":
        return topomap(display, ax)
    parts = _parts(display, ax)
    if kind is None and all(part.values.size == 1 for part in parts) and len(parts) > 1:
        return intervals(display, ax)
    subject = style.subject_level(layout)
    is_group = kind == "group" or (kind is None and len(levels(parts[0], varying=True)) > 1)
    if kind == "group" and subject is None:
        raise ValueError("kind='group' needs a dimension named 'subject', with several labels")
    grids = [Grid.of(part, subject if is_group else None) for part in parts]
    nrows, ncolumns = max(len(x.rows) for x in grids), max(len(x.columns) for x in grids)
    is_map = kind == "heatmap" or (kind != "profile" and nrows > _most_lines(grids[0]))
    if nrows > _MOST_LINES and not is_map:
        raise ValueError(f"kind='profile' would draw {nrows} lines: use kind='heatmap'")
    height = np.clip(1.3 + 0.11 * nrows, 2.9, 5.6) if is_map else 2.9
    is_wide = ncolumns > (60 if grids[0].is_ordered else 24) or (
        not is_map and not grids[0].is_ordered and nrows * ncolumns > 40
    )
    own_axes = _axes(ax, len(parts), height, style.PAGE if is_wide else style.COLUMN)
    for grid, own in zip(grids, own_axes, strict=False):
        (_group if is_group and subject is not None else _each)(grid, is_map, own)
    return own_axes[0]


def intervals(display: Display, ax: Any) -> Any:
    """A line for each result."""
    if display.values.size > _MOST_INTERVALS:
        raise ValueError(
            f"kind='interval' shows up to {_MOST_INTERVALS} results: choose them with sel()"
        )
    parts = _parts(display, ax)
    own_axes = _axes(ax, len(parts), 1.3 + 0.15 * max(part.values.size for part in parts))
    for part, own in zip(parts, own_axes, strict=False):
        y = np.arange(part.values.size)
        if interval := known_interval(part):
            own.hlines(y, *interval, color=style.BLUE, lw=1)
        significant = style.is_significant(part)
        keys = style.marks(own, part.values, y, significant, style.BLUE, display=part)
        if part.has_zero:
            own.axvline(part.zero, color=GREY, lw=0.8, zorder=0)
        names = names_of(levels(part, varying=True))
        style.name_ticks(own.yaxis, names) if names else own.set_yticks([])
        own.set_ylim(len(y) - 0.5, -0.5)
        own.locator_params(axis="x", nbins=5)
        label = _with_interval(part.quantity, part, interval)
        finish(own, part.title, label, "", keys * (own is own_axes[0]))
    return own_axes[0]


def _parts(display: Display, ax: Any) -> list[Display]:
    """A panel for each quantity, unless the user gave fewer axes. The first has the title."""
    parts = split(display)
    if len(parts) > (_MOST_PANELS if ax is None else np.size(ax)):
        return [display]
    return [parts[0], *(replace(part, title="") for part in parts[1:])]


def _axes(ax: Any, count: int, height: float, width: float = style.COLUMN) -> Array:
    if ax is not None:
        return np.ravel(ax)
    columns = 2 if count > 3 and height > 2 and width == style.COLUMN else 1
    rows = -(-count // columns)
    figure = style.figure((width * columns, 0.5 + (height - 0.5) * rows))
    return style.panels(figure, rows, columns, count)


def _with_interval(label: str, display: Display, interval: Any) -> str:
    return label + f", with {percent(1 - display.alpha)} interval" * bool(interval)


def _most_lines(grid: Grid) -> int:
    return 3 if grid.is_time else _MOST_LINES


def _each(grid: Grid, is_map: bool, ax: Any) -> None:
    display = grid.display
    values, significant = grid.table(display.values), style.is_significant(display)
    significant = None if significant is None else grid.table(significant) == 1
    if is_map:
        _heatmap(grid, values, significant, display.quantity, ax)
        return
    ends = known_interval(display)
    interval = ends and (grid.table(ends[0]), grid.table(ends[1]))
    label = _with_interval(display.quantity, display, interval)
    _profile(grid, values, interval, significant, label, ax)


def _group(grid: Grid, is_map: bool, ax: Any) -> None:
    """The mean over subjects, with their own values behind it. It tests nothing."""
    display = grid.display
    by_cell = pd.Series(display.values).groupby([grid.row_of, grid.column_of])
    cells = pd.MultiIndex.from_product([range(len(grid.rows)), range(len(grid.columns))])
    mean, error, count = (
        statistic.reindex(cells).to_numpy().reshape(len(grid.rows), -1)
        for statistic in (by_cell.mean(), by_cell.sem(), by_cell.count())
    )
    label = f"{display.quantity}: mean of {np.nanmax(count):.0f} subjects"
    if is_map:
        _heatmap(grid, mean, None, label, ax)
        return
    if not grid.is_ordered:
        x = grid.column_of + _dodge(grid.row_of, len(grid.rows))
        colours = np.array(LINE_COLOURS)[grid.row_of]
        ax.scatter(x, display.values, 3, colours, alpha=0.25, lw=0, zorder=1)
        if len(grid.rows) == 1 and len(grid.columns) <= _MOST_JOINED:
            _join_subjects(grid, ax)
    margin = -special.stdtrit(np.maximum(count - 1, 1), display.alpha / 2) * error
    label = _with_interval(label, display, True)
    _profile(grid, mean, (mean - margin, mean + margin), None, label, ax)


def _join_subjects(grid: Grid, ax: Any) -> None:
    layout = grid.display.records.layout
    subject, names = layout.flat_index.get_level_values(style.subject_level(layout)).factorize()
    paths = np.full((len(grid.columns), len(names)), np.nan)
    paths[grid.column_of, subject] = grid.display.values
    ax.plot(paths, color=style.BLUE, alpha=0.2, lw=0.5, zorder=1)


def _dodge(row: Any, nrows: int) -> Any:
    return 0.6 * (row - (nrows - 1) / 2) / nrows


def _profile(
    grid: Grid,
    values: Array,
    interval: tuple[Array, Array] | None,
    significant: Array | None,
    label: str,
    ax: Any,
) -> None:
    (centres, xlabel), nrows = grid.positions(ax), len(grid.rows)
    exists = grid.table(np.ones(len(grid.row_of))) == 1
    keys, mark_keys = [], []
    for i, (name, colour, marker) in enumerate(
        zip(grid.rows, LINE_COLOURS, LINE_MARKERS, strict=False)
    ):
        present = exists[i] | ~np.isnan(values[i])
        x, y = centres[present], values[i, present]
        ends = [end[i, present] for end in interval or ()]
        if grid.is_ordered:
            ax.plot(x, y, color=colour, lw=1)
            if ends:
                ax.fill_between(x, *ends, color=colour, alpha=0.18, lw=0)
        else:
            x = x + _dodge(i, nrows)
            if ends:
                ax.vlines(x, *ends, color=colour, lw=1)
        chosen = None if significant is None else significant[i, present]
        size = 4 if len(centres) * nrows <= 30 else 2.8
        mark_keys = style.marks(ax, x, y, chosen, colour, marker, size, grid.display)
        if nrows > 1:
            keys.append(key(literal(name), color=colour, marker="", ls="-", lw=2))
    if grid.display.has_zero:
        ax.axhline(grid.display.zero, color=GREY, lw=0.8, zorder=0)
    if interval:
        _explain_strays(grid.display, values, interval, ax)
    finish(ax, grid.display.title, xlabel, label, keys + mark_keys)


def _explain_strays(
    display: Display, values: Array, interval: tuple[Array, Array], ax: Any
) -> None:
    """Say why an estimate lies outside its own interval."""
    strays = values[(values < interval[0]) | (values > interval[1])]
    if not len(strays):
        return
    if display.is_signed or strays.min() >= 0:
        style.footnote(ax, "Intervals allow for bias, and so can miss the estimate.")
        return
    bottom = ax.get_ylim()[0]
    ax.axhspan(bottom, 0, color="0.9", lw=0, zorder=0)
    ax.set_ylim(bottom=bottom)
    style.footnote(
        ax, "Estimates fall below 0 by chance. The true value cannot, so intervals stop at 0."
    )


def _heatmap(grid: Grid, values: Array, significant: Array | None, label: str, ax: Any) -> None:
    x, xlabel = grid.positions(ax, as_scale=grid.is_time and len(grid.columns) > 1)
    if grid.is_time and len(x) > 1:  # each cell runs from its window's start to the next
        edges = np.append(x, x[-1] + np.median(np.diff(x)))
    else:
        edges = np.arange(len(x) + 1) - 0.5
    colours, (low, high), beyond = style.colour_scale(grid.display, values)
    heights = np.arange(len(grid.rows) + 1) - 0.5
    mesh = ax.pcolormesh(edges, heights, values, cmap=colours, vmin=low, vmax=high, rasterized=True)
    style.colour_bar(mesh, ax, label, beyond)
    keys = []
    if significant is not None:
        row, column = np.nonzero(significant)
        width, height = style.room(ax)
        size = np.clip(0.55 * min(width / len(x), height / len(grid.rows)), 1.2, 4)
        ax.plot((edges[column] + edges[column + 1]) / 2, row, "o", ms=size, **style.on_colour(size))
        keys.append(key(style.significance_text(grid.display)))
    style.name_ticks(ax.yaxis, [row.removeprefix(f"{grid.row_name.lower()} ") for row in grid.rows])
    ax.set_ylim(heights[-1], heights[0])
    if np.isnan(values).any():
        keys.append(key("no result", marker="s", color=style.NO_RESULT))
    finish(ax, grid.display.title, xlabel, grid.row_name, keys)
