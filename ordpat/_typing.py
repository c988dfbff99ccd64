"""Type aliases shared by the package."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from pandas import DataFrame, Series
    from xarray import DataArray

Array: TypeAlias = NDArray[Any]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None
# The (indptr, indices, data) of a CSR matrix: the form in which compiled loops take one.
SparseRows: TypeAlias = tuple[Array, Array, Array]

# What results give has the form of the input: a scalar for one series, else labelled like it.
Floats: TypeAlias = "float | Array | Series | DataArray"
Integers: TypeAlias = "int | Array | Series | DataArray"
Words: TypeAlias = "str | Array | Series | DataArray"
Labels: TypeAlias = "Hashable | Array | Series | DataArray"  # such as time stamps
Interval: TypeAlias = "tuple[Floats, Floats]"  # (lower, upper)
Table: TypeAlias = "Array | Series | DataFrame | DataArray"  # several numbers for each series
