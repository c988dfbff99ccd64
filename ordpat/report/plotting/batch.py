"""Plots of many results, of whatever kind."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ordpat._typing import Array
from ordpat.report.display import Display
from ordpat.report.plotting import style
from ordpat.report.plotting.grid import Grid
from ordpat.report.plotting.style import GREY, LINE_COLOURS, LINE_MARKERS, finish, key, literal
from ordpat.report.wording import label_text, percent

KINDS = ("profile", "heatmap", "group", "topomap")
_MOST_LINES = len(LINE_COLOURS)


def plot(display: Display, kind: str | None, ax: Any) -> Any:
    layout = display.records.layout
    if not layout.dims:
        raise ValueError(f"kind={kind!r} needs several tests: use windows() or several delays")
    if kind == "topomap":
        from ordpat.report.plotting.topomap import topomap

        return topomap(display, ax)
    subject = style.subject_level(layout)
    if kind == "group" or (kind is None and subject is not None and len(layout.levels) > 1):
        if subject is None:
            raise ValueError("kind='group' needs a dimension named 'subject', with several labels")
        return _group(Grid.of(display, subject), ax)
    grid = Grid.of(display)
    if kind == "heatmap" or (kind is None and len(grid.rows) > _most_lines(grid)):
        return _heatmap(grid, grid.table(display.values), _significance(grid), ax)
    if len(grid.rows) > _MOST_LINES:
        raise ValueError(f"kind='profile' would draw {len(grid.rows)} lines: use kind='heatmap'")
    interval = display.interval and (
        grid.table(display.interval[0]),
        grid.table(display.interval[1]),
    )
    label = display.quantity + f", with {percent(1 - display.alpha)} interval" * bool(interval)
    return _profile(grid, grid.table(display.values), interval, _significance(grid), label, ax)


def intervals(display: Display, ax: Any) -> Any:
    """A line for each result."""
    records = display.records
    if records.layout.size > 60:
        raise ValueError("kind='interval' shows up to 60 results: choose them with sel()")
    names = [records.layout.describe(i) or display.quantity for i in range(records.layout.size)]
    names = (
        [name.removeprefix(f"{records.layout.levels[0]}=") for name in names]
        if len(records.layout.levels) == 1
        else names
    )
    ax, y = style.axes(ax, height=1.6 + 0.25 * len(names)), np.arange(len(names))
    label = display.quantity
    if display.interval is not None:
        ax.hlines(y, *display.interval, color=style.BLUE)
        label = f"Estimate, with {percent(1 - display.alpha)} interval"
    keys = style.marks(
        ax, display.values, y, style.is_significant(display), style.BLUE, display=display
    )
    if display.has_zero:
        ax.axvline(0, color=GREY, lw=0.8, zorder=0)
    style.name_ticks(ax.yaxis, [label_text(name) for name in names])
    ax.set_ylim(len(names) - 0.5, -0.5)
    return finish(ax, display.title, label, "", keys)


def _most_lines(grid: Grid) -> int:
    return 3 if grid.is_time else _MOST_LINES


def _significance(grid: Grid) -> Array | None:
    significant = style.is_significant(grid.display)
    return None if significant is None else grid.table(significant) == 1


def _group(grid: Grid, ax: Any) -> Any:
    """The mean over subjects, with their own values behind it. It tests nothing."""
    display = grid.display
    by_cell = pd.Series(display.values).groupby([grid.row_of, grid.column_of])
    cells = pd.MultiIndex.from_product([range(len(grid.rows)), range(len(grid.columns))])
    mean, error, count = (
        statistic.reindex(cells).to_numpy().reshape(len(grid.rows), -1)
        for statistic in (by_cell.mean(), by_cell.sem(), by_cell.count())
    )
    label = f"{display.quantity}: mean of {np.nanmax(count):.0f} subjects"
    if len(grid.rows) > _most_lines(grid):
        return _heatmap(grid, mean, None, ax, label)
    margin = -special.stdtrit(np.maximum(count - 1, 1), display.alpha / 2) * error
    label += f",\nwith {percent(1 - display.alpha)} interval"
    ax = _profile(grid, mean, (mean - margin, mean + margin), None, label, ax)
    if not grid.is_ordered:
        x = grid.column_of + _dodge(grid.row_of, len(grid.rows))
        colours = np.array(LINE_COLOURS)[grid.row_of]
        ax.scatter(x, display.values, 5, colours, alpha=0.25, lw=0, zorder=1)
    return ax


def _dodge(row: Any, nrows: int) -> Any:
    return 0.6 * (row - (nrows - 1) / 2) / nrows


def _profile(
    grid: Grid,
    values: Array,
    interval: tuple[Array, Array] | None,
    significant: Array | None,
    label: str,
    ax: Any,
) -> Any:
    ax = style.axes(ax)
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
        size = 5 if len(centres) <= 40 else 3
        mark_keys = style.marks(ax, x, y, chosen, colour, marker, size, grid.display)
        if nrows > 1:
            keys.append(key(literal(name), color=colour, marker="", ls="-", lw=2))
    if grid.display.has_zero:
        ax.axhline(0, color=GREY, lw=0.8, zorder=0)
    return finish(ax, grid.display.title, xlabel, label, keys + mark_keys)


def _heatmap(grid: Grid, values: Array, significant: Array | None, ax: Any, label: str = "") -> Any:
    ax = style.axes(ax, height=np.clip(1.4 + 0.13 * len(grid.rows), 4.2, 6.6))
    x, xlabel = grid.positions(ax, as_scale=grid.is_time and len(grid.columns) > 1)
    if grid.is_time and len(x) > 1:  # each cell runs from its window's start to the next
        edges = np.append(x, x[-1] + np.median(np.diff(x)))
    else:
        edges = np.arange(len(x) + 1) - 0.5
    colours, (low, high), beyond = style.colour_scale(grid.display, values)
    heights = np.arange(len(grid.rows) + 1) - 0.5
    mesh = ax.pcolormesh(edges, heights, values, cmap=colours, vmin=low, vmax=high, rasterized=True)
    ax.figure.colorbar(mesh, ax=ax, label=label or grid.display.quantity, extend=beyond, pad=0.02)
    keys = []
    if significant is not None:
        row, column = np.nonzero(significant)
        size = np.clip(min(280 / len(x), 150 / len(grid.rows)), 1.5, 5.5)
        ax.plot((edges[column] + edges[column + 1]) / 2, row, "o", ms=size, **style.on_colour(size))
        keys.append(key(style.significance_text(grid.display)))
    style.name_ticks(ax.yaxis, grid.rows)
    ax.set_ylim(heights[-1], heights[0])
    if np.isnan(values).any():
        keys.append(key("no result", marker="s", color=style.NO_RESULT))
    return finish(ax, grid.display.title, xlabel, literal(grid.row_name), keys)
