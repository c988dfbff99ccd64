"""The results that enter a study, with the variables that its formula names."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.data.formulas import design
from ordpat.data.layout import Layout
from ordpat.models.study import family, people
from ordpat.models.study.family import Regions
from ordpat.records import Records
from ordpat.report import groupnotes, tables
from ordpat.results.responses import Response

QUALITIES = ("tie_fraction", "flat_fraction", "nobs")  # of each result; a formula may name them


@dataclass(frozen=True, eq=False)
class Entries:
    table: pd.DataFrame  # the subject and the variables. Its index points into the arrays
    y: Array  # shaped (entry, component)
    source: Array  # the position of each one's record
    test: Array  # its place in the family
    labels: dict[Hashable, Any]
    family: Layout
    exists: Array  # for each test of the family: does any subject have it?
    averaged: dict[Hashable, Regions | None]
    members: dict[Hashable, Any]  # each entry's own label along what was asked to be averaged
    notes: list[str]


def gather(
    records: Records, response: Response, terms: Any, data: Any, subject: Hashable, average: Any
) -> Entries:
    layout = records.layout
    for axis in response.axes:
        layout = layout.with_axis(axis.name, axis)
    places, averaged = np.arange(layout.size), family.averaging(average, layout, subject)
    y, each = response.values.reshape(layout.size, -1), layout.size // records.layout.size
    own = tables.label_columns(layout)
    merged = {name for name, regions in averaged.items() if regions is not None}
    for name in (name for name in averaged if name in merged):
        layout, taken = family.with_regions(layout, name, averaged[name] or {})
        places = places[taken]
    y, source = y[places], places // each
    labels = tables.label_columns(layout) if merged else own
    is_usable = records.is_tested[source] & ~np.isnan(y).any(axis=1)
    # A rung that a recording is too short for is absent, as is a channel that it lacks.
    exists = is_usable | (records.exists & ~records.is_tested)[source]

    names = design.mentioned_names(terms)
    table, notes = people.variables(labels, exists, subject, data, names)
    usable = table[is_usable]
    varying = [name for name in table if varies_within(usable, [subject], [name]).any()]
    members = {name: own[name][places] for name in averaged}
    averaged = dict.fromkeys(family.trial_levels(layout, table[varying], subject)) | averaged
    for name in (name for name in QUALITIES if name in names and name not in table):
        table[name] = records[name][source]
    _check_names(terms, table, layout, data, subject, averaged.keys() - merged)
    left, test = family.family(layout, [*table.columns, *averaged.keys() - merged], merged)
    exists = np.bincount(test, exists, left.size) > 0
    for name in (name for name in averaged if name in merged):
        by_region = pd.Series(members[name]).groupby(labels[name], sort=False)
        notes.append(groupnotes.regions(name, dict(iter(by_region))))
    notes += [groupnotes.trials_as_family(name) for name in left.levels if family.is_trials(name)]
    return Entries(
        table[is_usable], y, source, test, labels, left, exists, averaged, members, notes
    )


def varies_within(table: pd.DataFrame, keys: list[Hashable], names: Collection[Hashable]) -> Array:
    """For each row, whether ``names`` differ among the rows that have its ``keys``."""
    if set(names) <= set(keys):
        return np.zeros(len(table), bool)
    group, firsts = design.distinct(table, keys)[0], design.distinct(table, [*keys, *names])[1]
    return (np.bincount(group[firsts]) > 1)[group]


def _check_names(
    terms: Any,
    table: pd.DataFrame,
    layout: Layout,
    data: Any,
    subject: Hashable,
    averaged: set[Hashable],
) -> None:
    if unknown := [name for name in design.plain_names(terms) if name not in table]:
        columns = [] if data is None else list(getattr(data, "columns", ()))
        raise ValueError(
            f"formula: {unknown[0]!r} is neither a label of the results, "
            f"{list(tables.label_columns(layout))}, nor a column of data, {columns}: check its name"
        )
    if subject in design.mentioned_names(terms):
        raise ValueError(f"formula: {subject!r} is the unit of the test already: leave it out")
    if "measure" in table and "measure" in layout.levels:
        raise ValueError("formula: different measures cannot be regressed as one: drop 'measure'")
    if both := averaged.intersection(table.columns):
        raise ValueError(f"{both.pop()!r} is in the formula and in average: leave it out of one")
