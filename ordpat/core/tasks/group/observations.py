"""The rows of a study's regressions, and the hypotheses about them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ordpat._typing import Array
from ordpat.core.inference.clustered import NEGLIGIBLE, Design


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """That some columns of the design add nothing to others."""

    name: str
    tested: Array  # a truth value for each column
    given: Array
    is_joint: bool  # it is judged by its size, not by a coefficient
    is_mean: bool  # it is the level of the response, as an intercept is, and no difference


@dataclass(frozen=True, eq=False)
class Block:
    """Tests that have the same subjects in the same cells."""

    tests: Array
    rows: Array  # shaped (row, test)
    subjects: Array
    design: Design


@dataclass(frozen=True, eq=False)
class Observations:
    """A row for each test, subject and cell of the design, sorted in that order."""

    test: Array  # its place in the family
    subject: Array  # numbered from 0
    cell: Array
    y: Array  # shaped (row, component)
    nuisances: Array  # regressed on the design too, to show whether they go with a term
    patterns: Array  # how many are behind the row
    ntests: int
    cells: Array  # the design, shaped (cell, column)
    is_within: Array  # for each column: is it compared within subjects?
    strata: Array  # of each subject: who may stand in for whom

    @cached_property
    def whole(self) -> Design:
        """Of the cells that each subject has in any test."""
        ncells = len(self.cells)
        subject, cell = np.divmod(np.unique(self.subject * ncells + self.cell), ncells)
        return Design(self.cells[cell], self.is_within, np.unique(subject, return_index=True)[1])

    def compares_within(self, hypothesis: Hypothesis) -> bool:
        tested, given = hypothesis.tested, hypothesis.given
        return bool(self.is_within[tested].any()) and self.whole.compares_within(tested, given)

    @cached_property
    def blocks(self) -> list[Block]:
        ends = self.test.searchsorted(np.arange(self.ntests + 1))
        keys, alike = self.subject * len(self.cells) + self.cell, dict[bytes, list[int]]()
        for test in np.flatnonzero(np.diff(ends)).tolist():
            alike.setdefault(keys[ends[test] : ends[test + 1]].tobytes(), []).append(test)
        return [
            self._block(
                tests, np.arange(ends[tests[0] + 1] - ends[tests[0]])[:, None] + ends[tests]
            )
            for tests in map(np.array, alike.values())
        ]

    @cached_property
    def within_blocks(self) -> list[Block]:
        """Without the subjects who have nothing to compare."""
        found = []
        for block in self.blocks:
            differs = block.design.summed(np.abs(block.design.deviations).sum(axis=1)) > NEGLIGIBLE
            found.append(self._block(block.tests, block.rows[block.design.repeated(differs)]))
        return found

    def _block(self, tests: Array, rows: Array) -> Block:
        subjects, starts = np.unique(self.subject[rows[:, 0]], return_index=True)
        design = Design(self.cells[self.cell[rows[:, 0]]], self.is_within, starts)
        return Block(tests, rows, subjects, design)
