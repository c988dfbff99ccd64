"""The fits whose stored forms are kept. Run with a release's code, it writes that release's files.

    PYTHONPATH=<checkout of the release> python tests/stored/cases.py tests/stored/format-N

`test_released.py` checks every such folder. A new kind of result needs one entry in `all_kinds`.
"""

import datetime
import json
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from dateutil import tz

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


def all_kinds():
    """From format 2 on."""
    people = xr.DataArray(
        np.sin(np.arange(6 * 2 * 300.0) ** 2).reshape(6, 2, 300),
        {"subject": list("abcdef"), "channel": ["Fz", "Cz"], "time": pd.to_timedelta(T[:300], "s")},
    )
    measure = ordpat.OrdinalMeasure(people, ["entropy", "balance"], delay="2s")
    test = OrdinalSymmetryTest(people)
    ages = pd.DataFrame({"age": [20, 31, 44, 52, 60, 75]}, list("abcdef"))
    later = {}
    if hasattr(ordpat, "LeadLagTest"):  # from format 3 on
        later["lead"] = ordpat.LeadLagTest(people).fit()
    return later | {
        "test": fits()["frame"],
        "omnibus": test.fit("omnibus"),
        "measure": measure.fit(),
        "change": measure.change_point(),
        "group": ordpat.GroupTest(test.fit(), "age", ages).fit(),
        "joined": ordpat.concat({n: OrdinalSymmetryTest(X[0, :n]).fit() for n in (200, 600)}),
        **follow_ups(),
    }


ZONES = {
    "dateutil": "dateutil/Europe/Berlin",
    "tzutc": tz.tzutc(),
    "tzoffset": tz.tzoffset("IST", 19800),
    "named": datetime.timezone(datetime.timedelta(hours=2), "CEST"),
}


def zoned(name):
    hours = pd.date_range("2024-10-20", periods=600, freq="h", tz=ZONES[name])
    return ordpat.OrdinalMeasure(pd.Series(X[0], hours)).windows("300h").fit()


def outcome(res):
    """Numbers that need all that was stored."""
    found = res.to_frame().select_dtypes(["float", "int64"]).to_dict("list")
    if hasattr(res, "pvalue") and not hasattr(res, "location"):
        found["max-t"] = np.ravel(res.adjust_pvalues("max-t", rng=0)).tolist()
    return found


def write_numbers(folder, numbers):
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in numbers.items())
    (folder / "numbers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main(folder):
    folder.mkdir(exist_ok=True)
    pd.set_option("mode.string_storage", "python")  # so that the pickles open without pyarrow
    if not hasattr(ordpat, "load"):
        return write_format_1(folder)
    kinds = all_kinds()
    for name, res in kinds.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(res))
        res.save(folder / f"{name}.nc")
    write_numbers(folder, {name: outcome(res) for name, res in kinds.items()})
    kinds["measure"].to_xarray().to_netcdf(folder / "dataset.nc", engine="h5netcdf")
    for name in ZONES:
        zoned(name).save(folder / f"zone-{name}.nc")


def write_format_1(folder):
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
    write_numbers(folder, expected)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
