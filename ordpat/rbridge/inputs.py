"""Data as R users think of them: time runs down the rows, and everything counts from 1."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._robject import RObject
from ordpat.data.adapters import rvectors
from ordpat.data.recording import NOTES_ATTRIBUTE
from ordpat.data.residuals import RESIDUALS_NOTE, warn_of_broken_ties
from ordpat.data.stamps import as_stamps
from ordpat.models.base import Model
from ordpat.rbridge import wire

_AXIS_OPTIONS = ("axis", "pool", "between")


def series(x: RObject, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """``x`` with its labels, and the options with the numbers of its axes translated."""
    if x.inherits("residuals"):
        return _residuals(**wire.items(x)), options
    rvectors.check_measurements(x, "x")
    data = rvectors.to_pandas(x, "x")
    numbers = {
        name: _axis(options[name], data.ndim, name)
        for name in _AXIS_OPTIONS
        if _checks.is_number(options.get(name))
    }
    if data.ndim > 2:
        data = _labelled_array(x, data)
        names = {"dim" if name == "axis" else name: data.dims[i] for name, i in numbers.items()}
        return data, {"dim": data.dims[0]} | {
            k: x for k, x in options.items() if k != "axis"
        } | names
    if data.ndim == 2 and isinstance(data, np.ndarray):
        data = pd.DataFrame(data, *(rvectors.names_along(x, axis) or None for axis in (0, 1)))
    if data.ndim == 1 and not isinstance(data, pd.Series):
        data = pd.Series(data, as_stamps(pd.Index(x.attribute("names"))))  # if they are dates
    return _from_one(data), options | numbers


def count_from_one(model: Model) -> None:
    """Windows and changes are labelled by their position, where the data have no times."""
    time = model._sample.time
    if not time.is_time and (time.labels is None or time.is_numeric):
        positions = replace(time, labels=None).positions + 1
        model._sample = replace(model._sample, time=replace(time, labels=positions))


def r_functions(functions: RObject) -> dict[str, Callable[..., Any]]:
    """The R functions that a formula calls, with columns for arguments."""
    # What one function hands to the next goes back as it came. Keeping the value keeps its id.
    returned: dict[int, tuple[Any, RObject]] = {}

    def call(function: Callable[..., Any], *arguments: Any) -> Any:
        sent = [returned.pop(id(x))[1] if id(x) in returned else wire.vector(x) for x in arguments]
        found = wire.read(function(wire.write(RObject("list", sent))))
        value = _term(found, {len(x) for x in arguments if isinstance(x, pd.Series)})
        returned[id(value)] = value, found
        return value

    return {name: partial(call, each.values) for name, each in wire.items(functions).items()}


def _term(found: RObject, rows: set[int]) -> Any:
    """Only a value for each row makes a Series: pandas would pad a shorter one without a word."""
    values = rvectors.to_pandas(found, "a term")
    if values.ndim == 2 and values.shape[1] > 1:
        return dict(enumerate(np.asarray(values).T, start=1))
    column = pd.Series(np.ravel(values) if values.ndim == 2 else getattr(values, "array", values))
    if found.type == "character":
        column = column.astype("category")
    if len(column) in rows:
        return column
    return column.to_numpy()[0] if len(column) == 1 else column.to_numpy()


def _axis(number: Any, ndim: int, name: str) -> int:
    if _checks.integer(number, name) > ndim:
        raise ValueError(f"{name}={number:g} does not exist in data with {ndim} dimension(s)")
    return int(number) - 1


def _from_one(data: Any) -> Any:
    for axis, labels in enumerate(data.axes):
        if isinstance(labels, pd.RangeIndex) and labels.name is None:
            data = data.set_axis(labels + 1, axis=axis)
    return data


def _labelled_array(x: RObject, values: Any) -> Any:
    import xarray as xr

    names = x.attributes["dimnames"].attribute("names") if "dimnames" in x.attributes else []
    coords = {
        (names and names[axis]) or f"dim_{axis + 1}": rvectors.names_along(x, axis)
        or np.arange(1, length + 1)
        for axis, length in enumerate(values.shape)
    }
    return xr.DataArray(values, coords, list(coords))


def _residuals(residuals: RObject, response: RObject) -> pd.DataFrame:
    """Both are matrices, with NA in the rows that the model dropped."""
    table = series(residuals, {})[0]
    warn_of_broken_ties(zip(rvectors.to_pandas(response, "x").T, table.to_numpy().T, strict=True))
    table.attrs[NOTES_ATTRIBUTE] = (RESIDUALS_NOTE,)
    return table
