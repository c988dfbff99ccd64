"""The Wald form of a finished test."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ordpat._docs import documented
from ordpat._errors import InfeasibleTestError, InfeasibleTestWarning, warn
from ordpat._typing import Floats, Seed
from ordpat.core import cautions
from ordpat.core.inference import multiplicity
from ordpat.core.inference.rotation import Spectrum, whitened
from ordpat.records import Records, packed
from ordpat.report import wording
from ordpat.report.display import Display
from ordpat.report.notes import sample_notes
from ordpat.results.base import PValueResults, Results, fields
from ordpat.results.coefficients import stacked_coefficients
from ordpat.results.storage import format_1

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

_OUTCOME = ("statistic", "pvalue", "df_num", "df_denom")


@documented
class WaldResults(PValueResults):
    """What `TestResults.wald_test` returns. ``statistic`` is Hotelling's T^2 on the F scale.

    For one test, `plot` draws ``"null"``: the F density.

    See Also
    --------
    TestResults : The results that this test follows.

    Notes
    -----
    With ``r`` contrasts whose covariance has ``v`` degrees of freedom (Lazarus et al., 2018), the
    statistic is ``T^2 (v - r + 1) / (v r)``, and its law is ``F(r, v - r + 1)``.

    References
    ----------
    $Hotelling1931, $Lazarus2018

    Examples
    --------
    >>> import ordpat
    >>> wald = ordpat.OrdinalSymmetryTest(ordpat.simulate.ar(1002, 0.5, rng=0)).fit().wald_test()
    >>> wald.df_num, wald.df_denom
    (3.0, 38.0)
    """

    __module__ = "ordpat"
    __slots__ = ()
    _columns = fields(*_OUTCOME, "cautions")
    _own_plots = ("null",)

    def __setstate__(self, stored: dict[str, Any]) -> None:
        if "fits" in stored:  # format 1 kept the test that this follows
            Results.__init__(self, _records(format_1.from_state(stored["fits"][0])))
        else:
            super().__setstate__(stored)

    @property
    def df_num(self) -> Floats:
        """The number of contrasts that vary freely."""
        return self._field("df_num")

    @property
    def df_denom(self) -> Floats:
        """The degrees of freedom of the covariance, less ``df_num``, plus one."""
        return self._field("df_denom")

    def _rotatable(self, records: Records) -> list[multiplicity.Part]:
        stacked = whitened(records["coefficients"].astype(np.float64))
        return [multiplicity.Part(stacked, records["terms"])]

    def _display(self, alpha: float, adjust: str, rng: Seed) -> Display:
        records, adjusted = self._records, self._adjusted(adjust, rng)
        title = wording.plot_title(records, "Wald tests")
        return Display(records, title, "F", records["statistic"], alpha, None, adjusted, adjust)

    def _summary(self, alpha: float, adjust: str, rng: Seed) -> "Summary":
        from ordpat.report.text import followups

        return followups.of_wald(self._records, self._adjusted(adjust, rng), adjust, alpha)

    def _own_plot(self, kind: str, ax: Any, alpha: float) -> Any:
        from ordpat.report.plotting import style, symmetry

        return symmetry.f_law(style.single(self._records, kind), ax, alpha)

    def _htest(self) -> dict[str, Any]:
        records = self._records
        return {
            "statistic": {"F": records["statistic"]},
            "parameter": {"num df": records["df_num"], "denom df": records["df_denom"]},
            "p.value": records["pvalue"],
            "method": f"Wald test of {wording.hypotheses(records).topic}",
        }


def _records(test: Records) -> Records:
    stacked = stacked_coefficients(test)
    outcome = Spectrum.of(stacked, test["terms"]).wald()
    feasible = test.is_tested & ~np.isnan(outcome[1])
    columns = {k: np.where(feasible, x, np.nan) for k, x in zip(_OUTCOME, outcome, strict=True)}
    columns |= {name: test[name] for name in ("status", "terms")}
    columns |= {name: test[name] for name in (*cautions.DETAILS, "cycle_at") if name in test}
    columns[cautions.FIELD] = cautions.flags_of(test.flat)
    values = packed(columns | {"coefficients": stacked.astype("f4")}, test.layout.shape)
    return replace(test, values=values, notes=(*test.notes, *sample_notes(test)))


def wald_results(test: Records) -> WaldResults:
    records = _records(test)
    if failed := int((np.isnan(records["pvalue"]) & records.is_tested).sum()):
        cause = (
            "the Wald test needs at least as many degrees of freedom as contrasts that vary. "
            "Use a lower order or a longer series, or the p-value of fit(method='adaptive')"
        )
        if not records.layout.dims:
            raise InfeasibleTestError(cause)
        warn(f"{failed:,} series get NaN: {cause}", InfeasibleTestWarning)
    return WaldResults(records)
