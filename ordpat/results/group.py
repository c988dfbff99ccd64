"""The results of a regression over subjects."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from ordpat import _checks
from ordpat._errors import InfeasibleTestWarning
from ordpat._typing import Array, Seed
from ordpat.core.inference import multiplicity
from ordpat.report import groupnotes, tables, wording
from ordpat.report.display import Display
from ordpat.results.base import PValueResults, fields

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


def _bound(alpha: float, sign: int, values: Array) -> Array:
    quantile = -special.stdtrit(np.maximum(values["nsubjects"] - 1, 1), alpha / 2)
    return values["estimate"] + sign * quantile * values["std_err"]


class GroupResults(PValueResults):
    """What `GroupTest.fit` returns: a result for each term, then for each test of the family.

    For a measure ``statistic`` is t. For a test's contrasts, which are a vector, ``estimate`` is
    the length of the coefficient, ``std_err`` the root of the summed variances and ``statistic``
    the square of their ratio. Plots leave out the intercept unless it is all there is, and `plot`
    also draws ``"interval"``.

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
    _columns = fields(
        "estimate",
        "std_err",
        "statistic",
        "pvalue",
        "pvalue_adjusted",
        "nsubjects",
        "nobs",
        "status",
    )

    @property
    def estimate(self) -> Any:
        """The coefficient, by least squares."""
        return self._field("estimate")

    @property
    def std_err(self) -> Any:
        """Its CR3 error, clustered by subject: ``vcovCL(type = "HC3")`` in R."""
        return self._field("std_err")

    @property
    def pvalue_adjusted(self) -> Any:
        """By max-t over the family, term by term. It is that of the fit, also after `sel`."""
        return self._field("pvalue_adjusted")

    @property
    def nsubjects(self) -> Any:
        """The number of subjects that each test had."""
        return self._field("nsubjects")

    @property
    def nobs(self) -> Any:
        """The number of their results that it had."""
        return self._field("nobs")

    def conf_int(self, alpha: float = 0.05) -> tuple[Any, Any]:
        """The t interval, on one degree of freedom fewer than subjects, as (lower, upper)."""
        if self._is_vector:
            raise ValueError(
                "a vector of contrasts has no interval: see contrasts(), or use "
                "response='asymmetry'"
            )
        lower, upper = (partial(_bound, _checks.level(alpha), sign) for sign in (-1, 1))
        return self._field("lower", lower), self._field("upper", upper)

    def contrasts(self) -> pd.DataFrame:
        """For a test's contrasts, the coefficient of each pattern's excess over its class mean."""
        records = self._records
        if not self._is_vector:
            raise ValueError("only results for response='contrasts' have contrasts: see estimate")
        excess = records["coefficients"] @ records.space.basis.T
        return tables.pattern_frame(records, {"estimate": excess})

    @property
    def _is_vector(self) -> bool:
        return bool(self._records.settings["response"] == "contrasts")

    def _interval(self, alpha: float) -> tuple[Array, Array] | None:
        flat = self._records.flat
        return None if self._is_vector else (_bound(alpha, -1, flat), _bound(alpha, 1, flat))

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
        records = self._records
        terms = records.setting_of_each("term").unique()
        display = Display(
            records,
            wording.titled(
                records,
                f"{wording.response_name(records)} of {records['nsubjects'].max()} subjects",
            ),
            "Mean" if records.settings["formula"].strip(" ~") == "1" else terms[0],
            records["estimate"],
            alpha,
            self._interval(alpha),
            self._adjusted(adjust, rng),
            adjust,
            is_signed=not self._is_vector,
        )
        if self._is_vector:
            display = replace(display, quantity=f"{display.quantity} (length of the vector)")
        if len(terms) == 1:
            return display
        name = "Statistic" if self._is_vector else "t"  # terms have units of their own
        return replace(display, quantity=name, values=records["statistic"], interval=None)

    def _summary(self, alpha: float, adjust: str, rng: Seed) -> "Summary":
        from ordpat.report.text import group

        adjusted = self._adjusted(adjust, rng)
        return group.of_group(self._records, self._interval(alpha), adjusted, adjust, alpha)

    def _own_plot(self, kind: str, ax: Any, alpha: float) -> Any:
        from ordpat.report.plotting import batch

        return batch.intervals(self._display(alpha, self._adjustment, None), ax)

    def _htest(self) -> dict[str, Any]:
        records = self._records
        return {
            "statistic": {"distance" if self._is_vector else "t": records["statistic"]},
            "parameter": {"subjects": records["nsubjects"]},
            "p.value": records["pvalue"],
            "estimate": {records.settings["term"]: records["estimate"]},
            "stderr": records["std_err"],
            "method": f"Wild cluster bootstrap test of {wording.response_name(records)}",
        }
