import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import ordpat
from ordpat import OrdinalSymmetryTest, simulate
from ordpat.core.inference.combination import cauchy_combination
from tests.core.rotation_oracles import coefficients, combined, distance, hotelling


@pytest.mark.parametrize(("symmetry", "order"), [("reversal", 3), ("gaussian", 3), ("reversal", 4)])
@pytest.mark.parametrize("n", [700, 701])
def test_adaptive_follows_its_definition(symmetry, order, n):
    x = np.round(5 * simulate.ar(n, 0.5, "gamma(8)", rng=n))
    x[100:130] = np.nan
    z = coefficients(x, symmetry, order)
    test = OrdinalSymmetryTest(x, symmetry, order)
    res = test.fit("adaptive")
    assert res.statistic == test.fit().statistic
    assert_allclose(res.pvalue, combined(z), rtol=1e-7)
    for wald in (res.wald_test(), test.fit().wald_test()):
        assert_allclose([*wald, wald.df_num, wald.df_denom], hotelling(z), rtol=1e-5)


def test_block_sums_of_a_long_series_hardly_change_the_answer():
    x = simulate.ar(15_000, 0.5, "gamma(50)", rng=0)
    res = OrdinalSymmetryTest(x).fit("adaptive")
    assert_allclose(res.wald_test().statistic, hotelling(coefficients(x))[0], rtol=0.03)


def test_with_more_contrasts_than_terms_the_distance_test_stands_alone():
    x = simulate.ar(500, 0.5, "gamma(8)", rng=0)
    z = coefficients(x, order=5)
    res = OrdinalSymmetryTest(x, order=5).fit("adaptive")
    assert_allclose(res.pvalue, distance(z), rtol=1e-7)
    rotations = stats.uniform_direction(len(z)).rvs(100_000, random_state=0)
    assert res.pvalue == pytest.approx(
        np.mean(((rotations @ z) ** 2).sum(1) >= z[0] @ z[0]), abs=0.005
    )
    with pytest.raises(ordpat.InfeasibleTestError, match="lower order"):
        res.wald_test()


def test_patterns_that_never_occur_cost_no_degrees_of_freedom():
    x = np.abs(simulate.ar(2000, 0.5, "exponential", rng=0) + 3) * (-1.0) ** np.arange(2000)
    res = OrdinalSymmetryTest(x, order=4).fit("adaptive")
    assert (res.counts == 0).sum() >= 14  # it always zigzags
    assert 0 < res.wald_test().df_num <= 5
    assert 0 <= res.pvalue <= 1


def test_dropped_ties_free_the_balanced_direction():
    x = simulate.process("rounded", 1000, rng=0)
    free = [
        OrdinalSymmetryTest(x, "gaussian", ties=t).fit().wald_test().df_num
        for t in ("split", "drop")
    ]
    assert free == [3, 4]


def test_comparison_follows_its_definition():
    x, y = simulate.ar(900, 0.5, "exponential", rng=0), simulate.ar(400, 0.5, "gamma(8)", rng=1)
    a, b = OrdinalSymmetryTest(x).fit(), OrdinalSymmetryTest(y).fit()
    za, zb = coefficients(x) / np.sqrt(a.nobs), coefficients(y) / np.sqrt(b.nobs)
    kept = round((len(zb) - 1) * 2 / 3) + 1
    gap = za[:kept] - zb[:kept]
    statistic, pvalue = ordpat.compare(a, b)
    assert_allclose(statistic, gap[0] @ gap[0] / (1 / a.nobs + 1 / b.nobs))
    assert_allclose(pvalue, combined(gap), rtol=1e-5)
    assert ordpat.compare(b, a).pvalue == pytest.approx(pvalue)
    assert ordpat.compare(a, a).pvalue == 1


def test_a_pvalue_of_one_does_not_veto_the_others():
    assert cauchy_combination(np.array([1e-6, 1.0])) == pytest.approx(2e-6, rel=0.01)
