"""P-values from draws that a family of tests shares, and max-t (Westfall and Young 1993)."""

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from ordpat._typing import Array
from ordpat.core.inference import skewness
from ordpat.core.inference.flips import at_least, flipped
from ordpat.core.inference.resampling import resampled
from ordpat.core.tasks.group.estimates import Estimates

_MATCHED_TAIL = 0.025  # where an interval takes its width from the draws
_SKEWS = "skew_below", "skew_above"  # the allowances for a negative and for a positive t


@dataclass(frozen=True, eq=False)
class _MaxT:
    """Each draw's largest statistic, over the tests that have like degrees of freedom."""

    largest: dict[float, Array] = field(default_factory=dict)

    def add(self, df: float, largest: Array) -> None:
        df = float(np.rint(df))
        self.largest[df] = np.maximum(largest, self.largest.get(df, -np.inf))

    def pvalues(self, observed: Array, df: Array) -> Array:
        """A test with few subjects has wild statistics, which would drown the others. So unequal
        degrees of freedom are compared by the tails of their t laws.
        """

        def strength(t: Array, df: Array | float) -> Array:
            return t if len(self.largest) == 1 else -special.stdtr(np.rint(df), -t)

        maxima = np.sort(np.max([strength(t, df) for df, t in self.largest.items()], axis=0))
        exceeding = len(maxima) - maxima.searchsorted(strength(at_least(observed), df))
        return (exceeding + 1) / (len(maxima) + 1)


def flip_signs(fits: list[Estimates], strata: Array, signs: Array, out: Array) -> None:
    """``signs`` is shaped (subject, draw)."""
    family, observed = _MaxT(), np.full(len(out), np.nan)
    for fit in fits:
        tests, subjects = fit.block.tests, fit.block.subjects
        residuals = fit.null_residuals(strata[subjects])
        exceeding, largest = flipped(fit.term, residuals, signs[subjects], fit.squared)
        least = 2.0 ** (1 - len(subjects))  # each set of signs ties with its mirror image
        out["pvalue"][tests] = np.maximum((exceeding + 1) / (signs.shape[1] + 1), least)
        observed[tests] = np.sqrt(fit.squared)
        family.add(fit.term.df, np.sqrt(largest))
    out["pvalue_adjusted"] = np.maximum(family.pvalues(observed, out["df"]), out["pvalue"])


def allow_for_skew(fits: list[Estimates], counts: Array, out: Array) -> None:
    """Raise the p-values to those of resampling subjects, and to the skew's own allowance.

    ``counts`` is shaped (draw, subject). Each tail of t gets half of the level, or the long one
    would take all of it and leave the other no power.
    """
    is_signed = all(fit.term.rank == fit.y.shape[2] == 1 for fit in fits)
    lower, upper = _MaxT(), _MaxT()
    observed, pvalues = np.full(len(out), np.nan), np.zeros(len(out))
    for fit in fits:
        tests, df = fit.block.tests, fit.term.df
        t = np.sqrt(fit.squared) * (np.sign(fit.coefficients[:, 0]) if is_signed else 1)
        usual = np.full(len(t), -special.stdtrit(df, _MATCHED_TAIL))
        own, bars = counts[:, fit.block.subjects].copy(), np.array([t, -usual, usual])
        reaching, (least, largest) = resampled(fit.term, fit.y, own, bars, is_signed)
        tails = (np.where(bars < 0, len(counts) - reaching, reaching) + 1) / (len(counts) + 1)
        observed[tests], pvalues[tests] = t, tails[0]
        lower.add(df, -least)
        upper.add(df, largest)
        if fit.y.shape[2] == 1:
            _allow_for_a_missing_tail(fit, out)
        if is_signed:  # so that an interval is as wide as the draws say, too
            quantiles = -special.stdtrit(df, np.minimum(tails[1:], 0.5))
            for name, k in zip(_SKEWS, skewness.allowance_for(quantiles, usual), strict=True):
                out[name][tests] = np.maximum(out[name][tests], k)
    adjusted = upper.pvalues(observed, out["df"])
    if is_signed:
        adjusted = np.where(observed < 0, lower.pvalues(-observed, out["df"]), adjusted)
    pvalues, adjusted = (np.minimum((1 + is_signed) * x, 1) for x in (pvalues, adjusted))
    out["pvalue"] = np.maximum(out["pvalue"], pvalues)
    out["pvalue_adjusted"] = np.max([out["pvalue_adjusted"], adjusted, out["pvalue"]], axis=0)


def _allow_for_a_missing_tail(fit: Estimates, out: Array) -> None:
    errors, tests = fit.subject_errors, fit.block.tests
    below, above = errors.allowances()
    t = fit.coefficients[:, 0] / fit.scale / np.linalg.norm(errors.shifts, axis=0)
    quantile = skewness.narrowed(np.abs(t), np.where(t < 0, below, above))
    pvalues = 2 * special.stdtr(fit.term.df, -quantile)
    out["pvalue"][tests] = np.maximum(out["pvalue"][tests], pvalues)
    out["skew_below"][tests], out["skew_above"][tests] = below, above
