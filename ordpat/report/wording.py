"""The words of reports: hypotheses, conclusions, notes and numbers."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ordpat.core import status
from ordpat.core.scores.ties import is_biased
from ordpat.records import Fit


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


def hypotheses(fit: Fit) -> Hypotheses:
    return _HYPOTHESES[fit.task.partition.name]


def plot_title(fit: Fit, noun: str) -> str:
    """Such as "Close: test of time reversibility"."""
    lead = (
        noun.capitalize() if fit.layout.name is None else f"{label_text(fit.layout.name)}: {noun}"
    )
    return f"{lead} of {hypotheses(fit).topic}"


def conclusion(pvalue: float, alpha: float, caveat: str = NOT_PROOF) -> str:
    if pvalue < alpha:
        return f"H0 is rejected at the {percent(alpha)} level."
    return f"H0 is not rejected at the {percent(alpha)} level. {caveat}"


def notes(fit: Fit) -> list[str]:
    """What a reader must know to trust the numbers."""
    tested = fit.flat["status"] == status.OK
    nobs, tied, bandwidth = (
        fit.flat[name][tested] for name in ("nobs", "tie_fraction", "bandwidth")
    )
    if not len(nobs):
        return list(fit.notes)
    rule, npatterns = fit.task.embedding.ties, fit.space.table.npatterns
    share = f"{'Up to ' * (len(nobs) > 1)}{tied.max():.1%} of windows hold ties"
    some = "In some tests, " if len(nobs) > 1 else ""
    found = []
    if is_biased(rule, tied, nobs).any():
        found.append(
            f"{share}, and ties='{rule}' breaks them by position, which is itself an asymmetry: "
            "the p-value is biased. Use ties='split'."
        )
    elif tied.max() >= 0.05:
        found.append(f"{share}. The rule for them is ties='{rule}'.")
    if nobs.min() < max(10 * npatterns, 100):
        found.append(
            f"Few windows for this order ({nobs.min():,} for {npatterns:,} patterns): the p-value "
            "is approximate and the power is low."
        )
    if fit.task.estimator.method == "hac" and (bandwidth > nobs / 4).any():
        text = (
            f"{some}the bandwidth exceeds a quarter of the windows, so the p-value is unreliable."
        )
        found.append(text[0].upper() + text[1:])
    return [*fit.notes, *found]


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def number(value: Any, style: str = ".4g") -> str:
    return "" if np.isnan(value) else format(value, style)


def probability(pvalue: Any) -> str:
    if pvalue < 1e-300:
        return "<1e-300"
    return number(pvalue, ".2e" if pvalue < 1e-3 else ".4f")


def label_text(label: Any) -> str:
    """A label on one line, without control characters."""
    if isinstance(label, pd.Timedelta):
        return f"{label.total_seconds():.10g}s"
    if isinstance(label, pd.Timestamp) and label.tz is None and label == label.normalize():
        return str(label.date())
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(label))


def spreadsheet_text(cell: str) -> str:
    """Keep a spreadsheet from running a cell as a formula."""
    is_number = re.fullmatch(r"[+-][\d.]+(e[+-]?\d+)?", cell)
    return f"'{cell}" if cell.lstrip()[:1] in tuple("=+-@") and not is_number else cell
