import _thread
import queue
from itertools import starmap

import pandas as pd

from ordpat import GroupTest, OrdinalMeasure, simulate

LONG = pd.DataFrame({"y": simulate.ar(1600, 0.5, rng=0), "subject": sorted([*range(8)] * 200)})


def without_a_frame(function, *arguments):
    """As from R or C: in a bare thread, and through no function written in Python."""
    found = queue.SimpleQueue()
    _thread.start_new_thread(list, (map(found.put, starmap(function, [arguments])),))
    return found.get(timeout=60)


def test_formulas_work_without_a_calling_frame():
    formula, people = (
        "exp(y) ~ 1 | subject",
        pd.DataFrame({"subject": range(8), "age": range(1, 9)}),
    )
    study = without_a_frame(OrdinalMeasure.from_formula, formula, LONG).fit()
    assert study.estimate.equals(OrdinalMeasure.from_formula(formula, LONG).fit().estimate)
    group = without_a_frame(GroupTest, study, "log(age)", people).fit(rng=0)
    assert group.to_frame().equals(GroupTest(study, "log(age)", people).fit(rng=0).to_frame())
