"""Results as an xarray Dataset that netCDF can hold."""

import json
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ordpat._version import __version__
from ordpat.data.layout import pattern_axis
from ordpat.records import FORMAT_VERSION, Fit
from ordpat.report import tables


def result_dataset(fit: Fit) -> xr.Dataset:
    layout, records = fit.layout, fit.records
    arrays = {
        name: layout.data_array(values, name) for name, values in tables.result_columns(fit).items()
    }
    patterns = pattern_axis(fit.task.embedding.order)
    arrays["counts"] = layout.data_array(records["counts"], "counts", patterns)
    arrays["null_weights"] = layout.data_array(
        records["weights"], "weights", tables.weight_axis(fit)
    )
    clashes = {
        name: tables.free_name(name, arrays)
        for name in (*arrays["pvalue"].coords, *layout.dims)
        if name in arrays
    }
    dataset = xr.Dataset({name: array.rename(clashes).copy() for name, array in arrays.items()})
    for dim in list(dataset.dims):
        if isinstance(dataset.indexes.get(dim), pd.MultiIndex):
            dataset = dataset.reset_index(dim)
    dataset = dataset.assign_coords({name: _storable(c) for name, c in dataset.coords.items()})
    return dataset.assign_attrs(_attributes(fit))


def _storable(coord: xr.DataArray) -> Any:
    """netCDF has no time zones, periods, categories or mixed labels."""
    if coord.ndim != 1 or (isinstance(coord.dtype, np.dtype) and coord.dtype.kind != "O"):
        return coord.variable
    labels, attrs = pd.Index(list(coord.to_numpy())), dict(coord.attrs)
    if isinstance(coord.dtype, pd.DatetimeTZDtype) or getattr(labels, "tz", None) is not None:
        labels = pd.DatetimeIndex(coord.variable.to_index())
        attrs["timezone"] = f"UTC; the data were in {labels.tz}"
        labels = labels.tz_convert(None)
    elif isinstance(labels, pd.PeriodIndex):
        attrs["period"] = labels.freqstr
        labels = labels.to_timestamp()
    elif labels.dtype.kind == "O" and "cftime" not in type(labels[0]).__module__:
        return coord.dims, np.array([str(label) for label in labels]), attrs
    return coord.dims, labels.to_numpy(), attrs


def _attributes(fit: Fit) -> dict[str, Any]:
    attrs = {**fit.settings(), **fit.options}
    if fit.task.partition.name == "custom":
        attrs["classes"] = json.dumps([c for c in fit.task.partition.classes if len(c) > 1])
    if fit.notes:
        attrs["notes"] = " ".join(fit.notes)
    attrs |= {"ordpat_version": __version__, "format_version": FORMAT_VERSION}
    return {name: _attribute(value) for name, value in attrs.items()}


def _attribute(value: Any) -> Any:
    if isinstance(value, tuple):
        return np.array(value) if len(value) > 1 else value[0]
    return int(value) if isinstance(value, bool) else value
