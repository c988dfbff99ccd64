"""The residuals of a fitted statsmodels model."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ordpat._errors import TiesWarning, warn
from ordpat._typing import Array
from ordpat.data.timeaxis import as_stamps

RESIDUALS_NOTE = (
    "These are residuals. The p-value ignores that the model was estimated, which matters little "
    "when it has few parameters for the length of the series."
)


def warn_of_tilted_ties(pairs: Iterable[tuple[Array, Array]]) -> None:
    """Check (response, residuals) pairs. Taking out even a tiny trend breaks all ties one way."""
    for response, resid in pairs:
        tilts = np.sign(np.diff(resid)[np.diff(response) == 0])
        net, broken = abs(np.nansum(tilts)), np.nansum(np.abs(tilts))
        if net > 4 * np.sqrt(broken) and net > 0.25 * np.sqrt(len(response)):
            warn(
                "the response has many equal neighbours, and the fitted values break these ties in "
                "one direction, as a trend does: the p-value is biased. Test the response itself, "
                "or its differences",
                TiesWarning,
            )
            return


def residuals(results: Any, what: str) -> tuple[Any, tuple[str, ...]]:
    """The residuals, with rows that the model dropped put back as missing, and notes."""
    if not hasattr(results, "resid"):
        raise TypeError(
            f"{what} is a {type(results).__name__}, which has no .resid: fit the model first, or "
            "pass the kind of residuals that you mean to test"
        )
    resid, notes = results.resid, [RESIDUALS_NOTE]
    if isinstance(resid, pd.Series):
        resid = resid.rename("residuals")
    response = np.squeeze(getattr(getattr(results, "model", None), "endog", ()))
    if response.ndim == 1 and response.shape == np.shape(resid):
        warn_of_tilted_ties([(response, np.asarray(resid))])
    # A state-space filter starts from nothing: with d = 1 the first residual is the first level.
    burn = max(getattr(results, name, 0) or 0 for name in ("loglikelihood_burn", "nobs_diffuse"))
    if burn:
        resid = resid.iloc[burn:] if hasattr(resid, "iloc") else resid[burn:]
        notes.append(f"Start-up residuals of the filter were left out: {burn}.")
    source = getattr(getattr(results, "model", None), "data", None)
    dropped = getattr(source, "missing_row_idx", None)
    if dropped is not None and len(dropped):
        kept = np.delete(np.arange(len(resid) + len(dropped)), dropped)
        resid = _restore_rows(resid, kept, getattr(source, "frame", None))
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
