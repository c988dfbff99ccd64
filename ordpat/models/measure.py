"""Measures of a series' patterns, before they are fitted."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from ordpat import _checks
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


class OrdinalMeasure(Model):
    """Permutation entropy and its kin, with standard errors that allow for serial dependence.

    Parameters
    ----------
    endog : array_like, pandas, polars, xarray or MNE object, or fitted model
        One series or many, as for `OrdinalSymmetryTest`.
    measure : str or list of str
        ``"entropy"`` (normalised to 1), ``"complexity"``, ``"balance"`` (rising less falling
        patterns) or, at order 3, ``"turning_rate"``, ``"rotation"`` and ``"scaling"``. A list adds
        a last dimension, ``measure``.
    order, delay, ties, missing, axis, dim, pool, max_gap, rng
        As for `OrdinalSymmetryTest`.

    References
    ----------
    Bandt and Pompe (2002) for entropy, Rosso et al. (2007) for complexity, and Bandt (2023) for
    rotation and scaling.

    Examples
    --------
    >>> import ordpat
    >>> x = ordpat.simulate.ar(2000, 0.9, rng=0)
    >>> res = ordpat.OrdinalMeasure(x, "entropy", order=4).fit()
    >>> [round(value, 3) for value in (res.estimate, *res.conf_int())]
    [0.948, 0.939, 0.961]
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
        super().__init__(
            endog, order, delay, ties, missing, Axes(axis, dim, pool, max_gap), rng, coarse=coarse
        )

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
        """Estimate the measure. For dask-backed data the results are lazy.

        The options are those of `OrdinalSymmetryTest.fit`, but ``bandwidth="auto"`` is wider.
        A flat stretch long enough to matter gives a warning.

        References
        ----------
        Andrews (1991) for the covariance.
        """
        estimator = Hac.checked(kernel, bandwidth, True, use_correction)
        if _checks.flag(errors, "errors"):
            settings, tasks = (
                estimator.settings,
                self._tasks(replace(estimator, auto=auto_for_measures)),
            )
        elif estimator == Hac():
            settings, tasks = {"errors": False}, self._tasks(None)
        else:
            raise ValueError(
                "kernel, bandwidth and use_correction have no effect with errors=False: "
                "leave them out"
            )
        settings = self._settings | settings
        return MeasureResults._fitted(self._run(tasks, settings, workers, progress, self._axis))

    def change_point(
        self, *, workers: int | None = None, progress: bool | str = False
    ) -> ChangePointResults:
        """Test whether the measure changed, and find when; see `OrdinalSymmetryTest.change_point`.

        References
        ----------
        With ``"turning_rate"`` this answers the question of Betken, Micali and Schmidt-Hieber's
        ordinal change-point test, though by another statistic.
        """
        return self._change_point(self._tasks(None), self._settings, workers, progress, self._axis)

    def _tasks(self, estimator: Hac | None) -> list[MeasureTask]:
        return [MeasureTask(self._embedding, name, estimator) for name in self._names]

    def __repr__(self) -> str:
        return self._describe(", ".join(self._names), len(self._names))
