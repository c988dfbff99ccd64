import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ordpat import InfeasibleTestWarning, OrdinalSymmetryTest, pattern_counts, simulate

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


@pytest.mark.parametrize(
    "code", ["c(3, 1, NA, 4, 1, 5, 9, 2)", "c(3L, 1L, NA, 4L, 1L, 5L, 9L, 2L)"]
)
@pytest.mark.parametrize("wrap", ["{}", "ts({}, start = 1990, frequency = 4)"])
def test_r_vectors_with_na(robjects, code, wrap):
    expected = pattern_counts([3, 1, np.nan, 4, 1, 5, 9, 2])
    assert_array_equal(pattern_counts(robjects.r(wrap.format(code))), expected)


def test_r_time_series_and_matrices(robjects):
    dax = np.array(robjects.r("as.numeric(EuStockMarkets[, 'DAX'])"))
    assert_array_equal(pattern_counts(robjects.r("EuStockMarkets")).loc["DAX"], pattern_counts(dax))
    matrix = robjects.r("matrix(EuStockMarkets, ncol = 4)")
    assert_array_equal(pattern_counts(matrix, axis=0)[0], pattern_counts(dax))
    assert OrdinalSymmetryTest(robjects.r("Nile")).windows(50).fit().nobs.to_dict() == {
        1871: 48,
        1921: 48,
    }


@pytest.mark.parametrize(
    "code", ["factor(1:30)", "letters", "Sys.Date() + 1:30", "list(1, 2)", "mean"]
)
def test_other_r_objects_are_refused(robjects, code):
    with pytest.raises(TypeError, match="numeric vector"):
        OrdinalSymmetryTest(robjects.r(code))


def test_without_rpy2_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "rpy2", None)
    with pytest.raises(ImportError, match=r"install R.*pip install rpy2"):
        OrdinalSymmetryTest(X).fit().to_r()


def test_dates_beyond_the_range_of_nanoseconds(robjects):
    days = pd.Series(X, pd.date_range("1500-03-01", periods=500, unit="s"))
    table = OrdinalSymmetryTest(days).windows(250).fit().to_r()
    assert robjects.r["format"](table.rx2("window"))[0] == "1500-03-01"
