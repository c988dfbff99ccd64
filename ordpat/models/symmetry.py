"""The test, before it is fitted."""

import copy
import sys
from collections.abc import Hashable, Iterable
from typing import Any

from ordpat import _checks
from ordpat._typing import Seed
from ordpat.core.partitions import Partition
from ordpat.core.settings import DEFAULT_ORDER, Embedding, Estimator, check_symmetry
from ordpat.core.tasks import Testing
from ordpat.data.adapters import adapt
from ordpat.data.delays import check_delay
from ordpat.data.recording import Axes
from ordpat.data.running import run_task
from ordpat.data.sample import Sample
from ordpat.data.windows import cut_windows
from ordpat.records import Fit
from ordpat.results.symmetry import TestResults, checked_results


class OrdinalSymmetryTest:
    """Test whether ordinal patterns that a symmetry pairs up are equally likely.

    Parameters
    ----------
    endog : array_like, Series, DataFrame, DataArray, Dataset, statsmodels results or R vector
        One series or many. Of fitted models, the residuals are tested. Never modified.
    symmetry : str, Partition or list of classes
        ``"reversal"`` (time reversibility), ``"reflection"`` (up and down), ``"gaussian"`` (both),
        ``"uniform"`` (all patterns equally likely), or classes such as ``[["123", "321"]]``.
    order : int
        The length of a pattern, 2 to 7. Custom classes imply it.
    delay : int or sequence of int
        The spacing of a pattern's samples. A sequence adds a ``delay`` dimension.
    ties : {"split", "random", "drop", "first", "last"}
        A tied window is shared among the patterns consistent with it, broken at random, left out,
        or broken by position. Position biases the test, and warns when that matters.
    missing : {"skip", "drop", "raise"}
        Leave out the windows that touch a missing value, remove the values and close up, or refuse.
    axis : int, optional
        The time axis of an array. Required when it has two or more axes longer than one.
    dim : str, optional
        The time dimension of xarray data: ``"time"``, else the only datetime or only dimension.
    pool : str or int, optional
        A dimension or axis of trials to pool into one test. No window spans two trials.
    max_gap : str, timedelta or number, optional
        A longer step between time stamps is a gap that no window spans.
    rng : int or numpy.random.Generator, optional
        Seeds ``ties="random"``.

    Examples
    --------
    >>> import ordpat
    >>> x = ordpat.simulate.ar(2000, 0.5, innovations="exponential", rng=0)
    >>> res = ordpat.OrdinalSymmetryTest(x).fit()
    >>> res.nobs, res.pvalue < 1e-6
    (1998, True)
    >>> ordpat.OrdinalSymmetryTest(x, delay=[1, 2]).windows(500).fit().pvalue.shape
    (4, 2)
    """

    def __init__(
        self,
        endog: Any,
        symmetry: str | Partition | Iterable[Iterable[Any]] = "reversal",
        order: int = DEFAULT_ORDER,
        delay: int | Iterable[int] = 1,
        *,
        ties: str = "split",
        missing: str = "skip",
        axis: int | None = None,
        dim: Hashable = None,
        pool: Hashable = None,
        max_gap: Any = None,
        rng: Seed = None,
    ) -> None:
        self._partition = check_symmetry(symmetry, order)
        self._embedding = Embedding.checked(
            self._partition.order, check_delay(delay), ties, missing, rng
        )
        if not isinstance(endog, Sample):
            recording = adapt(endog, Axes(axis, dim, pool, max_gap), "endog")
            endog = Sample.of(recording, max_gap, missing, "endog")
        self._sample, self._lags = endog, endog.lags(self._embedding.delay)
        self._options = {"pool": pool, "max_gap": max_gap}

    @classmethod
    def from_formula(
        cls, formula: str, data: Any, time: Hashable = None, **options: Any
    ) -> "OrdinalSymmetryTest":
        """Test the columns of a table, or the residuals of a regression, within groups.

        Parameters
        ----------
        formula : str
            ``response ~ regressors | groups``, in formulaic's syntax. Several responses are joined
            by ``+``. ``diff(x, periods=1)``, ``lag``, ``log``, ``exp``, ``sqrt``, ``abs``, ``np``
            and the caller's own functions are available. It is Python code: use only your own.
        data : DataFrame
        time : str, optional
            The column or index level by which each group is sorted. Default: the index, if it
            holds time stamps, else the order of the rows.
        **options
            As for the class. ``pool`` names a column of trials.

        Examples
        --------
        >>> import ordpat, pandas as pd
        >>> walk = ordpat.simulate.process("walk", 900, rng=0)
        >>> table = pd.DataFrame({"y": walk, "id": ["a"] * 400 + ["b"] * 500})
        >>> ordpat.OrdinalSymmetryTest.from_formula("diff(y) ~ 1 | id", table).fit().nobs.to_dict()
        {'a': 397, 'b': 497}
        """
        from ordpat.data.formulas import from_formula

        caller = sys._getframe(1)
        axes = Axes(*(options.get(name) for name in ("axis", "dim", "pool", "max_gap")))
        scope = {**caller.f_globals, **caller.f_locals}
        sample = from_formula(formula, data, time, axes, options.get("missing", "skip"), scope)
        return cls(sample, **options)

    def windows(self, size: Any, step: Any = None) -> "OrdinalSymmetryTest":
        """A new test with one result for each complete window of time, labelled by its start.

        Parameters
        ----------
        size : int, str or timedelta
            A number of samples, or a duration such as ``"30s"`` if the data have time stamps.
        step : int, str or timedelta, optional
            From the start of one window to the next, in the same terms. Default: ``size``.
        """
        test = copy.copy(self)
        test._sample = cut_windows(self._sample, size, step)
        test._options = {**self._options, "window": size, "step": size if step is None else step}
        return test

    def fit(
        self,
        method: str = "hac",
        *,
        kernel: str = "parzen",
        bandwidth: str | float = "auto",
        center: bool = True,
        use_correction: bool = True,
        workers: int | None = None,
        progress: bool | str = False,
    ) -> TestResults:
        """Run the test. For dask-backed data the results are lazy.

        Parameters
        ----------
        method : {"hac", "adaptive"}
            The published test, or ours, which has the same statistic and usually more power.
            The next four options belong to ``"hac"``.
        kernel : {"parzen", "bartlett", "quadratic-spectral"}
        bandwidth : {"auto", "andrews"} or float
            Andrews' rule with or without a floor, or a number on the scale of R's sandwich.
        center : bool
            Subtract the pattern frequencies before estimating the covariance. The paper does not.
        use_correction : bool
            Undo the downward bias that centring causes. Without centring it has no effect.
        workers : int, optional
            Threads for a batch. Default: ``ORDPAT_NUM_THREADS``, else all cores.
        progress : bool or "auto"
            Show a progress bar on standard error; with ``"auto"``, only once a run proves long.

        Raises
        ------
        InfeasibleTestError
            If a single series cannot be tested. In a batch it gets NaN and a ``status`` instead.
        """
        estimator = Estimator.checked(method, kernel, bandwidth, center, use_correction)
        task = Testing(self._embedding, self._partition, estimator)
        if progress != "auto":
            progress = _checks.flag(progress, "progress")
        layout = self._sample.layout(self._embedding.delay)
        records = run_task(
            task, self._sample, self._lags, self._embedding.missing, workers, progress
        ).reshape(layout.shape)
        options = {name: str(value) for name, value in self._options.items() if value is not None}
        return checked_results(Fit(records, layout, task, options, self._sample.notes))

    def __repr__(self) -> str:
        embedding = self._embedding
        return (
            f"<OrdinalSymmetryTest: {self._partition.name}, order {embedding.order}, delay "
            f"{embedding.delay}, {self._sample.layout(embedding.delay).size:,} test(s)>"
        )
