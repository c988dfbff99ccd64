"""An R object in plain Python: the one form in which rpy2 and the R package exchange data."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

MISSING_INTEGER = -(2**31)  # also the NA of logical vectors and factors
DTYPES = {"double": np.float64, "integer": np.int32, "logical": np.int32}


@dataclass(frozen=True, eq=False)
class RObject:
    """As in R, a vector with attributes: they alone make it a factor, a date or a data frame."""

    type: str  # R's typeof()
    values: Any  # an array for `DTYPES`; else a list, of strings with None for NA or of RObjects
    attributes: dict[str, "RObject"] = field(default_factory=dict)

    @classmethod
    def strings(cls, *values: str | None) -> "RObject":
        return cls("character", list(values))

    def __repr__(self) -> str:
        return f"<R {self.type}>"

    def attribute(self, name: str) -> Any:
        """Its values, which are empty if there is no such attribute."""
        return self.attributes[name].values if name in self.attributes else []

    def inherits(self, *classes: str) -> bool:
        return any(name in classes for name in self.attribute("class"))
