"""What all analyses of a series share: input, formulas and windows."""

import copy
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._caller import caller_scope
from ordpat._typing import Seed
from ordpat.core.batch import Sets, Task
from ordpat.core.settings import Embedding
from ordpat.core.tasks.change import ChangeTask, Quantity
from ordpat.data.adapters import adapt
from ordpat.data.delays import check_delay, delay_text, each_delay
from ordpat.data.layout import Layout
from ordpat.data.overlaps import counted_once, refuse_overlap
from ordpat.data.recording import Axes
from ordpat.data.running import run_task
from ordpat.data.sample import Sample
from ordpat.data.windows import cut_windows
from ordpat.records import Records
from ordpat.results.change import ChangePointResults


class Model:
    """Data as patterns, ready for a task."""

    def __init__(
        self,
        endog: Any,
        order: int,
        delay: Any,
        ties: str,
        missing: str,
        axes: Axes,
        rng: Seed,
        what: str = "endog",
        coarse: bool = False,
    ) -> None:
        self._embedding = Embedding.checked(order, ties, missing, rng, coarse)
        self._delay = check_delay(delay)
        if not isinstance(endog, Sample):
            endog = Sample.of(adapt(endog, axes, what), axes.max_gap, missing, what)
        self._sample: Sample = endog
        self._lags = self._sample.lags(self._delay)
        self._options = {"pool": axes.pool, "max_gap": axes.max_gap}

    @classmethod
    def from_formula(cls, formula: str, data: Any, time: Hashable = None, **options: Any) -> Self:
        """Take the columns of a table, or the residuals of a regression, within groups.

        Parameters
        ----------
        formula : str
            ``response ~ regressors | groups``, in formulaic's syntax. Several responses are joined
            by ``+``, and arithmetic goes inside ``I(...)``. ``diff(x, periods=1)``, ``lag``,
            ``log``, ``exp``, ``sqrt``, ``abs``, ``np`` and the caller's own functions are
            available. It is Python code: use only your own.
        data : pandas, polars or pyarrow table
            A row for each sample. Never modified.
        time : str, optional
            The column or index level by which each group is sorted. Default: the index if it holds
            time stamps, or the only date column of a table without an index; else the rows' order.
        **options
            As for the class. ``pool`` names a column of trials.

        Returns
        -------
        model
            Of this class, with one series for each response and group.

        Examples
        --------
        >>> import ordpat, pandas as pd
        >>> walk = ordpat.simulate.process("walk", 900, rng=0)
        >>> table = pd.DataFrame({"y": walk, "id": ["a"] * 400 + ["b"] * 500})
        >>> ordpat.OrdinalSymmetryTest.from_formula("diff(y) ~ 1 | id", table).fit().nobs.to_dict()
        {'a': 397, 'b': 497}
        """
        from ordpat.data.formulas import from_formula

        axes = Axes(*(options.get(name) for name in ("axis", "dim", "pool", "max_gap")))
        missing = options.get("missing", "skip")
        sample = from_formula(formula, data, time, axes, missing, caller_scope())
        return cls(sample, **options)

    def windows(self, size: Any, step: Any = None) -> Self:
        """A copy with one result for each complete window of time, labelled by its start.

        Parameters
        ----------
        size : int, str or timedelta
            A number of samples or, if the data have time stamps, a duration such as ``"30s"`` or
            calendar months or years such as ``"6M"`` and ``"5Y"``.
        step : int, str or timedelta, optional
            From the start of one window to the next, in the same terms. Default: ``size``.

        Returns
        -------
        model
            Its results gain a dimension with the name of the time axis, or ``window``.

        Examples
        --------
        >>> import ordpat
        >>> x = ordpat.simulate.process("iid", 1000, rng=0)
        >>> ordpat.OrdinalMeasure(x).windows(500, step=250).fit().nobs.tolist()
        [498, 498, 498]
        """
        model = copy.copy(self)
        model._sample = cut_windows(self._sample, size, step)
        model._options = {**self._options, "window": size, "step": size if step is None else step}
        return model

    def _run(
        self,
        tasks: Sequence[Task],
        settings: dict[str, Any],
        workers: int | None,
        progress: bool | str = False,
        axis: pd.Index | None = None,
        joint: tuple[Sets, Layout] | None = None,
    ) -> Records:
        """The records of one task, or of several along ``axis``.

        ``joint`` gives the sets of channels that a task takes together, and their results' labels.
        """
        if progress != "auto":
            progress = _checks.flag(progress, "progress")
        embedding, sample = self._embedding, counted_once(self._sample)
        sets, channels = joint or (None, sample.channels)
        layout = replace(sample, channels=channels).layout(self._delay)
        shape = layout.shape
        layout = layout if axis is None else layout.with_axis(axis.name, axis)
        given = sample, self._lags, embedding.missing, workers, progress, sets
        found = [run_task(task, *given).reshape(shape) for task in tasks]
        shared = {"order": embedding.order, "delay": self._delay}
        shared |= {"ties": embedding.ties, "missing": embedding.missing}
        shared |= {"coarse": True} if embedding.coarse else {}
        return Records(
            found[0] if axis is None else np.stack(found, axis=-1),
            layout,
            {**dict.fromkeys(k for k in settings if k in _FIRST), **shared, **settings},
            {name: str(_checks.whole(x)) for name, x in self._options.items() if x is not None},
            sample.notes,
            sample.time.positions,
        )

    def _change_point(
        self,
        quantities: Sequence[Quantity],
        settings: dict[str, Any],
        workers: int | None,
        progress: bool | str,
        axis: pd.Index | None = None,
    ) -> ChangePointResults:
        refuse_overlap(self._sample, "change_point")
        if self._sample.pooled:
            raise ValueError(
                "change_point cannot line up the trials that pool= takes from a long table: give "
                "them as a dimension of an array, or as groups, as in 'y ~ 1 | trial'"
            )
        tasks = [ChangeTask(quantity) for quantity in quantities]
        return ChangePointResults._fitted(self._run(tasks, settings, workers, progress, axis))

    def _describe(self, subject: str, count: float = 1) -> str:
        delays = ", ".join(map(delay_text, each_delay(self._delay)[:10]))
        size = round(self._sample.layout(self._delay).size * count)
        return (
            f"<{type(self).__name__}: {subject}, order {self._embedding.order}, delay {delays}, "
            f"{size:,} result(s)>"
        )


_FIRST = ("symmetry", "classes", "measure", "by")
