"""What results offer to a regression over subjects.

A kind of result lists its responses by name in ``_responses``, the default first.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.core.tasks.omnibus import RUNGS, SCORES, rung_starts
from ordpat.records import Records

_NEAR_A_BOUND = 2  # biases
_SHARE_AT_A_BOUND = 1 / 3  # of the results
_UNLIKE_RATES = 1.05  # a ratio


@dataclass(frozen=True, eq=False)
class Response:
    values: Array  # shaped (result, *axes), then for a vector its components; NaN if there is none
    axes: tuple[pd.Index, ...] = ()  # named; they join the family
    is_vector: bool = False
    is_square: bool = False  # a squared size, and so skewed by nature
    notes: tuple[str, ...] = ()


Responses: TypeAlias = dict[str, Callable[[Records], Response]]


def estimate(records: Records) -> Response:
    return Response(records["estimate"], is_square=_is_at_a_bound(records))


def corrected(records: Records) -> Response:
    if np.isnan(records["bias"]).all() and records.is_tested.any():
        raise ValueError("response='corrected' needs the bias: fit the measure with errors=True")
    return Response(records["estimate"] - records["bias"], is_square=_is_at_a_bound(records))


def _is_at_a_bound(records: Records) -> bool:
    """As the entropy of white noise is. The distance from the bound is then a squared noise."""
    estimate, bias = records["estimate"], np.abs(records["bias"])
    distance = np.minimum(estimate - records["least"], records["most"] - estimate)
    is_near = (distance < _NEAR_A_BOUND * bias)[records.is_tested]
    return bool(is_near.sum() > _SHARE_AT_A_BOUND * len(is_near))


def lead(records: Records) -> Response:
    return Response(records["estimate"], is_square=records.settings["by"] == "all")


def contrasts(records: Records) -> Response:
    shares = records.space.coordinates(records["counts"]) / np.maximum(records["nobs"], 1)[:, None]
    return Response(shares, is_vector=True, notes=_left_out_of_omnibus(records))


def asymmetry(records: Records) -> Response:
    return Response(records["asymmetry"], is_square=True, notes=_left_out_of_omnibus(records))


def components(records: Records) -> Response:
    """The mean of each signed score of the omnibus test, at each rung."""
    if records.settings["method"] != "omnibus":
        raise ValueError(
            f"response='components' needs results of fit('omnibus'), not of "
            f"fit({records.settings['method']!r})"
        )
    notes = ["Of the omnibus test, this leaves out the patterns, which have no sign."]
    if "component_means" in records:
        means = records["component_means"]
    else:
        means = _means_from_coefficients(records)
        notes.append("These stored results do not count each rung's steps: no gaps were assumed.")
    rungs = np.flatnonzero(~np.isnan(means[records.is_tested]).all(axis=(0, 2)))
    if not len(rungs):
        raise ValueError(
            "response='components' needs slope and level, which the omnibus test has only for the "
            "symmetries 'reversal' and 'gaussian': use response='contrasts'"
        )
    axes = pd.Index(rungs + 1, name="rung"), pd.Index(SCORES[1:][: means.shape[2]], name="score")
    return Response(means[:, rungs], axes, notes=(*notes, _delays_of_rungs(records)))


def _means_from_coefficients(records: Records) -> Array:
    """The first cosine coefficient is a score's sum over the root of its number of steps."""
    records.require("rank_coefficients")
    coefficients, lag = records["rank_coefficients"], records["lag"][:, None]
    starts = np.minimum(rung_starts(records["rung_terms"][:, :, 1]), coefficients.shape[1] - 1)
    first = np.take_along_axis(coefficients, starts[:, :, None], axis=1)
    samples = records["nobs"][:, None] + (records.settings["order"] - 1) * lag
    steps = np.maximum(samples - lag * 2 ** np.arange(RUNGS), 1)
    return np.where(np.isnan(records["component_t"]), np.nan, first / np.sqrt(steps)[:, :, None])


def _delays_of_rungs(records: Records) -> str:
    text = "Rung 1 is at the delay, and each further rung at twice that of the one before."
    seconds = pd.Series(records["lag"] * records["period"])[records.is_tested]
    delays = (
        records.setting_of_each("delay")[records.is_tested]
        if "delay" in records.layout.levels
        else np.zeros(len(seconds))
    )
    spans = seconds.groupby(np.asarray(delays))
    if (spans.max() > _UNLIKE_RATES * spans.min()).any():
        text += " The sampling rates differ, so a rung is not one time scale: give delay in time."
    return text


def _left_out_of_omnibus(records: Records) -> tuple[str, ...]:
    if records.settings["method"] != "omnibus":
        return ()
    text = "Of the omnibus test, this uses the first rung's patterns alone."
    if "component_t" in records and not np.isnan(records["component_t"]).all():
        text += " For slope and level at every rung, use response='components'."
    return (text,)


OF_MEASURES: Responses = {"estimate": estimate, "corrected": corrected}
OF_TESTS: Responses = {"contrasts": contrasts, "asymmetry": asymmetry, "components": components}
OF_LEADS: Responses = {"estimate": lead}
