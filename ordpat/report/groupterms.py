"""What the terms and the response of a regression over subjects mean."""

import json
import re

import numpy as np

from ordpat._typing import Array
from ordpat.core.scores.measures import MEASURES
from ordpat.records import Records
from ordpat.report import wording

OPTION = "term_words"  # holds, as JSON, the words that only the design could give
_QUANTITIES = {"contrasts": "Size of the pattern contrasts", "components": "Mean rank score"}


def null_values(records: Records) -> Array:
    """For each test, what its intercept is tested against; NaN for a measure such as entropy."""
    if "measure" not in records.settings:
        return np.zeros(records.layout.size)
    codes, names = records.setting_of_each("measure").factorize()
    nulls = {name: 0.0 for name, measure in MEASURES.items() if measure.bounds[0] < 0}
    nulls |= {name: x.balanced_at for name, x in MEASURES.items() if x.balanced_at is not None}
    return np.array([nulls.get(name, np.nan) for name in names], np.float64)[codes]


def is_mean(records: Records) -> Array:
    """Whether each term is a level of the response, and no difference. An intercept always is."""
    return (records["is_mean"] == 1) | (records.setting_of_each("term") == "Intercept")


def is_a_test(records: Records) -> Array:
    """False where a mean is tested against a zero that means nothing."""
    return ~is_mean(records) | ~np.isnan(null_values(records))


def in_words(records: Records) -> dict[str, str]:
    known, is_joint = json.loads(records.options.get(OPTION, "{}")), "joint" in records.settings
    is_overall = is_joint or records.settings["formula"].strip(" ~") == "1"

    def words(term: str) -> str:
        if term == "Intercept":
            return "mean" if is_overall else "intercept"
        if is_joint:
            return f"size of the effect of {term}"
        is_slope = not re.search(r"[\[<>=]", term)  # neither a level nor a condition
        return str(known.get(term, f"per unit of {term}" if is_slope else term))

    return {term: words(term) for term in records.setting_of_each("term").unique()}


def quantity(records: Records) -> str:
    name = _QUANTITIES.get(records.settings["response"]) or wording.response_name(records)
    return name[0].upper() + name[1:]
