"""Scores, in the one form that all moments take: a row of a table at each time, times a weight.

Patterns need only the table, and a series of numbers only the weights. So no array of times by
scores exists, however many scores there are.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ordpat._typing import Array, SparseRows
from ordpat.core.jit import compiled
from ordpat.core.patterns import state_table
from ordpat.core.scores.encoding import Timeline, tally_states
from ordpat.core.sparse import as_matrix, as_rows, combine_rows
from ordpat.core.tolerances import ROUNDING


@dataclass(frozen=True, eq=False)
class Columns:
    """A sparse table in which each column is taken less the mean of its group."""

    rows: SparseRows
    group_of: Array
    inverse_sizes: Array  # of the groups; 0 leaves a group's columns as they are


@dataclass(frozen=True, eq=False)
class ScoreTable:
    rows: SparseRows  # one for each state; that of the skipped state is empty
    width: int
    columns: Columns  # the same scores in a form that needs no choice of basis, for bandwidths

    @classmethod
    def of_states(cls, by_state: Any, columns: Columns | None = None) -> "ScoreTable":
        rows, width = as_rows(sparse.csr_array(by_state)), np.shape(by_state)[1]
        return cls(rows, width, columns or Columns(rows, np.arange(width), np.zeros(width)))

    @classmethod
    def of(cls, order: int, by_pattern: Any, columns: Columns | None = None) -> "ScoreTable":
        """From a row for each pattern. A tied state gets the mean row of its patterns."""
        by_state = state_table(order).shares @ sparse.csr_array(by_pattern)
        by_state.data[np.abs(by_state.data) < ROUNDING] = 0  # shares that cancel
        by_state.eliminate_zeros()
        return cls.of_states(by_state, columns)

    @cached_property
    def matrix(self) -> sparse.csr_array:
        return as_matrix(self.rows, self.width)


@cache
def indicator_table(order: int) -> ScoreTable:
    return ScoreTable.of(order, sparse.eye_array(state_table(order).npatterns))


@cache
def _table_of_ones(nstates: int) -> ScoreTable:
    return ScoreTable.of_states((np.arange(nstates) < nstates - 1)[:, None] * 1.0)


@dataclass(frozen=True, eq=False)
class Scores:
    """For several series end to end, ``weights[t] * table[states.codes[t]]`` at each time t."""

    states: Timeline
    table: ScoreTable
    weights: Array | None = None  # zero where skipped

    @classmethod
    def along(cls, states: Timeline, numbers: Array) -> "Scores":
        """One number for each time, which is zero where ``states`` skip it."""
        return cls(states, _table_of_ones(states.tally.shape[1]), numbers)

    @classmethod
    def of_numbers(cls, numbers: Array, offsets: Array, delay: int) -> "Scores":
        """Series i is ``numbers[offsets[i]:offsets[i + 1]]``, with NaN where it is skipped."""
        is_skipped = np.isnan(numbers)
        codes = is_skipped.astype(np.uint16)
        states = Timeline(delay, 0, codes, offsets, tally_states(codes, offsets, 2))
        return cls.along(states, np.where(is_skipped, 0, numbers))

    @property
    def delay(self) -> int:
        return self.states.delay

    @cached_property
    def nobs(self) -> Array:
        """At least 2, which keeps the arithmetic finite for series that are ruled out anyway."""
        return np.maximum(self.states.nobs, 2)

    @cached_property
    def sums(self) -> Array:
        amounts = self.states.tally
        if self.weights is not None:
            amounts = np.zeros(amounts.shape)
            _add_by_state(self.states.codes, self.states.offsets, self.weights, amounts)
        return combine_rows(amounts, self.table.rows, self.table.width)

    @cached_property
    def means(self) -> Array:
        return self.sums / np.maximum(self.states.nobs, 1)[:, None]

    def weights_of(self, series: int | np.integer) -> Array | None:
        return None if self.weights is None else self.weights[self.states.times_of(series)]

    def mixed(self, series: int | np.integer, mix: Array) -> Array:
        """One combination of a series' scores, written out; zero where skipped."""
        numbers, weights = (self.table.matrix @ mix)[self.states.codes_of(series)], self.weights
        return numbers if weights is None else numbers * self.weights_of(series)


@compiled
def _add_by_state(states: Array, offsets: Array, weights: Array, out: Array) -> None:
    for series in range(len(out)):
        first, last, sums = offsets[series], offsets[series + 1], out[series]
        own, amounts = states[first:last], weights[first:last]
        for t in range(len(own)):
            sums[own[t]] += amounts[t]
