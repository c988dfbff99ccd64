"""From the results of many subjects to the rows of a regression."""

from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.data.adapters import as_pandas
from ordpat.data.layout import Layout
from ordpat.records import Records
from ordpat.report import tables

QUALITIES = ("tie_fraction", "flat_fraction", "nobs")  # of each result; a formula may name them


def some(labels: Any, most: int = 6) -> str:
    labels = list(pd.Index(labels, tupleize_cols=False).unique())
    return ", ".join(map(repr, labels[:most])) + f" and {len(labels) - most} more" * (
        len(labels) > most
    )


def variables(records: Records, subject: Hashable, data: Any, names: set[str]) -> pd.DataFrame:
    """For each result its subject, and those of ``names`` that are its labels or in ``data``."""
    labels = tables.label_columns(records.layout)
    if subject not in labels:
        raise ValueError(
            f"the results have no label {subject!r}, only {list(labels)}: join the subjects with "
            "concat(..., names=['subject', ...]), or say which label they are with subject="
        )
    table = pd.DataFrame({k: x for k, x in labels.items() if k == subject or k in names})
    if table[subject][records.exists].hasnans:
        raise ValueError(f"the label {subject!r} is missing for some results: fill it in")
    if data is not None:
        for name, column in _aligned(data, subject, labels, records.exists).items():
            if name not in names:
                continue
            if (
                name in table
                and (table[name].astype(object) != column.astype(object))[records.exists].any()
            ):
                raise ValueError(
                    f"{name!r} is both a label of the results and a column of data, with other "
                    "values: rename the column"
                )
            table[name] = column
    for name in QUALITIES:
        if name in names and name not in table:
            table[name] = records[name]
    return table


def _aligned(
    data: Any, subject: Hashable, labels: dict[Hashable, Any], exists: Array
) -> pd.DataFrame:
    """``data`` with a row for each result. Its index may hold further labels, such as a visit."""
    data = as_pandas(data, "data")
    data = data.to_frame() if isinstance(data, pd.Series) else data
    if not isinstance(data, pd.DataFrame):
        raise TypeError(f"data must be a table indexed by subject, not {type(data).__name__}")
    if not data.columns.is_unique:
        raise ValueError("data has several columns of one name: rename them")
    if subject in data.columns and subject not in data.index.names:
        data = data.set_index(subject)
    keys = [subject] if data.index.nlevels == 1 else list(data.index.names)
    if subject not in keys or not set(keys) <= set(labels):
        raise ValueError(
            f"data is indexed by {keys}: index it by {subject!r}, and at most by other "
            "labels of the results"
        )
    if not data.index.is_unique:
        raise ValueError(
            f"data has several rows for {some(data.index[data.index.duplicated()])}: give one row "
            f"for each {subject}, or add the label that tells them apart to the index"
        )
    ids = pd.MultiIndex.from_arrays([labels[key] for key in keys])
    ids = ids if len(keys) > 1 else ids.get_level_values(0)
    rows = data.index.get_indexer(ids)
    if (unknown := (rows < 0) & exists).any():
        raise ValueError(
            f"data has no row for {subject} {some(ids[unknown])}. Its index holds "
            f"{some(data.index, 3)}: make the ids match, in type too, or leave those subjects out "
            "with sel()"
        )
    return data.iloc[rows].reset_index(drop=True)


def family(layout: Layout, used: Collection[Hashable]) -> tuple[Layout, Array]:
    """The labels that the subject and the formula leave over, and each result's place in them."""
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
        if len(kept) == index.nlevels:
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
        window=None if layout.window in gone else layout.window,
    )
    if layout.coords is not None:
        stale = [name for name, coord in coords.items() if not set(coord.dims) <= whole]
        left = replace(left, coords=layout.coords.drop_vars(stale))
    return left, place.ravel()
