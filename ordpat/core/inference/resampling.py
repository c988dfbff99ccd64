"""A term's null law from drawing whole subjects with replacement: the bootstrap-t.

Each subject brings its rows of the design and its residuals from the full fit, so the draws keep
the skew and the spread of each part of the design.
"""

import numpy as np

from ordpat._typing import Array
from ordpat.core.inference.clustered import NEGLIGIBLE, Term
from ordpat.core.jit import compiled_sums

_FEWEST_IN_A_STRATUM = 4  # fewer have too few different draws, and are drawn with other such
_COLUMNS_AT_ONCE = 128
_DRAWS_AT_ONCE = 256


def pooled_if_small(strata: Array) -> Array:
    """Numbered anew, with the small ones as one."""
    is_small = np.bincount(strata)[strata] < _FEWEST_IN_A_STRATUM
    return np.unique(np.where(is_small, -1, strata), return_inverse=True)[1]


def subject_counts(strata: Array, draws: int, rng: np.random.Generator) -> Array:
    """How often each subject is drawn, shaped (draw, subject). Strata keep their sizes."""
    strata = pooled_if_small(strata)
    order = np.argsort(strata, kind="stable")
    first, stop = (strata[order].searchsorted(strata, side) for side in ("left", "right"))
    drawn = order[first + (rng.random((draws, len(strata))) * (stop - first)).astype(np.int64)]
    drawn += len(strata) * np.arange(draws)[:, None]
    return np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape).astype(np.float64)


def resampled(
    term: Term, y: Array, counts: Array, bars: Array, is_signed: bool
) -> tuple[Array, Array]:
    """How many draws reach each bar, and each draw's least and largest statistic.

    ``y`` is shaped (row, test, component) and ``bars`` (bar, test). The statistic is t or, unless
    ``is_signed``, the length of the estimates over the root of their summed variances. A subject
    keeps its correction for leverage. A draw that cannot estimate the term gives zero.
    """
    fit, (_, ntests, width) = term.full, y.shape
    residuals = fit.residuals(y.reshape(len(y), -1))
    scores, shifts = term.design.products(fit.z, residuals), fit.shifts(residuals)
    slopes, step = fit.inflation @ fit.leverages, max(_COLUMNS_AT_ONCE // width, 1)
    pieces = []
    for first in range(0, ntests, step):
        own = np.s_[:, :, first * width : (first + step) * width]
        pieces.append((slice(first, first + step), scores[own].copy(), shifts[own].copy()))
    reaching, extremes = np.zeros(bars.shape, np.int64), np.empty((2, len(counts)))
    for draws in (slice(i, i + _DRAWS_AT_ONCE) for i in range(0, len(counts), _DRAWS_AT_ONCE)):
        inverses, found = _inverses(term, counts[draws]), []
        rows = inverses[:, -term.rank :].copy()
        for tests, own_scores, own_shifts in pieces:
            estimates = inverses @ np.tensordot(counts[draws], own_scores, 1)
            variances = _variances(counts[draws], rows, estimates, own_shifts, slopes)
            t = _statistics(estimates, variances, term.rank, width, is_signed)
            reaching[:, tests] += (t[:, None] >= bars[:, tests]).sum(axis=0, dtype=np.int16)
            found += [t.min(axis=1), t.max(axis=1)]
        extremes[:, draws] = np.min(found, axis=0), np.max(found, axis=0)
    return reaching, extremes


def _inverses(term: Term, counts: Array) -> Array:
    """Of each draw's Z'X. A ridge lets other terms be lost, as when a small site is not drawn."""
    ridge = NEGLIGIBLE * np.eye(term.full.z.shape[1])
    inverses = np.linalg.inv(np.tensordot(counts, term.full.leverages, 1) + ridge)
    inverses[np.abs(inverses[:, -term.rank :]).max(axis=(1, 2)) > NEGLIGIBLE**-0.5] = 0
    return inverses


@compiled_sums
def _statistics(estimates: Array, variances: Array, rank: int, width: int, signed: bool) -> Array:
    """Shaped (draw, test)."""
    out = np.empty((len(variances), variances.shape[1] // width))
    for draw in range(len(out)):
        for test in range(out.shape[1]):
            distance = variance = 0.0
            for column in range(test * width, (test + 1) * width):
                variance += variances[draw, column]
                for i in range(1, rank + 1):
                    distance += estimates[draw, -i, column] ** 2
            size = np.sqrt(distance / variance) if variance > NEGLIGIBLE * distance else 0.0
            out[draw, test] = np.copysign(size, estimates[draw, -1, test]) if signed else size
    return out


@compiled_sums
def _variances(counts: Array, rows: Array, estimates: Array, shifts: Array, slopes: Array) -> Array:
    """In a draw, subject g shifts an estimate by row . (shifts[g] - slopes[g] @ estimates)."""
    ndraws, nbasis, ncolumns = estimates.shape
    variances, shift = np.zeros((ndraws, ncolumns)), np.zeros(ncolumns)
    for draw in range(ndraws):
        variance = variances[draw]
        for g in range(len(shifts)):
            count = counts[draw, g]
            for i in range(rows.shape[1] if count else 0):
                for j in range(nbasis):
                    weight, slope = rows[draw, i, j], 0.0
                    for k in range(nbasis):
                        slope += rows[draw, i, k] * slopes[g, k, j]
                    own, estimate = shifts[g, j], estimates[draw, j]
                    for column in range(ncolumns):
                        shift[column] += weight * own[column] - slope * estimate[column]
                for column in range(ncolumns):
                    variance[column] += count * shift[column] * shift[column]
                    shift[column] = 0
    return variances
