"""Pattern counts and their long-run covariance, without a test."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ordpat._docs import documented
from ordpat._errors import InfeasibleTestError, InfeasibleTestWarning, warn
from ordpat._typing import Seed, Table
from ordpat.core.moments.estimators import Hac
from ordpat.core.scores.contrasts import contrast_space
from ordpat.core.settings import DEFAULT_ORDER, check_symmetry
from ordpat.core.tasks.frequencies import CountTask, CovarianceTask
from ordpat.data.layout import pattern_axis
from ordpat.data.recording import Axes
from ordpat.models.base import Model


@documented
def pattern_counts(
    x: Any,
    order: int = 3,
    delay: Any = 1,
    *,
    ties: str = "split",
    missing: str = "skip",
    axis: int | None = None,
    dim: Hashable = None,
    pool: Hashable = None,
    max_gap: Any = None,
    rng: Seed = None,
    workers: int | None = None,
) -> Table:
    """Count all d! ordinal patterns, labelled by rank vector, in lexicographic order.

    Parameters
    ----------
    x : array_like, pandas, polars, pyarrow, xarray or MNE object, fitted model or R vector
        One series or many, as for `OrdinalSymmetryTest`.
    $order, $delay, $ties, $missing, $axis, $dim, $pool, $max_gap, $rng, $workers

    Returns
    -------
    Series, DataFrame, DataArray or ndarray
        A Series for one series. For a batch, the input's kind, with the patterns last.

    See Also
    --------
    pattern_covariance : The long-run covariance of the frequencies.
    OrdinalMeasure : Entropy and other functions of them, with errors.

    Notes
    -----
    The values (5.0, 6.3, 2.9) have the pattern 231. Software that labels a pattern by its sorting
    permutation calls it 312. Split ties give fractional counts.

    References
    ----------
    $Bandt2002

    Examples
    --------
    >>> from ordpat import pattern_counts
    >>> pattern_counts([5.0, 6.3, 2.9, 2.9]).to_dict()
    {'123': 0.0, '132': 0.0, '213': 0.0, '231': 1.0, '312': 0.5, '321': 0.5}
    """
    model = Model(x, order, delay, ties, missing, Axes(axis, dim, pool, max_gap), rng, "x")
    embedding, sample = model._embedding, model._sample
    needed = (embedding.order - 1) * max(model._lags) + 1
    if sample.values.shape[-1] < needed:
        raise InfeasibleTestError(
            f"x is too short: one pattern takes {needed} samples, and it has "
            f"{sample.values.shape[-1]}. Use a smaller order or delay"
        )
    records = model._run([CountTask(embedding)], {}, workers)
    return records.layout.label(records.values["counts"], "counts", pattern_axis(embedding.order))


@documented
def pattern_covariance(
    x: Any,
    order: int = DEFAULT_ORDER,
    delay: Any = 1,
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
) -> Table:
    r"""The long-run covariance Omega of the pattern indicators, d! by d!, uncorrected.

    Parameters
    ----------
    x : array_like, pandas, polars, pyarrow, xarray or MNE object, fitted model or R vector
        One series or many, as for `OrdinalSymmetryTest`.
    $order, $delay, $kernel, $bandwidth, $center
    symmetry : str, Partition or list of classes, default "reversal"
        Matters only to the automatic bandwidths, which are fitted to its contrasts.
    $ties, $missing, $axis, $dim, $pool, $max_gap, $rng, $workers

    Returns
    -------
    DataFrame, DataArray or ndarray
        A DataFrame for one series, with the bandwidth used in ``attrs["bandwidth"]``. For a batch,
        the input's kind, with the two pattern axes last.

    See Also
    --------
    pattern_counts : The counts themselves.

    Notes
    -----
    With the indicators :math:`Y_t`, their mean :math:`p`, a kernel :math:`k` and a bandwidth
    :math:`b` (Andrews 1991),

    .. math:: \Omega = \frac{1}{n} \sum_{s,t} k((t - s) / b) (Y_s - p)(Y_t - p)^\top.

    It equals ``n * sandwich::lrvar(Y, prewhite = FALSE, adjust = FALSE, ...)`` in R.

    References
    ----------
    $Andrews1991

    Examples
    --------
    >>> import ordpat
    >>> noise = ordpat.simulate.process("iid", 200_000, rng=0)
    >>> omega = ordpat.pattern_covariance(noise, order=2, bandwidth=20)
    >>> round(float(omega.loc["12", "12"]), 2)  # 1/12 for the number of rises
    0.08
    """
    partition = check_symmetry(symmetry, order)
    estimator = Hac.checked(kernel, bandwidth, center, False)
    axes = Axes(axis, dim, pool, max_gap)
    model = Model(x, partition.order, delay, ties, missing, axes, rng, "x")
    task = CovarianceTask(model._embedding, estimator, contrast_space(partition).scores)
    found = model._run([task], {}, workers)
    records, layout = found.values, found.layout
    patterns = pattern_axis(partition.order), pattern_axis(partition.order, "other_pattern")
    omega = layout.label(records["omega"], "omega", *patterns)
    if found.is_lazy:
        return omega
    if empty := int(np.isnan(records["bandwidth"]).sum()):
        if not layout.dims:
            raise InfeasibleTestError("x has no complete pattern: it is too short or all missing")
        warn(f"{empty:,} series have no complete pattern and get NaN", InfeasibleTestWarning)
    if not layout.dims:
        omega.attrs["bandwidth"] = float(records["bandwidth"])
    return omega
