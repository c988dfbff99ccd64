"""``response ~ regressors | groups``, evaluated within each group of a long table."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat.data.adapters.fitted import RESIDUALS_NOTE, warn_of_tilted_ties
from ordpat.data.formulas.evaluation import evaluate, transforms
from ordpat.data.formulas.parsing import parse
from ordpat.data.formulas.rows import (
    as_table,
    in_time_order,
    refuse_missing,
    split,
    time_column,
    warn_of_unused_dates,
)
from ordpat.data.inputs import NOTES_ATTRIBUTE, Axes
from ordpat.data.layout import Layout
from ordpat.data.sample import Sample
from ordpat.data.timeaxis import TimeAxis, as_stamps


def from_formula(
    formula: str, data: Any, time: Hashable, axes: Axes, missing: str, scope: Mapping[str, Any]
) -> Sample:
    if axes.axis is not None or axes.dim is not None:
        raise TypeError("a formula runs along the rows: use time= in place of axis or dim")
    parsed = parse(formula)
    trial = [] if axes.pool is None else [axes.pool]
    columns = [*parsed.columns, *trial]
    table = as_table(data, columns if time is None else [*columns, time], parsed.variables)
    stamps = as_stamps(table.index) if time is None else time_column(table, time)
    pieces = split(table, [*parsed.groups, *trial])
    index = table.index if stamps is None else stamps
    rows, labels, notes = in_time_order(pieces, index, is_time=stamps is not None)
    if stamps is None:
        warn_of_unused_dates(table, rows)
        labels = labels if len(pieces) == 1 else None
    clock = TimeAxis(labels, None if labels is None else labels.name)
    stops = np.cumsum([len(piece) for piece in rows])
    starts = stops - [len(piece) for piece in rows]
    gaps = clock.breaks(axes.max_gap)

    used = table.loc[:, table.columns.isin(parsed.variables)].iloc[np.concatenate(rows)]
    if missing == "raise":
        refuse_missing(used)
    # A stray variable of the caller would be neither grouped nor sorted, so data cannot come in.
    scope = {
        name: value
        for name, value in scope.items()
        if callable(value) or isinstance(value, ModuleType) or _checks.is_number(value)
    }
    evaluated = []
    for start, stop in zip(starts, stops, strict=True):
        stretch = gaps.searchsorted(np.arange(start, stop), side="right")
        frame = used.iloc[start:stop].reset_index(drop=True)
        evaluated.append(evaluate(parsed, frame, {**scope, **transforms(stretch)}))
    values = np.concatenate([[tested for _, tested in group] for group in evaluated], axis=1)

    names = [factor.expr for factor in parsed.responses]
    channels = Layout("pandas", name=formula)
    if len(names) > 1:
        channels = channels.with_axis("series", pd.Index(names))
    notes = (*table.attrs.get(NOTES_ATTRIBUTE, ()), *notes)
    if parsed.regressors is not None:
        notes += (RESIDUALS_NOTE,)
    values = values.reshape(*channels.shape, 1, -1)
    sample = Sample.whole(values, channels, clock, None, notes)
    sample = replace(
        sample, breaks=np.union1d(gaps, starts[1:]) if trial else gaps, pooled=bool(trial)
    )
    if parsed.groups:
        keys = table[parsed.groups].iloc[[piece[0] for piece in rows]]
        first = ~keys.duplicated().to_numpy()
        spans = keys[first].set_index(parsed.groups).index
        ends = np.append(starts[first][1:], stops[-1])
        sample = replace(sample, starts=starts[first], stops=ends, spans=spans)
    sample.check("skip", f"formula {formula!r}")  # the first difference is missing by design
    if parsed.regressors is not None:
        warn_of_tilted_ties(pair for group in evaluated for pair in group)
    return sample
