"""Studies with and without an effect: the experiments, and their tables in docs/calibration.md."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import ordpat
from ordpat import GroupTest, OrdinalMeasure, OrdinalSymmetryTest, simulate
from ordpat.core.tasks.group.choice import Chooser
from ordpat.core.tasks.group.regression import Regression
from ordpat.models.study import terms
from validation import pages, recordings, studies
from validation.pages import Run

SHORT, USUAL, LONG = 200, 600, 1800
RESPONSES = ("balance", "contrasts", "asymmetry", "entropy")
SYMMETRIC = RESPONSES[:2]
RUNS = 800
_POOL, _BATCH, _CHANNELS, _DRAWS = 4000, 200, 16, 399
_EFFECT = 4.5  # standard errors, in one test of the family


@dataclass(frozen=True)
class Plan:
    """A study, whose last term is the one in question."""

    formula: str
    sizes: tuple[int, ...]  # of the groups
    lengths: tuple[int, ...] = (USUAL,)  # of each group's recordings, or else of each visit's
    visits: int = 1
    dropouts: int = 0  # the subjects of the first group with the lowest level miss the last visit
    ages: str = "even"  # or "spread", if the errors grow with age, or "outlier"
    missing: float = 0  # the share of the channels that each subject lacks
    channels: int = _CHANNELS
    joint: bool = False


PLANS = {
    "one sample of 6": Plan("1", (6,)),
    "one sample of 36": Plan("1", (36,)),
    "6 and 6": Plan("group", (6, 6)),
    "18 short and 18 long": Plan("group", (18, 18), (SHORT, LONG)),
    "6 short and 6 long": Plan("group", (6, 6), (SHORT, LONG)),
    "6 and 30": Plan("group", (6, 30)),
    "6 short and 30 long": Plan("group", (6, 30), (SHORT, LONG)),
    "the same, one channel": Plan("group", (6, 30), (SHORT, LONG), channels=1),
    "6 long and 30 short": Plan("group", (6, 30), (LONG, SHORT)),
    "10 short and 26 long, channels missing": Plan(
        "group", (10, 26), (SHORT, LONG), missing=0.15, channels=3
    ),
    "age, which the spread grows with": Plan("age", (36,), ages="spread"),
    "age, with an outlier": Plan("age", (36,), ages="outlier"),
    "16 pairs": Plan("visit", (16,), visits=2),
    "16 pairs, long then short": Plan("visit", (16,), (LONG, SHORT), visits=2),
    "24 pairs, the lowest 8 drop out": Plan("visit", (24,), visits=2, dropouts=8),
    "18 and 18 at two visits, 8 drop out": Plan("visit + group", (18, 18), visits=2, dropouts=8),
    "6 and 30 by visit, long then short": Plan("group * visit", (6, 30), (LONG, SHORT), visits=2),
    "joint: 6 short, 6 and 6 long": Plan("group", (6, 6, 6), (SHORT, LONG, LONG), joint=True),
    "joint: 3 visits, 6 of 24 drop out": Plan("visit", (24,), visits=3, dropouts=6, joint=True),
    "joint: 6 and 30 by 3 visits": Plan("group * visit", (6, 30), visits=3, joint=True),
}
SPLITS = {
    "EEG, 8 and 8": (8, 8),
    "EEG, 6 and 10": (6, 10),
    "heart rate, 6 and 30": (6, 30),
    "heart rate, 47 and 100": (47, 100),
}
_BEATS = 10_000
Errors = Callable[[np.random.Generator, int, int], np.ndarray]  # for a length, so many recordings


def _responses(data: Any, response: str, **options: Any) -> np.ndarray:
    """Shaped (test, component)."""
    if response in ("balance", "entropy"):
        res = OrdinalMeasure(data, response, **options).fit(workers=1)
        response = "corrected" if response == "entropy" else "estimate"
    else:
        method = "omnibus" if response == "components" else "hac"
        res = OrdinalSymmetryTest(data, **options).fit(method, workers=1)
    found = res._responses[response](res._records)
    return found.values.reshape(-1, found.values.shape[-1] if found.is_vector else 1)


@cache
def _pool(response: str, length: int) -> np.ndarray:
    """Responses whose mean is zero, shaped (recording, channel, component).

    The channels share a source. For the signed responses it has an asymmetry of either sign.
    """
    rng, found = studies.seeded(response, length), []
    for _ in range(_POOL // _BATCH):
        x = rng.normal(size=(_BATCH, 1, length)) + 0.5 * rng.normal(
            size=(_BATCH, _CHANNELS, length)
        )
        if response in SYMMETRIC:
            skewed = simulate.ar(length, 0.5, "exponential", size=_BATCH, rng=rng)
            x += (rng.normal(0, 0.5, (_BATCH, 1)) * skewed)[:, None]
            x[::2] = x[::2, :, ::-1].copy()
        found.append(_responses(x, response, axis=-1).reshape(_BATCH, _CHANNELS, -1))
    return np.concatenate(found) - (response == "entropy")


class Simulation:
    """One model, refitted to new responses without the cost of reading its labels again."""

    def __init__(self, plan: Plan, rng: np.random.Generator) -> None:
        self.plan, self.rng, count = plan, rng, sum(plan.sizes)
        group = np.repeat(np.arange(len(plan.sizes)), plan.sizes)
        age = np.linspace(0, 1, count)
        self.spread = 0.3 + 2 * age if plan.ages == "spread" else np.ones(count)
        age[-1] = 2.5 if plan.ages == "outlier" else 1
        lengths = np.resize(plan.lengths, max(plan.visits, len(plan.sizes)))
        lengths = lengths[: plan.visits] if plan.visits > 1 else lengths[group, None]
        self.lengths = np.broadcast_to(lengths, (count, plan.visits))
        x = rng.normal(size=(count, plan.visits, plan.channels, USUAL))
        x[: plan.dropouts, -1] = np.nan
        x.transpose(0, 2, 1, 3)[rng.random((count, plan.channels)) < plan.missing] = np.nan
        visits = {"visit": list("abc")[: plan.visits]}
        people = pd.DataFrame({"group": pd.Categorical(group), "age": age}).rename_axis("subject")
        with studies.quietly(".*could not be tested"):
            data = xr.DataArray(x, visits, ["subject", "visit", "channel", "time"])
            records = OrdinalMeasure(data, "balance").fit()._records
        values = records.values.copy()
        values["estimate"].flat, values["nobs"] = np.arange(values.size), self.lengths[:, :, None]
        res = ordpat.MeasureResults(replace(records, values=values))
        study = GroupTest(res, plan.formula, people)._study
        self.observations, self.places = study.observations, study.observations.y[:, 0].astype(int)
        self.hypothesis = terms.hypotheses(study.matrix, plan.joint)[-1]

    def responses(self, errors: Errors) -> np.ndarray:
        """Shaped (row, component)."""
        plan, rng = self.plan, self.rng
        y = np.zeros((*self.lengths.shape, *errors(rng, USUAL, 1)[0, : plan.channels].shape))
        for length in np.unique(self.lengths):
            own = self.lengths == length
            y[own] = errors(rng, length, own.sum())[:, : plan.channels]
        if plan.visits > 1:
            levels = 2 * errors(rng, USUAL, len(y))[:, : plan.channels]
            first = levels[: plan.sizes[0]]
            first[:] = first[first[:, :, 0].mean(axis=1).argsort()]
            y += levels[:, None]
        return (y * self.spread[:, None, None, None]).reshape(-1, y.shape[-1])[self.places]

    def test(self, y: np.ndarray, is_square: bool, resampling: str = "auto") -> np.ndarray:
        chooser = Chooser(resampling, is_square, y.shape[1] > 1, True)
        if y.shape != self.observations.y.shape:
            self.observations = replace(self.observations, y=y.copy())
        self.observations.y[:] = y  # in place, which keeps what is known of the design
        regression = Regression(self.observations, chooser, _DRAWS, self.rng)
        return regression.test(self.hypothesis, np.zeros(self.observations.ntests))


def rates(plan: Plan, errors: Errors, is_square: bool, runs: int, *seed: Any) -> list[float]:
    """The family-wise error, the power, and the power of flipping signs alone."""
    simulation = Simulation(plan, studies.seeded(plan, *seed))
    nulls = [simulation.test(simulation.responses(errors), is_square) for _ in range(runs)]
    rows, found = simulation.observations, []
    column = rows.cells[rows.cell][:, simulation.hypothesis.tested][:, -1] * (rows.test == 0)
    sizes = np.array([null["estimate"][0] for null in nulls])
    shifted = simulation.responses(errors)
    shifted[:, 0] += 1e6 * column  # what one unit does to the estimate, even of a joint term
    unit = abs(simulation.test(shifted, False)["estimate"][0]) / 1e6
    for _ in range(runs // 8):
        y = simulation.responses(errors)
        y[:, 0] += _EFFECT * np.sqrt(np.mean(sizes**2)) / unit * column
        found.append(
            [simulation.test(y, is_square, x)["pvalue_adjusted"][0] for x in ("auto", "signs")]
        )
    size = studies.rejected([np.nanmin(null["pvalue_adjusted"]) for null in nulls])
    return [size, *map(studies.rejected, np.transpose(found))]


def simulated(plan: str, response: str, runs: int) -> list[float]:
    def errors(rng: np.random.Generator, length: int, count: int) -> np.ndarray:
        return _pool(response, length)[rng.integers(_POOL, size=count)]

    return rates(PLANS[plan], errors, response not in SYMMETRIC, runs, response)


def simulated_error(plan: str, response: str, runs: int) -> float:
    return simulated(plan, response, runs)[0]


@cache
def _real_series(name: str, folder: Path) -> list[Any]:
    if name == "EEG":
        return [raw.get_data() for raw in recordings.resting_eeg(folder).values()]
    files = sorted((folder / "rr-cohort").glob("*.txt.gz"))
    return [np.loadtxt(file, max_rows=_BEATS) for file in files]


@cache
def _real_pool(name: str, response: str, folder: Path) -> np.ndarray:
    delays = 1 if response == "components" else [1, 4, 8]
    with studies.quietly("flat stretches"):
        series = _real_series(name, folder)
        return np.array([_responses(x, response, delay=delays, axis=-1) for x in series])


def relabelled(split: str, response: str, folder: Path, runs: int) -> list[float]:
    """Real people, put into the two groups at random."""
    pool = _real_pool(split.partition(",")[0], response, folder)

    def errors(rng: np.random.Generator, length: int, count: int) -> np.ndarray:
        return pool[rng.choice(len(pool), count, replace=False)]

    plan = Plan("group", SPLITS[split], channels=pool.shape[1])
    return rates(plan, errors, response == "asymmetry", runs, split, response)


def _simulated(run: Run) -> dict[str, list[list[float]]]:
    return {name: [run(simulated, name, x, RUNS) for x in RESPONSES] for name in PLANS}


def _real(run: Run, folder: Path) -> dict[str, list[list[float]]]:
    responses = (*RESPONSES, "components")
    return {
        name: [run(relabelled, name, x, folder, RUNS // 2) for x in responses] for name in SPLITS
    }


def targets(run: Run, folder: Path) -> list[pages.Target]:
    found, real = (np.array(list(x.values())) for x in (_simulated(run), _real(run, folder)))
    kept = found[:, : len(SYMMETRIC), 1] / found[:, : len(SYMMETRIC), 2]
    return [
        ("groups: family-wise error", found[:, :, 0].ravel(), 0, 0.07),
        ("the same in random splits of real people", real[:, :, 0].ravel(), 0, 0.07),
        (
            "groups: share of the power of sign flips, symmetric errors",
            kept.clip(max=1).ravel(),
            0.9,
            1,
        ),
    ]


def blocks(run: Run, folder: Path) -> dict[str, str]:
    def table(found: dict[str, list[list[float]]], *responses: str) -> str:
        rows = [[name, *(f"{x[0]:.3f} ({x[1]:.2f})" for x in own)] for name, own in found.items()]
        return pages.table(["subjects", *responses], rows)

    return {
        "groups": table(_simulated(run), *RESPONSES),
        "real groups": table(_real(run, folder), *RESPONSES, "components"),
    }
