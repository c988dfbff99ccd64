"""A reduced run of the calibration study.

Each bound is the target, moved by three Monte Carlo standard errors of this smaller run.
"""

import numpy as np
import pytest

from ordpat import OrdinalSymmetryTest, simulate
from validation import changes, groups, intervals, shocks, studies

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


@pytest.mark.parametrize("method", ["hac", "adaptive", "omnibus"])
@pytest.mark.parametrize(
    "kind",
    [
        "pooled trials of 25",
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


@pytest.mark.parametrize("process", simulate.REVERSIBLE)
def test_size_of_the_omnibus_test(process):
    assert_within(studies.rejection_rate(process, 1000, RUNS, "omnibus"), 0.02, 0.075)
    assert_within(studies.rejection_rate(process, 250, RUNS, "omnibus"), 0, 0.085)


@pytest.mark.parametrize(("n", "target"), [(250, 0.58), (1000, 0.93)])
def test_power_of_the_omnibus_test(n, target):
    assert (
        np.mean([studies.rejection_rate(x, n, RUNS, "omnibus") for x in simulate.IRREVERSIBLE])
        >= target
    )


def test_far_tail_and_max_t_of_the_omnibus_test():
    assert_within(studies.far_tail("ar(0.5)", 30_000, "omnibus") / 1000, 0.0007, 0.0013, 30_000)
    assert_within(studies.multiplicity(0.9, False, 100, "omnibus")["max-t"][0], 0, 0.07, 100)


@pytest.mark.parametrize("process", ["iid", "alpha", "breathing", "smooth", "rounded", "threshold"])
def test_coverage_of_measures_and_of_the_asymmetry(process):
    for order in (3, 4):
        found = intervals.measure_coverage(process, order, 1000)
        assert_within(
            min(found.values()), 0.9 if process in intervals.NARROW_BAND else 0.93, 1, 1000
        )
    covered, misses = intervals.asymmetry_coverage(process, 3, 1000)
    assert_within(covered, 0.93, 1, 1000)
    assert misses == 0


@pytest.mark.parametrize("process", ["ar(0.5)", "alpha", "smooth", "ar(0.5)-exponential"])
@pytest.mark.parametrize("quantity", ["reversal", "turning_rate"])
def test_size_of_the_change_point(process, quantity):
    assert_within(changes.size(process, quantity, 1000, 1000), 0.02, 0.08, 1000)


def test_power_and_precision_of_the_change_point():
    power, error = changes.detection(1000, 1000)
    assert_within(power, 0.78, 1, 1000)
    assert error < 0.03


@pytest.mark.parametrize("design", ["6 and 6", "6 short and 30 long"])
def test_family_wise_error_of_groups(design):
    assert_within(groups.simulated_error(design, "balance", 300), 0.02, 0.07, 300)


def test_size_on_residuals():
    assert_within(studies.residual_rates("one regressor", 500)[0], 0.035, 0.065, 500)


def test_these_bounds_catch_a_test_that_ignores_serial_dependence():
    x = studies.draw("walk", 1000, RUNS)
    rate = studies.rejected(OrdinalSymmetryTest(x, axis=1).fit(bandwidth=1).pvalue)
    with pytest.raises(AssertionError):
        assert_within(rate, 0, 0.08)


@pytest.mark.parametrize("process", ["volatility", "smooth", "threshold"])
def test_coverage_of_the_measures_beyond_the_frequencies(process):
    assert_within(min(intervals.further_coverage(process, 1000).values()), 0.93, 1, 1000)


def test_shocks_find_what_is_smeared_out_and_keep_the_level():
    for process in (*shocks.SMEARED, "EGARCH with leverage"):
        plain, found = shocks.rates(process, 300)
        assert plain < 0.4
        assert_within(found, 0.9 if process in shocks.SMEARED else 0.6, 1, 300)
    for process in ("alpha", "volatility", "period-42 AR(2), 3% missing"):
        assert_within(shocks.rates(process, 1000)[1], 0, 0.07, 1000)
