"""Results as pandas tables."""

from collections.abc import Collection, Hashable
from typing import Any

import numpy as np
import pandas as pd

from ordpat.core import status
from ordpat.data.layout import Layout, pattern_axis
from ordpat.records import Fit

_MOST_PATTERNS = 24  # in a summary or a plot


def result_columns(fit: Fit) -> dict[str, Any]:
    """The results that are one number or word for each test, in the shape of the batch."""
    records = fit.records
    lower, upper = fit.interval(0.05)
    return {
        "statistic": records["statistic"],
        "pvalue": records["pvalue"],
        "d2": fit.d2,
        "d2_lower": lower,
        "d2_upper": upper,
        **{name: records[name] for name in ("nobs", "bandwidth", "tie_fraction")},
        "status": fit.status,
    }


def result_frame(fit: Fit) -> pd.DataFrame:
    return labelled_frame(fit.layout, result_columns(fit))


def labelled_frame(layout: Layout, columns: dict[str, Any]) -> pd.DataFrame:
    labels = {name: layout.flat_index.get_level_values(i) for i, name in enumerate(layout.levels)}
    if layout.coords is not None:
        sizes = dict(zip(layout.dims, layout.shape, strict=True))
        for name, coord in layout.coords.coords.items():
            if name not in labels and name not in sizes:
                labels[name] = coord.variable.set_dims(sizes).to_numpy().ravel()
    table = {free_name(name, columns): values for name, values in labels.items()}
    return pd.DataFrame(table | {name: np.ravel(values) for name, values in columns.items()})


def free_name(name: Hashable, taken: Collection[str]) -> Hashable:
    """A label such as "status" must not be overwritten by the result of that name."""
    return f"{name}_label" if name in taken else name


def contrast_frame(fit: Fit) -> pd.DataFrame:
    patterns = pattern_axis(fit.task.embedding.order)
    classes = np.tile(class_names(fit), fit.layout.size)
    columns = {name: values.ravel() for name, values in fit.contrasts().items()}
    index = fit.layout.with_axis("pattern", patterns).flat_index.copy()
    return pd.DataFrame({"class": classes, **columns}, index=index)


def class_names(fit: Fit) -> Any:
    """For each pattern, the first pattern of its class."""
    firsts = [members[0] for members in fit.task.partition.classes]
    return np.array(firsts)[fit.space.class_of]


def uneven_classes(fit: Fit, excess: Any) -> list[Any]:
    """The patterns to show, class by class: all, or the most uneven of the most uneven classes."""
    class_of = fit.space.class_of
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


def weight_axis(fit: Fit) -> pd.Index:
    return pd.RangeIndex(fit.space.width, name="component")


def failures(fit: Fit) -> dict[str, int]:
    """How many series could not be tested, by reason."""
    counts = np.bincount(fit.flat["status"], minlength=len(status.REASONS))
    return {
        name: int(n) for name, n in zip(status.REASONS, counts, strict=True) if n and name != "ok"
    }
