"""The stored forms of results: pickles and netCDF files."""

from typing import Any

import numpy as np

from ordpat._typing import Array

FORMAT_VERSION = 3


def check_version(version: int) -> None:
    if version > FORMAT_VERSION:
        raise ValueError("these results were stored by a newer ordpat: upgrade to open them")


def computed(values: Any) -> Array:
    """Records of an earlier format. Lazy ones were pickled as calls of that release's functions."""
    try:
        return np.asarray(values)
    except (TypeError, AttributeError, ValueError) as error:
        raise ValueError(
            "these results were pickled while still lazy, so they hold an earlier release's "
            "computation and no numbers: fit again, or open them with that release and save()"
        ) from error
