"""The summary of a regression over subjects."""

import numpy as np

from ordpat._typing import Array
from ordpat.records import Records
from ordpat.report import groupnotes, wording
from ordpat.report.text import parts
from ordpat.report.text.render import Table, TextSummary
from ordpat.report.wording import percent, probability, styled

_VECTOR = (
    "The response is the vector of the patterns' excesses over their class means. Coef is the "
    "length of a term's vector, which noise alone makes about as large as std err; see contrasts()."
)


def of_group(
    records: Records,
    interval: tuple[Array, Array] | None,
    adjusted: Array,
    adjust: str,
    alpha: float,
) -> TextSummary:
    terms, tested = records.setting_of_each("term"), records.is_tested
    digits = max(parts.decimals(records["std_err"][terms == term]) for term in terms.unique())
    fine = styled(f".{digits}f")
    is_family = records["family"].max() > 1
    columns: dict[str, parts.Cells] = {
        "coef": (records["estimate"], fine),
        "std err": (records["std_err"], fine),
        "ratio^2" if interval is None else "t": (records["statistic"], styled(".2f")),
        "P-value": (records["pvalue"], probability),
    }
    if is_family:
        columns["P adj"] = (adjusted, probability)
    elif interval is not None:
        columns |= {
            f"[{alpha / 2:g}": (interval[0], fine),
            f"{1 - alpha / 2:g}]": (interval[1], fine),
        }
    if len(np.unique(records["nsubjects"][records.exists])) > 1:
        columns = {"subjects": (records["nsubjects"], str)} | columns

    facts = [
        ("Formula", records.settings["formula"]),
        ("No. subjects", _range(records["nsubjects"][records.exists])),
        ("No. observations", _range(records["nobs"][records.exists])),
        ("Covariance", "CR3, by subject"),
    ]
    if is_family:
        facts += [
            ("Tests a term", _range(records["family"][records.exists])),
            ("Adjustment", adjust),
        ]
    facts += parts.failure_facts(records, records["pvalue"]) * bool(
        (records.exists & ~tested).any()
    )
    title = f"Group test of {wording.response_name(records)}"
    head = parts.side_by_side(title, parts.setting_facts(records), facts)
    if records.layout.size == terms.nunique() > 0 and "term" in records.layout.levels:
        details = [parts.listing(records, "Coefficients", np.flatnonzero(records.exists), columns)]
    else:
        details = [_of_term(records, term, columns, adjusted, alpha) for term in terms.unique()]

    paragraphs = [
        "H0, for each test: the term's coefficient is zero in the population of subjects."
    ]
    paragraphs += [_VECTOR] * (interval is None)
    if is_family and adjust == "max-t":
        paragraphs.append(
            "P adj allows for one term's tests in the fit, not for other terms or fits."
        )
    warnings = [groupnotes.too_few_subjects(records, alpha), *groupnotes.confounds(records)]
    notes = [wording.sentence(text) for text in warnings if text] + list(records.notes)
    return parts.assemble([head, *details], paragraphs, notes)


def _range(counts: Array) -> str:
    return " to ".join(dict.fromkeys(f"{count:,}" for count in (counts.min(), counts.max())))


def _of_term(
    records: Records, term: str, columns: dict[str, parts.Cells], adjusted: Array, alpha: float
) -> Table:
    shown = np.flatnonzero((records.setting_of_each("term") == term) & records.exists)
    found = (adjusted[shown] < alpha).sum()
    title = f"{term}: {found:,} of {len(shown):,} significant at {percent(alpha)}"
    if len(shown) > parts.ALL_TESTS_UP_TO:
        shown = parts.strongest(records, shown)
        title += f"; the {len(shown)} strongest"
    return parts.listing(records, title, shown, columns, apart_from="term")
