"""Joining the results of several recordings."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.core import status
from ordpat.data import limits
from ordpat.data.durations import calendar_months, duration, duration_text, nanoseconds
from ordpat.data.layout import Layout
from ordpat.records import Records
from ordpat.results import matching
from ordpat.results.base import Results

Kind = TypeVar("Kind", bound=Results)
_CUTS = ("window", "step", "pool", "max_gap")
_UNLESS_GIVEN = {"errors": True, "coarse": False, "shocks": False}


def concat(
    results: Mapping[Any, Kind] | Iterable[Kind], names: Hashable | Sequence[Hashable] = None
) -> Kind:
    """Join results of one kind and the same settings, such as those of many recordings.

    The recordings may differ in length, sampling rate and channels.

    Parameters
    ----------
    results : dict or list of results
        The keys, which may be tuples, become labels. A list is numbered from 0.
    names : str or list of str, optional
        One for each part of a key. Default: ``"recording"``.

    Returns
    -------
    results
        Of the same kind. Results of xarray or MNE data get a dimension for each name, and what a
        recording lacks has the status ``"absent"``. Others become pandas results with a level for
        each name.

    See Also
    --------
    GroupTest : Test the joined results, with the subject as the unit.
    load : Open results that were saved.

    Notes
    -----
    Dimensions are matched by name. Times are converted to the unit or the zone of the first
    recording, and labels that differ only by rounding are one label. Labels that differ only in
    type, such as ``1`` and ``"1"``, are refused: they would count one subject or channel as two.

    Examples
    --------
    >>> import ordpat
    >>> series = {"s1": 300, "s2": 500}
    >>> fits = {
    ...     name: ordpat.OrdinalSymmetryTest(ordpat.simulate.ar(n, 0.5, rng=n)).fit()
    ...     for name, n in series.items()
    ... }
    >>> ordpat.concat(fits, names="subject").nobs.to_dict()
    {'s1': 298, 's2': 498}
    """
    if isinstance(results, Results | str) or not isinstance(results, Iterable):
        raise TypeError(
            f"results must be a dict or a list of results, not {type(results).__name__}"
        )
    given = dict(results if isinstance(results, Mapping) else enumerate(results))
    keys = _keys(list(given), names)
    kind = type(next(iter(given.values())))
    for key, res in given.items():
        if not isinstance(res, Results) or type(res) is not kind:
            raise TypeError(
                f"results[{key!r}] is a {type(res).__name__}: all must be results of fit(), and of "
                "the same kind"
            )
    parts = {key: res._in_memory() for key, res in given.items()}
    _check_alike(parts, keys)
    records = matching.matched(kind._aligned(list(parts.values())))
    layouts = [part.layout for part in records]
    is_xarray = all(layout.kind == "xarray" for layout in layouts)
    layout, positions = (_crossed if is_xarray else _stacked)(layouts, keys)
    first = records[0]
    heads = {name: head for part in layouts for name, head in (part.positions or {}).items()}
    name = first.layout.name if all(part.name == first.layout.name for part in layouts) else None
    layout = replace(
        layout,
        name=name,
        window=first.layout.window,
        units=first.layout.units,
        positions=heads or None,
    )
    options = {
        name: value
        for name, value in first.options.items()
        if all(part.options.get(name) == value for part in records)
    }
    values, stamps = _end_to_end(records)
    notes = _notes(dict(zip(parts, records, strict=True)))
    return kind(Records(values[positions], layout, first.settings, options, notes, stamps))


def _keys(keys: list[Any], names: Any) -> pd.MultiIndex:
    if not keys:
        raise ValueError("results is empty: there is nothing to join")
    tuples = [key if isinstance(key, tuple) else (key,) for key in keys]
    if names is None:
        names = (
            ["recording"] if len(tuples[0]) == 1 else [f"level_{i}" for i in range(len(tuples[0]))]
        )
    names = list(names) if isinstance(names, list | tuple) else [names]
    if len(set(names)) < len(names) or any(len(key) != len(names) for key in tuples):
        raise ValueError(f"names={names} must give a different name to each part of every key")
    for name, labels in zip(names, zip(*tuples, strict=True), strict=True):
        matching.refuse_lookalikes(name, [[label] for label in labels])
    return pd.MultiIndex.from_tuples(tuples, names=names)


def _check_alike(parts: dict[Any, Records], keys: pd.MultiIndex) -> None:
    def described(records: Records) -> dict[str, Any]:
        cuts = {name: _cut(records.options.get(name)) for name in _CUTS}
        return (
            _UNLESS_GIVEN
            | records.settings
            | cuts
            | {"the set of labels": {*records.layout.levels}}
        )

    (first_key, first), *others = ((key, described(part)) for key, part in parts.items())
    for key, other in others:
        for name in first | other:
            if first.get(name) != other.get(name):
                raise ValueError(
                    f"results[{first_key!r}] and results[{key!r}] have different settings: {name} "
                    f"is {first.get(name)!r} and {other.get(name)!r}. Fit all the same way"
                )
    layout = parts[first_key].layout
    if clash := set(keys.names) & {*layout.levels, *layout.dims, *layout.labels_along()}:
        raise ValueError(f"the results already have a label {clash.pop()!r}: choose other names")


def _cut(text: str | None) -> str | None:
    """So that windows of "0.1s" and of "100ms" are the same setting."""
    if months := calendar_months(text):
        return f"{months}M"
    try:
        return duration_text(nanoseconds(duration(text, "size")))
    except (TypeError, ValueError):
        return text


def _stacked(layouts: list[Layout], keys: pd.MultiIndex) -> tuple[Layout, Array]:
    """One dimension, with a row for each test that exists."""
    repeated = keys.repeat([layout.size for layout in layouts])
    levels = [repeated.get_level_values(i) for i in range(keys.nlevels)]
    for name in layouts[0].levels:
        first, *others = (layout.flat_index.get_level_values(name) for layout in layouts)
        levels.append(first.append(others))
    index = pd.MultiIndex.from_arrays(levels) if len(levels) > 1 else levels[0]
    dim = index.name if index.nlevels == 1 else "test"
    return Layout("pandas", (dim,), (index,)), np.arange(len(index))


def _crossed(layouts: list[Layout], keys: pd.MultiIndex) -> tuple[Layout, Array]:
    """A dimension for each name, and along the others every label that any recording has."""
    import xarray as xr

    first, union = layouts[0], {}
    for dim in first.dims:
        own = [layout.indexes[layout.dims.index(dim)] for layout in layouts]
        if all(index.equals(own[0]) for index in own):
            continue
        if not all(index.is_unique for index in own):
            raise ValueError(
                f"the labels of {dim!r} repeat, so they cannot be aligned: rename them"
            )
        union[dim] = own[0].append(own[1:]).unique()
        union[dim] = union[dim].sort_values() if dim == first.window else union[dim]
    sizes = [
        len(union.get(dim, index)) for dim, index in zip(first.dims, first.indexes, strict=True)
    ]
    remedy = "give the recordings the same labels, such as time from their start"
    limits.check_memory(np.prod([*keys.levshape, *sizes], dtype=float), 500, "results", remedy)

    arrays, offset = [], 0
    for layout in layouts:
        array = layout.data_array(offset + np.arange(layout.size).reshape(layout.shape), "at")
        offset += layout.size
        for dim, index in union.items():
            places = layout.indexes[layout.dims.index(dim)].get_indexer(index)
            held = xr.DataArray(places >= 0, dims=[dim])
            own = [name for name, coord in array.coords.items() if dim in coord.dims]
            extra = {name: array[name].variable for name in own if name not in array.xindexes}
            array = array.drop_vars(own).isel({dim: places}).where(held, -1)
            array = array.assign_coords(
                {
                    name: coord.isel({dim: places}).where(held.variable)
                    for name, coord in extra.items()
                }
            )
        arrays.append(array.transpose(*first.dims))
    coordinates = {name for array in arrays for name in array.coords}
    arrays = [a.assign_coords(dict.fromkeys(coordinates - set(a.coords), np.nan)) for a in arrays]
    joined = xr.concat(arrays, "_key", coords="different", compat="equals", join="exact")
    joined = joined.assign_coords(xr.Coordinates.from_pandas_multiindex(keys, "_key"))
    joined = joined.unstack("_key", fill_value=dict.fromkeys(joined.coords, np.nan) | {"at": -1})
    order = {name: keys.get_level_values(name).unique() for name in keys.names}
    joined = joined.sel(order).transpose(*keys.names, *first.dims)
    indexes = (union.get(dim, index) for dim, index in zip(first.dims, first.indexes, strict=True))
    coords = joined.coords.to_dataset()
    unlabelled = () if first.coords is None else first.coords.attrs.get("unlabelled", ())
    coords.attrs["unlabelled"] = unlabelled
    layout = Layout("xarray", joined.dims, (*order.values(), *indexes), coords)
    return layout, joined.fillna(-1).to_numpy().astype(np.int64)


def _end_to_end(parts: list[Records]) -> tuple[Array, pd.Index | None]:
    """All records in the widest form that any has, then one that stands for an absent test."""
    dtype = parts[0].values.dtype
    fields = []
    for name in (name for name in dtype.names if all(name in part for part in parts)):
        shape = np.max([part.values.dtype[name].shape for part in parts], axis=0)
        fields.append((name, dtype[name].base, tuple(shape.astype(int))))
    values = np.zeros(sum(part.layout.size for part in parts) + 1, fields)
    start = 0
    stamps: list[pd.Index] = []
    for part in parts:
        own = values[start : start + part.layout.size]
        for name, *_ in fields:
            column = part[name]
            if name.endswith("_at"):
                column = np.where(column < 0, -1, column + sum(len(x) for x in stamps))
            own[name][tuple(map(slice, column.shape))] = column
        start += part.layout.size
        stamps += [] if part.stamps is None or part.stamps.empty else [part.stamps]
    for name, kind, _ in fields:
        values[name][-1] = -1 if name.endswith("_at") else np.nan if kind == np.float64 else 0
    values["status"][-1] = status.ABSENT
    if "counts" in dtype.names:
        values["counts"][-1] = 0
    return values, stamps[0].append(stamps[1:]) if stamps else parts[0].stamps


def _notes(parts: dict[Any, Records]) -> tuple[str, ...]:
    """Each note once, with the recordings that it is about unless that is all of them."""
    keys: dict[str, list[Any]] = {}
    for key, part in parts.items():
        for note in part.notes:
            keys.setdefault(note, []).append(key)
    shared = [note for note, own in keys.items() if len(own) == len(parts)]
    topics: dict[str, list[str]] = {}
    for note in (note for note in keys if note not in shared):
        topics.setdefault(note.partition(":")[0], []).append(note)
    for notes in topics.values():
        first = keys[notes[0]][0]
        others = sum(len(keys[note]) for note in notes) - 1
        more = f" The like holds for {others:,} more." * bool(others)
        shared.append(f"In {first!r}: {notes[0]}{more}")
    return tuple(shared)
