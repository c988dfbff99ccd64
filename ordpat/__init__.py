"""Test a time series for symmetry by the frequencies of its ordinal patterns.

The names in ``__all__`` are the public interface. Everything else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ordpat._version import __version__

if TYPE_CHECKING:
    from ordpat._public import *

__all__ = [
    "ChangePointResults",
    "ComparisonResults",
    "GroupResults",
    "GroupTest",
    "InfeasibleTestError",
    "InfeasibleTestWarning",
    "LeadLagResults",
    "LeadLagTest",
    "MeasureResults",
    "OrdinalMeasure",
    "OrdinalSymmetryTest",
    "Partition",
    "TestResults",
    "TiesWarning",
    "WaldResults",
    "__version__",
    "compare",
    "concat",
    "load",
    "pattern_counts",
    "pattern_covariance",
    "read_series",
    "simulate",
    "weighted_chi2_sf",
]


def __getattr__(name: str) -> Any:
    """numba and pandas take seconds to import, which ``ordpat --help`` should not wait for."""
    if name not in __all__:
        raise AttributeError(f"module 'ordpat' has no attribute {name!r}")
    return getattr(import_module("ordpat._public"), name)


def __dir__() -> list[str]:
    return __all__
