"""Records as an xarray Dataset that netCDF can hold, and back.

Labels are ordinary coordinates and results ordinary variables, so any netCDF reader can use the
file. The attribute ``ordpat`` holds, as JSON, what is needed to make results of it again.
"""

import json
import re
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ordpat._typing import Array
from ordpat._version import __version__
from ordpat.core import status
from ordpat.data.delays import delay_text
from ordpat.data.layout import Layout
from ordpat.records import Records, packed
from ordpat.report.tables import free_name
from ordpat.results.storage import FORMAT_VERSION, check_version, disk, format_1, format_2, labels
from ordpat.results.storage.plain import from_json, to_json

_STAMPS = "ordpat_stamp"
_ONLY_WHEN_SAVED = ("flat_at", "flat_length")  # as are fields of many numbers that have no axis


def to_dataset(
    kind: str, records: Records, columns: dict[str, Any], axes: dict[str, pd.Index], whole: bool
) -> xr.Dataset:
    layout, values = records.layout, records.values
    # Each with the dimensions that it has beyond the layout's.
    variables: dict[str, Any] = {name: ((), column) for name, column in columns.items()}
    ours: dict[str, pd.Index] = {}
    for name in [*axes, *(name for name in values.dtype.names if name not in axes)]:
        ndim = values.dtype[name].ndim
        if name in axes:
            variables[name], ours[axes[name].name] = ((axes[name].name,), values[name]), axes[name]
        elif name not in columns and (whole or not (ndim or name in _ONLY_WHEN_SAVED)):
            variables[name] = tuple(f"{name}_{i}" for i in range(ndim)), values[name]
    if any(name.endswith("_at") for name in variables) and records.stamps is not None:
        ours |= {_STAMPS: records.stamps} if len(records.stamps) else {}

    taken = {*variables, *(dim for dims, _ in variables.values() for dim in dims), _STAMPS}
    theirs = _coordinates(layout)
    names = _free_names(layout.dims, list(theirs), taken, whole)
    coords = {name: labels.storable(x, {name: len(x)}, {}, whole) for name, x in ours.items()}
    for name, (dims, index, attrs) in theirs.items():
        sizes = {names[dim]: layout.shape[layout.dims.index(dim)] for dim in dims}
        coords[names[name]] = labels.storable(index, sizes, attrs, whole)
    dataset = xr.Dataset(
        {
            name: ((*(names[dim] for dim in layout.dims), *dims), data.copy())
            for name, (dims, data) in variables.items()
        },
        coords,
    )
    description = {
        "kind": kind,
        "fields": list(values.dtype.names),
        "names": {new: old for old, new in names.items()},
        "levels": {
            names[dim]: list(i.names) for dim, i in zip(layout.dims, layout.indexes, strict=True)
        },
        "layout": {k: getattr(layout, k) for k in ("kind", "name", "window", "units", "positions")},
        **{name: getattr(records, name) for name in ("settings", "options", "notes")},
        "stamps": None if records.stamps is None else records.stamps.name,
    }
    attrs = {
        name: _attribute(value) for name, value in (records.settings | records.options).items()
    }
    attrs |= {"notes": " ".join(records.notes)} if records.notes else {}
    attrs = labels.plain_attributes(attrs)
    attrs |= {"ordpat_version": __version__, "format_version": FORMAT_VERSION}
    return dataset.assign_attrs(attrs, ordpat=to_json(description))


def _coordinates(layout: Layout) -> dict[Hashable, tuple[tuple[Hashable, ...], Any, Any]]:
    """Each with its dimensions, its labels flat, and its attributes."""
    own = xr.Dataset() if layout.coords is None else layout.coords
    found = {name: (x.dims, _flat(x), x.attrs) for name, x in own.coords.variables.items()}
    for dim, index in zip(layout.dims, layout.indexes, strict=True):
        if index.nlevels > 1:  # as plain coordinates, in the types that xarray's own levels lose
            found.pop(dim, None)
            found |= {name: ((dim,), index.get_level_values(name), {}) for name in index.names}
        elif dim not in found and dim not in own.attrs.get("unlabelled", ()):
            found[dim] = (dim,), index, {}
    if layout.units is not None and layout.window in found:
        dims, index, attrs = found[layout.window]
        found[layout.window] = dims, index, attrs | {"units": layout.units}
    return found


def _flat(coord: xr.Variable) -> Any:
    """As an index, but for numbers in dask, which stay lazy."""
    if coord.chunks is not None and coord.dtype.kind in labels.NATIVE:
        return coord.data.ravel()
    return coord.to_index() if coord.ndim == 1 else pd.Index(np.ravel(coord.to_numpy()))


def _free_names(
    dims: tuple[Hashable, ...], coords: list[Hashable], taken: set[str], whole: bool
) -> dict[Hashable, str]:
    """For each label a name that nothing else has and, for a file, that netCDF allows."""
    names: dict[Hashable, str] = {}
    for name in dict.fromkeys((*dims, *coords)):
        barred = r"[/\x00-\x1f]|^\.?$" + r"|\s" * (name not in dims)
        text = re.sub(barred, "_", str(name)) if whole else str(name)
        while text in taken or text in names.values():
            text = str(free_name(text, [text]))
        names[name] = text
    return names


def _attribute(value: Any) -> Any:
    if isinstance(value, tuple) and not all(isinstance(each, int) for each in value):
        return ", ".join(map(delay_text, value))
    if isinstance(value, tuple):
        return np.array(value) if len(value) > 1 else value[0]
    if isinstance(value, list | pd.Timedelta):
        return json.dumps(value) if isinstance(value, list) else delay_text(value)
    return int(value) if isinstance(value, bool) else value


def read(path: Any) -> tuple[str, Records]:
    """The name of the kind of results, and their records."""
    raw = disk.read(path)
    if not {"format_version", "ordpat_version"} <= set(raw.attrs):
        raise ValueError(f"{path} holds no results of ordpat: write it with save()")
    check_version(raw.attrs["format_version"])
    dataset = labels.decoded(raw)
    try:
        if dataset.attrs["format_version"] == 1:
            return "TestResults", _read_format_1(dataset)
        return _read(dataset)
    except KeyError as error:
        raise ValueError(f"{path} lacks {error}, which ordpat stored in it: save again") from None


def _read(dataset: xr.Dataset) -> tuple[str, Records]:
    stored = from_json(dataset.attrs["ordpat"])
    # xarray lists coordinates with spaces between them, and so loses those with one in their name.
    dataset = dataset.set_coords([name for name in stored["names"] if name in dataset.data_vars])
    layout = _layout(dataset, stored["names"], stored["levels"], stored["layout"]["kind"])
    layout = replace(layout, **stored["layout"])
    present = [name for name in stored["fields"] if name in dataset.data_vars]
    values = packed(_columns(dataset, present), layout.shape)
    stamps = labels.restored(dataset[_STAMPS].variable)[0] if _STAMPS in dataset else pd.Index([])
    settings = stored["settings"]
    for name in ("delay", "measure"):  # the dataset may have been cut before it was written
        if isinstance(settings.get(name), tuple) and name in dataset.coords:
            kept = tuple(labels.restored(dataset[name].variable)[0].unique().tolist())
            settings[name] = kept if name in layout.levels else kept[0]
    records = Records(values, layout, settings, stored["options"], stored["notes"])
    if dataset.attrs["format_version"] == 2:
        records = format_2.upgraded(records)
    return stored["kind"], replace(records, stamps=stamps.rename(stored["stamps"]))


def _read_format_1(dataset: xr.Dataset) -> Records:
    frame = dataset["status"]
    names = {
        name: name.removesuffix("_label") if name.removesuffix("_label") in dataset else name
        for name in map(str, (*frame.dims, *frame.coords))
    }
    levels = {}
    for dim in frame.dims:
        along = [names[str(name)] for name, coord in frame.coords.items() if coord.dims == (dim,)]
        is_nested = dim in ("group", "series", "columns") and dim not in frame.coords and along
        levels[dim] = along if is_nested else [names[str(dim)]]
    layout = _layout(dataset, names, levels, "xarray" if frame.dims or frame.coords else "pandas")
    records = format_1.from_dataset(
        dataset.attrs, layout, _columns(dataset, list(dataset.data_vars))
    )
    nested = [i for i in layout.indexes if i.nlevels > 1 and records.layout.window in i.names]
    if nested:  # a file keeps no order among levels, and the windows' is the one with most labels
        window = max(nested[0].names, key=lambda name: nested[0].get_level_values(name).nunique())
        return replace(records, layout=replace(records.layout, window=window))
    return records


def _columns(dataset: xr.Dataset, names: list[Any]) -> dict[str, Array]:
    dims, size = dataset["status"].dims, dataset["status"].size
    columns = {}
    for name in names:
        array = dataset[name].transpose(*dims, ...).to_numpy()
        array = array.reshape(size, *array.shape[len(dims) :])
        if name == "status":
            array = pd.Index(status.STATUS_NAMES).get_indexer(array)
        columns[name] = array.astype(np.int64) if array.dtype.kind in "iu" else array
    return columns


def _layout(
    dataset: xr.Dataset, names: dict[Any, Any], levels: dict[Any, Any], kind: str
) -> Layout:
    frame = dataset["status"]
    found = {
        names.get(name, name): (coord, *labels.restored(coord.variable))
        for name, coord in frame.coords.items()
    }
    indexes, nested = [], set()
    for dim, size in frame.sizes.items():
        own = [found[name][1].rename(name) for name in levels[dim] if name in found]
        own = own or [pd.RangeIndex(size, name=names[dim])]
        indexes.append(own[0] if len(own) == 1 else pd.MultiIndex.from_arrays(own))
        nested |= set(levels[dim]) if len(own) > 1 else set()
    dims = tuple(names[dim] for dim in frame.dims)
    if kind != "xarray":
        return Layout(kind, dims, tuple(indexes))
    coords = xr.Dataset()
    for name, (coord, values, attrs) in found.items():
        if name not in nested:
            data = values if coord.ndim == 1 else np.asarray(values).reshape(coord.shape)
            coords.coords[name] = [names[dim] for dim in coord.dims], data, attrs
    coords.attrs["unlabelled"] = tuple(
        dim
        for dim, index in zip(dims, indexes, strict=True)
        if index.nlevels == 1 and dim not in found
    )
    return Layout(kind, dims, tuple(indexes), coords)
