"""Studies without an effect: the experiments, and their table in docs/calibration.md."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import ordpat
from ordpat import GroupTest, OrdinalMeasure, OrdinalSymmetryTest, simulate
from validation import pages, recordings, studies
from validation.pages import Run

# name: the size of each group and the length of its recordings
DESIGNS = {
    "6, one sample": [(6, 600)],
    "6 and 6": [(6, 600), (6, 600)],
    "18 and 18": [(18, 600), (18, 600)],
    "8 and 28": [(8, 600), (28, 600)],
    "6 short and 6 long": [(6, 200), (6, 1800)],
    "6 short and 30 long": [(6, 200), (30, 1800)],
    "6 long and 30 short": [(6, 1800), (30, 200)],
}
SPLITS = (8, 6)
RESPONSES = ("balance", "contrasts")
RUNS, _POOL, _DRAWS = 2000, 600, 999


def _fit(data: Any, response: str, delay: Any) -> Any:
    if response == "contrasts":
        return OrdinalSymmetryTest(data, delay=delay).fit(workers=1)
    return OrdinalMeasure(data, response, delay=delay).fit(workers=1)


def _people(length: int, group: int) -> xr.DataArray:
    """Each has an asymmetry of their own, in a source that eight channels share.

    The second half are the first played backwards, so the population has none.
    """
    rng = studies.seeded("people", length, group)
    source = rng.normal(0, 0.3, (_POOL, 1)) * simulate.ar(
        length, 0.5, "exponential", size=_POOL, rng=rng
    )
    source += simulate.ar(length, 0.5, size=_POOL, rng=rng)
    own = simulate.ar(length, 0.5, size=8 * _POOL, rng=rng).reshape(_POOL, 8, length)
    x = source[:, None] + 0.5 * own
    ids = 2 * _POOL * group + np.arange(2 * _POOL)
    return xr.DataArray(
        np.vstack([x, x[:, :, ::-1]]), {"subject": ids}, ["subject", "channel", "time"]
    )


def _has_finding(group: GroupTest, rng: np.random.Generator) -> bool:
    return bool((group.fit(_DRAWS, rng).pvalue_adjusted[-1] < studies.LEVEL).any())


def simulated_error(design: str, response: str, runs: int) -> float:
    rng, groups, found = studies.seeded(design, response), DESIGNS[design], []
    fits = {f"g{i}": _fit(_people(n, i), response, [1, 2]) for i, (_, n) in enumerate(groups)}
    everyone = ordpat.concat(fits, "group")
    for _ in range(runs):
        chosen = [
            rng.choice(_POOL, size, replace=False) + _POOL * (2 * i + rng.integers(2, size=size))
            for i, (size, _) in enumerate(groups)
        ]
        study = everyone.sel(subject=np.concatenate(chosen))
        found.append(_has_finding(GroupTest(study, "group" if len(groups) > 1 else "1"), rng))
    return float(np.mean(found))


def relabelled_error(size: int, response: str, folder: Path, runs: int) -> float:
    """On real EEG, with ``size`` of the subjects called patients at random."""
    rng, raws = studies.seeded(size, response), recordings.resting_eeg(folder)
    fits = {name: _fit(raw, response, [1, 4, 8]) for name, raw in raws.items()}
    study, found = ordpat.concat(fits, "subject"), []
    for _ in range(runs):
        people = pd.DataFrame({"ill": rng.permutation(len(raws)) < size}, list(raws))
        found.append(_has_finding(GroupTest(study, "ill", people), rng))
    return float(np.mean(found))


def _errors(run: Run, folder: Path) -> dict[str, list[float]]:
    errors = {name: [run(simulated_error, name, x, RUNS) for x in RESPONSES] for name in DESIGNS}
    for size in SPLITS:
        errors[f"real EEG, {size} and {16 - size}"] = [
            run(relabelled_error, size, x, folder, RUNS) for x in RESPONSES
        ]
    return errors


def targets(run: Run, folder: Path) -> list[pages.Target]:
    return [("groups: family-wise error", np.ravel(list(_errors(run, folder).values())), 0, 0.07)]


def blocks(run: Run, folder: Path) -> dict[str, str]:
    rows = [[name, *errors] for name, errors in _errors(run, folder).items()]
    return {"groups": pages.table(["subjects", *RESPONSES], rows)}
