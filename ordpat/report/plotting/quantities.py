"""The labels of many results in words, and their division by what is measured."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.core.scores.measures import MEASURES
from ordpat.report import wording
from ordpat.report.display import Display
from ordpat.report.formatting import label_text


def levels(display: Display, varying: bool = False) -> list[pd.Index]:
    """Each label of each test, as a reader would have it."""
    layout = display.records.layout
    found = [layout.flat_index.get_level_values(i) for i in range(len(layout.levels))]
    return [_readable(x, display) for x in found if not varying or x.nunique() > 1]


def _readable(level: pd.Index, display: Display) -> pd.Index:
    records = display.records
    if level.name == "term":
        return level.map(lambda term: display.terms.get(term, term))
    if level.name == "rung" and _has_components(display) and "delay" not in records.layout.levels:
        return (records.setting_of_each("delay") * 2 ** (level.to_numpy() - 1)).rename("delay")
    return level


def _has_components(display: Display) -> bool:
    return display.records.settings.get("response") == "components"


def names_of(labels: list[pd.Index]) -> list[str]:
    """Such as "rest, delay 2": a label that is not a word comes with its level's name."""

    def words(level: pd.Index) -> list[str]:
        return [f"{level.name} " * (not isinstance(x, str)) + label_text(x) for x in level]

    return [", ".join(parts) for parts in zip(*map(words, labels), strict=True)]


def known_interval(display: Display) -> tuple[Array, Array] | None:
    is_known = display.interval is not None and np.isfinite(display.interval[0]).any()
    return display.interval if is_known else None


def split(display: Display) -> list[Display]:
    """One display for each thing that has units of its own, and so needs an axis or a scale.

    These are measures, scores and the terms of a regression. The levels of one factor go together.
    """
    layout = display.records.layout
    units = pd.DataFrame({"all": np.zeros(layout.size)})
    kinds = {"measure", "term", "score"} if _has_components(display) else {"measure", "term"}
    for name in kinds.intersection(layout.levels):
        labels = layout.flat_index.get_level_values(name)
        units[name] = [re.sub(r"\[[^]]*\]", "", str(label)) for label in labels]
    part_of = units.groupby(list(units), sort=False).ngroup().to_numpy()
    parts = [_only(display, part_of == part) for part in range(part_of.max() + 1)]
    return [_centred(_named(part, display)) for part in parts]


def _only(display: Display, kept: Array) -> Display:
    if kept.all():
        return display
    records = display.records
    layout = replace(records.layout, dims=("test",), indexes=(records.layout.flat_index[kept],))
    return replace(
        display,
        records=replace(records, values=records.flat[kept], layout=layout),
        values=display.values[kept],
        interval=display.interval and (display.interval[0][kept], display.interval[1][kept]),
        adjusted=None if display.adjusted is None else display.adjusted[kept],
    )


def _named(part: Display, whole: Display) -> Display:
    """With its own measure and term in the name of its quantity."""
    records, quantity = part.records, part.quantity
    if "measure" in records.layout.levels:
        own, general = wording.measure_name(records), wording.measure_name(whole.records)
        if general.lower() in quantity.lower():
            quantity = quantity.replace(general, own).replace(general.lower(), own.lower())
        else:
            quantity = f"{own}: {quantity.lower()}"
    if _has_components(part) and "score" in records.layout.levels:
        quantity = f"{records.setting_of_each('score')[0].replace('_', ' ').capitalize()} score"
    if part.terms and len(terms := records.setting_of_each("term").unique()) == 1:
        quantity = f"{quantity}: {part.terms.get(terms[0], terms[0])}"
    return replace(part, quantity=quantity)


def _centred(part: Display) -> Display:
    """A measure's own values, unlike their differences, are read against its balanced value."""
    records = part.records
    if "term" in records.layout.levels or "term" in records.settings:
        is_own = (records.setting_of_each("term") == "Intercept").all()
    else:
        is_own = part.adjusted is None
    if not is_own or "measure" not in records.settings:
        return part
    zero = MEASURES[records.setting_of_each("measure")[0]].balanced_at
    if zero is None:
        return replace(part, is_signed=False, has_zero=False, adjusted=None)
    return replace(part, is_signed=True, has_zero=True, zero=zero)
