"""What a regression over subjects did with them, and what can mislead in it."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.core.inference.clustered import Design
from ordpat.records import Records
from ordpat.report import groupterms
from ordpat.report.formatting import label_text, percent

NUISANCES = ("tie_fraction", "flat_fraction", "bias")
_CALIBRATED_FROM = 6  # subjects a group
_FEWEST_IN_A_GROUP = 4  # to go without a warning
_FEWEST_DF = 3
_MOST_MEMBERS = 12  # of a region, that are listed
_MOST_LEVELS = 8  # that are counted one by one
_CONFOUND_LEVEL = 0.05
_NOTABLE_BIAS = 0.25  # standard errors
_TEXTS = (
    "the share of ties goes with {term} ({effect}) and may confound it, as ties pull the patterns "
    "toward uniform. Add tie_fraction to the formula and see what remains",
    "the share of flat stretches goes with {term} ({effect}) and may confound it. Crop or mask "
    "them, and fit again",
    "the bias of the estimates goes with {term} ({effect}) and may confound it, as it does when "
    "recordings differ in length. Use response='corrected'",
)


def some(labels: Any, most: int = 6, write: Callable[[Any], str] = repr) -> str:
    labels = pd.Index(labels, tupleize_cols=False).unique().tolist()
    more = f" and {len(labels) - most} more" * (len(labels) > most)
    return ", ".join(map(write, labels[:most])) + more


def left_out(names: pd.Index, subjects: pd.Series) -> str:
    return (
        f"{' or '.join(map(repr, names))} is missing for {subjects.nunique()} subject(s), whose "
        f"results are left out: {some(subjects)}"
    )


def who_entered(factors: pd.DataFrame, subjects: pd.Series, within: set[str]) -> list[str]:
    """How many subjects have each level of a factor, and how many are compared within."""
    found = []
    for name in factors.columns:
        pairs = _distinct_levels(factors[name], subjects)
        has_several, text = (
            pairs.index.duplicated(keep=False),
            f"The subjects by {_counted(pairs)}.",
        )
        compared, alone = pairs.index[has_several].unique(), pairs.index[~has_several]
        if name not in within:
            found.append(text + " They are compared as separate groups." * compared.empty)
            continue
        kind = "pairs" if pairs.nunique() == 2 else "have two levels or more"
        text += f" It is compared within subjects: {len(compared)} {kind}."
        if len(alone):
            text += f" The {len(alone)} with one level do not enter that comparison: {some(alone)}."
            for group in factors.columns.difference(list(within)):
                entering = _distinct_levels(factors[group], subjects).loc[compared]
                text += f" Those who do by {_counted(entering)}."
        found.append(text)
    return found


def _distinct_levels(levels: pd.Series, subjects: pd.Series) -> pd.Series:
    """Indexed by subject."""
    pairs = pd.DataFrame({"subject": subjects, "level": levels}).drop_duplicates()
    return pairs.set_index("subject")["level"].rename(levels.name)


def _counted(levels: pd.Series) -> str:
    counts = levels.to_frame("level").groupby("level", observed=True).size()
    if len(counts) > _MOST_LEVELS:
        return f"{levels.name} are {spanned(counts.to_numpy())} in each of {len(counts)} levels"
    sizes = (f"{count} ({label_text(level)})" for level, count in counts.items())
    return f"{levels.name} are {', '.join(sizes)}"


def pooled(name: str) -> str:
    return f"The coefficient of {name} draws on differences both within and between subjects."


def means_of(sizes: Array) -> str:
    return f"Each observation is the mean of {spanned(sizes)} results of a subject."


def spanned(counts: Array) -> str:
    return " to ".join(dict.fromkeys(f"{count:,}" for count in (counts.min(), counts.max())))


def regions(name: Hashable, members: dict[Hashable, Any]) -> str:
    listed = (
        f"{label_text(x)} is {some(own, _MOST_MEMBERS, label_text)}" for x, own in members.items()
    )
    return f"The means over {name}: {'; '.join(listed)}."


def trials_as_family(name: Hashable) -> str:
    return f"Each {name} is tested on its own. For each subject's mean, use average={name!r}."


def incomplete_means(name: Hashable, is_short: Array) -> str:
    return (
        f"{is_short.sum():,} of {len(is_short):,} means lack some {name} that others have. If "
        f"the {name} matters, that alone makes them differ. To allow for it, put it in the "
        "formula and not in average."
    )


def small_groups(design: Design, names: list[str]) -> list[str]:
    found = []
    for term, column in zip(names, design.columns.T, strict=True):
        is_on = column == 1
        if not is_on.all() and (is_on | (column == 0)).all():
            fewest = min(np.count_nonzero(design.summed(1 * side)) for side in (is_on, ~is_on))
            if 1 < fewest < _FEWEST_IN_A_GROUP:
                found.append(
                    f"{term} has too few subjects on one side ({fewest}) for a reliable p-value: "
                    f"the test is calibrated from {_CALIBRATED_FROM} a group"
                )
    return found


def too_few_subjects(records: Records, alpha: float) -> str:
    """n subjects have 2^n sets of signs, and each ties with its mirror image."""
    if 2.0 ** (1 - records["nsubjects"].min()) < alpha:
        return ""
    counts = records["nsubjects"][records.is_tested & groupterms.is_a_test(records)]
    short = counts[2.0 ** (1 - counts) >= alpha]
    if not len(short):
        return ""
    some = f"{len(short):,} of {len(counts):,} tests have"
    return (
        f"{some if len(short) < len(counts) else 'there are'} "
        f"too few subjects to reach the {percent(alpha)} level: with {short.max()} the smallest "
        f"p-value is {2.0 ** (1 - short.max()):g}. It takes {int(2 - np.log2(alpha))}"
    )


def thinly_supported(records: Records) -> list[str]:
    """Terms that few subjects decide although there are more, as in a small cell of the design."""
    terms, fewest, found = records.setting_of_each("term"), records["fewest"], []
    shown = records.is_tested & groupterms.is_a_test(records)
    is_small = shown & (fewest > 0) & (fewest < np.minimum(_CALIBRATED_FROM, records["nsubjects"]))
    for term in terms[is_small].unique():
        own, total = is_small & (terms == term), (shown & (terms == term)).sum()
        where = f" in {own.sum():,} of {total:,} tests" * bool(own.sum() < total)
        found.append(
            f"as few as {fewest[own].min()} subjects on one side decide {term}{where}. The test is "
            f"calibrated from {_CALIBRATED_FROM} a group: with fewer it may reject too often, or "
            "be unable to"
        )
    is_thin = shown & ~is_small & (records["df"] < np.minimum(_FEWEST_DF, records["nsubjects"] / 2))
    if is_thin.any():
        found.append(
            f"very few subjects decide {some(terms[is_thin])} (down to "
            f"{records['df'][is_thin].min():.1f} degrees of freedom), so the p-value is "
            "unreliable. Look for a small cell of the design, or an outlier in a covariate"
        )
    return found


def inestimable(records: Records) -> str:
    failed = records.exists & ~records.is_tested
    if not failed.any():
        return ""
    return (
        f"{failed.sum():,} of {records.exists.sum():,} tests cannot be estimated, the first being "
        f"{records.layout.describe(int(failed.argmax()))}: too few subjects have results there, or "
        "they do not differ in the term. Their results are NaN; see status and nsubjects"
    )


def confounds(records: Records) -> list[str]:
    """A nuisance goes with a term if that is clear in one test, or likely in most."""
    terms, found = records.setting_of_each("term"), []
    records.require("nuisance_pvalues")
    for term in terms[~groupterms.is_mean(records)].unique():
        own = records.flat[(terms == term) & records.is_tested]
        for i, text in enumerate(_TEXTS if len(own) else ()):
            pvalues, effects = own["nuisance_pvalues"][:, i], own["nuisance_effects"][:, i]
            if NUISANCES[i] == "bias":  # it is in the estimate's own units, so its size can tell
                pvalues = np.where(np.abs(effects) > _NOTABLE_BIAS * own["std_err"], pvalues, 1)
            if pvalues.min() * len(own) < _CONFOUND_LEVEL or np.median(pvalues) < _CONFOUND_LEVEL:
                effect = f"coefficient {np.median(effects[pvalues < _CONFOUND_LEVEL]):.2g}"
                found.append(text.format(term=term, effect=effect))
    return found
