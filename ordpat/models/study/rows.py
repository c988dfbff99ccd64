"""The rows of a study: each subject's mean in each cell of the design, for each test."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import InfeasibleTestError
from ordpat._typing import Array
from ordpat.core.tasks.group.observations import Observations
from ordpat.data.formulas import design
from ordpat.models.study import family
from ordpat.models.study.entries import QUALITIES, Entries, varies_within
from ordpat.report import groupnotes

_TEST = object()  # a name that no variable can have


@dataclass(frozen=True, eq=False)
class Study:
    observations: Observations
    matrix: design.Matrix
    used: Array  # the entries that it has
    notes: list[str]  # who entered each comparison
    warnings: list[str]


def arrange(
    entries: Entries,
    terms: Any,
    subject: Hashable,
    scope: Mapping[str, Any],
    nuisances: Array,
    patterns: Array,
) -> Study:
    """``nuisances`` and ``patterns`` have a row for each record."""
    table, warnings = _complete(entries.table, entries.table, subject)
    _check_subjects(table[subject], warnings)
    table = _with_mean_qualities(table, entries)
    variables = design.evaluate(terms, table.reset_index(drop=True), subject, scope)
    levels = {name: x.levels.array for name, x in variables.items() if x.levels is not None}
    evaluated, factors = table.index, pd.DataFrame(levels, table.index)
    table, more = _complete(table, factors, subject)
    used, factors = table.index.to_numpy(), factors.loc[table.index]
    _check_factors_vary(factors)

    cell, firsts = design.distinct(table, table.columns.drop([subject]))
    matrix = design.design_matrix(terms, variables, evaluated.get_indexer(used[firsts]))
    cells, merged = np.unique(matrix.values, axis=0, return_inverse=True)
    who, ids = pd.factorize(table[subject])
    keys = (entries.test[used] * len(ids) + who) * len(cells) + merged.ravel()[cell]
    keys, row, sizes = np.unique(keys, return_inverse=True, return_counts=True)

    def means(values: Array) -> Array:
        return np.column_stack([np.bincount(row, x) for x in values.T]) / sizes[:, None]

    table[_TEST] = entries.test[used]
    within, notes = _comparisons(table, variables, subject, entries)
    is_within = np.zeros(cells.shape[1], bool)
    for names, columns in matrix.terms.values():
        is_within[columns] = bool(within.intersection(names))
    strata = design.distinct(factors, factors.columns.difference(list(within)))[0]
    observations = Observations(
        keys // (len(ids) * len(cells)),
        keys // len(cells) % len(ids),
        keys % len(cells),
        means(entries.y[used]),
        means(nuisances[entries.source[used]]),
        np.bincount(row, patterns[entries.source[used]]),
        entries.family.size,
        cells,
        is_within,
        strata[np.unique(who, return_index=True)[1]],
    )
    counts = groupnotes.who_entered(factors, table[subject], within)
    notes = [*counts, *notes, *_incomplete_means(entries, used, row, observations)]
    notes += [groupnotes.means_of(sizes)] * bool(sizes.max() > 1)
    more += groupnotes.small_groups(observations.whole, matrix.names)
    return Study(observations, matrix, used, notes, warnings + more)


def _complete(
    table: pd.DataFrame, needed: pd.DataFrame, subject: Hashable
) -> tuple[pd.DataFrame, list[str]]:
    """The rows that have all that is ``needed``, and a warning about the others."""
    is_missing = needed.isna().to_numpy()
    if not is_missing.any():
        return table, []
    lost, names = is_missing.any(axis=1), needed.columns[is_missing.any(axis=0)]
    return table[~lost], [groupnotes.left_out(names, table[subject][lost])]


def _check_subjects(subjects: pd.Series, warnings: list[str]) -> None:
    if (count := subjects.nunique()) < 2:
        raise InfeasibleTestError(
            "a group needs at least two subjects with results, and six to reach the 5% level; "
            f"there are {count}{''.join(f'. {text}' for text in warnings)}"
        )


def _with_mean_qualities(table: pd.DataFrame, entries: Entries) -> pd.DataFrame:
    """Results that are to be averaged get the same qualities, or they would stay apart."""
    qualities = [name for name in QUALITIES if name in table and name not in entries.labels]
    if not qualities:
        return table
    cell = design.distinct(table, table.columns.drop(qualities))[0]
    means = table[qualities].groupby([cell, entries.test[table.index]]).transform("mean")
    return table.assign(**dict(means.items()))


def _check_factors_vary(factors: pd.DataFrame) -> None:
    """A factor with one level gives no column at all, so nothing else would mention it."""
    for name, levels in factors.items():
        if levels.nunique() < 2:
            raise InfeasibleTestError(
                f"the term {name!r} cannot be estimated: it is {groupnotes.some(levels)} for every "
                "subject with results. Leave it out of the formula"
            )


def _comparisons(
    table: pd.DataFrame, variables: dict[str, design.Variable], subject: Hashable, entries: Entries
) -> tuple[set[str], list[str]]:
    """The factors to compare within subjects, and notes on the others that vary there.

    A measurement such as the age at each visit varies mostly between subjects, and within them it
    may follow from the visit. So it is pooled, as is a level that changes for only a few subjects.
    """
    within, notes = set(), []
    for name, variable in variables.items():
        varies = varies_within(table, [subject, _TEST], variable.names)
        if not varies.any():
            continue
        repeats = varies_within(table, [subject, _TEST], table.columns)
        is_assigned = variable.levels is not None and 2 * varies.sum() > repeats.sum()
        labels = [table[x] for x in variable.names if x in entries.labels]
        if any(_is_mostly_within(x, table[subject]) for x in labels) or (
            is_assigned and variable.names.isdisjoint(QUALITIES)
        ):
            within.add(name)
        else:
            notes.append(groupnotes.pooled(name))
    return within, notes


def _is_mostly_within(label: pd.Series, subjects: pd.Series) -> bool:
    if label.dtype.kind not in "iuf":
        return True
    return bool(label.groupby(subjects, observed=True).transform("mean").var() < label.var() / 2)


def _incomplete_means(
    entries: Entries, used: Array, row: Array, observations: Observations
) -> list[str]:
    found = []
    for name in (name for name in entries.members if not family.is_trials(name)):
        members = pd.DataFrame({"row": row, "label": entries.members[name][used]})
        counts = np.bincount(row[design.distinct(members, members.columns)[1]])
        most = pd.Series(counts).groupby(observations.test).transform("max").to_numpy()
        if (counts < most).any():
            found.append(groupnotes.incomplete_means(name, counts < most))
    return found
