"""Monte Carlo experiments. Each is seeded by its own description, so no seed is ever chosen."""

import gc
import importlib
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import ordpat
from ordpat import OrdinalSymmetryTest, simulate
from validation import recordings

LEVEL = 0.05
SETTING_B = [["123", "132", "312", "213"], ["231", "321"]]
PEERS = ("PermPatterns", "VisibilityGraph", "CostaIndex", "Casali", "Ramsey")
# name: the formula, the process of the errors, and the length
REGRESSIONS = {
    "one regressor": ("y ~ x", "ar(0.5)", 1000),
    "skewed, irreversible regressor": ("y ~ skewed", "ar(0.5)", 1000),
    "trend and months": ("y ~ t + C(month)", "ar(0.5)", 1000),
    "lagged response": ("y ~ lag(y)", "ar(0.5)", 1000),
    "months, five years": ("y ~ C(month)", "ar(0.5)", 60),
    "trend, random-walk errors": ("y ~ t", "walk", 1000),
    "trend, rounded response": ("y ~ t", "rounded", 1000),
}


def seeded(*description: Any) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(repr(description).encode()))


@contextmanager
def quietly(message: str) -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message)
        yield


def draw(process: str, n: int, runs: int, *label: Any) -> np.ndarray:
    return simulate.process(process, n, size=runs, rng=seeded(process, n, *label))


def fit(x: np.ndarray, method: str = "hac", **options: Any) -> ordpat.TestResults:
    return OrdinalSymmetryTest(x, axis=-1, **options).fit(method, workers=1)


def rejected(pvalues: Any) -> float:
    assert not np.isnan(pvalues).any()
    return float(np.mean(np.asarray(pvalues) < LEVEL))


def rejection_rate(process: str, n: int, runs: int, method: str = "hac", **options: Any) -> float:
    return rejected(fit(draw(process, n, runs), method, **options).pvalue)


def rate_with_plain_floor(process: str, n: int, runs: int, delay: int) -> float:
    """At the bandwidth 4 n^(1/5), which takes no account of the delay."""
    test = OrdinalSymmetryTest(draw(process, n, runs), delay=delay, axis=-1)
    return rejected(test.fit(bandwidth=4 * n**0.2, workers=1).pvalue)


def awkward_rate(kind: str, process: str, runs: int, method: str, n: int = 1000) -> float:
    """The rejection rate with gaps, in pooled trials, or with other options."""
    if kind == "pooled trials of 25":
        trials = draw(process, 25, n // 25 * runs, kind).reshape(runs, -1, 25)
        return rejected(fit(trials, method, pool=1).pvalue)
    x = draw(process, n, runs, kind)
    if kind == "10% missing":
        x[seeded(kind).random(x.shape) < 0.1] = np.nan
    elif kind == "middle 40% missing":
        x[:, 3 * n // 10 : 7 * n // 10] = np.nan
    elif kind == "three values":
        x = np.digitize(x, np.quantile(x, [0.6, 0.9]))
    options: dict[str, Any] = {
        "custom classes": {"symmetry": [["132", "213", "312"], ["123", "321"]]},
        "ties dropped, gaussian": {"symmetry": "gaussian", "ties": "drop"},
        "ties at random": {"ties": "random", "rng": seeded(kind, process)},
    }.get(kind, {})
    return rejected(fit(x, method, **options).pvalue)


def far_tail(process: str, runs: int, method: str) -> float:
    """How many times as often as it should p < 0.001 occurs."""
    batches = (draw(process, 1000, 10_000, "tail", i) for i in range(runs // 10_000))
    return float(np.mean([fit(x, method).pvalue < 0.001 for x in batches]) / 0.001)


def best_component(process: str, n: int, runs: int) -> float:
    """The power of the one component that suits this process best, were it known beforehand."""
    table = fit(draw(process, n, runs), "omnibus").components()
    return float((table["pvalue"] < LEVEL).groupby([table["rung"], table["score"]]).mean().max())


def surrogates(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each row's own values, in the order of a Gaussian series with about its spectrum."""
    ranks = np.lexsort((rng.random(x.shape), x)).argsort()
    spectrum = np.fft.rfft(np.take_along_axis(np.sort(rng.standard_normal(x.shape)), ranks, 1))
    gaussian = np.fft.irfft(spectrum * np.exp(2j * np.pi * rng.random(spectrum.shape)), x.shape[1])
    return np.take_along_axis(np.sort(x), gaussian.argsort().argsort(), 1)


def recording_rates(name: str, folder: Path, copies: int, method: str) -> tuple[float, float]:
    """The share rejected of real segments, and of their surrogates."""
    x = recordings.segments(name, folder)
    fake = surrogates(np.tile(x, (copies, 1)), seeded("surrogates", name))
    return rejected(fit(x, method).pvalue), rejected(fit(fake, method).pvalue)


def setting_b_d2(correlation: float) -> float:
    """The true D2 of a Gaussian process whose successive increments have this correlation."""
    monotone = 1 / 4 + np.arcsin(correlation) / (2 * np.pi)
    gap = monotone - (1 - 2 * monotone) / 4
    return float(-(3 / 4 + 1 / 2) * gap**2)  # one odd pattern in a class of four, one in a pair


def coverage(coefficient: float, runs: int, method: str = "hac") -> float:
    x = simulate.ar(2000, coefficient, size=runs, rng=seeded("coverage", coefficient))
    lower, upper = fit(x, method, symmetry=SETTING_B).conf_int()
    truth = setting_b_d2((coefficient - 1) / 2)
    return float(np.mean((lower <= truth) & (truth <= upper)))


def comparison_rate(process_a: str, n_a: int, process_b: str, n_b: int, runs: int) -> float:
    a, b = fit(draw(process_a, n_a, runs, "a")), fit(draw(process_b, n_b, runs, "b"))
    return rejected(ordpat.compare(a, b).pvalue)


def contrast_error_rate(process: str, order: int, runs: int, method: str) -> float:
    table = fit(draw(process, 1000, runs), method, order=order).contrasts()
    return float((table["pvalue_adjusted"] < LEVEL).groupby("series").any().mean())


def _recordings(correlation: float, skewed: bool, runs: int) -> Iterator[np.ndarray]:
    """32 AR(0.5) channels of 1000 samples that share a source, which may be irreversible."""
    rng = seeded("channels", correlation, skewed)
    for _ in range(runs):
        source = simulate.ar(1000, 0.5, "gamma(8)" if skewed else "normal", rng=rng)
        source /= np.sqrt(8) if skewed else 1
        own = simulate.ar(1000, 0.5, size=32, rng=rng)
        yield np.sqrt(correlation) * source + np.sqrt(1 - correlation) * own


def multiplicity(correlation: float, skewed: bool, runs: int, method: str) -> dict[str, Any]:
    """For each adjustment, the share of recordings with a finding and the mean number found."""
    rng = seeded("max-t", correlation, skewed)
    found: dict[str, list[int]] = {"holm": [], "max-t": []}
    for run, x in enumerate(_recordings(correlation, skewed, runs)):
        if run == 1:
            gc.freeze()  # statsmodels' Holm collects garbage on each call, which would dominate
        res = fit(x, method)
        for name, counts in found.items():
            counts.append(int((res.adjust_pvalues(name, rng) < LEVEL).sum()))
    return {name: (np.mean(np.array(n) > 0), np.mean(n)) for name, n in found.items()}


def residual_rates(name: str, runs: int) -> tuple[float, float]:
    """The size on the residuals, and on the errors themselves."""
    formula, process, n = REGRESSIONS[name]
    errors = draw(process, n, runs, name)
    t = np.tile(np.arange(n), runs)
    table = pd.DataFrame(
        {
            "y": errors.ravel(),  # residuals do not depend on the true coefficients
            "x": draw("ar(0.5)", n, runs, "x").ravel(),
            "skewed": draw("ar(0.5)-exponential", n, runs, "x").ravel(),
            "t": t,
            "month": t % 12,
            "run": np.repeat(np.arange(runs), n),
        }
    )
    with warnings.catch_warnings(action="ignore", category=ordpat.TiesWarning):
        res = OrdinalSymmetryTest.from_formula(f"{formula} | run", table).fit(workers=1)
    return rejected(res.pvalue), rejected(fit(errors).pvalue)


def garch_rate(runs: int, method: str) -> float:
    """How often "uniform" rejects a GARCH(1, 1), which is not independent."""
    x, variance = seeded("garch").standard_normal((1200, runs)), np.ones(runs)
    for row in x:
        row *= np.sqrt(variance)
        variance = 0.05 + 0.1 * row**2 + 0.85 * variance
    return rejected(fit(x[200:].T, method, symmetry="uniform").pvalue)


def peer_rate(peer: str, process: str, runs: int) -> float:
    """A test of the irreversibility package, with its defaults."""
    test = importlib.import_module(f"irreversibility.Metrics.{peer}").GetPValue
    np.random.seed(seeded(peer, process).integers(2**32))  # noqa: NPY002 (they use the global one)
    with warnings.catch_warnings(action="ignore"):
        return rejected([test(x)[0] for x in draw(process, 1000, runs)])
