"""What a reader must know to trust the numbers: the warnings of a fit, and a summary's notes."""

import math

import numpy as np

from ordpat._typing import Array
from ordpat.core import cautions, status
from ordpat.core.scores.measures import MEASURES
from ordpat.core.scores.ties import is_biased
from ordpat.records import Records
from ordpat.report import tables
from ordpat.report.formatting import sentence, time_text
from ordpat.report.periods import commonest_period


def failure(records: Records) -> str:
    """Why a single series has no result."""
    return status.REASONS[status.STATUS_NAMES[records["status"][0]]] + _lost_to_missing(records)


def _lost_to_missing(records: Records) -> str:
    flags = cautions.flags_of(records.flat)
    tests = np.flatnonzero((records["status"] == status.TOO_FEW) & (flags & cautions.MISSING > 0))
    return f". Here {_missing(records, tests)}" if len(tests) else ""


def failure_warning(records: Records) -> str:
    counts = tables.failures(records) if records["status"].any() else {}
    if not counts:
        return ""
    reasons = ", ".join(f"{count:,} {name}" for name, count in counts.items())
    first = records.layout.describe(int((records.exists & ~records.is_tested).argmax()))
    return (
        f"{sum(counts.values()):,} of {records.exists.sum():,} series could not be tested "
        f"({reasons}), the first being {first or 'the only one'}. Their results are NaN; see status"
        f"{_lost_to_missing(records)}"
    )


def tie_bias(records: Records) -> str:
    rule, tied = records.settings["ties"], records["tie_fraction"]
    biased = is_biased(rule, tied, records["nobs"])
    if not biased.any() or not (biased := biased & _open_to(records, cautions.TIES)).any():
        return ""
    return (
        f"ties={rule!r} breaks ties by position, which is itself an asymmetry, and "
        f"{'up to ' * (len(tied) > 1)}{tied[biased].max():.1%} of patterns are tied: the result is "
        "biased. Use ties='split'"
    )


def flat_stretches(records: Records) -> str:
    if "flat_fraction" not in records or not records["flat_fraction"].any():
        return ""
    shares = np.where(_open_to(records, cautions.FLAT), records["flat_fraction"], 0)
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
        trial = records["flat_trial"][test] if "flat_trial" in records else 0
        text += time_text(records, start) + f" in trial {trial}, counting from 1" * bool(trial)
        text += f" ({series})" * bool(series)
    has_tie_rule = _open_to(records, cautions.TIES)[shares > 0].all()
    masking = "set them to NaN (in MNE, annotate them as BAD)"
    return (
        f"{text}. Their ties are counted as if they were signal. To leave them out, crop the data"
        + (f", {masking}, or use ties='drop'" if has_tie_rule else f" or {masking}")
    )


def caution_notes(records: Records) -> list[str]:
    """A sentence for each caution that only its flag shows. For a batch it counts them."""
    flags = cautions.flags_of(records.flat)
    found = []
    for flag, explain in _EXPLANATIONS.items():
        among = records.exists if flag == cautions.MISSING else records.is_tested
        if (applies := among & (flags & flag > 0)).any():
            found.append(_how_many(records, applies) + explain(records, np.flatnonzero(applies)))
    return list(map(sentence, found))


def _how_many(records: Records, applies: Array) -> str:
    total = records.exists.sum()
    return f"in {applies.sum():,} of {total:,} results " * bool(total > 1)


def _drift(records: Records, tests: Array) -> str:
    options = records.options
    where = " within trials" if "pool" in options else " between gaps" * ("max_gap" in options)
    return (
        f"the level drifts{where}, which by itself makes the patterns asymmetric: remove it by "
        "differencing the series, or its logarithm if it grows by a steady factor"
    )


def _cycle(records: Records, tests: Array) -> str:
    notch, seasonal = "a zero-phase notch filter", "seasonal dummies or a seasonal difference"
    how_often, remedy = "at a fixed period", f"{seasonal} or, if it is mains hum, {notch}"
    if "cycle_period" in records:
        period = commonest_period(records, tests)
        how_often = f"{'mostly ' * (not period.is_shared)}every {period.text}"
        if period.hertz > 0:
            remedy = f"{notch} at {period.hertz:.3g} Hz and its harmonics"
        elif period.hertz == 0:
            remedy = seasonal
    return (
        f"a cycle repeats {how_often}, which by itself can make the patterns asymmetric: remove "
        f"it with {remedy}"
    )


def _missing(records: Records, tests: Array) -> str:
    share = "many"
    if "lost_fraction" in records:
        share = f"{'up to ' * (len(tests) > 1)}{records['lost_fraction'][tests].max():.0%}"
    return (
        f"{share} of the patterns are lost to missing values: if no observation was due at those "
        "times, as on days without trading, close them up with missing='drop'"
    )


def _outliers(records: Records, tests: Array) -> str:
    return (
        "a few large steps carry most of the weight, so the interval is unreliable: look for "
        "outliers and artefacts, or use a measure of ranks such as 'slope' or 'entropy'"
    )


_EXPLANATIONS = {
    cautions.DRIFT: _drift,
    cautions.CYCLE: _cycle,
    cautions.MISSING: _missing,
    cautions.OUTLIERS: _outliers,
}


def _many_ties(records: Records) -> str:
    tied = records["tie_fraction"]
    applies = _open_to(records, cautions.TIES) & (tied >= cautions.MANY_TIES)
    if not applies.any():
        return ""
    return (
        f"{_how_many(records, applies)}{'up to ' * bool(applies.sum() > 1)}"
        f"{tied[applies].max():.1%} of patterns hold ties, which blur their shapes under "
        f"ties='{records.settings['ties']}': a longer delay makes them rarer"
    )


def _few_patterns(records: Records) -> str:
    nobs, order = records["nobs"], records.settings["order"]
    applies = _open_to(records, cautions.SHORT) & cautions.is_short(nobs, order)
    if not applies.any():
        return ""
    count = f"{_how_many(records, applies)}({nobs[applies].min():,}"
    if "by" in records.settings:  # leads have no order to lower
        return f"few patterns {count}): the p-value and the interval are approximate"
    doubt = "the p-value is approximate and the power is low"
    if "estimate" in records:
        doubt = "the interval is approximate"
        if records.setting_of_each("measure")[applies].str.endswith("entropy").any():
            doubt = "entropy is then too low by more than its interval allows for"
    return (
        f"few patterns for this order {count}, of {math.factorial(order):,} kinds): {doubt}. "
        "A short series needs more data or a lower order"
    )


def _wide_bandwidth(records: Records) -> str:
    if "kernel" not in records.settings or "bandwidth" not in records:
        return ""
    applies = records.is_tested & cautions.is_too_wide(records["bandwidth"], records["nobs"])
    return (
        f"{_how_many(records, applies)}the bandwidth exceeds a quarter of the length, so the "
        "errors are unreliable: use more data or a smaller delay"
    ) * bool(applies.any())


def _open_to(records: Records, flag: int) -> Array:
    """The results that this caution could apply to: some measures do not feel ties, say."""
    if "measure" not in records.settings:
        return records.is_tested
    immune = [name for name, measure in MEASURES.items() if measure.immune_to & flag]
    return records.is_tested & ~records.setting_of_each("measure").isin(immune)


def notes(records: Records, smoothing: bool = True) -> list[str]:
    return [*records.notes, *caution_notes(records), *sample_notes(records, smoothing)]


def sample_notes(records: Records, smoothing: bool = True) -> list[str]:
    """Those that follow from the numbers, and so also serve results stored without flags."""
    found = [
        flat_stretches(records),
        tie_bias(records) or _many_ties(records),
        _few_patterns(records),
        _wide_bandwidth(records) * smoothing,
    ]
    return [sentence(text) for text in found if text]
