"""The words of reports: hypotheses, conclusions, notes and numbers."""

import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ordpat.core.scores.measures import MEASURES
from ordpat.core.scores.ties import is_biased
from ordpat.data.durations import DAY, duration_text, nanoseconds, unit_named
from ordpat.records import Records
from ordpat.report import tables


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


def measure_name(records: Records) -> str:
    names = records.setting_of_each("measure").unique()
    return MEASURES[names[0]].title.capitalize() if len(names) == 1 else "Ordinal measures"


def is_signed(records: Records) -> bool:
    return all(MEASURES[name].bounds[0] < 0 for name in records.setting_of_each("measure").unique())


def titled(records: Records, text: str) -> str:
    """Such as "Close: test of time reversibility"."""
    if records.layout.name is None:
        return text[0].upper() + text[1:]
    return f"{label_text(records.layout.name)}: {text}"


def plot_title(records: Records, noun: str) -> str:
    return titled(records, f"{noun} of {hypotheses(records).topic}")


def measure_title(records: Records) -> str:
    return titled(records, f"{measure_name(records).lower()}, order {records.settings['order']}")


def pvalue_text(pvalue: float) -> str:
    return "p < 1e-300" if pvalue < 1e-300 else f"p = {pvalue:.2g}"


def title_with_pvalue(records: Records, noun: str) -> str:
    return f"{plot_title(records, noun)}, {pvalue_text(records['pvalue'][0])}"


def conclusion(pvalue: float, alpha: float, caveat: str = NOT_PROOF) -> str:
    if pvalue < alpha:
        return f"H0 is rejected at the {percent(alpha)} level."
    return f"H0 is not rejected at the {percent(alpha)} level. {caveat}"


def failure_warning(records: Records) -> str:
    counts = tables.failures(records) if records["status"].any() else {}
    if not counts:
        return ""
    reasons = ", ".join(f"{count:,} {name}" for name, count in counts.items())
    first = records.layout.describe(int((records.exists & ~records.is_tested).argmax()))
    return (
        f"{sum(counts.values()):,} of {records.exists.sum():,} series could not be tested "
        f"({reasons}), the first being {first or 'the only one'}. Their results are NaN; see status"
    )


def tie_bias(records: Records) -> str:
    rule, tied = records.settings["ties"], records["tie_fraction"]
    biased = is_biased(rule, tied, records["nobs"]) & records.is_tested
    if not biased.any():
        return ""
    return (
        f"ties={rule!r} breaks ties by position, which is itself an asymmetry, and "
        f"{'up to ' * (len(tied) > 1)}{tied[biased].max():.1%} of patterns are tied: the result is "
        "biased. Use ties='split'"
    )


def flat_stretches(records: Records) -> str:
    if "flat_fraction" not in records:
        return ""
    shares = np.where(records.is_tested, records["flat_fraction"], 0)
    if not shares.any():
        return ""
    text = f"{shares.max():.1%} of the samples"
    if len(shares) > 1:
        text = (
            f"up to {text} behind {np.count_nonzero(shares):,} of {records.exists.sum():,} results"
        )
    text = f"flat stretches (padding, a dropout or clipping) are {text}"
    if "flat_at" in records:
        test = int((records["flat_length"] * (shares > 0)).argmax())
        start, series = (
            records.labels_at(records["flat_at"][[test]])[0],
            records.layout.describe(test),
        )
        text += f"; the longest has {records['flat_length'][test]:,} samples and starts at "
        text += time_text(records, start) + f" ({series})" * bool(series)
    return (
        f"{text}. Their ties are counted as if they were signal. To leave them out, crop the data, "
        "set them to NaN (in MNE, annotate them as BAD), or use ties='drop'"
    )


def notes(records: Records, smoothing: bool = True) -> list[str]:
    """What a reader must know to trust the numbers."""
    nobs, tied = (records[name][records.is_tested] for name in ("nobs", "tie_fraction"))
    if not len(nobs):
        return list(records.notes)
    kinds = math.factorial(records.settings["order"])
    found = [flat_stretches(records), tie_bias(records)]
    if tied.max() >= 0.05 and not found[-1]:
        found.append(
            f"{'Up to ' * (len(nobs) > 1)}{tied.max():.1%} of patterns hold ties. The rule for "
            f"them is ties='{records.settings['ties']}'"
        )
    if nobs.min() < max(10 * kinds, 100):
        doubt = "the p-value is approximate and the power is low"
        if "estimate" in records:
            doubt = "entropy is then too low by more than its interval allows for"
        found.append(f"Few patterns for this order ({nobs.min():,}, of {kinds:,} kinds): {doubt}")
    is_kernel = smoothing and "kernel" in records.settings
    if is_kernel and (records["bandwidth"][records.is_tested] > nobs / 4).any():
        found.append(
            f"{'in some series ' * (len(nobs) > 1)}the bandwidth exceeds a quarter of the length, "
            "so the errors are unreliable"
        )
    return [*records.notes, *(sentence(text) for text in found if text)]


def sentence(text: str) -> str:
    """A warning as a note. One that starts with a name keeps its spelling."""
    is_name = re.match(r"\w+[=\[]|\w+ has too few", text)
    return f"{text if is_name else text[0].upper() + text[1:]}."


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def number(value: Any, style: str = ".4g") -> str:
    return "" if np.isnan(value) else format(value, style)


def styled(style: str) -> Callable[[Any], str]:
    return partial(number, style=style)


def probability(pvalue: Any) -> str:
    if pvalue < 1e-300:
        return "<1e-300"
    return number(pvalue, ".2e" if pvalue < 1e-3 else ".4f")


def label_text(label: Any) -> str:
    """A label on one line, without control characters."""
    if isinstance(label, pd.Timedelta):
        is_brief = pd.Timedelta(0) < label < pd.Timedelta(seconds=1)
        return duration_text(nanoseconds(label)) if is_brief else f"{label.total_seconds():.10g}s"
    if isinstance(label, float):
        return f"{label:.13g}"
    if isinstance(label, pd.Timestamp) and label.tz is None and label == label.normalize():
        return str(label.date())
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(label))


def locations(records: Records) -> list[str]:
    labels = records.labels_at(records["location_at"])
    return ["" if pd.isna(label) else time_text(records, label) for label in labels]


def changing_quantity(records: Records) -> str:
    symmetry = records.settings.get("symmetry")
    return measure_name(records).lower() if symmetry is None else f"asymmetry ({symmetry})"


def response_name(records: Records) -> str:
    response = records.settings["response"]
    if "symmetry" in records.settings:
        return f"{response} ({records.settings['symmetry']})"
    return measure_name(records).lower() + ", less its bias" * (response == "corrected")


def scales(components: pd.DataFrame) -> list[str]:
    """The delay of each component: in time if that is known, else in samples."""
    lengths = components.get("duration", [pd.NaT] * len(components))
    return [
        f"{delay} sample{'s' * (delay != 1)}" if pd.isna(length) else rough_duration(length)
        for delay, length in zip(components["delay"], lengths, strict=True)
    ]


def rough_duration(length: pd.Timedelta) -> str:
    sizes = {"years": 365.25 * DAY, "days": DAY, "h": 3600e9, "min": 60e9, "s": 1e9, "ms": 1e6}
    count = nanoseconds(length)
    unit = next((unit for unit, size in sizes.items() if count >= 0.995 * size), "ms")
    number = f"{count / sizes[unit]:.3g}"
    return f"{number} {unit[:-1] if number == '1' and len(unit) > 3 else unit}"


def time_text(records: Records, label: Any) -> str:
    unit = unit_named(records.layout.units)
    return label_text(label) + f" {unit}" * bool(unit)


def spreadsheet_text(cell: str) -> str:
    """Keep a spreadsheet from running a cell as a formula."""
    is_number = re.fullmatch(r"[+-][\d.]+(e[+-]?\d+)?", cell)
    return f"'{cell}" if cell.lstrip()[:1] in tuple("=+-@") and not is_number else cell
