"""What an asymmetry looks like, in words. Under a drift or a cycle no shape is claimed."""

from itertools import pairwise

import numpy as np

from ordpat._typing import Array
from ordpat.core import cautions
from ordpat.core.patterns import pattern_labels
from ordpat.core.tasks.omnibus import rung_starts
from ordpat.records import Records

_SHAPES = {
    "12": "rises",
    "21": "falls",
    "132": "peaks that end higher",
    "231": "peaks that end lower",
    "213": "troughs that end higher",
    "312": "troughs that end lower",
}
_SUSPECTS = {
    cautions.DRIFT: "the drift",
    cautions.CYCLE: "the cycle",
    cautions.NOT_STATIONARY: "the drift or the cycle",
}
_DIGITS = 5  # of the largest excess, to which others count as equal: records are single precision


def suspect(records: Records, test: int) -> str:
    """Such as "the drift", if that could explain a result."""
    return _SUSPECTS.get(cautions.flags_of(records.flat)[test] & cautions.NOT_STATIONARY, "")


def of_patterns(records: Records, excess: Array) -> Array:
    """For each row of excesses, its commonest pattern against the rarest of the same class."""
    labels, class_of = pattern_labels(records.settings["order"]), records.space.class_of
    largest = np.abs(excess).max(axis=1, keepdims=True)
    excess = np.round(excess / np.where(largest > 0, largest, 1), _DIGITS)
    more = excess.argmax(axis=1)
    less = np.where(class_of == class_of[more, None], excess, np.inf).argmin(axis=1)
    pairs, places = np.unique(more * len(labels) + less, return_inverse=True)
    texts = [_comparison(*(labels[i] for i in divmod(pair, len(labels)))) for pair in pairs]
    return np.array(texts, dtype=object)[places]


def of_components(records: Records, at: tuple[Array, ...], signed: Array) -> Array:
    """For components at (test, rung, score). ``signed`` has the words for all but the patterns."""
    test, rung, score = at
    found, own = signed.astype(object), score == 0
    found[own] = "some patterns are commoner than others of their class"
    if "pattern_coefficients" in records:
        rows = rung_starts(records["rung_terms"][:, :, 0])[test[own], rung[own]]
        means = records["pattern_coefficients"][test[own], rows]
        found[own] = of_patterns(records, (records.space.basis @ means.T).T)
    flags = cautions.flags_of(records.flat)[test] & cautions.NOT_STATIONARY
    for flag, name in _SUSPECTS.items():
        found[flags == flag] = f"{name} could explain any asymmetry"
    return found


def _comparison(more: str, less: str) -> str:
    if more == less:
        return "no pattern is commoner than another of its class"
    first, second = _shape(more), _shape(less)
    if first.endswith("runs") and second.endswith("runs"):
        second = second.replace("runs", "ones")
    return f"{first} ({more}) are commoner than {second} ({less})"


def _shape(label: str) -> str:
    moves = ["up" if b > a else "down" for a, b in pairwise(label)]
    if label in _SHAPES:
        return _SHAPES[label]
    if len(set(moves)) == 1:
        return "rising runs" if moves[0] == "up" else "falling runs"
    return f"{'-'.join(moves)} shapes"
