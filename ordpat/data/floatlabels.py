"""Float labels, which are the same label if only rounding tells them apart."""

import math

import numpy as np

from ordpat._typing import Array

_ROUNDINGS = 16  # in the last place of a double: what a few sums and products add up to
_DIGITS = 12


def rounding(labels: Array) -> float:
    """How far it may have moved one of these labels. Sums err by their largest term."""
    largest = np.abs(labels[np.isfinite(labels)]).max(initial=0)
    if labels.dtype.itemsize < 8:
        return float(np.spacing(largest)) / 2
    return _ROUNDINGS * float(np.spacing(largest))


def as_decimals(labels: Array) -> Array:
    """-0.2 + 0.3 as 0.1."""
    largest = np.abs(labels).max(initial=0)
    short = np.round(labels, _DIGITS - math.ceil(math.log10(largest or 1))) + 0.0  # never -0.0
    return np.where(np.abs(short - labels) <= rounding(labels), short, labels)


def snapped(values: Array, labels: Array, tolerance: float) -> Array:
    """Each value as the nearest of the labels, if that is within the tolerance."""
    known = np.unique(labels[np.isfinite(labels)]).astype(np.float64)
    if not len(known):
        return values
    nearest = known[((known[1:] + known[:-1]) / 2).searchsorted(values)]
    return np.where(np.abs(nearest - values) <= tolerance, nearest, values)
