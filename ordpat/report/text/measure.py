"""The summary of a measure."""

import numpy as np

from ordpat.core.scores.measures import MEASURES
from ordpat.records import Records
from ordpat.report import wording
from ordpat.report.display import Display
from ordpat.report.formatting import number, percent, styled
from ordpat.report.notes import notes
from ordpat.report.text import parts
from ordpat.report.text.render import Table, TextSummary


def of_measures(display: Display) -> TextSummary:
    records, level = display.records, percent(1 - display.alpha)
    assert display.interval is not None
    low, high = display.interval
    has_errors = records.settings.get("errors", True)
    fine = styled(f".{parts.decimals(records['std_err'])}f")
    names = records.setting_of_each("measure")
    paragraphs = [MEASURES[name].meaning for name in names.unique()]
    details = []
    if not has_errors:
        paragraphs.append("There are no standard errors or intervals, as errors=False was given.")
    if records.layout.dims:
        facts = parts.size_facts(records, "results") + parts.failure_facts(records, display.values)
        columns: dict[str, parts.Cells] = {
            "nobs": (records["nobs"], str),
            "estimate": (display.values, fine),
        }
        if has_errors:
            columns["std err"] = records["std_err"], fine
            columns[f"[{display.alpha / 2:g}"] = low, fine
            columns[f"{1 - display.alpha / 2:g}]"] = high, fine
        details = [
            parts.listing(records, "Estimates", np.flatnonzero(records.exists), columns)
            if parts.is_short(records)
            else _spread(records, fine)
        ]
    else:
        errors = [
            ("Standard error", fine(records["std_err"][0])),
            *[("Bias", fine(records["bias"][0]))] * bool(records["bias"][0]),
            (f"{level} interval from", fine(low[0])),
            ("  to", fine(high[0])),
            ("Bandwidth", number(records["bandwidth"][0], ".2f")),
        ]
        facts = [("Estimate", fine(display.values[0])), *errors * has_errors]
        facts += parts.sample_facts(records)
        paragraphs += [] if records.is_tested[0] else [parts.untested(records)]
    if np.nan_to_num(records["bias"]).any():
        paragraphs.append("An estimate is the plain one, and its interval is corrected for bias.")
    settings = parts.setting_facts(records) + parts.method_facts(records)
    head = parts.side_by_side(wording.measure_name(records), settings, facts)
    return parts.assemble([head, *details], paragraphs, notes(records))


def _spread(records: Records, write: parts.Writer) -> Table:
    names, rows = records.setting_of_each("measure"), []
    for name in names.unique():
        own = (names == name) & records.is_tested
        if own.any():
            quantiles = np.quantile(records["estimate"][own], [0, 0.25, 0.5, 0.75, 1])
            cells = map(write, [*quantiles, np.median(records["std_err"][own])])
            rows.append([name, f"{own.sum():,}", *cells])
    header = ["measure", "count", "least", "25%", "median", "75%", "most", "std err"]
    return Table("The spread of the estimates, and their median error", rows, "l" + "r" * 7, header)
