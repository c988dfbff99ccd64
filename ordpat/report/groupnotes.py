"""What can mislead in a regression over subjects."""

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.records import Records
from ordpat.report.wording import percent

NUISANCES = ("tie_fraction", "flat_fraction", "bias")
_FEWEST_IN_A_GROUP = 4
_TEXTS = (
    "the share of ties goes with {term} ({effect}) and may confound it, as ties pull the patterns "
    "toward uniform. Add tie_fraction to the formula and see what remains",
    "the share of flat stretches goes with {term} ({effect}) and may confound it. Crop or mask "
    "them, and fit again",
    "the bias of the estimates goes with {term} ({effect}) and may confound it, as it does when "
    "recordings differ in length. Use response='corrected'",
)


def small_groups(design: pd.DataFrame, subjects: Array) -> list[str]:
    found = []
    for term, column in design.items():
        is_on = column.to_numpy() == 1
        if not is_on.all() and (is_on | (column.to_numpy() == 0)).all():
            fewest = min(len(np.unique(subjects[side])) for side in (is_on, ~is_on))
            if 1 < fewest < _FEWEST_IN_A_GROUP:
                found.append(
                    f"{term} has too few subjects on one side ({fewest}) for a reliable p-value: "
                    "the test is calibrated from 6 a group"
                )
    return found


def too_few_subjects(records: Records, alpha: float) -> str:
    """n subjects have 2^n sets of signs, and each ties with its mirror image."""
    counts = records["nsubjects"][records.is_tested]
    short = counts[2.0 ** (1 - counts) >= alpha]
    if not len(short):
        return ""
    some = f"{len(short):,} of {len(counts):,} tests have"
    return (
        f"{some if len(short) < len(counts) else 'there are'} "
        f"too few subjects to reach the {percent(alpha)} level: with {short.max()} the smallest "
        f"p-value is {2.0 ** (1 - short.max()):g}. It takes {int(2 - np.log2(alpha))}"
    )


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
    for term in terms.unique().drop("Intercept", errors="ignore"):
        own = records.flat[(terms == term) & records.is_tested]
        for i, text in enumerate(_TEXTS if len(own) else ()):
            pvalues, effects = own["nuisance_pvalues"][:, i], own["nuisance_effects"][:, i]
            if NUISANCES[i] == "bias":  # it is in the estimate's own units, so its size can tell
                pvalues = np.where(np.abs(effects) > own["std_err"] / 4, pvalues, 1)
            if pvalues.min() * len(own) < 0.05 or np.median(pvalues) < 0.05:
                effect = f"coefficient {np.median(effects[pvalues < 0.05]):.2g}"
                found.append(text.format(term=term, effect=effect))
    return found
