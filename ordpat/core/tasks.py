"""The three computations on a chunk of series: counts, their covariance, and the test."""

import math
from dataclasses import dataclass

import numpy as np

from ordpat._typing import Array
from ordpat.core import status
from ordpat.core.batch import Chunk
from ordpat.core.inference import chi2
from ordpat.core.inference.rotation import Spectrum, stack_free
from ordpat.core.moments.bandwidth import choose_bandwidth
from ordpat.core.moments.cosine import cosine_coefficients, cosine_terms
from ordpat.core.moments.hac import long_run_covariance
from ordpat.core.moments.kernels import KERNELS, LagWeights
from ordpat.core.partitions import Partition
from ordpat.core.patterns import state_table
from ordpat.core.scores.contrasts import ContrastSpace, contrast_space
from ordpat.core.scores.encoding import Windows, encode
from ordpat.core.scores.ties import apply_tie_rule
from ordpat.core.settings import Embedding, Estimator

_ROUNDING = 1e-13  # eigenvalues below this are zero: a contrast's variance is of order one at most
# The fields that are NaN for a series that cannot be tested.
_ESTIMATES = ("statistic", "pvalue", "bandwidth", "d2_center", "d2_se", "weights", "excess_se")


@dataclass(frozen=True)
class Counting:
    embedding: Embedding

    @property
    def overhead(self) -> int:
        return state_table(self.embedding.order).skipped

    def dtype(self, longest: int) -> np.dtype:
        return np.dtype([("counts", "f8", (math.factorial(self.embedding.order),))])

    def fill(self, chunk: Chunk, delay: int, out: Array) -> None:
        tally_only = self.embedding.ties == "split"
        out["counts"] = self._windows(chunk, delay, tally_only)[1].pattern_counts()

    def _windows(
        self, chunk: Chunk, delay: int, tally_only: bool = False
    ) -> tuple[Windows, Windows]:
        """The windows before and after the tie rule. Of the former, only the tally is valid."""
        embedding = self.embedding
        with_ties = encode(chunk, embedding.order, delay, embedding.missing == "drop", tally_only)
        return with_ties, apply_tie_rule(with_ties, embedding.ties, embedding.seed)


@dataclass(frozen=True)
class Covariance(Counting):
    partition: Partition
    estimator: Estimator

    @property
    def overhead(self) -> int:
        return math.factorial(self.embedding.order) ** 2

    def dtype(self, longest: int) -> np.dtype:
        npatterns = math.factorial(self.embedding.order)
        return np.dtype([("omega", "f8", (npatterns, npatterns)), ("bandwidth", "f8")])

    def fill(self, chunk: Chunk, delay: int, out: Array) -> None:
        windows = self._windows(chunk, delay)[1]
        out["bandwidth"], lags = self._lags(windows)
        table = windows.table
        out["omega"] = long_run_covariance(
            windows, table.share_rows, table.npatterns, lags, self.estimator.center
        )
        out["omega"][windows.nobs == 0] = out["bandwidth"][windows.nobs == 0] = np.nan

    def _lags(self, windows: Windows) -> tuple[Array, LagWeights]:
        kernel, space = KERNELS[self.estimator.kernel], contrast_space(self.partition)
        bandwidth = choose_bandwidth(windows, space, kernel, self.estimator.bandwidth)
        return bandwidth, LagWeights.build(kernel, bandwidth, windows.lengths)


@dataclass(frozen=True)
class Testing(Covariance):
    @property
    def overhead(self) -> int:
        space = contrast_space(self.partition)
        return space.table.skipped + space.width * (space.width + 8)

    def dtype(self, longest: int) -> np.dtype:
        space = contrast_space(self.partition)
        by_pattern = (space.table.npatterns,)
        scalars = ("statistic", "pvalue", "bandwidth", "tie_fraction", "d2_center", "d2_se")
        fields = [
            *((name, "f8", ()) for name in scalars),
            *((name, "i8", ()) for name in ("nobs", "terms", "status")),
            ("counts", "f8", by_pattern),
            ("excess_se", "f8", by_pattern),
            ("weights", "f8", (space.width,)),
            ("cosines", "f4", (int(cosine_terms(longest)), space.width)),
        ]
        return np.dtype(fields, align=True)

    def fill(self, chunk: Chunk, delay: int, out: Array) -> None:
        space = contrast_space(self.partition)
        with_ties, windows = self._windows(chunk, delay)
        out["nobs"] = nobs = windows.nobs
        out["counts"] = counts = windows.pattern_counts()
        complete = with_ties.nobs
        out["tie_fraction"] = with_ties.ntied / np.where(complete > 0, complete, np.nan)
        verdict = status.screen(with_ties, nobs)

        n = np.maximum(nobs, 2)  # keeps the arithmetic finite for series already ruled out
        delta = space.coordinates(counts) / n[:, None]
        distance = n * (delta * delta).sum(axis=1)
        out["statistic"] = null_offset(counts, n) - distance
        out["terms"] = terms = cosine_terms(n, delay)
        out["cosines"][:, : terms.max()] = cosines = cosine_coefficients(
            windows, space, delta, terms
        )

        if self.estimator.method == "hac":
            out["bandwidth"], covariance = self._hac(windows, space, n)
            verdict[(verdict == status.OK) & (out["bandwidth"] > windows.lengths)] = status.TOO_WIDE
            out["weights"] = weights = _eigenvalues(covariance)
            out["pvalue"] = chi2.evaluate(distance, weights)[0]
        else:
            out["bandwidth"] = n / terms
            covariance = cosines.transpose(0, 2, 1) @ cosines / terms[:, None, None]
            out["weights"] = weights = _cosine_weights(cosines, terms)
            balanced = is_balanced(self.embedding.ties, out["tie_fraction"])
            stacked = stack_free(space, delta * np.sqrt(n)[:, None], cosines, balanced)
            spectrum = Spectrum.of(stacked, terms)
            out["pvalue"] = spectrum.pvalue()
            verdict[(verdict == status.OK) & (spectrum.rank == 0)] = status.NO_VARIATION
        verdict[(verdict == status.OK) & (weights[:, 0] == 0)] = status.NO_VARIATION

        along_delta = np.maximum(np.einsum("si,sij,sj->s", delta, covariance, delta), 0)
        out["d2_center"] = (weights.sum(axis=1) - distance) / n
        out["d2_se"] = np.sqrt(4 * along_delta / n + 2 * (weights * weights).sum(axis=1) / n / n)
        out["excess_se"] = np.sqrt(space.pattern_variances(covariance) / n[:, None])
        out["status"] = verdict
        if verdict.any():
            for name in _ESTIMATES:
                out[name][verdict != status.OK] = np.nan

    def _hac(self, windows: Windows, space: ContrastSpace, n: Array) -> tuple[Array, Array]:
        bandwidth, lags = self._lags(windows)
        center = self.estimator.center
        covariance = long_run_covariance(windows, space.state_rows, space.width, lags, center)
        if center and self.estimator.use_correction:
            covariance /= np.maximum(lags.centring_factor(n), _ROUNDING)[:, None, None]
        return bandwidth, covariance


def null_offset(counts: Array, nobs: Array) -> Array:
    """1 - S, the upper end of the statistic's range."""
    return 1 - ((counts * counts).sum(axis=-1) - nobs) / (nobs * (nobs - 1.0))


def is_balanced(ties: str, tie_fraction: Array) -> Array:
    """Whether prefixes and suffixes balance. Dropping windows by their values upsets that."""
    return (ties != "drop") | (tie_fraction == 0)


def _eigenvalues(covariances: Array) -> Array:
    """Largest first. Contrasts that never occur, the majority at high orders, are left out."""
    if covariances.shape[1] <= 64:
        values = np.linalg.eigvalsh(covariances)[:, ::-1]
    else:
        values = np.zeros(covariances.shape[:2])
        for matrix, out in zip(covariances, values, strict=True):
            used = np.flatnonzero(matrix.diagonal())
            out[: len(used)] = np.linalg.eigvalsh(matrix[np.ix_(used, used)])[::-1]
    return np.where(values > _ROUNDING, values, 0.0)


def _cosine_weights(cosines: Array, terms: Array) -> Array:
    """The eigenvalues of the cosine covariance, which has at most as many as there are terms."""
    values = np.linalg.svd(cosines, compute_uv=False) ** 2 / terms[:, None]
    weights = np.zeros((len(cosines), cosines.shape[2]))
    weights[:, : values.shape[1]] = np.where(values > _ROUNDING, values, 0.0)
    return weights
