"""Which labels of the results are averaged over, and which are left to make the family of tests."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.data.layout import Layout
from ordpat.records import Records
from ordpat.results.selection import select

Regions = Mapping[Hashable, Any]  # the labels that make up each
_TRIALS = ("epoch", "epochs", "trial", "trials")
_NEVER_TRIALS = ("channel", "pair", "delay", "measure", "rung", "score")
_FORM = "such as 'channel' or {'channel': {'back': ['O1', 'O2']}}"


def averaging(average: Any, layout: Layout, subject: Hashable) -> dict[Hashable, Regions | None]:
    """For each level to average over its regions, or None for all of it."""
    if not isinstance(average, Mapping):
        is_many = isinstance(average, list | tuple | set)
        average = dict.fromkeys(average if is_many else [average] * (average is not None))
    levels = {dim: list(x.names) for dim, x in zip(layout.dims, layout.indexes, strict=True)}
    found: dict[Hashable, Regions | None] = {}
    for name, regions in average.items():
        own = [name] if name in layout.levels or regions is not None else levels.get(name, [name])
        if not set(own) <= set(layout.levels):
            raise ValueError(f"average: the results have no {name!r}: choose from {layout.levels}")
        if subject in own or "measure" in own:
            raise ValueError(f"average: {name!r} cannot be averaged over. Name a label {_FORM}")
        if regions is not None and not (isinstance(regions, Mapping) and regions):
            raise TypeError(f"average: the regions of {name!r} must be a dict of lists, {_FORM}")
        found |= dict.fromkeys(own, regions)
    return found


def with_regions(layout: Layout, name: Hashable, regions: Regions) -> tuple[Layout, Array]:
    """Each region's results one after the other, labelled by the region, and where they were."""
    axis = layout.labels_along()[name][0]
    dim, index = layout.dims[axis], layout.indexes[axis]
    places = Records(np.arange(len(index)), Layout("pandas", (dim,), (index,)), {})
    try:
        members = [
            select(places, {name: x if isinstance(x, slice) else _listed(x)}).values
            for x in regions.values()
        ]
    except ValueError as error:
        raise ValueError(f"average: {error}") from None
    taken = np.concatenate(members)
    levels = index[taken].to_frame(index=False)
    levels[name] = pd.Index(list(regions)).repeat(list(map(len, members)))
    indexes = list(layout.indexes)
    indexes[axis] = (
        pd.MultiIndex.from_frame(levels) if index.nlevels > 1 else pd.Index(levels[name])
    )
    coords = layout.coords
    coords = coords if coords is None else coords.drop_dims(dim, errors="ignore")
    positions = np.arange(layout.size).reshape(layout.shape).take(taken, axis).ravel()
    return replace(layout, indexes=tuple(indexes), coords=coords), positions


def _listed(labels: Any) -> list[Any]:
    return list(labels) if pd.api.types.is_list_like(labels) else [labels]


def is_trials(level: Hashable) -> bool:
    return str(level).lower() in _TRIALS


def trial_levels(layout: Layout, varying: pd.DataFrame, subject: Hashable) -> list[Hashable]:
    """The levels that only count a subject's trials. ``varying`` differs within subjects."""
    left = [name for name in layout.levels if name != subject and name not in varying]
    if named := [name for name in left if is_trials(name) and len(varying.columns)]:
        return named
    coords, found = {} if layout.coords is None else layout.coords.coords, []
    for name in (name for name in varying if name in coords and varying[name].dtype.kind in "Ob"):
        # Events in an order of each subject's own: their dimension means nothing across subjects.
        along = [dim for dim in coords[name].dims if dim in left]
        if len(along) == 1 < coords[name].ndim and along[0] not in (*_NEVER_TRIALS, layout.window):
            found += along
    return found


def family(
    layout: Layout, used: Collection[Hashable], merged: set[Hashable]
) -> tuple[Layout, Array]:
    """The labels left over, and the place of each result in them. Those of ``merged`` repeat."""
    gone = set(used) & set(layout.levels)
    coords = {} if layout.coords is None else layout.coords.coords
    for name in set(used) - gone:
        own = set(coords[name].dims if name in coords else ())
        indexes = [x for dim, x in zip(layout.dims, layout.indexes, strict=True) if dim in own]
        # A coordinate over several dimensions, the subject's among them, describes each result.
        if len(own) == 1 or not any(gone.intersection(index.names) for index in indexes):
            gone.update(level for index in indexes for level in index.names)

    dims, indexes, whole, place = [], [], set(), np.zeros(layout.shape, np.int64)
    for axis, (dim, index) in enumerate(zip(layout.dims, layout.indexes, strict=True)):
        kept, codes = [name for name in index.names if name not in gone], np.arange(len(index))
        if not kept:
            continue
        if len(kept) == index.nlevels and not merged.intersection(kept):
            whole.add(dim)
        else:
            codes, index = index.droplevel([x for x in index.names if x in gone]).factorize()
            index, dim = index.set_names(kept), kept[0] if len(kept) == 1 else dim
        dims.append(dim)
        indexes.append(index)
        place = place * len(index) + codes.reshape(-1, *[1] * (place.ndim - axis - 1))
    left = replace(
        layout,
        kind="xarray" if layout.kind == "xarray" else "pandas",
        dims=tuple(dims),
        indexes=tuple(indexes),
        window=None if layout.window in gone | merged else layout.window,
    )
    if layout.coords is not None:
        stale = [name for name, coord in coords.items() if not set(coord.dims) <= whole]
        left = replace(left, coords=layout.coords.drop_vars(stale))
    return left, place.ravel()
