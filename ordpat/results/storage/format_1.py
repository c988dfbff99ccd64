"""Opening what format 1 stored. It had only the test, with a normal interval for D2."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from ordpat._typing import Array
from ordpat.core.moments.cosine import cosine_terms
from ordpat.core.partitions import Partition
from ordpat.data.layout import Layout
from ordpat.records import Records, packed, symmetry_settings
from ordpat.results.storage import computed, format_2

_RENAMED = {"weights": "null_weights"}
OPTIONS = ("pool", "max_gap", "window", "step")


def from_state(state: dict[str, Any]) -> Records:
    """From the state in a pickle."""
    symmetry, embedding, estimator = state["symmetry"], state["embedding"], state["estimator"]
    settings = {
        **(
            {"symmetry": symmetry}
            if isinstance(symmetry, str)
            else symmetry_settings(Partition(symmetry))
        ),
        **{name: embedding[name] for name in ("order", "delay", "ties", "missing")},
        **(estimator if estimator["method"] == "hac" else {"method": estimator["method"]}),
    }
    flat = computed(state["records"]).reshape(-1)
    columns = {_RENAMED.get(name, name): flat[name] for name in flat.dtype.names or ()}
    blank = Records(
        np.empty(0), Layout(**state["layout"]), settings, state["options"], state["notes"]
    )
    return _migrated(blank, columns)


def from_dataset(attrs: dict[str, Any], layout: Layout, columns: dict[str, Array]) -> Records:
    """From the attributes and the flattened variables of a netCDF file."""
    settings: dict[str, Any] = {"symmetry": attrs["symmetry"]}
    if "classes" in attrs:
        settings["classes"] = json.loads(attrs["classes"])
    delay = np.ravel(attrs["delay"]).tolist()
    settings |= {
        "order": int(attrs["order"]),
        "delay": tuple(delay) if "delay" in layout.levels else delay[0],
        **{name: attrs[name] for name in ("ties", "missing", "method")},
    }
    if attrs["method"] == "hac":
        rule = attrs["bandwidth"]
        settings |= {
            "kernel": attrs["kernel"],
            "bandwidth": rule if isinstance(rule, str) else float(rule),
        }
        settings |= {name: bool(attrs[name]) for name in ("center", "use_correction")}
    options = {name: attrs[name] for name in OPTIONS if name in attrs}
    if "window" in options:
        levels = [name for name in layout.levels if name != "delay"]
        layout = replace(layout, window=levels[-1] if levels else None)
    notes = (attrs["notes"],) if "notes" in attrs else ()
    lower, upper = columns.pop("d2_lower"), columns.pop("d2_upper")
    columns |= {
        "d2_center": (lower + upper) / 2,
        "d2_se": (upper - lower) / 2 / special.ndtri(0.975),
    }
    del columns["d2"]
    return _migrated(Records(np.empty(0), layout, settings, options, notes), columns)


def _migrated(blank: Records, columns: dict[str, Array]) -> Records:
    """The old interval's variance, 4 delta' M delta / n + 2 tr(M^2) / n^2, gives kappa back."""
    n, weights = np.maximum(columns["nobs"], 2), columns["null_weights"]
    columns["asymmetry"] = -columns.pop("d2_center")
    along = (n * n * columns.pop("d2_se") ** 2 - 2 * (weights * weights).sum(axis=1)) / 4
    distance = (blank.space.coordinates(columns["counts"]) ** 2).sum(axis=1) / n
    columns["kappa"] = np.divide(
        np.maximum(along, 0), distance, weights[:, 0].astype(np.float64), where=distance > 0
    )
    columns["lag"] = blank.setting_of_each("delay").to_numpy(np.int64)
    columns.setdefault("terms", cosine_terms(n, columns["lag"]))
    return format_2.upgraded(replace(blank, values=packed(columns, blank.layout.shape)))
