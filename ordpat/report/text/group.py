"""The summary of a regression over subjects."""

from dataclasses import replace

import numpy as np

from ordpat._typing import Array
from ordpat.core.tasks.group.choice import Reason
from ordpat.records import Records
from ordpat.report import groupnotes, groupterms, wording
from ordpat.report.formatting import percent, probability, sentence, styled
from ordpat.report.text import parts
from ordpat.report.text.render import Table, TextSummary

_VECTOR = (
    "The response is the vector of the patterns' excesses over their class means. Coef is the "
    "length of a term's vector, which noise alone makes about as large as std err; see contrasts()."
)
_JOINT = (
    "Each term is tested as a whole, given the terms that do not contain it (type II). Effect is "
    "the root mean square of what it adds to the fitted values."
)
_LEADS = (
    "A positive lead means that first leads second, or that a channel leads the rest. A lead is no "
    "cause, and its sign turns with a channel's polarity."
)
_FLIPS = "flipping the signs of whole subjects (wild cluster bootstrap)"
_DRAWS = "resampling subjects (cluster bootstrap)"
_REASONS = {
    Reason.ASSUMED: f"{_FLIPS}, which takes the errors to be symmetric",
    Reason.SYMMETRIC: f"{_FLIPS}, as the residuals show no clear skew",
    Reason.PAIRED: f"{_FLIPS}, as differences within a subject are symmetric if nothing changes",
    Reason.ASKED_FOR_SIGNS: f"{_FLIPS}, as asked. That takes the errors to be symmetric",
    Reason.SQUARE: f"{_DRAWS}, as this response is skewed by nature",
    Reason.SKEWED: f"{_DRAWS}, as the residuals are clearly skewed",
    Reason.UNLIKE_LENGTHS: f"{_DRAWS}, as unlike amounts of data skew this response's differences",
    Reason.ASKED_FOR_SUBJECTS: f"{_DRAWS}, as asked",
}
Columns = dict[str, parts.Cells]


def of_group(
    records: Records,
    interval: tuple[Array, Array] | None,
    adjusted: Array,
    adjust: str,
    alpha: float,
) -> TextSummary:
    terms, is_test = records.setting_of_each("term"), groupterms.is_a_test(records)
    adjusted, words = np.where(is_test, adjusted, np.nan), groupterms.in_words(records)
    is_family = records["family"].max() > 1
    effects, tests, ends = _columns(records, interval, is_test, alpha)
    tests |= {"P adj": (adjusted, probability)} if is_family else {}
    if records.layout.size == terms.nunique() > 0 and "term" in records.layout.levels:
        shown = np.flatnonzero(records.exists)
        columns = effects | (tests if is_test.any() else {}) | ({} if is_family else ends)
        shown = shown[np.argsort(~is_test[shown], kind="stable")]
        details = [
            parts.listing(
                records, "Terms" if _is_joint(records) else "Coefficients", shown, columns
            )
        ]
    else:
        details = []
        for term in sorted(terms.unique(), key="Intercept".__eq__):
            shown = np.flatnonzero((terms == term) & records.exists)
            if is_test[shown].any():
                columns = effects | tests | ({} if is_family else ends)
                details.append(_of_term(records, term, shown, columns, adjusted, alpha))
            elif not is_test.any():
                details.append(_of_means(records, term, shown, effects | ends))

    paragraphs = [f"{term}: {text}." for term, text in words.items() if _says_more(term, text)]
    paragraphs += _explanations(records, is_test)
    if is_family and adjust == "max-t" and is_test.any():
        paragraphs.append(
            "P adj allows for one term's tests in the fit, not for other terms or fits."
        )
    warnings = [groupnotes.too_few_subjects(records, alpha), *groupnotes.thinly_supported(records)]
    warnings += groupnotes.confounds(records)
    notes = [sentence(text) for text in warnings if text] + list(records.notes)
    return parts.assemble([_head(records, is_family, adjust), *details], paragraphs, notes)


def _is_joint(records: Records) -> bool:
    return "joint" in records.settings


def _says_more(term: str, words: str) -> bool:
    return term != "Intercept" and not words.endswith(term)


def _columns(
    records: Records, interval: tuple[Array, Array] | None, is_test: Array, alpha: float
) -> tuple[Columns, Columns, Columns]:
    """Those of the effect, of its test and of its interval."""
    terms = records.setting_of_each("term")
    digits = max(parts.decimals(records["std_err"][terms == term]) for term in terms.unique())
    fine, effects = styled(f".{digits}f"), Columns()
    if len(np.unique(records["nsubjects"][records.exists])) > 1:
        effects["subjects"] = records["nsubjects"], str
    if _is_joint(records):
        effects |= {"df": (records["df_num"], str), "effect": (records["estimate"], fine)}
    else:
        effects |= {"coef": (records["estimate"], fine), "std err": (records["std_err"], fine)}
    name = "F" if interval is None else "t"
    statistic, pvalue = (np.where(is_test, records[x], np.nan) for x in ("statistic", "pvalue"))
    tests: Columns = {name: (statistic, styled(".2f")), "P-value": (pvalue, probability)}
    ends = zip((f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"), interval or (), strict=False)
    return effects, tests, {name: (end, fine) for name, end in ends}


def _head(records: Records, is_family: bool, adjust: str) -> Table:
    facts = [
        ("Formula", records.settings["formula"]),
        ("No. subjects", groupnotes.spanned(records["nsubjects"][records.exists])),
        ("No. observations", groupnotes.spanned(records["nobs"][records.exists])),
        ("Covariance", "CR3, by subject"),
    ]
    if is_family:
        facts += [
            ("Tests a term", groupnotes.spanned(records["family"][records.exists])),
            ("Adjustment", adjust),
        ]
    if (records.exists & ~records.is_tested).any():
        facts += parts.failure_facts(records, records["pvalue"])
    options = {name: x for name, x in records.options.items() if name != groupterms.OPTION}
    title = f"Group test of {wording.response_name(records)}"
    return parts.side_by_side(title, parts.setting_facts(replace(records, options=options)), facts)


def _explanations(records: Records, is_test: Array) -> list[str]:
    settings, terms, found = records.settings, records.setting_of_each("term"), []
    if is_test.any():
        what = "coefficients are" if _is_joint(records) else "coefficient is"
        found.append(f"H0, for each test: the term's {what} zero in the population of subjects.")
    for null in np.setdiff1d(records["null_value"], [0]):
        found.append(f"A mean is tested against {null:g} where a reversible series has that.")
    if not is_test.all():
        found.append("A mean of this measure is not tested against zero, which means nothing here.")
    if _is_joint(records) or settings["response"] == "contrasts":
        found.append(_JOINT if _is_joint(records) else _VECTOR)
    found += [_LEADS] * (settings.get("by", "all") != "all")
    shown = records.is_tested & is_test
    reasons = dict.fromkeys(records["reason"][shown].tolist())
    for reason in reasons:
        own = ", ".join(terms[shown & (records["reason"] == reason)].unique())
        whose = f" for {own}" * (len(reasons) > 1)
        found.append(f"P-values{whose} come from {_REASONS[reason]}.")
    return found


def _of_term(
    records: Records, term: str, shown: Array, columns: Columns, adjusted: Array, alpha: float
) -> Table:
    tests = shown[groupterms.is_a_test(records)[shown]]
    found = (adjusted[shown] < alpha).sum()
    title = f"{term}: {found:,} of {len(tests):,} significant at {percent(alpha)}"
    if len(shown) > parts.ALL_TESTS_UP_TO:
        shown = parts.strongest(records, tests)
        title += f"; the {len(shown)} strongest"
    return parts.listing(records, title, shown, columns, apart_from="term")


def _of_means(records: Records, term: str, shown: Array, columns: Columns) -> Table:
    first = shown[: parts.ALL_TESTS_UP_TO]
    title = term + f": the first {len(first)} of {len(shown):,}" * (len(first) < len(shown))
    return parts.listing(records, title, first, columns, apart_from="term")
