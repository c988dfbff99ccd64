"""The tables of docs/calibration.md on the tests of symmetry."""

import itertools
from pathlib import Path
from typing import Any

import numpy as np

from ordpat.simulate import IRREVERSIBLE, REVERSIBLE
from validation import pages, studies
from validation.pages import Run

PROCESSES = REVERSIBLE + IRREVERSIBLE
METHODS = ("hac", "adaptive", "omnibus")
LENGTHS, ORDERS = (250, 1000, 5000), (3, 4, 5)
COEFFICIENTS = (0, 0.1, 0.2, 0.3, 0.4, 0.5)
COMPARED_LENGTHS = ((1000, 1000), (5000, 500), (250, 250))
AWKWARD = {
    **dict.fromkeys(
        (
            "10% missing",
            "middle 40% missing",
            "pooled trials of 25",
            "three values",
            "custom classes",
        ),
        "ar(0.5)",
    ),
    **dict.fromkeys(("ties dropped, gaussian", "ties at random"), "rounded"),
}
TAIL_RUNS = 200_000
RECORDINGS = ("Bonn Z", "Bonn S", "heart rate")
RUNS, TARGET_RUNS, FEW_RUNS, PEER_RUNS = 2000, 10_000, 1000, 500


def _rate(
    run: Run, process: str, method: str, n: int = 1000, order: int = 3, symmetry: str = "reversal"
) -> float:
    runs = (
        TARGET_RUNS
        if (n, order) in ((1000, 3), (1000, 4), (250, 3))
        else FEW_RUNS
        if n == 5000 or order == 6
        else RUNS
    )
    return run(studies.rejection_rate, process, n, runs, method, order=order, symmetry=symmetry)


def _grid(run: Run, method: str) -> str:
    cells = list(itertools.product(LENGTHS, ORDERS[: 2 if method == "omnibus" else None]))
    rows = [[name, *(_rate(run, name, method, *cell) for cell in cells)] for name in PROCESSES]
    means = np.mean([row[1:] for row in rows[len(REVERSIBLE) :]], axis=0)
    header = ["process", *(f"{n}, {order}" for n, order in cells)]
    return pages.table(header, [*rows, ["**mean power**", *means]])


def _comparisons(run: Run) -> dict[str, list[float]]:
    return {
        name: [run(studies.comparison_rate, name, a, name, b, RUNS) for a, b in COMPARED_LENGTHS]
        for name in IRREVERSIBLE
    }


def _family(run: Run, correlation: float, skewed: bool, method: str) -> Any:
    return run(studies.multiplicity, correlation, skewed, 200 if skewed else FEW_RUNS, method)


def targets(run: Run, folder: Path) -> list[pages.Target]:
    def default(names: tuple[str, ...]) -> list[float]:
        cases = itertools.product(names, (3, 4), ("reversal", "gaussian"))
        return [_rate(run, name, "hac", 1000, order, symmetry) for name, order, symmetry in cases]

    def adaptive(names: tuple[str, ...], *orders: int) -> list[float]:
        return [_rate(run, name, "adaptive", order=d) for name in names for d in orders]

    def omnibus(names: tuple[str, ...], n: int) -> list[float]:
        return [_rate(run, name, "omnibus", n) for name in names]

    awkward = [
        run(studies.awkward_rate, *case, RUNS, "omnibus", n)
        for case in AWKWARD.items()
        for n in (250, 1000)
    ]
    family = [
        _family(run, rho, False, method)["max-t"][0] for rho in (0, 0.9) for method in METHODS
    ]
    return [
        (
            "default: size, 13 processes, orders 3 and 4, reversal and gaussian",
            default(REVERSIBLE),
            0,
            0.08,
        ),
        ("the same on iid, walk and ma(0.5)", default(("iid", "walk", "ma(0.5)")), 0.035, 0.065),
        (
            "default: coverage of the 95% interval",
            [run(studies.coverage, a, RUNS, "hac") for a in COEFFICIENTS],
            0.93,
            1,
        ),
        ("adaptive: size, order 3", adaptive(REVERSIBLE, 3), 0.015, 0.075),
        ("adaptive: size, orders 4 to 6", adaptive(REVERSIBLE, 4, 5, 6), 0, 0.08),
        ("adaptive: mean power, order 3", [np.mean(adaptive(IRREVERSIBLE, 3))], 0.68, 1),
        ("adaptive: power on ar(0.5)-cauchy", adaptive(("ar(0.5)-cauchy",), 3), 0.85, 1),
        ("omnibus: size", omnibus(REVERSIBLE, 1000), 0.02, 0.075),
        ("omnibus: size, n = 250", omnibus(REVERSIBLE, 250), 0, 0.085),
        ("omnibus: size with gaps, trials and ties, n = 250 and 1000", awkward, 0, 0.085),
        (
            "omnibus: size on surrogates",
            [run(studies.recording_rates, x, folder, 20, "omnibus")[1] for x in RECORDINGS],
            0,
            0.07,
        ),
        (
            "omnibus: p < 0.001, against its due",
            [run(studies.far_tail, x, TAIL_RUNS, "omnibus") for x in ("iid", "ar(0.5)")],
            0,
            1.3,
        ),
        ("omnibus: mean power", [np.mean(omnibus(IRREVERSIBLE, 1000))], 0.93, 1),
        ("omnibus: mean power, n = 250", [np.mean(omnibus(IRREVERSIBLE, 250))], 0.58, 1),
        ("the same, as a goal", [np.mean(omnibus(IRREVERSIBLE, 250))], 0.8, 1),
        ("max-t: family-wise error", family, 0, 0.07),
        ("compare: size", np.ravel(list(_comparisons(run).values())), 0.03, 0.07),
    ]


def _peers(run: Run) -> str:
    rows = [
        [
            name,
            *(_rate(run, name, method) for method in METHODS),
            *(run(studies.peer_rate, peer, name, PEER_RUNS) for peer in studies.PEERS),
        ]
        for name in PROCESSES
    ]
    sizes, powers = np.split(np.array([row[1:] for row in rows]), [len(REVERSIBLE)])
    totals = [["**largest size**", *sizes.max(axis=0)], ["**mean power**", *powers.mean(axis=0)]]
    return pages.table(
        ["process", *METHODS, *(f"{x}, unpaired" if x == "Ramsey" else x for x in studies.PEERS)],
        rows + totals,
    )


def _delays(run: Run) -> str:
    rows = [
        [
            *(name, delay),
            *(run(studies.rejection_rate, name, 1000, RUNS, m, delay=delay) for m in METHODS),
            run(studies.rate_with_plain_floor, name, 1000, RUNS, delay),
        ]
        for name, delay in itertools.product(("iid", "walk", "breathing"), (4, 12, 25))
    ]
    return pages.table(["process", "delay", *METHODS, "hac, bandwidth 4 n^(1/5)"], rows)


def _multiplicity(run: Run) -> str:
    rows = [
        [
            method,
            *(
                _family(run, rho, False, method)[rule][0]
                for rho in (0, 0.9)
                for rule in ("holm", "max-t")
            ),
            *(f"{_family(run, 0.9, True, method)[rule][1]:.1f}" for rule in ("holm", "max-t")),
        ]
        for method in METHODS
    ]
    columns = itertools.product(
        ("error, independent", "error, correlated", "found"), ("Holm", "max-t")
    )
    return pages.table(["method", *(f"{what}: {rule}" for what, rule in columns)], rows)


def blocks(run: Run, folder: Path) -> dict[str, str]:
    others = [("hac", 3, "gaussian"), ("hac", 4, "gaussian"), ("adaptive", 6, "reversal")]
    against_normal = {
        name: run(studies.comparison_rate, name, 1000, "ar(0.5)", 1000, RUNS)
        for name in IRREVERSIBLE
    }
    return {
        "tail": pages.table(
            ["process", *METHODS],
            [
                [x, *(f"{run(studies.far_tail, x, TAIL_RUNS, m):.2f}" for m in METHODS)]
                for x in ("iid", "ar(0.5)")
            ],
        ),
        "ceiling": pages.table(
            ["process", "omnibus", "its best component"],
            [
                *(
                    ceiling := [
                        [
                            x,
                            _rate(run, x, "omnibus", 250),
                            run(studies.best_component, x, 250, TARGET_RUNS),
                        ]
                        for x in IRREVERSIBLE
                    ]
                ),
                ["**mean**", *np.mean([row[1:] for row in ceiling], axis=0)],
            ],
        ),
        "recordings": pages.table(
            ["recordings", *(f"{m}: {kind}" for m in METHODS for kind in ("real", "surrogates"))],
            [
                [
                    x,
                    *(
                        run(studies.recording_rates, x, folder, 20, m)[i]
                        for m in METHODS
                        for i in (0, 1)
                    ),
                ]
                for x in RECORDINGS
            ],
        ),
        **{method: _grid(run, method) for method in METHODS},
        "others": pages.table(
            ["process", *(f"{m}, {symmetry}, order {order}" for m, order, symmetry in others)],
            [
                [name, *(_rate(run, name, m, 1000, d, s) for m, d, s in others)]
                for name in REVERSIBLE
            ],
        ),
        "peers": _peers(run),
        "delays": _delays(run),
        "awkward": pages.table(
            ["data", "process", *METHODS, "omnibus, n = 250"],
            [
                [
                    kind,
                    name,
                    *(run(studies.awkward_rate, kind, name, RUNS, m, 1000) for m in METHODS),
                    run(studies.awkward_rate, kind, name, RUNS, "omnibus", 250),
                ]
                for kind, name in AWKWARD.items()
            ],
        ),
        "coverage": pages.table(
            ["AR coefficient", *map(str, COEFFICIENTS)],
            [[m, *(run(studies.coverage, a, RUNS, m) for a in COEFFICIENTS)] for m in METHODS[:2]],
        ),
        "contrasts": pages.table(
            ["process", *(f"{m}, order {order}" for m in METHODS[:2] for order in (3, 4))],
            [
                [
                    name,
                    *(
                        run(studies.contrast_error_rate, name, d, RUNS, m)
                        for m in METHODS[:2]
                        for d in (3, 4)
                    ),
                ]
                for name in ("iid", "walk", "alpha", "smooth")
            ],
        ),
        "multiplicity": _multiplicity(run),
        "compare": pages.table(
            ["process", *(f"size, {a} and {b}" for a, b in COMPARED_LENGTHS), "power"],
            [[name, *sizes, against_normal[name]] for name, sizes in _comparisons(run).items()],
        ),
        "residuals": pages.table(
            ["regression", "formula", "errors", "n", "on residuals", "on the errors"],
            [
                [
                    name,
                    f"`{formula}`",
                    process,
                    n,
                    *(run(studies.residual_rates, name, FEW_RUNS)[i] for i in (0, 1)),
                ]
                for name, (formula, process, n) in studies.REGRESSIONS.items()
            ],
        ),
        "garch": pages.table(METHODS, [[run(studies.garch_rate, TARGET_RUNS, m) for m in METHODS]]),
    }
