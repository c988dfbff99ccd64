"""The results of a test of symmetry, or of many."""

from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._docs import documented
from ordpat._typing import Array, Floats, Interval, Seed, Table
from ordpat.core.inference import multiplicity, patternwise
from ordpat.core.inference.intervals import asymmetry_bound
from ordpat.core.null import NullDistribution, null_offset
from ordpat.core.partitions import Partition
from ordpat.core.patterns import pattern_labels
from ordpat.data.layout import pattern_axis
from ordpat.records import Records
from ordpat.report import tables, wording
from ordpat.report.display import Display
from ordpat.results import components, responses
from ordpat.results.base import FAILURES, TIE_BIAS, Column, PValueResults, fields
from ordpat.results.coefficients import stacked_coefficients
from ordpat.results.patternfields import PatternFields
from ordpat.results.wald import WaldResults, wald_results

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


def _d2(values: Array) -> Array:
    return values["statistic"] / np.maximum(values["nobs"], 1)


def _asymmetry_bound(alpha: float, upper: bool, values: Array) -> Array:
    given = values["asymmetry"], values["kappa"], values["null_weights"], values["nobs"]
    return asymmetry_bound(*given, alpha / 2, upper)


def _d2_bound(alpha: float, upper: bool, values: Array) -> Array:
    return 0 - _asymmetry_bound(alpha, not upper, values)


_BOUNDS = {"d2": _d2_bound, "asymmetry": _asymmetry_bound}
_MIRRORED_ENDS = {"d2_lower": "asymmetry_upper", "d2_upper": "asymmetry_lower"}


@documented
class TestResults(PatternFields, PValueResults):
    """What `OrdinalSymmetryTest.fit` returns. Immutable and picklable; it does not hold the data.

    Fields take the form of the input: a float for one series, an array for an array, a Series for
    pandas input and a DataArray for xarray input. ``statistic`` is ``n * D2``, which asymmetry
    makes more negative, and ``statistic, pvalue = res`` works. `plot` also draws ``"patterns"``
    (their frequencies by class), ``"null"`` (the null density) and, under ``"omnibus"``,
    ``"components"`` for one test.

    See Also
    --------
    OrdinalSymmetryTest : The test itself.
    compare : Whether two samples have the same asymmetry.
    GroupTest : Whether the asymmetry differs between people or conditions.

    Notes
    -----
    With ``p`` the pattern frequencies and ``P p`` their means within classes, the effect size
    `asymmetry` estimates ``|p - P p|^2``. The paper's D2 is its negative.

    References
    ----------
    $Betken2026

    Examples
    --------
    >>> import ordpat
    >>> res = ordpat.OrdinalSymmetryTest(ordpat.simulate.process("threshold", 5000, rng=1)).fit()
    >>> res.status, res.statistic < res.critical_value(0.05), round(res.asymmetry, 3)
    ('ok', True, 0.003)
    >>> list(res.contrasts().columns)
    ['class', 'frequency', 'excess', 'std_err', 'z', 'pvalue', 'pvalue_adjusted']
    """

    __module__ = "ordpat"
    __test__ = False
    __slots__ = ()
    _warning_rules = (FAILURES, TIE_BIAS)
    _responses = responses.OF_TESTS
    _own_plots = ("patterns", "null", "components")
    _columns: ClassVar[dict[str, Column]] = {
        **fields("statistic", "pvalue"),
        "d2": _d2,
        "d2_lower": partial(_d2_bound, 0.05, False),
        "d2_upper": partial(_d2_bound, 0.05, True),
        **fields("nobs", "bandwidth", "tie_fraction", "status", "asymmetry"),
        "asymmetry_lower": partial(_asymmetry_bound, 0.05, False),
        "asymmetry_upper": partial(_asymmetry_bound, 0.05, True),
        **fields("cautions"),
    }

    @property
    def patterns(self) -> tuple[str, ...]:
        """The labels of the patterns, in the order of `counts`."""
        return pattern_labels(self._records.settings["order"])

    @property
    def partition(self) -> Partition:
        """The classes that were tested."""
        return self._records.partition

    @property
    def asymmetry(self) -> Floats:
        """The effect size: the squared distance of the frequencies from symmetry, without bias.

        It estimates ``-D2``, is 0 on average under symmetry, and so can be a little negative.
        Unlike `d2` it can be averaged and compared over series of different length and memory.
        """
        return self._field("asymmetry")

    @property
    def d2(self) -> Floats:
        """The paper's estimate, ``statistic / nobs``. Serial dependence biases it."""
        return self._field("d2")

    def conf_int(self, alpha: float = 0.05, *, of: str = "d2") -> Interval:
        """The confidence interval for D2, or for the asymmetry.

        It holds the values that a test would not reject, and never crosses zero. So it
        leaves out an estimate that chance has made negative.

        Parameters
        ----------
        $alpha
        of : {"d2", "asymmetry"}, default "d2"
            One interval is the other negated. The summary and the plots show the asymmetry's.

        Returns
        -------
        lower : float or array_like
            In the form of `asymmetry`.
        upper : float or array_like
            Likewise.

        Examples
        --------
        >>> import ordpat
        >>> x = ordpat.simulate.process("threshold", 5000, rng=1)
        >>> res = ordpat.OrdinalSymmetryTest(x).fit()
        >>> lower, upper = res.conf_int(of="asymmetry")
        >>> 0 < lower < res.asymmetry < upper
        True
        """
        bound = _BOUNDS[_checks.choice(of, "of", _BOUNDS)]
        lower, upper = (partial(bound, _checks.level(alpha), end) for end in (False, True))
        return self._field("lower", lower), self._field("upper", upper)

    @property
    def null_weights(self) -> Table:
        """The weights of the chi-square terms in the null law, largest first, along a last axis."""
        layout, weights = self._records.layout, self._values_that_warn()["null_weights"]
        if not layout.dims and layout.kind != "xarray":
            return weights
        return layout.label(weights, "null_weights", self._axes()["null_weights"])

    @property
    def null_distribution(self) -> NullDistribution:
        """The limit law of `statistic`, with pdf, cdf, sf, ppf, rvs, mean and var.

        Only the p-value of ``method="hac"`` comes from this law.
        """
        values = self._in_memory().values
        offset = null_offset(values["counts"], np.maximum(values["nobs"], 2))
        return NullDistribution(offset, values["null_weights"])

    def critical_value(self, alpha: float = 0.05) -> Floats:
        """The ``alpha`` quantile of `null_distribution`.

        Under ``"hac"``, a statistic below it is significant. Under ``"adaptive"`` and
        ``"omnibus"`` it does not match the p-value, which comes from other tests: decide by
        `pvalue`.

        Parameters
        ----------
        $alpha

        Returns
        -------
        float or array_like
            In the form of `statistic`.
        """
        quantile = np.asarray(self.null_distribution.ppf(_checks.level(alpha)))
        return self._records.layout.label(quantile, "critical_value")

    def contrasts(self) -> pd.DataFrame:
        """Which patterns break the symmetry.

        Returns
        -------
        pandas.DataFrame
            A row for each test and pattern. ``excess`` is a pattern's ``frequency`` less the mean
            of its ``class``, with ``std_err``, ``z`` and ``pvalue``. ``pvalue_adjusted`` is
            Holm's, over the patterns of one test, a class of two counting once.
        """
        return tables.pattern_frame(self._in_memory(), self._contrasts())

    def components(self) -> pd.DataFrame:
        """The tests that ``fit("omnibus")`` combined.

        Returns
        -------
        pandas.DataFrame
            A row for each test, time scale and ``score``. ``rung`` numbers the scales, ``delay``
            gives them in samples, and ``duration`` in time where sampling is regular. ``meaning``
            puts the commonest pattern, or the sign of ``t``, into words. They count only if the
            p-value is small, and name no shape under the cautions ``drift`` and ``cycle``.
            ``pvalue_adjusted`` is ``pvalue`` over its ``weight``, which allows for the other
            components of that test.

        Examples
        --------
        >>> import ordpat
        >>> x = ordpat.simulate.ar(1000, 0.9, "exponential", rng=0)
        >>> table = ordpat.OrdinalSymmetryTest(x).fit("omnibus").components()
        >>> table.loc[table["pvalue"].idxmin(), ["delay", "score", "meaning"]].tolist()
        [1, 'patterns', 'falling runs (321) are commoner than rising ones (123)']
        """
        return components.table(self._in_memory())

    def wald_test(self) -> WaldResults:
        """Hotelling's test that all contrasts are zero: a part of the adaptive method.

        Returns
        -------
        WaldResults
            An F test for each of these results.

        References
        ----------
        $Hotelling1931
        """
        return wald_results(self._in_memory())

    def _table(self) -> dict[str, Any]:
        """D2's interval is the asymmetry's, negated. Each end takes a search for a root."""
        values, mirrors = self._in_memory().values, _MIRRORED_ENDS
        own = {
            name: column(values) for name, column in self._columns.items() if name not in mirrors
        }
        return {x: 0 - own[mirrors[x]] if x in mirrors else own[x] for x in self._columns}

    def _contrasts(self) -> dict[str, Array]:
        records = self._in_memory()
        df = None if "kernel" in records.settings else records["terms"]
        given = records["counts"], records["nobs"], records["excess_se"]
        return patternwise.pattern_contrasts(*given, df, records.space)

    def _axes(self) -> dict[str, pd.Index]:
        width = self._records.values.dtype["null_weights"].shape[0]
        return {
            "counts": pattern_axis(self._records.settings["order"]),
            "null_weights": pd.RangeIndex(width, name="component"),
        }

    def _default_plot(self) -> str | None:
        kind = super()._default_plot()
        return "components" if kind and "component_pvalues" in self._records else kind

    def _rotatable(self, records: Records) -> list[multiplicity.Part]:
        if records.settings["method"] == "omnibus":
            return components.rotatable(records)
        return [multiplicity.Part(stacked_coefficients(records), records["terms"])]

    def _display(self, alpha: float, adjust: str, rng: Seed) -> Display:
        records = self._in_memory()
        low, high = (_asymmetry_bound(alpha, end, records.flat) for end in (False, True))
        return Display(
            records,
            wording.plot_title(records, "tests"),
            "Asymmetry",
            records["asymmetry"],
            alpha,
            (low, high),
            self._adjusted(adjust, rng),
            adjust,
        )

    def _summary(self, alpha: float, adjust: str, rng: Seed) -> "Summary":
        from ordpat.report.text import symmetry

        records = self._in_memory()
        if records.layout.dims:
            adjusted = self._adjusted(adjust, rng)
            leading = components.leading(records) if "component_pvalues" in records else None
            return symmetry.of_batch(records, adjusted, adjust, alpha, leading)
        _checks.choice(adjust, "adjust", multiplicity.adjustment_methods())
        low, high = (_asymmetry_bound(alpha, end, records.flat)[0] for end in (False, True))
        critical = float(self.critical_value(alpha)) if "kernel" in records.settings else None
        contrasts = self._contrasts() if "excess_se" in records else None
        combined = self.components() if "component_pvalues" in records else None
        return symmetry.of_one(records, alpha, (low, high), critical, contrasts, combined)

    def _own_plot(self, kind: str, ax: Any, alpha: float) -> Any:
        from ordpat.report.plotting import style, symmetry

        records = style.single(self._in_memory(), kind)
        if kind == "components":
            return symmetry.components(records, self.components(), ax, alpha)
        if kind == "null":
            return symmetry.null(records, self.null_distribution, ax, alpha)
        return symmetry.patterns(records, self._contrasts(), ax, alpha)

    def _htest(self) -> dict[str, Any]:
        records = self._in_memory()
        is_hac = "kernel" in records.settings
        smoothing = {"bandwidth": records["bandwidth"]} if is_hac else {"cosines": records["terms"]}
        topic = wording.hypotheses(records).topic
        return {
            "statistic": {"n*D2": records["statistic"]},
            "parameter": {"order": records.settings["order"], "delay": records["lag"], **smoothing},
            "p.value": records["pvalue"],
            "conf.int": [_d2_bound(0.05, end, records.flat) for end in (False, True)],
            "estimate": {"D2": _d2(records.flat)},
            "asymmetry": records["asymmetry"],
            "asymmetry.conf.int": [_asymmetry_bound(0.05, x, records.flat) for x in (False, True)],
            "null.value": {"D2": 0},
            "alternative": "less",
            "method": f"Ordinal pattern test of {topic} ({records.settings['method']})",
        }
