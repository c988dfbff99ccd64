"""What the results of tests and of measures both know of the patterns."""

from ordpat._typing import Floats, Integers, Table
from ordpat.data.layout import pattern_axis
from ordpat.results.base import Results


class PatternFields(Results):
    __slots__ = ()

    @property
    def nobs(self) -> Integers:
        """The number of patterns counted."""
        return self._field("nobs")

    @property
    def bandwidth(self) -> Floats:
        """The bandwidth used; without a kernel, ``nobs`` over the degrees of freedom."""
        return self._field("bandwidth")

    @property
    def tie_fraction(self) -> Floats:
        """The share of complete patterns that hold a tie, whatever the tie rule."""
        return self._field("tie_fraction")

    @property
    def counts(self) -> Table:
        """How often each pattern occurs, along a last axis. Split ties make counts fractional."""
        patterns = pattern_axis(self._records.settings["order"])
        return self._records.layout.label(self._values_that_warn()["counts"], "counts", patterns)
