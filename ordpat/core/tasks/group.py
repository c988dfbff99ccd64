"""A regression over subjects for each test of a family, with max-t across the family."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ordpat._typing import Array
from ordpat.core import status
from ordpat.core.inference.clustered import Term, at_least
from ordpat.core.tasks.counting import scalars


@dataclass(frozen=True, eq=False)
class Observations:
    """A row for each result of a subject."""

    test: Array  # its place in the family
    ntests: int
    subject: Array  # numbered from 0
    design: Array

    @cached_property
    def blocks(self) -> list[tuple[Array, Array]]:
        """The tests that share subjects and design, with their rows shaped (row, test)."""
        order = np.lexsort((self.subject, self.test))
        ends = self.test[order].searchsorted(np.arange(self.ntests + 1))
        keys = np.column_stack([self.subject, self.design])[order]
        alike: dict[bytes, list[int]] = {}
        for test in np.flatnonzero(np.diff(ends)).tolist():
            alike.setdefault(keys[ends[test] : ends[test + 1]].tobytes(), []).append(test)
        return [
            (tests, order[np.arange(ends[tests[0] + 1] - ends[tests[0]])[:, None] + ends[tests]])
            for tests in map(np.array, alike.values())
        ]

    def each_block(self, column: int) -> Iterator[tuple[Array, Array, Array, Term | str]]:
        """Those blocks, each with its subjects and with one column of its design."""
        for tests, rows in self.blocks:
            subjects, starts = np.unique(self.subject[rows[:, 0]], return_index=True)
            yield tests, rows, subjects, Term.of(self.design[rows[:, 0]], column, starts)


def regress(
    observations: Observations,
    column: int,
    y: Array,
    is_vector: bool,
    nuisances: Array,
    signs: Array,
) -> tuple[Array, set[str]]:
    """One term's record for each test, and the reasons why some have none.

    ``nuisances`` are regressed on the design too, to show whether they go with the term.
    """
    found = scalars("f8", "estimate", "std_err", "statistic", "pvalue", "pvalue_adjusted")
    found += [(name, "f8", y.shape[1:]) for name in ("coefficients", "variances")]
    found += [
        (name, "f8", nuisances.shape[1:]) for name in ("nuisance_effects", "nuisance_pvalues")
    ]
    counts = scalars("i8", "nsubjects", "nobs", "status", "family")
    out, reasons = np.zeros(observations.ntests, found + counts), set()
    for name, *_ in found:
        out[name] = np.nan
    out["status"] = status.NOT_ESTIMABLE
    squared, largest = np.full(len(out), np.nan), dict[int, Array]()
    for tests, rows, subjects, term in observations.each_block(column):
        out["nsubjects"][tests], out["nobs"][tests] = len(subjects), len(rows)
        if isinstance(term, str):
            reasons.add(term)
            continue
        beta, variances = term.fit(y[rows])
        if not (varies := variances.any(axis=1)).all():
            reasons.add("no spread")
        if not varies.any():
            continue
        tests, rows, beta, variances = (
            tests[varies],
            rows[:, varies],
            beta[varies],
            variances[varies],
        )
        out["coefficients"][tests], out["variances"][tests] = beta, variances
        out["status"][tests] = status.OK
        squared[tests] = (beta * beta).sum(axis=1) / variances.sum(axis=1)
        exceeding, own = term.bootstrap(y[rows], signs[subjects], squared[tests])
        out["pvalue"][tests] = np.maximum(
            (exceeding + 1) / (signs.shape[1] + 1), 2.0 ** (1 - len(subjects))
        )
        largest[len(subjects)] = np.maximum(own, largest.get(len(subjects), 0))
        effects, spreads = term.fit(nuisances[rows])
        t = np.abs(effects) / np.sqrt(np.maximum(spreads, 1e-24))
        out["nuisance_effects"][tests] = effects
        out["nuisance_pvalues"][tests] = 2 * special.stdtr(len(subjects) - 1, -t)

    beta = out["coefficients"]
    out["estimate"] = np.linalg.norm(beta, axis=1) if is_vector else beta[:, 0]
    out["std_err"] = np.sqrt(out["variances"].sum(axis=1))
    out["statistic"] = squared if is_vector else out["estimate"] / out["std_err"]
    if largest:
        adjusted = _max_t(at_least(squared), out["nsubjects"], largest)
        out["pvalue_adjusted"] = np.maximum(adjusted, out["pvalue"])
    out["family"] = np.count_nonzero(out["status"] == status.OK)
    return out, reasons


def _max_t(observed: Array, nsubjects: Array, largest: dict[int, Array]) -> Array:
    """``largest`` holds each draw's maximum over the tests that have so many subjects.

    A test with few subjects has wild statistics, which would drown the others. So unequal numbers
    are compared by the tails of their t laws.
    """

    def strength(squared: Array, count: Array | int) -> Array:
        return squared if len(largest) == 1 else -special.stdtr(count - 1, -np.sqrt(squared))

    maxima = np.sort(np.max([strength(own, count) for count, own in largest.items()], axis=0))
    exceeding = len(maxima) - maxima.searchsorted(strength(observed, nsubjects))
    return (exceeding + 1) / (len(maxima) + 1)
