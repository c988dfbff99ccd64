"""The pieces that all summaries are made of."""

from collections.abc import Callable
from itertools import zip_longest
from typing import Any

import numpy as np

from ordpat._typing import Array
from ordpat.core import cautions
from ordpat.core.patterns import pattern_labels
from ordpat.data.delays import delay_text, each_delay
from ordpat.records import Records
from ordpat.report import tables
from ordpat.report.formatting import label_text, percent, probability
from ordpat.report.notes import failure
from ordpat.report.text.render import Table, TextSummary

Facts = list[tuple[str, str]]
Writer = Callable[[Any], str]
Cells = tuple[Any, Writer]  # a value for each test, and how to write one
_MOST_TESTS = 10
ALL_TESTS_UP_TO = 25


def assemble(content: list[Table], paragraphs: list[str], notes: list[str]) -> TextSummary:
    if notes:
        paragraphs = [*paragraphs, "", "Notes:", *(f"[{i}] {x}" for i, x in enumerate(notes, 1))]
    return TextSummary([table for table in content if table.rows], paragraphs)


def hypotheses(null: str, alternative: str) -> list[str]:
    return [f"H0: {null}.", f"H1: {alternative}."]


def untested(records: Records) -> str:
    return f"There is no result: {failure(records)}."


def side_by_side(title: str, left: Facts, right: Facts) -> Table:
    rows = [
        [f"{a}:" if a else "", label_text(x), f"{b}:" if b else "", y]
        for (a, x), (b, y) in zip_longest(left, right, fillvalue=("", ""))
    ]
    return Table(title, rows, "lrlr")


def setting_facts(records: Records) -> Facts:
    settings = records.settings
    delays = list(map(delay_text, each_delay(settings["delay"])))
    if len(delays) > 6:
        delays[3:-1] = ["..."]
    facts = [] if records.layout.name is None else [("Data", label_text(records.layout.name))]
    if isinstance(settings.get("measure"), str):
        facts.append(("Measure", settings["measure"]))
    if "symmetry" in settings:
        facts.append(("Symmetry", settings["symmetry"]))
    facts += [("Order", str(settings["order"]))] * ("by" not in settings)
    facts += [("Delay", ", ".join(delays))]
    facts += [("Coarse-grained", "yes")] * ("coarse" in settings)
    facts += [("Ties", settings["ties"]), ("Missing", settings["missing"])]
    return facts + [(k.capitalize().replace("_", " "), x) for k, x in records.options.items()]


def method_facts(records: Records) -> Facts:
    settings = records.settings
    facts = [("Method", settings["method"])] if "method" in settings else []
    facts += [("Shocks", "tested")] * ("shocks" in settings)
    if "kernel" not in settings:
        return facts
    centring = "centred, corrected" if settings["use_correction"] else "centred"
    rule = settings["bandwidth"]
    return [
        *facts,
        ("Kernel", settings["kernel"]),
        ("Bandwidth rule", rule if isinstance(rule, str) else f"fixed at {rule:g}"),
        ("Covariance", centring if settings["center"] else "uncentred"),
    ]


def sample_facts(records: Records) -> Facts:
    tied = records["tie_fraction"][0]
    return [
        ("Patterns counted", str(records["nobs"][0])),
        ("  with ties", "" if np.isnan(tied) else f"{tied:.1%}"),
    ]


def size_facts(records: Records, noun: str) -> Facts:
    layout = records.layout
    sizes = zip(layout.dims, layout.shape, strict=True) if len(layout.dims) > 1 else ()
    by_dimension = [(f"  by {label_text(dim)}", f"{size:,}") for dim, size in sizes]
    return [(f"No. {noun}", f"{records.exists.sum():,}"), *by_dimension]


def failure_facts(records: Records, outcome: Array) -> Facts:
    failed = int((np.isnan(outcome) & records.exists).sum())
    reasons = [(f"  {name}", f"{count:,}") for name, count in tables.failures(records).items()]
    return [("Could not be tested", f"{failed:,}"), *reasons]


def rejection_facts(records: Records, adjusted: Array, adjust: str, alpha: float) -> Facts:
    tested = int((~np.isnan(records["pvalue"])).sum())

    def rejected(pvalues: Array) -> str:
        count = int((pvalues < alpha).sum())
        return f"{count:,} ({count / tested:.1%})" if tested else "0"

    return [
        *size_facts(records, "tests"),
        (f"Rejected at {percent(alpha)}", rejected(records["pvalue"])),
        (f"  after {adjust}", rejected(adjusted)),
        *failure_facts(records, records["pvalue"]),
    ]


def listing(
    records: Records, title: str, shown: Array, columns: dict[str, Cells], apart_from: Any = None
) -> Table:
    """The tests at the positions ``shown``, with their labels."""
    levels = [name for name in records.layout.levels if name != apart_from]
    labels = [records.layout.flat_index.get_level_values(name)[shown] for name in levels]
    rows = [
        [*map(label_text, label), *(write(values[i]) for values, write in columns.values())]
        for i, *label in zip(shown, *labels, strict=True)
    ]
    aligns = "l" * len(levels) + "r" * len(columns)
    return Table(title, rows, aligns, [*map(label_text, levels), *columns])


def decimals(errors: Array) -> int:
    """Enough for two digits of the usual standard error."""
    errors = errors[errors > 0]
    return int(np.clip(1 - np.floor(np.log10(np.median(errors))), 4, 9)) if len(errors) else 4


def is_short(records: Records) -> bool:
    return bool(records.exists.sum() <= ALL_TESTS_UP_TO)


def strongest(records: Records, among: Array, most: int = _MOST_TESTS) -> Array:
    among = among[~np.isnan(records["pvalue"][among])]
    return among[np.lexsort((-np.abs(records["statistic"][among]), records["pvalue"][among]))][
        :most
    ]


def test_listing(records: Records, columns: dict[str, Cells], adjusted: Array) -> Table:
    """All tests of a small batch, or the strongest of a large one."""
    shown, title = np.flatnonzero(records.exists), "Tests"
    if not is_short(records):
        total, shown = len(shown), strongest(records, shown)
        title = f"The {len(shown)} strongest of {total:,} tests"
    pvalues = {"P-value": (records["pvalue"], probability), "P adj": (adjusted, probability)}
    suspects = cautions.flags_of(records.flat) & cautions.NOT_STATIONARY
    marks = {"caution": (suspects, cautions.text_of)} if suspects[shown].any() else {}
    return listing(records, title, shown, columns | pvalues | marks)


def by_class(records: Records, title: str, excess: Array, columns: dict[str, Cells]) -> Table:
    labels = pattern_labels(records.settings["order"])
    rows = [
        [str(number) if j == members[0] else "", labels[j], *(f(x[j]) for x, f in columns.values())]
        for number, members in enumerate(tables.uneven_classes(records, excess), 1)
        for j in members.tolist()
    ]
    if len(rows) < len(labels):
        title += f" (most uneven: {len(rows)} of {len(labels):,} patterns)"
    return Table(title, rows, "ll" + "r" * len(columns), ["class", "pattern", *columns])
