"""The summary of a search for a change point."""

from ordpat._typing import Array
from ordpat.core.inference.patternwise import frequencies
from ordpat.records import Records
from ordpat.report import wording
from ordpat.report.formatting import number, percent, probability, styled
from ordpat.report.notes import notes
from ordpat.report.text import parts
from ordpat.report.text.render import Table, TextSummary

_NOT_PROOF = "Not rejecting is no proof that nothing changed, and leaves the location meaningless."
_LIMITS = (
    "One change is sought, in the middle 80% of the patterns. A slow drift is found as one too. "
    "The difference between the estimates tends to be too large, having been sought."
)


def of_batch(records: Records, adjusted: Array, adjust: str, alpha: float) -> TextSummary:
    columns: dict[str, parts.Cells] = {
        "location": (wording.locations(records), str),
        "before": (records["before"], styled(".3g")),
        "after": (records["after"], styled(".3g")),
    }
    facts = parts.rejection_facts(records, adjusted, adjust, alpha)
    return _assemble(records, facts, [parts.test_listing(records, columns, adjusted)], _NOT_PROOF)


def of_one(records: Records, alpha: float, threshold: float) -> TextSummary:
    if not records.is_tested[0]:
        return _assemble(records, parts.sample_facts(records), [], parts.untested(records))
    record = records.flat[0]
    facts = [
        ("CUSUM statistic", number(record["statistic"])),
        ("P-value", probability(record["pvalue"])),
        (f"Critical value ({percent(alpha)})", number(threshold)),
        ("Location", wording.locations(records)[0]),
        ("Estimate before", number(record["before"])),
        ("  after", number(record["after"])),
        *parts.sample_facts(records),
    ]
    details = []
    if "symmetry" in records.settings:  # an asymmetry can turn round and keep its size
        before, after = (
            frequencies(records[f"counts_{side}"], records[f"nobs_{side}"], records.space)[1][0]
            for side in ("before", "after")
        )
        excess = {"before": before, "after": after, "difference": after - before}
        cells = {name: (values, styled("+.4f")) for name, values in excess.items()}
        details = [parts.by_class(records, "Frequency above the class mean", after - before, cells)]
    return _assemble(
        records, facts, details, wording.conclusion(record["pvalue"], alpha, _NOT_PROOF)
    )


def _assemble(
    records: Records, facts: parts.Facts, details: list[Table], verdict: str
) -> TextSummary:
    quantity = wording.changing_quantity(records)
    head = parts.side_by_side(
        f"Test for a change in {quantity}", parts.setting_facts(records), facts
    )
    hypotheses = parts.hypotheses(f"there is no change in {quantity}", "there is one")
    return parts.assemble([head, *details], [*hypotheses, verdict, _LIMITS], notes(records))
