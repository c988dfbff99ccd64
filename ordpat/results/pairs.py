"""Results for pairs of channels: the pair (b, a) is minus the pair (a, b)."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.data.layout import Layout
from ordpat.data.pairs import ENDS, channel_codes, pair_axis
from ordpat.records import Records

SIGNED = "estimate", "statistic", "coefficients"


def aligned(parts: list[Records]) -> list[Records]:
    """With every pair the way round in which it first occurs."""
    if pair_axis(parts[0].layout) is None:
        return parts
    found, known = [], set[tuple[Any, Any]]()
    for part in parts:
        found.append(facing(part, known))
        known.update(_pairs(found[-1].layout))
    return found


def facing(records: Records, wanted: set[tuple[Any, Any]]) -> Records:
    """With those pairs turned round that are wanted the other way, and not there."""
    layout, axis = records.layout, pair_axis(records.layout)
    assert axis is not None
    own = _pairs(layout)
    lacking = wanted.difference(own)
    is_turned = np.array([(b, a) in lacking and (a, b) not in wanted for a, b in own])
    if not is_turned.any():
        return records
    index = layout.indexes[axis]
    levels = {name: index.get_level_values(name) for name in index.names}
    first, second = (levels[end] for end in ENDS)
    levels["first"] = first.where(~is_turned, second)
    levels["second"] = second.where(~is_turned, first)
    indexes = list(layout.indexes)
    indexes[axis] = pd.MultiIndex.from_arrays(list(levels.values()), names=index.names)
    layout = replace(layout, indexes=tuple(indexes))
    if layout.coords is not None:
        stale = [layout.dims[axis], *index.names]
        layout = replace(layout, coords=layout.coords.drop_vars(stale, errors="ignore"))

    is_turned = is_turned.reshape(-1, *[1] * (len(layout.dims) - axis - 1))
    if not records.is_lazy:
        return replace(records, values=_negated(records.values, is_turned), layout=layout)
    whole = records.values.rechunk({axis: -1})
    values = whole.map_blocks(lambda block: _negated(block, is_turned), meta=whole._meta)
    return replace(records, values=values, layout=layout)


def _negated(values: Array, is_turned: Array) -> Array:
    values = values.copy()
    for name in set(SIGNED).intersection(values.dtype.names or ()):
        values[name][np.broadcast_to(is_turned, values.shape)] *= -1
    return values


def _pairs(layout: Layout) -> list[tuple[Any, Any]]:
    along = layout.labels_along()
    return list(zip(*(along[end][1] for end in ENDS), strict=True))


def matrix(records: Records, values: Array, name: str) -> Any:
    """One value for each result, as a square of ``first`` by ``second`` for the other labels."""
    layout, axis = records.layout, pair_axis(records.layout)
    if axis is None:
        raise ValueError(
            "matrix() needs results for pairs, labelled by both first and second: use "
            "fit(by='pair'), and select with lists, as sel(first=['a'])"
        )
    index = layout.indexes[axis]
    channels, first, second = channel_codes(index)
    if layout.kind == "array":  # without labels, a position must be the channel's own
        first, second = (channels[end].to_numpy() for end in (first, second))
        channels = pd.RangeIndex(channels.max() + 1)
    rest = index.droplevel(list(ENDS)).factorize()[0] if index.nlevels > 2 else 0 * first
    values = np.moveaxis(np.where(records.exists, values, np.nan).reshape(layout.shape), axis, -1)
    square = np.full((*values.shape[:-1], rest.max() + 1, len(channels), len(channels)), np.nan)
    square[..., rest, second, first] = -values if name in SIGNED else values
    square[..., rest, first, second] = values
    if name == "estimate":
        square[..., range(len(channels)), range(len(channels))] = 0

    others = layout.without_axis(axis)
    if index.nlevels > 2:
        labels = index.droplevel(list(ENDS)).unique()
        others = others.with_axis(labels.name if labels.nlevels == 1 else layout.dims[axis], labels)
    square = square.reshape(*others.shape, len(channels), len(channels))
    if layout.kind == "array":
        return square
    return others.label(square, name, *(channels.rename(end) for end in ENDS))
