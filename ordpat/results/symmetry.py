"""The results of one test or of many."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._errors import InfeasibleTestError, InfeasibleTestWarning, TiesWarning, warn
from ordpat._typing import Seed
from ordpat.core import status
from ordpat.core.null import NullDistribution
from ordpat.core.partitions import Partition
from ordpat.core.patterns import pattern_labels
from ordpat.core.scores.ties import is_biased
from ordpat.data.layout import pattern_axis
from ordpat.records import Fit
from ordpat.report import tables
from ordpat.results.followups import WaldResults, wald_results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from statsmodels.iolib.summary import Summary
    from xarray import Dataset


class TestResults:
    """What `OrdinalSymmetryTest.fit` returns. Immutable and picklable; it does not hold the data.

    Fields take the form of the input: a float for one series, an array for an array, a Series for
    pandas input and a DataArray for xarray input. ``statistic, pvalue = res`` works.

    Examples
    --------
    >>> import ordpat
    >>> res = ordpat.OrdinalSymmetryTest(ordpat.simulate.process("threshold", 5000, rng=1)).fit()
    >>> res.status, res.statistic < res.critical_value(0.05)
    ('ok', True)
    >>> list(res.contrasts().columns)
    ['class', 'frequency', 'excess', 'std_err', 'z', 'pvalue', 'pvalue_adjusted']
    """

    __module__ = "ordpat"  # the name in pickles, which must outlive any move of this file
    __test__ = False
    __slots__ = ("_fit", "_loaded")
    _fit: Fit
    _loaded: Fit | None

    def __init__(self, fit: Fit) -> None:
        object.__setattr__(self, "_fit", fit)
        object.__setattr__(self, "_loaded", None if fit.is_lazy else fit)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"results are immutable: cannot set {name!r}")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"results are immutable: cannot delete {name!r}")

    def __getstate__(self) -> dict[str, Any]:
        return (self._loaded or self._fit).to_state()

    def __setstate__(self, state: dict[str, Any]) -> None:
        TestResults.__init__(self, Fit.from_state(state))

    def __iter__(self) -> Iterator[Any]:
        return iter((self.statistic, self.pvalue))

    def __repr__(self) -> str:
        fit = self._fit
        head = f"{fit.task.partition.name}, order {fit.task.embedding.order}"
        if fit.layout.dims or fit.is_lazy:
            sizes = dict(zip(fit.layout.dims, fit.layout.shape, strict=True))
            return f"<TestResults: {head}, {'lazy, ' * fit.is_lazy}{sizes}>"
        statistic, pvalue = fit.records["statistic"], fit.records["pvalue"]
        return f"<TestResults: {head}, statistic={statistic:.4g}, pvalue={pvalue:.4g}>"

    def _in_memory(self) -> Fit:
        if self._loaded is None:
            records = np.array(self._fit.records.compute())
            loaded = checked_results(replace(self._fit, records=records))
            object.__setattr__(self, "_loaded", loaded._fit)
        assert self._loaded is not None
        return self._loaded

    def _field(self, name: str) -> Any:
        return self._fit.layout.label(self._fit.records[name], name)

    def compute(self) -> "TestResults":
        """Results in memory, from one pass over dask-backed data."""
        return TestResults(self._in_memory())

    @property
    def statistic(self) -> Any:
        """``n * D2``. Asymmetry makes it more negative."""
        return self._field("statistic")

    @property
    def pvalue(self) -> Any:
        """The p-value for the null hypothesis of symmetry."""
        return self._field("pvalue")

    @property
    def nobs(self) -> Any:
        """The number of windows used."""
        return self._field("nobs")

    @property
    def bandwidth(self) -> Any:
        """The bandwidth used; for ``method="adaptive"``, ``nobs`` over the number of cosines."""
        return self._field("bandwidth")

    @property
    def tie_fraction(self) -> Any:
        """The share of complete windows that hold a tie, whatever the tie rule."""
        return self._field("tie_fraction")

    @property
    def status(self) -> Any:
        """``"ok"``, or why the series could not be tested."""
        return self._fit.layout.label(self._fit.status, "status")

    @property
    def patterns(self) -> tuple[str, ...]:
        """The labels of the patterns, in the order of `counts`."""
        return pattern_labels(self._fit.task.embedding.order)

    @property
    def partition(self) -> Partition:
        """The classes that were tested."""
        return self._fit.task.partition

    @property
    def counts(self) -> Any:
        """How often each pattern occurs, along a last axis. Split ties make counts fractional."""
        patterns = pattern_axis(self._fit.task.embedding.order)
        return self._fit.layout.label(self._fit.records["counts"], "counts", patterns)

    @property
    def d2(self) -> Any:
        """The effect size, ``statistic / nobs``. Its true value is 0 under symmetry, else less."""
        return self._fit.layout.label(self._fit.d2, "d2")

    def conf_int(self, alpha: float = 0.05) -> tuple[Any, Any]:
        """The ``1 - alpha`` interval for D2, as (lower, upper).

        Its centre is corrected for serial dependence, so it lies a little off `d2`.
        """
        lower, upper = self._fit.interval(alpha)
        return self._fit.layout.label(lower, "lower"), self._fit.layout.label(upper, "upper")

    @property
    def null_weights(self) -> Any:
        """The weights of the chi-square terms in the null law, largest first, along a last axis."""
        layout, weights = self._fit.layout, self._fit.records["weights"]
        if not layout.dims and layout.kind != "xarray":
            return weights
        return layout.label(weights, "null_weights", tables.weight_axis(self._fit))

    @property
    def null_distribution(self) -> NullDistribution:
        """The limit law of `statistic`, with pdf, cdf, sf, ppf, rvs, mean and var.

        The p-value of ``method="adaptive"`` does not come from this law.
        """
        return self._in_memory().null_distribution()

    def critical_value(self, alpha: float = 0.05) -> Any:
        """The ``alpha`` quantile of `null_distribution`. A statistic below it is significant."""
        quantile = np.asarray(self.null_distribution.ppf(_checks.level(alpha)))
        return self._fit.layout.label(quantile, "critical_value")

    def contrasts(self) -> pd.DataFrame:
        """Which patterns break the symmetry: one row for each test and pattern.

        ``excess`` is a pattern's frequency less the mean of its class. ``pvalue_adjusted`` is
        Holm's, over the patterns of one test, a class of two counting once.
        """
        return tables.contrast_frame(self._in_memory())

    def wald_test(self) -> WaldResults:
        """Hotelling's test that all contrasts are zero: the Wald part of the adaptive method."""
        return wald_results(self._in_memory())

    def adjust_pvalues(self, method: str = "holm", rng: Seed = None) -> Any:
        """P-values adjusted for all the tests in the batch. Untestable series do not count.

        Parameters
        ----------
        method : str
            A method of statsmodels' ``multipletests``, such as ``"holm"`` or ``"fdr_bh"``, or
            ``"max-t"``, which controls the family-wise error and gains from correlated channels.
        rng : int or numpy.random.Generator, optional
            Seeds ``"max-t"``.
        """
        fit = self._in_memory()
        adjusted = fit.adjusted_pvalues(method, rng).reshape(fit.layout.shape)
        return fit.layout.label(adjusted, "pvalue_adjusted")

    def summary(self, alpha: float = 0.05, *, adjust: str = "holm", rng: Seed = None) -> "Summary":
        """A statsmodels ``Summary``, with ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.

        For a batch, ``adjust`` and ``rng`` go to `adjust_pvalues`.
        """
        from ordpat.report.summary import summarize

        return summarize(self._in_memory(), _checks.level(alpha), adjust, rng)

    def to_frame(self) -> pd.DataFrame:
        """One row for each test: its labels, then its results."""
        return tables.result_frame(self._in_memory())

    def to_xarray(self) -> "Dataset":
        """A Dataset that saves to netCDF, with the settings as attributes. Lazy for dask data."""
        from ordpat.report.dataset import result_dataset

        return result_dataset(self._fit)

    def to_r(self) -> Any:
        """An R ``htest``, or a data frame for a batch. Needs R and rpy2."""
        from ordpat.report.robjects import to_r

        return to_r(self._in_memory())

    def plot(
        self,
        kind: str | None = None,
        ax: "Axes | None" = None,
        *,
        alpha: float = 0.05,
        adjust: str = "holm",
        rng: Seed = None,
    ) -> "Axes":
        """Draw the results with matplotlib, and return the axes.

        Parameters
        ----------
        kind : {"patterns", "null", "profile", "heatmap"}, optional
            For one test, the pattern frequencies by class (default) or the null density. For a
            batch, asymmetry against time, delay or series, or a map of it; the default fits the
            batch's shape.
        ax : matplotlib.axes.Axes, optional
        alpha : float
            The level of intervals and of significance marks.
        adjust, rng
            How a batch's p-values are adjusted before marking; see `adjust_pvalues`.
        """
        from ordpat.report.plots import plot

        return plot(self._in_memory(), kind, ax, _checks.level(alpha), adjust, rng)


def checked_results(fit: Fit) -> TestResults:
    """Raise or warn, once for the call, about series that are untestable or biased by ties."""
    if fit.is_lazy:
        return TestResults(fit)
    records = fit.flat
    failed = np.flatnonzero(records["status"])
    if len(failed) and not fit.layout.dims:
        name = str(status.STATUS_NAMES[records["status"][0]])
        raise InfeasibleTestError(f"endog cannot be tested: {status.REASONS[name]}")
    if len(failed):
        reasons = ", ".join(f"{count:,} {name}" for name, count in tables.failures(fit).items())
        warn(
            f"{len(failed):,} of {len(records):,} series could not be tested ({reasons}), the "
            f"first being {fit.layout.describe(failed[0])}. Their results are NaN; see status",
            InfeasibleTestWarning,
        )
    rule = fit.task.embedding.ties
    biased = is_biased(rule, records["tie_fraction"], records["nobs"]) & (records["status"] == 0)
    if biased.any():
        share = f"{'up to ' * (len(records) > 1)}{records['tie_fraction'][biased].max():.1%}"
        warn(
            f"ties={rule!r} breaks ties by position, which is itself an asymmetry, and {share} of "
            "windows are tied: the p-value is biased. Use ties='split'",
            TiesWarning,
        )
    return TestResults(fit)
