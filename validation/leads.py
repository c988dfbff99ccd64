"""Leads between channels: the experiments, and their tables in docs/calibration.md."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from ordpat import LeadLagResults, LeadLagTest, simulate
from validation import pages, recordings, studies
from validation.pages import Run
from validation.studies import LEVEL, rejected, seeded

LEVELS = "pair", "channel", "all"
CHANNELS, RUNS = 8, 1000
Source = Callable[[int, int, np.random.Generator], np.ndarray]  # of length, number and generator


def _named(name: str, n: int, size: int, rng: np.random.Generator) -> np.ndarray:
    return simulate.process(name, n, size=size, rng=rng)


def _rhythm(radius: float, period: float, noise: float = 0) -> Source:
    def draw(n: int, size: int, rng: np.random.Generator) -> np.ndarray:
        poles = [2 * radius * np.cos(2 * np.pi / period), -(radius**2)]
        x = simulate.ar(n, poles, size=size, rng=rng)
        return x / x.std() + noise * rng.standard_normal(x.shape)

    return draw


def _test_processes(n: int, size: int, rng: np.random.Generator) -> np.ndarray:
    """Each series of a kind drawn at random, with steps of one size."""
    kinds, x = rng.choice(simulate.REVERSIBLE, size), np.empty((size, n))
    for kind in simulate.REVERSIBLE:
        if count := np.count_nonzero(kinds == kind):
            own = _named(kind, n, count, rng)
            x[kinds == kind] = own / np.diff(own).std()
    return x


def _shared_volatility(n: int, size: int, rng: np.random.Generator) -> np.ndarray:
    scale = np.exp(0.15 * simulate.ar(n, 0.97, size=size // CHANNELS, rng=rng))
    return scale.repeat(CHANNELS, axis=0) * rng.standard_normal((size, n))


SOURCES: dict[str, Source] = {
    "the test processes": _test_processes,
    "alpha": partial(_named, "alpha"),
    "breathing": partial(_named, "breathing"),
    "a rhythm in noise": _rhythm(0.98, 10, noise=0.7),
    "shared volatility": _shared_volatility,
    "rounded": partial(_named, "ar(0.95)"),
    "with gaps": partial(_named, "lowpass"),
}
EEG, SHARPEST = "EEG of different people", "the sharpest rhythms, n = 1000"
_ALL_SOURCES = SOURCES | {SHARPEST: _rhythm(0.995, 25.6)}


@cache
def _resting(folder: Path) -> list[np.ndarray]:
    """At 125 Hz, so that a step is 8 ms."""
    return [raw.get_data()[:, ::4] for raw in recordings.resting_eeg(folder).values()]


def _strangers(folder: Path, n: int, runs: int, rng: np.random.Generator) -> np.ndarray:
    def piece(person: np.ndarray) -> np.ndarray:
        return person[rng.integers(len(person)), rng.integers(person.shape[1] - n) :][:n]

    people = _resting(folder)
    chosen = [rng.choice(len(people), CHANNELS, replace=False) for _ in range(runs)]
    return np.array([[piece(people[i]) for i in own] for own in chosen])


def draw(design: str, mixed: bool, runs: int, folder: Path | None = None) -> np.ndarray:
    """Recordings with no lead, shaped (run, channel, time)."""
    rng, n = seeded("leads", design, mixed), 1000 if design == SHARPEST else 2000
    if design == EEG:
        x = _strangers(folder, n, runs, rng)
    else:
        x = _ALL_SOURCES[design](n, runs * CHANNELS, rng).reshape(runs, CHANNELS, n)
    if mixed:
        x = rng.standard_normal((runs, CHANNELS, CHANNELS)) @ x
    if design == "rounded":
        x = np.round(x / np.diff(x).std())
    if design == "with gaps":  # each channel lacks a stretch of its own, of up to half its length
        starts, lengths = (rng.integers(most, size=(runs, CHANNELS, 1)) for most in (n, n // 2))
        x[(np.arange(n) - starts) % n < lengths] = np.nan
    return x


def fit(x: np.ndarray, by: str) -> LeadLagResults:
    with studies.quietly("flat stretches|.* could not be tested"):
        return LeadLagTest(x, axis=-1, between=-2).fit(by, workers=1)


def size(design: str, mixed: bool, runs: int, folder: Path | None = None) -> dict[str, float]:
    """A recording gives many pairs and channels, so those use only two fifths of the runs."""
    x = draw(design, mixed, runs, folder)
    pvalues = {by: fit(x if by == "all" else x[: runs * 2 // 5], by).pvalue for by in LEVELS}
    return {by: rejected(own[~np.isnan(own)]) for by, own in pvalues.items()}


def max_t_error(design: str, runs: int) -> float:
    fits = (fit(x, "pair") for x in draw(design, True, runs))
    return rejected([res.adjust_pvalues("max-t", run).min() for run, res in enumerate(fits)])


def _chain(process: str, share: float, channels: int, n: int, runs: int) -> np.ndarray:
    """Each channel is a series of its own, plus a share of the previous one's, a step later."""
    own = studies.draw(process, n + 1, runs * channels, "leads").reshape(runs, channels, -1)
    x = own[:, :, 1:].copy()
    x[:, 1:] += share * own[:, :-1, :-1]
    return x


def power(share: float, runs: int) -> float:
    return rejected(fit(_chain("ar(0.5)", share, 2, 1000, runs), "pair").pvalue)


def coverage(process: str, share: float, runs: int) -> dict[str, float]:
    """The truth comes from all runs pooled, and its error is a thirtieth of one run's."""
    x, found = _chain(process, share, CHANNELS // 2, 2000, runs), {}
    for by in LEVELS:
        truth = LeadLagTest(x, axis=-1, pool=0).fit(by).estimate if share else 0
        lower, upper = fit(x, by).conf_int()
        found[by] = float(np.mean((lower <= truth) & (truth <= upper)))
    return found


def _squared_difference(x: np.ndarray) -> Any:
    """The mean over pairs of the squared difference between the two lagged correlations."""
    lagged = x[..., :-1] @ x[..., 1:].swapaxes(-1, -2) / x.shape[-1]
    return ((lagged - lagged.swapaxes(-1, -2)) ** 2).mean(axis=(-1, -2))


def others(design: str, runs: int, folder: Path | None = None) -> dict[str, float]:
    """How often other tests reject a mixture."""
    x, rng = draw(design, True, runs, folder), seeded("surrogates", design)
    signs, (first, second) = np.sign(np.diff(x)).astype(np.float32), np.triu_indices(CHANNELS, 1)
    found: dict[str, list[Any]] = {"independent": [], "shuffled": [], "shifted": []}
    surrogates, n = round(1 / LEVEL) - 1, x.shape[-1]
    for own, s in zip(stats.zscore(x, axis=-1), signs, strict=True):
        scores = s[first, :-1] * s[second, 1:] - s[second, :-1] * s[first, 1:]
        found["independent"].append(stats.ttest_1samp(scores, 0, axis=1).pvalue < LEVEL)
        shifts = np.arange(n) + rng.integers(n, size=(surrogates, CHANNELS, 1))
        for name, copies in (
            ("shuffled", np.array([own[:, rng.permutation(n)] for _ in range(surrogates)])),
            ("shifted", own[np.arange(CHANNELS)[:, None], shifts % n]),
        ):
            found[name].append(_squared_difference(own) > _squared_difference(copies).max())
    return {name: float(np.mean(rejections)) for name, rejections in found.items()}


_COVERED = [("ar(0.5)", 0), ("ar(0.5)", 0.15), ("ar(0.5)", 0.6), ("breathing", 0.3)]
_FAMILIES = "the test processes", "alpha", "a rhythm in noise"
_COMPARED = "alpha", "breathing", "shared volatility", EEG


def _sizes(run: Run, design: str, folder: Path) -> list[float]:
    return [run(size, design, mixed, RUNS, folder)[by] for mixed in (False, True) for by in LEVELS]


def _coverages(run: Run, process: str, share: float) -> list[float]:
    return [run(coverage, process, share, RUNS)[by] for by in LEVELS]


def targets(run: Run, folder: Path) -> list[pages.Target]:
    usual = [x for design in (*SOURCES, EEG) for x in _sizes(run, design, folder)]
    return [
        ("leads: size, n = 2000", usual, 0.03, 0.075),
        ("leads: size on the sharpest rhythms", _sizes(run, SHARPEST, folder), 0, 0.1),
        ("leads: coverage", [x for case in _COVERED for x in _coverages(run, *case)], 0.93, 1),
        ("leads: max-t error", [run(max_t_error, x, RUNS) for x in _FAMILIES], 0, 0.07),
        ("leads: power at a share of 0.15", [run(power, 0.15, RUNS)], 0.5, 1),
    ]


def blocks(run: Run, folder: Path) -> dict[str, str]:
    sizes = [
        [
            design,
            *_sizes(run, design, folder),
            run(max_t_error, design, RUNS) if design in _FAMILIES else "",
        ]
        for design in (*SOURCES, EEG, SHARPEST)
    ]
    compared = [
        [
            design,
            run(size, design, True, RUNS, folder)["pair"],
            run(others, design, RUNS // 4, folder)["independent"],
            run(size, design, True, RUNS, folder)["all"],
            *(run(others, design, RUNS // 4, folder)[x] for x in ("shuffled", "shifted")),
        ]
        for design in _COMPARED
    ]
    shares = 0.05, 0.1, 0.15, 0.2
    return {
        "leads-size": pages.table(
            ["channels", *LEVELS, *(f"{by}, mixed" for by in LEVELS), "max-t, mixed"], sizes
        ),
        "leads-others": pages.table(
            ["mixture of", "pair", "plain t", "all", "correlations, shuffled", "shifted"], compared
        ),
        "leads-coverage": pages.table(
            ["process", "share", *LEVELS],
            [[name, f"{share:g}", *_coverages(run, name, share)] for name, share in _COVERED],
        ),
        "leads-power": pages.table(
            ["share", *map(str, shares)], [["power", *(run(power, x, RUNS) for x in shares)]]
        ),
    }
