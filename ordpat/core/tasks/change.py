"""The search for a change in a test's asymmetry, or in a measure."""

import math
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ordpat._typing import Array
from ordpat.core import status
from ordpat.core.batch import Chunk, Task
from ordpat.core.inference import cusum
from ordpat.core.moments.cosine import cosine_coefficients, cosine_terms
from ordpat.core.scores.encoding import Timeline
from ordpat.core.scores.table import Scores
from ordpat.core.settings import Embedding
from ordpat.core.tasks.counting import CountedPatterns, blank_failures, rule_out, scalars


class Quantity(Task, Protocol):
    """A task whose estimate could change."""

    @property
    def embedding(self) -> Embedding: ...

    @property
    def estimate_field(self) -> str: ...

    def influence(self, chunk: Chunk, delay: int, out: Array) -> tuple[Scores, Array, Array]:
        """Record the patterns. Give scores and, for each series, the columns that mix them into
        what the estimate follows, and how many of their cosine terms are about equally noisy.
        """


@dataclass(frozen=True)
class ChangeTask:
    quantity: Quantity

    @property
    def overhead(self) -> int:
        return 2 * self.quantity.overhead

    def dtype(self, longest: int) -> np.dtype:
        embedding = self.quantity.embedding
        npatterns, count = (
            math.factorial(embedding.order),
            cusum.candidate_count(int(cosine_terms(longest))),
        )
        return np.dtype(
            [
                *CountedPatterns.fields(embedding),
                *scalars("f8", "statistic", "pvalue", "before", "after"),
                *scalars("i8", "location_at", "nobs_before", "nobs_after", "terms", "rank"),
                *((f"counts_{side}", "f8", (npatterns,)) for side in ("before", "after")),
                ("path", "f4", (count,)),
                ("path_at", "i8", (count,)),
            ],
            align=True,
        )

    def fill(self, chunk: Chunk, delay: int, out: Array) -> None:
        scores, mixes, most_terms = self.quantity.influence(chunk, delay, out)
        positions = [_positions(chunk, scores.states, i) for i in range(len(out))]
        ntimes = scores.states.nobs
        if chunk.values.shape[1] > 1:  # trials add no time points, so no faster terms either
            scores, positions = _by_latency(scores, positions), list(map(np.sort, positions))
            ntimes = np.array([len(np.unique(own)) for own in positions])
        out["terms"] = terms = np.minimum(cosine_terms(ntimes, delay), most_terms)
        rule_out(out, ntimes < status.MIN_PATTERNS, status.TOO_FEW)
        cosines = cosine_coefficients(scores, terms) @ mixes
        out["location_at"], out["path_at"] = -1, -1
        for i in np.flatnonzero(out["status"] == status.OK):
            record, v, at = out[i], int(terms[i]), positions[i] + chunk.origin
            path, record["rank"], mix = cusum.cusum_path(cosines[i, :v], len(at))
            if not record["rank"]:
                record["status"] = status.NO_VARIATION
                continue
            record["statistic"], times = path.max(), cusum.candidate_times(v)
            record["pvalue"] = cusum.cusum_tail(path.max(), v, int(record["rank"]))
            record["path"][: len(path)] = path
            record["path_at"][: len(path)] = at[np.rint(times * len(at)).astype(np.int64)]
            is_used = scores.states.codes_of(i) != scores.states.skipped
            changing = scores.mixed(i, mixes[i] @ mix)[is_used]
            record["location_at"] = at[cusum.likeliest_split(changing)]
        self._estimate_both_sides(chunk, delay, out)
        blank_failures(out, "statistic", "pvalue", "before", "after")

    def _estimate_both_sides(self, chunk: Chunk, delay: int, out: Array) -> None:
        split = np.maximum(out["location_at"] - chunk.origin, chunk.starts)
        dtype = self.quantity.dtype(int((chunk.stops - chunk.starts).max()) * chunk.values.shape[1])
        for side, part in (
            ("before", replace(chunk, stops=split)),
            ("after", replace(chunk, starts=split)),
        ):
            found = np.zeros(len(out), dtype)
            self.quantity.fill(part, delay, found)
            out[side] = found[self.quantity.estimate_field]
            out[f"nobs_{side}"], out[f"counts_{side}"] = found["nobs"], found["counts"]


def _positions(chunk: Chunk, states: Timeline, series: int) -> Array:
    """Along time, the middle one of the samples behind each score."""
    codes = states.codes_of(series)
    start, stop = chunk.starts[series], chunk.stops[series]
    middles = np.flatnonzero(codes != states.skipped) + min((states.reach + 1) // 2, len(codes))
    values = chunk.values[chunk.channels[series], :, start:stop]
    if len(codes) < values.size:  # missing values were closed up
        middles = np.flatnonzero(~np.isnan(values))[middles]
    return start + middles % max(stop - start, 1)


def _by_latency(scores: Scores, positions: list[Array]) -> Scores:
    """Pooled trials change together, so their scores are put in the order of their time."""
    states, order = scores.states, np.arange(len(scores.states.codes))
    for i, at in enumerate(positions):
        own, is_used = order[states.times_of(i)], states.codes_of(i) != states.skipped
        own[is_used] = own[is_used][at.argsort(kind="stable")]
    weights = None if scores.weights is None else scores.weights[order]
    return Scores(replace(states, codes=states.codes[order]), scores.table, weights)
