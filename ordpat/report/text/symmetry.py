"""The summary of a test of symmetry."""

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.core.tasks.omnibus import includes_reversal
from ordpat.records import Records
from ordpat.report import findings, wording
from ordpat.report.formatting import number, percent, probability, styled
from ordpat.report.notes import notes
from ordpat.report.text import parts
from ordpat.report.text.render import Table, TextSummary

_ASYMMETRY = (
    "Asymmetry is the squared distance of the frequencies from symmetry, corrected for bias."
)
_PATTERNS = (
    "A pattern lists the ranks of its samples. Its excess is its frequency less the mean of its "
    "class, the patterns that H0 makes equally likely."
)
_STATISTIC = " The more of it, the more negative the statistic."
_REACHES_ZERO = (
    " The interval reaches zero all the same: it is two-sided, and rests on the plain distance "
    "between these patterns alone."
)
_SCALES = "The p-value combines tests at several time scales."
_RANKS = (
    " Slope asks whether the series goes up as fast as it goes down, and level whether it does so "
    "at the same heights."
)
_SHOCKS = " The shock tests compare the errors of prediction forward and backward in time."
_FIRST_SCALE = " The other figures describe the patterns at the first scale alone."


def of_batch(
    records: Records, adjusted: Array, adjust: str, alpha: float, leading: pd.DataFrame | None
) -> TextSummary:
    columns: dict[str, parts.Cells] = {
        "nobs": (records["nobs"], str),
        "asymmetry": (records["asymmetry"], styled(".2e")),
        "statistic": (records["statistic"], number),
    }
    facts = parts.rejection_facts(records, adjusted, adjust, alpha)
    if leading is None:
        details = [parts.test_listing(records, columns, adjusted)]
        return _assemble(records, facts, details, [wording.NOT_PROOF, _ASYMMETRY])
    del columns["statistic"]
    columns["strongest"] = (leading["score"].to_numpy(), str)
    columns["scale"] = (np.array(wording.scales(leading)), str)
    details = [parts.test_listing(records, columns, adjusted), _findings(leading[adjusted < alpha])]
    return _assemble(records, facts, details, [wording.NOT_PROOF, _ASYMMETRY, _combined(records)])


def of_one(
    records: Records,
    alpha: float,
    interval: tuple[float, float],
    critical: float | None,
    contrasts: dict[str, Array] | None,
    components: pd.DataFrame | None,
) -> TextSummary:
    if not records.is_tested[0]:
        return _assemble(records, parts.sample_facts(records), [], [parts.untested(records)])
    record, (low, high) = records.flat[0], interval
    smoothing = [("Degrees of freedom", str(record["terms"]))]
    if critical is not None:
        smoothing = [
            (f"Critical value ({percent(alpha)})", number(critical)),
            ("Bandwidth", number(record["bandwidth"], ".2f")),
        ]
    facts = [
        ("Asymmetry", number(record["asymmetry"], ".3g")),
        (f"  {percent(1 - alpha)} interval from", number(low, ".3g")),
        ("  to", number(high, ".3g")),
        ("P-value", probability(record["pvalue"])),
        ("Test statistic", number(record["statistic"])),
        *smoothing,
        *parts.sample_facts(records),
    ]
    verdict = wording.conclusion(record["pvalue"], alpha)
    if record["pvalue"] < alpha:
        verdict += _finding(records, alpha, contrasts, components)
        verdict += _REACHES_ZERO * bool(components is None and low == 0)
    details, legend = [], [_ASYMMETRY + _STATISTIC]
    if components is not None:
        details.append(_component_table(components))
        legend.append(_combined(records))
    if contrasts is None:
        legend.append("The file holds no table of patterns.")
    else:
        details.append(_pattern_table(records, contrasts))
        legend.append(_PATTERNS)
    return _assemble(records, facts, details, [verdict, "", *legend])


def _finding(
    records: Records,
    alpha: float,
    contrasts: dict[str, Array] | None,
    components: pd.DataFrame | None,
) -> str:
    if suspect := findings.suspect(records, 0):
        return f" But {suspect} alone could explain that, so no shape is named: see the notes."
    if components is not None:
        return _in_words(components, alpha)
    if contrasts is None:
        return ""
    is_clear = (contrasts["pvalue_adjusted"] < alpha)[0]
    class_of = records.space.class_of
    if not is_clear.any():
        return " No pattern stands out alone."
    excess = contrasts["excess"] * np.isin(class_of, class_of[is_clear])
    return f" Above all, {findings.of_patterns(records, excess)[0]}."


def _combined(records: Records) -> str:
    has_ranks = includes_reversal(records.partition)
    return _SCALES + _RANKS * has_ranks + _SHOCKS * ("shocks" in records.settings) + _FIRST_SCALE


def _assemble(
    records: Records, facts: parts.Facts, details: list[Table], verdict: list[str]
) -> TextSummary:
    words = wording.hypotheses(records)
    settings = parts.setting_facts(records) + parts.method_facts(records)
    head = parts.side_by_side(f"Ordinal pattern test of {words.topic}", settings, facts)
    paragraphs = parts.hypotheses(words.null, words.alternative) + verdict
    return parts.assemble([head, *details], paragraphs, notes(records))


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


def _component_table(components: pd.DataFrame) -> Table:
    scores = components["score"].unique().tolist()
    rows = []
    for _, rung in components.groupby("rung"):
        pvalues = rung.set_index("score")["pvalue"].reindex(scores)
        rows.append([wording.scales(rung)[0], *map(probability, pvalues)])
    title = "P-values of the components, unadjusted"
    return Table(title, rows, "l" + "r" * len(scores), ["scale", *scores])


def _in_words(components: pd.DataFrame, alpha: float) -> str:
    """Each finding with the scale at which it is clearest."""
    ranked = components.iloc[np.argsort(components["pvalue_adjusted"], kind="stable")]
    clear = ranked[ranked["pvalue_adjusted"] < alpha].drop_duplicates("meaning")
    clear = clear[(clear["score"] != "patterns") | ~clear["score"].duplicated()]
    shown = clear if len(clear) else ranked[:1]
    found = (
        f"{x}, most clearly over {at}"
        for x, at in zip(shown["meaning"], wording.scales(shown), strict=True)
    )
    start = "In this series" if len(clear) else "No component is significant alone. The strongest:"
    return f" {start} {'; '.join(found)}."


def _findings(leading: pd.DataFrame) -> Table:
    rows = [
        [finding, wording.scales(own[own["delay"] == own["delay"].mode()[0]])[0], f"{len(own):,}"]
        for finding, own in sorted(leading.groupby("meaning"), key=lambda item: -len(item[1]))
    ]
    title = "The strongest finding of each test that survives adjustment"
    return Table(title, rows, "lrr", ["finding", "usual scale", "tests"])
