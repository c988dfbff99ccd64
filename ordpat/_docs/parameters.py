"""The numpydoc entries of parameters that mean the same wherever they appear."""

import re

_ENTRIES = """
endog : array_like, pandas, polars, pyarrow, xarray or MNE object, fitted model or R vector
    One series or many. Of statsmodels and arch results, the residuals. Never modified.
symmetry : str, Partition or list of classes, default "reversal"
    Which patterns are equally likely under the null hypothesis: ``"reversal"`` (each and its
    time reversal), ``"reflection"`` (each and its upside-down image), ``"gaussian"`` (both),
    ``"uniform"`` (all), or classes of your own such as ``[["123", "321"]]``.
order : int, default 3
    The number of samples in a pattern, 2 to 7.
delay : int, duration, or a sequence of either, default 1
    The spacing of a pattern's samples, such as 4 or, for regular sampling, ``"16ms"``. A
    sequence adds a ``delay`` dimension.
ties : {"split", "random", "drop", "first", "last"}, default "split"
    A pattern with equal values is shared among those consistent with it, broken at random, left
    out, or broken by position. Position biases the result, and warns when that matters.
missing : {"skip", "drop", "raise"}, default "skip"
    Leave out the patterns that touch a missing value, close up without the values, or refuse.
axis : int, optional
    The time axis of an array. Required when it has two or more axes longer than one.
dim : str, optional
    The time dimension of xarray data: ``"time"``, else the only datetime or only dimension.
pool : str or int, optional
    A dimension or axis of trials to pool into one result. No pattern spans two trials.
max_gap : str, timedelta or number, optional
    A longer step between time stamps is a gap that no pattern spans.
coarse : bool, default False
    Replace each sample by the mean of ``delay`` neighbours before taking patterns. With a
    sequence of delays this gives a multiscale curve.
rng : int or numpy.random.Generator, optional
    Seeds whatever is random, so that the result can be repeated.
kernel : {"parzen", "bartlett", "quadratic-spectral"}, default "parzen"
    How the autocovariances are weighted in the long-run (HAC) covariance.
bandwidth : {"auto", "andrews"} or float, default "auto"
    How many lags the kernel reaches over: by Andrews' rule with or without a floor, or a number
    on the scale of R's sandwich.
center : bool, default True
    Subtract the pattern frequencies before estimating the covariance.
use_correction : bool, default True
    Undo the downward bias that centring causes in the covariance.
workers : int, optional
    Threads for many series. Default: ``ORDPAT_NUM_THREADS``, else all cores.
progress : bool or "auto", default False
    Show a progress bar on standard error; with ``"auto"``, only once a run proves long.
alpha : float, default 0.05
    The significance level. Intervals have the confidence ``1 - alpha``.
adjust : str, optional
    How the p-values of many tests are adjusted: a ``method`` of ``adjust_pvalues``.
n : int
    The length of a series.
innovations : str or callable, default "normal"
    The law of ``e``, centred: ``"normal"``, ``"uniform"``, ``"cauchy"``, ``"exponential"``,
    ``"lognormal"``, ``"chi2"``, ``"gamma(8)"`` or ``"gamma(50)"``. Or a function of a generator
    and a shape.
size : int, optional
    The number of independent series.
"""

PARAMETERS = {entry.split()[0]: entry for entry in re.split(r"\n(?=\w)", _ENTRIES.strip())}
