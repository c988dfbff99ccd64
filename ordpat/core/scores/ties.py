"""The tie rules. ``"split"`` keeps tied states; the others replace them."""

from dataclasses import replace
from functools import cache

import numpy as np

from ordpat._typing import Array
from ordpat.core.jit import compiled
from ordpat.core.patterns import pattern_index, state_table
from ordpat.core.scores.encoding import States, tally_states

TIE_RULES = ("split", "random", "drop", "first", "last")


def apply_tie_rule(states: States, rule: str, seed: int) -> States:
    """Resolve tied patterns. The codes are overwritten; the tally of ``states`` is kept."""
    if rule == "split" or not states.ntied.any():
        return states
    table, codes = states.table, states.codes
    if rule == "random":
        _break_at_random(
            codes, states.offsets, table.levels, table.npatterns, states.delay, np.uint64(seed)
        )
    else:
        _relabel(codes, _replacements(table.levels.shape[1], rule))
    return replace(states, tally=tally_states(codes, states.offsets, table.skipped + 1))


def is_balanced(rule: str, tie_fraction: Array) -> Array:
    """Whether prefixes and suffixes balance. Dropping patterns by their values upsets that."""
    return (rule != "drop") | (tie_fraction == 0)


def is_biased(rule: str, tie_fraction: Array, nobs: Array) -> Array:
    """Whether position-based tie-breaking can move the test.

    It shifts the counts in proportion to the number of tied patterns, against a sampling noise of
    order sqrt(n). At this threshold the size of a 5% test is still about 6%.
    """
    return (rule in ("first", "last")) & (tie_fraction * np.sqrt(nobs) > 0.5)


@cache
def _replacements(order: int, rule: str) -> Array:
    table = state_table(order)
    states = np.full(table.skipped + 1, table.skipped, dtype=np.uint16)
    if rule == "drop":
        states[: table.npatterns] = np.arange(table.npatterns)
    else:
        position = np.arange(order) if rule == "first" else -np.arange(order)
        states[:-1] = pattern_index(table.levels.astype(np.int64) * order + position)
    return states


@compiled
def _relabel(states: Array, replacements: Array) -> None:
    for t in range(len(states)):
        states[t] = replacements[states[t]]


@compiled
def _scramble(stream: np.uint64, counter: int | np.int64) -> np.uint64:
    """The output of the SplitMix64 generator at any position of a stream."""
    z = stream + np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@compiled
def _break_at_random(
    states: Array, offsets: Array, levels: Array, npatterns: int, delay: int, seed: np.uint64
) -> None:
    nstates, order = levels.shape
    keys = np.empty(order, np.uint64)
    for series in range(len(offsets) - 1):
        own = states[offsets[series] : offsets[series + 1]]
        # The stream depends on the seed and on the series itself, not on its place in the batch:
        # different series get independent keys, and a series gets the same ones when tested alone.
        stream = seed
        for state in own:
            stream = _scramble(stream, np.int64(state))
        for t in range(len(own)):
            if npatterns <= own[t] < nstates:
                level = levels[own[t]]
                for i in range(order):
                    keys[i] = _scramble(stream, t + i * delay)
                index = 0
                for i in range(order):
                    index *= order - i
                    for j in range(i + 1, order):
                        index += level[j] < level[i] or (level[j] == level[i] and keys[j] < keys[i])
                own[t] = index
