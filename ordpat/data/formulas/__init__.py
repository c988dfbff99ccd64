"""``response ~ regressors | groups``, evaluated within each group of a long table."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.data.adapters.frames import mixtures_of
from ordpat.data.formulas.evaluation import Rows, responses, usable_scope
from ordpat.data.formulas.parsing import ParsedFormula, parse
from ordpat.data.formulas.regression import residuals
from ordpat.data.formulas.rows import (
    as_table,
    first_piece,
    grouped,
    refuse_missing,
    time_stamps,
    warn_of_unused_time,
)
from ordpat.data.layout import Layout
from ordpat.data.mixtures import report_mixtures
from ordpat.data.recording import NOTES_ATTRIBUTE, Axes
from ordpat.data.residuals import RESIDUALS_NOTE
from ordpat.data.sample import Sample
from ordpat.data.timeaxis import TimeAxis
from ordpat.data.values import warn_of_r_missing


def from_formula(
    formula: str, data: Any, time: Hashable, axes: Axes, missing: str, scope: Mapping[str, Any]
) -> Sample:
    if axes.axis is not None or axes.dim is not None:
        raise TypeError("a formula runs along the rows: use time= in place of axis or dim")
    parsed = parse(formula)
    keys = [*parsed.groups, *([] if axes.pool is None else [axes.pool])]
    table, time = as_table(data, parsed, keys, time)
    order, pieces = grouped(table, keys)
    clock, indexer, notes = TimeAxis.arrange(time_stamps(table, time, order), len(order), pieces)
    order = order if indexer is None else order[indexer]
    if not clock.is_time:
        warn_of_unused_time(table, order, pieces)
    gaps = clock.breaks(axes.max_gap)

    used = table.loc[:, table.columns.isin(parsed.variables)].iloc[order]
    if missing == "raise":
        refuse_missing(used)
    plain = {factor.expr for factor in parsed.responses}  # these are checked as any series is
    for name, column in used.items():
        if name not in plain and isinstance(column.dtype, np.dtype) and column.dtype.kind == "i":
            warn_of_r_missing(column.to_numpy(), f"column {name!r}")
    rows = Rows(used.reset_index(drop=True), pieces.starts, gaps, usable_scope(scope))
    notes = (*table.attrs.get(NOTES_ATTRIBUTE, ()), *notes)
    if parsed.regressors is None:  # subtracting a mean could only add rounding
        values = responses(parsed.responses, rows)
    else:
        values, notes = residuals(parsed, rows), (*notes, RESIDUALS_NOTE)

    channels = Layout("pandas", name=formula)
    if len(parsed.responses) > 1:
        channels = channels.with_axis("series", pd.Index([f.expr for f in parsed.responses]))
    starts, spans = pieces.starts[:1], None
    if parsed.groups:
        labels = table[parsed.groups].iloc[order[pieces.starts]]
        is_first = ~labels.duplicated().to_numpy()
        starts, spans = pieces.starts[is_first], labels[is_first].set_index(parsed.groups).index
    sample = Sample(
        values.reshape(*channels.shape, 1, -1),
        channels,
        clock,
        gaps if axes.pool is None else np.union1d(gaps, pieces.starts[1:]),
        starts,
        np.append(starts[1:], len(order)),
        spans,
        pooled=axes.pool is not None,
        notes=tuple(dict.fromkeys(notes)),
    )
    sample.check("skip", f"formula {formula!r}")  # the first difference is missing by design
    _warn_of_mixtures(table, parsed, first_piece(order, pieces))
    return sample


def _warn_of_mixtures(table: pd.DataFrame, parsed: ParsedFormula, rows: Array) -> None:
    """In the first group. Labels that the formula names have been thought of."""
    names = [name for name in table.columns if name in parsed.variables]
    found = mixtures_of(table.iloc[rows], names).items()
    report_mixtures({k: v for k, v in found if v[0] not in parsed.variables}, may_refuse=False)
