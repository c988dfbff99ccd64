"""A self-normalised CUSUM test for a change in the mean of any scores.

Without a change, the cosine coefficients z_1..z_v are i.i.d. normal, so their columns span a
uniformly random subspace. A step at time t adds a multiple of sin(pi j t) / j to z_j. The statistic
is the largest share of such a vector that lies in the subspace.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from ordpat._typing import Array
from ordpat.core.inference.rotation import is_present
from ordpat.core.tolerances import ROUNDING

TRIM = 0.1  # the share at each end in which no change is sought
_MOST_DIRECTIONS = 16  # more add noise faster than signal, and their law takes long to simulate
_FEWEST_EVENTS = 10  # a sum whose variance is that of fewer counts is far from normal
_DRAWS = 19_999
_RIDGE = 1e-5  # keeps a Gram matrix of single precision positive definite
_FEWEST_STEPS = 80  # between candidate times
_WORKSPACE = 1 << 21


def candidate_times(terms: int) -> Array:
    """As shares of the series: five for each period of the fastest cosine, or more."""
    return np.linspace(TRIM, 1 - TRIM, candidate_count(terms))


def candidate_count(terms: int) -> int:
    return max(2 * terms, _FEWEST_STEPS) + 1


@lru_cache(maxsize=64)
def step_shapes(terms: int) -> Array:
    """The unit vector for a step at each candidate time."""
    j = np.arange(1, terms + 1)
    shapes = np.sin(np.pi * np.outer(candidate_times(terms), j)) / j
    return shapes / np.linalg.norm(shapes, axis=1, keepdims=True)


def cusum_path(cosines: Array, nobs: int) -> tuple[Array, int, Array]:
    """The path, the number of directions used, and the mix of scores that changes at its peak.

    The mix has a long-run variance of one. Of many directions the widest are kept:
    which those are says nothing about the subspace.
    """
    terms = len(cosines)
    basis, sizes, mixes = np.linalg.svd(cosines, full_matrices=False)
    common = max(int((sizes * sizes / terms * nobs >= _FEWEST_EVENTS).sum()), 1)
    rank = min(int(is_present(sizes[None]).sum()), common, terms // 2, _MOST_DIRECTIONS)
    parts = step_shapes(terms) @ basis[:, :rank]
    path = (parts * parts).sum(axis=1)
    noise = math.sqrt(max(path.max() * (1 - path.max()), ROUNDING) / (terms - rank))
    return path, rank, (parts[path.argmax()] / sizes[:rank]) @ mixes[:rank] / noise


def cusum_tail(statistic: float, terms: int, rank: int) -> float:
    """Simulated, but never above a bound that becomes exact where the draws run out."""
    exceeding = _DRAWS - _simulated_maxima(terms, rank).searchsorted(statistic)
    return min(float(exceeding + 1) / (_DRAWS + 1), _rice_bound(statistic, terms, rank))


def cusum_threshold(alpha: float, terms: int, rank: int) -> float:
    from scipy import optimize

    return optimize.bisect(lambda x: cusum_tail(x, terms, rank) - alpha * (1 - ROUNDING), 0, 1)


@lru_cache(maxsize=512)
def _simulated_maxima(terms: int, rank: int) -> Array:
    """The seed is fixed, so the law is a table like any other and p-values are reproducible."""
    rng, shapes = np.random.default_rng([terms, rank]), step_shapes(terms).astype(np.float32)
    step, maxima = max(_WORKSPACE // (len(shapes) * rank), 1), []
    for first in range(0, _DRAWS, step):
        rows = rng.standard_normal((min(step, _DRAWS - first), rank, terms), np.float32)
        gram = (rows @ rows.transpose(0, 2, 1)).astype(np.float64) + _RIDGE * np.eye(rank)
        rows = np.linalg.inv(np.linalg.cholesky(gram)).astype(np.float32) @ rows
        parts = (rows.reshape(-1, terms) @ shapes.T).reshape(len(rows), rank, -1)
        maxima.append(np.einsum("dkt,dkt->dt", parts, parts).max(axis=1))
    return np.sort(np.concatenate(maxima))


@lru_cache(maxsize=512)
def _path_length(terms: int) -> float:
    chords = np.linalg.norm(np.diff(step_shapes(terms), axis=0), axis=1)
    return float(2 * np.arcsin(chords / 2).sum())


def _rice_bound(level: float, terms: int, rank: int) -> float:
    """The chance to start above the level, plus the expected upcrossings (Rice 1945)."""
    if not 0 < level < 1:
        return float(level <= 0)
    log_rate = (
        (rank - 1) / 2 * math.log(level)
        + (terms - rank - 1) / 2 * math.log1p(-level)
        + math.lgamma(terms / 2)
        - math.lgamma(rank / 2)
        - math.lgamma((terms - rank + 1) / 2)
    )
    at_start = float(special.betaincc(rank / 2, (terms - rank) / 2, level))
    return at_start + _path_length(terms) * math.exp(log_rate) / math.sqrt(math.pi)


def likeliest_split(scores: Array) -> int:
    """How many scores precede the change, given that their long-run variance is one.

    It is the median of the likelihood over all splits, which errs less than its peak does.
    """
    n = len(scores)
    counts = np.arange(round(n * TRIM), round(n * (1 - TRIM)) + 1)
    sums = (scores - scores.mean()).cumsum()[counts - 1]
    evidence = sums * sums * (n / 2) / counts / (n - counts)
    mass = np.exp(np.maximum(evidence - evidence.max(), -100)).cumsum()
    return int(counts[mass.searchsorted(mass[-1] / 2)])
