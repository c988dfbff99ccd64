"""Change points: the experiments, and their tables in docs/calibration.md."""

from pathlib import Path

import numpy as np

from ordpat import OrdinalMeasure, OrdinalSymmetryTest
from ordpat.simulate import IRREVERSIBLE, REVERSIBLE
from validation import pages, studies
from validation.pages import Run

PROCESSES = REVERSIBLE + IRREVERSIBLE
SYMMETRIES, MEASURES = ("reversal", "uniform"), ("entropy", "turning_rate")
RUNS = {1000: 4000, 5000: 2000}


def size(process: str, quantity: str, n: int, runs: int) -> float:
    model = OrdinalMeasure if quantity in MEASURES else OrdinalSymmetryTest
    with studies.quietly("flat stretches"):
        change = model(studies.draw(process, n, runs), quantity, axis=1).change_point(workers=1)
    return studies.rejected(change.pvalue)


def detection(n: int, runs: int) -> tuple[float, float]:
    """The power, and the median error as a share of the length, when the noise turns skewed."""
    parts = ("ar(0.5)", 6 * n // 10), ("ar(0.5)-exponential", 4 * n // 10)
    x = np.hstack([studies.draw(*part, runs) for part in parts])
    change = OrdinalSymmetryTest(x, axis=1).change_point(workers=1)
    return studies.rejected(change.pvalue), float(np.median(np.abs(change.location / n - 0.6)))


def _sizes(run: Run, process: str, quantities: tuple[str, ...]) -> list[float]:
    return [run(size, process, x, n, runs) for x in quantities for n, runs in RUNS.items()]


def targets(run: Run, folder: Path) -> list[pages.Target]:
    sizes = [x for name in PROCESSES for x in _sizes(run, name, SYMMETRIES + MEASURES)]
    return [("change point: size", sizes, 0, 0.08)]


def blocks(run: Run, folder: Path) -> dict[str, str]:
    quantities = SYMMETRIES + MEASURES
    return {
        "changes": pages.table(
            ["process", *(f"{x}, {n}" for x in quantities for n in RUNS)],
            [[name, *_sizes(run, name, quantities)] for name in PROCESSES],
        ),
        "detection": pages.table(
            ["n", "found", "median error"],
            [
                [n, run(detection, n, 10_000)[0], f"{run(detection, n, 10_000)[1]:.2%}"]
                for n in RUNS
            ],
        ),
    }
