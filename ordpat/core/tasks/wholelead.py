"""The leads of all pairs of a set of channels, tested as one vector."""

import numpy as np

from ordpat._typing import Array
from ordpat.core import status
from ordpat.core.batch import Chunk
from ordpat.core.inference import squarednorm
from ordpat.core.inference.rotation import Spectrum
from ordpat.core.moments.cosine import block_edges, transform
from ordpat.core.moments.memory import Memory
from ordpat.core.scores import steps
from ordpat.core.scores.steps import BOTH_PRESENT, TWICE_THE_SCORE
from ordpat.core.tasks.channels import Channels
from ordpat.core.tasks.counting import Field, scalars
from ordpat.core.tasks.leads import LeadTask, sign_autocovariances, stacked_terms, tiles_of

_LEAST_NORM = 0.05  # of a cosine that hardly varies while a pair is present, against a whole one


class WholeLead(LeadTask):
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
        signs = sign_autocovariances(channels.codes, times, delay, together=True)
        tiles = tiles_of(len(pairs), len(block_edges(nobs)))
        memory = Memory.of_vector([signs.of_pairs(pairs[tile]) for tile in tiles])
        is_ragged = bool((present[times] < len(members)).any())
        gram, weight = _gram(channels.codes, times, pairs, int(memory.most_terms[0]), is_ragged)
        if not weight:
            out["nobs"] = 0
            return
        (terms,), (factor,) = memory.terms(min(squarednorm.dimension(gram), len(pairs)))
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
    for tile in tiles_of(len(pairs), len(edges)):
        sums = scores.block_sums(pairs[tile])
        if presence is None:
            stacked, shares = stacked_terms(sums, edges, terms), np.ones(len(sums))
        else:
            counts = presence.block_sums(pairs[tile])
            stacked, shares = _stacked_with_gaps(sums, counts, edges, terms)
        gram, weight = gram + stacked.T @ stacked, weight + float(shares @ shares)
    return gram, weight


def _stacked_with_gaps(sums: Array, counts: Array, edges: Array, terms: int) -> tuple[Array, Array]:
    """As `stacked_terms`, and each score's share of the times.

    Closing up each score's own gaps would lose the correlations between scores. So each cosine is
    centred and scaled over the times that a score has, by 2 cos(a)^2 = 1 + cos(2 a).
    """
    nobs, own = edges[-1], np.maximum(counts.sum(axis=1, keepdims=True, dtype=np.float64), 1)
    stacked = stacked_terms(sums - counts * (sums.sum(axis=1, keepdims=True) / own), edges, terms)
    stacked[:, 0] = sums.sum(axis=1, dtype=np.float64) / np.sqrt(nobs) / 2
    waves = transform(counts.T, edges, 2 * terms).T * np.sqrt(nobs) / own
    norms = 1 + waves[:, 1::2] / np.sqrt(2) - waves[:, :terms] ** 2
    stacked[:, 1:] /= np.sqrt(np.maximum(norms, _LEAST_NORM))
    is_enough = own >= status.MIN_PATTERNS
    return stacked * is_enough, (own * is_enough / nobs)[:, 0]
