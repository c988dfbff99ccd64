"""The results of a regression over subjects."""

from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from scipy import special

from ordpat import _checks
from ordpat._docs import documented
from ordpat._errors import InfeasibleTestWarning
from ordpat._typing import Array, Floats, Integers, Interval, Seed, Words
from ordpat.core.inference import multiplicity, skewness
from ordpat.core.tasks.group.choice import Reason
from ordpat.records import Records
from ordpat.report import groupnotes, groupterms, tables, wording
from ordpat.report.display import Display
from ordpat.results.base import Column, fields
from ordpat.results.pairs import PairResults

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


def _bound(records: Records, alpha: float, sign: int) -> Array:
    """The lower or upper end. The t law only stands in for the draws, so they decide on zero."""
    df = np.where(np.isnan(records["df"]), np.maximum(records["nsubjects"] - 1, 1), records["df"])
    allowance = records["skew_above" if sign < 0 else "skew_below"]
    critical, error = (
        skewness.widened(-special.stdtrit(df, alpha / 2), allowance),
        records["std_err"],
    )
    away = sign * (records["estimate"] - records["null_value"])  # negative if this end is nearer
    reach, across = away + critical * error, (records["pvalue"] - alpha) * error
    agreeing = np.where(across < 0, np.minimum(reach, across), np.maximum(reach, across))
    is_decisive = (away < 0) & groupterms.is_a_test(records)
    return records["null_value"] + sign * np.where(is_decisive, agreeing, reach)


def _resampling(values: Array) -> Array:
    return np.where(values["reason"] >= Reason.SQUARE, "subjects", "signs")


@documented
class GroupResults(PairResults):
    """What `GroupTest.fit` returns: a result for each term, then for each test of the family.

    Plots leave out the intercept unless it is all there is, and `plot` also draws ``"interval"``.
    P-values are adjusted within each term, by default by ``"max-t"``. ``cautions`` holds those of
    all the results behind a test.

    See Also
    --------
    GroupTest : Describes the study.

    Notes
    -----
    For one coefficient ``statistic`` is t. A test's contrasts and a joint term are several numbers.
    There ``estimate`` is their size: the length of the vector of contrasts, or the root mean square
    of what the term adds to the fitted values. ``std_err`` is the root of their summed variances,
    and ``statistic`` is ``F = (estimate / std_err)**2``.

    The intercept of Porta's and Guzik's indices is tested against 0.5, and any other against zero.

    Examples
    --------
    >>> import ordpat
    >>> x = ordpat.simulate.ar(900, 0.5, "exponential", size=8, rng=0)
    >>> fits = ordpat.OrdinalMeasure(x, "balance", delay=[1, 16], axis=1).fit()
    >>> group = ordpat.GroupTest(fits, subject="series").fit()
    >>> (group.pvalue_adjusted < 0.05).to_dict()
    {('Intercept', 1): True, ('Intercept', 16): False}
    """

    __module__ = "ordpat"
    __slots__ = ()
    _own_plots = ("interval",)
    _adjustment = "max-t"
    _warning_rules = (
        (groupnotes.inestimable, InfeasibleTestWarning),
        (partial(groupnotes.too_few_subjects, alpha=0.05), UserWarning),
    )
    _columns: ClassVar[dict[str, Column]] = {
        **fields("estimate", "std_err", "statistic", "pvalue", "pvalue_adjusted"),
        **fields("nsubjects", "nobs", "status"),
        "resampling": _resampling,
        **fields("cautions"),
    }

    @property
    def estimate(self) -> Floats:
        """The coefficient; for contrasts or a joint term, its size."""
        return self._field("estimate")

    @property
    def std_err(self) -> Floats:
        """Its CR3 error, clustered by subject: ``vcovCL(type = "HC3")`` in R."""
        return self._field("std_err")

    @property
    def pvalue_adjusted(self) -> Floats:
        """By max-t over the family, term by term. It is that of the fit, also after `sel`."""
        return self._field("pvalue_adjusted")

    @property
    def nsubjects(self) -> Integers:
        """The number of subjects that entered each comparison."""
        return self._field("nsubjects")

    @property
    def nobs(self) -> Integers:
        """The number of their observations: one for each subject and cell of the design."""
        return self._field("nobs")

    @property
    def df_num(self) -> Integers:
        """How many coefficients are tested together: 1, unless the fit was joint."""
        return self._field("df_num")

    @property
    def resampling(self) -> Words:
        """``"signs"`` if flipping them gave the p-value, ``"subjects"`` if those were drawn too."""
        return self._field("resampling")

    def conf_int(self, alpha: float = 0.05) -> Interval:
        """The interval for each coefficient, which leaves out zero exactly if ``pvalue < alpha``.

        Parameters
        ----------
        $alpha

        Returns
        -------
        lower, upper
            In the form of `estimate`. They do not allow for the family.

        Notes
        -----
        It is a t interval on the degrees of freedom of Bell and McCaffrey (2002), widened for skew
        where subjects were resampled. In the few cases where that would contradict the p-value,
        the end nearer zero is moved just across it. The mean of a measure such as entropy is no
        test, and is exempt.
        """
        if self._is_joint:
            raise ValueError("a joint test has no interval: fit with joint=False for each effect's")
        if self._is_vector:
            raise ValueError(
                "a vector of contrasts has no interval: see contrasts(), or use "
                "response='asymmetry'"
            )
        records, alpha = self._records, _checks.level(alpha)
        lower, upper = (_bound(records, alpha, x).reshape(records.layout.shape) for x in (-1, 1))
        return records.layout.label(lower, "lower"), records.layout.label(upper, "upper")

    def contrasts(self) -> pd.DataFrame:
        """For a test's contrasts, the coefficient of each pattern's excess over its class mean.

        Returns
        -------
        DataFrame
            A row for each term, test and pattern, with the columns ``class`` and ``estimate``.
        """
        records = self._records
        if self._is_joint:
            raise ValueError("a joint test has no coefficients: fit with joint=False")
        if not self._is_vector:
            raise ValueError("only results for response='contrasts' have contrasts: see estimate")
        excess = records["coefficients"] @ records.space.basis.T
        return tables.pattern_frame(records, {"estimate": excess})

    @property
    def _is_vector(self) -> bool:
        return bool(self._records.settings["response"] == "contrasts")

    @property
    def _is_joint(self) -> bool:
        return "joint" in self._records.settings

    def _interval(self, alpha: float) -> tuple[Array, Array] | None:
        if self._is_vector or self._is_joint:
            return None
        return _bound(self._records, alpha, -1), _bound(self._records, alpha, 1)

    def _adjusted(self, method: str, rng: Seed) -> Array:
        records = self._records
        if _checks.choice(method, "method", multiplicity.adjustment_methods()) == "max-t":
            return records["pvalue_adjusted"].copy()
        terms, adjusted = records.setting_of_each("term"), np.empty(records.layout.size)
        for term in terms.unique():
            adjusted[terms == term] = multiplicity.adjust(records["pvalue"][terms == term], method)
        return adjusted

    def _plotted(self) -> "GroupResults":
        terms = self._records.setting_of_each("term").unique()
        if "Intercept" not in terms or len(terms) == 1:
            return self
        return self.sel(term=list(terms.drop("Intercept")))

    def _default_plot(self) -> str | None:
        records = self._records
        return (
            "interval" if records.layout.size == records.setting_of_each("term").nunique() else None
        )

    def _display(self, alpha: float, adjust: str, rng: Seed) -> Display:
        records, interval = self._records, self._interval(alpha)
        is_test = groupterms.is_a_test(records)
        has_zero = bool((is_test & (records["null_value"] == 0)).any())
        adjusted = np.where(is_test, self._adjusted(adjust, rng), np.nan)
        return Display(
            records,
            f"Group test of {groupnotes.spanned(records['nsubjects'][records.exists])} subjects",
            groupterms.quantity(records),
            records["estimate"],
            alpha,
            interval,
            adjusted if is_test.any() else None,
            adjust,
            is_signed=interval is not None and has_zero,
            has_zero=has_zero,
            terms=groupterms.in_words(records),
        )

    def _summary(self, alpha: float, adjust: str, rng: Seed) -> "Summary":
        from ordpat.report.text import group

        adjusted = self._adjusted(adjust, rng)
        return group.of_group(self._records, self._interval(alpha), adjusted, adjust, alpha)

    def _own_plot(self, kind: str, ax: Any, alpha: float) -> Any:
        from ordpat.report.plotting import batch

        return batch.intervals(self._display(alpha, self._adjustment, None), ax)

    def _htest(self) -> dict[str, Any]:
        records, interval = self._records, self._interval(0.05)
        name = "F" if self._is_joint else "distance" if self._is_vector else "t"
        kind = "Wild cluster" if _resampling(records.flat)[0] == "signs" else "Cluster"
        return {
            "statistic": {name: records["statistic"]},
            "parameter": {"subjects": records["nsubjects"]},
            "p.value": records["pvalue"],
            **({} if interval is None else {"conf.int": list(interval)}),
            "estimate": {records.settings["term"]: records["estimate"]},
            "stderr": records["std_err"],
            "method": f"{kind} bootstrap test of {wording.response_name(records)}",
        }
