"""Test a time series for symmetry by the frequencies of its ordinal patterns.

The names in ``__all__`` are the public interface. Everything else is private.
"""

from ordpat import simulate
from ordpat._errors import InfeasibleTestError, InfeasibleTestWarning, TiesWarning
from ordpat._followups import ComparisonResults, WaldResults, compare
from ordpat._frequencies import pattern_counts, pattern_covariance
from ordpat._model import OrdinalSymmetryTest
from ordpat._results import TestResults
from ordpat._version import __version__
from ordpat.core.chi2 import weighted_chi2_sf
from ordpat.core.partitions import Partition
from ordpat.data.files import read_series

__all__ = [
    "ComparisonResults",
    "InfeasibleTestError",
    "InfeasibleTestWarning",
    "OrdinalSymmetryTest",
    "Partition",
    "TestResults",
    "TiesWarning",
    "WaldResults",
    "__version__",
    "compare",
    "pattern_counts",
    "pattern_covariance",
    "read_series",
    "simulate",
    "weighted_chi2_sf",
]
