import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import ordpat
from ordpat import InfeasibleTestError, OrdinalSymmetryTest, simulate
from tests import oracles

SYMMETRIES = ["reversal", "reflection", "gaussian", "uniform"]
NOISE = np.random.default_rng(0).normal(size=300)


@pytest.mark.parametrize("symmetry", [*SYMMETRIES, [["123", "132", "312", "213"], ["231", "321"]]])
@pytest.mark.parametrize("center", [True, False])
def test_against_the_papers_literal_formulas(symmetry, center):
    x = simulate.ar(300, 0.2, "gamma(50)", rng=3)
    rows, groups = oracles.indicators(x), oracles.classes(symmetry, 3)
    res = OrdinalSymmetryTest(x, symmetry).fit(bandwidth=9, center=center, use_correction=False)
    assert_allclose(res.statistic, oracles.pairwise_statistic(rows, groups))

    eigenvalues, covariance, c = oracles.theorem_1(
        rows, groups, oracles.omega(rows, "parzen", 9, center)
    )
    weights = np.sort(np.linalg.eigvals(-eigenvalues[:, None] * covariance).real)[::-1]
    assert_allclose(res.null_weights, weights, atol=1e-12)
    w = np.random.default_rng(0).multivariate_normal(0 * weights, covariance, 200_000)
    limit = (w**2 - 1) @ eigenvalues + c
    assert res.pvalue == pytest.approx(np.mean(limit <= res.statistic), abs=0.005)
    assert np.mean(limit <= res.critical_value(0.1)) == pytest.approx(0.1, abs=0.003)


@pytest.mark.parametrize(("symmetry", "order"), [("gaussian", 3), ("reversal", 4), ("uniform", 5)])
@pytest.mark.parametrize("ties", ["split", "drop"])
@pytest.mark.parametrize("how", ["parzen", "quadratic-spectral", "adaptive"])
def test_every_number_with_ties_gaps_and_a_delay(symmetry, order, ties, how):
    x = np.round(6 * simulate.ar(900, 0.6, "exponential", rng=1))
    x[[5, 300, 301, 640]] = np.nan
    rows, residual = oracles.indicators(x, order, 2, ties), oracles.residual_maker(symmetry, order)
    counts, n = np.nansum(rows, axis=0), np.sum(~np.isnan(rows[:, 0]))
    test = OrdinalSymmetryTest(x, symmetry, order, 2, ties=ties)
    delta, terms = residual @ counts / n, round(0.4 * (n / 2) ** (2 / 3))
    if how in ("adaptive", "omnibus"):
        z = oracles.cosine_coefficients(rows[~np.isnan(rows[:, 0])] @ residual, terms)[1:]
        res, m, bandwidth, law = test.fit(how), z.T @ z / terms, n / terms, stats.t(terms)
    else:
        res, bandwidth, law = test.fit(kernel=how, bandwidth=14.5), 14.5, stats.norm
        m = residual @ oracles.corrected_omega(rows, how, 14.5) @ residual
        tail = ordpat.weighted_chi2_sf(n * delta @ delta, np.linalg.eigvalsh(m))
        assert_allclose(res.pvalue, tail, 1e-6)

    offset = 1 - (counts @ counts - n) / n / (n - 1)
    weights = np.linalg.eigvalsh(m)[::-1][: round(np.trace(residual))]
    assert (res.nobs, res.bandwidth) == (n, pytest.approx(bandwidth))
    assert_allclose(res.counts, counts)
    assert_allclose([res.statistic, n * res.d2], offset - n * delta @ delta)
    assert_allclose(res.asymmetry, delta @ delta - np.trace(m) / n)
    assert_allclose(res.null_weights, weights, atol=1e-12)
    assert_allclose(ordpat.weighted_chi2_sf(offset - res.critical_value(0.1), weights), 0.1)
    assert_allclose(res.null_distribution.mean(), offset - np.trace(m))
    assert_allclose(
        -np.array(res.conf_int(0.1))[::-1], oracles.asymmetry_interval(delta, m, n, 0.1)
    )
    split = oracles.indicators(x, order, 2)
    assert_allclose(res.tie_fraction, np.mean(split[~np.isnan(split[:, 0])].max(axis=1) < 1))
    lower, upper = res.conf_int()
    assert res.to_frame().iloc[0].tolist() == [
        *(*res, res.d2, lower, upper, n, res.bandwidth, res.tie_fraction, "ok", res.asymmetry),
        *(-upper, -lower, "ties, short" if order == 5 else "ties"),
    ]

    common = (counts >= 100) | (symmetry == "reversal")
    table, errors = res.contrasts()[common], np.sqrt(np.diag(m) / n)[common]
    assert_allclose(table["std_err"], errors)
    assert_allclose(table["pvalue"], 2 * law.sf(np.abs(delta[common] / errors)))


def test_the_interval_leaves_out_zero_whenever_the_test_is_sure():
    res = OrdinalSymmetryTest(simulate.ar(600, 0.5, "gamma(8)", size=2000, rng=0), axis=1).fit()
    lower, upper = res.conf_int()
    assert 200 < (res.pvalue < 0.01).sum() < 1800
    assert (upper[res.pvalue < 0.01] < 0).all()
    assert (lower <= upper).all()
    assert (upper[res.pvalue > 0.1] == 0).all()


@pytest.mark.parametrize("process", ["iid", "smooth"])
def test_the_asymmetry_of_a_reversible_series_averages_zero_and_d2_does_not(process):
    res = OrdinalSymmetryTest(simulate.process(process, 2000, size=1000, rng=0), axis=1).fit()
    assert abs(res.asymmetry.mean()) < 0.2 * abs(res.d2.mean())


@pytest.mark.parametrize("method", ["hac", "adaptive"])
@pytest.mark.parametrize("seed", range(5))
def test_an_increasing_map_changes_nothing(method, seed):
    x = simulate.process("rounded", 400, rng=seed)
    plain, mapped = (OrdinalSymmetryTest(y, order=4).fit(method) for y in (x, np.exp(x / 9) + x**3))
    assert tuple(plain) == tuple(mapped)


@pytest.mark.parametrize("symmetry", SYMMETRIES)
@pytest.mark.parametrize("process", ["threshold", "rounded"])
@pytest.mark.parametrize(("order", "n"), [(2, 200), (3, 5001), (4, 500), (5, 800)])
@pytest.mark.parametrize("options", [{"bandwidth": 11.5}, {"method": "adaptive"}])
def test_reversing_or_negating_leaves_the_pvalue(symmetry, process, order, n, options):
    x = simulate.process(process, n, rng=order)
    first, *others = (
        OrdinalSymmetryTest(y, symmetry, order).fit(**options) for y in (x, x[::-1], -x)
    )
    assert_allclose([res.pvalue for res in others], first.pvalue, rtol=1e-6)


def test_uniform_innovations_tell_reversal_from_reflection():
    x = simulate.ar(8000, 0.5, "uniform", size=200, rng=0)
    rejected = {
        symmetry: np.mean(OrdinalSymmetryTest(x, symmetry, 4, axis=1).fit().pvalue < 0.05)
        for symmetry in ("reversal", "reflection")
    }
    assert rejected["reversal"] > 0.95
    assert rejected["reflection"] < 0.1


@pytest.mark.parametrize("symmetry", ["reversal", [["1234567", "7654321", "2134567"]]])
@pytest.mark.parametrize("method", ["hac", "adaptive"])
def test_order_seven(symmetry, method):
    x = np.round(20 * simulate.ar(600, 0.9, "exponential", rng=0))
    res = OrdinalSymmetryTest(x, symmetry, 7).fit(method)
    assert res.counts.sum() == pytest.approx(594)
    assert res.pvalue < 0.01


@pytest.mark.parametrize("ties", ["first", "last"])
def test_position_rules_warn_only_when_ties_matter(ties):
    x = simulate.ar(1500, 0.9, rng=0)
    with pytest.warns(ordpat.TiesWarning, match="ties='split'") as caught:
        biased = OrdinalSymmetryTest(np.round(x / 0.3), ties=ties).fit()
    assert caught[0].filename == __file__
    assert biased.pvalue < 1e-3 < OrdinalSymmetryTest(np.round(x / 0.3)).fit().pvalue
    x[10] = x[11]
    assert OrdinalSymmetryTest(x, ties=ties).fit().tie_fraction == 2 / 1498


UNTESTABLE = {
    "constant": np.ones(300),
    "monotone": -np.arange(300.0) // 2,
    "all missing": np.full(300, np.nan),
    "too few windows": np.where(np.arange(300) < 21, NOISE, np.nan),
    "no variation": np.arange(300.0) % 2,
}


@pytest.mark.parametrize("method", ["hac", "adaptive"])
@pytest.mark.parametrize("missing", ["skip", "drop"])
def test_untestable_series_get_a_status_and_one_warning_in_a_batch(method, missing):
    with pytest.warns(ordpat.InfeasibleTestWarning, match="5 of 6") as caught:
        res = OrdinalSymmetryTest([*UNTESTABLE.values(), NOISE], axis=1, missing=missing).fit(
            method
        )
    assert len(caught) == 1
    assert list(res.status) == [*UNTESTABLE, "ok"]
    for field in (
        res.pvalue,
        res.statistic,
        res.d2,
        *res.conf_int(),
        res.critical_value(),
        *res.wald_test(),
    ):
        assert list(np.isnan(field)) == [True] * 5 + [False]
    assert res.pvalue[-1] == pytest.approx(OrdinalSymmetryTest(NOISE).fit(method).pvalue)


@pytest.mark.parametrize("ties", ["split", "random", "drop", "first", "last"])
@pytest.mark.parametrize(
    ("x", "message"),
    [
        (np.ones(99), "constant"),
        (np.arange(99) // 2, "monotone"),
        ([np.nan] * 99, "missing"),
        (NOISE[:21], "too short"),
        ([1.0], "too short"),
        ([], "empty"),
    ],
)
def test_an_untestable_series_raises(x, message, ties):
    with pytest.raises(InfeasibleTestError, match=message):
        OrdinalSymmetryTest(x, ties=ties).fit()


def test_the_limits_of_length_delay_and_bandwidth():
    assert OrdinalSymmetryTest(NOISE[:22]).fit().nobs == 20
    with pytest.raises(InfeasibleTestError, match="too short"):
        OrdinalSymmetryTest(NOISE, delay=10**15).fit()
    with pytest.raises(InfeasibleTestError, match="bandwidth exceeds"):
        OrdinalSymmetryTest(NOISE).fit(bandwidth=1e30)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("order", value) for value in (1, 8, 3.5, "3", True, None)),
        *(("delay", value) for value in (0, -1, 1.5, [], [1, 1], "1", [1, 0], None)),
        *(("symmetry", value) for value in ("time", None)),
        *(("ties", "average"), ("missing", None), ("rng", "seed"), ("rng", -1)),
        *(("axis", 1), ("dim", "time"), ("pool", 0), ("max_gap", 3), ("max_gap", "3s")),
    ],
)
def test_bad_options_are_named(name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        OrdinalSymmetryTest(NOISE, **{name: value})


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("bandwidth", value) for value in (0, -2, np.nan, np.inf, "newey-west", None, True)),
        *(("method", "wald"), ("kernel", "qs"), ("center", "no"), ("use_correction", 1)),
        *(("workers", 0), ("progress", "yes")),
    ],
)
def test_bad_fit_options_are_named(name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        OrdinalSymmetryTest(NOISE).fit(**{name: value})


def test_hac_options_are_not_silently_ignored_by_the_adaptive_method():
    with pytest.raises(ValueError, match="no effect"):
        OrdinalSymmetryTest(NOISE).fit("adaptive", bandwidth=5)


def test_the_interval_for_the_asymmetry_mirrors_that_for_d2():
    res = OrdinalSymmetryTest(simulate.ar(2000, 0.5, "exponential", size=3, rng=0), axis=1).fit()
    lower, upper = res.conf_int(0.01, of="asymmetry")
    assert ((lower > 0) & (lower < res.asymmetry) & (res.asymmetry < upper)).all()
    assert_allclose([-upper, -lower], res.conf_int(0.01))
    table = res.to_frame()
    assert list(table)[-4:] == ["asymmetry", "asymmetry_lower", "asymmetry_upper", "cautions"]
    assert_allclose(table[["asymmetry_lower", "asymmetry_upper"]].T, res.conf_int(of="asymmetry"))
    with pytest.raises(ValueError, match=r"of must be .*'asymmetry'"):
        res.conf_int(of="effect")
