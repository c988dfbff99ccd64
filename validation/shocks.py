"""The omnibus test with and without shocks: the experiments, and their table in calibration.md."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import numpy as np

from ordpat import OrdinalSymmetryTest, simulate
from ordpat.simulate import IRREVERSIBLE, REVERSIBLE
from validation import pages, studies
from validation.pages import Run

RUNS = 2000
_RHYTHM, _SEASON = [1.9 * np.cos(2 * np.pi / 42), -(0.95**2)], [0] * 11 + [0.6]


def _gamma(shape: int) -> Callable[[np.random.Generator, tuple[int, ...]], np.ndarray]:
    return lambda rng, size: rng.standard_gamma(shape, size) - shape


def _egarch(n: int, size: int, rng: np.random.Generator) -> np.ndarray:
    from scipy import signal

    z = rng.standard_normal((size, n + 300))
    news = 0.15 * (np.abs(z) - np.sqrt(2 / np.pi)) - 0.1 * z
    return (z * np.exp(signal.lfilter([0, 1], [1, -0.95], news) / 2))[:, 300:]


def _with_dropouts(n: int, size: int, rng: np.random.Generator) -> np.ndarray:
    x = simulate.ar(n, _RHYTHM, size=size, rng=rng)
    return np.where(rng.random(x.shape) < 0.03, np.nan, x)


NULLS: dict[str, Callable[..., np.ndarray]] = {
    **{name: partial(simulate.process, name) for name in REVERSIBLE},
    "lag-12 AR(0.6)": partial(simulate.ar, coefficients=_SEASON),
    "exp of ar(0.8)": lambda n, **draw: np.exp(simulate.ar(n, 0.8, **draw)),
    "exp of alpha": lambda n, **draw: np.exp(simulate.process("alpha", n, **draw) / 15),
    "period-42 AR(2), 3% missing": _with_dropouts,
}
SMEARED = {
    "period-42 AR(2), gamma(3)": partial(simulate.ar, coefficients=_RHYTHM, innovations=_gamma(3)),
    "lag-12 AR(0.6), gamma(4)": partial(simulate.ar, coefficients=_SEASON, innovations=_gamma(4)),
}
ALTERNATIVES: dict[str, Callable[..., np.ndarray]] = {
    **SMEARED,
    "EGARCH with leverage": _egarch,
    **{name: partial(simulate.process, name) for name in IRREVERSIBLE},
}


def rates(process: str, runs: int) -> tuple[float, float]:
    """Rejections without shocks and with them, on the same series of 1000 samples."""
    x = (NULLS | ALTERNATIVES)[process](1000, size=runs, rng=studies.seeded("shocks", process))
    test = OrdinalSymmetryTest(x, axis=1)
    plain, shocks = (test.fit("omnibus", shocks=flag, workers=1).pvalue for flag in (False, True))
    return studies.rejected(plain), studies.rejected(shocks)


def targets(run: Run, folder: Path) -> list[pages.Target]:
    def found(names: Iterable[str], part: int = 1) -> list[float]:
        return [run(rates, name, RUNS)[part] for name in names]

    gain = np.mean(found(IRREVERSIBLE)) - np.mean(found(IRREVERSIBLE, 0))
    return [
        ("shocks: size", found(NULLS), 0, 0.07),
        ("shocks: power on a rhythm and a season", found(SMEARED), 0.9, 1),
        ("shocks: gain in mean power on the seven", [gain], 0, 1),
    ]


def blocks(run: Run, folder: Path) -> dict[str, str]:
    rows = [
        [name, "yes" if name in NULLS else "no", *(run(rates, name, RUNS)[i] for i in range(2))]
        for name in NULLS | ALTERNATIVES
    ]
    return {"shocks": pages.table(["process", "reversible", "omnibus", "with shocks"], rows)}
