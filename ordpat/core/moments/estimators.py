"""Estimators of the long-run covariance of any scores."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ordpat import _checks
from ordpat._typing import Array
from ordpat.core.moments.bandwidth import BANDWIDTH_RULES, andrews, auto_for_tests
from ordpat.core.moments.contraction import Contraction, contract
from ordpat.core.moments.cosine import cosine_coefficients, cosine_terms, smaller_gram
from ordpat.core.moments.hac import long_run_covariance
from ordpat.core.moments.kernels import KERNELS, LagWeights
from ordpat.core.scores.table import Scores
from ordpat.core.tolerances import ROUNDING

_FEW_SCORES = 64  # up to here, all series' eigenvalues are found in one call


@dataclass(frozen=True, eq=False)
class KernelEstimate:
    matrix: Array  # (series, score, score)
    bandwidth: Array

    @cached_property
    def eigenvalues(self) -> Array:
        """Largest first. Scores that never vary, the majority at high orders, are left out."""
        if self.matrix.shape[1] <= _FEW_SCORES:
            values = np.linalg.eigvalsh(self.matrix)[:, ::-1]
        else:
            values = np.zeros(self.matrix.shape[:2])
            for matrix, out in zip(self.matrix, values, strict=True):
                used = np.flatnonzero(matrix.diagonal())
                out[: len(used)] = np.linalg.eigvalsh(matrix[np.ix_(used, used)])[::-1]
        return np.where(values > ROUNDING, values, 0.0)


@dataclass(frozen=True)
class Hac:
    """The kernel estimator."""

    kernel: str = "parzen"
    bandwidth: str | float = "auto"
    center: bool = True
    use_correction: bool = True
    auto: Callable[[Array, Array, int], Array] = auto_for_tests  # from Andrews' bandwidth

    @classmethod
    def checked(cls, kernel: Any, bandwidth: Any, center: Any, use_correction: Any) -> "Hac":
        return cls(
            _checks.choice(kernel, "kernel", KERNELS),
            _check_bandwidth(bandwidth),
            _checks.flag(center, "center"),
            _checks.flag(use_correction, "use_correction"),
        )

    @property
    def settings(self) -> dict[str, Any]:
        names = "kernel", "bandwidth", "center", "use_correction"
        return {name: getattr(self, name) for name in names}

    def choose_bandwidth(self, scores: Scores) -> Array:
        nobs = scores.states.nobs
        if not isinstance(self.bandwidth, str):
            return np.full(len(nobs), self.bandwidth)
        fitted = andrews(scores, KERNELS[self.kernel])
        if self.bandwidth == "andrews":
            return fitted
        return self.auto(fitted, nobs, scores.states.delay)

    def estimate(self, scores: Scores, bandwidth: Array | None = None) -> KernelEstimate:
        bandwidth = self.choose_bandwidth(scores) if bandwidth is None else bandwidth
        lags = LagWeights.build(KERNELS[self.kernel], bandwidth, scores.states.lengths)
        matrix = long_run_covariance(scores, lags, self.center)
        matrix /= self._correction(scores, lags)[:, None, None]
        return KernelEstimate(matrix, bandwidth)

    def contract(
        self, scores: Scores, bandwidth: Array, diagonal: Array, vectors: Array
    ) -> Contraction:
        lags = LagWeights.build(KERNELS[self.kernel], bandwidth, scores.states.lengths)
        factor = self._correction(scores, lags)[:, None]
        return contract(scores, lags, diagonal / factor, vectors / factor[:, None])

    def _correction(self, scores: Scores, lags: LagWeights) -> Array:
        if not (self.center and self.use_correction):
            return np.ones(len(scores.nobs))
        return np.maximum(lags.centring_factor(scores.nobs), ROUNDING)


@dataclass(frozen=True, eq=False)
class CosineEstimate:
    """The cosine coefficients of scores, and the covariance that their mean square estimates."""

    first: Array  # z_0: (series, score)
    cosines: Array  # z_1 onward, zero-padded: (series, term, score)
    terms: Array
    bandwidth: Array

    @classmethod
    def of(cls, scores: Scores, terms: Array | None = None) -> "CosineEstimate":
        terms = cosine_terms(scores.nobs, scores.delay) if terms is None else terms
        first = scores.sums / np.sqrt(scores.nobs)[:, None]
        return cls(first, cosine_coefficients(scores, terms), terms, scores.nobs / terms)

    @property
    def stacked(self) -> Array:
        """z_0 above the others."""
        return np.concatenate([self.first[:, None], self.cosines], axis=1)

    @cached_property
    def matrix(self) -> Array:
        return self.cosines.transpose(0, 2, 1) @ self.cosines / self.terms[:, None, None]

    @cached_property
    def eigenvalues(self) -> Array:
        """There are at most as many as terms."""
        values = np.linalg.eigvalsh(smaller_gram(self.cosines))[:, ::-1] / self.terms[:, None]
        weights = np.zeros(self.first.shape)
        weights[:, : values.shape[1]] = np.where(values > ROUNDING, values, 0.0)
        return weights


def _check_bandwidth(bandwidth: Any) -> str | float:
    if isinstance(bandwidth, str) and bandwidth in BANDWIDTH_RULES:
        return bandwidth
    if _checks.is_number(bandwidth) and 0 < bandwidth < math.inf:
        return float(bandwidth)
    error = ValueError if isinstance(bandwidth, str) or _checks.is_number(bandwidth) else TypeError
    raise error(f"bandwidth must be 'auto', 'andrews' or a positive number, not {bandwidth!r}")
