"""Records as an xarray Dataset that netCDF can hold, and back.

Labels are ordinary coordinates and results ordinary variables, so any netCDF reader can use the
file. The attribute ``ordpat`` holds, as JSON, what is needed to make results of it again.
"""

import json
import os
from dataclasses import replace
from pathlib import Path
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
from ordpat.results.storage import FORMAT_VERSION, check_version, format_1, format_2, labels

_STAMPS = "ordpat_stamp"
_ONLY_WHEN_SAVED = ("flat_at", "flat_length")  # as are fields of many numbers that have no axis


def to_dataset(
    kind: str, records: Records, columns: dict[str, Any], axes: dict[str, pd.Index], whole: bool
) -> xr.Dataset:
    layout, values = records.layout, records.values
    variables: dict[str, Any] = {name: (layout.dims, column) for name, column in columns.items()}
    coords: dict[Any, Any] = {}
    for name in [*axes, *(name for name in values.dtype.names if name not in axes)]:
        ndim = values.dtype[name].ndim
        if name in axes:
            layout.with_axis(axes[name].name, axes[name])  # refuses a label of the same name
            variables[name] = (*layout.dims, axes[name].name), values[name]
            coords[axes[name].name] = axes[name]
        elif name not in columns and (whole or not (ndim or name in _ONLY_WHEN_SAVED)):
            variables[name] = (*layout.dims, *(f"{name}_{i}" for i in range(ndim))), values[name]
    if any(name.endswith("_at") for name in variables) and records.stamps is not None:
        coords |= {_STAMPS: records.stamps.rename(None)} if len(records.stamps) else {}

    frame = layout.data_array(np.zeros(layout.shape, bool), "frame")
    for dim, index in zip(layout.dims, layout.indexes, strict=True):
        if index.nlevels > 1:  # as plain coordinates, in the types that xarray's own levels lose
            levels = {name: (dim, index.get_level_values(name)) for name in index.names}
            frame = frame.drop_vars([dim, *index.names]).assign_coords(levels)
    names = {name: str(free_name(name, variables)) for name in (*frame.dims, *frame.coords)}
    frame = frame.rename({old: new for old, new in names.items() if old != new})
    dataset = xr.Dataset(
        {
            name: (tuple(names.get(dim, dim) for dim in dims), data.copy())
            for name, (dims, data) in variables.items()
        },
        coords | {name: coord.variable for name, coord in frame.coords.items()},
    )
    dataset = dataset.assign_coords(
        {k: labels.storable(c.variable) for k, c in dataset.coords.items()}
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
    attrs |= {"ordpat_version": __version__, "format_version": FORMAT_VERSION}
    return dataset.assign_attrs(attrs, ordpat=json.dumps(labels.to_plain(description)))


def _attribute(value: Any) -> Any:
    if isinstance(value, tuple) and not isinstance(value[0], int):
        return ", ".join(map(delay_text, value))
    if isinstance(value, tuple):
        return np.array(value) if len(value) > 1 else value[0]
    if isinstance(value, list | pd.Timedelta):
        return json.dumps(value) if isinstance(value, list) else delay_text(value)
    return int(value) if isinstance(value, bool) else value


def write(dataset: xr.Dataset, path: Any) -> None:
    """Beside the target first, so that a failure leaves an earlier file as it was."""
    target = Path(path).expanduser()
    if not target.parent.is_dir():
        raise FileNotFoundError(2, "No such folder", str(target.parent))
    partial = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        dataset.to_netcdf(partial, engine="h5netcdf")
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def read(path: Any) -> tuple[str, Records]:
    """The name of the kind of results, and their records."""
    with open(Path(path).expanduser(), "rb") as file:
        engine = "scipy" if file.read(3) == b"CDF" else "h5netcdf"
    try:
        raw = xr.load_dataset(Path(path).expanduser(), engine=engine, decode_times=False)
    except (OSError, ValueError, TypeError, IndexError) as error:
        raise ValueError(f"{path} is no netCDF file, or is damaged ({error})") from None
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
    stored = labels.from_plain(json.loads(dataset.attrs["ordpat"]))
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
