"""A whole study, before it is fitted."""

import json
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._caller import caller_scope
from ordpat._docs import documented
from ordpat._errors import InfeasibleTestError, warn
from ordpat._typing import Array, Seed
from ordpat.core import cautions, status
from ordpat.core.inference.clustered import NotEstimableError
from ordpat.core.tasks.group.choice import RESAMPLINGS, Chooser
from ordpat.core.tasks.group.observations import Hypothesis
from ordpat.core.tasks.group.regression import Regression
from ordpat.data import limits
from ordpat.records import DEFINING_SETTINGS, Records
from ordpat.report import groupnotes, groupterms, notes
from ordpat.report.formatting import sentence
from ordpat.results import pairs
from ordpat.results.base import Results
from ordpat.results.group import GroupResults

_BYTES_A_SIGN = 24  # with the copies that are made of it


@documented
class GroupTest:
    """Regress the results of many subjects on conditions and covariates, the subject as the unit.

    Parameters
    ----------
    results : TestResults, MeasureResults or LeadLagResults
        With a subject dimension or level, as from `concat`. Results that are absent or could not
        be computed are left out, test by test.
    formula : str
        The terms, in formulaic's syntax: ``"1"`` for one sample, ``"condition"`` for pairs,
        ``"group + age"``. They may name labels of the results, columns of ``data``, and each
        result's ``tie_fraction``, ``flat_fraction`` and ``nobs``. Transforms such as
        ``center(age)`` are over subjects. The dimensions left over, such as channel and delay, are
        the family that ``pvalue_adjusted`` allows for.
    data : DataFrame, optional
        A pandas, polars or Arrow table, with the ids in its index or in a column named as
        ``subject``. Further labels of the results, such as a visit, may tell a subject's rows
        apart. Subjects with a missing value are left out, with a warning.
    subject : str
        The label that tells the subjects apart.
    response : str, optional
        For a test ``"contrasts"`` (the default: each pattern's excess over its class, as one
        vector), ``"asymmetry"`` (its size, whatever its direction) or, after ``fit("omnibus")``,
        ``"components"`` (the signed scores, which add the dimensions ``rung`` and ``score``). For
        a measure ``"estimate"`` (the default) or ``"corrected"``, which is less its bias. For
        leads ``"estimate"``.
    average : str, list of str or dict, optional
        Labels to take each subject's mean over, such as ``"channel"``. A dict names regions, which
        take the place of the labels: ``{"channel": {"back": ["O1", "O2"]}}``. Epochs and trials
        are averaged unasked if a term varies within subjects.

    See Also
    --------
    GroupResults : What `fit` returns.
    concat : Joins the results of the subjects.
    compare : Tests whether two recordings differ, which says nothing about people.

    Notes
    -----
    A subject has one observation in each cell of the design: the mean of its results there. A
    factor that varies within subjects is compared within them, as by least squares with subject
    effects, and in the other terms each subject counts once. With complete data all this is plain
    least squares.

    The variance is CR3, ``sum((b_g - b)**2)`` over the estimates ``b_g`` that leave out subject g
    (Bell and McCaffrey 2002; MacKinnon, Nielsen and Webb 2023). The null law of t comes from
    flipping the signs of whole subjects' residuals (Cameron, Gelbach and Miller 2008) and, for
    skewed errors, from resampling subjects too. A family shares its draws, which gives max-t
    (Westfall and Young 1993).

    References
    ----------
    $Bell2002, $Cameron2008, $MacKinnon2023, $Westfall1993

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
        results: Results,
        formula: str = "1",
        data: Any = None,
        subject: Hashable = "subject",
        *,
        response: str | None = None,
        average: Hashable | Sequence[Hashable] | Mapping[Hashable, Any] = None,
    ) -> None:
        from ordpat.data.formulas import design
        from ordpat.models.study import entries, family, rows

        offered = getattr(results, "_responses", None)
        if not offered:
            raise TypeError(
                "results must come from the fit() of a test, a measure or leads, joined by "
                f"concat(), not be a {type(results).__name__}"
            )
        name = _checks.choice(response or next(iter(offered)), "response", offered)
        terms, records = design.parse_terms(formula), results._in_memory()
        if records.settings.get("by") == "pair":
            averaged = family.averaging(average, records.layout, subject)
            records = pairs.for_averaging(records, averaged)
        self._response = offered[name](records)
        found = entries.gather(records, self._response, terms, data, subject, average)
        nuisances = _nuisances(records, name, found.table)
        self._study = rows.arrange(
            found, terms, subject, caller_scope(), nuisances, records["nobs"]
        )
        for text in self._study.warnings:
            warn(text)

        used, self._exists = self._study.used, found.exists
        self._cautions = np.zeros(found.family.size, np.int64)
        flags = cautions.flags_of(records.flat)[found.source[used]]
        np.bitwise_or.at(self._cautions, found.test[used], flags)
        settings = {name: x for name, x in records.settings.items() if name in DEFINING_SETTINGS}
        settings |= {"formula": formula, "response": name}
        if regions := found.averaged.get("delay"):
            settings["delay"] = tuple(regions)
        means = {"averaged_over": ", ".join(map(str, found.averaged))} if found.averaged else {}
        texts = (
            *self._response.notes,
            *self._study.notes,
            *found.notes,
            *notes.notes(records, smoothing=False),
            *map(sentence, self._study.warnings),
        )
        options = records.options | means
        self._blank = Records(np.empty(0), found.family, settings, options, texts)

    def fit(
        self, draws: int = 9999, rng: Seed = None, *, joint: bool = False, resampling: str = "auto"
    ) -> GroupResults:
        """Estimate the terms, and test them by resampling whole subjects.

        Parameters
        ----------
        draws : int
            Random sets of signs, and resamples. If there are no more different sets of signs than
            this, all are used, once each.
        $rng
        joint : bool
            One test for each term of the formula, such as a factor of three levels or an
            interaction, in place of one for each coefficient. It is of type II, and does not
            depend on the reference levels.
        resampling : {"auto", "signs", "subjects"}
            ``"signs"`` flips them, which takes the errors to be symmetric. ``"subjects"`` also
            draws subjects with replacement, which allows for skew and costs power. ``"auto"``
            chooses for each term, and the summary says why.

        Returns
        -------
        GroupResults
            With a first dimension ``term``, followed by the family.

        Raises
        ------
        InfeasibleTestError
            If a term cannot be estimated in any test of the family.
        """
        from ordpat.models.study import terms

        draws, joint = _checks.integer(draws, "draws", minimum=19), _checks.flag(joint, "joint")
        blank, matrix, nsubjects = self._blank, self._study.matrix, self._nsubjects
        limits.check_memory(
            min(draws, 2**nsubjects), _BYTES_A_SIGN * nsubjects, "draws", "use fewer"
        )
        nulls = groupterms.null_values(blank)
        chooser = Chooser(
            _checks.choice(resampling, "resampling", RESAMPLINGS),
            self._response.is_square,
            self._response.is_vector,
            not np.isnan(nulls).all(),
        )
        regression = Regression(self._study.observations, chooser, draws, _checks.generator(rng))
        hypotheses = terms.hypotheses(matrix, joint)
        # The intercept goes last: if it cannot be estimated, another term is to blame.
        values = np.stack([_test(regression, x, nulls) for x in reversed(hypotheses)][::-1])
        values["status"][:, ~self._exists] = status.ABSENT
        values[cautions.FIELD] = self._cautions

        names, family = pd.Index([x.name for x in hypotheses], name="term"), blank.layout
        layout = family.with_axis("term", names)
        layout = replace(layout, dims=("term", *family.dims), indexes=(names, *family.indexes))
        options = blank.options | _draws_made(regression)
        if words := {} if joint else terms.in_words(matrix):
            options[groupterms.OPTION] = json.dumps(words)
        settings = blank.settings | ({"joint": True} if joint else {})
        return GroupResults._fitted(
            Records(values.reshape(layout.shape), layout, settings, options, blank.notes)
        )

    @property
    def _nsubjects(self) -> int:
        return len(self._study.observations.strata)

    def __repr__(self) -> str:
        formula, size = self._blank.settings["formula"], self._blank.layout.size
        return f"<GroupTest: {formula!r}, {self._nsubjects} subjects, {size:,} test(s) a term>"


def _test(regression: Regression, hypothesis: Hypothesis, nulls: Array) -> Array:
    try:
        return regression.test(hypothesis, np.nan_to_num(nulls) * hypothesis.is_mean)
    except NotEstimableError as error:
        raise InfeasibleTestError(
            f"the term {hypothesis.name!r} cannot be estimated: {error}. Leave it out of the "
            "formula, merge rare levels, or add subjects"
        ) from None


def _draws_made(regression: Regression) -> dict[str, str]:
    made = []
    for subjects, signs in regression.signs.items():
        count = signs.shape[1]
        is_exact = count + 1 == 2 ** (len(subjects) - 1)
        made.append(f"all {count + 1:,}" if is_exact else f"{count:,} at random")
    resamples = max(map(len, regression.counts.values()), default=0)
    flips = {"sign_flips": " or ".join(dict.fromkeys(made))}
    return flips | ({"resamples": f"{resamples:,}"} if resamples else {})


def _nuisances(records: Records, response: str, in_formula: pd.DataFrame) -> Array:
    """Zero where one is unknown, or allowed for already."""
    matters = {"tie_fraction": True, "flat_fraction": True, "bias": response == "estimate"}
    return np.column_stack(
        [
            np.nan_to_num(records[name])
            if matters[name] and name in records and name not in in_formula
            else np.zeros(records.layout.size)
            for name in groupnotes.NUISANCES
        ]
    )
