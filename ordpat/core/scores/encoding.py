"""Samples to the states of their patterns."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ordpat._typing import Array
from ordpat.core.batch import Chunk
from ordpat.core.jit import compiled
from ordpat.core.patterns import StateTable, state_table
from ordpat.core.scores.gaps import breaks_within
from ordpat.core.sparse import combine_rows

_BLOCK = 2048  # patterns compared at a time, so that the passes over them stay in the L1 cache
_FEW_SIGNATURES_UP_TO = 4  # the order


@dataclass(frozen=True, eq=False)
class Timeline:
    """A state at each time, for several series end to end. The last state marks a skipped time."""

    delay: int
    reach: int  # from the first sample behind a state to the last
    codes: Array
    offsets: Array  # series i owns codes[offsets[i]:offsets[i + 1]]
    tally: Array  # (series, state)

    @property
    def skipped(self) -> int:
        return self.tally.shape[1] - 1

    @property
    def lengths(self) -> Array:
        return self.offsets[1:] - self.offsets[:-1]

    @cached_property
    def nobs(self) -> Array:
        return self.lengths - self.tally[:, -1]

    def times_of(self, series: int | np.integer) -> slice:
        return slice(self.offsets[series], self.offsets[series + 1])

    def codes_of(self, series: int | np.integer) -> Array:
        return self.codes[self.times_of(series)]


@dataclass(frozen=True, eq=False)
class States(Timeline):
    """The state of the pattern that starts at each sample of ``source``.

    Skipped patterns keep their place. They include those that would run past the end of a trial.
    """

    table: StateTable
    source: Chunk
    all_missing: Array

    @property
    def order(self) -> int:
        return self.table.levels.shape[1]

    @cached_property
    def ntied(self) -> Array:
        return self.nobs - self.tally[:, : self.table.npatterns].sum(axis=1)

    def pattern_counts(self) -> Array:
        return combine_rows(self.tally, self.table.share_rows, self.table.npatterns)


def encode(
    chunk: Chunk, order: int, delay: int, close_up: bool, tally_only: bool = False
) -> States:
    """Encode every pattern. With ``close_up``, missing values are removed first.

    With ``tally_only`` the states may be left empty.
    """
    table = state_table(order)
    offsets = series_offsets(chunk)
    lengths = offsets[1:] - offsets[:-1]
    states = np.empty(0 if tally_only and not len(chunk.breaks) else offsets[-1], dtype=np.uint16)
    nmissing = np.zeros(len(lengths), dtype=np.int64)
    values, spans = chunk.readonly_values, chunk.spans
    usable_delay = min(delay, values.shape[2])  # any longer delay leaves no patterns either
    tally = np.zeros((len(lengths), table.skipped + 1), dtype=np.int64)
    reach = (order - 1) * usable_delay
    narrowest = np.uint16 if len(table.by_signature) <= 1 << 16 else np.uint32
    signatures = np.empty(max(_BLOCK, min(reach, values.shape[2])), dtype=narrowest)
    _encode(
        values, spans, order, usable_delay, table.by_signature, signatures, states, tally, nmissing
    )
    all_missing = (nmissing == lengths) & (lengths > 0)
    if close_up and nmissing.any():
        return replace(encode(closed_up(chunk), order, delay, False), all_missing=all_missing)
    if len(chunk.breaks):
        inside = breaks_within(chunk)
        _skip_gaps(states, spans, values.shape[1], chunk.breaks, inside, reach, table.skipped)
        tally = tally_states(states, offsets, table.skipped + 1)
    return States(delay, reach, states, offsets, tally, table, chunk, all_missing)


def steps_of(patterns: States) -> States:
    """The patterns of order 2 in the same samples, with their ties."""
    return encode(patterns.source, 2, patterns.delay, close_up=False)


def series_offsets(chunk: Chunk) -> Array:
    """Where each series starts when they lie end to end, and where the last one ends."""
    return np.concatenate([[0], np.cumsum((chunk.stops - chunk.starts) * chunk.values.shape[1])])


def tally_states(states: Array, offsets: Array, nstates: int) -> Array:
    tally = np.zeros((len(offsets) - 1, nstates), dtype=np.int64)
    _tally(states, offsets, tally)
    return tally


def closed_up(chunk: Chunk) -> Chunk:
    """The same series without their missing values, end to end; gaps and trial ends stay breaks."""
    pieces, lengths = [], []
    for channel, start, stop, first, last in zip(*chunk.spans, *breaks_within(chunk), strict=True):
        kept = [
            piece[~np.isnan(piece)]
            for trial in chunk.values[channel, :, start:stop]
            for piece in np.split(trial, chunk.breaks[first:last] - start)
        ]
        pieces += kept
        lengths.append(sum(map(len, kept)))
    stops = np.cumsum(lengths)
    breaks = np.cumsum([len(piece) for piece in pieces])
    values = np.concatenate(pieces)[None, None]
    return Chunk(values, np.zeros_like(stops), stops - lengths, stops, breaks)


@compiled
def _encode(
    values: Array,
    spans: Array,
    order: int,
    delay: int,
    by_signature: Array,
    signatures: Array,
    states: Array,
    tally: Array,
    nmissing: Array,
) -> None:
    reach = (order - 1) * delay
    block = len(signatures)
    digits = np.empty(min(block + reach, values.shape[2]), np.uint8)
    # Few signatures get four tallies in turn, so that an increment seldom waits for the last.
    counts = np.zeros((4, len(by_signature) * (order <= _FEW_SIGNATURES_UP_TO)), np.int64)
    incomplete = len(by_signature) - 1
    position = 0
    for series in range(spans.shape[1]):
        channel, start, stop = spans[0, series], spans[1, series], spans[2, series]
        for trial in range(values.shape[1]):
            for first in range(start, stop, block):
                source = values[channel, trial, first : min(first + block + reach, stop)]
                length, count = min(block, stop - first), max(len(source) - reach, 0)

                # The signature of patterns._signatures. A sample's mid-rank among the next k is
                # that among the next k - 1 plus one comparison, so overlapping patterns share them.
                has_missing = False
                other = source[delay:]
                for t in range(len(other)):
                    digits[t] = np.uint8(other[t] < source[t]) + np.uint8(other[t] <= source[t])
                    has_missing |= source[t] != source[t]
                for value in source[len(other) :]:
                    has_missing |= value != value
                digit = digits[(order - 2) * delay :]
                for t in range(count):
                    signatures[t] = digit[t]
                for t in range(count, length):
                    signatures[t] = incomplete
                radix = 3
                for later in range(2, order):
                    other = source[later * delay :]
                    for t in range(len(other)):
                        digits[t] += np.uint8(other[t] < source[t]) + np.uint8(
                            other[t] <= source[t]
                        )
                    digit = digits[(order - 1 - later) * delay :]
                    for t in range(count):
                        signatures[t] += radix * np.int64(digit[t])
                    radix *= 2 * later + 1

                if has_missing:
                    for t in range(length):
                        nmissing[series] += source[t] != source[t]
                    for j in range(order):
                        other = source[j * delay :]
                        for t in range(count):
                            signatures[t] = incomplete if other[t] != other[t] else signatures[t]
                nquartets = length // 4 if counts.size else 0
                for quartet in range(nquartets):
                    for j in range(4):
                        counts[j, signatures[4 * quartet + j]] += 1
                for signature in signatures[4 * nquartets : length]:
                    tally[series, by_signature[signature]] += 1
                out = states[position : position + length]
                position += length
                for t in range(len(out)):
                    out[t] = by_signature[signatures[t]]
        for j in range(4):
            for seen in range(counts.shape[1]):
                tally[series, by_signature[seen]] += counts[j, seen]
                counts[j, seen] = 0


@compiled
def _skip_gaps(
    states: Array,
    spans: Array,
    ntrials: int,
    breaks: Array,
    inside: Array,
    reach: int,
    skipped: int,
) -> None:
    position = 0
    for series in range(spans.shape[1]):
        start, stop = spans[1, series], spans[2, series]
        for _ in range(ntrials):
            for gap in breaks[inside[0, series] : inside[1, series]]:
                for t in range(max(gap - reach, start), gap):
                    states[position + t - start] = skipped
            position += stop - start


@compiled
def _tally(states: Array, offsets: Array, tally: Array) -> None:
    for series in range(len(tally)):
        own, counts = states[offsets[series] : offsets[series + 1]], tally[series]
        for t in range(len(own)):
            counts[own[t]] += 1
