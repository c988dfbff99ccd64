"""The records of one term, for each test of a family."""

from dataclasses import dataclass, field

import numpy as np

from ordpat._typing import Array
from ordpat.core import cautions, status
from ordpat.core.inference.clustered import NotEstimableError
from ordpat.core.inference.flips import sign_flips
from ordpat.core.inference.resampling import subject_counts
from ordpat.core.tasks.counting import scalars
from ordpat.core.tasks.group import pvalues
from ordpat.core.tasks.group.choice import Chooser, Reason
from ordpat.core.tasks.group.estimates import Estimates
from ordpat.core.tasks.group.observations import Hypothesis, Observations

_MOST_RESAMPLES = 99_999  # a huge number of draws is a way to ask for every set of signs


@dataclass(eq=False)
class Regression:
    """Terms that have the same subjects share their draws."""

    observations: Observations
    chooser: Chooser
    draws: int
    rng: np.random.Generator
    signs: dict[tuple[int, ...], Array] = field(default_factory=dict)  # by the subjects flipped
    counts: dict[tuple[int, ...], Array] = field(default_factory=dict)

    def test(self, hypothesis: Hypothesis, nulls: Array) -> Array:
        """Against each test's null value. Raises `NotEstimableError` if none has a result."""
        out = self._blank()
        out["null_value"], out["is_mean"] = nulls, hypothesis.is_mean
        fits = self._estimate(hypothesis, out)
        subjects = tuple(np.unique(np.concatenate([x.block.subjects for x in fits])).tolist())
        pvalues.flip_signs(fits, self.observations.strata, self._signs(subjects), out)
        out["reason"] = reason = self.chooser.reason(self.observations, hypothesis, fits)
        if reason >= Reason.SQUARE:
            pvalues.allow_for_skew(fits, self._counts(subjects), out)
        beta, is_size = out["coefficients"], hypothesis.is_joint or self.chooser.is_vector
        out["estimate"] = np.linalg.norm(beta, axis=1) if is_size else beta[:, 0]
        out["std_err"] = np.sqrt(out["variances"].sum(axis=1))
        out["statistic"] = (out["estimate"] / out["std_err"]) ** (2 if is_size else 1)
        out["estimate"] += 0 if is_size else nulls
        out["family"] = np.count_nonzero(out["status"] == status.OK)
        return out

    def _blank(self) -> Array:
        y, nuisances = self.observations.y, self.observations.nuisances
        found = scalars("f8", "estimate", "std_err", "statistic", "pvalue", "pvalue_adjusted", "df")
        found += [(name, "f8", y.shape[1:]) for name in ("coefficients", "variances")]
        found += [(x, "f8", nuisances.shape[1:]) for x in ("nuisance_effects", "nuisance_pvalues")]
        counts = scalars("i8", "nsubjects", "nobs", "status", "family", "df_num", "reason")
        counts += scalars("i8", "is_mean", "fewest")
        others = scalars("f8", "skew_below", "skew_above", "null_value") + scalars(
            "i8", cautions.FIELD
        )
        out = np.zeros(self.observations.ntests, found + counts + others)
        for name, *_ in found:
            out[name] = np.nan
        out["status"] = status.NOT_ESTIMABLE
        return out

    def _estimate(self, hypothesis: Hypothesis, out: Array) -> list[Estimates]:
        observations, fits, failures = self.observations, [], set()
        is_within = observations.compares_within(hypothesis)
        y = observations.y - out["null_value"][observations.test, None]
        for block in observations.within_blocks if is_within else observations.blocks:
            out["nsubjects"][block.tests] = len(block.subjects)
            out["nobs"][block.tests] = len(block.rows)
            try:
                fit = Estimates.of(block, hypothesis, y, is_within)
            except NotEstimableError as error:
                failures.add(str(error))
                continue
            fits.append(fit)
            tests = fit.block.tests
            out["coefficients"][tests], out["variances"][tests] = fit.coefficients, fit.variances
            out["df"][tests], out["df_num"][tests] = fit.term.df, fit.term.rank
            out["fewest"][tests] = fit.fewest_on_a_side(hypothesis)
            effects, evidence = fit.nuisances(observations)
            out["nuisance_effects"][tests], out["nuisance_pvalues"][tests] = effects, evidence
            out["status"][tests] = status.OK
        if not fits:
            raise NotEstimableError(" or ".join(sorted(failures)))
        return fits

    def _signs(self, subjects: tuple[int, ...]) -> Array:
        if subjects not in self.signs:
            flips = sign_flips(len(subjects), self.draws, self.rng)
            self.signs[subjects] = self._for_everyone(flips, subjects)
        return self.signs[subjects]

    def _counts(self, subjects: tuple[int, ...]) -> Array:
        if subjects not in self.counts:
            strata = self.observations.strata[list(subjects)]
            counts = subject_counts(strata, min(self.draws, _MOST_RESAMPLES), self.rng)
            self.counts[subjects] = self._for_everyone(counts.T, subjects).T
        return self.counts[subjects]

    def _for_everyone(self, rows: Array, subjects: tuple[int, ...]) -> Array:
        if len(subjects) == len(self.observations.strata):
            return rows
        padded = np.zeros((len(self.observations.strata), rows.shape[1]))
        padded[list(subjects)] = rows
        return padded
