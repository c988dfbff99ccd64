"""The results of a test of leads and lags."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from scipy import special

from ordpat import _checks
from ordpat._docs import documented
from ordpat._errors import InfeasibleTestWarning
from ordpat._typing import Array, Floats, Integers, Interval, Seed
from ordpat.core.inference import squarednorm
from ordpat.records import Records
from ordpat.report import leadwords
from ordpat.report.display import Display
from ordpat.results import pairs, responses
from ordpat.results.base import FAILURES, FLAT_STRETCHES, TIE_BIAS, Column, fields

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


def _bound(alpha: float, upper: bool, values: Array) -> Array:
    estimate, quantile = values["estimate"], -special.stdtrit(values["terms"], alpha / 2)
    if "null_variance" in (values.dtype.names or ()):
        spread = values["null_variance"], values["variance_slope"]
        return squarednorm.bound(estimate, *spread, quantile, upper)
    return np.clip(estimate + (1 if upper else -1) * quantile * values["std_err"], -1, 1)


def _channels(records: Records) -> Hashable:
    """What the means of these results run over, as far as they tell."""
    if "npairs" in records:
        return int(records["npairs"].max())
    level = records.settings.get("between")
    if level is None or level not in records.layout.levels:
        return None
    return frozenset(records.layout.flat_index.get_level_values(level)[records.is_tested])


@documented
class LeadLagResults(pairs.PairResults):
    """What `LeadLagTest.fit` returns. Fields take the form of the input, as in `TestResults`.

    For pairs, `plot` also draws ``"matrix"`` and ``"arrows"``, which go from leader to follower on
    the head. For channels there is ``"topomap"``, and over several delays ``"profile"``. A few
    results are drawn as ``"interval"``.

    See Also
    --------
    LeadLagTest : The model, and the definition of a lead.
    concat : Joins recordings, and turns pairs round where their channels come in another order.

    Examples
    --------
    >>> import ordpat, pandas as pd
    >>> x, noise = ordpat.simulate.ar(2001, 0.5, size=2, rng=0)
    >>> table = pd.DataFrame({"x": x[1:], "y": noise[1:] + 0.5 * x[:-1]})
    >>> res = ordpat.LeadLagTest(table).fit().sel(first="y", second="x")
    >>> [round(value, 2) for value in (res.estimate, *res.conf_int())]
    [-0.17, -0.2, -0.14]
    """

    __module__ = "ordpat"
    __slots__ = ()
    _headline = ("estimate", "pvalue")
    _warning_rules = (
        FAILURES,
        (leadwords.left_out, InfeasibleTestWarning),
        FLAT_STRETCHES,
        TIE_BIAS,
    )
    _own_plots = ("interval",)
    _columns: ClassVar[dict[str, Column]] = {
        **fields("estimate", "std_err"),
        "lower": partial(_bound, 0.05, False),
        "upper": partial(_bound, 0.05, True),
        **fields("statistic", "pvalue"),
        "df": itemgetter("terms"),
        **fields("nobs", "tie_fraction", "status", "cautions"),
    }
    _responses = responses.OF_LEADS

    @property
    def estimate(self) -> Floats:
        """The lead, positive if ``first`` or the channel leads; or the mean squared lead.

        The last has its noise removed, so it can be negative, and recordings of any length can
        be compared.
        """
        return self._field("estimate")

    @property
    def std_err(self) -> Floats:
        """Its standard error, which allows for serial dependence."""
        return self._field("std_err")

    @property
    def statistic(self) -> Floats:
        """The t of a lead; for the whole recording, the ratio of the squared leads to noise."""
        return self._field("statistic")

    @property
    def df(self) -> Integers:
        """The number of cosine terms behind the error, which are the degrees of freedom of t."""
        return self._field("df")

    @property
    def nobs(self) -> Integers:
        """The number of times at which a pair had patterns in both its channels."""
        return self._field("nobs")

    @property
    def tie_fraction(self) -> Floats:
        """The share of patterns that hold a tie; of several channels, the largest."""
        return self._field("tie_fraction")

    def conf_int(self, alpha: float = 0.05) -> Interval:
        """The ``1 - alpha`` interval of the estimate.

        Parameters
        ----------
        $alpha

        Returns
        -------
        lower, upper
            A t interval. That of the mean squared lead is lopsided, since its error grows with
            it, and like its estimate it can reach below zero.
        """
        lower, upper = (partial(_bound, _checks.level(alpha), end) for end in (False, True))
        return self._field("lower", lower), self._field("upper", upper)

    @staticmethod
    def _aligned(parts: list[Records]) -> list[Records]:
        if len(set(map(_channels, parts))) > 1:
            parts = [replace(x, notes=(*x.notes, leadwords.UNLIKE_CHANNELS)) for x in parts]
        return pairs.PairResults._aligned(parts)

    def _display(self, alpha: float, adjust: str, rng: Seed) -> Display:
        records = self._in_memory()
        return Display(
            records,
            leadwords.title(records),
            leadwords.quantity(records),
            records["estimate"],
            alpha,
            (_bound(alpha, False, records.flat), _bound(alpha, True, records.flat)),
            self._adjusted(adjust, rng),
            adjust if records.layout.size > 1 else "",
            is_signed=records.settings["by"] != "all",
        )

    def _summary(self, alpha: float, adjust: str, rng: Seed) -> "Summary":
        from ordpat.report.text import leadlag

        return leadlag.of_leads(self._display(alpha, adjust, rng))

    def _own_plot(self, kind: str, ax: Any, alpha: float) -> Any:
        from ordpat.report.plotting import batch

        return batch.intervals(self._display(alpha, self._adjustment, None), ax)

    def _htest(self) -> dict[str, Any]:
        records: Records = self._in_memory()
        is_whole, name = records.settings["by"] == "all", leadwords.estimate_name(records)
        return {
            "statistic": {"ratio" if is_whole else "t": records["statistic"]},
            "parameter": {"df": records["terms"], "delay": records["lag"]},
            "p.value": records["pvalue"],
            "conf.int": [_bound(0.05, end, records.flat) for end in (False, True)],
            "estimate": {name: records["estimate"]},
            "null.value": {name: 0},
            "stderr": records["std_err"],
            "alternative": "greater" if is_whole else "two.sided",
            "method": f"Ordinal test of {leadwords.topic(records)}",
        }
