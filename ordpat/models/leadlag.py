"""Leads and lags between channels, before they are fitted."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ordpat import _checks
from ordpat._docs import documented
from ordpat._typing import Array, Seed
from ordpat.core.batch import Sets
from ordpat.core.scores.steps import ORDER, among
from ordpat.core.tasks.leads import ChannelLeads, PairLeads
from ordpat.core.tasks.wholelead import WholeLead
from ordpat.data.layout import Layout
from ordpat.data.pairs import PAIR, channel_level, channels_last, checked_pairs, pair_index
from ordpat.data.recording import Axes
from ordpat.models.base import Model
from ordpat.results.leadlag import LeadLagResults

_TASKS = {"pair": PairLeads, "channel": ChannelLeads, "all": WholeLead}


@documented
class LeadLagTest(Model):
    r"""Leads and lags between channels, and the reversibility of a recording as a whole.

    Channels can each be reversible while the recording is not: a wave that reaches one sensor
    first reaches it last when played backwards. Mixing reversible sources without delay, as
    volume conduction or a common reference does, gives no lead.

    Parameters
    ----------
    endog : array_like, pandas, polars, pyarrow, xarray or MNE object, or R matrix
        Two or more channels, sampled at the same times. Never modified.
    $delay
    between : str or int, optional
        The dimension, axis or level of columns that holds the channels. Default: the columns,
        ``"channel"``, or the only one besides time.
    pairs : list of (label, label), optional
        The pairs wanted, by the channels' names or, for an array, their positions. Default: each
        pair once, in the channels' order.
    ties : {"split", "random", "drop", "first", "last"}, default "split"
        A step between equal values has the sign 0, gets one at random, takes its pattern out, or
        is broken by position.
    missing : {"skip", "drop", "raise"}, default "skip"
        Leave out the patterns that touch a missing value in either channel; close up without
        those times, which for ``by="channel"`` and ``"all"`` go from all channels; or refuse.
    $axis, $dim, $pool, $max_gap, $rng

    See Also
    --------
    LeadLagResults : What `fit` returns.
    OrdinalSymmetryTest : The reversibility of each channel on its own.
    GroupTest : Leads across subjects.

    Notes
    -----
    With :math:`s_t` the sign of :math:`x_{t+L} - x_t` at the delay :math:`L`,

    .. math:: \mathrm{lead}(x, y) = \mathrm{mean}(s^x_t s^y_{t+L} - s^y_t s^x_{t+L}) / 2.

    It lies between -1 and 1, is positive when y follows x's moves, and is zero if the pair is
    reversible. It is no measure of cause, and its sign turns with a channel's polarity, or with a
    lag of over half a cycle.

    Errors come from the slowest cosine coefficients of the scores (Lazarus et al. 2018), with
    fewer of them where the channels hold rhythms. The whole recording gets a rotation test
    (Langsrud 2005). The phase slope index (Nolte et al. 2008) and wPLI (Vinck et al. 2011) ask
    much the same within a band of frequencies.

    References
    ----------
    $Langsrud2005, $Lazarus2018, $Nolte2008, $Vinck2011

    Examples
    --------
    >>> import ordpat, pandas as pd
    >>> a, b, c = ordpat.simulate.ar(2001, 0.5, size=3, rng=0)
    >>> table = pd.DataFrame({"a": a[1:], "b": b[1:] + 0.5 * a[:-1], "c": c[1:]})
    >>> ordpat.LeadLagTest(table).fit().matrix().round(2)
    second     a     b     c
    first
    a       0.00  0.17  0.02
    b      -0.17  0.00  0.01
    c      -0.02 -0.01  0.00
    >>> ordpat.LeadLagTest(table).fit(by="all").pvalue < 0.001
    True
    """

    def __init__(
        self,
        endog: Any,
        delay: Any = 1,
        between: Hashable = None,
        pairs: Iterable[Sequence[Hashable]] | None = None,
        *,
        ties: str = "split",
        missing: str = "skip",
        axis: int | None = None,
        dim: Hashable = None,
        pool: Hashable = None,
        max_gap: Any = None,
        rng: Seed = None,
    ) -> None:
        dims = getattr(endog, "dims", None) if hasattr(type(endog), "dims") else None
        is_matrix = len(getattr(endog, "shape", ())) == 2 and dims is None
        if is_matrix and _checks.is_number(between) and axis is None:
            axis = 1 - _checks.axis(between, 2, "between")
        axes = Axes(axis, dim, pool, max_gap)
        super().__init__(endog, ORDER, delay, ties, missing, axes, rng)
        level = channel_level(self._sample.channels, between, axes, dims)
        self._sample, self._place = channels_last(self._sample, level)
        self._members, self._pairs = among(checked_pairs(pairs, self._sample.channels.indexes[-1]))
        self._options["pairs"] = None if pairs is None else f"{len(self._pairs):,} chosen"

    def fit(
        self, by: str = "pair", *, workers: int | None = None, progress: bool | str = False
    ) -> LeadLagResults:
        """Estimate and test the leads. For dask-backed data the results are lazy.

        Parameters
        ----------
        by : {"pair", "channel", "all"}, default "pair"
            A result for each pair; for each channel, of its mean lead over its partners; or one
            for the whole recording, of the mean squared lead less its noise. The last two leave
            out a channel that cannot be tested or that copies another.
        $workers, $progress

        Returns
        -------
        LeadLagResults
            With the dimension ``pair``, labelled by ``first`` and ``second``, in place of the
            channels; with the channels; or with neither.
        """
        by = _checks.choice(by, "by", _TASKS)
        pairs = self._pairs if by == "pair" else _each_once(self._pairs)
        labels = self._labels(by)
        scores = len(self._members) if by == "channel" else max(len(pairs), len(self._members))
        results = 1 if by == "all" else labels.shape[-1]
        sets = Sets(self._sample.channels.shape[-1], self._members, results, scores)
        task = _TASKS[by](self._embedding, pairs)
        settings = {"by": by} | ({"between": labels.levels[-1]} if by == "channel" else {})
        records = self._run([task], settings, workers, progress, joint=(sets, labels))
        if by != "all":
            move = len(labels.dims) - 1, self._place
            values = np.moveaxis(records.values, *move)
            records = replace(records, values=values, layout=records.layout.with_axis_moved(*move))
        return LeadLagResults._fitted(records)

    def _labels(self, by: str) -> Layout:
        channels = self._sample.channels
        if by == "channel":
            return channels.take([*map(np.arange, channels.shape[:-1]), self._members])
        others = channels.without_axis(-1)
        if by == "all":
            return others
        return others.with_axis(PAIR, pair_index(channels.indexes[-1][self._members], self._pairs))

    def __repr__(self) -> str:
        subject = f"{len(self._members):,} channels, {len(self._pairs):,} pair(s)"
        return self._describe(subject, len(self._pairs) / self._sample.channels.shape[-1])


def _each_once(pairs: Array) -> Array:
    """Without (b, a) where there is (a, b)."""
    count = pairs.max() + 1
    return np.column_stack(np.divmod(np.unique(np.sort(pairs, axis=1) @ [count, 1]), count))
