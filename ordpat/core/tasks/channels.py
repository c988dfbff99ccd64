"""The first step of a task on a set of channels: their patterns, in step with each other."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ordpat._typing import Array
from ordpat.core import cautions, status
from ordpat.core.batch import Chunk
from ordpat.core.scores import steps
from ordpat.core.scores.steps import SKIPPED
from ordpat.core.settings import Embedding
from ordpat.core.tasks.counting import CountedPatterns, Field, rule_out

# A test takes each of these findings from that of its channels which has the most of the first.
_FINDINGS = (
    ("lag",),
    ("tie_fraction",),
    ("flat_fraction",),
    ("flat_length", "flat_at"),
    ("cycle_period", "cycle_harmonic", "cycle_at"),
)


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
        """A copy would count twice in a mean over channels. The fuller of two stays."""
        rank = np.argsort(np.argsort(-self.records["nobs"], kind="stable"))
        is_copy = np.any(steps.copies(self.codes) & (rank < rank[:, None]), axis=1)
        rule_out(self.records, is_copy, status.DUPLICATE)
        self.codes[is_copy] = SKIPPED
        return self

    @cached_property
    def is_present(self) -> Array:
        return self.codes != SKIPPED

    def are_usable(self, pairs: Array) -> Array:
        return (self.records["status"] == status.OK)[pairs].all(axis=1)

    @staticmethod
    def fields(embedding: Embedding) -> list[Field]:
        """Those that `describe` fills."""
        names = {"status", cautions.FIELD}.union(*_FINDINGS)
        return [field for field in CountedPatterns.fields(embedding) if field[0] in names]

    def describe(self, members: Array, out: Array) -> None:
        """Give each test the worst of its channels, which are a row of ``members``."""
        own, tests = self.records, np.arange(len(members))
        for names in _FINDINGS:
            worst = members[tests, own[names[0]][members].argmax(axis=1)]
            for name in names:
                out[name] = own[name][worst]
        flags = np.bitwise_or.reduce(own[cautions.FIELD][members], axis=1)
        out[cautions.FIELD] = flags & ~cautions.DRIFT  # which moves both products of a score alike
        reasons = own["status"][members]
        out["status"] = reasons[tests, (reasons != status.OK).argmax(axis=1)]


def values_of(chunk: Chunk) -> Array:
    return chunk.values[chunk.channels, :, chunk.starts[0] : chunk.stops[0]]


def _missing_together(chunk: Chunk) -> Chunk:
    """A time that one channel lacks is taken from all, so that closing up keeps them in step."""
    values = values_of(chunk)
    is_missing = np.isnan(values)
    if not is_missing.any():
        return chunk
    values[:, is_missing[~is_missing.all(axis=(1, 2))].any(axis=0)] = np.nan
    start = chunk.starts[0]
    ends = chunk.starts - start, chunk.stops - start
    return Chunk(values, np.arange(len(values)), *ends, chunk.breaks - start, chunk.origin + start)
