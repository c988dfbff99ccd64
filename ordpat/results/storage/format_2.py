"""Giving the records that format 2 stored the fields of today's."""

from dataclasses import replace
from typing import Any

import numpy as np

from ordpat.records import Records, packed

_RENAMED = {"rare_step": "rare_count_effect"}
# For the records that have a certain field: the fields added since, with their empty values.
_ADDED: dict[str, dict[str, Any]] = {
    "tie_fraction": {
        "caution_flags": 0,
        "lost_fraction": 0.0,
        "cycle_period": 0.0,
        "cycle_harmonic": 0.0,
        "cycle_at": [-1] * 4,
    },
    "rare_step": {"total_error": 0.0},
    "df_num": {"caution_flags": 0},
    "nobs_a": {"caution_flags": 0},
    "nsubjects": {"df": np.nan, "df_num": 1, "reason": 0, "caution_flags": 0}
    | dict.fromkeys(("skew_below", "skew_above", "null_value"), 0.0),
}


def upgraded(records: Records) -> Records:
    flat = np.asarray(records.values).reshape(-1)  # lazy results were pickled as they were
    columns = {name: flat[name] for name in flat.dtype.names or ()}
    columns |= {new: columns[old] for old, new in _RENAMED.items() if old in columns}
    for marker, added in _ADDED.items():
        for name, empty in added.items() if marker in columns else ():
            columns[name] = np.full((len(flat), *np.shape(empty)), empty)
    return replace(records, values=packed(columns, records.layout.shape))
