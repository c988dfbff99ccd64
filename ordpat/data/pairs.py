"""Which dimension of a sample holds the channels, and which pairs of them are wanted."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._typing import Array
from ordpat.data import limits
from ordpat.data.layout import Layout
from ordpat.data.recording import Axes
from ordpat.data.sample import Sample

PAIR, ENDS = "pair", ("first", "second")
_NAMED_AXES: dict[Any, int] = {"index": 0, "columns": 1, "epoch": 0}  # of pandas and MNE
NEEDS_PAIRS = (
    "needs results labelled by both first and second: use LeadLagTest's fit(by='pair'), and select "
    "with lists, as sel(first=['a'])"
)
_BYTES_A_PAIR = 200  # of positions, labels and a record without its coefficients
_FEWER_PAIRS = "list the pairs wanted with pairs=, and check that axis or dim names time"
_ONE_CHANNEL = (
    "a lead needs two or more channels, and there is one: pass a table with several columns or an "
    "array of channels, or use a formula such as 'a + b ~ 1'. Groups are not channels, so pivot a "
    "long table first. For one series, use OrdinalSymmetryTest"
)


def channels_last(sample: Sample, name: Hashable) -> tuple[Sample, int]:
    """With the channels as the last dimension before time; and the place that they had."""
    axis = next(i for i, index in enumerate(sample.channels.indexes) if name in index.names)
    layout, values = sample.channels.with_axis_moved(axis, -1), sample.values
    if axis < len(layout.dims) - 1:
        values = np.moveaxis(values, axis, -3)
    if layout.indexes[-1].nlevels > 1:
        layout, order = _unstacked(layout, name)
        values = values[..., order, :, :].reshape(*layout.shape, *values.shape[-2:])
        axis = len(layout.dims) - 1
    labels = layout.indexes[-1]
    if len(labels) < 2:
        raise ValueError(_ONE_CHANNEL)
    if not labels.is_unique or labels.hasnans:
        raise ValueError(
            f"pairs go by their channels' names, and {name!r} repeats or lacks some: "
            f"{labels[labels.duplicated() | labels.isna()].tolist()[:6]}. Rename them"
        )
    return replace(sample, values=values, channels=layout), axis


def channel_level(layout: Layout, between: Any, axes: Axes, dims: Any) -> Hashable:
    """The name of the labels that ``between`` means. ``dims`` are those of xarray input."""
    levels = layout.levels
    if not levels:
        raise ValueError(_ONE_CHANNEL)
    if _checks.is_number(between):
        between = _dimension_at(layout, between, axes, dims)
    if not isinstance(between, Hashable):
        raise TypeError(f"between must name one dimension or axis, not {between!r}")
    if between is None or (between == "columns" and layout.kind == "pandas" and not levels[1:]):
        between = "channel" if "channel" in levels else levels[0] if len(levels) == 1 else between
    if between in levels:
        return between
    choices = "by its number" if layout.kind == "array" else f"one of {levels}"
    if between is None:
        raise ValueError(f"cannot tell which axis holds the channels: pass between=, {choices}")
    raise ValueError(f"between={between!r} must name the axis of the channels, {choices}")


def _dimension_at(layout: Layout, position: Any, axes: Axes, dims: Any) -> Hashable:
    ndim = len(layout.dims) + 1 + (axes.pool is not None)
    if isinstance(dims, tuple):
        return dims[_checks.axis(position, len(dims), "between")]
    usual = 0 if layout.kind == "pandas" else -1
    taken = [usual if axes.axis is None else axes.axis, axes.pool]
    taken = [_NAMED_AXES.get(axis, axis) for axis in taken]
    free = [i for i in range(ndim) if i not in taken and i - ndim not in taken]
    if (axis := _checks.axis(position, ndim, "between")) not in free:
        raise ValueError(
            f"between={position} is the axis of time or of trials: name that of the channels, "
            f"one of {free}"
        )
    return layout.dims[free.index(axis)]


def _unstacked(layout: Layout, name: Hashable) -> tuple[Layout, Array]:
    """One level of the last dimension as a dimension of its own, and the order for that."""
    dim, index = layout.dims[-1], layout.indexes[-1]
    rest = index.droplevel(name)
    (rows, others), (columns, channels) = rest.factorize(), index.get_level_values(name).factorize()
    if not index.is_unique or len(index) != len(others) * len(channels):
        raise ValueError(
            f"between={name!r} needs each of its labels once with each of {list(rest.names)}: "
            "add the channels that are lacking as missing values, or fit each part on its own"
        )
    layout = layout.without_axis(-1)
    layout = layout.with_axis(dim if rest.nlevels > 1 else rest.name, others.set_names(rest.names))
    return layout.with_axis(name, channels), np.lexsort((columns, rows))


def checked_pairs(pairs: Any, channels: pd.Index) -> Array:
    """The positions of each pair's channels. By default every pair once, in their order."""
    if pairs is None:
        count = len(channels) * (len(channels) - 1) / 2
        what = f"pairs of {len(channels):,} channels"
        limits.check_memory(count, _BYTES_A_PAIR, what, _FEWER_PAIRS)
        return np.column_stack(np.triu_indices(len(channels), 1))
    given = [_ends(pair) for pair in (pairs if pd.api.types.is_list_like(pairs) else [pairs])]
    if not given:
        raise ValueError("pairs is empty: list one or more pairs, or leave it out for all")
    names = [name for pair in given for name in pair]
    found = channels.get_indexer(pd.Index(names, dtype=object, tupleize_cols=False))
    if (found < 0).any():
        known = ", ".join(map(repr, channels[:12].tolist())) + ", ..." * (len(channels) > 12)
        raise ValueError(f"pairs names {names[found.argmin()]!r}, which is no channel: use {known}")
    found = found.reshape(-1, 2).astype(np.int64)
    if (is_one := found[:, 0] == found[:, 1]).any():
        raise ValueError(f"pairs holds {given[is_one.argmax()]}: a channel cannot lead itself")
    if (is_repeated := pd.DataFrame(found).duplicated().to_numpy()).any():
        raise ValueError(f"pairs holds {given[is_repeated.argmax()]} twice: list each pair once")
    return found


def _ends(pair: Any) -> tuple[Any, ...]:
    is_ordered = pd.api.types.is_list_like(pair, allow_sets=False) and isinstance(pair, Iterable)
    if not is_ordered or len(ends := tuple(pair)) != 2:
        raise TypeError(
            f"pairs must list pairs of channels, as [('a', 'b'), ('a', 'c')], but holds {pair!r}"
        )
    return ends


def pair_index(channels: pd.Index, pairs: Array) -> pd.MultiIndex:
    return pd.MultiIndex([channels, channels], list(pairs.T), names=ENDS)


def pair_axis(layout: Layout) -> int | None:
    """The dimension whose labels are pairs, if there is one."""
    return next((i for i, x in enumerate(layout.indexes) if set(ENDS) <= set(x.names)), None)


def channel_codes(index: pd.Index) -> tuple[pd.Index, Array, Array]:
    """The channels of some pairs as they first occur, and the position of each pair's two."""
    first, second = (index.get_level_values(end) for end in ENDS)
    in_turn = np.arange(2 * len(index)).reshape(2, -1).T.ravel()
    codes, channels = first.append(second)[in_turn].factorize()
    return channels, codes[::2], codes[1::2]
