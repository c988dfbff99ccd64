"""What else could explain a result, or weakens it: a fixed word for each, kept as flags."""

import math
from functools import cache

import numpy as np

from ordpat._typing import Array

FIELD = "caution_flags"
DETAILS = ("lost_fraction", "cycle_period", "cycle_harmonic")  # the fields that notes quote

# Stored results hold the bit at each word's position: append to this table, never reorder it.
WORDS = ("drift", "cycle", "ties", "flat", "missing", "short", "bandwidth", "outliers")
DRIFT, CYCLE, TIES, FLAT, MISSING, SHORT, BANDWIDTH, OUTLIERS = (1 << i for i in range(len(WORDS)))
NOT_STATIONARY = DRIFT | CYCLE

MANY_TIES = MANY_LOST = 0.05  # of the patterns
_FEWEST_PATTERNS, _FEWEST_OF_A_KIND = 100, 10
_WIDEST_BANDWIDTH = 0.25  # of the patterns


def is_short(nobs: Array, order: int) -> Array:
    return nobs < max(_FEWEST_OF_A_KIND * math.factorial(order), _FEWEST_PATTERNS)


def is_too_wide(bandwidth: Array, nobs: Array) -> Array:
    return bandwidth > _WIDEST_BANDWIDTH * nobs


def flags_of(values: Array) -> Array:
    """The flags in records. Those stored before there were cautions have none."""
    has_flags = FIELD in (values.dtype.names or ())
    return values[FIELD] if has_flags else np.zeros(values.shape, np.int64)


def words_of(values: Array) -> Array:
    """For each record a text such as ``"drift, cycle"``."""
    return np.asarray(_texts()[flags_of(values)], dtype=_texts().dtype)


def text_of(flags: int) -> str:
    return ", ".join(word for i, word in enumerate(WORDS) if flags >> i & 1)


@cache
def _texts() -> Array:
    return np.array([text_of(flags) for flags in range(1 << len(WORDS))])
