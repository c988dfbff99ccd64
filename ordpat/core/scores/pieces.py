"""The steps of series, in pieces that no gap interrupts, as the search for cycles needs them."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy import float32, float64, uint64

from ordpat._typing import Array
from ordpat.core.batch import Chunk
from ordpat.core.jit import compiled_sums
from ordpat.core.scores.gaps import breaks_within

# A long series is sampled, in pieces short enough for the mains to keep their phase.
_LONGEST_PIECE, _MOST_STEPS = 4096, 1 << 15
_USUAL_SEGMENT = 60  # if gaps are closer than this, time is taken to run on through them
_LONGEST_BRIDGE = 8  # over missing values, in steps
_ROUND = 64  # zeros pad a sum of products to a multiple of this, so that all of it vectorises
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
        return replace(self, table=self.table.compress(is_kept, axis=1))

    def steps(self) -> Array:
        """A row for each piece, all being equally long: the signed roots of its steps, centred.

        Roots, and a cap on their size, make outliers count little. A step that is missing is 0.
        """
        steps = np.empty((len(self.series), self.lengths[0] + _ROUND), np.float32)
        self._multiply(steps, np.zeros(1, np.int64))
        return steps[:, :-_ROUND]

    def products(self, lags: Array) -> Array:
        """For each piece and lag, the sum of the products of `steps` that lie so far apart."""
        return self._multiply(np.empty((1, _LONGEST_PIECE + _ROUND), np.float32), lags)

    def _multiply(self, rows: Array, lags: Array) -> Array:
        products = np.empty((len(self.series), len(lags)), np.float32)
        given = self.values, self.table, self.delay, rows, lags, products
        _multiply_steps(*given, None)
        if math.isnan(products.sum()):  # only now are the loops for missing values compiled
            _multiply_steps(*given, _LONGEST_BRIDGE)
        return products


def first_pieces(series: Array) -> Array:
    """The first piece of each series."""
    return np.flatnonzero(np.concatenate([[True], series[1:] != series[:-1]]))


def pooled(values: Array, series: Array) -> Array:
    """For each piece, the sum over those of its series."""
    firsts = first_pieces(series)
    if len(firsts) == len(series):
        return values
    return np.repeat(np.add.reduceat(values, firsts), np.diff(firsts, append=len(series)), axis=0)


def _numbered(counts: Array) -> tuple[Array, Array]:
    """For items that come in groups of these sizes: each one's group, and its place in it."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (counts.cumsum() - counts)[group]


@compiled_sums
def _multiply_steps(
    values: Array,
    table: Array,
    delay: int,
    rows: Array,
    lags: Array,
    products: Array,
    longest_bridge: int | None,
) -> None:
    """The pieces take turns in the rows. Without bridges, a missing value gives NaN.

    Unsigned positions let the loops vectorise.
    """
    for piece in range(table.shape[1]):
        x, steps = values[table[1, piece], table[2, piece]], rows[piece % len(rows)]
        first, later = uint64(table[3, piece]), uint64(table[3, piece] + delay)
        size, unit = table[4, piece], np.inf
        for group in range(_PROBES):
            largest, seen, t = 0.0, 0, group * size // _PROBES
            while t < size and seen < _PROBES:
                step = abs(float64(x[later + uint64(t)]) - float64(x[first + uint64(t)]))
                largest, seen, t = (
                    (step if step > largest else largest),
                    seen + int(step > 0),
                    t + 1,
                )
            unit = largest if seen == _PROBES and largest < unit else unit

        present, per_unit = size, 1 / unit
        for t in range(uint64(size)):
            steps[t] = (float64(x[later + t]) - float64(x[first + t])) * per_unit
        if longest_bridge is not None:
            for t in range(size):
                span = 1
                while steps[t] != steps[t] and span < longest_bridge and span * delay <= t:
                    earlier = float64(x[first + uint64(t - span * delay)])
                    span += 1
                    steps[t] = (float64(x[later + uint64(t)]) - earlier) * per_unit / span
                present -= 0 if steps[t] == steps[t] else 1

        total = float32(0)
        for t in range(size):
            capped = _LARGEST_STEP if abs(steps[t]) > _LARGEST_STEP else abs(steps[t])
            steps[t] = root = math.copysign(math.sqrt(capped), steps[t])
            total += root if root == root or longest_bridge is None else float32(0)
        mean = total / float32(present)
        for t in range(size):
            steps[t] = steps[t] - mean if steps[t] == steps[t] else float32(0)
        for t in range(_ROUND):
            steps[uint64(size + t)] = 0
        for i in range(len(lags)):
            total, lag = float32(0), uint64(lags[i])
            for t in range(uint64((size - lags[i] + _ROUND - 1) // _ROUND * _ROUND)):
                total += steps[t] * steps[t + lag]
            products[piece, i] = total
