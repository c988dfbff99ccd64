"""The results of a search for a change point."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._docs import documented
from ordpat._typing import Array, Floats, Integers, Labels, Seed
from ordpat.core.inference import cusum, multiplicity
from ordpat.records import Records
from ordpat.report import wording
from ordpat.report.display import Display
from ordpat.results.base import FAILURES, FLAT_STRETCHES, TIE_BIAS, Column, PValueResults, fields

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


@documented
class ChangePointResults(PValueResults):
    """What ``change_point`` returns. Fields take the form of the input, as in `TestResults`.

    ``statistic`` is the peak of a self-normalised CUSUM, between 0 and 1. For one series, `plot`
    draws ``"cusum"``: its path and threshold.

    See Also
    --------
    OrdinalSymmetryTest.change_point : Seeks a change in the asymmetry.
    OrdinalMeasure.change_point : Seeks a change in a measure.

    Examples
    --------
    >>> import numpy as np, ordpat
    >>> x = np.concatenate([ordpat.simulate.ar(n, a, rng=n) for n, a in ((3000, 0), (2000, 0.8))])
    >>> change = ordpat.OrdinalMeasure(x, "turning_rate").change_point()
    >>> change.pvalue < 0.001, round(change.location, -2), round(change.after, 2)
    (True, 3000, 0.53)
    """

    __module__ = "ordpat"
    __slots__ = ()
    _warning_rules = (FAILURES, FLAT_STRETCHES, TIE_BIAS)
    _own_plots = ("cusum",)
    _columns = fields(
        "statistic", "pvalue", "location", "before", "after", "nobs", "status", "cautions"
    )

    @property
    def location(self) -> Labels:
        """The first sample after the likeliest change: its time label, else its position.

        There always is one. It means something only if `pvalue` is small.
        """
        records = self._in_memory()
        return records.layout.label_index(records.labels_at(records["location_at"]), "location")

    @property
    def before(self) -> Floats:
        """The asymmetry, or the measure, of the samples before `location`."""
        return self._field("before")

    @property
    def after(self) -> Floats:
        """The same from `location` on. Having been sought, the difference tends to be too large."""
        return self._field("after")

    @property
    def nobs(self) -> Integers:
        """The number of patterns counted."""
        return self._field("nobs")

    def critical_value(self, alpha: float = 0.05) -> Floats:
        """The threshold above which `statistic` is significant.

        Parameters
        ----------
        $alpha

        Returns
        -------
        float or array_like
            In the form of `statistic`.
        """
        layout = self._records.layout
        return layout.label(
            self._thresholds(_checks.level(alpha)).reshape(layout.shape), "critical_value"
        )

    def _thresholds(self, alpha: float) -> Array:
        records = self._in_memory()
        laws = list(zip(records["terms"].tolist(), records["rank"].tolist(), strict=True))
        found = {law: cusum.cusum_threshold(alpha, *law) if law[1] else np.nan for law in set(laws)}
        return np.array([found[law] for law in laws])

    def _table(self) -> dict[str, Any]:
        records = self._in_memory()
        return {
            name: records.labels_at(records["location_at"])
            if name == "location"
            else column(records.values)
            for name, column in self._columns.items()
        }

    def _variables(self) -> dict[str, Column]:
        assert self._records.stamps is not None
        return self._columns | {"location": partial(_plain_location, _plain(self._records.stamps))}

    def _rotatable(self, records: Records) -> list[multiplicity.Part]:
        raise ValueError("method='max-t' does not apply to change points: use 'holm' or 'fdr_bh'")

    def _display(self, alpha: float, adjust: str, rng: Seed) -> Display:
        records, quantity = self._in_memory(), wording.changing_quantity(self._records)
        return Display(
            records,
            wording.titled(records, f"changes in {quantity}"),
            "After less before",
            records["after"] - records["before"],
            alpha,
            None,
            self._adjusted(adjust, rng),
            adjust,
            is_signed=True,
        )

    def _summary(self, alpha: float, adjust: str, rng: Seed) -> "Summary":
        from ordpat.report.text import change

        records, adjusted = self._in_memory(), self._adjusted(adjust, rng)
        if records.layout.dims:
            return change.of_batch(records, adjusted, adjust, alpha)
        return change.of_one(records, alpha, self._thresholds(alpha)[0])

    def _own_plot(self, kind: str, ax: Any, alpha: float) -> Any:
        from ordpat.report.plotting import change, style

        records = style.single(self._in_memory(), kind)
        return change.cusum(records, self._thresholds(alpha)[0], ax, alpha)

    def _htest(self) -> dict[str, Any]:
        records = self._in_memory()
        return {
            "statistic": {"CUSUM": records["statistic"]},
            "parameter": {"cosines": records["terms"], "directions": records["rank"]},
            "p.value": records["pvalue"],
            "estimate": {side: records[side] for side in ("before", "after")},
            "alternative": f"a change, most likely at {wording.locations(records)[0]}",
            "method": f"Test for a change in {wording.changing_quantity(records)}",
        }


def _plain(stamps: pd.Index) -> Array:
    """In a type that netCDF has, with a last entry that stands for none. Zones become UTC."""
    if isinstance(stamps, pd.PeriodIndex):
        stamps = stamps.to_timestamp()
    if stamps.dtype.kind in "mM":
        stamps = stamps.tz_convert(None) if getattr(stamps, "tz", None) else stamps
        return np.append(stamps.to_numpy(), np.array("NaT", stamps.dtype))
    if stamps.dtype.kind in "iuf":
        return np.append(stamps.to_numpy(np.float64), np.nan)
    return np.array([*map(str, stamps), ""])


def _plain_location(stamps: Array, values: Array) -> Array:
    return stamps[values["location_at"]]
