"""The residuals of a fitted statsmodels model, with the rows that it dropped as missing values."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat._typing import Array
from ordpat.data.adapters import arrays, frames
from ordpat.data.recording import Axes, Recording, Stamps
from ordpat.data.residuals import RESIDUALS_NOTE, warn_of_broken_ties
from ordpat.data.timeaxis import TimeAxis

_SPARSEST = 100  # rows for each one kept; sparser integers are no row numbers
_MOST_HOLIDAYS = 0.075  # of the days; more vacant stamps than that get a warning
_LEFT_OUT = (
    "Rows that the numbers in the index skip, as after subset=, were taken as missing: {:,}. If "
    "they are no gaps in time, fit the model after reset_index(drop=True)."
)
_VACANT = (
    "Time stamps that the residuals skip were not taken as gaps: {:,}. If they are gaps, as after "
    "subset=, give max_gap."
)


def adapt(results: Any, axes: Axes, what: str) -> Recording:
    resid = getattr(results, "resid", None)
    if resid is None:
        raise TypeError(
            f"{what} is a {type(results).__name__}, which has no .resid: fit the model first, or "
            "pass the kind of residuals that you mean to test"
        )
    model, notes = getattr(results, "model", None), [RESIDUALS_NOTE]
    is_labelled = isinstance(resid, pd.Series | pd.DataFrame)
    table = pd.DataFrame(resid if is_labelled else np.asarray(resid))
    # A state-space filter starts from nothing: with d = 1 the first residual is the first level.
    burn = max(getattr(results, name, 0) or 0 for name in ("loglikelihood_burn", "nobs_diffuse"))
    if burn:
        table = table.iloc[burn:]
        notes.append(f"Start-up residuals of the filter were left out: {burn}.")
    rows, index, ndropped = _rows(model, table, is_labelled)
    if is_labelled and axes.max_gap is None:
        rows, index, on_rows = _with_rows_left_out(table.index, rows, index)
        notes += on_rows
    observed = getattr(model, "endog", getattr(results, "observed", None))
    response = _last_rows(observed, table.shape)
    groups = _last_rows(getattr(model, "groups", None), (len(table), 1))

    if index is not None:
        indexer = TimeAxis.arrange(Stamps(index, index.name), len(index))[1]
        order = rows if indexer is None else np.arange(len(index))[indexer].argsort()[rows]
    else:
        rows, index, order = _lost_labels(table.index, rows, ndropped, is_labelled)
    in_order = order.argsort()
    if response is not None:
        pairs = response[in_order].T, table.to_numpy(np.float64)[in_order].T
        warn_of_broken_ties(zip(*pairs, strict=True))

    table = table.set_axis(rows).reindex(range(len(index))).set_axis(index)
    data = table if np.ndim(resid) > 1 else table.iloc[:, 0].rename("residuals")
    if is_labelled:
        recording = frames.adapt(data, axes, what)
    else:
        along_rows = axes if data.ndim == 1 or axes.axis is not None else replace(axes, axis=0)
        recording = arrays.adapt(data.to_numpy(), along_rows, what)
        recording = replace(recording, stamps=Stamps(first_row=int(index[0])))
    if groups is not None:
        joins = order[in_order][_group_starts(groups[in_order, 0])]
        recording = replace(recording, stamps=replace(recording.stamps, joins=joins))
    return replace(recording, notes=tuple(notes))


def _last_rows(values: Any, shape: tuple[int, int]) -> Array | None:
    """Residuals belong to the model's last rows: lags use up the first."""
    if np.ndim(values) == 0 or len(values) < shape[0]:
        return None
    last = np.asarray(values)[len(values) - shape[0] :].reshape(shape[0], -1)
    return last if last.shape == shape else None


def _rows(model: Any, table: pd.DataFrame, is_labelled: bool) -> tuple[Array, Any, int]:
    """The row of each residual in the user's data, the labels of all rows if the model kept
    them, and the number of rows that it dropped.
    """
    source = getattr(model, "data", None)
    dropped = np.array(getattr(source, "missing_row_idx", None) or [], dtype=np.int64)
    nkept = max(len(getattr(source, "endog", ())), len(table))
    rows = np.delete(np.arange(nkept + len(dropped)), dropped)[nkept - len(table) :]
    frame = getattr(source, "frame", None)
    if is_labelled and isinstance(frame, pd.DataFrame) and len(frame) > nkept:
        if len(frame) != nkept + len(dropped):  # some models drop rows and keep no list of them
            if not frame.index.is_unique:
                raise ValueError(
                    "the model dropped rows, and the index of its data repeats itself, so their "
                    "places are lost: give the data a unique index and fit again"
                )
            rows = frame.index.get_indexer(table.index)
        if (rows >= 0).all():
            first = 0 if nkept == len(table) else rows[0]
            return rows - first, frame.index[first:], len(dropped)
    forgets = type(model).__name__ == "MixedLM" and is_labelled  # it drops rows without a trace
    if is_labelled and not len(dropped) and not forgets:
        return np.arange(len(table)), table.index, 0
    return rows, None, len(dropped)


def _with_rows_left_out(
    labels: pd.Index, rows: Array, index: pd.Index | None
) -> tuple[Array, pd.Index | None, list[str]]:
    """A model keeps no trace of ``subset=``, but row numbers show what was left out."""
    known, count = (labels, np.ptp(rows) + 1) if index is None else (index, len(index))
    time = TimeAxis.arrange(Stamps(known, known.name), len(known))[0]
    if len(known) < 3:
        return rows, index, []
    if time.is_time:  # whose vacancies may as well be holidays
        places = time.grid_places()
        vacant = 0 if places is None else places[-1] + 1 - count
        if vacant > _MOST_HOLIDAYS * (count + vacant):
            warn(_VACANT.format(vacant))
        return rows, index, [_VACANT.format(vacant)] * bool(vacant > 0)
    if known.dtype.kind not in "iu" or known.hasnans:
        return rows, index, []
    numbers = known.to_numpy(np.int64)
    steps, counts = np.unique(np.diff(numbers), return_counts=True)
    step = int(steps[counts.argmax()])  # more than 1 for one series of a long table
    if not step or (steps % step).any() or (steps // step < 1).any():
        return rows, index, []
    full = pd.RangeIndex(numbers[0], numbers[-1] + step, step, name=known.name)
    if not count < len(full) <= _SPARSEST * count:
        return rows, index, []
    return full.get_indexer(labels), full, [_LEFT_OUT.format(len(full) - count)]


def _lost_labels(
    labels: pd.Index, rows: Array, ndropped: int, is_labelled: bool
) -> tuple[Array, pd.Index, Array]:
    """Rows and labels, with made-up stamps for dropped rows, and each row's place in time."""
    time, indexer, _ = TimeAxis.arrange(Stamps(labels, labels.name), len(labels))
    stamps = time.labels
    assert stamps is not None
    is_stamped = is_labelled and time.is_time
    if is_labelled and not ndropped and labels.dtype.kind == "i" and not is_stamped:
        is_numbered = labels.is_monotonic_increasing and labels.is_unique
        rows = labels.to_numpy() if is_numbered and np.ptp(labels) < 2 * len(labels) else rows
    if not is_stamped:
        if is_labelled and not ndropped and np.ptp(rows) < len(rows):
            return rows - rows[0], labels, rows - rows[0]
        return rows - rows[0], pd.RangeIndex(rows[0], rows[-1] + 1), rows - rows[0]

    in_order = np.arange(len(rows))[slice(None) if indexer is None else indexer]
    if ndropped and not isinstance(indexer, np.ndarray):
        places = np.abs(rows[in_order] - rows[in_order[0]])
    else:
        places = time.grid_places()
        nvacant = 0 if places is None else places[-1] + 1 - len(places)
        if not ndropped and (places is None or nvacant > 0.2 * len(places)):
            places = np.arange(len(rows))
        elif places is None or nvacant > ndropped > 0:
            raise ValueError(
                "the model dropped rows of data that are out of time order, so their places are "
                "lost: sort the data by time and fit again"
            )
    order = places[in_order.argsort()]
    filled = _interpolated(stamps, places)
    if indexer is not None:  # as out of order as they came, so that the summary says so
        shuffle = np.concatenate([order, np.setdiff1d(np.arange(len(filled)), order)])
        if isinstance(indexer, slice):
            shuffle = np.arange(len(filled))[::-1]
        return shuffle.argsort()[order], filled[shuffle], order
    return order, filled, order


def _interpolated(stamps: pd.Index, places: Array) -> pd.Index:
    """Stamps for all places, spread evenly between those that are known."""
    if places[-1] + 1 == len(places):
        return stamps
    if isinstance(stamps, pd.PeriodIndex):
        ordinals = _interpolated(pd.Index(stamps.asi8), places)
        if ordinals.dtype.kind == "i":
            return pd.PeriodIndex.from_ordinals(ordinals, freq=stamps.freq, name=stamps.name)
        stamps = stamps.to_timestamp()
    filled = pd.Series(stamps, places).reindex(range(places[-1] + 1)).interpolate()
    if stamps.dtype.kind in "iu" and not (filled % 1).any():
        filled = filled.astype(stamps.dtype)
    return pd.Index(filled, name=stamps.name)


def _group_starts(groups: Array) -> Array:
    starts = np.flatnonzero(groups[1:] != groups[:-1]) + 1
    if len(starts) >= len(pd.unique(groups)):
        raise ValueError(
            "the model's groups alternate along the rows, so its residuals are no single series: "
            "put them in the table, and use from_formula('resid ~ 1', table, time=..., pool=...)"
        )
    return starts
