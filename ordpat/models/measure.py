"""Measures of a series' patterns, before they are fitted."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from ordpat import _checks
from ordpat._docs import documented
from ordpat._typing import Seed
from ordpat.core.moments.bandwidth import auto_for_measures
from ordpat.core.moments.estimators import Hac
from ordpat.core.patterns import check_order
from ordpat.core.scores.measures import MEASURES
from ordpat.core.tasks.measure import MeasureTask
from ordpat.data.recording import Axes
from ordpat.models.base import Model
from ordpat.results.change import ChangePointResults
from ordpat.results.measure import MeasureResults


@documented
class OrdinalMeasure(Model):
    """Permutation entropy and its kin, with standard errors that allow for serial dependence.

    Parameters
    ----------
    $endog
    measure : str or list of str, default "entropy"
        One of those in the Notes. A list adds a last dimension, ``measure``.
    $order, $delay, $ties, $missing, $axis, $dim, $pool, $max_gap, $coarse, $rng

    See Also
    --------
    MeasureResults : What `fit` returns.
    OrdinalSymmetryTest : Tests all the patterns' symmetry at once.
    GroupTest : Compares a measure between people or conditions.

    Notes
    -----
    With ``p`` the frequencies of the patterns:

    ``"entropy"``
        ``-sum(p log p) / log(order!)``, of Bandt and Pompe (2002).
    ``"weighted_entropy"``
        The same with each pattern counted by the variance of its samples (Fadlallah et al. 2013).
    ``"complexity"``
        Entropy times the scaled Jensen-Shannon divergence from uniform (Rosso et al. 2007).
    ``"balance"``
        The frequency of the rising pattern less that of the falling one.
    ``"turning_rate"``, ``"rotation"``, ``"scaling"``
        ``1 - p123 - p321``, ``p213 + p231 - p132 - p312`` and ``p132 + p213 - p231 - p312``, at
        order 3 only. These and balance are the four contrasts of Bandt (2023).

    The others are of the steps ``d = x[t + delay] - x[t]``, whatever ``order`` and ``ties`` are:

    ``"porta"``
        The share of falls among the steps that are not zero (Porta et al. 2008).
    ``"guzik"``
        The share of the rises in ``sum(d**2)`` (Guzik et al. 2006).
    ``"slope"``, ``"level"``
        The means of the omnibus test's two scores of the ranks: whether rises are steeper than
        falls, and whether they happen at higher levels.

    Weighted entropy and Guzik's index depend on the size of the samples, and their errors need
    four moments. With ``coarse=True`` and several delays, entropy is the refined composite
    multiscale curve (Costa et al. 2002; Wu et al. 2014) of the patterns.

    References
    ----------
    $Bandt2002, $Bandt2023, $Costa2002, $Fadlallah2013, $Guzik2006, $Porta2008, $Rosso2007, $Wu2014

    Examples
    --------
    >>> import ordpat
    >>> x = ordpat.simulate.ar(2000, 0.9, rng=0)
    >>> res = ordpat.OrdinalMeasure(x, "entropy", order=4).fit()
    >>> [round(value, 3) for value in (res.estimate, *res.conf_int())]
    [0.948, 0.939, 0.961]
    >>> curve = ordpat.OrdinalMeasure(x, delay=[1, 4, 16], coarse=True).fit()
    >>> curve.estimate.round(2).tolist()
    [0.97, 0.97, 0.99]
    """

    def __init__(
        self,
        endog: Any,
        measure: str | Iterable[str] = "entropy",
        order: int = 3,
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
        is_list = isinstance(measure, Iterable) and not isinstance(measure, str)
        names = [
            _checks.choice(x, "measure", MEASURES) for x in (measure if is_list else [measure])
        ]
        if not names or len(set(names)) < len(names):
            raise ValueError(f"measure must list one or more different names, not {names}")
        for name in names:
            if MEASURES[name].order not in (None, check_order(order)):
                raise ValueError(
                    f"measure {name!r} is defined for order {MEASURES[name].order} only: use that "
                    "order, and delay for longer time scales"
                )
        self._names = names
        self._axis = pd.Index(names, name="measure") if is_list else None
        self._settings = {"measure": tuple(names) if is_list else names[0]}
        axes = Axes(axis, dim, pool, max_gap)
        super().__init__(endog, order, delay, ties, missing, axes, rng, coarse=coarse)

    def fit(
        self,
        *,
        kernel: str = "parzen",
        bandwidth: str | float = "auto",
        use_correction: bool = True,
        errors: bool = True,
        workers: int | None = None,
        progress: bool | str = False,
    ) -> MeasureResults:
        """Estimate the measure, with its bias and standard error.

        Parameters
        ----------
        $kernel, $bandwidth, $use_correction
        errors : bool, default True
            With False, only the estimates are computed, which is far quicker at high orders.
            ``std_err``, ``bias`` and the intervals are then NaN.
        $workers, $progress

        Returns
        -------
        MeasureResults
            Lazy if the data are in dask.

        Raises
        ------
        InfeasibleTestError
            If a single series is constant or too short. In a batch it gets NaN and a ``status``.

        Notes
        -----
        A measure is a function of the mean of some scores, with gradient ``g`` and Hessian ``H``.
        With ``Omega`` their long-run covariance (Andrews 1991), the bias is ``tr(H Omega) / 2n``
        and the variance ``g' Omega g / n + tr((H Omega)^2) / 2n^2``. The automatic bandwidth is
        wider than a test's, since measures follow the slowly changing amplitude of a rhythm.

        References
        ----------
        $Andrews1991
        """
        estimator = Hac.checked(kernel, bandwidth, True, use_correction)
        if not _checks.flag(errors, "errors") and estimator != Hac():
            raise ValueError(
                "kernel, bandwidth and use_correction have no effect with errors=False: "
                "leave them out"
            )
        tasks = self._tasks(replace(estimator, auto=auto_for_measures) if errors else None)
        settings = self._settings | (estimator.settings if errors else {"errors": False})
        return MeasureResults._fitted(self._run(tasks, settings, workers, progress, self._axis))

    def change_point(
        self, *, workers: int | None = None, progress: bool | str = False
    ) -> ChangePointResults:
        """Test whether the measure changed, and find when.

        Parameters
        ----------
        $workers, $progress

        Returns
        -------
        ChangePointResults
            With the measure before and after the likeliest change.

        See Also
        --------
        OrdinalSymmetryTest.change_point : The same for the asymmetry, with the method.

        Notes
        -----
        With ``"turning_rate"`` this answers the question of Betken, Micali and Schmidt-Hieber
        (2025), though by another statistic.

        References
        ----------
        $Betken2025
        """
        return self._change_point(self._tasks(None), self._settings, workers, progress, self._axis)

    def _tasks(self, estimator: Hac | None) -> list[MeasureTask]:
        return [MeasureTask(self._embedding, name, estimator) for name in self._names]

    def __repr__(self) -> str:
        return self._describe(", ".join(self._names), len(self._names))
