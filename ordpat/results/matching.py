"""Making the labels of several recordings alike where they mean the same, before joining them."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import combinations
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat.data import floatlabels
from ordpat.data.durations import NANOSECONDS, unit_named
from ordpat.data.layout import Layout
from ordpat.records import Records


def matched(parts: list[Records]) -> list[Records]:
    """The parts must have the same levels."""
    parts = _on_one_clock(parts)
    for name in parts[0].layout.levels:
        labels = [part.layout.labels_along()[name][1] for part in parts]
        if any(own.dtype == object or own.dtype != labels[0].dtype for own in labels):
            refuse_lookalikes(name, [own.unique().tolist() for own in labels])
        alike = _alike(labels)
        parts = [
            part if new is old else replace(part, layout=_relabelled(part.layout, name, new))
            for part, old, new in zip(parts, labels, alike, strict=True)
        ]
    return parts


def refuse_lookalikes(name: Hashable, groups: Sequence[Sequence[Any]]) -> None:
    """Labels such as 1 and "1" would part what is one, unless one group shows that they are two."""
    owners: dict[Any, set[int]] = {}
    for i, group in enumerate(groups):
        for label in group:
            owners.setdefault(label, set()).add(i)
    spellings: dict[Any, list[Any]] = {}
    for label in owners:
        spellings.setdefault(_meaning(label), []).append(label)
    for a, b in (pair for same in spellings.values() for pair in combinations(same, 2)):
        if isinstance(a, str) != isinstance(b, str) and not owners[a] & owners[b]:
            raise ValueError(
                f"{name!r} has the labels {a!r} and {b!r}, which differ only in type and would "
                "count as two: give all of them one type, such as str"
            )


def _meaning(label: Any) -> Any:
    """What is left of a label when its type is forgotten."""
    text = label.decode("latin-1") if isinstance(label, bytes) else str(label)
    try:
        return float(label if isinstance(label, Real) else text)
    except (ValueError, OverflowError):
        return text.removesuffix(" 00:00:00")


def _alike(groups: list[pd.Index]) -> list[pd.Index]:
    """Floats as the first that they equal but for rounding, and dates in the first one's zone."""
    if all(group.dtype == groups[0].dtype and group.equals(groups[0]) for group in groups):
        return groups
    if all(getattr(group, "tz", None) is not None for group in groups):
        return [group.tz_convert(groups[0].tz) for group in groups]
    if not all(isinstance(group.dtype, np.dtype) and group.dtype.kind in "iuf" for group in groups):
        return groups
    known, found, tolerance = np.empty(0), [], 0.0
    for group in groups:
        if group.dtype.kind == "f":
            tolerance = max(tolerance, floatlabels.rounding(group.to_numpy()))
            snapped = pd.Index(floatlabels.snapped(group.to_numpy(np.float64), known, tolerance))
            group = snapped if snapped.nunique() == group.nunique() else group
        known = np.union1d(known, group)
        found.append(group)
    return found


def _on_one_clock(parts: list[Records]) -> list[Records]:
    """Windows and places in time in the unit of the first part that has numbers for them."""
    timed = [part for part in parts if len(_times(part))]
    numeric = [part.layout.units for part in timed if _times(part).dtype.kind in "iuf"]
    if not numeric:
        return parts
    target = numeric[0]
    found = [_in_units(part, target) if len(_times(part)) else part for part in parts]
    converted = [part for part in found if part is not None]
    if len(converted) < len(parts):
        if parts[0].layout.window is not None or "location_at" in parts[0]:
            units = dict.fromkeys(str(part.layout.units or _times(part).dtype) for part in timed)
            warn(
                f"the recordings' times cannot be converted to one unit ({', '.join(units)}), and "
                "are joined as they are: give all the same kind of time stamps"
            )
        converted, target = parts, None
    return [replace(part, layout=replace(part.layout, units=target)) for part in converted]


def _times(records: Records) -> pd.Index:
    """Some of the labels that are on the recording's time axis."""
    layout = records.layout
    if layout.window is not None:
        return layout.labels_along()[layout.window][1]
    return pd.Index([]) if records.stamps is None else records.stamps


def _in_units(records: Records, target: Any) -> Records | None:
    layout, is_duration = records.layout, isinstance(_times(records), pd.TimedeltaIndex)
    if layout.units == target and _times(records).dtype.kind in "iuf":
        return records
    own = "ns" if is_duration else layout.units
    origins = {str(units).lower().partition(" since ")[2].strip() for units in (own, target)}
    old, new = unit_named(own), unit_named(target)
    if old is None or new is None or len(origins) > 1:
        return None

    def converted(labels: pd.Index) -> pd.Index:
        numbers = labels / pd.Timedelta(1, "ns") if is_duration else labels.to_numpy(np.float64)
        exact = np.asarray(numbers) * NANOSECONDS[old] / NANOSECONDS[new]
        return pd.Index(floatlabels.as_decimals(exact), name=labels.name)

    if layout.window is not None:
        layout = _relabelled(layout, layout.window, converted(_times(records)))
    has_stamps = records.stamps is not None and len(records.stamps)
    return replace(
        records, layout=layout, stamps=converted(records.stamps) if has_stamps else records.stamps
    )


def _relabelled(layout: Layout, name: Hashable, labels: pd.Index) -> Layout:
    axis = layout.labels_along()[name][0]
    index, indexes = layout.indexes[axis], list(layout.indexes)
    levels = [labels.rename(x) if x == name else index.get_level_values(x) for x in index.names]
    indexes[axis] = pd.MultiIndex.from_arrays(levels) if index.nlevels > 1 else levels[0]
    coords = layout.coords
    if coords is not None and index.nlevels > 1:
        coords = coords.drop_vars([layout.dims[axis], *index.names], errors="ignore")
    elif coords is not None and name in coords.coords:
        coords = coords.assign_coords({name: (name, labels, coords[name].attrs)})
    return replace(layout, indexes=tuple(indexes), coords=coords)
