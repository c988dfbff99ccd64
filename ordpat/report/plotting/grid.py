"""Many tests as a table to be drawn: time, else delay, along the columns and the rest down."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.report.display import Display
from ordpat.report.formatting import label_text
from ordpat.report.plotting.quantities import levels, names_of
from ordpat.report.plotting.scales import scale_positions, spread_delays
from ordpat.report.plotting.style import name_ticks

_LETTERS_ACROSS = 40


@dataclass(frozen=True, eq=False)
class Grid:
    display: Display
    rows: list[str]
    columns: pd.Index
    row_name: str
    is_ordered: bool  # whether the columns are a scale, and not categories
    is_time: bool
    row_of: Array  # of each test
    column_of: Array

    @classmethod
    def of(cls, display: Display, apart_from: Any = None) -> "Grid":
        """Tests that differ only in the level ``apart_from`` share a cell."""
        layout = display.records.layout
        labels = [level for level in levels(display) if level.name != apart_from]
        labels = labels or [pd.Index(["all"] * layout.size, name="")]
        varying = [level for level in labels if level.nunique() > 1] or labels[-1:]
        across = max(
            reversed(varying),
            key=lambda x: (x.name == layout.window, x.name == "delay", x.name == "channel"),
        )
        down = [level for level in varying if level is not across]
        is_time = layout.window is not None and across.name == layout.window
        is_ordered = (is_time or across.name == "delay") and across.inferred_type != "string"
        column, columns = across.factorize(sort=is_ordered)
        row, rows = pd.Index(names_of(down) or [""] * layout.size).factorize()
        if apart_from is None and len(np.unique(row * len(columns) + column)) < layout.size:
            raise ValueError("several series have the same label: rename them before plotting")
        row_name = axis_name(", ".join(label_text(level.name) for level in down))
        return cls(
            display,
            list(rows),
            columns.rename(across.name),
            row_name,
            is_ordered,
            is_time,
            row,
            column,
        )

    def table(self, values: Array) -> Array:
        """NaN where there is no test."""
        table = np.full((len(self.rows), len(self.columns)), np.nan)
        table[self.row_of, self.column_of] = np.where(self.display.records.exists, values, np.nan)
        return table

    def positions(self, ax: Any, as_scale: bool = True) -> tuple[Array, str]:
        """The x of each column, and the axis' label. Sets up the axis to match."""
        name = "Window start" if self.is_time else axis_name(label_text(self.columns.name))
        is_delay = self.is_ordered and not self.is_time
        if is_delay and self.display.records.settings.get("coarse"):
            name = "Scale"
        if is_delay and self.columns.dtype.kind in "iu":
            name += " (samples)"
        units = self.display.records.layout.units if self.is_time else None
        if as_scale and self.is_ordered and (found := scale_positions(ax, self.columns, units)):
            if is_delay:
                spread_delays(ax, found[0])
            return found[0], name + found[1]
        names = [label_text(label) for label in self.columns]
        is_crowded = len(names) * (max(map(len, names)) + 1) > _LETTERS_ACROSS
        name_ticks(ax.xaxis, names, rotation=90 * is_crowded)
        ax.set_xlim(-0.5, len(names) - 0.5)
        return np.arange(len(names), dtype=np.float64), name


def axis_name(text: str) -> str:
    """A capital for a plain word; a name such as pH keeps its spelling."""
    return text[:1].upper() + text[1:] if text.islower() else text
