"""What the results of tests and of measures both know of the patterns."""

from typing import Any

from ordpat.data.layout import pattern_axis
from ordpat.results.base import Results


class PatternFields(Results):
    __slots__ = ()

    @property
    def nobs(self) -> Any:
        """The number of patterns counted."""
        return self._field("nobs")

    @property
    def bandwidth(self) -> Any:
        """The bandwidth used; for the methods without a kernel, ``nobs`` over their cosines."""
        return self._field("bandwidth")

    @property
    def tie_fraction(self) -> Any:
        """The share of complete patterns that hold a tie, whatever the tie rule."""
        return self._field("tie_fraction")

    @property
    def counts(self) -> Any:
        """How often each pattern occurs, along a last axis. Split ties make counts fractional."""
        patterns = pattern_axis(self._records.settings["order"])
        return self._records.layout.label(self._values_that_warn()["counts"], "counts", patterns)
