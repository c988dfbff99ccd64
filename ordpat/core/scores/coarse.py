"""Coarse-graining at every offset at once, as in refined composite multiscale entropy."""

from dataclasses import replace

import numpy as np

from ordpat._typing import Array
from ordpat.core.batch import Chunk
from ordpat.core.jit import compiled
from ordpat.core.scores.encoding import States, closed_up, encode, series_offsets
from ordpat.core.scores.gaps import breaks_within
from ordpat.core.scores.samples import scaled_samples

# Sums this close, relative to their terms, differ only by rounding, as 0.1 + 0.2 and 0.3 do.
_EQUAL, _EQUAL_IN_SINGLE = 2.0**-47, 2.0**-23


def encode_coarsely(chunk: Chunk, order: int, delay: int, close_up: bool) -> States:
    """As `encode`, of the means of ``delay`` neighbours."""
    states = encode(
        _coarse_grained(closed_up(chunk) if close_up else chunk, delay), order, delay, False
    )
    all_missing = (chunk.count_present() == 0) & (chunk.stops > chunk.starts)
    return replace(states, reach=states.reach + delay - 1, all_missing=all_missing)


def _coarse_grained(chunk: Chunk, width: int) -> Chunk:
    """At each time the sum of ``width`` samples from there on, for all series end to end.

    It is missing where one of them is, or where they would cross a gap or the end of a trial.
    """
    offsets = series_offsets(chunk)
    samples, breaks = scaled_samples(chunk), _piece_ends(chunk, offsets)
    width = min(width, len(samples) + 1)
    sums, sizes = (_moving_sums(x, width) for x in (samples, np.abs(samples)))
    for start, stop in zip(np.append(0, breaks), breaks, strict=False):
        sums[max(stop - width + 1, start) : stop] = np.nan
    for own, (channel, start, stop) in zip(
        map(slice, offsets, offsets[1:]), chunk.spans.T, strict=True
    ):
        given = chunk.values[channel, :, start:stop]
        is_rounded = given.dtype == np.float32 and (given % 1 > 0).any()
        tolerances = (_EQUAL_IN_SINGLE if is_rounded else _EQUAL) * sizes[own]
        _restore_ties(sums[own], sums[own].argsort(), tolerances)
    return Chunk(sums[None, None], 0 * chunk.channels, offsets[:-1], offsets[1:], breaks)


def _piece_ends(chunk: Chunk, offsets: Array) -> Array:
    """Of the trials, and of the stretches between gaps."""
    ends, each = (
        [],
        zip(offsets[:-1], chunk.starts, chunk.stops, *breaks_within(chunk), strict=True),
    )
    for offset, start, stop, first, last in each:
        trials = offset + (stop - start) * np.arange(chunk.values.shape[1])
        ends.append(np.add.outer(trials, np.append(chunk.breaks[first:last], stop) - start).ravel())
    return np.concatenate(ends)


def _moving_sums(x: Array, width: int) -> Array:
    """By doubling. A running sum would carry the rounding of every earlier sample along."""
    out, taken = np.zeros(len(x)), 0
    for bit in range(width.bit_length()):
        if width >> bit & 1:
            out[: len(x[taken:])] += x[taken:]
            taken += 1 << bit
        x = x[: -(1 << bit)] + x[1 << bit :]
    return out


@compiled
def _restore_ties(sums: Array, sorting: Array, tolerances: Array) -> None:
    """Each sum takes the value of the least one that it cannot be told from."""
    least = 0
    for i, t in enumerate(sorting):
        if i and sums[t] - sums[least] <= max(tolerances[t], tolerances[least]):
            sums[t] = sums[least]
        else:
            least = t
