"""The experiments of Betken, Micali and Ruiz Marín, at their sizes, beside their figures."""

import itertools
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

import ordpat
from ordpat import OrdinalSymmetryTest, simulate
from validation import pages, recordings, studies

RUNS, FIGURE_RUNS = 1000, 2000
MODELS = {"AR(1)": simulate.ar, "MA(1)": simulate.ma}
B_LENGTHS, D_LENGTHS = (500, 1000, 1500, 2000), (250, 500, 1000)
TABLE_B = {
    ("AR(1)", 0.1): (0.082, 0.082, 0.161, 0.207),
    ("AR(1)", 0.3): (0.024, 0.237, 0.903, 0.994),
    ("AR(1)", 0.5): (0.972, 0.999, 1.000, 1.000),
    ("MA(1)", 0.1): (0.092, 0.085, 0.186, 0.244),
    ("MA(1)", 0.3): (0.089, 0.624, 0.988, 0.999),
    ("MA(1)", 0.5): (1.000, 1.000, 1.000, 1.000),
}
MARGINALS = {
    "Laplace": stats.laplace(1, 4),
    "Pareto": stats.pareto(2),
    "logistic": stats.logistic(100, 1),
    "Cauchy": stats.cauchy(1, 12),
}
TABLE_C = {
    ("AR(1)", 1000): (0.023, 0.022, 0.023, 0.023),
    ("AR(1)", 2000): (0.048, 0.048, 0.048, 0.099),
    ("MA(1)", 1000): (0.048, 0.047, 0.047, 0.048),
    ("MA(1)", 2000): (0.050, 0.050, 0.050, 0.049),
}
TABLE_D = {
    ("AR(1)", "lognormal"): (0.976, 1.000, 1.000),
    ("AR(1)", "chi2"): (0.997, 1.000, 1.000),
    ("AR(1)", "exponential"): (0.788, 0.996, 1.000),
    ("AR(1)", "cauchy"): (0.083, 0.207, 0.532),
    ("MA(1)", "lognormal"): (0.765, 0.996, 1.000),
    ("MA(1)", "chi2"): (0.857, 0.998, 1.000),
    ("MA(1)", "exponential"): (0.777, 0.916, 0.998),
    ("MA(1)", "cauchy"): (0.334, 0.529, 0.842),
}


def _series(model: str, theta: float, n: int, law: str = "normal", runs: int = RUNS) -> np.ndarray:
    return MODELS[model](n, theta, law, size=runs, rng=studies.seeded(model, theta, n, law))


def _figure_fit(symmetry: Any) -> ordpat.TestResults:
    return studies.fit(_series("MA(1)", 0.5, 1000, runs=FIGURE_RUNS), symmetry=symmetry)


def setting_a() -> list[str]:
    res = _figure_fit("gaussian")
    cells = []
    for values in (res.statistic, res.null_distribution.rvs(rng=studies.seeded("A"))):
        for terms in (values, (values - values.mean()) ** 2):
            cells.append(f"{terms.mean():.3f} ± {stats.sem(terms):.3f}")
    return cells


def setting_b(model: str, theta: float, n: int) -> float:
    return studies.rejected(
        studies.fit(_series(model, theta, n), symmetry=studies.SETTING_B).pvalue
    )


def setting_c(model: str, n: int, marginal: str) -> float:
    deviation = np.sqrt(1 / 0.75 if model == "AR(1)" else 1.25)
    x = simulate.with_marginal(_series(model, 0.5, n) / deviation, MARGINALS[marginal])
    return studies.rejected(studies.fit(x, symmetry="gaussian").pvalue)


def setting_d(model: str, law: str, n: int, method: str) -> float:
    return studies.rejected(
        studies.fit(_series(model, 0.5, n, law), method, symmetry="gaussian").pvalue
    )


def sp500(folder: Path) -> str:
    test = OrdinalSymmetryTest(recordings.sp500_returns(folder))
    fits = {
        "default": {},
        "uncentred, as in the paper": {"center": False},
        "Bartlett": {"kernel": "bartlett"},
        "quadratic spectral": {"kernel": "quadratic-spectral"},
        "adaptive": {"method": "adaptive"},
        "omnibus": {"method": "omnibus"},
    }
    results = {name: test.fit(**options) for name, options in fits.items()}
    rows = [[name, res.statistic, f"{res.pvalue:.1e}"] for name, res in results.items()]
    return pages.table(["fit", "statistic", "p-value"], [["paper", "", "of order 1e-04"], *rows])


def heart_rate(folder: Path) -> str:
    table, pvalues = recordings.heart_rates(folder), []
    for ties in ("first", "split"):
        with warnings.catch_warnings(action="ignore", category=ordpat.TiesWarning):
            test = OrdinalSymmetryTest.from_formula("rr ~ 1 | record", table, ties=ties)
            res = test.windows(1500).fit()
        pvalues.append(res.pvalue)
    rows = [
        [
            *(record, label, len(res.nobs[record]), f"{res.tie_fraction[record].mean():.0%}"),
            f"{share:.1f} ({mean_p:.3f})",
            *(f"{100 * (p[record] < 0.05).mean():.1f} ({p[record].mean():.3f})" for p in pvalues),
        ]
        for record, (label, share, mean_p) in recordings.HEART_RECORDS.items()
    ]
    header = [
        "record",
        "paper's label",
        "blocks",
        "tied patterns",
        "paper",
        '`"first"`',
        '`"split"`',
    ]
    return pages.table(header, rows)


def _ours(rate: float) -> str:
    return f"{rate:.3f} ± {np.sqrt(rate * (1 - rate) / RUNS):.3f}"


def blocks(run: Callable[..., Any], folder: Path) -> dict[str, str]:
    def beside(figures: dict, columns: Any, ours: Callable[..., str]) -> list[list[str]]:
        return [
            [
                *map(str, key),
                *(f"{x:.3f} / {ours(*key, c)}" for c, x in zip(columns, theirs, strict=True)),
            ]
            for key, theirs in figures.items()
        ]

    moments = run(setting_a)
    names = itertools.product(("statistic", "limit law"), ("mean", "variance"))
    published = ("0.351", "0.232", "0.360", "0.236")
    return {
        "a": pages.table(
            ["of the", "moment", "paper", "ordpat"],
            [[*name, published[i], moments[i]] for i, name in enumerate(names)],
        ),
        "b": pages.table(
            ["model", "coefficient", *(f"n = {n}" for n in B_LENGTHS)],
            beside(TABLE_B, B_LENGTHS, lambda *key: _ours(run(setting_b, *key))),
        ),
        "c": pages.table(
            ["model", "n", *MARGINALS],
            beside(TABLE_C, MARGINALS, lambda *key: _ours(run(setting_c, *key))),
        ),
        "d": pages.table(
            ["model", "innovations", *(f"n = {n}" for n in D_LENGTHS)],
            beside(
                TABLE_D,
                D_LENGTHS,
                lambda *key: (
                    f"{_ours(run(setting_d, *key, 'hac'))} ({run(setting_d, *key, 'adaptive'):.3f})"
                ),
            ),
        ),
        "sp500": run(sp500, folder),
        "heart": run(heart_rate, folder),
    }


def draw_figure(path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.4), layout="constrained")
    left, middle, right = figure.subplots(1, 3)
    bars = {"bins": 50, "density": True, "color": "#56B4E9", "label": "simulated"}
    null, alternative = _figure_fit("gaussian"), _figure_fit(studies.SETTING_B)
    for ax, res, title in (
        (left, null, "Setting A: null true"),
        (middle, alternative, "Setting B: null false"),
    ):
        law = res.null_distribution
        x = np.linspace(law.ppf(0.002).mean(), law.ppf(1).max(), 120)
        ax.hist(res.statistic, **bars)
        ax.plot(x, law.pdf(x[:, None]).mean(axis=1), color="#D55E00", label="null limit law")
        ax.set(title=title, xlabel=r"$n\hat{D}_2$")

    # Increments of the MA(1) are e[t] - 0.5 e[t-1] - 0.5 e[t-2], with lag-one correlation -1/6.
    n, truth = alternative.nobs[0], studies.setting_b_d2(-1 / 6)
    scaled = np.sqrt(n) * alternative.d2
    delta = alternative.contrasts()["excess"].groupby("pattern").mean().to_numpy()
    series = _series("MA(1)", 0.5, 1000, runs=FIGURE_RUNS)
    omega = ordpat.pattern_covariance(series, symmetry=studies.SETTING_B, axis=1).mean(axis=0)
    limit = stats.norm(np.sqrt(n) * truth, 2 * np.sqrt(delta @ omega @ delta))
    x = np.linspace(scaled.min(), scaled.max(), 200)
    right.hist(scaled, **bars)
    right.plot(x, limit.pdf(x), color="#D55E00", label="normal limit law")
    right.set(title="Setting B: Theorem 2", xlabel=r"$\sqrt{n}\,\hat{D}_2$")
    left.set_ylabel("Density")
    for ax in figure.axes:
        ax.set_ylim(top=1.25 * ax.get_ylim()[1])  # room for the legend
        ax.legend(frameon=False, loc="upper left")
        ax.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)
