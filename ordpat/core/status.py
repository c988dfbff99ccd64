"""Why a series cannot be tested."""

import numpy as np

from ordpat._typing import Array
from ordpat.core.scores.encoding import States

MIN_PATTERNS = 20

# Stored results hold positions in this table: append to it, never reorder it.
REASONS = {
    "ok": "",
    "all missing": "all its values are missing. Check how it was read, transformed or selected",
    "too few windows": (
        f"it is too short, with fewer than {MIN_PATTERNS} usable patterns. Use more data or a "
        "smaller order or delay, and check for missing values, gaps and dropped ties"
    ),
    "constant": "it is constant within every pattern. Check the sensor or the column chosen",
    "monotone": (
        "it is monotone, never changing direction. If it is cumulative, such as beat times, test "
        "its differences"
    ),
    "no variation": (
        "the patterns that the symmetry compares do not occur, or never vary. Try another "
        "symmetry, order or delay"
    ),
    "bandwidth too wide": (
        "the bandwidth exceeds its length. Use a smaller bandwidth, or bandwidth='auto'"
    ),
    "absent": "it was not among the results that were joined",
    "not estimable": "too few subjects have it, or they do not differ in the term",
    "duplicate": (
        "its two channels always move together, or always oppositely: one is a copy of the other. "
        "Leave one out"
    ),
    "no partner": "none of the channels that it is paired with can be tested. Check their status",
}
STATUS_NAMES = np.array(list(REASONS))
OK, ALL_MISSING, TOO_FEW, CONSTANT, MONOTONE, NO_VARIATION, TOO_WIDE = range(7)
ABSENT, NOT_ESTIMABLE, DUPLICATE, NO_PARTNER = range(7, 11)


def screen(with_ties: States, nobs: Array) -> Array:
    """The status that the patterns decide, judged before a tie rule hides a flat series."""
    rises, falls = (
        with_ties.tally[:, states].sum(axis=1) < with_ties.nobs
        for states in (with_ties.table.without_rise, with_ties.table.without_fall)
    )
    status = np.where(nobs < MIN_PATTERNS, TOO_FEW, OK)
    status[~(rises & falls)] = MONOTONE
    status[~(rises | falls)] = CONSTANT
    status[with_ties.nobs < MIN_PATTERNS] = TOO_FEW
    status[with_ties.all_missing] = ALL_MISSING
    return status
