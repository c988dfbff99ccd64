"""What holds for residuals, whether a formula or a fitted model made them."""

from collections.abc import Iterable

import numpy as np

from ordpat._errors import TiesWarning, warn
from ordpat._typing import Array

RESIDUALS_NOTE = (
    "These are residuals. The p-value ignores that the model was estimated, which matters little "
    "when it has few parameters for the length of the series."
)


def warn_of_broken_ties(pairs: Iterable[tuple[Array, Array]]) -> None:
    """Check (response, residuals) pairs, each in time order.

    However little the fitted values differ, they decide every tie of the response, and they do it
    by a rule: a trend, the order of the seasons. The test takes that rule for asymmetry.
    """
    for response, resid in pairs:
        for lag in (1, 2):
            steps = resid[lag:] - resid[:-lag]
            tilts = steps[(response[lag:] == response[:-lag]) & ~np.isnan(steps)]
            # Where the model moves the values far, equal responses are mere coincidence.
            is_decisive = len(tilts) > 0.05 * len(steps) or (
                len(tilts) and np.median(np.abs(tilts)) < 0.25 * np.nanmedian(np.abs(steps))
            )
            net, broken = abs(np.sign(tilts).sum()), np.count_nonzero(tilts)
            scale = np.sqrt(len(response))
            is_one_way = net > 4 * np.sqrt(broken) and net > 0.25 * scale
            if is_one_way or (is_decisive and broken > 0.5 * scale):
                warn(
                    "the response has many equal neighbours, and the fitted values break these "
                    "ties by a rule of their own, as a trend or seasonal means do: the p-value is "
                    "biased. Test the response itself, or its differences",
                    TiesWarning,
                )
                return
