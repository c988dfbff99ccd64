"""What all results share: labels, selection, adjustment, tables and storage."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from operator import itemgetter
from os import PathLike
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd

from ordpat import _checks
from ordpat._docs import documented
from ordpat._errors import InfeasibleTestError, InfeasibleTestWarning, TiesWarning, warn
from ordpat._typing import Array, Floats, Seed, Words
from ordpat.core import cautions, status
from ordpat.core.inference import multiplicity
from ordpat.data import limits
from ordpat.data.running import SMALLER_CALL
from ordpat.records import Records
from ordpat.report import notes, tables
from ordpat.report.display import Display
from ordpat.results import selection
from ordpat.results.storage import state

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from rpy2.robjects import ListVector
    from statsmodels.iolib.summary import Summary
    from xarray import Dataset

Column = Callable[[Array], Array]  # from records to one value for each
Alert = tuple[str, type[Warning]]
# Its text is empty if it does not apply.
WarningRule = tuple[Callable[[Records], str], type[Warning]]
FAILURES: WarningRule = notes.failure_warning, InfeasibleTestWarning
FLAT_STRETCHES: WarningRule = notes.flat_stretches, UserWarning
TIE_BIAS: WarningRule = notes.tie_bias, TiesWarning


def status_names(values: Array) -> Array:
    return np.asarray(status.STATUS_NAMES[values["status"]], dtype=status.STATUS_NAMES.dtype)


def fields(*names: str) -> dict[str, Column]:
    in_words = {"status": status_names, "cautions": cautions.words_of}
    return {name: in_words.get(name) or itemgetter(name) for name in names}


@documented
class Results:
    """Immutable and picklable. A kind of result adds its columns, summary and plots."""

    __slots__ = ("_loaded", "_records")
    _records: Records
    _loaded: Records | None
    _kinds: ClassVar[dict[str, type["Results"]]] = {}
    _columns: ClassVar[dict[str, Column]]  # of to_frame()
    _headline: ClassVar[tuple[str, ...]]  # the columns in repr()
    _own_plots: ClassVar[tuple[str, ...]]  # the first is the default for a single result
    _warning_rules: ClassVar[tuple[WarningRule, ...]] = (FAILURES,)  # that a fit warns of
    _adjustment: ClassVar[str] = "holm"  # the default

    def __init_subclass__(cls) -> None:
        if cls.__module__ == "ordpat":  # the name in pickles, which must outlive any move
            Results._kinds[cls.__name__] = cls

    def __init__(self, records: Records) -> None:
        object.__setattr__(self, "_records", records)
        object.__setattr__(self, "_loaded", None if records.is_lazy else records)

    @classmethod
    def _fitted(cls, records: Records) -> Self:
        """Raise or warn, once for the call, about series that are untestable or doubtful."""
        if records.is_lazy:
            return cls(records)
        if not records.layout.dims and not records.is_tested[0]:
            raise InfeasibleTestError(f"endog cannot be tested: {notes.failure(records)}")
        for alert in cls._alerts(records):
            warn(*alert)
        return cls(records.with_fewest_stamps())

    @classmethod
    def _alerts(cls, records: Records) -> list[Alert]:
        return [
            (text, category) for rule, category in cls._warning_rules if (text := rule(records))
        ]

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"results are immutable: cannot set {name!r}")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"results are immutable: cannot delete {name!r}")

    def __getstate__(self) -> dict[str, Any]:
        return state.to_state(self._loaded or self._records)

    def __setstate__(self, stored: dict[str, Any]) -> None:
        Results.__init__(self, state.from_state(stored))

    def __repr__(self) -> str:
        records = self._records
        if records.layout.dims or records.is_lazy:
            sizes = dict(zip(records.layout.dims, records.layout.shape, strict=True))
            body = f"{'lazy, ' * records.is_lazy}{sizes}"
        else:
            body = ", ".join(f"{name}={records[name][0]:.4g}" for name in self._headline)
        settings = records.settings
        subject = (
            settings.get("symmetry") or settings.get("measure") or f"leads by {settings['by']}"
        )
        subject = subject if isinstance(subject, str) else ", ".join(subject)
        return f"<{type(self).__name__}: {subject}, order {settings['order']}, {body}>"

    @staticmethod
    def _aligned(parts: list[Records]) -> list[Records]:
        """The records of several recordings, made ready to be joined."""
        return parts

    def _in_memory(self) -> Records:
        if self._loaded is None:
            values = self._records.values
            limits.check_memory(values.size, values.dtype.itemsize, "results", SMALLER_CALL)
            loaded = self._fitted(replace(self._records, values=np.array(values.compute())))
            object.__setattr__(self, "_loaded", loaded._records)
        assert self._loaded is not None
        return self._loaded

    def _values_that_warn(self) -> Any:
        """The records. If they are lazy, computing them gives the warnings of a fit."""
        records = self._records
        if not records.is_lazy:
            return records.values
        warn_of_block = partial(
            _warn_of_block, type(self), replace(records, values=np.empty(0)), set()
        )
        return records.values.map_blocks(warn_of_block, meta=records.values._meta, name=None)

    def _evaluate(self, column: Column, values: Any) -> Any:
        if not self._records.is_lazy:
            return np.asarray(column(values))
        dtype = column(np.zeros(0, values.dtype)).dtype
        return values.map_blocks(
            partial(_as_array, column), meta=np.empty((0,) * values.ndim, dtype)
        )

    def _field(self, name: str, column: Column | None = None) -> Any:
        if column is None and name not in self._columns:
            self._records.require(name)
        column = column or self._columns.get(name) or itemgetter(name)
        return self._records.layout.label(self._evaluate(column, self._values_that_warn()), name)

    def _axes(self) -> dict[str, pd.Index]:
        """The fields with several numbers for each test that `to_xarray` shows, and their axes."""
        return {}

    def _variables(self) -> dict[str, Column]:
        """The columns in types that netCDF has."""
        return self._columns

    def _table(self) -> dict[str, Any]:
        values = self._in_memory().values
        return {name: column(values) for name, column in self._columns.items()}

    def _summary(self, alpha: float, adjust: str, rng: Seed) -> "Summary":
        raise NotImplementedError

    def _display(self, alpha: float, adjust: str, rng: Seed) -> Display:
        raise NotImplementedError

    def _own_plot(self, kind: str, ax: Any, alpha: float) -> Any:
        raise NotImplementedError

    def _htest(self) -> dict[str, Any]:
        raise NotImplementedError

    def _plotted(self) -> "Results":
        return self

    def _default_plot(self) -> str | None:
        return self._own_plots[0] if self._records.layout.size == 1 else None

    @property
    def status(self) -> Words:
        """``"ok"``, or why there is no result."""
        return self._field("status", status_names)

    @property
    def cautions(self) -> Words:
        """What else could explain the result, or weakens it: ``""``, or such as ``"drift, ties"``.

        The words are ``drift``, ``cycle``, ``ties``, ``flat``, ``missing``, ``short``,
        ``bandwidth`` and ``outliers``. `summary` explains each, with its remedy.
        """
        return self._field("cautions", cautions.words_of)

    def compute(self) -> Self:
        """Bring lazy results into memory, in one pass over dask-backed data.

        Returns
        -------
        results
            Of the same kind.
        """
        return type(self)(self._in_memory())

    def sel(self, labels: Mapping[Any, Any] | None = None, /, **more: Any) -> Self:
        """Some of the results, chosen by label, as results of the same kind.

        A single label drops its dimension; a list or a slice keeps it. Any level or coordinate
        can be named. Adjusted p-values of the selection allow for the selection alone.

        Parameters
        ----------
        labels : dict, optional
            Labels by the name of their level, for names that cannot be keywords.
        **more
            The same as keywords.

        Returns
        -------
        results
            Of the same kind.

        Examples
        --------
        >>> import ordpat
        >>> x = ordpat.simulate.process("iid", 1000, rng=0)
        >>> res = ordpat.OrdinalSymmetryTest(x, delay=[1, 2, 4]).windows(250).fit()
        >>> res.sel(delay=2, window=slice(250, 500)).nobs.tolist()
        [246, 246]
        """
        return type(self)(
            selection.select(self._loaded or self._records, {**(labels or {}), **more})
        )

    def summary(
        self, alpha: float = 0.05, *, adjust: str | None = None, rng: Seed = None
    ) -> "Summary":
        """The settings, the numbers, the conclusion in words and a note for each caution.

        Parameters
        ----------
        $alpha, $adjust, $rng

        Returns
        -------
        statsmodels.iolib.summary.Summary
            With ``as_text``, ``as_html``, ``as_latex`` (which needs booktabs) and ``as_csv``.
        """
        return self._summary(_checks.level(alpha), adjust or self._adjustment, rng)

    def to_frame(self) -> pd.DataFrame:
        """The results as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each result: its labels, then its numbers, with intervals at 95%. A label
            with the name of a column gets the suffix ``_label``.
        """
        return tables.labelled_frame(self._records.layout, self._table())

    def to_xarray(self) -> "Dataset":
        """The results in a form that netCDF can hold.

        Returns
        -------
        xarray.Dataset
            With the settings as attributes, and lazy for dask data. Zoned times become UTC, and
            periods their start.
        """
        return self._dataset(whole=False)

    def _dataset(self, whole: bool) -> "Dataset":
        from ordpat.results.storage import netcdf

        values = self._values_that_warn()
        shown = self._variables() | fields("status")
        columns = {name: self._evaluate(column, values) for name, column in shown.items()}
        records = replace(self._records, values=values)
        return netcdf.to_dataset(type(self).__name__, records, columns, self._axes(), whole)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a netCDF file from which `ordpat.load` gives these results back, whole.

        Parameters
        ----------
        path : str or path
            A file that exists is replaced.
        """
        from ordpat.results.storage import disk

        disk.write(self.compute()._dataset(whole=True), path)

    def to_r(self) -> "ListVector":
        """The results as an R object. Needs R and rpy2.

        Returns
        -------
        rpy2.robjects.ListVector
            An ``htest``, or a data frame for many results.
        """
        from ordpat.report import robjects

        records = self._in_memory()
        if records.layout.dims:
            return robjects.data_frame(self.to_frame())
        return robjects.htest(records, self._htest())

    def plot(
        self,
        kind: str | None = None,
        ax: "Axes | Sequence[Axes] | None" = None,
        *,
        alpha: float = 0.05,
        adjust: str | None = None,
        rng: Seed = None,
    ) -> "Axes":
        """Draw the results with matplotlib. Filled marks are significant.

        Parameters
        ----------
        kind : str, optional
            For a batch ``"profile"`` (against time, delay or series), ``"heatmap"``, ``"group"``
            (the mean over subjects) or ``"topomap"`` (on the head; without a montage it needs
            MNE). The class names its own further kinds. The default fits the results' shape.
        ax : matplotlib.axes.Axes or a sequence of them, optional
            Where to draw: one for each map, term or measure. Default: a new figure.
        $alpha, $adjust, $rng

        Returns
        -------
        matplotlib.axes.Axes
            Those drawn on. Its ``figure`` can be saved.
        """
        from ordpat.report.plotting import batch

        shown = self._plotted()
        alpha, kind = _checks.level(alpha), kind or shown._default_plot()
        if kind is not None:
            _checks.choice(kind, "kind", (*self._own_plots, *batch.KINDS))
        if kind in self._own_plots:
            return shown._own_plot(kind, ax, alpha)
        return batch.plot(shown._display(alpha, adjust or self._adjustment, rng), kind, ax)


@documented
class PValueResults(Results):
    """Results of tests. ``statistic, pvalue = res`` works."""

    __slots__ = ()
    _headline = ("statistic", "pvalue")

    def __iter__(self) -> Iterator[Any]:
        return iter((self.statistic, self.pvalue))

    @property
    def statistic(self) -> Floats:
        """The test statistic."""
        return self._field("statistic")

    @property
    def pvalue(self) -> Floats:
        """The p-value."""
        return self._field("pvalue")

    def adjust_pvalues(self, method: str | None = None, rng: Seed = None) -> Floats:
        """P-values adjusted for all the tests in the batch. Untestable series do not count.

        Parameters
        ----------
        method : str, optional
            A method of statsmodels' ``multipletests``, such as ``"holm"`` or ``"fdr_bh"``, or
            ``"max-t"``, which controls the family-wise error and gains from correlated channels.
            Default: ``"holm"``, but for a group ``"max-t"``, within each term.
        rng : int or numpy.random.Generator, optional
            Seeds ``"max-t"``.

        Returns
        -------
        float or array_like
            In the form of `pvalue`.

        References
        ----------
        $Holm1979, $Benjamini1995, $Westfall1993
        """
        layout = self._records.layout
        adjusted = self._adjusted(method or self._adjustment, rng)
        return layout.label(adjusted.reshape(layout.shape), "pvalue_adjusted")

    def _adjusted(self, method: str, rng: Seed) -> Array:
        """Flat."""
        _checks.choice(method, "method", multiplicity.adjustment_methods())
        records, generator = self._in_memory(), _checks.generator(rng)
        if method != "max-t":
            return multiplicity.adjust(records["pvalue"], method)
        adjusted, tested = np.full(records.layout.size, np.nan), ~np.isnan(records["pvalue"])
        if tested.any():
            parts = self._rotatable(replace(records, values=records.flat[tested]))
            adjusted[tested] = multiplicity.max_t(records["pvalue"][tested], parts, generator)
        return adjusted

    def _rotatable(self, records: Records) -> list[multiplicity.Part]:
        """The cosine coefficients that max-t rotates."""
        return [multiplicity.Part(records["coefficients"].astype(np.float64), records["terms"])]


def _as_array(column: Column, values: Array) -> Array:
    return np.asarray(column(np.asarray(values)))


def _warn_of_block(
    kind: type[Results], records: Records, given: set[type], block: Array, block_info: Any = None
) -> Array:
    spans = [np.arange(*ends) for ends in block_info[0]["array-location"]]
    part = replace(records, values=np.array(block), layout=records.layout.take(spans))
    for message, category in kind._alerts(part):
        if category not in given:
            given.add(category)
            where = "In one block of the lazy results: " * (part.layout.size < records.layout.size)
            # On a cluster, this brings the warning from the worker to the user.
            getattr(sys.modules.get("distributed"), "warn", warn)(where + message, category)
    return block
