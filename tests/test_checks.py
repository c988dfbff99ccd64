import numpy as np
import pandas as pd
import pytest

import ordpat
from ordpat import GroupTest, OrdinalMeasure, OrdinalSymmetryTest, simulate

X = simulate.process("rounded", 400, size=6, rng=0)
TABLE = pd.DataFrame({"y": X[0]})


def study():
    return ordpat.concat([OrdinalMeasure(x).fit() for x in X], "subject")


def report(res):
    return res.summary().as_text()


CALLS = {
    "order": lambda n: report(OrdinalSymmetryTest(X[0], order=n(4), delay=n(2)).fit(workers=n(1))),
    "delays": lambda n: report(OrdinalMeasure(X[0], order=n(2), delay=[n(1), n(2)]).fit()),
    "axes": lambda n: report(OrdinalSymmetryTest(X, axis=n(1), pool=n(0)).fit()),
    "windows": lambda n: report(OrdinalSymmetryTest(X[0]).windows(n(200), n(100)).fit()),
    "lag": lambda n: OrdinalMeasure.from_formula(f"diff(y, {n(2)}) ~ 1", TABLE).fit().estimate,
    "rvs": lambda n: OrdinalSymmetryTest(X[0]).fit().null_distribution.rvs(n(3), n(1)).tolist(),
    "seed": lambda n: report(OrdinalSymmetryTest(X[0], ties="random", rng=n(5)).fit()),
    "classes": lambda n: repr(ordpat.Partition([[(n(1), n(2)), (n(2), n(1))]])),
    "draws": lambda n: report(GroupTest(study()).fit(n(19), n(1))),
    "counts": lambda n: ordpat.pattern_counts(X[0], n(3), n(2)).tolist(),
    "simulate": lambda n: simulate.process("fgn", n(30), size=n(2), rng=n(1)).tolist(),
}


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("kind", [float, np.float32])
def test_a_whole_float_is_the_integer(name, kind):
    assert CALLS[name](kind) == CALLS[name](int)


@pytest.mark.parametrize("value", [3.5, 3 + 1e-12, np.nan, np.inf, True, "3"])
def test_nothing_else_is_rounded_to_an_integer(value):
    with pytest.raises(TypeError, match="order must be an integer"):
        OrdinalSymmetryTest(X[0], order=value)
