"""A reduced run of the calibration study.

Each bound is the target, moved by three Monte Carlo standard errors of this smaller run.
"""

import numpy as np
import pytest

from ordpat import OrdinalSymmetryTest, simulate
from validation import studies

RUNS = 3000


def assert_within(rate, low, high, runs=RUNS):
    slack_low, slack_high = (3 * np.sqrt(p * (1 - p) / runs) for p in (low, high))
    assert low - slack_low <= rate <= high + slack_high


@pytest.mark.parametrize("process", simulate.REVERSIBLE)
@pytest.mark.parametrize(("symmetry", "order"), [("reversal", 3), ("gaussian", 4)])
def test_size_of_the_default(process, symmetry, order):
    bounds = (0.035, 0.065) if process in ("iid", "walk", "ma(0.5)") else (0, 0.08)
    assert_within(
        studies.rejection_rate(process, 1000, RUNS, symmetry=symmetry, order=order), *bounds
    )


@pytest.mark.parametrize("process", simulate.REVERSIBLE)
def test_size_of_the_adaptive_method(process):
    assert_within(studies.rejection_rate(process, 1000, RUNS, "adaptive"), 0.015, 0.075)
    assert_within(studies.rejection_rate(process, 1000, 600, "adaptive", order=5), 0, 0.08, 600)


def test_power_of_the_adaptive_method():
    power = {
        name: studies.rejection_rate(name, 1000, RUNS, "adaptive") for name in simulate.IRREVERSIBLE
    }
    assert np.mean(list(power.values())) >= 0.68
    assert power["ar(0.5)-cauchy"] >= 0.85


@pytest.mark.parametrize("method", ["hac", "adaptive"])
@pytest.mark.parametrize(
    "kind",
    [
        "50 pooled trials of 20",
        "10% missing",
        "middle 40% missing",
        "custom classes",
        "ties dropped, gaussian",
    ],
)
def test_size_on_awkward_data(kind, method):
    # The rounded process is the persistent kind on which the test is conservative, ties or none.
    process, low = ("rounded", 0) if "ties" in kind else ("ar(0.5)", 0.035)
    assert_within(studies.awkward_rate(kind, process, RUNS, method), low, 0.065)


@pytest.mark.parametrize("coefficient", [0, 0.1, 0.3, 0.5])
def test_coverage(coefficient):
    assert studies.coverage(coefficient, RUNS) >= 0.93


@pytest.mark.parametrize("process", ["ar(0.5)-exponential", "threshold"])
def test_size_of_the_comparison(process):
    assert_within(studies.comparison_rate(process, 2000, process, 500, RUNS), 0.03, 0.07)


@pytest.mark.parametrize("correlation", [0, 0.9])
def test_family_wise_error_of_max_t(correlation):
    assert_within(studies.multiplicity(correlation, False, 300, "hac")["max-t"][0], 0.02, 0.07, 300)


def test_max_t_finds_more_than_holm_in_correlated_channels():
    found = studies.multiplicity(0.9, True, 60, "hac")
    assert found["max-t"][1] > found["holm"][1]


def test_size_on_residuals():
    assert_within(studies.residual_rates("one regressor", 500)[0], 0.035, 0.065, 500)


def test_these_bounds_catch_a_test_that_ignores_serial_dependence():
    x = studies.draw("walk", 1000, RUNS)
    rate = studies.rejected(OrdinalSymmetryTest(x, axis=1).fit(bandwidth=1).pvalue)
    with pytest.raises(AssertionError):
        assert_within(rate, 0, 0.08)
