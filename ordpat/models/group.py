"""A whole study, before it is fitted."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._caller import caller_scope
from ordpat._errors import InfeasibleTestError, warn
from ordpat._typing import Array, Seed
from ordpat.core import status
from ordpat.core.inference.clustered import sign_flips
from ordpat.core.tasks.group import Observations, regress
from ordpat.data import limits
from ordpat.models import study
from ordpat.records import DEFINING_SETTINGS, Records
from ordpat.report import groupnotes, wording
from ordpat.results.group import GroupResults
from ordpat.results.measure import MeasureResults
from ordpat.results.symmetry import TestResults

_RESPONSES = {TestResults: ("contrasts", "asymmetry"), MeasureResults: ("estimate", "corrected")}

_REASONS = {
    "collinear": "it is constant, or follows from the other terms",
    "one subject": "it rests on a single subject",
    "no spread": "the subjects do not differ at all",
}


class GroupTest:
    """Regress the results of many subjects on conditions and covariates, the subject as the unit.

    Parameters
    ----------
    results : TestResults or MeasureResults
        With a subject dimension or level, as from `concat`. Results that are absent or could not
        be computed are left out, test by test.
    formula : str
        The terms, in formulaic's syntax: ``"1"`` for one sample, ``"condition"`` for pairs,
        ``"group + age"``. They may name labels of the results, columns of ``data``, and each
        result's ``tie_fraction``, ``flat_fraction`` and ``nobs``. The dimensions left over, such as
        channel and delay, are the family that ``pvalue_adjusted`` allows for.
    data : DataFrame, optional
        Indexed by subject. Subjects with a missing value are left out, with a warning.
    subject : str
        The label that tells the subjects apart.
    response : str, optional
        For a test ``"contrasts"`` (the default: each pattern's excess over its class, as one
        vector) or ``"asymmetry"`` (its size, whatever its direction). For a measure ``"estimate"``
        (the default) or ``"corrected"``, which is less its bias.

    References
    ----------
    Bell and McCaffrey (2002) for errors corrected by cluster leverage; Cameron, Gelbach and Miller
    (2008) for the wild cluster bootstrap; Westfall and Young (1993) for max-t.

    Examples
    --------
    >>> import ordpat
    >>> fits = {
    ...     (person, state): ordpat.OrdinalMeasure(ordpat.simulate.ar(900, a, rng=person)).fit()
    ...     for person in range(8)
    ...     for state, a in (("rest", 0.7), ("task", 0.4))
    ... }
    >>> study = ordpat.concat(fits, names=["subject", "condition"])
    >>> ordpat.GroupTest(study, "condition").fit().pvalue.to_dict()
    {'Intercept': 0.0078125, 'condition[T.task]': 0.0078125}
    """

    def __init__(
        self,
        results: TestResults | MeasureResults,
        formula: str = "1",
        data: Any = None,
        subject: Hashable = "subject",
        *,
        response: str | None = None,
    ) -> None:
        from ordpat.data.formulas import design

        if type(results) not in _RESPONSES:
            raise TypeError(
                "results must come from the fit() of a test or a measure, joined by concat(), "
                f"not be a {type(results).__name__}"
            )
        allowed = _RESPONSES[type(results)]
        response = _checks.choice(response or allowed[0], "response", allowed)
        terms, records = design.parse_terms(formula), results._in_memory()
        table = study.variables(records, subject, data, design.mentioned_names(terms))
        if unknown := [name for name in design.plain_names(terms) if name not in table]:
            columns = [] if data is None else list(getattr(data, "columns", ()))
            raise ValueError(
                f"formula: {unknown[0]!r} is neither a label of the results, "
                f"{records.layout.levels}, nor a column of data, {columns}: check its name"
            )
        if subject in design.mentioned_names(terms):
            raise ValueError(f"formula: {subject!r} is the unit of the test already: leave it out")
        if "measure" in table and "measure" in records.layout.levels:
            raise ValueError(
                "formula: different measures cannot be regressed as one: drop 'measure'"
            )
        self._family, place = study.family(records.layout, list(table.columns))
        self._exists = np.bincount(place, records.exists, self._family.size) > 0

        is_complete = table.notna().all(axis=1).to_numpy()
        notes = _left_out(table[records.is_tested & ~is_complete], subject)
        rows = np.flatnonzero(records.is_tested & is_complete)
        table = table.iloc[rows].reset_index(drop=True)
        subjects, ids = pd.factorize(table[subject], sort=False)
        if len(ids) < 2:
            raise InfeasibleTestError(
                f"a group needs at least two subjects with results, and six to reach the 5% level; "
                f"there are {len(ids)}"
            )
        matrix = design.design_matrix(terms, table, caller_scope())
        _check_terms_vary(table, design.plain_names(terms))
        self._terms, self._nsubjects = pd.Index(matrix.columns, name="term"), len(ids)
        self._observations = Observations(
            place[rows], self._family.size, subjects, matrix.to_numpy()
        )
        self._y, self._nuisances = (
            _response(records, response)[rows],
            _nuisances(records, response, table)[rows],
        )
        notes += groupnotes.small_groups(matrix, subjects)
        for note in notes:
            warn(note)
        settings = {name: x for name, x in records.settings.items() if name in DEFINING_SETTINGS}
        settings |= {"formula": formula, "response": response}
        notes = [*wording.notes(records, smoothing=False), *map(wording.sentence, notes)]
        self._blank = Records(np.empty(0), self._family, settings, records.options, tuple(notes))

    def fit(self, draws: int = 9999, rng: Seed = None) -> GroupResults:
        """Estimate by least squares, and test by flipping the signs of whole subjects.

        Parameters
        ----------
        draws : int
            Random sets of signs. If there are no more different ones, all are used, once each.
        rng : int or numpy.random.Generator, optional
        """
        draws = _checks.integer(draws, "draws", minimum=19)
        limits.check_memory(
            min(draws, 2**self._nsubjects), 24 * self._nsubjects, "draws", "use fewer"
        )
        signs = sign_flips(self._nsubjects, draws, _checks.generator(rng))
        is_vector, found = self._blank.settings["response"] == "contrasts", list[Array]()
        # The intercept goes last: if it cannot be estimated, another term is to blame.
        for column, term in reversed(list(enumerate(self._terms))):
            values, reasons = regress(
                self._observations, column, self._y, is_vector, self._nuisances, signs
            )
            if (values["status"] != status.OK).all():
                raise InfeasibleTestError(
                    f"the term {term!r} cannot be estimated: "
                    f"{' or '.join(_REASONS[x] for x in sorted(reasons))}. Leave it out of the "
                    "formula, merge rare levels, or add subjects"
                )
            values["status"][~self._exists] = status.ABSENT
            found.insert(0, values)
        layout = self._family.with_axis("term", self._terms)
        layout = replace(
            layout, dims=("term", *self._family.dims), indexes=(self._terms, *self._family.indexes)
        )
        is_exact = signs.shape[1] + 1 == 2 ** (self._nsubjects - 1)
        flips = f"all {signs.shape[1] + 1:,}" if is_exact else f"{draws:,} at random"
        options = self._blank.options | {"sign_flips": flips}
        values = np.stack(found).reshape(layout.shape)
        return GroupResults._fitted(
            replace(self._blank, values=values, layout=layout, options=options)
        )

    def __repr__(self) -> str:
        formula, size = self._blank.settings["formula"], self._family.size
        return f"<GroupTest: {formula!r}, {self._nsubjects} subjects, {size:,} test(s) a term>"


def _response(records: Records, name: str) -> Array:
    if name == "contrasts":
        return (
            records.space.coordinates(records["counts"]) / np.maximum(records["nobs"], 1)[:, None]
        )
    return (records["estimate"] - records["bias"] if name == "corrected" else records[name])[
        :, None
    ]


def _nuisances(records: Records, response: str, in_formula: pd.DataFrame) -> Array:
    """Zero where one is unknown, or allowed for already."""
    matters = {"tie_fraction": True, "flat_fraction": True, "bias": response == "estimate"}
    return np.column_stack(
        [
            records[name]
            if matters[name] and name in records and name not in in_formula
            else np.zeros(records.layout.size)
            for name in groupnotes.NUISANCES
        ]
    )


def _left_out(incomplete: pd.DataFrame, subject: Hashable) -> list[str]:
    if incomplete.empty:
        return []
    names = " or ".join(map(repr, incomplete.columns[incomplete.isna().any()]))
    return [
        f"{names} is missing for {incomplete[subject].nunique()} subject(s), whose results are "
        f"left out: {study.some(incomplete[subject])}"
    ]


def _check_terms_vary(table: pd.DataFrame, names: list[str]) -> None:
    """A factor with one level gives no column at all, so nothing else would mention it."""
    for name in names:
        if table[name].nunique() < 2:
            raise InfeasibleTestError(
                f"the term {name!r} cannot be estimated: it is {study.some(table[name])} for every "
                "subject with results. Leave it out of the formula"
            )
