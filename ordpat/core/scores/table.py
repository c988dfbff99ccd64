"""Scores in the two forms that moments take: look-ups by state in a table, or written out."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ordpat._typing import Array, SparseRows
from ordpat.core.patterns import state_table
from ordpat.core.scores.encoding import States
from ordpat.core.sparse import as_rows, combine_rows


@dataclass(frozen=True, eq=False)
class Columns:
    """A sparse table in which each column is taken less a multiple of the sum over its group."""

    rows: SparseRows
    group_of: Array
    pulls: Array  # for each group, that multiple


@dataclass(frozen=True, eq=False)
class ScoreTable:
    rows: SparseRows  # one for each state; that of the skipped state is empty
    width: int
    columns: Columns  # the same scores in a form that needs no choice of basis, for bandwidths

    @classmethod
    def of(cls, order: int, by_pattern: Any, columns: Columns | None = None) -> "ScoreTable":
        """From a row for each pattern. A tied state gets the mean row of its patterns."""
        by_state = state_table(order).shares @ sparse.csr_array(by_pattern)
        by_state.data[np.abs(by_state.data) < 1e-14] = 0  # shares that cancel, but for rounding
        by_state.eliminate_zeros()
        rows, width = as_rows(by_state), by_state.shape[1]
        return cls(rows, width, columns or Columns(rows, np.arange(width), np.zeros(width)))


@cache
def indicator_table(order: int) -> ScoreTable:
    return ScoreTable.of(order, sparse.eye_array(state_table(order).npatterns))


@dataclass(frozen=True, eq=False)
class Scores:
    """A row of the table for each pattern of several series."""

    states: States
    table: ScoreTable

    @cached_property
    def nobs(self) -> Array:
        """At least 2, which keeps the arithmetic finite for series that are ruled out anyway."""
        return np.maximum(self.states.nobs, 2)

    @cached_property
    def sums(self) -> Array:
        return combine_rows(self.states.tally, self.table.rows, self.table.width)

    @cached_property
    def means(self) -> Array:
        return self.sums / np.maximum(self.states.nobs, 1)[:, None]

    @property
    def delay(self) -> int:
        return self.states.delay


@dataclass(frozen=True, eq=False)
class SeriesScores:
    """Scores that no table holds, written out for several series end to end."""

    values: Array  # (score, time)
    offsets: Array  # series i owns values[:, offsets[i]:offsets[i + 1]]
    delay: int

    @cached_property
    def nobs(self) -> Array:
        return np.maximum(np.diff(self.offsets), 2)

    @cached_property
    def sums(self) -> Array:
        sums, is_filled = np.zeros((len(self.nobs), len(self.values))), np.diff(self.offsets) > 0
        used = self.values[:, : self.offsets[-1]]
        sums[is_filled] = np.add.reduceat(used, self.offsets[:-1][is_filled], axis=1).T
        return sums
