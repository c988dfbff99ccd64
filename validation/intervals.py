"""How often intervals cover: the experiments, and their tables in docs/calibration.md."""

from pathlib import Path

import numpy as np

from ordpat import OrdinalMeasure, OrdinalSymmetryTest
from ordpat.core.scores.measures import MEASURES as DEFINITIONS
from ordpat.simulate import IRREVERSIBLE, REVERSIBLE
from validation import pages, studies
from validation.pages import Run

PROCESSES, NARROW_BAND = REVERSIBLE + IRREVERSIBLE, ("alpha", "breathing")
MEASURES = {3: ["entropy", "complexity", "balance", "turning_rate", "rotation", "scaling"]}
MEASURES[4] = MEASURES[3][:3]
RUNS = 4000
# Beyond the frequencies: a name for each column, with its measure and options.
FURTHER = {
    **{name: (name, {}) for name in ("weighted_entropy", "porta", "guzik", "slope", "level")},
    "entropy, coarse at 4": ("entropy", {"delay": 4, "coarse": True}),
}


def _population(process: str) -> np.ndarray:
    """Enough to stand for the truth: its error is a seventieth of that of 1000 samples."""
    return studies.draw(process, 5000, 1000, "truth")


def measure_coverage(process: str, order: int, runs: int) -> dict[str, float]:
    names = MEASURES[order]
    truth = OrdinalMeasure(_population(process), names, order, axis=1, pool=0).fit().estimate
    x = studies.draw(process, 1000, runs)
    with studies.quietly("flat stretches"):
        lower, upper = OrdinalMeasure(x, names, order, axis=1).fit(workers=1).conf_int()
    return dict(zip(names, ((lower <= truth) & (truth <= upper)).mean(axis=0), strict=True))


def further_coverage(process: str, runs: int) -> dict[str, float]:
    population, x, found = _population(process), studies.draw(process, 1000, runs), {}
    for column, (name, options) in FURTHER.items():
        truth = DEFINITIONS[name].balanced_at if process in REVERSIBLE else None
        if truth is None:
            whole = OrdinalMeasure(population, name, axis=1, pool=0, **options)
            truth = whole.fit(errors=False).estimate
        with studies.quietly("flat stretches"):
            lower, upper = OrdinalMeasure(x, name, axis=1, **options).fit(workers=1).conf_int()
        found[column] = float(((lower <= truth) & (truth <= upper)).mean())
    return found


def has_a_value(process: str, column: str) -> bool:
    """Without a variance, a measure of the samples' size has nothing to converge to."""
    return not (DEFINITIONS[FURTHER[column][0]].of_values and "cauchy" in process)


def asymmetry_coverage(process: str, order: int, runs: int) -> tuple[float, int]:
    """And how many intervals include zero although p < 0.01."""
    whole = OrdinalSymmetryTest(_population(process), order=order, axis=1, pool=0)
    truth = 0 if process in REVERSIBLE else -whole.fit().asymmetry
    res = studies.fit(studies.draw(process, 2000, runs), order=order)
    lower, upper = res.conf_int()
    covered = (lower <= truth) & (truth <= upper)
    return float(covered.mean()), int(((res.pvalue < 0.01) & (upper == 0)).sum())


def _measures(run: Run, process: str) -> list[float]:
    return [run(measure_coverage, process, d, RUNS)[x] for d in MEASURES for x in MEASURES[d]]


def _asymmetry(run: Run, process: str, part: int = 0) -> list[float]:
    return [run(asymmetry_coverage, process, order, RUNS)[part] for order in MEASURES]


def targets(run: Run, folder: Path) -> list[pages.Target]:
    usual = [name for name in PROCESSES if name not in NARROW_BAND]
    misses = sum(sum(_asymmetry(run, name, 1)) for name in PROCESSES)
    return [
        (
            "asymmetry: coverage, n = 2000",
            [x for p in PROCESSES for x in _asymmetry(run, p)],
            0.93,
            1,
        ),
        ("intervals that include zero although p < 0.01", [misses], 0, 0),
        ("measures: coverage", [x for p in usual for x in _measures(run, p)], 0.93, 1),
        (
            "the same on alpha and breathing",
            [x for p in NARROW_BAND for x in _measures(run, p)],
            0.9,
            1,
        ),
        (
            "measures beyond the frequencies: coverage",
            [
                run(further_coverage, p, RUNS)[x]
                for p in PROCESSES
                for x in FURTHER
                if has_a_value(p, x)
            ],
            0.93,
            1,
        ),
    ]


def blocks(run: Run, folder: Path) -> dict[str, str]:
    names = [f"{x}, {d}" for d in MEASURES for x in MEASURES[d]] + ["asymmetry, 3", "asymmetry, 4"]
    rows = [[name, *_measures(run, name), *_asymmetry(run, name)] for name in PROCESSES]
    further = [
        [p, *(run(further_coverage, p, RUNS)[x] if has_a_value(p, x) else "" for x in FURTHER)]
        for p in PROCESSES
    ]
    return {
        "intervals": pages.table(["process", *names], rows),
        "further-intervals": pages.table(["process", *FURTHER], further),
    }
