"""The summary of a test of symmetry."""

import numpy as np

from ordpat._typing import Array
from ordpat.records import Records
from ordpat.report import wording
from ordpat.report.text import parts
from ordpat.report.text.render import Table, TextSummary
from ordpat.report.wording import number, percent, probability, styled


def of_batch(records: Records, adjusted: Array, adjust: str, alpha: float) -> TextSummary:
    columns: dict[str, parts.Cells] = {
        "nobs": (records["nobs"], str),
        "statistic": (records["statistic"], number),
        "asymmetry": (records["asymmetry"], styled(".2e")),
    }
    facts = parts.rejection_facts(records, adjusted, adjust, alpha)
    details = [parts.test_listing(records, columns, adjusted)]
    return _assemble(records, facts, details, [wording.NOT_PROOF])


def of_one(
    records: Records,
    alpha: float,
    interval: tuple[float, float],
    critical: float | None,
    contrasts: dict[str, Array] | None,
) -> TextSummary:
    if not records.is_tested[0]:
        return _assemble(records, parts.sample_facts(records), [], [parts.untested(records)])
    record, (low, high) = records.flat[0], interval
    smoothing = [("Cosine terms", str(record["terms"]))]
    if critical is not None:
        smoothing = [
            (f"Critical value ({percent(alpha)})", number(critical)),
            ("Bandwidth", number(record["bandwidth"], ".2f")),
        ]
    facts = [
        ("Statistic (n D2)", number(record["statistic"])),
        ("P-value", probability(record["pvalue"])),
        ("Asymmetry", number(record["asymmetry"], ".3g")),
        (f"  {percent(1 - alpha)} interval from", number(low, ".3g")),
        ("  to", number(high, ".3g")),
        *smoothing,
        *parts.sample_facts(records),
    ]
    verdict = wording.conclusion(record["pvalue"], alpha)
    if record["pvalue"] < alpha and low == 0:
        verdict += (
            " The interval reaches zero all the same: it is two-sided, and rests on the plain "
            "distance between these patterns alone."
        )
    if high == 0:
        verdict += (
            " The interval is zero alone, as the patterns are closer to symmetry than chance "
            "usually leaves them: do not read it as exact."
        )
    if contrasts is None:
        return _assemble(records, facts, [], [verdict, "The file holds no table of patterns."])
    return _assemble(records, facts, [_pattern_table(records, contrasts)], [verdict])


def _assemble(
    records: Records, facts: parts.Facts, details: list[Table], verdict: list[str]
) -> TextSummary:
    words = wording.hypotheses(records)
    settings = parts.setting_facts(records) + parts.method_facts(records)
    head = parts.side_by_side(f"Ordinal pattern test of {words.topic}", settings, facts)
    paragraphs = parts.hypotheses(words.null, words.alternative) + verdict
    return parts.assemble([head, *details], paragraphs, wording.notes(records))


def _pattern_table(records: Records, contrasts: dict[str, Array]) -> Table:
    found, counts = {name: column[0] for name, column in contrasts.items()}, records["counts"][0]
    digits = 5 if records.settings["order"] > 4 else 4
    columns: dict[str, parts.Cells] = {
        "count": (counts, styled(".0f" if (counts == np.rint(counts)).all() else ".1f")),
        "freq": (found["frequency"], styled(f".{digits}f")),
        "excess": (found["excess"], styled(f"+.{digits}f")),
        "std err": (found["std_err"], styled(f".{digits}f")),
        "z": (found["z"], styled(".2f")),
        "P>|z|": (found["pvalue"], probability),
        "P adj": (found["pvalue_adjusted"], probability),
    }
    return parts.by_class(records, "Pattern frequencies by class", found["excess"], columns)
