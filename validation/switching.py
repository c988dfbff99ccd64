"""Run both calls of each row of docs/switching.md. The tests do so for all but NeuroKit2's."""

import importlib
import re

import numpy as np

import ordpat
from validation.pages import DOCS

MODULES = {"antropy": "antropy", "ordpy": "ordpy", "nk": "neurokit2"}
_PAGE = (DOCS / "switching.md").read_text(encoding="utf-8")
PAIRS = re.findall(r"^\| `(.*?)` \| `(.*?)` \|(.*)\|$", _PAGE, re.MULTILINE)


def check(theirs: str, ours: str, remark: str) -> None:
    x = 800 + 30 * ordpat.simulate.ar(600, 0.6, "exponential", rng=0)
    alias = theirs.partition(".")[0]
    names = {"M": ordpat.OrdinalMeasure, "np": np, alias: importlib.import_module(MODULES[alias])}
    names["x"] = (x / 8).round() * 8 if "with ties too" in remark else x
    np.testing.assert_allclose(
        np.ravel(eval(ours, names)), np.ravel(eval(theirs, names)), atol=1e-10
    )


if __name__ == "__main__":
    for pair in PAIRS:
        check(*pair)
    print(f"{len(PAIRS)} pairs of calls agree")
