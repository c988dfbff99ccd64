"""The cosine coefficients in a test's records, from which follow-up tests work without the data."""

import numpy as np

from ordpat._typing import Array
from ordpat.core.inference.rotation import stack_free
from ordpat.core.scores.ties import is_balanced
from ordpat.records import Records


def are_balanced(records: Records) -> Array:
    return is_balanced(records.settings["ties"], records["tie_fraction"])


def stacked_coefficients(records: Records, balanced: Array | None = None) -> Array:
    """z_0 above z_1..z_v, shaped (test, term, contrast)."""
    scale = np.sqrt(np.maximum(records["nobs"], 1))[:, None]
    first = records.space.coordinates(records["counts"]) / scale
    balanced = are_balanced(records) if balanced is None else balanced
    return stack_free(records.space, first, records["cosines"], balanced)
