"""Tests that start from finished results: the Wald form, and the comparison of two samples."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._errors import InfeasibleTestError, InfeasibleTestWarning, warn
from ordpat._typing import Array
from ordpat.core import status
from ordpat.core.inference import followup
from ordpat.records import Fit
from ordpat.report import tables

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

    from ordpat.results.symmetry import TestResults


class _FollowUp:
    """Columns of results, and the fits that they came from."""

    __slots__ = ("_columns", "_fits")
    _columns: dict[str, Array]
    _fits: tuple[Fit, ...]

    def __init__(self, columns: dict[str, Array], *fits: Fit) -> None:
        for column in columns.values():
            column.flags.writeable = False
        self._columns, self._fits = columns, fits

    def __getstate__(self) -> dict[str, Any]:
        return {"columns": self._columns, "fits": [fit.to_state() for fit in self._fits]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        _FollowUp.__init__(self, state["columns"], *map(Fit.from_state, state["fits"]))

    def __iter__(self) -> Iterator[Any]:
        return iter((self.statistic, self.pvalue))

    def __repr__(self) -> str:
        if self._fits[0].layout.dims:
            return f"<{type(self).__name__}: {self._fits[0].layout.size:,} tests>"
        values = ", ".join(f"{name}={column[0]:.4g}" for name, column in self._columns.items())
        return f"<{type(self).__name__}: {values}>"

    def _field(self, name: str) -> Any:
        layout = self._fits[0].layout
        return layout.label(self._columns[name].reshape(layout.shape), name)

    @property
    def statistic(self) -> Any:
        """The test statistic, in the form of the original results."""
        return self._field("statistic")

    @property
    def pvalue(self) -> Any:
        """Its p-value."""
        return self._field("pvalue")

    def to_frame(self) -> pd.DataFrame:
        """One row for each test: its labels, then its results."""
        return tables.labelled_frame(self._fits[0].layout, self._columns)


class WaldResults(_FollowUp):
    """What `TestResults.wald_test` returns. ``statistic`` is Hotelling's T^2 on the F scale."""

    __module__ = "ordpat"
    __slots__ = ()

    @property
    def df_num(self) -> Any:
        """The number of contrasts that vary freely."""
        return self._field("df_num")

    @property
    def df_denom(self) -> Any:
        """The number of cosine terms, less ``df_num``, plus one."""
        return self._field("df_denom")

    def summary(self, alpha: float = 0.05) -> "Summary":
        """A statsmodels ``Summary``."""
        from ordpat.report.summary import summarize_wald

        return summarize_wald(self._fits[0], self._columns, _checks.level(alpha))


class ComparisonResults(_FollowUp):
    """What `compare` returns."""

    __module__ = "ordpat"
    __slots__ = ()

    def summary(self, alpha: float = 0.05) -> "Summary":
        """A statsmodels ``Summary``."""
        from ordpat.report.summary import summarize_comparison

        a, b = self._fits
        return summarize_comparison(a, b, self._columns, _checks.level(alpha))


def wald_results(fit: Fit) -> WaldResults:
    outcome = followup.wald(fit.flat, fit.space, fit.task.embedding.ties)
    columns = dict(zip(("statistic", "pvalue", "df_num", "df_denom"), outcome, strict=True))
    if failed := int((np.isnan(columns["pvalue"]) & (fit.flat["status"] == status.OK)).sum()):
        cause = (
            "the Wald test needs at least as many cosine terms as there are contrasts that vary. "
            "Use a lower order or a longer series, or the p-value of fit(method='adaptive')"
        )
        if not fit.layout.dims:
            raise InfeasibleTestError(cause)
        warn(f"{failed:,} series get NaN: {cause}", InfeasibleTestWarning)
    return WaldResults(columns, fit)


def compare(res_a: "TestResults", res_b: "TestResults") -> ComparisonResults:
    """Test whether two independent samples have the same asymmetry, ``(I - P) p``.

    The samples may differ in length and in their serial dependence. Batches are compared test by
    test, and a pair in which either series was untestable gives NaN.

    Parameters
    ----------
    res_a, res_b : TestResults
        Fitted with the same settings and, for batches, the same labels.

    Returns
    -------
    ComparisonResults
        With ``statistic`` (the squared distance between the asymmetries, times
        ``n_a n_b / (n_a + n_b)``), ``pvalue``, ``summary()`` and ``to_frame()``.

    Examples
    --------
    >>> import ordpat
    >>> skewed = ordpat.simulate.ar(3000, 0.5, innovations="exponential", rng=0)
    >>> normal = ordpat.simulate.ar(2000, 0.5, rng=1)
    >>> fits = [ordpat.OrdinalSymmetryTest(x).fit() for x in (skewed, normal)]
    >>> ordpat.compare(*fits).pvalue < 1e-6
    True
    """
    from ordpat.results.symmetry import TestResults

    for name, res in (("res_a", res_a), ("res_b", res_b)):
        if not isinstance(res, TestResults):
            raise TypeError(f"{name} must be the results of fit(), not {type(res).__name__}")
    _check_comparable(res_a._fit, res_b._fit)
    a, b = res_a._in_memory(), res_b._in_memory()
    statistic, pvalue = followup.difference(a.flat, b.flat, a.space, a.task.embedding.ties)
    return ComparisonResults({"statistic": statistic, "pvalue": pvalue}, a, b)


def _check_comparable(a: Fit, b: Fit) -> None:
    settings_a, settings_b = (
        {"order": None, **fit.settings(), "symmetry": fit.task.partition} for fit in (a, b)
    )
    for name, value in settings_a.items():
        if value != settings_b.get(name):
            raise ValueError(
                f"res_a and res_b have different settings: {name} is {value!r} and "
                f"{settings_b.get(name)!r}. Fit both the same way"
            )
    if not a.layout.matches(b.layout):
        sizes = [dict(zip(f.layout.dims, f.layout.shape, strict=True)) for f in (a, b)]
        raise ValueError(
            f"res_a and res_b have different labels (dimensions {sizes[0]} and {sizes[1]}): "
            "select the same series, in the same order, before fitting"
        )
