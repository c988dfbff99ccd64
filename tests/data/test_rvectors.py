import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ordpat import GroupTest, OrdinalMeasure, OrdinalSymmetryTest, pattern_counts
from ordpat.data.adapters import as_pandas


@pytest.mark.parametrize(
    "code", ["c(3, 1, NA, 4, 1, 5, 9, 2)", "c(3L, 1L, NA, 4L, 1L, 5L, 9L, 2L)"]
)
@pytest.mark.parametrize(
    "wrap", ["{}", "ts({}, start = 1990, frequency = 4)", "zoo::zoo({})", "data.frame(x = {})"]
)
def test_r_vectors_with_na(robjects, code, wrap):
    expected = pattern_counts([3, 1, np.nan, 4, 1, 5, 9, 2])
    assert_array_equal(np.ravel(pattern_counts(robjects.r(wrap.format(code)))), expected)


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
    "code", ["factor(1:30)", "letters", "Sys.Date() + 1:30", "list(1, 2)", "mean", "1:30 > 2"]
)
def test_other_r_objects_are_refused(robjects, code):
    with pytest.raises(TypeError, match="numeric vector"):
        OrdinalSymmetryTest(robjects.r(code))


@pytest.mark.parametrize(
    ("code", "first"),
    [
        ("c(2.5, NA)", 2.5),
        ("c(7L, NA)", 7),
        ("c(TRUE, NA)", True),
        ("c('NA', NA)", "NA"),
        ("c('Zoë', NA)", "Zoë"),
        ("factor(c('b', NA), c('a', 'b'))", "b"),
        ("factor(c(NA, 'z'), NA, exclude = NULL)", "<NA>"),
        ("as.Date(c('1500-03-01', NA))", pd.Timestamp("1500-03-01")),
        ("structure(c(1L, NA), class = 'Date')", pd.Timestamp("1970-01-02")),
        (
            "as.POSIXct(c('2020-07-01 12:00:00.004', NA), 'Europe/Paris')",
            pd.Timestamp("2020-07-01 10:00:00.004", tz="UTC"),
        ),
        ("as.difftime(c(1.5, NA), units = 'mins')", pd.Timedelta("90s")),
        ("zoo::as.yearmon(c(1969 + 11 / 12, NA))", pd.Period("1969-12", "M")),
        ("zoo::as.yearqtr(c(2001.25, NA))", pd.Period("2001Q2")),
        ("scale(c(3, NA), 1, FALSE)", 2),
        ("structure(c(5e-324, -0), class = 'integer64')", 1),
    ],
)
def test_each_kind_of_column_keeps_its_value_and_its_na(robjects, code, first):
    table = robjects.r(f"local({{d <- data.frame(row = 1:2); d$x <- {code}; d}})")
    column = as_pandas(table, "data")["x"]
    assert list(column.index) == [1, 2]  # as R shows them
    assert (column[1], column.isna().tolist()) == (first, [False, True])


def test_a_factor_keeps_the_order_of_its_levels(robjects):
    column = as_pandas(robjects.r("esoph"), "data")["tobgp"]
    assert list(column.cat.categories) == ["0-9g/day", "10-19", "20-29", "30+"]


def test_a_data_frame_is_sorted_by_its_dates_whatever_converter_is_active(robjects):
    from rpy2.robjects import pandas2ri

    table = robjects.r("data.frame(day = Sys.Date() + 1:153, airquality[1:2])[153:1, ]")
    with (robjects.default_converter + pandas2ri.converter).context():
        counts = pattern_counts(table)
    assert_array_equal(counts.loc["Ozone"], pattern_counts(robjects.r("airquality$Ozone")))


def test_a_data_frame_serves_a_formula_and_a_group(robjects):
    table = robjects.r(
        "data.frame(day = Sys.Date() + 1:1600, y = as.integer(c(NA, treering[2:1600] * 1000)), "
        "subject = gl(8, 200, labels = letters[8:1]))[1600:1, ]"
    )
    study = OrdinalMeasure.from_formula("log(y + 1) ~ 1 | subject", table).fit()
    rings = np.array(robjects.r("as.integer(treering[2:200] * 1000)"))
    assert study.estimate["h"] == OrdinalMeasure(rings).fit().estimate
    people = robjects.r("data.frame(subject = letters[1:8], site = gl(2, 4, labels = c('z', 'y')))")
    means = [study.estimate[list(names)].mean() for names in ("abcd", "efgh")]
    found = GroupTest(study, "site", people).fit().estimate
    assert found.to_dict() == pytest.approx(
        {"Intercept": means[0], "site[T.y]": means[1] - means[0]}
    )
