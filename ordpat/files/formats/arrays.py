"""The variables of NumPy and MATLAB files, as columns. Nothing is unpickled."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.files.bytes.packing import check_unpacked
from ordpat.files.bytes.source import Bytes, stream
from ordpat.files.formats.library import reading
from ordpat.files.formats.typed import typed_frame, with_notes
from ordpat.files.options import Options
from ordpat.files.selection import Selection, select

_NO_NUMBERS = np.empty(0, object)


def read_numpy(content: Bytes, wanted: Selection, options: Options) -> pd.DataFrame:
    if content[:2] != b"PK" and b"'|O'" in content[:4096].partition(b"\n")[0]:
        raise ValueError("the array holds Python objects, which are never unpickled: save numbers")
    with reading("NumPy's"):
        loaded = np.load(stream(content), allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            variables = {"": loaded}
        else:
            variables = {name: _member(loaded, name) for name in loaded.files}
    for name, array in list(variables.items()):
        if fields := array.dtype.names:
            del variables[name]
            variables |= {f"{name}.{x}".removeprefix("."): array[x] for x in fields}
    return _frame(variables, wanted, options)


def _member(archive: Any, name: str) -> Array:
    try:
        return archive[name]
    except ValueError as error:
        if "allow_pickle" in str(error):
            return _NO_NUMBERS
        raise


def read_matlab(content: Bytes, wanted: Selection, options: Options) -> pd.DataFrame:
    is_hdf5 = content[:10] == b"MATLAB 7.3"
    with reading("MATLAB's"):
        size = sum(_sizes(content, is_hdf5))
    if size > len(content):
        check_unpacked(size)
    with reading("MATLAB's"):
        if is_hdf5:
            import h5py

            with h5py.File(stream(content)) as file:
                variables = {name: _stored(item) for name, item in _fields(file)}
        else:
            from scipy.io import loadmat

            loaded = _fields(loadmat(stream(content), simplify_cells=True))
            variables = {x: y if isinstance(y, np.ndarray) else _NO_NUMBERS for x, y in loaded}
    return _frame(variables, wanted, options)


def _sizes(content: Bytes, is_hdf5: bool) -> list[int]:
    """In bytes, without unpacking."""
    if is_hdf5:
        import h5py

        with h5py.File(stream(content)) as file:
            return [item.nbytes for _, item in _fields(file)]
    from scipy.io import whosmat

    return [8 * math.prod(shape) for _, shape, _ in whosmat(stream(content))]


def _fields(struct: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, item in struct.items():
        if name.startswith(("__", "#")):
            continue
        if hasattr(item, "items"):
            yield from _fields(item, f"{prefix}{name}.")
        else:
            yield prefix + name, item


def _stored(dataset: Any) -> Array:
    """Version 7.3 keeps matrices transposed, and text and objects as integers."""
    kind = np.bytes_(dataset.attrs.get("MATLAB_class", b"double"))
    is_numeric = kind.startswith((b"double", b"single", b"int", b"uint", b"logical"))
    return dataset[()].T if is_numeric and "MATLAB_empty" not in dataset.attrs else _NO_NUMBERS


def _frame(variables: dict[str, Array], wanted: Selection, options: Options) -> pd.DataFrame:
    """A matrix called x gives the columns x_1, x_2 and so on, and its name chooses them all."""
    columns, parts, notes = dict[str, Any](), dict[str, list[str]](), dict[str, str]()
    for name, array in variables.items():
        array = np.squeeze(array.astype(array.dtype.newbyteorder("="), copy=False))
        if array.dtype.kind not in "iufbMU" or array.ndim not in (1, 2) or not array.size:
            continue
        if array.ndim == 1:
            parts[name], series = [name or "V1"], array[None]
        else:
            series, notes[name] = _oriented(name, array, options.transpose)
            parts[name] = [f"{name}_{i}" if name else f"V{i}" for i in range(1, len(series) + 1)]
        is_dated = array.dtype.kind == "M"
        columns |= zip(parts[name], map(pd.Index, series) if is_dated else series, strict=True)
    listing = ", ".join(f"{x or 'the array'} ({_shape(y)})" for x, y in variables.items())
    if wanted is not None and not callable(wanted):
        asked = [wanted] if isinstance(wanted, str) else wanted
        if unfit := [x for x in asked if x in variables and x not in parts]:
            raise ValueError(f"{unfit[0]!r} is no vector or matrix of real numbers: {listing}")
        wanted = select(list(columns), [x for name in asked for x in parts.get(name, [name])])
    lengths = {len(columns[name]) for name in select(list(columns), wanted)}
    if not columns:
        raise ValueError(f"the file holds no vector or matrix of real numbers, only {listing}")
    if len(lengths) > 1:
        raise ValueError(
            f"the variables differ in length: {listing}. Choose some with columns (--column)"
        )
    length = max(lengths or map(len, columns.values()))
    columns = {name: values for name, values in columns.items() if len(values) == length}
    frame = typed_frame(columns, wanted, replace(options, transpose=None), "" not in variables)
    said = [x for name, x in notes.items() if x and set(parts[name]) & set(frame.columns)]
    if wanted is None and (others := [name for name in variables if name not in parts]):
        said.append(f"Variables that hold no series were left out: {', '.join(others)}.")
    return with_notes(frame, tuple(said))


def _oriented(name: str, matrix: Array, transpose: bool | None) -> tuple[Array, str]:
    """A row for each series, and a note if that was a guess."""
    if transpose is not None:
        return (matrix if transpose else matrix.T), ""
    is_wide = matrix.shape[1] > matrix.shape[0]
    way, flag = ("along the rows", "no-transpose") if is_wide else ("down the columns", "transpose")
    return (matrix if is_wide else matrix.T), (
        f"Time was taken to run {way} of the {_shape(matrix)} matrix{f' {name}' * bool(name)}, in "
        f"{max(matrix.shape)} steps. If not, say transpose={not is_wide} (--{flag})."
    )


def _shape(array: Array) -> str:
    return " by ".join(map(str, array.shape)) if array.size > 1 else "no series"
