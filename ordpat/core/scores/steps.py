"""The rises and falls of several channels, and the scores of a lead between two of them.

A pattern of order 3 has an early and a late step. The score of the pair (x, y) is half of x's early
sign times y's late one, less y's early sign times x's late one.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numba.extending import overload

from ordpat._typing import Array
from ordpat.core.jit import compiled
from ordpat.core.patterns import state_table

ORDER = 3
SKIPPED = state_table(ORDER).skipped
# The signs of each state's steps: 0 at a tie, and for a skipped pattern.
EARLY, LATE = np.sign(np.diff(np.pad(state_table(ORDER).levels, [(0, 1), (0, 0)]))).T
PRESENT = (np.arange(SKIPPED + 1) < SKIPPED).astype(np.int8)

_GLIMPSE = 256  # times at which all channels are compared, before the few alike ones are in full
_BITS, _STATES_A_WORD = 4, 16


def _bits(*flags: Array) -> Array:
    return np.sum([flag << place for place, flag in enumerate(flags)], axis=0).astype(np.uint64)


# Each state as four bits, in three forms. Those that x's first form shares with y's second count
# for the product, and those that it shares with y's third count against it.
_EARLY_UP, _EARLY_DOWN, _LATE_UP, _LATE_DOWN = EARLY > 0, EARLY < 0, LATE > 0, LATE < 0
TWICE_THE_SCORE = np.array(
    [
        _bits(_EARLY_UP, _EARLY_DOWN, _LATE_UP, _LATE_DOWN),
        _bits(_LATE_UP, _LATE_DOWN, _EARLY_DOWN, _EARLY_UP),
        _bits(_LATE_DOWN, _LATE_UP, _EARLY_UP, _EARLY_DOWN),
    ]
)
BOTH_PRESENT = np.outer([1, 1, 0], PRESENT).astype(np.uint64)


@dataclass(frozen=True, eq=False)
class PackedSteps:
    """States as bits, so that one instruction multiplies and adds the signs of 16 times."""

    words: Array  # (channel, form, word of a block, block)

    @classmethod
    def of(cls, codes: Array, times: Array, edges: Array, product: Array) -> "PackedSteps":
        """For ``codes[:, times]`` in blocks, and `TWICE_THE_SCORE` or `BOTH_PRESENT`."""
        depth = -(-int(np.diff(edges).max()) // _STATES_A_WORD)
        words = np.zeros((len(codes), len(product), depth, len(edges) - 1), np.uint64)
        _pack(codes, times.astype(np.uint64), edges, product, words)
        return cls(words)

    def block_sums(self, pairs: Array) -> Array:
        """Of the product, shaped (pair, block)."""
        sums = np.zeros((len(pairs), self.words.shape[-1]), np.float32)
        _multiply(self.words, pairs, sums)
        return sums


def alike_rows(rows: Array) -> Array:
    """For each row, the position of the first that equals it."""
    seen: dict[bytes, int] = {}
    return np.array([seen.setdefault(row.tobytes(), i) for i, row in enumerate(rows)])


def copies(codes: Array) -> Array:
    """Whether two channels' steps are the same throughout, or opposite throughout, at the times
    that both have. Those must hold most of the steps of one of them.
    """
    is_alike = _are_alike(codes[:, :: codes.shape[1] // _GLIMPSE + 1])[0]
    suspects = np.flatnonzero(is_alike.sum(axis=1) > 1)
    is_alike, moves = _are_alike(codes[suspects])
    found = np.zeros((len(codes), len(codes)), bool)
    own = moves.diagonal()
    found[np.ix_(suspects, suspects)] = is_alike & (2 * moves > np.minimum.outer(own, own))
    return found


def _are_alike(codes: Array) -> tuple[Array, Array]:
    """And how many steps each channel takes while each other is present."""
    early, present = (table.astype(np.float64).take(codes) for table in (EARLY, PRESENT))
    moves = np.abs(early) @ present.T
    return (np.abs(early @ early.T) == moves) & (moves == moves.T) & (moves > 0), moves


def cohorts(is_present: Array, pairs: Array) -> Iterator[tuple[Array, Array, Array]]:
    """The pairs whose channels are present at the same times, as `among` gives them, after their
    positions in ``pairs``.
    """
    kinds = np.sort(alike_rows(np.packbits(is_present, axis=1))[pairs], axis=1)
    for chosen in groups(kinds[:, 0] * len(is_present) + kinds[:, 1]):
        yield chosen, *among(pairs[chosen])


def groups(keys: Array) -> list[Array]:
    """The positions of each distinct key."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []


def among(pairs: Array) -> tuple[Array, Array]:
    """The channels that occur in some pairs, and those pairs as positions among them."""
    is_used = np.bincount(pairs.ravel()) > 0
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[pairs]


@compiled
def _pack(codes: Array, times: Array, edges: Array, product: Array, words: Array) -> None:
    width = np.uint64(_BITS)
    for channel in range(len(codes)):
        own = codes[channel]
        for block in range(len(edges) - 1):
            for word, start in enumerate(range(edges[block], edges[block + 1], _STATES_A_WORD)):
                left = adding = subtracting = np.uint64(0)
                for t in range(start, min(start + _STATES_A_WORD, edges[block + 1])):
                    state = own[times[np.uint64(t)]]
                    left = left << width | product[0, state]
                    adding = adding << width | product[1, state]
                    subtracting = subtracting << width | product[2, state]
                words[channel, 0, word, block] = left
                words[channel, 1, word, block] = adding
                words[channel, 2, word, block] = subtracting


@compiled
def _multiply(words: Array, pairs: Array, sums: Array) -> None:
    for pair in range(len(pairs)):
        x, y, out = words[pairs[pair, 0]], words[pairs[pair, 1]], sums[pair]
        for word in range(words.shape[2]):
            left, adding, subtracting = x[0, word], y[1, word], y[2, word]
            for block in range(len(out)):
                gain, loss = left[block] & adding[block], left[block] & subtracting[block]
                out[block] += np.float32(np.int32(_ones(gain) - _ones(loss)))


def _ones(word: np.uint64) -> int:
    return int(word).bit_count()


@overload(_ones)
def _compiled_ones(word: np.uint64) -> Callable[[np.uint64], np.int64]:
    """Numba lacks bit_count. LLVM knows this sum by halves, and emits the one instruction."""
    twos, fours, eights, each_byte = (np.uint64((2**64 - 1) // k) for k in (3, 5, 17, 255))

    def ones(word: np.uint64) -> np.int64:
        word -= word >> np.uint64(1) & twos
        word = (word & fours) + (word >> np.uint64(2) & fours)
        word = word + (word >> np.uint64(4)) & eights
        return np.int64(word * each_byte >> np.uint64(56))

    return ones
