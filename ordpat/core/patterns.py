"""Ordinal patterns, and the *states* that stand for them with or without ties.

A state is a weak ordering of d samples. The first d! states are the patterns themselves, in
lexicographic order; the tied orderings follow; the last state marks a skipped pattern. Every
score of a pattern is a table look-up by state, so ties cost nothing extra.
"""

import itertools
import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from ordpat import _checks
from ordpat._typing import Array, SparseRows
from ordpat.core.sparse import as_rows

MIN_ORDER, MAX_ORDER = 2, 7


def check_order(order: Any) -> int:
    order = _checks.integer(order, "order", minimum=None)
    if not MIN_ORDER <= order <= MAX_ORDER:
        raise ValueError(
            f"order must be between {MIN_ORDER} and {MAX_ORDER}, not {order}: a pattern needs two "
            "values, and order 8 already has 40,320 patterns. For longer time scales raise delay"
        )
    return order


@cache
def rank_vectors(order: int) -> Array:
    """All patterns as 0-based rank vectors, in lexicographic order."""
    return np.array(list(itertools.permutations(range(order))), dtype=np.int8)


@cache
def pattern_labels(order: int) -> tuple[str, ...]:
    return tuple(map("".join, itertools.permutations("1234567"[:order])))


def pattern_index(samples: Array) -> Array:
    """The position of each row's pattern in lexicographic order. Of equals, the earlier is less."""
    order = samples.shape[1]
    index = np.zeros(len(samples), dtype=np.int64)
    for i in range(order - 1):
        index += math.factorial(order - 1 - i) * (samples[:, i + 1 :] < samples[:, [i]]).sum(axis=1)
    return index


def _signatures(samples: Array) -> Array:
    """Number weak orderings: one mixed-radix digit for each value's mid-rank among later ones."""
    signature = np.zeros(len(samples), dtype=np.int64)
    radix = 1
    for later in range(1, samples.shape[1]):
        value, rest = samples[:, [-later - 1]], samples[:, -later:]
        signature += radix * ((rest < value).sum(axis=1) + (rest <= value).sum(axis=1))
        radix *= 2 * later + 1
    return signature


@dataclass(frozen=True, eq=False)
class StateTable:
    """What is known of each state of one order."""

    npatterns: int
    skipped: int  # the last state
    by_signature: Array  # the state for each signature, then `skipped`
    levels: Array  # samples in each state but the last
    without_rise: Array  # the states in which no value exceeds the one before it
    without_fall: Array
    shares: sparse.csr_array  # states by patterns: equal shares among the consistent patterns
    share_rows: SparseRows


@cache
def state_table(order: int) -> StateTable:
    ranks = rank_vectors(order)
    npatterns = len(ranks)
    # Merging any set of neighbouring ranks yields every weak ordering that a pattern refines.
    merges = [np.cumsum((0, *steps)) for steps in itertools.product((1, 0), repeat=order - 1)]
    samples = np.concatenate([merge.astype(np.int8)[ranks] for merge in merges])
    signatures = _signatures(samples)
    first_seen = np.sort(np.unique(signatures, return_index=True)[1])
    skipped = len(first_seen)

    by_signature = np.full(signatures.max() + 2, skipped, dtype=np.uint16)
    by_signature[signatures[first_seen]] = np.arange(skipped)
    states = by_signature[signatures].astype(np.int64)
    patterns = np.tile(np.arange(npatterns), len(merges))
    shares = sparse.csr_array(
        (1 / np.bincount(states)[states], (states, patterns)), shape=(skipped + 1, npatterns)
    )
    levels = samples[first_seen]
    steps = np.diff(levels, axis=1)
    without_rise, without_fall = (
        np.flatnonzero(~moves.any(axis=1)) for moves in (steps > 0, steps < 0)
    )
    return StateTable(
        npatterns,
        skipped,
        by_signature,
        levels,
        without_rise,
        without_fall,
        shares,
        as_rows(shares),
    )
