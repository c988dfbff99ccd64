"""The standardised residuals of a model fitted by arch."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordpat.data.adapters import arrays, frames
from ordpat.data.recording import Axes, Recording
from ordpat.data.residuals import RESIDUALS_NOTE, warn_of_broken_ties


def adapt(results: Any, axes: Axes, what: str) -> Recording:
    if not hasattr(results, "std_resid"):
        raise TypeError(
            f"{what} is a {type(results).__name__}, which has no .std_resid: fit a volatility "
            "model first, or pass the series itself"
        )
    resid, notes = results.std_resid, ["The residuals are standardised.", RESIDUALS_NOTE]
    values = np.asarray(resid)
    warn_of_broken_ties([(np.ravel(results.model.y), values)])
    fitted = np.flatnonzero(~np.isnan(values))
    if left_out := len(values) - len(fitted):
        notes.append(f"Observations that the model held back were left out: {left_out}.")
    first, last = (fitted[0], fitted[-1] + 1) if len(fitted) else (0, len(values))
    if isinstance(resid, pd.Series):
        recording = frames.adapt(resid.iloc[first:last].rename("residuals"), axes, what)
    else:
        recording = arrays.adapt(values[first:last], axes, what)
    stamps = replace(recording.stamps, first_row=int(first))
    return replace(recording, stamps=stamps, notes=tuple(notes))
