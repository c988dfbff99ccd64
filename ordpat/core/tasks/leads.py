"""Leads between the channels of a set: of each pair, of each channel, and of all together."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy import sparse

from ordpat._typing import Array
from ordpat.core import cautions, status
from ordpat.core.batch import Chunk
from ordpat.core.inference import squarednorm
from ordpat.core.inference.rotation import Spectrum, t_tests
from ordpat.core.moments.cosine import block_edges, cosine_terms, transform
from ordpat.core.moments.memory import Autocovariances, Memory, halves
from ordpat.core.scores import steps
from ordpat.core.scores.steps import BOTH_PRESENT, EARLY, LATE, SKIPPED, TWICE_THE_SCORE
from ordpat.core.settings import Embedding
from ordpat.core.tasks.counting import (
    CountedPatterns,
    Field,
    add_caution,
    blank_failures,
    rule_out,
    scalars,
)

_ESTIMATES = "estimate", "std_err", "statistic", "pvalue"
_WORKSPACE = 1 << 20  # numbers in a tile of block sums or of scores
_LEAST_NORM = 0.05  # of a cosine that hardly varies while a pair is present, against a whole one


@dataclass(frozen=True, eq=False)
class Channels:
    """The patterns of a set of channels, on one axis of time."""

    codes: Array  # (channel, time); all skipped for a channel that cannot be tested
    records: Array  # as if each were tested alone
    delay: int

    @classmethod
    def of(cls, chunk: Chunk, embedding: Embedding, delay: int) -> "Channels":
        chunk = _missing_together(chunk) if embedding.missing == "drop" else chunk
        patterns = CountedPatterns.of(chunk, embedding, delay)
        records = np.zeros(len(chunk.channels), CountedPatterns.fields(embedding))
        patterns.record(records)
        states, is_usable = patterns.states, records["status"] == status.OK
        if is_usable.all():
            return cls(states.codes.reshape(len(records), -1), records, delay)
        codes = np.full((len(records), states.lengths.max()), SKIPPED, states.codes.dtype)
        for channel in np.flatnonzero(is_usable):
            codes[channel] = states.codes_of(channel)
        return cls(codes, records, delay)

    def without_copies(self) -> "Channels":
        """A channel that repeats an earlier one would count twice in a mean over channels."""
        is_copy = steps.originals(self.codes) < np.arange(len(self.codes))
        rule_out(self.records, is_copy, status.DUPLICATE)
        self.codes[is_copy] = SKIPPED
        return self

    @cached_property
    def is_present(self) -> Array:
        return self.codes != SKIPPED

    def are_usable(self, pairs: Array) -> Array:
        return (self.records["status"] == status.OK)[pairs].all(axis=1)

    def describe(self, members: Array, out: Array) -> None:
        """Give each test the worst of its channels, which are a row of ``members``."""
        own, tests = self.records, np.arange(len(members))
        for name in ("tie_fraction", "flat_fraction", "lag"):
            out[name] = own[name][members].max(axis=1)
        flattest = members[tests, own["flat_length"][members].argmax(axis=1)]
        out["flat_at"], out["flat_length"] = own["flat_at"][flattest], own["flat_length"][flattest]
        out[cautions.FIELD] = np.bitwise_or.reduce(own[cautions.FIELD][members], axis=1)
        reasons = own["status"][members]
        out["status"] = reasons[tests, (reasons != status.OK).argmax(axis=1)]


@dataclass(frozen=True, eq=False)
class _Leads:
    embedding: Embedding
    pairs: Array  # (pair, 2): positions among a chunk's channels
    overhead: ClassVar[int] = 1 << 14

    def dtype(self, longest: int) -> np.dtype:
        return np.dtype(
            [
                *scalars("f8", *_ESTIMATES, "tie_fraction", "flat_fraction"),
                *scalars("i8", "nobs", "terms", "status", "lag", "flat_at", "flat_length"),
                *scalars("i8", cautions.FIELD),
                *self._own_fields(int(cosine_terms(longest)) + 1),
            ]
        )

    def _own_fields(self, rows: int) -> list[Field]:
        return [("coefficients", "f4", (rows, 1))]

    def fill(self, chunk: Chunk, delay: int, out: Array) -> None:
        self._estimate(chunk, delay, out)
        rule_out(out, out["nobs"] < status.MIN_PATTERNS, status.TOO_FEW)
        rule_out(out, np.isnan(out["pvalue"]), status.NO_VARIATION)
        add_caution(out, cautions.is_short(out["nobs"], steps.ORDER), cautions.SHORT)
        blank_failures(out, *_ESTIMATES)

    def _estimate(self, chunk: Chunk, delay: int, out: Array) -> None:
        raise NotImplementedError


class PairLeads(_Leads):
    """Each pair uses all the times at which both its channels are present."""

    def _estimate(self, chunk: Chunk, delay: int, out: Array) -> None:
        if self.embedding.missing != "drop":
            return _test_pairs(Channels.of(chunk, self.embedding, delay), self.pairs, out)
        is_missing = np.isnan(_values(chunk)).reshape(len(chunk.channels), -1)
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
        edges, signs = block_edges(len(times)), _autocovariances(codes, times, channels.delay)
        packed = steps.PackedSteps.of(codes, times, edges, TWICE_THE_SCORE)
        for tile in _tiles(len(pairs), len(edges)):
            sums, memory = packed.block_sums(pairs[tile]), signs.of_pairs(pairs[tile])
            _t_tests(sums, edges, memory, out, usable[chosen[tile]])
    if (is_still := np.isnan(out["pvalue"])).any():
        first, second = steps.originals(channels.codes)[all_pairs].T
        rule_out(out, is_still & (first == second), status.DUPLICATE)


class ChannelLeads(_Leads):
    """A channel's score is the mean of those of its pairs that are present at that time."""

    def _estimate(self, chunk: Chunk, delay: int, out: Array) -> None:
        channels = Channels.of(chunk, self.embedding, delay).without_copies()
        channels.describe(np.arange(len(out))[:, None], out)
        signs = np.array([[np.take(table, own) for own in channels.codes] for table in _STEPS])
        totals = signs.sum(axis=1, keepdims=True, dtype=np.int32)
        for tile in _tiles(len(out), signs.shape[-1]):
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


_STEPS = EARLY, LATE, (np.arange(SKIPPED + 1) < SKIPPED).astype(np.int8)


class WholeLead(_Leads):
    """The vector of all pairs' scores, in which a pair is zero while it is missing.

    Only the Gram matrix of its cosine coefficients is kept, and that is added up tile by tile.
    """

    def _own_fields(self, rows: int) -> list[Field]:
        return [
            *scalars("f8", "null_variance", "variance_slope"),
            *scalars("i8", "npairs", "left_out"),
            ("coefficients", "f4", (rows, min(rows, len(self.pairs)))),
        ]

    def _estimate(self, chunk: Chunk, delay: int, out: Array) -> None:
        channels = Channels.of(chunk, self.embedding, delay).without_copies()
        pairs = self.pairs[channels.are_usable(self.pairs)]
        out["npairs"] = len(pairs)
        out["left_out"] = np.count_nonzero(channels.records["status"])
        members = steps.among(pairs if len(pairs) else self.pairs)[0]
        channels.describe(members[None], out)
        present = channels.is_present[members].sum(axis=0, dtype=np.int32)
        times = np.flatnonzero(present > 1)
        out["nobs"] = nobs = len(times) if len(pairs) else 0
        if nobs < status.MIN_PATTERNS:
            return
        signs = _autocovariances(channels.codes, times, delay, together=True)
        tiles = _tiles(len(pairs), len(block_edges(nobs)))
        memory = Memory.of_vector([signs.of_pairs(pairs[tile]) for tile in tiles])
        is_ragged = bool((present[times] < len(members)).any())
        gram, weight = _gram(channels.codes, times, pairs, int(memory.most_terms[0]), is_ragged)
        if not weight:
            out["nobs"] = 0
            return
        (terms,), (factor,) = memory.terms(squarednorm.dimension(gram))
        scale = np.append(1, np.full(terms, factor))
        gram = gram[: terms + 1, : terms + 1] * np.outer(scale, scale)

        estimate, floor, slope = squarednorm.moments(gram / (nobs * weight))
        out["estimate"], out["std_err"] = estimate, np.sqrt(floor + slope * max(estimate, 0))
        out["null_variance"], out["variance_slope"], out["terms"] = floor, slope, terms
        stacked = squarednorm.root(gram, len(pairs))[None]
        out["coefficients"][:, : terms + 1, : stacked.shape[2]] = stacked
        spectrum = Spectrum.of(stacked, out["terms"])
        out["pvalue"] = np.where(spectrum.rank > 0, spectrum.distance_pvalue(), np.nan)
        with np.errstate(divide="ignore", invalid="ignore"):
            out["statistic"] = gram[0, 0] / gram.diagonal()[1:].mean()


def _gram(
    codes: Array, times: Array, pairs: Array, terms: int, is_ragged: bool
) -> tuple[Array, float]:
    """Of z_0, ..., z_v over the pairs; and the sum of their squared shares of the times."""
    edges = block_edges(len(times))
    scores = steps.PackedSteps.of(codes, times, edges, TWICE_THE_SCORE)
    presence = steps.PackedSteps.of(codes, times, edges, BOTH_PRESENT) if is_ragged else None
    gram, weight = np.zeros((terms + 1, terms + 1)), 0.0
    for tile in _tiles(len(pairs), len(edges)):
        sums = scores.block_sums(pairs[tile])
        if presence is None:
            stacked, shares = _stacked(sums, edges, terms), np.ones(len(sums))
        else:
            stacked, shares = _stacked_with_gaps(
                sums, presence.block_sums(pairs[tile]), edges, terms
            )
        gram, weight = gram + stacked.T @ stacked, weight + float(shares @ shares)
    return gram, weight


def _stacked(doubled_sums: Array, edges: Array, terms: int) -> Array:
    """z_0, ..., z_v, shaped (score, term)."""
    first = doubled_sums.sum(axis=1, dtype=np.float64) / np.sqrt(edges[-1])
    return np.column_stack([first, transform(doubled_sums.T, edges, terms).T]) / 2


def _stacked_with_gaps(sums: Array, counts: Array, edges: Array, terms: int) -> tuple[Array, Array]:
    """As `_stacked`, and each score's share of the times.

    Closing up each score's own gaps would lose the correlations between scores. So each cosine is
    centred and scaled over the times that a score has, by 2 cos(a)^2 = 1 + cos(2 a).
    """
    nobs, own = edges[-1], np.maximum(counts.sum(axis=1, keepdims=True, dtype=np.float64), 1)
    stacked = _stacked(sums - counts * (sums.sum(axis=1, keepdims=True) / own), edges, terms)
    stacked[:, 0] = sums.sum(axis=1, dtype=np.float64) / np.sqrt(nobs) / 2
    waves = transform(counts.T, edges, 2 * terms).T * np.sqrt(nobs) / own
    norms = 1 + waves[:, 1::2] / np.sqrt(2) - waves[:, :terms] ** 2
    stacked[:, 1:] /= np.sqrt(np.maximum(norms, _LEAST_NORM))
    is_enough = own >= status.MIN_PATTERNS
    return stacked * is_enough, (own * is_enough / nobs)[:, 0]


def _t_tests(doubled_sums: Array, edges: Array, memory: Memory, out: Array, tests: Array) -> None:
    terms, factor = memory.terms()
    most, nobs = int(terms.max()), edges[-1]
    stacked = _stacked(doubled_sums, edges, most)
    stacked[:, 1:] *= factor[:, None] * (np.arange(most) < terms[:, None])
    statistic, pvalue = t_tests(stacked[:, :, None], terms)
    out["estimate"][tests] = doubled_sums.sum(axis=1, dtype=np.float64) / (2 * nobs)
    out["std_err"][tests] = np.sqrt((stacked[:, 1:] ** 2).sum(axis=1) / (terms * nobs))
    out["statistic"][tests], out["pvalue"][tests] = statistic[:, 0], pvalue[:, 0]
    out["terms"][tests], out["coefficients"][tests, : most + 1, 0] = terms, stacked


def _autocovariances(
    codes: Array, times: Array, delay: int, together: bool = False
) -> Autocovariances:
    before, after = (codes.take(half, axis=1) for half in halves(times))
    return Autocovariances.of(EARLY.take(before), LATE.take(after), len(times), delay, together)


def _tiles(count: int, each: int) -> Iterator[slice]:
    step = max(_WORKSPACE // max(each, 1), 1)
    return (slice(first, first + step) for first in range(0, count, step))


def _values(chunk: Chunk) -> Array:
    return chunk.values[chunk.channels, :, chunk.starts[0] : chunk.stops[0]]


def _missing_together(chunk: Chunk) -> Chunk:
    """A time that one channel lacks is taken from all, so that closing up keeps them in step."""
    values = _values(chunk)
    is_missing = np.isnan(values)
    if not is_missing.any():
        return chunk
    values[:, is_missing[~is_missing.all(axis=(1, 2))].any(axis=0)] = np.nan
    start = chunk.starts[0]
    ends = chunk.starts - start, chunk.stops - start
    return Chunk(values, np.arange(len(values)), *ends, chunk.breaks - start, chunk.origin + start)


TASKS = {"pair": PairLeads, "channel": ChannelLeads, "all": WholeLead}
