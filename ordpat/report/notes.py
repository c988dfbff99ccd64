"""What a reader must know to trust the numbers: the warnings of a fit, and a summary's notes."""

import math

import numpy as np

from ordpat.core import cautions
from ordpat.core.scores.ties import is_biased
from ordpat.records import Records
from ordpat.report import tables
from ordpat.report.formatting import sentence, time_text


def failure_warning(records: Records) -> str:
    counts = tables.failures(records) if records["status"].any() else {}
    if not counts:
        return ""
    reasons = ", ".join(f"{count:,} {name}" for name, count in counts.items())
    first = records.layout.describe(int((records.exists & ~records.is_tested).argmax()))
    return (
        f"{sum(counts.values()):,} of {records.exists.sum():,} series could not be tested "
        f"({reasons}), the first being {first or 'the only one'}. Their results are NaN; see status"
    )


def tie_bias(records: Records) -> str:
    rule, tied = records.settings["ties"], records["tie_fraction"]
    biased = is_biased(rule, tied, records["nobs"]) & records.is_tested
    if not biased.any():
        return ""
    return (
        f"ties={rule!r} breaks ties by position, which is itself an asymmetry, and "
        f"{'up to ' * (len(tied) > 1)}{tied[biased].max():.1%} of patterns are tied: the result is "
        "biased. Use ties='split'"
    )


def flat_stretches(records: Records) -> str:
    if "flat_fraction" not in records:
        return ""
    shares = np.where(records.is_tested, records["flat_fraction"], 0)
    if not shares.any():
        return ""
    text = f"{shares.max():.1%} of the samples"
    if len(shares) > 1:
        text = (
            f"up to {text} behind {np.count_nonzero(shares):,} of {records.exists.sum():,} results"
        )
    text = f"flat stretches (padding, a dropout or clipping) are {text}"
    if "flat_at" in records:
        test = int((records["flat_length"] * (shares > 0)).argmax())
        start, series = (
            records.labels_at(records["flat_at"][[test]])[0],
            records.layout.describe(test),
        )
        text += f"; the longest has {records['flat_length'][test]:,} samples and starts at "
        text += time_text(records, start) + f" ({series})" * bool(series)
    return (
        f"{text}. Their ties are counted as if they were signal. To leave them out, crop the data, "
        "set them to NaN (in MNE, annotate them as BAD), or use ties='drop'"
    )


_EXPLANATIONS = {
    "drift": "the level drifts, which alone makes a series asymmetric. Analyse its differences",
    "cycle": "a cycle of fixed period can alone make a series asymmetric. Remove it first",
    "missing": "many patterns are lost to missing values. See missing='drop'",
    "outliers": "a few large steps carry most of the weight, so the interval is unreliable",
}


def caution_notes(records: Records) -> list[str]:
    """A sentence for each caution that the numbers do not show. For a batch it counts them."""
    flags, found = cautions.flags_of(records.flat)[records.is_tested], []
    for word, text in _EXPLANATIONS.items():
        if count := np.count_nonzero(flags & 1 << cautions.WORDS.index(word)):
            found.append(f"in {count:,} of {len(flags):,} results " * (len(flags) > 1) + text)
    return list(map(sentence, found))


def notes(records: Records, smoothing: bool = True) -> list[str]:
    """What a reader must know to trust the numbers."""
    nobs, tied = (records[name][records.is_tested] for name in ("nobs", "tie_fraction"))
    if not len(nobs):
        return list(records.notes)
    kinds = math.factorial(records.settings["order"])
    found = [flat_stretches(records), tie_bias(records)]
    if tied.max() >= cautions.MANY_TIES and not found[-1]:
        found.append(
            f"{'Up to ' * (len(nobs) > 1)}{tied.max():.1%} of patterns hold ties. The rule for "
            f"them is ties='{records.settings['ties']}'"
        )
    if cautions.is_short(nobs.min(), records.settings["order"]):
        doubt = "the p-value is approximate and the power is low"
        if "estimate" in records:
            doubt = "entropy is then too low by more than its interval allows for"
        found.append(f"Few patterns for this order ({nobs.min():,}, of {kinds:,} kinds): {doubt}")
    is_kernel = smoothing and "kernel" in records.settings
    if is_kernel and cautions.is_too_wide(records["bandwidth"][records.is_tested], nobs).any():
        found.append(
            f"{'in some series ' * (len(nobs) > 1)}the bandwidth exceeds a quarter of the length, "
            "so the errors are unreliable"
        )
    return [*records.notes, *caution_notes(records), *(sentence(text) for text in found if text)]
