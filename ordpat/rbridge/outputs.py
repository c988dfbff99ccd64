"""Results as the R package holds them, and back again."""

import pickle
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat._robject import RObject
from ordpat.core import cautions
from ordpat.data.adapters import rvectors
from ordpat.rbridge import wire
from ordpat.report import notes, robjects
from ordpat.report.formatting import sentence
from ordpat.results.base import Results

_PAIR = ["first", "second"]


class CautionWarning(UserWarning):
    """In R nobody calls summary() on an htest, so its cautions are spoken."""


def to_r(value: Any) -> RObject:
    """Results, or any of their members."""
    if value is None:
        return RObject("NULL", [])
    if isinstance(value, Results):
        return _results(value)
    if isinstance(value, tuple) and not isinstance(value[0], str):
        value = pd.DataFrame({"lower": np.ravel(value[0]), "upper": np.ravel(value[1])})
    if isinstance(value, pd.DataFrame):
        return _frame(value.reset_index() if any(value.index.names) else value)
    if np.ndim(value) > 1:
        value = np.reshape(value, (-1, np.shape(value)[-1]))
        return _frame(pd.DataFrame(value, columns=range(1, value.shape[1] + 1)))
    vector = wire.vector(value if np.ndim(value) else [value])
    if isinstance(value, pd.Series) and value.index.nlevels == 1:
        vector.attributes["names"] = RObject.strings(*map(str, value.index))
    return vector


def from_r(stored: RObject) -> Any:
    """The results behind an R object. If rows of its data frame were picked, those alone."""
    parts = wire.items(stored)
    res = pickle.loads(parts["pickle"].values)
    if "rows" not in parts:
        return res
    records, rows = res._in_memory(), parts["rows"].values - 1
    labels = rvectors.to_pandas(parts["labels"], "results")
    levels = [
        _as_in_r(records.layout.flat_index.get_level_values(i)[rows], labels.iloc[:, i])
        for i in range(len(records.layout.levels))
    ]
    index = pd.MultiIndex.from_arrays(levels) if len(levels) > 1 else levels[0]
    dim = "test" if len(levels) > 1 else index.name
    layout = replace(records.layout, dims=(dim,), indexes=(index,))
    picked = type(res)(replace(records, values=records.flat[rows], layout=layout))
    # A label that the choice made constant is a setting now, as after sel().
    constant = [x for x in levels if x.nunique() == 1 and (x.name not in _PAIR or len(x) == 1)]
    return picked.sel({level.name: level[0] for level in constant})


def as_table(res: Results) -> Results:
    """Labelled as a data frame. One column, as xts has, or one pair is a single result."""
    records = res._in_memory()
    layout = replace(records.layout, kind="pandas", coords=None)
    if ("series", 1) in zip(layout.dims, layout.shape, strict=True) and "series" in layout.levels:
        layout = layout.without_level("series")
    res = type(res)(replace(records, values=records.values.reshape(layout.shape), layout=layout))
    if layout.size == 1 and layout.levels == _PAIR:
        res = res.sel(dict(zip(_PAIR, layout.flat_index[0], strict=True)))
    records = res._in_memory()
    return res if records.layout.dims or records.is_tested[0] else res._fitted(records)  # raises


def warn_of_cautions(res: Results) -> None:
    records = res._in_memory()
    texts = set(cautions.words_of(records.flat[records.is_tested]))
    words = {word for text in texts for word in text.split(", ")}
    if named := [word for word in cautions.WORDS if word in words]:
        said = {*records.notes, *(sentence(text) for text, _ in res._alerts(records))}
        sentences = notes.notes if "tie_fraction" in records else notes.caution_notes
        explained = [text for text in sentences(records) if text not in said]
        warn(" ".join([f"cautions: {', '.join(named)}.", *explained]), CautionWarning)


def _results(res: Results) -> RObject:
    """The Python results travel as a pickle, which unlike a pointer survives saveRDS()."""
    records = res._in_memory()
    is_batch = bool(records.layout.dims)
    shown = _frame(res.to_frame()) if is_batch else robjects.plain_htest(records, res._htest())
    chosen = ", ".join(f"{name} = {label}" for name, label in records.options.items())
    parts = {
        "shown": shown,
        "labels": robjects.vector(len(records.layout.levels)),
        "notes": RObject.strings(*[chosen] * bool(chosen and not is_batch), *records.notes),
        "pickle": RObject("raw", bytearray(pickle.dumps(res))),
    }
    return robjects.named_list(parts, "ordpat_parts")


def _frame(frame: pd.DataFrame) -> RObject:
    return robjects.plain_frame(frame, wire.vector)


def _as_in_r(level: pd.Index, column: pd.Series) -> pd.Index:
    """The user may have made a factor of the labels, or changed its reference level."""
    is_factor = isinstance(column.dtype, pd.CategoricalDtype)
    return pd.Index(column, name=level.name) if is_factor else level
