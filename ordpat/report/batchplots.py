"""Plots of many tests."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array, Seed
from ordpat.records import Fit
from ordpat.report import wording
from ordpat.report.style import GREY, LINE_COLOURS, LINE_MARKERS, finish, literal
from ordpat.report.wording import label_text

MOST_LINES = len(LINE_COLOURS)
_MOST_TICKS = 32
_ASYMMETRY = r"Asymmetry $-\hat{D}_2$"


@dataclass(frozen=True, eq=False)
class Grid:
    """The tests in a table: time, else delay, along the columns, and all other labels down."""

    rows: list[str]
    columns: pd.Index
    row_name: str
    column_name: str
    is_ordered: bool  # whether the columns are a scale, and not categories
    is_time: bool
    values: dict[str, Array]  # NaN where there is no test
    title: str
    interval: str
    significance: str

    @classmethod
    def of(cls, fit: Fit, alpha: float, adjust: str, rng: Seed) -> "Grid":
        layout = fit.layout
        labels = [layout.flat_index.get_level_values(i) for i in range(len(layout.levels))]
        varying = [level for level in labels if level.nunique() > 1] or labels[-1:]
        across = max(reversed(varying), key=lambda x: (x.name == layout.window, x.name == "delay"))
        down = [level for level in varying if level is not across]
        is_time = layout.window is not None and across.name == layout.window
        is_ordered = (is_time or across.name == "delay") and across.inferred_type != "string"
        column, columns = across.factorize(sort=is_ordered)
        names = [", ".join(map(label_text, parts)) for parts in zip(*down, strict=True)]
        row, rows = pd.Index(names or [""] * layout.size).factorize()
        if len(np.unique(row * len(columns) + column)) < layout.size:
            raise ValueError("several series have the same label: rename them before plotting")

        lower, upper = fit.interval(alpha)
        flat = {"asymmetry": -fit.d2, "low": -upper, "high": -lower}
        flat["significant"] = fit.adjusted_pvalues(adjust, rng) < alpha
        values = {name: np.full((len(rows), len(columns)), np.nan) for name in flat}
        for name, table in values.items():
            table[row, column] = np.ravel(flat[name])
        column_name = label_text(across.name)
        if is_time:
            column_name = "Window start" + " (s)" * isinstance(columns, pd.TimedeltaIndex)
        return cls(
            list(rows),
            columns,
            ", ".join(label_text(level.name) for level in down),
            column_name,
            is_ordered,
            is_time,
            values,
            wording.plot_title(fit, "tests"),
            f"{wording.percent(1 - alpha)} interval",
            f"p < {alpha:g} after {adjust}",
        )

    @property
    def best_kind(self) -> str:
        return "heatmap" if len(self.rows) > (3 if self.is_time else MOST_LINES) else "profile"

    def positions(self, ax: Any) -> Array:
        """The x of each column. Sets up the axis to match."""
        from matplotlib import dates, ticker

        columns = self.columns
        if isinstance(columns, pd.PeriodIndex):
            columns = columns.to_timestamp()
        if self.is_ordered and isinstance(columns, pd.DatetimeIndex):
            locator = dates.AutoDateLocator(tz=columns.tz)
            ax.xaxis_date(columns.tz)
            ax.xaxis.set_major_locator(locator)
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=columns.tz))
            return np.asarray(dates.date2num(columns.to_numpy(dtype="M8[us]")))
        if self.is_ordered and isinstance(columns, pd.TimedeltaIndex):
            return columns.total_seconds().to_numpy()
        if self.is_ordered and columns.dtype.kind in "iuf":
            if not self.is_time:
                ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
            return columns.to_numpy(dtype=np.float64)
        names = [label_text(label) for label in columns]
        _name_ticks(ax.xaxis, names, rotation=90 * (sum(map(len, names)) > 50))
        return np.arange(len(columns), dtype=np.float64)


def _name_ticks(axis: Any, names: list[str], **style: Any) -> None:
    step = -(-len(names) // _MOST_TICKS)
    size = "x-small" if len(names) > 20 else "small"
    labels = [literal(name) for name in names[::step]]
    axis.set_ticks(range(0, len(names), step), labels, fontsize=size, **style)


def _key(label: str, **style: Any) -> Any:
    from matplotlib.lines import Line2D

    return Line2D([], [], label=label, **{"ls": "", "marker": "o", "color": "0.2", **style})


def profile(grid: Grid, ax: Any) -> None:
    centres, nrows = grid.positions(ax), len(grid.rows)
    size = 5 if len(centres) <= 40 else 3
    keys = []
    for i, (name, colour, marker) in enumerate(
        zip(grid.rows, LINE_COLOURS, LINE_MARKERS, strict=False)
    ):
        present = ~np.isnan(grid.values["significant"][i])
        y, low, high, significant = (table[i, present] for table in grid.values.values())
        x = centres[present]
        if grid.is_ordered:
            ax.fill_between(x, low, high, color=colour, alpha=0.18, lw=0)
            ax.plot(x, y, color=colour, lw=1)
        else:
            x = x + 0.6 * (i - (nrows - 1) / 2) / nrows
            ax.vlines(x, low, high, color=colour, lw=1)
        for chosen, face in ((significant == 0, "white"), (significant == 1, colour)):
            ax.plot(x[chosen], y[chosen], marker, color=colour, mfc=face, ms=size)
        if nrows > 1:
            keys.append(_key(literal(name), color=colour, marker=marker, ls="-"))
    ax.axhline(0, color=GREY, lw=0.8, zorder=0)
    keys += [_key(grid.significance), _key("not significant", mfc="white")]
    finish(ax, grid.title, grid.column_name, f"{_ASYMMETRY}, with {grid.interval}", keys)


def heatmap(grid: Grid, ax: Any) -> None:
    from matplotlib import colormaps

    if grid.is_time and len(grid.columns) > 1:  # each cell runs from its window's start to the next
        x = grid.positions(ax)
        edges = np.append(x, x[-1] + np.median(np.diff(x)))
    else:
        _name_ticks(ax.xaxis, [label_text(label) for label in grid.columns])
        edges = np.arange(len(grid.columns) + 1) - 0.5
    asymmetry = grid.values["asymmetry"]
    # One artefact must not bleach the map, so the scale ends at the 99th percentile.
    top = max(np.nanpercentile(asymmetry, 99), 1e-9) if np.isfinite(asymmetry).any() else 1
    colours = colormaps["Blues"].with_extremes(bad="0.6")
    heights = np.arange(len(grid.rows) + 1) - 0.5
    mesh = ax.pcolormesh(edges, heights, asymmetry, cmap=colours, vmin=0, vmax=top, rasterized=True)
    ax.figure.colorbar(mesh, ax=ax, label=_ASYMMETRY, extend="max", pad=0.02)

    row, column = np.nonzero(grid.values["significant"] == 1)
    size = np.clip(min(280 / len(grid.columns), 150 / len(grid.rows)), 1.2, 5)
    mark = {"mfc": "white", "mec": "black", "mew": size / 8}
    ax.plot((edges[column] + edges[column + 1]) / 2, row, "o", ms=size, **mark)
    _name_ticks(ax.yaxis, grid.rows)
    ax.set_ylim(heights[-1], heights[0])
    keys = [_key(grid.significance, mfc="white", mec="black")]
    if np.isnan(asymmetry).any():
        keys.append(_key("not tested", marker="s", color="0.6"))
    finish(ax, grid.title, grid.column_name, literal(grid.row_name), keys)
