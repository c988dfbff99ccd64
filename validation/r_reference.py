"""The R calls that ordpat is checked against. Run as a program, it stores their results."""

import itertools
import json
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ordpat import simulate
from validation import recordings

STORE = Path(__file__).with_name("stored_r.json")
KERNELS = {"bartlett": "Bartlett", "parzen": "Parzen", "quadratic-spectral": "Quadratic Spectral"}
RECORDED = ("sp500", "heart")


class Case(NamedTuple):
    series: str
    call: str  # R code, of the series as x
    options: dict[str, Any]  # the same choices in ordpat's terms

    @property
    def key(self) -> str:
        return f"{self.series}: {self.call}"


def count_cases() -> Iterator[Case]:
    for order, ties in itertools.product(range(2, 7), ("split", "drop", "first", "last")):
        for series, delay in (("gappy", 1), ("gappy", 3), ("heart", 2))[: 3 if order < 5 else 2]:
            call = f"colSums(indicators(x, {order}, {delay}, '{ties}'))"
            yield Case(series, call, {"order": order, "delay": delay, "ties": ties})


def covariance_cases() -> Iterator[Case]:
    for series, (kernel, name) in itertools.product(("skewed", "tied", *RECORDED), KERNELS.items()):
        # tol = 0 turns off sandwich's cut-off of small weights.
        for function, bandwidth in (("omega_lrvar", 8), ("omega_kernhac", 13.7)):
            call = f"{function}(indicators(x, 3), '{name}', {bandwidth}, tol = 0)"
            yield Case(series, call, {"order": 3, "kernel": kernel, "bandwidth": bandwidth})
    call = "omega_lrvar(indicators(x, 4, 2), 'Parzen', 20.5)"
    yield Case("tied", call, {"order": 4, "delay": 2, "bandwidth": 20.5})


def bandwidth_cases() -> Iterator[Case]:
    shapes = (3, "reversal"), (3, "uniform"), (4, "gaussian"), (5, "reflection")
    for series, (order, symmetry) in itertools.product(("skewed", "tied", *RECORDED), shapes):
        for kernel, name in KERNELS.items():
            call = f"andrews(indicators(x, {order}), {order}, '{symmetry}', '{name}')"
            yield Case(series, call, {"order": order, "symmetry": symmetry, "kernel": kernel})


def whole_test_cases() -> Iterator[Case]:
    for series, (kernel, name) in itertools.product(("skewed", "tied", *RECORDED), KERNELS.items()):
        call = f"symmetry_test(x, 3, 'reversal', '{name}')"
        yield Case(series, call, {"order": 3, "symmetry": "reversal", "kernel": kernel})
    for order, symmetry in ((3, "gaussian"), (3, "reflection"), (4, "reversal")):
        call = f"symmetry_test(x, {order}, '{symmetry}')"
        yield Case("tied", call, {"order": order, "symmetry": symmetry, "kernel": "parzen"})


@cache
def stored() -> dict[str, Any]:
    return json.loads(STORE.read_text())


@cache
def recorded_series(name: str, folder: Path) -> np.ndarray:
    if name == "sp500":
        return recordings.sp500_returns(folder).to_numpy()
    return np.loadtxt(folder / "rr" / "011.txt", max_rows=1500)


@cache
def _session() -> Any:
    from rpy2 import robjects

    robjects.r["source"](str(Path(__file__).with_name("reference.R")))
    return robjects


def run_in_r(case: Case, x: np.ndarray) -> np.ndarray:
    robjects = _session()
    robjects.globalenv["x"] = robjects.FloatVector(x)
    return np.array(robjects.r(f"as.numeric({case.call})"))


def main() -> None:
    # The series are stored too, since numpy does not promise the same draws in every version.
    skewed = simulate.ar(400, 0.5, "gamma(8)", rng=0).round(6)
    tied = simulate.process("rounded", 400, rng=1)
    gappy = np.where(np.arange(400) % 53 == 9, np.nan, tied)
    simulated = {"skewed": skewed, "tied": tied, "gappy": gappy}
    folder = Path(os.environ["ORDPAT_DATA"])
    series = simulated | {name: recorded_series(name, folder) for name in RECORDED}
    cases = [*count_cases(), *covariance_cases(), *bandwidth_cases(), *whole_test_cases()]
    versions = _session().r("c(R.version.string, as.character(packageVersion('sandwich')))")
    entries = {"versions": dict(zip(("R", "sandwich"), versions, strict=True))}
    entries |= {name: [None if np.isnan(v) else v for v in x] for name, x in simulated.items()}
    entries |= {case.key: run_in_r(case, series[case.series]).tolist() for case in cases}
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    STORE.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
