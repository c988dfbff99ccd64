"""What results offer to a regression over subjects.

A kind of result lists its responses by name in ``_responses``, the default first.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.records import Records


@dataclass(frozen=True, eq=False)
class Response:
    values: Array  # shaped (result, *axes), then for a vector its components; NaN if there is none
    axes: tuple[pd.Index, ...] = ()  # named; they join the family
    is_vector: bool = False
    is_square: bool = False  # a squared size less its noise, and so skewed by nature
    notes: tuple[str, ...] = ()


Responses: TypeAlias = dict[str, Callable[[Records], Response]]


def estimate(records: Records) -> Response:
    return Response(records["estimate"])


def corrected(records: Records) -> Response:
    return Response(records["estimate"] - records["bias"])


def lead(records: Records) -> Response:
    return Response(records["estimate"], is_square=records.settings["by"] == "all")


def contrasts(records: Records) -> Response:
    shares = records.space.coordinates(records["counts"]) / np.maximum(records["nobs"], 1)[:, None]
    return Response(shares, is_vector=True, notes=_left_out_of_omnibus(records))


def asymmetry(records: Records) -> Response:
    return Response(records["asymmetry"], is_square=True, notes=_left_out_of_omnibus(records))


def _left_out_of_omnibus(records: Records) -> tuple[str, ...]:
    if records.settings["method"] != "omnibus":
        return ()
    text = "Of the omnibus test, this uses the first rung's patterns alone."
    if "component_t" in records and not np.isnan(records["component_t"]).all():
        text += " For slope and level at every rung, use response='components'."
    return (text,)


OF_MEASURES: Responses = {"estimate": estimate, "corrected": corrected}
OF_TESTS: Responses = {"contrasts": contrasts, "asymmetry": asymmetry}
OF_LEADS: Responses = {"estimate": lead}
