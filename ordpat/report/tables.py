"""Results as pandas tables."""

from collections.abc import Collection, Hashable
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.core import status
from ordpat.data.layout import Layout, pattern_axis
from ordpat.records import Records

_MOST_PATTERNS = 24  # in a summary or a plot


def label_columns(layout: Layout) -> dict[Hashable, Any]:
    """Every level and coordinate, with a value for each test."""
    labels = {name: layout.flat_index.get_level_values(i) for i, name in enumerate(layout.levels)}
    if layout.coords is not None:
        sizes = dict(zip(layout.dims, layout.shape, strict=True))
        for name, coord in layout.coords.coords.items():
            if name in labels or name in sizes:
                continue
            if coord.ndim == 1:  # as an index, which keeps categories and time zones
                places = np.indices(layout.shape)[layout.dims.index(coord.dims[0])]
                labels[name] = pd.Index(coord.variable.data)[places.ravel()]
            else:
                labels[name] = coord.variable.set_dims(sizes).to_numpy().ravel()
    return labels


def labelled_frame(layout: Layout, columns: dict[str, Any]) -> pd.DataFrame:
    table = {free_name(name, columns): values for name, values in label_columns(layout).items()}
    flat = {k: x if isinstance(x, pd.Index) else np.ravel(x) for k, x in columns.items()}
    return pd.DataFrame(table | flat)


def free_name(name: Hashable, taken: Collection[str]) -> Hashable:
    """A label such as "status" must not be overwritten by the result of that name."""
    return f"{name}_label" if name in taken else name


def pattern_frame(records: Records, columns: dict[str, Array]) -> pd.DataFrame:
    """A row for each test and pattern. A class goes by the name of its first pattern."""
    firsts = np.array([members[0] for members in records.partition.classes])
    classes = np.tile(firsts[records.space.class_of], records.layout.size)
    index = records.layout.with_axis("pattern", pattern_axis(records.space.order)).flat_index.copy()
    return pd.DataFrame({"class": classes} | {k: x.ravel() for k, x in columns.items()}, index)


def uneven_classes(records: Records, excess: Any) -> list[Any]:
    """The patterns to show, class by class: all, or the most uneven of the most uneven classes."""
    class_of = records.space.class_of
    ranking = np.arange(class_of.max() + 1)
    if len(class_of) <= _MOST_PATTERNS:
        return [np.flatnonzero(class_of == key) for key in ranking]
    shown: list[Any] = []
    room = _MOST_PATTERNS
    for key in np.argsort(-np.bincount(class_of, excess * excess), kind="stable"):
        members = np.flatnonzero(class_of == key)
        if len(members) == 1:
            continue
        if len(members) > room and shown:
            break
        shown.append(np.sort(members[np.argsort(-np.abs(excess[members]), kind="stable")[:room]]))
        room -= len(shown[-1])
    return shown


def failures(records: Records) -> dict[str, int]:
    """How many series could not be tested, by reason."""
    counts = np.bincount(records["status"], minlength=len(status.REASONS))
    counts[[status.OK, status.ABSENT]] = 0
    return {name: int(n) for name, n in zip(status.REASONS, counts, strict=True) if n}
