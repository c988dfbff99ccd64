"""The words for leads and lags."""

from typing import NamedTuple

import numpy as np

from ordpat.core import cautions
from ordpat.core.moments.cosine import FEWEST_TERMS
from ordpat.data.pairs import ENDS
from ordpat.records import Records
from ordpat.report import wording
from ordpat.report.formatting import label_text

NO_CAUSE = (
    "A lead is no cause. Its sign turns with the polarity of a channel, and with a lag of over "
    "half a cycle."
)
UNLIKE_CHANNELS = (
    "The recordings differ in their usable channels, and each result is a mean over its own: to "
    "compare them, give all the same channels."
)
_FEW_TERMS = (
    "the recording holds few independent stretches of its rhythms (df is {}), so small p-values "
    "are a little too small: use a longer one"
)


class Words(NamedTuple):
    topic: str
    quantity: str
    null: str
    alternative: str
    meaning: str


_WORDS = {
    "pair": Words(
        "leads between pairs of channels",
        "lead of first over second",
        "neither channel of a pair follows the other's moves more than the reverse (as in any "
        "reversible recording)",
        "one of them leads",
        "A lead lies between -1 and 1, and is positive when second follows the rises and falls of "
        "first, one delay later.",
    ),
    "channel": Words(
        "each channel's lead over the others",
        "mean lead over the others",
        "a channel's mean lead over the others is zero (as in any reversible recording)",
        "it leads them, or lags behind them",
        "A lead lies between -1 and 1, and is positive when the others follow the channel's rises "
        "and falls, one delay later.",
    ),
    "all": Words(
        "the irreversibility of the whole recording",
        "mean squared lead",
        "no channel leads another (as in any reversible recording)",
        "some channel does, so the recording as a whole is irreversible",
        "The estimate is the mean of the pairs' squared leads, less what noise adds to it. So it "
        "can be negative, and recordings of any length can be compared.",
    ),
}


def words(records: Records) -> Words:
    return _WORDS[records.settings["by"]]


def topic(records: Records) -> str:
    return words(records).topic


def title(records: Records) -> str:
    return wording.titled(records, topic(records))


def estimate_name(records: Records) -> str:
    if records.settings["by"] != "pair":
        return words(records).quantity
    names = {end: records.options.get(end, end) for end in ENDS}
    for end in set(ENDS).intersection(records.layout.levels):
        if len(labels := records.layout.flat_index.unique(end)) == 1:
            names[end] = label_text(labels[0])
    return "lead of {} over {}".format(*map(_as_channel, names.values()))


def quantity(records: Records) -> str:
    name = estimate_name(records)
    return name[0].upper() + name[1:]


def finding(records: Records, test: int) -> str:
    """Such as "T6 leads O2", with the test's other labels."""
    layout, is_ahead = records.layout, records["estimate"][test] > 0
    labels = {
        name: label_text(layout.flat_index.get_level_values(name)[test]) for name in layout.levels
    }
    if records.settings["by"] == "pair":
        names = [labels.pop(end, "") or records.options.get(end, end) for end in ENDS]
        leader, follower = map(_as_channel, names if is_ahead else names[::-1])
        text = f"{leader} leads {follower}"
    else:
        level = records.settings["between"]
        name = _as_channel(labels.pop(level, "") or records.options.get(str(level), "it"))
        text = f"{name} {'leads' if is_ahead else 'lags behind'} the others"
    where = ", ".join(f"{name} {label}" for name, label in labels.items())
    return text + f" ({where})" * bool(where)


def _as_channel(name: str) -> str:
    return f"channel {name}" if name.isdecimal() else name


def left_out(records: Records) -> str:
    """Of the whole recording: the channels that have no result of their own to say so."""
    if "left_out" not in records:
        return ""
    counts = np.where(records.is_tested, records["left_out"], 0)
    if not counts.any():
        return ""
    return (
        f"{'at most ' * (len(counts) > 1)}{counts.max():,} of the channels could not be tested or "
        "copied another, and took no part. fit(by='channel').status says which, and why"
    )


def few_terms(records: Records) -> str:
    applies = records.is_tested & (records["terms"] == FEWEST_TERMS)
    applies &= ~cautions.is_short(records["nobs"], records.settings["order"])
    if records.settings["by"] == "all" or not applies.any():
        return ""
    where = f"for {applies.sum():,} of {records.exists.sum():,} results " * (len(applies) > 1)
    return where + _FEW_TERMS.format(FEWEST_TERMS)
