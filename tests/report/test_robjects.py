import sys

import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ordpat import InfeasibleTestWarning, OrdinalSymmetryTest, simulate

X = simulate.ar(500, 0.5, "exponential", rng=0)


@pytest.mark.parametrize("method", ["hac", "adaptive"])
def test_one_result_is_an_htest(robjects, method):
    res = OrdinalSymmetryTest(pd.Series(X, name="pulse")).fit(method)
    test = res.to_r()
    assert (list(test.rclass), test.rx2("p.value")[0]) == (["htest"], res.pvalue)
    assert tuple(test.rx2("conf.int")) == res.conf_int()
    printed = " ".join(robjects.r("function(x) capture.output(print(x))")(test))
    for part in (
        "data:  pulse",
        "n*D2 = ",
        "true D2 is less than 0",
        "95 percent confidence interval",
    ):
        assert part in printed


def test_a_batch_is_a_data_frame_whatever_converter_is_active(robjects):
    from rpy2.robjects import numpy2ri

    frame = pd.DataFrame({"a": X, "dead": 0}, pd.date_range("2020", periods=500, tz="Europe/Paris"))
    with pytest.warns(InfeasibleTestWarning):
        res = OrdinalSymmetryTest(frame).windows(250).fit()
    with (robjects.default_converter + numpy2ri.converter).context():
        table = res.to_r()
    assert (list(table.rclass), list(table.names)) == (["data.frame"], list(res.to_frame().columns))
    assert_array_equal(list(table.rx2("pvalue"))[:2], res.pvalue["a"])
    assert list(robjects.r["is.na"](table.rx2("pvalue"))) == [False, False, True, True]
    assert robjects.r["format"](table.rx2("window"))[0] == "2020-01-01"


def test_labels_keep_their_kind(robjects):
    labels = {"id": pd.Categorical(["b"]), "ill": [True], "code": [2**40], "visit": [3]}
    frame = pd.DataFrame(X[:, None], columns=pd.MultiIndex.from_frame(pd.DataFrame(labels)))
    table = OrdinalSymmetryTest(frame).fit().to_r()
    assert [(x.rclass[0], x[0]) for x in list(table)[:4]] == [
        ("character", "b"),
        ("logical", True),
        ("numeric", 2**40),
        ("integer", 3),
    ]
    assert table.nrow == 1


def test_without_rpy2_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "rpy2", None)
    with pytest.raises(ImportError, match=r"install R.*pip install rpy2"):
        OrdinalSymmetryTest(X).fit().to_r()


def test_dates_beyond_the_range_of_nanoseconds(robjects):
    days = pd.Series(X, pd.date_range("1500-03-01", periods=500, unit="s"))
    table = OrdinalSymmetryTest(days).windows(250).fit().to_r()
    assert robjects.r["format"](table.rx2("window"))[0] == "1500-03-01"
