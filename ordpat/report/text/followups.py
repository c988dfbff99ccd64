"""The summaries of the Wald test and of a comparison."""

from ordpat._typing import Array
from ordpat.records import Records
from ordpat.report import wording
from ordpat.report.formatting import number, probability, styled
from ordpat.report.notes import caution_notes
from ordpat.report.text import parts
from ordpat.report.text.render import Table, TextSummary


def of_wald(records: Records, adjusted: Array, adjust: str, alpha: float) -> TextSummary:
    words = wording.hypotheses(records)
    columns: dict[str, parts.Cells] = {
        "F statistic": (records["statistic"], number),
        "df_num": (records["df_num"], number),
        "df_denom": (records["df_denom"], number),
    }
    facts, details, verdict = _outcome(records, columns, adjusted, adjust, alpha, wording.NOT_PROOF)
    head = parts.side_by_side(f"Wald test of {words.topic}", parts.setting_facts(records), facts)
    paragraphs = [*parts.hypotheses(words.null, words.alternative), verdict]
    return parts.assemble([head, *details], paragraphs, [*records.notes, *caution_notes(records)])


def of_comparison(records: Records, adjusted: Array, adjust: str, alpha: float) -> TextSummary:
    columns: dict[str, parts.Cells] = {
        "nobs A": (records["nobs_a"], str),
        "nobs B": (records["nobs_b"], str),
        "statistic": (records["statistic"], number),
    }
    caveat = "Not rejecting is no proof that they are the same."
    facts, details, verdict = _outcome(records, columns, adjusted, adjust, alpha, caveat)
    if not records.layout.dims and "excess_a" in records:
        a, b = records["excess_a"][0], records["excess_b"][0]
        excess = {"excess in A": a, "excess in B": b, "difference": a - b}
        cells = {name: (values, styled("+.4f")) for name, values in excess.items()}
        details = [parts.by_class(records, "Frequency above the class mean", a - b, cells)]
    settings = [fact for fact in parts.setting_facts(records) if fact[0] != "Data"]
    head = parts.side_by_side("Comparison of the asymmetry of two samples", settings, facts)
    hypotheses = parts.hypotheses(
        "each pattern exceeds its class mean by the same amount in both samples",
        "their asymmetries differ",
    )
    return parts.assemble(
        [head, *details], [*hypotheses, verdict], [*records.notes, *caution_notes(records)]
    )


def _outcome(
    records: Records,
    columns: dict[str, parts.Cells],
    adjusted: Array,
    adjust: str,
    alpha: float,
    caveat: str,
) -> tuple[parts.Facts, list[Table], str]:
    if records.layout.dims:
        facts = parts.rejection_facts(records, adjusted, adjust, alpha)
        return facts, [parts.test_listing(records, columns, adjusted)], caveat
    columns = columns | {"P-value": (records["pvalue"], probability)}
    facts = [
        ("Statistic" if name == "statistic" else name, f(values[0]))
        for name, (values, f) in columns.items()
    ]
    return facts, [], wording.conclusion(records["pvalue"][0], alpha, caveat)
