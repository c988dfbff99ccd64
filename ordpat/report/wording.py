"""The words for what was analysed: hypotheses, titles and conclusions."""

from typing import NamedTuple

import pandas as pd

from ordpat.core import cautions
from ordpat.core.scores.measures import MEASURES
from ordpat.records import Records
from ordpat.report.formatting import label_text, percent, pvalue_text, span_text, time_text


class Hypotheses(NamedTuple):
    topic: str
    null: str
    alternative: str


_HYPOTHESES = {
    "reversal": Hypotheses(
        "time reversibility",
        "each pattern is as likely as its time reversal (as in any reversible series)",
        "some pattern is not, so the series is irreversible",
    ),
    "reflection": Hypotheses(
        "reflection symmetry",
        "each pattern is as likely as its upside-down image",
        "some pattern is not, so the series differs from its negative",
    ),
    "gaussian": Hypotheses(
        "Gaussian symmetry",
        "each pattern is as likely as its time reversal and its upside-down image",
        "some pattern is not, so the series is no monotone transform of a Gaussian process",
    ),
    "uniform": Hypotheses(
        "uniform patterns",
        "all patterns are equally likely (as in any i.i.d. series)",
        "they are not, so the series is not i.i.d",
    ),
    "custom": Hypotheses(
        "a custom symmetry",
        "the patterns within each class are equally likely",
        "in some class they are not",
    ),
}
NOT_PROOF = "Not rejecting is no proof of symmetry: the test may lack the power to see a departure."


def hypotheses(records: Records) -> Hypotheses:
    return _HYPOTHESES[records.settings["symmetry"]]


def _measure(records: Records) -> str:
    names = records.setting_of_each("measure").unique()
    return MEASURES[names[0]].title if len(names) == 1 else "ordinal measures"


def measure_name(records: Records) -> str:
    name = _measure(records)
    return name[0].upper() + name[1:]


def is_signed(records: Records) -> bool:
    if "by" in records.settings:
        return True
    return all(MEASURES[name].bounds[0] < 0 for name in records.setting_of_each("measure").unique())


def titled(records: Records, text: str) -> str:
    """Such as "Close: test of time reversibility"."""
    if records.layout.name is None:
        return text[0].upper() + text[1:]
    return f"{label_text(records.layout.name)}: {text}"


def plot_title(records: Records, noun: str) -> str:
    return titled(records, f"{noun} of {hypotheses(records).topic}")


def measure_title(records: Records) -> str:
    return titled(records, f"{_measure(records)}, order {records.settings['order']}")


def title_with_pvalue(records: Records, noun: str) -> str:
    suspects = cautions.text_of(cautions.flags_of(records.flat)[0] & cautions.NOT_STATIONARY)
    title = f"{plot_title(records, noun)}, {pvalue_text(records['pvalue'][0])}"
    return title + f" (caution: {suspects})" * bool(suspects)


def conclusion(pvalue: float, alpha: float, caveat: str = NOT_PROOF) -> str:
    if pvalue < alpha:
        return f"H0 is rejected at the {percent(alpha)} level."
    return f"H0 is not rejected at the {percent(alpha)} level. {caveat}"


def locations(records: Records) -> list[str]:
    labels = records.labels_at(records["location_at"])
    return ["" if pd.isna(label) else time_text(records, label) for label in labels]


def changing_quantity(records: Records) -> str:
    symmetry = records.settings.get("symmetry")
    return _measure(records) if symmetry is None else f"asymmetry ({symmetry})"


def response_name(records: Records) -> str:
    response = records.settings["response"]
    if "by" in records.settings:
        return "mean squared lead" if records.settings["by"] == "all" else "lead"
    if "symmetry" in records.settings:
        return f"{response} ({records.settings['symmetry']})"
    return _measure(records) + ", less its bias" * (response == "corrected")


def scales(components: pd.DataFrame) -> list[str]:
    """The delay of each component: in time if that is known, else in samples."""
    lengths = components.get("duration", [pd.NaT] * len(components))
    return list(map(span_text, components["delay"], lengths))
