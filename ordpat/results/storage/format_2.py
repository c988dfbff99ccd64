"""Giving the records that format 2 stored the fields of today's."""

from dataclasses import replace
from typing import Any

import numpy as np

from ordpat.records import Records, packed
from ordpat.results.storage import computed

_RENAMED = {"rare_step": "rare_count_effect"}
_NO_CAUTIONS = {
    "caution_flags": 0,
    "lost_fraction": 0.0,
    "cycle_period": 0.0,
    "cycle_harmonic": 0.0,
}
_NO_CYCLE_MARKS = {"cycle_at": [-1] * 4}
# For the records that have a certain field: the fields added since, with their empty values.
_ADDED: dict[str, dict[str, Any]] = {
    "tie_fraction": _NO_CAUTIONS | _NO_CYCLE_MARKS,
    "flat_at": {"flat_trial": 0},
    "rare_step": {"total_error": 0.0},
    "df_num": _NO_CAUTIONS | _NO_CYCLE_MARKS,
    "nobs_a": _NO_CAUTIONS,
    "nsubjects": {"df": np.nan, "df_num": 1}
    | dict.fromkeys(("reason", "is_mean", "fewest", "caution_flags"), 0)
    | dict.fromkeys(("skew_below", "skew_above", "null_value"), 0.0),
}


def upgraded(records: Records) -> Records:
    flat = computed(records.values).reshape(-1)
    names = flat.dtype.names or ()
    columns = {_RENAMED.get(name, name): flat[name] for name in names}
    for added in (added for marker, added in _ADDED.items() if marker in names):
        columns |= {k: np.full((len(flat), *np.shape(empty)), empty) for k, empty in added.items()}
    return replace(records, values=packed(columns, records.layout.shape))
