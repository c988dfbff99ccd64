"""The components of an omnibus test, from its records."""

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.core.inference.multiplicity import Part
from ordpat.core.tasks.omnibus import FAMILIES, SCORES, component_weights, rung_starts
from ordpat.core.tolerances import SMALLEST
from ordpat.records import Records
from ordpat.report import findings, tables

_SIGNED_FINDINGS = (  # for each score after the patterns: for a positive t, and for a negative one
    "rises are steeper than falls",
    "falls are steeper than rises",
    "it rises at higher levels than it falls",
    "it falls at higher levels than it rises",
    "its shocks lean upward more than in reversed time",
    "its shocks lean downward more than in reversed time",
    "its shocks have lighter tails than in reversed time",
    "its shocks have heavier tails than in reversed time",
    "volatility follows upward shocks more than in reversed time (or the shocks are skewed)",
    "volatility follows downward shocks more than in reversed time (or the shocks are skewed)",
)


def _pvalues(records: Records) -> Array:
    if records.settings["method"] != "omnibus":
        raise ValueError(
            f"method={records.settings['method']!r} has no components: use fit('omnibus')"
        )
    return np.where(records.is_tested[:, None, None], records["component_pvalues"], np.nan)


def table(records: Records) -> pd.DataFrame:
    pvalues = _pvalues(records)
    return _rows(records, pvalues, component_weights(pvalues), np.nonzero(~np.isnan(pvalues)))


def leading(records: Records) -> pd.DataFrame:
    """For each test, the component that adds most to it."""
    pvalues = _pvalues(records)
    weights = component_weights(pvalues)
    evidence = np.nan_to_num(weights / np.maximum(pvalues, SMALLEST))
    best = evidence.reshape(len(pvalues), -1).argmax(axis=1)
    rows = _rows(
        records, pvalues, weights, (np.arange(len(best)), *np.divmod(best, pvalues.shape[2]))
    )
    return rows.assign(score=rows["score"].where(records.is_tested, ""))


def _rows(records: Records, pvalues: Array, weights: Array, at: tuple[Array, ...]) -> pd.DataFrame:
    (test, rung, score), pvalue, weight = at, pvalues[at], weights[at]
    t = np.where(score > 0, records["component_t"][test, rung, score - 1], np.nan)
    signed = np.array(_SIGNED_FINDINGS)[2 * score - 2 + (t < 0)]
    delay = records["lag"][test] * 2**rung
    seconds = delay * records["period"][test]
    columns = {
        "rung": rung + 1,
        "delay": delay,
        "duration": _durations(seconds),
        "score": np.array(SCORES)[score],
        "t": t,
        "pvalue": pvalue,
        "weight": weight,
        "pvalue_adjusted": np.minimum(pvalue / np.where(weight > 0, weight, np.nan), 1),
        "meaning": findings.of_components(records, at, signed),
    }
    if np.isnan(seconds).all():
        del columns["duration"]
    labels = {
        "first_delay" if name == "delay" else tables.free_name(name, columns): values[test]
        for name, values in tables.label_columns(records.layout).items()
    }
    return pd.DataFrame(labels | columns)


def _durations(seconds: Array) -> pd.Index:
    """In nanoseconds, unless they pass the 292 years that those can hold."""
    unit, ticks = ("s", 1) if (seconds > 9e9).any() else ("ns", 1e9)
    return pd.Index(np.rint(seconds * ticks).astype(f"m8[{unit}]"))


def rotatable(records: Records) -> list[Part]:
    weights, parts = component_weights(_pvalues(records)), []
    for rung, score in np.argwhere(weights.any(axis=0)).tolist():
        family = next(family for family in FAMILIES if score in family.scores)
        rows = records[family.field]
        rows = rows[:, :, score - family.scores.start, None] if score else rows
        all_terms = records["rung_terms"][:, :, family.place]
        terms, term = all_terms[:, rung], np.arange(all_terms[:, rung].max() + 1)
        places = np.minimum(rung_starts(all_terms)[:, [rung]] + term, rows.shape[1] - 1)
        stacked = rows[np.arange(len(rows))[:, None], places] * (term <= terms[:, None])[:, :, None]
        parts.append(Part(stacked, terms, weights[:, rung, score]))
    return parts
