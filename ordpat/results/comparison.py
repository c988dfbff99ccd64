"""The comparison of two samples."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ordpat._docs import documented
from ordpat._typing import Seed
from ordpat.core import cautions
from ordpat.core.inference import patternwise
from ordpat.core.inference.rotation import Spectrum, difference
from ordpat.records import DEFINING_SETTINGS, Records, packed
from ordpat.report import wording
from ordpat.report.display import Display
from ordpat.report.notes import sample_notes
from ordpat.results.base import PValueResults, Results, fields
from ordpat.results.coefficients import are_balanced, stacked_coefficients
from ordpat.results.storage import format_1
from ordpat.results.symmetry import TestResults

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


_POOLED_NOTE = (
    "Trials or subjects were pooled, so this speaks of these recordings and not of the population "
    "that they come from. People differ: for that question use ordpat.GroupTest."
)


@documented
class ComparisonResults(PValueResults):
    """What `compare` returns.

    ``statistic`` is the squared distance between the asymmetries, times ``n_a n_b / (n_a + n_b)``.
    For one comparison, `plot` draws ``"patterns"``: their excess in each sample.

    See Also
    --------
    compare : The comparison itself.

    Examples
    --------
    >>> import ordpat
    >>> x = ordpat.simulate.ar(1000, 0.5, rng=0)
    >>> halves = (ordpat.OrdinalSymmetryTest(half).fit() for half in (x[:500], x[500:]))
    >>> list(ordpat.compare(*halves).to_frame().columns)
    ['statistic', 'pvalue', 'cautions']
    """

    __module__ = "ordpat"
    __slots__ = ()
    _columns = fields("statistic", "pvalue", "cautions")
    _own_plots = ("patterns",)

    def __setstate__(self, stored: dict[str, Any]) -> None:
        if "fits" in stored:  # format 1 kept the two tests
            Results.__init__(self, _records(*map(format_1.from_state, stored["fits"])))
        else:
            super().__setstate__(stored)

    def _display(self, alpha: float, adjust: str, rng: Seed) -> Display:
        records = self._records
        distance = np.sqrt(((records["excess_a"] - records["excess_b"]) ** 2).sum(axis=1))
        return Display(
            records,
            wording.plot_title(records, "two-sample comparisons"),
            "Distance between the asymmetries",
            np.where(records.is_tested, distance, np.nan),
            alpha,
            None,
            self._adjusted(adjust, rng),
            adjust,
        )

    def _summary(self, alpha: float, adjust: str, rng: Seed) -> "Summary":
        from ordpat.report.text import followups

        return followups.of_comparison(self._records, self._adjusted(adjust, rng), adjust, alpha)

    def _own_plot(self, kind: str, ax: Any, alpha: float) -> Any:
        from ordpat.report.plotting import style, symmetry

        return symmetry.two_samples(style.single(self._records, kind), ax)

    def _htest(self) -> dict[str, Any]:
        records = self._records
        return {
            "statistic": {"distance": records["statistic"]},
            "parameter": {"n A": records["nobs_a"], "n B": records["nobs_b"]},
            "p.value": records["pvalue"],
            "method": "Comparison of the asymmetry of two samples",
        }


@documented
def compare(res_a: TestResults, res_b: TestResults) -> ComparisonResults:
    """Test whether two independent samples have the same asymmetry, ``(I - P) p``.

    The samples may differ in length and in their serial dependence. Batches are compared test by
    test, and a pair in which either series was untestable gives NaN. The answer is about these
    two recordings; to compare groups of people, use `GroupTest`.

    Parameters
    ----------
    res_a, res_b : TestResults
        With the same symmetry, order, delay and rules for ties and missing values and, for
        batches, the same labels. The method and options of ``fit`` play no part.

    Returns
    -------
    ComparisonResults
        With the cautions of both samples.

    See Also
    --------
    GroupTest : Compares groups of people.
    OrdinalSymmetryTest.change_point : Compares two parts of a series, at a time that it finds.

    Notes
    -----
    The noise of each sample is estimated from its slowest cosine waves (Lazarus et al., 2018).
    Those of the two samples are subtracted wave by wave, so their variances need not be equal, and
    the differences get the test of ``method="adaptive"``.

    References
    ----------
    $Lazarus2018

    Examples
    --------
    >>> import ordpat
    >>> skewed = ordpat.simulate.ar(3000, 0.5, innovations="exponential", rng=0)
    >>> normal = ordpat.simulate.ar(2000, 0.5, rng=1)
    >>> fits = [ordpat.OrdinalSymmetryTest(x).fit() for x in (skewed, normal)]
    >>> ordpat.compare(*fits).pvalue < 1e-6
    True
    """
    for name, res in (("res_a", res_a), ("res_b", res_b)):
        if not isinstance(res, TestResults):
            raise TypeError(
                f"{name} must be the results of a test's fit(), not {type(res).__name__}"
            )
    _check_comparable(res_a._records, res_b._records)
    return ComparisonResults(_records(res_a._in_memory(), res_b._in_memory()))


def _check_comparable(a: Records, b: Records) -> None:
    settings_a, settings_b = (
        {"order": None, "coarse": False, **x.settings, "symmetry": x.partition, "classes": None}
        for x in (a, b)
    )
    for name, value in settings_a.items():
        if name in DEFINING_SETTINGS and value != settings_b[name]:
            raise ValueError(
                f"res_a and res_b have different settings: {name} is {value!r} and "
                f"{settings_b[name]!r}. Fit both the same way"
            )
    if not a.layout.matches(b.layout):
        sizes = [dict(zip(x.layout.dims, x.layout.shape, strict=True)) for x in (a, b)]
        raise ValueError(
            f"res_a and res_b have different labels (dimensions {sizes[0]} and {sizes[1]}): "
            "choose the same series, in the same order, with sel()"
        )


def _records(a: Records, b: Records) -> Records:
    balanced = are_balanced(a) & are_balanced(b)
    n_a, n_b = (np.maximum(x["nobs"], 1.0) for x in (a, b))
    both = stacked_coefficients(a, balanced), stacked_coefficients(b, balanced)
    stacked, terms = difference(*both, a["terms"], b["terms"], n_a, n_b)
    excess_a, excess_b = (
        patternwise.frequencies(x["counts"], x["nobs"], a.space)[1] for x in (a, b)
    )
    statistic = ((excess_a - excess_b) ** 2).sum(axis=1) / (1 / n_a + 1 / n_b)
    feasible = a.is_tested & b.is_tested
    columns = {
        "statistic": np.where(feasible, statistic, np.nan),
        "pvalue": np.where(feasible, Spectrum.of(stacked, terms).pvalue(), np.nan),
        "status": np.where(a.is_tested, b["status"], a["status"]),
        "nobs_a": a["nobs"],
        "nobs_b": b["nobs"],
        "excess_a": excess_a,
        "excess_b": excess_b,
        "terms": terms,
        "coefficients": stacked.astype("f4"),
        cautions.FIELD: cautions.flags_of(a.flat) | cautions.flags_of(b.flat),
    }
    for name in (name for name in cautions.DETAILS if name in a and name in b):
        leads = a["cycle_period"] > 0 if name.startswith("cycle") else a[name] > b[name]
        columns[name] = np.where(leads, a[name], b[name])
    remarks = ["The samples must be independent."]
    remarks += [_POOLED_NOTE] * ("pool" in a.options or "pool" in b.options)
    remarks += dict.fromkeys(
        note for x in (a, b) for note in (*x.notes, *sample_notes(x, smoothing=False))
    )
    settings = {name: value for name, value in a.settings.items() if name in DEFINING_SETTINGS}
    options = {name: value for name, value in a.options.items() if b.options.get(name) == value}
    return Records(packed(columns, a.layout.shape), a.layout, settings, options, tuple(remarks))
