"""Results for pairs of channels: the pair (b, a) is minus the pair (a, b)."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any, Self

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._docs import documented
from ordpat._typing import Array, Seed, Table
from ordpat.data.layout import Layout
from ordpat.data.pairs import ENDS, NEEDS_PAIRS, channel_codes, pair_axis
from ordpat.records import Records
from ordpat.results.base import PValueResults, Results

_SIGNED = "estimate", "statistic", "coefficients", "nuisance_effects"
_SIDES = ["skew_below", "skew_above"]  # of a group's interval
_IN_A_MATRIX = "estimate", "std_err", "statistic", "pvalue", "pvalue_adjusted", "nobs"


@documented
class PairResults(PValueResults):
    """Results that may be labelled by pairs of channels."""

    __slots__ = ()

    def matrix(self, of: str = "estimate", *, adjust: str | None = None, rng: Seed = None) -> Table:
        """The results for pairs of channels as a square, with ``first`` down and ``second`` across.

        Parameters
        ----------
        of : {"estimate", "std_err", "statistic", "pvalue", "pvalue_adjusted", "nobs"}
            The field to show.
        $adjust, $rng

        Returns
        -------
        ndarray, DataFrame or DataArray
            In the form of the input, with any other dimensions before these two. A positive
            estimate says that the row leads the column; the estimates' diagonal is 0. What was
            not tested is NaN.
        """
        records = self._in_memory()
        if _checks.choice(of, "of", _IN_A_MATRIX) == "pvalue_adjusted":
            return _matrix(records, self._adjusted(adjust or self._adjustment, rng), of)
        return _matrix(records, records[of], of)

    def sel(self, labels: Mapping[Any, Any] | None = None, /, **more: Any) -> Self:
        """Some of the results, chosen by label.

        If both ``first`` and ``second`` are named, pairs held the other way round are turned.

        Parameters
        ----------
        labels : dict, optional
            For labels whose names are no Python identifiers.
        **more
            For each name a label, which drops its dimension, or a list or a slice, which keep it.

        Returns
        -------
        results
            Of the same kind.
        """
        wanted, records = {**(labels or {}), **more}, self._loaded or self._records
        if pair_axis(records.layout) is not None and all(end in wanted for end in ENDS):
            records = _facing(records, set(product(*(_listed(wanted[end]) for end in ENDS))))
        return Results.sel(type(self)(records), wanted)

    @staticmethod
    def _aligned(parts: list[Records]) -> list[Records]:
        """With every pair the way round in which it first occurs."""
        if pair_axis(parts[0].layout) is None:
            return parts
        found, known = [], set[tuple[Any, Any]]()
        for part in parts:
            found.append(_facing(part, known))
            known.update(_pairs(found[-1].layout))
        return found


def for_averaging(records: Records, averaged: Mapping[Hashable, Any]) -> Records:
    """With each pair both ways round, if a mean over ``first`` or ``second`` needs that.

    ``averaged`` has the regions of each level, or None for all of it.
    """
    ends, axis = [averaged[end] for end in ENDS if end in averaged], pair_axis(records.layout)
    if axis is None or not ends:
        return records
    own = _pairs(records.layout)
    held, count = set(own), len({channel for pair in own for channel in pair})
    if ends == [None, None]:
        if count > 2 and len(held) >= count * (count - 1) / 2 and "pairs" not in records.options:
            raise ValueError(
                "average: a mean over all pairs depends on the order of the channels. Name regions "
                "for first and second, choose pairs with sel(), or use fit(by='all')"
            )
        return records
    lacking = [i for i, (a, b) in enumerate(own) if (b, a) not in held]
    places = [np.arange(size) for size in records.layout.shape]
    places[axis] = np.append(places[axis], lacking).astype(np.int64)
    values, layout = records.values.take(places[axis], axis), records.layout.take(places)
    is_turned = np.arange(len(places[axis])) >= len(own)
    return _turned(replace(records, values=values, layout=layout), is_turned)


def _listed(labels: Any) -> list[Any]:
    """The labels that a selection names; of a slice, none."""
    if isinstance(labels, slice):
        return []
    labels = labels.to_numpy().tolist() if hasattr(labels, "dims") else labels
    whole = [labels] * isinstance(labels, tuple)  # which may be one label
    return [*labels, *whole] if pd.api.types.is_list_like(labels) else [labels]


def _facing(records: Records, wanted: set[tuple[Any, Any]]) -> Records:
    """With those pairs turned round that are wanted the other way, and not there."""
    own = _pairs(records.layout)
    lacking = wanted.difference(own)
    return _turned(records, np.array([(b, a) in lacking and (a, b) not in wanted for a, b in own]))


def _turned(records: Records, is_turned: Array) -> Records:
    layout, axis = records.layout, pair_axis(records.layout)
    assert axis is not None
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

    if "joint" in records.settings:  # the size of a term has no sign
        return replace(records, layout=layout)
    is_turned = is_turned.reshape(-1, *[1] * (len(layout.dims) - axis - 1))
    if not records.is_lazy:
        return replace(records, values=_negated(records.values, is_turned), layout=layout)
    whole = records.values.rechunk({axis: -1})
    values = whole.map_blocks(lambda block: _negated(block, is_turned), meta=whole._meta)
    return replace(records, values=values, layout=layout)


def _negated(values: Array, is_turned: Array) -> Array:
    values, chosen = values.copy(), np.broadcast_to(is_turned, values.shape)
    names = set(values.dtype.names or ())
    for name in names.intersection(_SIGNED):
        values[name][chosen] *= -1
    if names.issuperset(_SIDES):
        below, above = (values[name] for name in _SIDES)
        below[chosen], above[chosen] = above[chosen], below[chosen]
    return values


def _pairs(layout: Layout) -> list[tuple[Any, Any]]:
    along = layout.labels_along()
    return list(zip(*(along[end][1] for end in ENDS), strict=True))


def _matrix(records: Records, values: Array, name: str) -> Any:
    """One value for each result, as a square of ``first`` by ``second`` for the other labels."""
    layout, axis = records.layout, pair_axis(records.layout)
    if axis is None:
        raise ValueError("matrix() " + NEEDS_PAIRS)
    index = layout.indexes[axis]
    channels, first, second = channel_codes(index)
    if layout.kind == "array":  # without labels, a position must be the channel's own
        first, second = (channels[end].to_numpy() for end in (first, second))
        channels = pd.RangeIndex(channels.max() + 1)
    rest = index.droplevel(list(ENDS)).factorize()[0] if index.nlevels > 2 else 0 * first
    values = np.moveaxis(np.where(records.exists, values, np.nan).reshape(layout.shape), axis, -1)
    square = np.full((*values.shape[:-1], rest.max() + 1, len(channels), len(channels)), np.nan)
    is_signed = name in _SIGNED and "joint" not in records.settings
    square[..., rest, second, first] = -values if is_signed else values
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
