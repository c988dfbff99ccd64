"""The first step of every task: find the patterns, count them, and see what is amiss."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ordpat._typing import Array
from ordpat.core import cautions, status
from ordpat.core.batch import Chunk
from ordpat.core.scores.coarse import encode_coarsely
from ordpat.core.scores.cycles import find_cycles
from ordpat.core.scores.drift import find_drift
from ordpat.core.scores.encoding import States, encode
from ordpat.core.scores.flat import find_flat_stretches
from ordpat.core.scores.gaps import lost_fraction
from ordpat.core.scores.ties import apply_tie_rule, is_biased
from ordpat.core.settings import Embedding

Field = tuple[str, str, tuple[int, ...]]
_CYCLE_MARKS = 4  # samples about a period apart, whose time stamps tell how long it lasts


def scalars(dtype: str, *names: str) -> list[Field]:
    return [(name, dtype, ()) for name in names]


@dataclass(frozen=True, eq=False)
class CountedPatterns:
    chunk: Chunk
    embedding: Embedding
    with_ties: States  # before the tie rule; only its tally is still valid
    states: States

    @classmethod
    def of(
        cls, chunk: Chunk, embedding: Embedding, lag: int, tally_only: bool = False
    ) -> "CountedPatterns":
        given = chunk, embedding.order, lag, embedding.missing == "drop"
        is_coarse = embedding.coarse and lag > 1
        with_ties = encode_coarsely(*given) if is_coarse else encode(*given, tally_only)
        states = apply_tie_rule(with_ties, embedding.ties, embedding.seed)
        return cls(chunk, embedding, with_ties, states)

    @staticmethod
    def fields(embedding: Embedding) -> list[Field]:
        """A field that ends in _at holds a position along time, or -1."""
        return [
            *scalars("f8", "tie_fraction", "flat_fraction", "lost_fraction"),
            *scalars("i8", "nobs", "status", "lag", cautions.FIELD),
            *scalars("i8", "flat_at", "flat_length", "flat_trial"),
            *scalars("f8", "cycle_period", "cycle_harmonic"),
            ("cycle_at", "i8", (_CYCLE_MARKS,)),
            ("counts", "f8", (math.factorial(embedding.order),)),
        ]

    @property
    def tie_fraction(self) -> Array:
        complete = self.with_ties.nobs
        return self.with_ties.ntied / np.where(complete > 0, complete, np.nan)

    @property
    def status(self) -> Array:
        return status.screen(self.with_ties, self.states.nobs)

    def record(self, out: Any) -> None:
        out["counts"] = self.states.pattern_counts()
        self.describe(out)

    def describe(self, out: Any) -> None:
        """Record all but the counts."""
        out["nobs"], out["lag"] = self.states.nobs, min(self.states.delay, 2**62)
        out["tie_fraction"], out["status"] = self.tie_fraction, self.status
        counted_ties = self.with_ties.ntied * (self.embedding.ties != "drop")
        flat = find_flat_stretches(self.chunk, counted_ties, self.with_ties.nobs)
        out["flat_fraction"], out["flat_at"], out["flat_length"], out["flat_trial"] = flat
        if self.embedding.missing == "skip":
            out["lost_fraction"] = lost_fraction(self.chunk, self.states.reach, self.with_ties.nobs)
        out[cautions.FIELD], out["cycle_at"] = self._cautions(out), -1
        add_cycles(out, self.chunk, self.states.delay, np.ones(len(out), np.bool_))

    def _cautions(self, out: Any) -> Array:
        tied, nobs = out["tie_fraction"], out["nobs"]
        has_ties = (tied >= cautions.MANY_TIES) | is_biased(self.embedding.ties, tied, nobs)
        return (
            cautions.DRIFT * find_drift(self.chunk)
            | cautions.TIES * has_ties
            | cautions.MISSING * (out["lost_fraction"] >= cautions.MANY_LOST)
            | cautions.FLAT * (out["flat_fraction"] > 0)
            | cautions.SHORT * cautions.is_short(nobs, self.embedding.order)
        )


def add_caution(out: Any, applies: Array, flag: int) -> None:
    out[cautions.FIELD] |= flag * applies


def add_cycles(out: Any, chunk: Chunk, delay: int, applies: Array) -> None:
    """Record the cycles that patterns at this delay feel. The first one found stands."""
    for series, periods, harmonics, starts in find_cycles(chunk, delay):
        is_new = applies[series] & (out["cycle_period"][series] == 0)
        new, first = series[is_new], starts[is_new, None] + chunk.origin
        out[cautions.FIELD][new] |= cautions.CYCLE
        out["cycle_period"][new], out["cycle_harmonic"][new] = periods[is_new], harmonics[is_new]
        out["cycle_at"][new] = first + np.outer(np.rint(periods[is_new]), range(_CYCLE_MARKS))


def rule_out(out: Any, is_ruled_out: Array, reason: int) -> None:
    """The first reason found stands."""
    out["status"][(out["status"] == status.OK) & is_ruled_out] = reason


def blank_failures(out: Any, *names: str) -> None:
    if out["status"].any():
        for name in names:
            out[name][out["status"] != status.OK] = np.nan
