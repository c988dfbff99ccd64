"""The fits whose stored forms are kept. Run with a release's code, it writes that release's files.

PYTHONPATH=<checkout of the release> python tests/stored/cases.py tests/stored/format-N
"""

import json
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import ordpat
from ordpat import OrdinalSymmetryTest

T = np.arange(600)
X = np.array([np.round(T % (5 + i) + 5 * np.sin(T * T * (i + 1.0)), 1) for i in range(4)])


def fits():
    hours = pd.date_range("2024-10-20", periods=600, freq="h", tz="Europe/Berlin", name="when")
    months = pd.period_range("1950", periods=600, freq="M")
    long = pd.DataFrame(
        {"y": np.round(10 * X[0]), "id": ["a", "b"] * 300, "arm": [1] * 250 + [2] * 350}
    )
    study = xr.DataArray(
        X.reshape(2, 2, 600),
        {
            "channel": ["Fz", "Cz"],
            "time": pd.to_timedelta(T * 10, "ms"),
            "age": ("subject", [31, 58], {"units": "years"}),
            "site": "A",
        },
        ("subject", "channel", "time"),
        name="eeg",
    )
    frame = pd.DataFrame({"a": X[0], "dead": 0.0, "status": X[1]}, hours)
    test = OrdinalSymmetryTest
    with warnings.catch_warnings(action="ignore", category=ordpat.InfeasibleTestWarning):
        return {
            "single": test(pd.Series(X[0], name="pulse")[::-1]).fit(),
            "adaptive": test(X[1], "gaussian", 4, ties="drop").fit("adaptive"),
            "custom": test(X[2], [["123", "321", "132"]], ties="random", rng=0).fit(
                kernel="bartlett", bandwidth=7.5, center=False
            ),
            "array": test(X, delay=[1, 3], axis=1).fit(kernel="quadratic-spectral"),
            "frame": test(frame).windows("300h").fit(),
            "periods": test(pd.Series(X[3], months)).windows(200).fit("adaptive"),
            "groups": test.from_formula("diff(y) ~ 1 | id + arm", long).fit(bandwidth="andrews"),
            "xarray": test(study, delay=[1, 2]).windows("3s").fit(),
        }


def numbers(res):
    """What a test's results give, flattened."""
    wald = res.wald_test()
    found = {
        name: getattr(res, name)
        for name in ("statistic", "pvalue", "d2", "nobs", "bandwidth", "tie_fraction", "counts")
    }
    found |= {
        "null_weights": res.null_weights,
        "critical_value": res.critical_value(),
        "contrasts": res.contrasts().drop(columns="class"),
        "wald": [wald.statistic, wald.pvalue, wald.df_num, wald.df_denom],
        "max-t": res.adjust_pvalues("max-t", rng=0),
    }
    return {name: np.ravel(values).tolist() for name, values in found.items()}


def follow_ups():
    a, b = (OrdinalSymmetryTest(pd.DataFrame(x.T)).fit() for x in (X[:2], X[2:, :400]))
    one, other = (OrdinalSymmetryTest(x).fit() for x in X[:2])
    return {
        "wald": a.wald_test(),
        "comparison": ordpat.compare(a, b),
        "single-comparison": ordpat.compare(one, other),
    }


def main(folder):
    for name, res in (fits() | follow_ups()).items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(res))
    for i, (name, res) in enumerate(fits().items()):
        res.to_xarray().to_netcdf(folder / f"{name}.nc", engine=("scipy", "h5netcdf")[i % 4 == 3])
    custom = fits()["custom"]
    (folder / "parts.pickle").write_bytes(
        pickle.dumps((custom.partition, custom.null_distribution))
    )
    expected = {name: numbers(res) for name, res in fits().items()}
    expected |= {name: np.ravel(list(res)).tolist() for name, res in follow_ups().items()}
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in expected.items())
    (folder / "numbers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
