"""The test, before it is fitted."""

from collections.abc import Hashable, Iterable
from typing import Any

from ordpat import _checks
from ordpat._typing import Seed
from ordpat.core.moments.estimators import Hac
from ordpat.core.partitions import Partition
from ordpat.core.settings import DEFAULT_ORDER, check_symmetry
from ordpat.core.tasks.methods import Adaptive, ChiSquare, Method
from ordpat.core.tasks.omnibus import Omnibus, has_rank_scores
from ordpat.core.tasks.symmetry import SymmetryTask
from ordpat.data.recording import Axes
from ordpat.models.base import Model
from ordpat.records import symmetry_settings
from ordpat.results.change import ChangePointResults
from ordpat.results.symmetry import TestResults

METHODS = ("hac", "adaptive", "omnibus")


class OrdinalSymmetryTest(Model):
    """Test whether ordinal patterns that a symmetry pairs up are equally likely.

    Parameters
    ----------
    endog : array_like, pandas, polars, pyarrow, xarray or MNE object, fitted model or R vector
        One series or many. Of statsmodels and arch results, the residuals. Never modified.
    symmetry : str, Partition or list of classes
        ``"reversal"`` (time reversibility), ``"reflection"`` (up and down), ``"gaussian"`` (both),
        ``"uniform"`` (all patterns equally likely), or classes such as ``[["123", "321"]]``.
    order : int
        The length of a pattern, 2 to 7. Custom classes imply it.
    delay : int, duration, or a sequence of either
        The spacing of a pattern's samples, such as 4 or, for regular sampling, ``"16ms"``. A
        sequence adds a ``delay`` dimension.
    ties : {"split", "random", "drop", "first", "last"}
        A tied pattern is shared among those consistent with it, broken at random, left out, or
        broken by position. Position biases the test, and warns when that matters.
    missing : {"skip", "drop", "raise"}
        Leave out the patterns that touch a missing value, close up without the values, or refuse.
    axis : int, optional
        The time axis of an array. Required when it has two or more axes longer than one.
    dim : str, optional
        The time dimension of xarray data: ``"time"``, else the only datetime or only dimension.
    pool : str or int, optional
        A dimension or axis of trials to pool into one test. No pattern spans two trials.
    max_gap : str, timedelta or number, optional
        A longer step between time stamps is a gap that no pattern spans.
    rng : int or numpy.random.Generator, optional
        Seeds ``ties="random"``.

    References
    ----------
    Betken, Micali and Ruiz Marin, *Symmetry Testing in Time Series using Ordinal Patterns: A
    U-Statistic Approach*.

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
        delay: Any = 1,
        *,
        ties: str = "split",
        missing: str = "skip",
        axis: int | None = None,
        dim: Hashable = None,
        pool: Hashable = None,
        max_gap: Any = None,
        coarse: bool = False,
        rng: Seed = None,
    ) -> None:
        self._partition = check_symmetry(symmetry, order)
        axes = Axes(axis, dim, pool, max_gap)
        super().__init__(
            endog, self._partition.order, delay, ties, missing, axes, rng, coarse=coarse
        )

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
        method : {"hac", "adaptive", "omnibus"}
            The published test, or one of ours. ``"adaptive"`` gets more power from the same
            patterns. ``"omnibus"``, the choice for new work, also tries up to six doublings of the
            delay and two scores of the ranks; see `TestResults.components`. The next four options
            belong to ``"hac"``.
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

        References
        ----------
        Andrews (1991) for the kernel estimate; Lazarus, Lewis, Stock and Watson (2018) for the
        cosine terms of our two methods, and Liu and Xie (2020) for their Cauchy combination.
        """
        chosen = self._method(method, Hac.checked(kernel, bandwidth, center, use_correction))
        task = SymmetryTask(self._embedding, self._partition, chosen)
        settings = symmetry_settings(self._partition) | chosen.settings
        return TestResults._fitted(self._run([task], settings, workers, progress))

    def change_point(
        self, *, workers: int | None = None, progress: bool | str = False
    ) -> ChangePointResults:
        """Test whether the asymmetry changed, in size or in kind, and find when.

        One change is sought, in the middle 80% of the series. The series need not be symmetric on
        either side. Pooled trials are taken to change at the same time within a trial. The
        options are those of `fit`.

        References
        ----------
        Lazarus, Lewis, Stock and Watson (2018) for the cosine terms that normalise the CUSUM.

        Examples
        --------
        >>> import numpy as np, ordpat
        >>> laws = {"normal": 3000, "exponential": 2000}
        >>> x = np.concatenate([ordpat.simulate.ar(n, 0.5, law, rng=n) for law, n in laws.items()])
        >>> change = ordpat.OrdinalSymmetryTest(x).change_point()
        >>> change.pvalue < 0.001, round(change.location, -3)
        (True, 3000)
        """
        task = SymmetryTask(self._embedding, self._partition, ChiSquare(Hac()))
        return self._change_point([task], symmetry_settings(self._partition), workers, progress)

    def _method(self, name: str, estimator: Hac) -> Method:
        if _checks.choice(name, "method", METHODS) == "hac":
            return ChiSquare(estimator)
        if estimator != Hac():
            raise ValueError(
                "kernel, bandwidth, center and use_correction belong to method='hac' and have no "
                f"effect on method={name!r}: leave them out"
            )
        if name == "adaptive":
            return Adaptive()
        return Omnibus(has_rank_scores(self._partition), self._sample.period)

    def __repr__(self) -> str:
        return self._describe(self._partition.name)
