"""The results of a measure, or of many."""

from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._docs import documented
from ordpat._typing import Array, Floats, Interval, Seed
from ordpat.core.inference.intervals import measure_bound, ratio_bound
from ordpat.data.layout import pattern_axis
from ordpat.report import wording
from ordpat.report.display import Display
from ordpat.results import responses
from ordpat.results.base import FAILURES, FLAT_STRETCHES, TIE_BIAS, Column, fields
from ordpat.results.patternfields import PatternFields

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


def _bound(alpha: float, upper: bool, values: Array) -> Array:
    estimate, bias, law = values["estimate"], values["bias"], (values["std_err"], values["df"])
    end = np.where(
        values["total_error"] > 0,
        ratio_bound(estimate, *law, bias, values["total_error"], alpha / 2, upper),
        measure_bound(estimate - bias, *law, values["rare_count_effect"], alpha / 2, upper),
    )
    return np.clip(end, values["least"], values["most"])


@documented
class MeasureResults(PatternFields):
    """What `OrdinalMeasure.fit` returns.

    Fields take the form of the input, as in `TestResults`. For the measures of steps, ``nobs``
    counts steps. `plot` also draws ``"plane"``: complexity against entropy, between the bounds that
    they can reach. A single result is drawn as ``"interval"``.

    See Also
    --------
    OrdinalMeasure : Defines the measures.
    GroupTest : Compares them between people or conditions.

    Examples
    --------
    >>> import ordpat
    >>> x = ordpat.simulate.process("walk", 5000, rng=0)
    >>> lower, upper = ordpat.OrdinalMeasure(x, "turning_rate").fit().conf_int()
    >>> lower < 0.5 < upper
    True
    """

    __module__ = "ordpat"
    __slots__ = ()
    _headline = ("estimate", "std_err")
    _warning_rules = (FAILURES, FLAT_STRETCHES, TIE_BIAS)
    _responses = responses.OF_MEASURES
    _own_plots = ("interval", "plane")
    _columns: ClassVar[dict[str, Column]] = {
        **fields("estimate", "std_err"),
        "lower": partial(_bound, 0.05, False),
        "upper": partial(_bound, 0.05, True),
        **fields("bias", "nobs", "bandwidth", "tie_fraction", "status", "cautions"),
    }

    @property
    def estimate(self) -> Floats:
        """The measure as observed, with no correction for bias."""
        return self._field("estimate")

    @property
    def std_err(self) -> Floats:
        """Its standard error, which allows for serial dependence."""
        return self._field("std_err")

    @property
    def bias(self) -> Floats:
        """Its estimated bias, which is zero for the measures that are plain means."""
        return self._field("bias")

    def conf_int(self, alpha: float = 0.05) -> Interval:
        """Give the confidence interval of the measure.

        Parameters
        ----------
        $alpha

        Returns
        -------
        tuple of (lower, upper)
            In the form of the input.

        Notes
        -----
        It is a t interval around ``estimate - bias``, widened on one side for patterns too rare to
        be seen, and cut to the values that the measure can take. For Porta's and Guzik's indices,
        which are ratios ``A / T``, it holds each ``r`` for which a t test accepts ``A - r T = 0``.
        """
        lower, upper = (partial(_bound, _checks.level(alpha), end) for end in (False, True))
        return self._field("lower", lower), self._field("upper", upper)

    def _axes(self) -> dict[str, pd.Index]:
        return {"counts": pattern_axis(self._records.settings["order"])}

    def _display(self, alpha: float, adjust: str = "", rng: Seed = None) -> Display:
        records = self._in_memory()
        return Display(
            records,
            wording.measure_title(records),
            wording.measure_name(records),
            records["estimate"],
            alpha,
            (_bound(alpha, False, records.flat), _bound(alpha, True, records.flat)),
            is_signed=wording.is_signed(records),
            has_zero=wording.is_signed(records),
        )

    def _summary(self, alpha: float, adjust: str, rng: Seed) -> "Summary":
        from ordpat.report.text import measure

        return measure.of_measures(self._display(alpha))

    def _own_plot(self, kind: str, ax: Any, alpha: float) -> Any:
        from ordpat.report.plotting import batch, plane

        return (plane.plane if kind == "plane" else batch.intervals)(self._display(alpha), ax)

    def _htest(self) -> dict[str, Any]:
        records = self._in_memory()
        return {
            "parameter": {"order": records.settings["order"], "delay": records["lag"]},
            "conf.int": [_bound(0.05, end, records.flat) for end in (False, True)],
            "estimate": {records.settings["measure"]: records["estimate"]},
            "stderr": records["std_err"],
            "method": wording.measure_name(records),
        }
