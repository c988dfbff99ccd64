"""The test, before it is fitted."""

from collections.abc import Hashable, Iterable
from typing import Any

from ordpat import _checks
from ordpat._docs import documented
from ordpat._typing import Seed
from ordpat.core.moments.estimators import Hac
from ordpat.core.partitions import Partition
from ordpat.core.settings import DEFAULT_ORDER, check_symmetry
from ordpat.core.tasks.methods import Adaptive, ChiSquare, Method
from ordpat.core.tasks.omnibus import Omnibus, includes_reversal
from ordpat.core.tasks.symmetry import SymmetryTask
from ordpat.data.recording import Axes
from ordpat.models.base import Model
from ordpat.records import symmetry_settings
from ordpat.results.change import ChangePointResults
from ordpat.results.symmetry import TestResults

METHODS = ("hac", "adaptive", "omnibus")


@documented
class OrdinalSymmetryTest(Model):
    """Test whether ordinal patterns that a symmetry pairs up are equally likely.

    Parameters
    ----------
    $endog, $symmetry, $order, $delay, $ties, $missing, $axis, $dim, $pool, $max_gap, $coarse, $rng

    See Also
    --------
    TestResults : What `fit` returns.
    OrdinalMeasure : Entropy and single indices of asymmetry, with intervals.
    GroupTest : Asks whether people share an asymmetry.

    Notes
    -----
    With ``p`` the frequencies of the patterns and ``P`` the matrix that averages them within the
    classes of the symmetry, the null hypothesis is ``(I - P) p = 0``. The test of Betken, Micali
    and Ruiz Marín (2026) rejects it when ``n |(I - P) p|^2`` is large for a weighted sum of
    chi-square variables, whose weights come from the long-run covariance of the patterns. Custom
    classes imply the order.

    References
    ----------
    $Betken2026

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
        shocks: bool = False,
        workers: int | None = None,
        progress: bool | str = False,
    ) -> TestResults:
        """Run the test.

        Parameters
        ----------
        method : {"hac", "adaptive", "omnibus"}, default "hac"
            The published test, or one of ours. ``"adaptive"`` gets more power from the same
            patterns. ``"omnibus"``, the choice for new work, also tries up to six doublings of the
            delay and two scores of the ranks; see `TestResults.components`. The next four options
            belong to ``"hac"``.
        $kernel, $bandwidth, $center, $use_correction
        shocks : bool, default False
            Give half of the omnibus test's weight to the residuals of an autoregression. That
            finds lopsided shocks which a rhythm or a season smears out, and volatility that
            follows falls more than rises. The result then depends on the values and not only on
            their order, so a logarithm changes it.
        $workers, $progress

        Returns
        -------
        TestResults
            Lazy if the data are in dask.

        Raises
        ------
        InfeasibleTestError
            If a single series cannot be tested. In a batch it gets NaN and a ``status`` instead.

        Notes
        -----
        ``"hac"`` plugs in a kernel estimate of the covariance (Andrews 1991). Our two methods
        compare the mean of each score with its slowest fluctuations (Lazarus et al. 2018) by
        rotation tests (Langsrud 2005), and combine p-values by the Cauchy rule (Liu and Xie 2020).

        References
        ----------
        $Andrews1991, $Langsrud2005, $Lazarus2018, $Liu2020
        """
        estimator = Hac.checked(kernel, bandwidth, center, use_correction)
        chosen = self._method(method, estimator, _checks.flag(shocks, "shocks"))
        task = SymmetryTask(self._embedding, self._partition, chosen)
        settings = symmetry_settings(self._partition) | chosen.settings
        return TestResults._fitted(self._run([task], settings, workers, progress))

    def change_point(
        self, *, workers: int | None = None, progress: bool | str = False
    ) -> ChangePointResults:
        """Test whether the asymmetry changed, in size or in kind, and find when.

        One change is sought, in the middle 80% of the series. The series need not be symmetric on
        either side. Pooled trials are taken to change at the same time within a trial.

        Parameters
        ----------
        $workers, $progress

        Returns
        -------
        ChangePointResults
            With the asymmetry before and after the likeliest change.

        Notes
        -----
        A step at the share ``t`` of the series adds a multiple of ``sin(pi j t) / j`` to the j-th
        cosine coefficient of the contrasts (Lazarus et al. 2018). The statistic is the largest
        squared share of that vector in the space which the coefficients span: a CUSUM that
        normalises itself. Its far tail comes from the bound of Rice (1945).

        References
        ----------
        $Lazarus2018, $Rice1945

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

    def _method(self, name: str, estimator: Hac, shocks: bool) -> Method:
        _checks.choice(name, "method", METHODS)
        if shocks and name != "omnibus":
            raise ValueError("shocks=True belongs to method='omnibus': use that, or leave it out")
        if shocks and not includes_reversal(self._partition):
            raise ValueError(
                "shocks=True compares a series with its time reversal, which is not part of this "
                "symmetry: use symmetry='reversal' or 'gaussian', or leave shocks out"
            )
        if name == "hac":
            return ChiSquare(estimator)
        if estimator != Hac():
            raise ValueError(
                "kernel, bandwidth, center and use_correction belong to method='hac' and have no "
                f"effect on method={name!r}: leave them out"
            )
        if name == "adaptive":
            return Adaptive()
        return Omnibus(includes_reversal(self._partition), self._sample.period, shocks)

    def __repr__(self) -> str:
        return self._describe(self._partition.name)
