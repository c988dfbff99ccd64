"""The residuals of a fitted statsmodels model."""

from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.data.timeaxis import as_stamps

RESIDUALS_NOTE = (
    "These are residuals. The p-value ignores that the model was estimated, which matters little "
    "when it has few parameters for the length of the series."
)


def residuals(results: Any, what: str) -> tuple[Any, tuple[str, ...]]:
    """The residuals, with rows that the model dropped put back as missing, and notes."""
    if not hasattr(results, "resid"):
        raise TypeError(
            f"{what} is a {type(results).__name__}, which has no .resid: pass the kind of "
            "residuals you mean to test"
        )
    resid, notes = results.resid, [RESIDUALS_NOTE]
    if isinstance(resid, pd.Series):
        resid = resid.rename("residuals")
    # A state-space filter starts from nothing: with d = 1 the first residual is the first level.
    burn = max(getattr(results, name, 0) or 0 for name in ("loglikelihood_burn", "nobs_diffuse"))
    if burn:
        resid = resid.iloc[burn:] if hasattr(resid, "iloc") else resid[burn:]
        notes.append(f"Start-up residuals of the filter were left out: {burn}.")
    dropped = getattr(getattr(results.model, "data", None), "missing_row_idx", None)
    if dropped is not None and len(dropped):
        kept = np.delete(np.arange(len(resid) + len(dropped)), dropped)
        resid = _restore_rows(resid, kept, getattr(results.model.data, "frame", None))
    return resid, tuple(notes)


def _restore_rows(resid: Any, kept: Array, frame: Any) -> Any:
    rows = np.arange(kept[0], kept[-1] + 1)
    values = np.full(len(rows), np.nan)
    values[kept - kept[0]] = resid
    if not isinstance(resid, pd.Series):
        return values
    if isinstance(frame, pd.DataFrame) and len(frame) > kept[-1]:
        return pd.Series(resid.to_numpy(), kept).reindex(range(len(frame))).set_axis(frame.index)
    stamps = as_stamps(resid.index)
    if stamps is None:
        return pd.Series(values, rows, name=resid.name)
    # The model keeps no labels of dropped rows, so they are spread evenly between their neighbours.
    if not (stamps.is_monotonic_increasing or stamps.is_monotonic_decreasing):
        raise ValueError(
            "the model dropped rows of data that are out of time order, so their places are lost: "
            "sort the data by time and fit again"
        )
    if isinstance(stamps, pd.PeriodIndex):
        stamps = stamps.to_timestamp()
    index = pd.Series(stamps, kept).reindex(rows).interpolate()
    return pd.Series(values, pd.Index(index, name=stamps.name), name=resid.name)
