"""Samples to window states."""

from dataclasses import dataclass, replace

import numpy as np

from ordpat._typing import Array
from ordpat.core.batch import Chunk
from ordpat.core.jit import compiled
from ordpat.core.patterns import StateTable, state_table
from ordpat.core.sparse import combine_rows

_BLOCK = 1024  # windows compared at a time, so that the passes over them stay in the L1 cache


@dataclass(frozen=True, eq=False)
class Windows:
    """The state of the window that starts at each sample, for several series end to end.

    Skipped windows keep their place. They include those that would run past the end of a trial.
    """

    table: StateTable
    delay: int
    states: Array
    offsets: Array  # series i owns states[offsets[i]:offsets[i + 1]]
    tally: Array  # (series, state)
    all_missing: Array

    @property
    def lengths(self) -> Array:
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def nobs(self) -> Array:
        return self.lengths - self.tally[:, -1]

    @property
    def ntied(self) -> Array:
        return self.tally[:, self.table.npatterns : -1].sum(axis=1)

    def pattern_counts(self) -> Array:
        return combine_rows(self.tally, self.table.share_rows, self.table.npatterns)


def encode(chunk: Chunk, order: int, delay: int, close_up: bool) -> Windows:
    """Encode every window. With ``close_up``, missing values are removed first."""
    table = state_table(order)
    lengths = (chunk.stops - chunk.starts) * chunk.values.shape[1]
    offsets = np.concatenate([[0], np.cumsum(lengths)])
    states = np.empty(offsets[-1], dtype=np.uint16)
    nmissing = np.zeros(len(lengths), dtype=np.int64)
    values = chunk.values.view()
    values.flags.writeable = False  # one compiled version serves writable and read-only input
    spans = np.array([chunk.channels, chunk.starts, chunk.stops], dtype=np.int64)
    usable_delay = min(delay, values.shape[2])  # any longer delay leaves no windows either
    tally = np.zeros((len(lengths), table.skipped + 1), dtype=np.int64)
    _encode(values, spans, order, usable_delay, table.by_signature, states, tally, nmissing)
    all_missing = (nmissing == lengths) & (lengths > 0)
    if close_up and nmissing.any():
        return replace(encode(_closed_up(chunk), order, delay, False), all_missing=all_missing)
    if len(chunk.breaks):
        inside = chunk.breaks.searchsorted([chunk.starts + 1, chunk.stops])
        reach = (order - 1) * usable_delay
        _skip_gaps(states, spans, values.shape[1], chunk.breaks, inside, reach, table.skipped)
        tally = tally_states(states, offsets, table)
    return Windows(table, delay, states, offsets, tally, all_missing)


def tally_states(states: Array, offsets: Array, table: StateTable) -> Array:
    tally = np.zeros((len(offsets) - 1, table.skipped + 1), dtype=np.int64)
    _tally(states, offsets, tally)
    return tally


def _closed_up(chunk: Chunk) -> Chunk:
    """The same series without their missing values, end to end; gaps and trial ends stay breaks."""
    pieces, lengths = [], []
    for channel, start, stop in zip(chunk.channels, chunk.starts, chunk.stops, strict=True):
        first, last = chunk.breaks.searchsorted([start + 1, stop])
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
    states: Array,
    tally: Array,
    nmissing: Array,
) -> None:
    reach = (order - 1) * delay
    block = max(_BLOCK, min(reach, values.shape[2]))
    buffer = np.empty(min(block + reach, values.shape[2]), values.dtype)
    signatures = np.empty(block, np.uint32)
    incomplete = len(by_signature) - 1
    position = 0
    for series in range(spans.shape[1]):
        counts = tally[series]
        channel, start, stop = spans[0, series], spans[1, series], spans[2, series]
        for trial in range(values.shape[1]):
            for first in range(start, stop, block):
                source = values[channel, trial, first : min(first + block + reach, stop)]
                out = states[position : position + min(block, stop - first)]
                position += len(out)
                count = max(len(source) - reach, 0)
                missing = 0
                for t in range(len(source)):
                    buffer[t] = source[t]
                    missing += source[t] != source[t]

                # The signature of patterns._signatures, one vectorised pass for each pair.
                for t in range(count):
                    signatures[t] = 0
                for t in range(count, len(out)):
                    signatures[t] = incomplete
                radix = 1
                for later in range(1, order):
                    value = buffer[(order - 1 - later) * delay :]
                    for j in range(order - later, order):
                        other = buffer[j * delay :]
                        for t in range(count):
                            digit = radix if other[t] < value[t] else 0
                            signatures[t] += digit + (radix if other[t] <= value[t] else 0)
                    radix *= 2 * later + 1

                if missing:
                    for t in range(len(out)):
                        nmissing[series] += buffer[t] != buffer[t]
                    for j in range(order):
                        other = buffer[j * delay :]
                        for t in range(count):
                            signatures[t] = incomplete if other[t] != other[t] else signatures[t]
                for t in range(len(out)):
                    state = by_signature[signatures[t]]
                    out[t] = state
                    counts[state] += 1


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
