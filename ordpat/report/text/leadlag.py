"""The summary of leads and lags."""

import numpy as np

from ordpat.report import leadwords, wording
from ordpat.report.display import Display
from ordpat.report.formatting import number, percent, probability, sentence, styled
from ordpat.report.notes import notes
from ordpat.report.text import parts
from ordpat.report.text.render import TextSummary

_NOT_PROOF = "Not rejecting is no proof that there is no lead: it may be weak, or at another delay."
_MOST_FINDINGS = 3


def of_leads(display: Display) -> TextSummary:
    records, words = display.records, leadwords.words(display.records)
    is_whole = records.settings["by"] == "all"
    fine = styled(".3g" if is_whole else f".{parts.decimals(records['std_err'])}f")
    assert display.adjusted is not None
    if records.layout.dims:
        adjustment = display.adjustment or "adjustment"
        facts = parts.rejection_facts(records, display.adjusted, adjustment, display.alpha)
        columns: dict[str, parts.Cells] = {
            "estimate" if is_whole else "lead": (display.values, fine),
            "std err": (records["std_err"], fine),
            "ratio" if is_whole else "t": (records["statistic"], styled(".2f")),
            "df": (np.where(records.is_tested, records["terms"], np.nan), styled(".0f")),
        }
        details = [parts.test_listing(records, columns, display.adjusted)]
    else:
        facts, details = _facts(display, fine), []
    head = parts.side_by_side(f"Test of {words.topic}", parts.setting_facts(records), facts)
    paragraphs = [*parts.hypotheses(words.null, words.alternative), _verdict(display)]
    paragraphs += [words.meaning, leadwords.NO_CAUSE]
    own = map(sentence, filter(None, [leadwords.left_out(records), leadwords.few_terms(records)]))
    return parts.assemble([head, *details], paragraphs, [*own, *notes(records)])


def _facts(display: Display, fine: parts.Writer) -> parts.Facts:
    record, is_whole = display.records.flat[0], display.records.settings["by"] == "all"
    assert display.interval is not None
    return [
        ("Mean squared lead" if is_whole else "Lead", fine(record["estimate"])),
        ("Standard error", fine(record["std_err"])),
        (f"{percent(1 - display.alpha)} interval from", fine(display.interval[0][0])),
        ("  to", fine(display.interval[1][0])),
        ("Ratio to noise" if is_whole else "t", number(record["statistic"])),
        ("P-value", probability(record["pvalue"])),
        ("Cosine terms", str(record["terms"])),
        *([("Pairs", f"{record['npairs']:,}")] if is_whole else []),
        *parts.sample_facts(display.records),
    ]


def _verdict(display: Display) -> str:
    records, alpha = display.records, display.alpha
    assert display.adjusted is not None
    found = np.flatnonzero(display.adjusted < alpha)
    after = f", after {display.adjustment}" * bool(display.adjustment)
    is_any_left = bool(len(found) < records.is_tested.sum())
    if not records.layout.dims and not records.is_tested[0]:
        return parts.untested(records)
    if records.settings["by"] == "all" or not len(found):
        if records.layout.dims:
            count = f"{len(found):,}" if len(found) else "none"
            rejected = f"H0 is rejected for {count} of the {records.is_tested.sum():,} results"
            return f"{rejected}{after}." + f" {_NOT_PROOF}" * is_any_left
        return wording.conclusion(records["pvalue"][0], alpha, _NOT_PROOF)
    shown = parts.strongest(records, found, _MOST_FINDINGS)
    text = "; ".join(leadwords.finding(records, test) for test in shown)
    more = f"; and {len(found) - len(shown):,} more" * (len(found) > len(shown))
    return f"At the {percent(alpha)} level{after}: {text}{more}."
