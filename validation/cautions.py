"""How often cautions name a drift or a cycle, and how often they are raised without one."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ordpat import OrdinalSymmetryTest, TestResults, simulate
from validation import pages, studies
from validation.pages import Run

Draw = Callable[[int, int, np.random.Generator], np.ndarray]  # from n and runs
RUNS = {200: 1000, 1000: 2000, 5000: 1000, 50_000: 200}  # by length; a quarter for each cause
_SHORTER = 200, 1000, 5000
_NOTABLE = 0.005  # processes that never exceed this rate share a row
CAUSED = 0.2  # below this rate of rejection, too many rejections are chance's


def _process(name: str, n: int, runs: int, rng: np.random.Generator) -> np.ndarray:
    return simulate.process(name, n, size=runs, rng=rng)


def _pink(n: int, runs: int, rng: np.random.Generator) -> np.ndarray:
    white = np.fft.rfft(rng.standard_normal((runs, n)))
    x = np.fft.irfft(white / np.sqrt(np.maximum(np.arange(white.shape[1]), 1)), n)
    return x / x.std()


def _rhythm(radius: float, period: float) -> Draw:
    coefficients = [2 * radius * np.cos(2 * np.pi / period), -(radius**2)]
    return lambda n, runs, rng: simulate.ar(n, coefficients, size=runs, rng=rng)


def _walk(errors: float, noise: str = "iid") -> Draw:
    """With a drift of so many standard errors of the mean step."""
    return lambda n, runs, rng: (_process(noise, n, runs, rng) + errors / n**0.5).cumsum(axis=1)


def _trend(shape: Callable[[np.ndarray], np.ndarray], noise: Draw) -> Draw:
    """Of a shape on [0, 1], which grows with n as the test's power does."""
    return lambda n, runs, rng: n**0.5 * shape(np.arange(n) / n) + noise(n, runs, rng)


def _hum(period: float, amplitude: float, overtone: float = 0) -> Draw:
    def draw(n: int, runs: int, rng: np.random.Generator) -> np.ndarray:
        phase = 2 * np.pi * (np.arange(n) / period + rng.random((runs, 1)))
        return _pink(n, runs, rng) + amplitude * np.sin(phase) + overtone * np.sin(2 * phase + 1)

    return draw


def _profile(period: int, spread: float, noise: str = "ar(0.5)") -> Draw:
    """A new profile, of independent levels, for each series."""

    def draw(n: int, runs: int, rng: np.random.Generator) -> np.ndarray:
        levels = spread * rng.standard_normal((runs, period))
        return levels[:, np.arange(n) % period] + _process(noise, n, runs, rng)

    return draw


def _repeated(shape: Callable[[np.ndarray], np.ndarray], period: int) -> Draw:
    return lambda n, runs, rng: shape(np.arange(n) / period % 1) + rng.standard_normal((runs, n))


_white = partial(_process, "iid")
DRIFTS: dict[str, Draw] = {
    "walk, drift of 3 standard errors": _walk(3),
    "walk, drift of 4 standard errors": _walk(4),
    "walk, drift of 10 standard errors": _walk(10),
    "geometric walk": lambda n, *more: np.exp(_walk(5)(n, *more) / n**0.5),
    "line in noise": _trend(lambda t: 3 * t, _white),
    "slight line in noise": _trend(lambda t: t / 4, _white),
    "line in Cauchy noise": _trend(lambda t: 5 * t, lambda n, k, rng: rng.standard_cauchy((k, n))),
    "exponential in noise": _trend(lambda t: np.exp(5 * t) / 30, _white),
    "late explosion in noise": _trend(lambda t: np.exp(20 * (t - 0.8)), _white),
    "line from 60% on": _trend(lambda t: 12 * np.maximum(t - 0.6, 0), _white),
    "S-curve in noise": _trend(lambda t: 5 * np.tanh(8 * t - 4), _white),
}
CYCLES: dict[str, Draw] = {
    "50 Hz at 250 Hz": _hum(5, 2 * 2**0.5),
    "60 Hz at 180 Hz": _hum(3, 0.7),
    "50 Hz at 256 Hz, with 100 Hz": _hum(256 / 50, 2, 0.6),
    "50.02 Hz at 500 Hz, with 100 Hz": _hum(500 / 50.02, 2, 0.6),
    "60 Hz at 250 Hz, strong": _hum(250 / 60, 40),
    **{f"profile of {period}": _profile(period, 1) for period in (4, 7, 12, 24, 52)},
    "profile of 7 on a walk": _profile(7, 1, "walk"),
    "sawtooth of 24": _repeated(lambda t: 4 * t, 24),
    "smooth day of 24": _repeated(lambda t: np.sin(2 * np.pi * t) + np.sin(4 * np.pi * t) / 2, 24),
}
QUIET: dict[str, Draw] = {
    **{name: partial(_process, name) for name in simulate.REVERSIBLE + simulate.IRREVERSIBLE},
    "pink": _pink,
    **{f"rhythm of {period}": _rhythm(0.98, period) for period in (5, 12, 24)},
    "narrower rhythm of 7": _rhythm(0.995, 7),
    "Cauchy walk": lambda n, runs, rng: rng.standard_cauchy((runs, n)).cumsum(axis=1),
    "geometric walk": lambda n, *more: np.exp(_walk(0)(n, *more) / n**0.5),
    "ar(0.99)-lognormal": lambda n, k, rng: simulate.ar(n, 0.99, "lognormal", size=k, rng=rng),
}
FORMS = ("10% missing", "gaps", "pooled trials", "integers", "delay 3")


def _model(x: np.ndarray, form: str, rng: np.random.Generator) -> OrdinalSymmetryTest:
    data: Any = x
    options: dict[str, Any] = {"axis": -1}
    if form == "10% missing":
        data = np.where(rng.random(x.shape) < 0.1, np.nan, x)
    elif form == "gaps":
        kept = np.flatnonzero(np.arange(x.shape[1]) % 307 < 290)
        data = xr.DataArray(x[:, kept], {"time": pd.to_timedelta(kept, "s")}, ["run", "time"])
        options = {"max_gap": "1s"}
    elif form == "pooled trials":
        data, options = x.reshape(len(x), 4, -1), {"axis": -1, "pool": 1}
    elif form == "integers":
        data = np.rint(x / np.median(np.abs(np.diff(x)), axis=1, keepdims=True)).astype(np.int64)
    elif form == "delay 3":
        options["delay"] = 3
    return OrdinalSymmetryTest(data, **options)


def _fit(draw: Draw, name: str, n: int, runs: int, method: str, form: str) -> TestResults:
    rng = studies.seeded("cautions", name, n)
    with studies.quietly("flat stretches|.* could not be tested"):
        return _model(draw(n, runs, rng), form, rng).fit(method, workers=1)


def named(cause: str, n: int, runs: int, method: str = "hac", form: str = "plain") -> list[float]:
    """The rate of rejection, and the share of the rejections that name their cause."""
    res = _fit((DRIFTS | CYCLES)[cause], cause, n, runs, method, form)
    given = pd.Series(np.asarray(res.cautions)[np.asarray(res.pvalue) < studies.LEVEL], dtype=str)
    return [len(given) / runs, given.str.contains("drift" if cause in DRIFTS else "cycle").mean()]


def raised(process: str, n: int, runs: int, method: str = "hac", form: str = "plain") -> float:
    """The share of series with neither cause that are given one."""
    res = _fit(QUIET[process], process, n, runs, method, form)
    return float(pd.Series(np.asarray(res.cautions)).str.contains("drift|cycle").mean())


def _columns(lengths: Iterable[int]) -> dict[str, tuple[int, str, str]]:
    return {
        **{f"n = {n:,}": (n, "hac", "plain") for n in lengths},
        "omnibus": (1000, "omnibus", "plain"),
        **{form: (1000, "hac", form) for form in FORMS},
    }


def _named(run: Run, cause: str) -> list[Any]:
    return [run(named, cause, n, RUNS[n] // 4, *how) for n, *how in _columns(_SHORTER).values()]


def _raised(run: Run, process: str) -> list[float]:
    return [run(raised, process, n, RUNS[n], *how) for n, *how in _columns(RUNS).values()]


def targets(run: Run, folder: Path) -> list[pages.Target]:
    def shares(causes: Iterable[str]) -> list[float]:
        cells = [cell for cause in causes for cell in _named(run, cause)[1:4]]
        return [cell[1] for cell in cells if cell[0] >= CAUSED] or [np.nan]

    quiet = [share for process in QUIET for share in _raised(run, process)[1:5]]
    return [
        ("rejections that name their drift, from n = 1000", shares(DRIFTS), 0.9, 1),
        ("rejections that name their cycle, from n = 1000", shares(CYCLES), 0.9, 1),
        ("either caution without its cause, from n = 1000", quiet, 0, 0.02),
    ]


def blocks(run: Run, folder: Path) -> dict[str, str]:
    def text(cell: Any) -> str:
        return f"{cell[1]:.2f} ({cell[0]:.2f})" if cell[0] >= CAUSED else ""

    found = [[cause, *map(text, _named(run, cause))] for cause in DRIFTS | CYCLES]
    quiet = {process: _raised(run, process) for process in QUIET}
    rows = [[process, *shares] for process, shares in quiet.items() if max(shares) > _NOTABLE]
    rest = [shares for shares in quiet.values() if max(shares) <= _NOTABLE]
    rows.append([f"the worst of {len(rest)} others", *map(max, zip(*rest, strict=True))])
    return {
        "cautions-named": pages.table(["cause", *_columns(_SHORTER)], found),
        "cautions-raised": pages.table(["process", *_columns(RUNS)], rows),
    }
