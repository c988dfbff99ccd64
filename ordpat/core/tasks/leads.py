"""Leads between the channels of a set: of each pair, and of each channel over the others."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy import sparse

from ordpat._typing import Array
from ordpat.core import cautions, status
from ordpat.core.batch import Chunk
from ordpat.core.inference.rotation import t_tests
from ordpat.core.moments.cosine import FEWEST_TERMS, block_edges, cosine_terms, transform
from ordpat.core.moments.memory import Autocovariances, Memory, halves
from ordpat.core.scores import steps
from ordpat.core.scores.steps import EARLY, LATE, PRESENT, TWICE_THE_SCORE
from ordpat.core.settings import Embedding
from ordpat.core.tasks.channels import Channels, values_of
from ordpat.core.tasks.counting import Field, add_caution, blank_failures, rule_out, scalars

_ESTIMATES = "estimate", "std_err", "statistic", "pvalue"
_WORKSPACE = 1 << 20  # numbers in a tile of block sums or of scores


@dataclass(frozen=True, eq=False)
class LeadTask:
    embedding: Embedding
    pairs: Array  # (pair, 2): positions among a chunk's channels
    overhead: ClassVar[int] = 1 << 14

    def dtype(self, longest: int) -> np.dtype:
        return np.dtype(
            [
                *scalars("f8", *_ESTIMATES),
                *scalars("i8", "nobs", "terms"),
                *Channels.fields(self.embedding),
                *self._own_fields(int(cosine_terms(longest)) + 1),
            ]
        )

    def _own_fields(self, rows: int) -> list[Field]:
        return [("coefficients", "f4", (rows, 1))]

    def fill(self, chunk: Chunk, delay: int, out: Array) -> None:
        self._estimate(chunk, delay, out)
        rule_out(out, out["nobs"] < status.MIN_PATTERNS, status.TOO_FEW)
        rule_out(out, np.isnan(out["pvalue"]), status.NO_VARIATION)
        is_short = cautions.is_short(out["nobs"], steps.ORDER) & (out["status"] == status.OK)
        add_caution(out, is_short, cautions.SHORT)
        blank_failures(out, *_ESTIMATES)

    def _estimate(self, chunk: Chunk, delay: int, out: Array) -> None:
        raise NotImplementedError


class PairLeads(LeadTask):
    """Each pair uses all the times at which both its channels are present."""

    def _estimate(self, chunk: Chunk, delay: int, out: Array) -> None:
        if self.embedding.missing != "drop":
            return _test_pairs(Channels.of(chunk, self.embedding, delay), self.pairs, out)
        is_missing = np.isnan(values_of(chunk)).reshape(len(chunk.channels), -1)
        for chosen, members, pairs in steps.cohorts(is_missing, self.pairs):
            rows, starts, stops = chunk.spans[:, members]
            own, found = replace(chunk, channels=rows, starts=starts, stops=stops), out[chosen]
            _test_pairs(Channels.of(own, self.embedding, delay), pairs, found)
            out[chosen] = found


def _test_pairs(channels: Channels, all_pairs: Array, out: Array) -> None:
    channels.describe(all_pairs, out)
    usable = np.flatnonzero(channels.are_usable(all_pairs))
    for chosen, members, pairs in steps.cohorts(channels.is_present, all_pairs[usable]):
        times = np.flatnonzero(channels.is_present[members[pairs[0]]].all(axis=0))
        out["nobs"][usable[chosen]] = len(times)
        if len(times) < status.MIN_PATTERNS:
            continue
        codes = channels.codes if len(members) == len(channels.codes) else channels.codes[members]
        edges, signs = block_edges(len(times)), sign_autocovariances(codes, times, channels.delay)
        packed = steps.PackedSteps.of(codes, times, edges, TWICE_THE_SCORE)
        for tile in tiles_of(len(pairs), len(edges)):
            sums, memory = packed.block_sums(pairs[tile]), signs.of_pairs(pairs[tile])
            _t_tests(sums, edges, memory, out, usable[chosen[tile]])
    if (is_still := np.isnan(out["pvalue"])).any():
        is_copy = steps.copies(channels.codes)[tuple(all_pairs.T)]
        rule_out(out, is_still & is_copy, status.DUPLICATE)


class ChannelLeads(LeadTask):
    """A channel's score is the mean of those of its pairs that are present at that time."""

    def _estimate(self, chunk: Chunk, delay: int, out: Array) -> None:
        channels = Channels.of(chunk, self.embedding, delay).without_copies()
        channels.describe(np.arange(len(out))[:, None], out)
        tables = EARLY, LATE, PRESENT
        signs = np.array([[np.take(table, own) for own in channels.codes] for table in tables])
        usable = self.pairs[channels.are_usable(self.pairs)]
        rule_out(out, np.bincount(usable.ravel(), minlength=len(out)) == 0, status.NO_PARTNER)
        totals = signs.sum(axis=1, keepdims=True, dtype=np.int32)
        for tile in tiles_of(len(out), signs.shape[-1]):
            early, late, is_present = own = signs[:, tile]
            if self._partners is None:
                others = totals - own
            else:
                others = np.array([self._partners[tile] @ each for each in signs])
            is_scored = (is_present > 0) & (others[2] > 0)
            mean_early, mean_late = others[:2] / np.maximum(others[2], 1).astype(np.float32)
            doubled = early * mean_late - late * mean_early
            for chosen in steps.groups(steps.alike_rows(np.packbits(is_scored, axis=1))):
                times, tests = np.flatnonzero(is_scored[chosen[0]]), tile.start + chosen
                out["nobs"][tests] = len(times)
                if len(times) < status.MIN_PATTERNS:
                    continue
                edges = block_edges(len(times))
                sums = np.add.reduceat(doubled[chosen].take(times, axis=1), edges[:-1], axis=1)
                before, after = (np.ix_(chosen, half) for half in halves(times))
                x = Autocovariances.of(early[before], late[after], len(times), delay)
                y = Autocovariances.of(mean_early[before], mean_late[after], len(times), delay)
                _t_tests(sums, edges, x.with_each_of(y), out, tests)

    @cached_property
    def _partners(self) -> sparse.csr_array | None:
        """None if all channels are partners."""
        count = self.pairs.max() + 1
        if len(self.pairs) == count * (count - 1) // 2:
            return None
        ends = np.vstack([self.pairs, self.pairs[:, ::-1]]).T
        return sparse.csr_array((np.ones(ends.shape[1], np.int32), tuple(ends)))


def stacked_terms(doubled_sums: Array, edges: Array, terms: int) -> Array:
    """z_0, ..., z_v, shaped (score, term)."""
    first = doubled_sums.sum(axis=1, dtype=np.float64) / np.sqrt(edges[-1])
    return np.column_stack([first, transform(doubled_sums.T, edges, terms).T]) / 2


def _t_tests(doubled_sums: Array, edges: Array, memory: Memory, out: Array, tests: Array) -> None:
    terms, factor = memory.terms()
    most, nobs = int(terms.max()), edges[-1]
    stacked = stacked_terms(doubled_sums, edges, most)
    stacked[:, 1:] *= factor[:, None] * (np.arange(most) < terms[:, None])
    statistic, pvalue = t_tests(stacked[:, :, None], terms)
    out["estimate"][tests] = doubled_sums.sum(axis=1, dtype=np.float64) / (2 * nobs)
    out["std_err"][tests] = np.sqrt((stacked[:, 1:] ** 2).sum(axis=1) / (terms * nobs))
    out["statistic"][tests], out["pvalue"][tests] = statistic[:, 0], pvalue[:, 0]
    out[cautions.FIELD][tests] |= cautions.SHORT * (terms == FEWEST_TERMS)
    out["terms"][tests], out["coefficients"][tests, : most + 1, 0] = terms, stacked


def sign_autocovariances(
    codes: Array, times: Array, delay: int, together: bool = False
) -> Autocovariances:
    before, after = (codes.take(half, axis=1) for half in halves(times))
    return Autocovariances.of(EARLY.take(before), LATE.take(after), len(times), delay, together)


def tiles_of(count: int, each: int) -> Iterator[slice]:
    step = max(_WORKSPACE // max(each, 1), 1)
    return (slice(first, first + step) for first in range(0, count, step))
