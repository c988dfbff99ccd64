"""Pattern counts and their long-run covariance, without a test."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from ordpat._errors import InfeasibleTestError, InfeasibleTestWarning, warn
from ordpat._typing import Seed
from ordpat.core.settings import DEFAULT_ORDER, Embedding, Estimator, check_symmetry
from ordpat.core.tasks import Counting, Covariance
from ordpat.data.adapters import adapt
from ordpat.data.delays import check_delay
from ordpat.data.layout import pattern_axis
from ordpat.data.recording import Axes
from ordpat.data.running import run_task
from ordpat.data.sample import Sample


def pattern_counts(
    x: Any,
    order: int = 3,
    delay: int | Iterable[int] = 1,
    *,
    ties: str = "split",
    missing: str = "skip",
    axis: int | None = None,
    dim: Hashable = None,
    pool: Hashable = None,
    max_gap: Any = None,
    rng: Seed = None,
    workers: int | None = None,
) -> Any:
    """Count all d! ordinal patterns, labelled by rank vector, in lexicographic order.

    The arguments are those of `OrdinalSymmetryTest` and its ``fit``.

    Returns
    -------
    Series, DataFrame, DataArray or ndarray
        A Series for one series. For a batch, the input's kind, with the patterns last.

    Examples
    --------
    >>> from ordpat import pattern_counts
    >>> pattern_counts([5.0, 6.3, 2.9, 2.9]).to_dict()
    {'123': 0.0, '132': 0.0, '213': 0.0, '231': 1.0, '312': 0.5, '321': 0.5}
    """
    embedding = Embedding.checked(order, check_delay(delay), ties, missing, rng)
    sample = Sample.of(adapt(x, Axes(axis, dim, pool, max_gap), "x"), max_gap, missing, "x")
    lags, layout = sample.lags(embedding.delay), sample.layout(embedding.delay)
    needed = (embedding.order - 1) * max(lags) + 1
    if sample.values.shape[-1] < needed:
        raise InfeasibleTestError(
            f"x is too short: one window takes {needed} samples, and it has "
            f"{sample.values.shape[-1]}. Use a smaller order or delay"
        )
    records = run_task(Counting(embedding), sample, lags, missing, workers).reshape(layout.shape)
    return layout.label(records["counts"], "counts", pattern_axis(embedding.order))


def pattern_covariance(
    x: Any,
    order: int = DEFAULT_ORDER,
    delay: int | Iterable[int] = 1,
    *,
    kernel: str = "parzen",
    bandwidth: str | float = "auto",
    center: bool = True,
    symmetry: Any = "reversal",
    ties: str = "split",
    missing: str = "skip",
    axis: int | None = None,
    dim: Hashable = None,
    pool: Hashable = None,
    max_gap: Any = None,
    rng: Seed = None,
    workers: int | None = None,
) -> Any:
    """The long-run covariance Omega of the pattern indicators, d! by d!, uncorrected.

    It equals ``n * sandwich::lrvar(Y, prewhite = FALSE, adjust = FALSE, ...)`` in R. The arguments
    are those of `OrdinalSymmetryTest` and its ``fit``. ``symmetry`` matters only to the automatic
    bandwidths, which are fitted to its contrasts.

    Returns
    -------
    DataFrame, DataArray or ndarray
        A DataFrame for one series, with the bandwidth used in ``attrs["bandwidth"]``. For a batch,
        the input's kind, with the two pattern axes last.

    Examples
    --------
    >>> import ordpat
    >>> noise = ordpat.simulate.process("iid", 200_000, rng=0)
    >>> omega = ordpat.pattern_covariance(noise, order=2, bandwidth=20)
    >>> round(float(omega.loc["12", "12"]), 2)  # 1/12 for the number of rises
    0.08
    """
    partition = check_symmetry(symmetry, order)
    embedding = Embedding.checked(partition.order, check_delay(delay), ties, missing, rng)
    estimator = Estimator.checked("hac", kernel, bandwidth, center, False)
    sample = Sample.of(adapt(x, Axes(axis, dim, pool, max_gap), "x"), max_gap, missing, "x")
    lags, layout = sample.lags(embedding.delay), sample.layout(embedding.delay)
    task = Covariance(embedding, partition, estimator)
    records = run_task(task, sample, lags, missing, workers).reshape(layout.shape)
    patterns = pattern_axis(partition.order), pattern_axis(partition.order, "other_pattern")
    omega = layout.label(records["omega"], "omega", *patterns)
    if sample.is_lazy:
        return omega
    if empty := int(np.isnan(records["bandwidth"]).sum()):
        if not layout.dims:
            raise InfeasibleTestError("x has no complete window: it is too short or all missing")
        warn(f"{empty:,} series have no complete window and get NaN", InfeasibleTestWarning)
    if not layout.dims:
        omega.attrs["bandwidth"] = float(records["bandwidth"])
    return omega
