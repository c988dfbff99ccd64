"""The steps of series, in pieces that no gap interrupts, as the search for cycles needs them."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ordpat._typing import Array
from ordpat.core.batch import Chunk
from ordpat.core.jit import compiled_sums
from ordpat.core.scores.gaps import breaks_within

# A long series is sampled, in pieces short enough for the mains to keep their phase.
_LONGEST_PIECE, _MOST_STEPS = 4096, 1 << 15
_USUAL_SEGMENT = 60  # if gaps are closer than this, time is taken to run on through them
_LONGEST_BRIDGE = 8  # over missing values, in steps
_PROBES = 4  # so many groups of so many steps give a unit: the least of their largest
_LARGEST_STEP = np.float32(10)  # in that unit


@dataclass(frozen=True, eq=False)
class Pieces:
    """Stretches of a chunk's series, in their order. Those of one series are equally long."""

    values: Array
    delay: int
    table: Array  # for each piece: series, channel, trial, start and the number of steps

    @classmethod
    def of(cls, chunk: Chunk, delay: int) -> Self:
        ntrials, sizes = chunk.values.shape[1], chunk.stops - chunk.starts
        series, delay = np.arange(len(sizes)), min(delay, chunk.values.shape[2])
        if ntrials == 1 and not len(chunk.breaks) and sizes.max() <= _LONGEST_PIECE + delay:
            whole = series, chunk.channels, 0 * series, chunk.starts, sizes - delay
            return cls(chunk.readonly_values, delay, np.array(whole, np.int64))

        first_gap, last_gap = breaks_within(chunk)
        nsegments = np.maximum(last_gap - first_gap, 0) + 1
        nsegments[sizes < _USUAL_SEGMENT * nsegments] = 1
        usual = np.maximum(sizes // nsegments - delay, 1)
        lengths = usual // -(-usual // _LONGEST_PIECE)

        owner, nth = _numbered(nsegments)
        edges = np.append(chunk.breaks, 0)
        starts = np.where(nth > 0, edges[first_gap[owner] + nth - 1], chunk.starts[owner])
        is_last = nth == nsegments[owner] - 1
        stops = np.where(is_last, chunk.stops[owner], edges[first_gap[owner] + nth])
        segment, nth = _numbered(np.maximum(stops - starts - delay, 0) // lengths[owner])
        owner = owner[segment]
        starts = starts[segment] + nth * lengths[owner]
        in_a_trial = np.bincount(owner, minlength=len(sizes))

        taken = np.minimum(in_a_trial * ntrials, _MOST_STEPS // lengths)
        series, nth = _numbered(taken)
        evenly = nth * in_a_trial[series] * ntrials // taken[series]
        trial, place = np.divmod(evenly, in_a_trial[series])
        starts = starts[(in_a_trial.cumsum() - in_a_trial)[series] + place]
        table = series, chunk.channels[series], trial, starts, lengths[series]
        return cls(chunk.readonly_values, delay, np.array(table, np.int64))

    @property
    def series(self) -> Array:
        return self.table[0]

    @property
    def starts(self) -> Array:
        return self.table[3]

    @property
    def lengths(self) -> Array:
        return self.table[4]

    def where(self, is_kept: Array) -> Self:
        return type(self)(self.values, self.delay, self.table.compress(is_kept, axis=1))

    def steps(self) -> Array:
        """A row for each piece, all being equally long: the signed roots of its steps, centred.

        Roots, and a cap on their size, make outliers count little. A step that is missing is 0.
        """
        steps = np.empty((len(self.series), self.lengths[0]), np.float32)
        self._multiply(steps, np.empty(0, np.int64))
        return steps

    def products(self, lags: Array) -> Array:
        """For each piece and lag, the sum of the products of `steps` that lie so far apart."""
        return self._multiply(np.empty((1, _LONGEST_PIECE), np.float32), lags)

    def _multiply(self, rows: Array, lags: Array) -> Array:
        products = np.empty((len(self.series), len(lags)), np.float32)
        _multiply_steps(self.values, self.table, self.delay, rows, lags, products)
        return products


def _numbered(counts: Array) -> tuple[Array, Array]:
    """For items that come in groups of these sizes: each one's group, and its place in it."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (counts.cumsum() - counts)[group]


@compiled_sums
def _multiply_steps(
    values: Array, table: Array, delay: int, rows: Array, lags: Array, products: Array
) -> None:
    """The pieces take turns in the rows."""
    for piece in range(table.shape[1]):
        x = values[table[1, piece], table[2, piece], table[3, piece] :]
        later, steps, size = x[delay:], rows[piece % len(rows)], table[4, piece]
        unit = np.inf
        for group in range(_PROBES):
            largest, seen = 0.0, 0
            for t in range(group * size // _PROBES, size):
                step = abs(np.float64(later[t]) - np.float64(x[t]))
                largest, seen = (step if step > largest else largest), seen + int(step > 0)
                if seen == _PROBES:
                    unit = largest if largest < unit else unit
                    break
        per_unit = 1 / unit
        for t in range(size):
            steps[t] = (np.float64(later[t]) - np.float64(x[t])) * per_unit

        for span in range(2, _LONGEST_BRIDGE + 2):
            missing = 0
            for t in range(size):
                missing += steps[t] != steps[t]
            if missing == 0 or span > _LONGEST_BRIDGE:
                break
            earlier, bridged = (span - 1) * delay, steps[(span - 1) * delay :]
            ends = later[earlier:]
            for t in range(size - earlier):
                across = np.float32((np.float64(ends[t]) - np.float64(x[t])) * (per_unit / span))
                bridged[t] = bridged[t] if bridged[t] == bridged[t] else across

        total = np.float32(0)
        for t in range(size):
            capped = _LARGEST_STEP if abs(steps[t]) > _LARGEST_STEP else abs(steps[t])
            steps[t] = root = math.copysign(math.sqrt(capped), steps[t])
            total += root if root == root else np.float32(0)
        mean = total / np.float32(size - missing)
        for t in range(size):
            steps[t] = steps[t] - mean if steps[t] == steps[t] else np.float32(0)
        for i in range(len(lags)):
            total, lagged = np.float32(0), steps[lags[i] :]
            for t in range(size - lags[i]):
                total += steps[t] * lagged[t]
            products[piece, i] = total
