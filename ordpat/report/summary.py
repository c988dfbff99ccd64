"""What summaries say."""

from itertools import zip_longest
from typing import Any

import numpy as np

from ordpat._typing import Array, Seed
from ordpat.core.inference import multiplicity
from ordpat.core.patterns import pattern_labels
from ordpat.data.delays import delay_text
from ordpat.records import Fit
from ordpat.report import tables, wording
from ordpat.report.render import Table, TextSummary
from ordpat.report.wording import label_text, number, percent, probability

Facts = list[tuple[str, str]]
_MOST_TESTS = 10
_ALL_TESTS_UP_TO = 25


def summarize(fit: Fit, alpha: float, adjust: str, rng: Seed) -> TextSummary:
    words = wording.hypotheses(fit)
    title = f"Ordinal pattern test of {words.topic}"
    adjusted = fit.adjusted_pvalues(adjust, rng) if fit.layout.dims or adjust != "holm" else None
    if adjusted is not None and fit.layout.dims:
        columns = {name: fit.flat[name] for name in ("nobs", "statistic", "pvalue")}
        facts, details = _batch(fit, {**columns, "D2": fit.d2.ravel()}, adjusted, adjust, alpha)
        facts += [(f"  {name}", f"{count:,}") for name, count in tables.failures(fit).items()]
        verdict = wording.NOT_PROOF
    else:
        facts, details = _single_facts(fit, alpha), [_pattern_table(fit)]
        verdict = _single_verdict(fit, alpha)
    head = _side_by_side(title, _data_facts(fit) + _method_facts(fit), facts)
    return _assemble([head, *details], words.null, words.alternative, verdict, wording.notes(fit))


def summarize_wald(fit: Fit, columns: dict[str, Array], alpha: float) -> TextSummary:
    words = wording.hypotheses(fit)
    facts, details, verdict = _follow_up(fit, columns, alpha, wording.NOT_PROOF)
    head = _side_by_side(f"Wald test of {words.topic}", _data_facts(fit), facts)
    return _assemble([head, *details], words.null, words.alternative, verdict, wording.notes(fit))


def summarize_comparison(a: Fit, b: Fit, columns: dict[str, Array], alpha: float) -> TextSummary:
    caveat = "Not rejecting is no proof that they are the same."
    sizes = {"nobs A": a.flat["nobs"], "nobs B": b.flat["nobs"]}
    facts, details, verdict = _follow_up(a, sizes | columns, alpha, caveat)
    if not a.layout.dims:
        excess_a, excess_b = (fit.contrasts()["excess"][0] for fit in (a, b))
        gap = excess_a - excess_b
        cells = [[f"{x:+.4f}" for x in column] for column in (excess_a, excess_b, gap)]
        header = ["excess in A", "excess in B", "difference"]
        details = [_by_class(a, "Frequency above the class mean", gap, header, cells)]
    settings = [fact for fact in _data_facts(a) if fact[0] != "Data"]
    return _assemble(
        [_side_by_side("Comparison of the asymmetry of two samples", settings, facts), *details],
        "each pattern exceeds its class mean by the same amount in both samples",
        "their asymmetries differ",
        verdict,
        ["The samples must be independent.", *dict.fromkeys(wording.notes(a) + wording.notes(b))],
    )


def _assemble(
    content: list[Table], null: str, alternative: str, verdict: str, notes: list[str]
) -> TextSummary:
    paragraphs = [f"H0: {null}.", f"H1: {alternative}.", verdict]
    if notes:
        paragraphs += ["", "Notes:", *(f"[{i}] {note}" for i, note in enumerate(notes, 1))]
    return TextSummary(content, paragraphs)


def _side_by_side(title: str, left: Facts, right: Facts) -> Table:
    rows = [
        [f"{a}:" if a else "", label_text(x), f"{b}:" if b else "", y]
        for (a, x), (b, y) in zip_longest(left, right, fillvalue=("", ""))
    ]
    return Table(title, rows, "lrlr")


def _data_facts(fit: Fit) -> Facts:
    embedding = fit.task.embedding
    delays = [delay_text(delay) for delay in embedding.delays]
    if len(delays) > 6:
        delays[3:-1] = ["..."]
    return [
        *([] if fit.layout.name is None else [("Data", label_text(fit.layout.name))]),
        ("Symmetry", fit.task.partition.name),
        ("Order", str(embedding.order)),
        ("Delay", ", ".join(delays)),
        ("Ties", embedding.ties),
        ("Missing", embedding.missing),
        *((name.capitalize().replace("_", " "), value) for name, value in fit.options.items()),
    ]


def _method_facts(fit: Fit) -> Facts:
    estimator = fit.task.estimator
    if estimator.method == "adaptive":
        return [("Method", "adaptive")]
    centring = "centred, corrected" if estimator.use_correction else "centred"
    rule = estimator.bandwidth
    return [
        ("Method", "hac"),
        ("Kernel", estimator.kernel),
        ("Bandwidth rule", rule if isinstance(rule, str) else f"fixed at {rule:g}"),
        ("Covariance", centring if estimator.center else "uncentred"),
    ]


def _single_facts(fit: Fit, alpha: float) -> Facts:
    record = fit.flat[0]
    lower, upper = fit.interval(alpha)
    smoothing = [("Cosine terms", str(record["terms"]))]
    if fit.task.estimator.method == "hac":
        critical = fit.null_distribution().ppf(alpha)
        smoothing = [
            (f"Critical value ({percent(alpha)})", number(critical)),
            ("Bandwidth", number(record["bandwidth"], ".2f")),
        ]
    return [
        ("Statistic (n D2)", number(record["statistic"])),
        ("P-value", probability(record["pvalue"])),
        ("Effect size (D2)", number(fit.d2, ".3g")),
        (f"  {percent(1 - alpha)} interval from", number(lower, ".3g")),
        ("  to", number(upper, ".3g")),
        *smoothing,
        ("No. windows", str(record["nobs"])),
        ("Tied windows", f"{record['tie_fraction']:.1%}"),
    ]


def _single_verdict(fit: Fit, alpha: float) -> str:
    verdict = wording.conclusion(fit.flat["pvalue"][0], alpha)
    lower, upper = fit.interval(alpha)
    if not lower <= fit.d2 <= upper:
        verdict += (
            " The effect size lies outside its interval: the estimate is the paper's, which "
            "serial dependence and ties bias, and the interval is corrected for that."
        )
    if fit.flat["pvalue"][0] < alpha and upper >= 0:
        verdict += " The interval for D2 reaches zero all the same: near zero it is cautious."
    return verdict


def _pattern_table(fit: Fit) -> Table:
    found = {name: column[0] for name, column in fit.contrasts().items()}
    styles = {"frequency": ".4f", "excess": "+.4f", "std_err": ".4f", "z": ".2f"}
    if fit.task.embedding.order > 4:
        styles |= {"frequency": ".5f", "excess": "+.5f", "std_err": ".5f"}
    counts = fit.flat["counts"][0]
    cells = [
        [number(count, ".0f" if (counts % 1 == 0).all() else ".1f") for count in counts],
        *([number(x, style) for x in found[name]] for name, style in styles.items()),
        *([probability(p) for p in found[name]] for name in ("pvalue", "pvalue_adjusted")),
    ]
    header = ["count", "freq", "excess", "std err", "z", "P>|z|", "P adj"]
    return _by_class(fit, "Pattern frequencies by class", found["excess"], header, cells)


def _by_class(
    fit: Fit, title: str, excess: Array, header: list[str], columns: list[list[str]]
) -> Table:
    labels = pattern_labels(fit.task.embedding.order)
    rows = [
        [str(position) if j == members[0] else "", labels[j], *(column[j] for column in columns)]
        for position, members in enumerate(tables.uneven_classes(fit, excess), 1)
        for j in members
    ]
    if len(rows) < len(labels):
        title += f" (most uneven: {len(rows)} of {len(labels):,} patterns)"
    return Table(title, rows, "ll" + "r" * len(header), ["class", "pattern", *header])


def _follow_up(
    fit: Fit, columns: dict[str, Array], alpha: float, caveat: str
) -> tuple[Facts, list[Table], str]:
    if fit.layout.dims:
        adjusted = multiplicity.adjust(columns["pvalue"], "holm")
        return *_batch(fit, columns, adjusted, "holm", alpha), caveat
    names = {"statistic": "Statistic", "pvalue": "P-value"}
    facts = [(names.get(name, name), _cell(name, column[0])) for name, column in columns.items()]
    return facts, [], wording.conclusion(columns["pvalue"][0], alpha, caveat)


def _cell(name: str, value: Any) -> str:
    if name in ("pvalue", "P adj"):
        return probability(value)
    return (
        str(value) if name.startswith("nobs") else number(value, ".3g" if name == "D2" else ".4g")
    )


def _batch(
    fit: Fit, columns: dict[str, Array], adjusted: Array, adjust: str, alpha: float
) -> tuple[Facts, list[Table]]:
    pvalues, layout = columns["pvalue"], fit.layout
    tested = int((~np.isnan(pvalues)).sum())

    def rejected(values: Array) -> str:
        count = int((values < alpha).sum())
        return f"{count:,} ({count / tested:.1%})" if tested else "0"

    facts = [
        ("No. tests", f"{len(pvalues):,}"),
        *(
            (f"  by {label_text(dim)}", f"{size:,}")
            for dim, size in zip(layout.dims, layout.shape, strict=True)
            if len(layout.dims) > 1
        ),
        (f"Rejected at {percent(alpha)}", rejected(pvalues)),
        (f"  after {adjust}", rejected(adjusted)),
        ("Could not be tested", f"{len(pvalues) - tested:,}"),
    ]
    shown, title = np.arange(len(pvalues)), "Tests"
    if len(pvalues) > _ALL_TESTS_UP_TO:
        shown = np.lexsort((-np.abs(columns["statistic"]), pvalues))[: min(_MOST_TESTS, tested)]
        title = f"The {len(shown)} strongest of {len(pvalues):,} tests"
    columns = {**columns, "P adj": adjusted}
    columns = {
        name: columns[name] for name in sorted(columns, key=("pvalue", "P adj").__contains__)
    }
    labels = layout.flat_index[shown].to_frame(index=False).itertuples(index=False, name=None)
    rows = [
        [*map(label_text, label), *(_cell(name, column[i]) for name, column in columns.items())]
        for i, label in zip(shown, labels, strict=True)
    ]
    header = [
        *map(label_text, layout.levels),
        *("P-value" if c == "pvalue" else c for c in columns),
    ]
    aligns = "l" * len(layout.levels) + "r" * len(columns)
    return facts, [Table(title, rows, aligns, header)] if rows else []
