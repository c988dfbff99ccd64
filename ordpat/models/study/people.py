"""Who each result belongs to, and what the table of people says of them."""

import re
from collections.abc import Collection, Hashable
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat._typing import Array
from ordpat.data.adapters import as_pandas
from ordpat.report.formatting import sentence
from ordpat.report.groupnotes import some

_NAMES_AN_ID = re.compile(
    r"(?i:(^|[\W_])(id|sub|subj|subject|participant|patient|person)(_?id)?($|[\W_]))|[a-z]I[dD]$"
)


def variables(
    labels: dict[Hashable, Any], exists: Array, subject: Hashable, data: Any, names: set[str]
) -> tuple[pd.DataFrame, list[str]]:
    """For each result its subject and those of ``names`` that are its labels or in ``data``.

    The notes say what was assumed.
    """
    if subject not in labels:
        raise ValueError(
            f"the results have no label {subject!r}, only {list(labels)}: join the subjects with "
            "concat(..., names=['subject', ...]), or say which label they are with subject="
        )
    table = pd.DataFrame({k: x for k, x in labels.items() if k == subject or k in names})
    if table[subject][exists].hasnans:
        raise ValueError(f"the label {subject!r} is missing for some results: fill it in")
    _refuse_twins(table[subject][exists])
    notes = []
    if data is not None:
        data = _indexed(data, subject, labels)
        rows = _rows_of(data, labels, subject, exists)
        notes = _check_row_numbers(data, table[subject][exists], names)
        for name in data.columns.intersection(list(names)):
            column = _plain(data[name]).iloc[rows].reset_index(drop=True)
            if (
                name in table
                and (table[name].astype(object) != column.astype(object))[exists].any()
            ):
                raise ValueError(
                    f"{name!r} is both a label of the results and a column of data, with other "
                    "values: rename the column"
                )
            table[name] = column
    for name in table.columns.drop([subject]):
        _refuse_twins(table[name][exists])
    return table, notes


def _plain(column: pd.Series) -> pd.Series:
    """With Arrow's categories as pandas', and with blank text as missing."""
    if hasattr(getattr(column.dtype, "pyarrow_dtype", None), "index_type"):
        column = pd.Series(column.array.__arrow_array__().to_pandas().array, name=column.name)
    if column.dtype.kind != "O":
        return column
    return column.mask(np.array([isinstance(x, str) and not x.strip() for x in column], bool))


def _spelling(label: Any) -> str:
    """The same for 1, 1.0, "1" and "01"."""
    text = str(label).strip()
    return re.sub(r"^0+(?=\d)|\.0+$", "", text) if re.fullmatch(r"\d+(\.0+)?", text) else text


def _refuse_twins(column: pd.Series) -> None:
    """Labels that differ only in type, or in spaces around them, are a slip."""
    seen: dict[str, Any] = {}
    for label in column.dropna().unique() if column.dtype.kind == "O" else ():
        twin = seen.setdefault(_spelling(label), label)
        are_texts = isinstance(twin, str) and isinstance(label, str)
        if twin is not label and not (are_texts and twin.strip() != label.strip()):
            raise ValueError(
                f"{column.name} has both {twin!r} and {label!r}, which differ only in "
                f"{'spaces' if are_texts else 'type'}: write them alike if they are the same, and "
                "rename one if not"
            )


def _indexed(data: Any, subject: Hashable, labels: Collection[Hashable]) -> pd.DataFrame:
    """By subject and, if a subject has several rows, by further labels such as a visit."""
    data = as_pandas(data, "data")
    data = data.to_frame() if isinstance(data, pd.Series) else data
    if not isinstance(data, pd.DataFrame):
        raise TypeError(f"data must be a table indexed by subject, not {type(data).__name__}")
    if not data.columns.is_unique:
        raise ValueError("data has several columns of one name: rename them")
    if subject in data.columns and subject not in data.index.names:
        data = data.set_index(subject)
    if not data.index.is_unique and data.index.names == [subject]:
        further = [name for name in data.columns if name in labels and name != subject]
        data = data.set_index(further, append=True) if further else data
    if not data.index.is_unique:
        raise ValueError(
            f"data has several rows for {some(data.index[data.index.duplicated()])}: give one row "
            f"for each {subject}, or add the label that tells them apart to the index"
        )
    return data


def _rows_of(
    data: pd.DataFrame, labels: dict[Hashable, Any], subject: Hashable, exists: Array
) -> Array:
    """Each result's row of ``data``."""
    keys = [subject] if data.index.nlevels == 1 else list(data.index.names)
    if subject not in keys or not set(keys) <= set(labels):
        raise ValueError(
            f"data is indexed by {keys}: index it by {subject!r}, and at most by other "
            "labels of the results"
        )
    ids = pd.MultiIndex.from_arrays([labels[key] for key in keys])
    ids = ids if len(keys) > 1 else ids.get_level_values(0)
    rows = data.index.get_indexer(ids)
    if (unknown := (rows < 0) & exists).any():
        held = _columns_of_ids(data, pd.Index(labels[subject])[exists])
        raise ValueError(
            f"data has no row for {subject} {some(ids[unknown])}. Its index holds "
            f"{some(data.index, 3)}: make the ids match, in type too, "
            + (f"with data.set_index({held[0]!r})" if held else "or leave those out with sel()")
        )
    return rows


def _columns_of_ids(data: pd.DataFrame, ids: Any) -> list[Hashable]:
    wanted = set(map(_spelling, ids.unique()))
    unique = (name for name, column in data.items() if column.dropna().is_unique)
    return [name for name in unique if wanted <= set(map(_spelling, data[name]))]


def _check_row_numbers(data: pd.DataFrame, ids: pd.Series, used: set[str]) -> list[str]:
    """An index of integers without a name may hold ids, or only number the rows."""
    index, ids = data.index, ids.drop_duplicates()
    if index.name is not None or index.dtype.kind not in "iu":
        return []
    others = data.drop(columns=list(used), errors="ignore")
    named = [x for x in others if _NAMES_AN_ID.search(str(x)) and others[x].dropna().is_unique]
    spelt = list(map(_spelling, index))
    agreeing = [name for name in others if list(map(_spelling, others[name])) == spelt]
    if set(agreeing) & set(named):
        return []
    rivals = [name for name in _columns_of_ids(others, ids) if name not in agreeing]
    is_shifted = 0 in index and 0 not in ids.to_numpy()
    confirm = f"If the index does hold the ids, say so with data.rename_axis({ids.name!r})"
    if rivals := rivals or named * is_shifted:
        raise ValueError(
            f"the ids seem to be in data's column {rivals[0]!r}, while its index only numbers the "
            f"rows: use data.set_index({rivals[0]!r}), with the ids as the results have them. "
            + confirm
        )
    if not (named or 0 in index or isinstance(index, pd.RangeIndex)):
        return []
    text = f"the subjects were matched to data by its row numbers, from {index.min()}. {confirm}"
    if named or is_shifted:
        warn(text)
    return [sentence(text)]
