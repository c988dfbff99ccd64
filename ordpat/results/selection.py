"""Choosing results by label."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._typing import Array
from ordpat.data import floatlabels
from ordpat.data.durations import NANOSECONDS, is_duration, nanoseconds, signed_duration, unit_named
from ordpat.data.layout import Layout
from ordpat.records import Records
from ordpat.report.formatting import label_text

_SETTINGS = ("delay", "measure")  # dimensions that are also settings


def select(records: Records, labels: dict[Any, Any]) -> Records:
    for name, wanted in labels.items():
        records = _select(records, name, wanted)
    return records


def _select(records: Records, name: Hashable, wanted: Any) -> Records:
    layout = records.layout
    axis, labels = _find(layout, name)
    positions = _positions(labels, name, wanted, layout.units if name == layout.window else None)
    everything = [np.arange(size) for size in layout.shape]
    layout = layout.take([*everything[:axis], positions, *everything[axis + 1 :]])
    values = records.values[(slice(None),) * axis + (positions,)]
    settings, options, chosen = dict(records.settings), dict(records.options), labels[positions]
    is_single = not isinstance(wanted, slice) and not _is_list(labels, wanted)
    is_whole_level = layout.indexes[axis].nlevels > 1 or len(positions) == 1
    if is_single and name in layout.levels and is_whole_level and chosen.nunique() == 1:
        layout = layout.without_level(name)
        if name not in _SETTINGS:
            options[str(name)] = label_text(chosen[0])
        if name == "term" and "formula" in settings:
            settings["term"] = chosen[0]
    if name in _SETTINGS and name in settings:
        kept = tuple(chosen.unique().tolist())
        settings[str(name)] = kept if name in layout.levels else kept[0]
    values = values.reshape(layout.shape)
    return replace(records, values=values, layout=layout, settings=settings, options=options)


def _find(layout: Layout, name: Hashable) -> tuple[int, pd.Index]:
    along = layout.labels_along()
    if name not in along:
        raise ValueError(f"the results have no label {name!r} to select by: use {list(along)}")
    return along[name]


def _is_list(labels: pd.Index, wanted: Any) -> bool:
    is_label = isinstance(wanted, tuple) and labels.dtype == object and wanted in labels
    return pd.api.types.is_list_like(wanted) and getattr(wanted, "ndim", 1) > 0 and not is_label


def _as_label(label: Any, labels: pd.Index, name: Hashable, units: Any) -> Any:
    """A duration as exactly that, where pandas would take "1s" for all of that second; and a number
    as the label that it equals but for rounding.
    """
    if isinstance(label, slice):
        start, stop = (_as_label(end, labels, name, units) for end in (label.start, label.stop))
        return slice(start, stop, label.step)
    label, unit = label.values[()] if hasattr(label, "dims") else label, unit_named(units)
    if is_duration(label) and (labels.dtype.kind == "m" or (labels.dtype.kind in "iuf" and unit)):
        hint = f"{name} must be a duration such as '30s', not {label!r}"
        label = pd.Timedelta(0) if label == "0" else signed_duration(label, hint)
        label = label if labels.dtype.kind == "m" else nanoseconds(label) / NANOSECONDS[str(unit)]
    if labels.dtype.kind == "f" and _checks.is_number(label):
        known = np.asarray(labels, getattr(labels.dtype, "numpy_dtype", labels.dtype))
        tolerance = max(floatlabels.rounding(known), floatlabels.rounding(np.ravel(label + 0.0)))
        return floatlabels.snapped(np.array([label], np.float64), known, tolerance)[0]
    return label


def _positions(labels: pd.Index, name: Hashable, wanted: Any, units: Any) -> Array:
    codes, distinct = labels.factorize(sort=isinstance(wanted, slice) and labels.dtype.kind != "O")
    lookup = pd.Series(np.arange(len(distinct)), distinct)
    found = []
    for label in wanted if _is_list(labels, wanted) else [wanted]:
        exact = _as_label(label, distinct, name, units)
        try:
            found.append(np.ravel(lookup.loc[exact]))
        except (KeyError, TypeError, ValueError):
            found.append(np.empty(0, np.int64))
        if not len(found[-1]):
            some = ", ".join(map(label_text, distinct[:12])) + ", ..." * (len(distinct) > 12)
            raise ValueError(f"the results have no {name}={label!r}: there are {some}")
    if not found:
        raise ValueError(f"{name}=[] selects nothing: give at least one label")
    rank = np.full(len(distinct) + 1, -1)
    chosen = pd.unique(np.concatenate(found))
    rank[chosen] = np.arange(len(chosen))
    positions = np.flatnonzero(rank[codes] >= 0)
    return positions[rank[codes[positions]].argsort()] if labels.is_unique else positions
