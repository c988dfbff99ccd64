"""ordpat against R, both live and from the stored results."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ordpat import OrdinalMeasure, OrdinalSymmetryTest, pattern_counts, pattern_covariance
from validation import r_reference


@pytest.fixture(params=["stored", "live"])
def x_and_r(request, case):
    if case.series in r_reference.RECORDED:
        x = r_reference.recorded_series(case.series, request.getfixturevalue("data_folder"))
    else:
        x = np.array(r_reference.stored()[case.series], dtype=float)
    if request.param == "stored":
        return x, np.array(r_reference.stored()[case.key])
    request.getfixturevalue("robjects")
    return x, r_reference.run_in_r(case, x)


def each(cases):
    return pytest.mark.parametrize("case", list(cases), ids=lambda case: case.key)


def fit(x, options, **more):
    test = OrdinalSymmetryTest(x, options["symmetry"], options["order"])
    return test.fit(kernel=options["kernel"], **more)


@each(r_reference.count_cases())
def test_counts(case, x_and_r):
    x, expected = x_and_r
    rounding = 1e-14 if case.options["ties"] == "split" else 0
    assert_allclose(pattern_counts(x, **case.options), expected, rtol=rounding)


@each(r_reference.covariance_cases())
def test_covariance(case, x_and_r):
    x, expected = x_and_r
    found = pattern_covariance(x, **case.options).to_numpy().ravel()
    assert np.abs(found - expected).max() < 1e-10 * np.abs(expected).max()


@each(r_reference.bandwidth_cases())
def test_andrews_bandwidth(case, x_and_r):
    x, expected = x_and_r
    assert_allclose(fit(x, case.options, bandwidth="andrews").bandwidth, expected[0], rtol=1e-8)


@each(r_reference.whole_test_cases())
def test_whole_test(case, x_and_r):
    x, expected = x_and_r
    res = fit(x, case.options)
    assert_allclose([*res, res.bandwidth, *res.null_weights], expected, rtol=1e-8)


@pytest.mark.parametrize(
    ("measure", "signs"),
    [
        ("balance", "1, 0, 0, 0, 0, -1"),
        ("turning_rate", "0, 1, 1, 1, 1, 0"),
        ("rotation", "0, -1, 1, 1, -1, 0"),
        ("scaling", "0, 1, 1, -1, -1, 0"),
    ],
)
@pytest.mark.parametrize("bandwidth", ["auto", "andrews", 9])
def test_standard_errors_of_linear_measures(robjects, measure, signs, bandwidth):
    x = np.array(r_reference.stored()["tied"])
    res = OrdinalMeasure(x, measure).fit(bandwidth=bandwidth, use_correction=False)
    given = "" if bandwidth == "andrews" else f", bw = {res.bandwidth!r}"
    call = (
        f"{{s <- indicators(x, 3) %*% c({signs}); c(mean(s), sqrt(lrvar(s, prewhite = FALSE, "
        f"adjust = FALSE, kernel = 'Parzen', tol = 0{given})))}}"
    )
    expected = r_reference.run_in_r(r_reference.Case("tied", call, {}), x)
    assert_allclose([res.estimate, res.std_err], expected, rtol=1e-8)
