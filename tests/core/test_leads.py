"""Leads against their definition, written the slow way."""

from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import fft, linalg, stats

from ordpat import LeadLagTest, simulate, weighted_chi2_sf
from ordpat.core.inference import squarednorm
from ordpat.core.moments.memory import Autocovariances, Memory
from ordpat.core.scores import steps
from ordpat.core.tasks import leads

LEVELS = "pair", "channel", "all"


def scores(x, y, delay=1):
    """NaN where either channel lacks one of its three samples."""
    found = []
    for t in range(len(x) - 2 * delay):
        (x0, x1, x2), (y0, y1, y2) = (own[t : t + 2 * delay + 1 : delay] for own in (x, y))
        found.append(np.sign(x1 - x0) * np.sign(y2 - y1) - np.sign(y1 - y0) * np.sign(x2 - x1))
    return np.array(found) / 2


def all_scores(x, delay=1):
    return np.array([scores(a, b, delay) for a, b in combinations(x, 2)])


def t_test(score, terms):
    score = score[~np.isnan(score)]
    z = fft.dct(score, norm="ortho")
    error = np.sqrt(np.mean(z[1 : terms + 1] ** 2) / len(score))
    t = score.mean() / error
    return score.mean(), error, t, 2 * stats.t.sf(abs(t), terms), len(score)


def fit(x, by="pair", **options):
    return LeadLagTest(x, axis=-1, **options).fit(by)


def table(res):
    return np.array([res.estimate, res.std_err, res.statistic, res.pvalue, res.nobs]).T


def coupled(n, channels=4, seed=0):
    own = simulate.ar(n + 1, 0.5, size=channels, rng=seed)
    return own[:, 1:] + 0.3 * np.roll(own, 1, axis=0)[:, :-1]


def with_gaps(x):
    x = x.copy()
    x[0, 100:180] = x[1, 150:300] = x[2, 7::53] = np.nan
    return x


CASES = {"plain": coupled(700), "ties": coupled(700).round(), "gaps": with_gaps(coupled(700))}


@pytest.mark.parametrize("delay", [1, 3])
@pytest.mark.parametrize("case", CASES)
def test_pairs(case, delay):
    res = fit(CASES[case], delay=delay)
    expected = list(map(t_test, all_scores(CASES[case], delay), res.df))
    assert_allclose(table(res), expected, rtol=1e-4, atol=1e-12)
    assert_allclose(res.estimate, np.array(expected)[:, 0], rtol=1e-13)
    margin = stats.t.isf(0.05, res.df) * res.std_err
    assert_allclose(res.conf_int(0.1), [res.estimate - margin, res.estimate + margin])


@pytest.mark.filterwarnings("ignore:Mean of empty slice")
@pytest.mark.parametrize("pairs", [None, [(0, 1), (2, 1), (3, 0), (1, 0)]])
@pytest.mark.parametrize("case", CASES)
def test_channels(case, pairs):
    x, res = CASES[case], fit(CASES[case], "channel", pairs=pairs)
    wanted = set(map(frozenset, pairs or combinations(range(4), 2)))
    means = [
        np.nanmean([scores(x[a], x[b]) for b in range(4) if {a, b} in wanted], axis=0)
        for a in range(4)
    ]
    assert_allclose(table(res), list(map(t_test, means, res.df)), rtol=1e-4, atol=1e-8)


def whole_coefficients(score, terms):
    """Each pair's cosines are centred, and given their length, over the times that it has."""
    n = score.shape[1]
    for own in score:
        times = np.flatnonzero(~np.isnan(own))
        cosines = np.cos(np.pi * np.arange(1, terms + 1)[:, None] * (times + 0.5) / n)
        cosines -= cosines.mean(axis=1, keepdims=True)
        cosines /= cosines.std(axis=1, keepdims=True)
        yield np.append(own[times].sum(), cosines @ own[times]) / np.sqrt(n)


@pytest.mark.parametrize("case", CASES)
def test_the_whole_recording(case):
    score, res = all_scores(CASES[case]), fit(CASES[case], "all")
    score = score[:, ~np.isnan(score).all(axis=0)]
    z, shares = np.array(list(whole_coefficients(score, res.df))), (~np.isnan(score)).mean(axis=1)
    norms, scale = (z**2).sum(axis=0), res.nobs * (shares**2).sum()
    assert res.nobs == score.shape[1]
    assert_allclose(res.estimate, (norms[0] - norms[1:].mean()) / scale, rtol=1e-5)
    assert_allclose(res.statistic, norms[0] / norms[1:].mean(), rtol=1e-5)
    pvalue = weighted_chi2_sf(0, linalg.eigvalsh(z.T @ z) - norms[0])
    assert_allclose(res.pvalue, pvalue, rtol=1e-3)

    square = np.mean([(a @ b) ** 2 for a, b in combinations(z.T[1:], 2)]) / scale**2
    along = min(np.mean((z[:, 0] @ z[:, 1:]) ** 2) / scale**2 / res.estimate, np.sqrt(square))

    def error(value):
        return np.sqrt(4 * along * value + 2 * square * (1 + 1 / res.df))

    assert_allclose(res.std_err, error(res.estimate), rtol=1e-5)
    ends, quantile = np.array(res.conf_int(0.1)), stats.t.isf(0.05, res.df)
    assert_allclose((ends - res.estimate) / error(ends), [-quantile, quantile], rtol=1e-5)


def test_the_interval_of_a_square_holds_its_estimate_and_reaches_zero():
    estimate = np.array([-9.0, -1, 0, 1, 9])
    lower, upper = (squarednorm.bound(estimate, 1, 0, 2, end) for end in (False, True))
    assert_allclose([lower, upper], [estimate - 2, [0, 1, 2, 3, 11]])


@pytest.mark.parametrize("n", [2050, 40_000])
def test_long_series_are_summed_in_blocks(n):
    x = coupled(n, 2)
    res = fit(x)
    expected = t_test(scores(*x), res.df[0])
    assert_allclose(res.estimate, expected[0], rtol=1e-13, atol=1e-17)
    assert_allclose(res.std_err, expected[1], rtol=0.03)


def test_the_gaussian_closed_form():
    x, noise = np.random.default_rng(0).standard_normal((2, 400_001))
    res = fit([x[1:], noise[1:] + 0.8 * x[:-1]])
    # y's next step holds x's step whole; y's step and x's next one share no sample.
    expected = np.arcsin(0.8 / np.sqrt(1 + 0.8**2)) / np.pi
    assert abs(res.estimate[0] - expected) < 3 * res.std_err[0] < 0.005


@pytest.mark.parametrize("by", LEVELS)
@pytest.mark.parametrize("n", [901, 9000])
def test_symmetries(by, n):
    x = simulate.process("breathing", n, size=3, rng=n) + coupled(n, 3)
    res, sign = fit(x, by), 1 if by == "all" else -1
    for other, turn in ((x[:, ::-1], sign), (np.exp(x / 9), 1), (-x, 1)):
        assert_allclose(fit(other, by).estimate, turn * res.estimate, rtol=1e-5)
        assert_allclose(fit(other, by).pvalue, res.pvalue, rtol=1e-3)


def test_a_lead_turns_with_order_and_polarity():
    x = coupled(500, 3)[:2]
    assert fit(x).estimate > 0.05
    assert fit(x[::-1]).estimate == fit(x * [[1], [-1]]).estimate == -fit(x).estimate


@pytest.mark.parametrize("by", LEVELS)
@pytest.mark.parametrize("case", ["plain", "gaps"])
def test_tiles_do_not_matter(by, case, monkeypatch):
    whole = table(fit(CASES[case], by))
    monkeypatch.setattr(leads, "_WORKSPACE", 1500)
    assert_allclose(table(fit(CASES[case], by)), whole, rtol=1e-4)


def test_dropping_keeps_the_channels_in_step():
    x = CASES["gaps"]
    pairs = [fit(own[:, ~np.isnan(own).any(axis=0)]) for own in map(np.array, combinations(x, 2))]
    assert_allclose(table(fit(x, missing="drop")), np.vstack(list(map(table, pairs))), rtol=1e-4)
    complete = x[:, ~np.isnan(x).any(axis=0)]
    for by in ("channel", "all"):
        assert_allclose(table(fit(x, by, missing="drop")), table(fit(complete, by)))


def test_tie_rules():
    x = CASES["ties"][:2]
    is_tied = np.array([[len(set(own[t : t + 3])) < 3 for t in range(698)] for own in x])
    res = fit(x, ties="drop")
    assert_allclose(res.estimate, scores(*x)[~is_tied.any(axis=0)].mean())
    assert res.tie_fraction == is_tied.mean(axis=1).max() and "ties" in res.cautions[0]
    with pytest.warns(UserWarning, match="by position"):
        assert fit(x, ties="first").estimate == scores(*(x + 1e-6 * np.arange(700))).mean()


def test_bits_are_counted_alike_without_compiling():
    words = np.random.default_rng(0).integers(2**64, size=(2, 3, 2, 5), dtype=np.uint64)
    pairs, sums = np.array([[0, 1], [1, 0]]), np.zeros((2, 5), np.float32)
    getattr(steps._multiply, "py_func", steps._multiply)(words, pairs, sums)
    assert_array_equal(steps.PackedSteps(words).block_sums(pairs), sums)
    assert sums.any()


def test_the_predicted_noise_is_that_of_the_cosine_terms():
    n, lags = 400, np.arange(100)
    x, y = 0.97**lags * np.cos(lags / 3), 0.95**lags * np.cos(lags / 3.2)
    both = np.array([[x, x], [y, y]], np.float32)
    memory = Autocovariances(both, both, n, 1).of_pairs(np.array([[0, 1]]))
    covariance = linalg.toeplitz(np.append(x * y, np.zeros(300)))
    variances = fft.dctn(covariance, norm="ortho").diagonal()
    expected = [variances[0], *(variances[1 : v + 1].mean() for v in memory.ladder)]
    assert memory.ladder.tolist() == [22, 16, 11, 8, 6, 4]
    assert_allclose(memory.noise[0] / 2, expected, rtol=0.005)
    longer = Autocovariances(both, both, 2000, 1)
    tau = 1 + 2 * ((1 - lags / 2000) * x * y)[1:].sum()
    assert longer.with_each_of(Autocovariances(both[::-1], both, 2000, 1)).most_terms[0] == 17
    assert longer.of_pairs(np.array([[1, 0]])).most_terms == int(200 / tau) == 17


def test_autocovariances():
    early, late = np.sign(np.sin(np.arange(400) / 1.1) + 0.3).reshape(2, 1, 200)
    found = Autocovariances.of(early, late, 400, 2)
    for half, own in enumerate((early[0] - early.mean(), late[0] - late.mean())):
        expected = [np.mean(own[k:] * own[: 200 - k]) for k in range(100)]
        assert_allclose(found.plain[0, half], expected, atol=1e-5)
    # At a delay of half its period a rhythm shows no lead, and at a quarter the most.
    wave = np.cos(np.pi * np.arange(2000) / 4)[None]
    felt = [Autocovariances.of(wave, wave, 4000, delay).felt[0, 0, 0] for delay in (2, 4)]
    assert_allclose(felt, [0.5, 0], atol=0.01)


def test_terms_are_the_most_that_are_loud_enough():
    noise = np.array([[1, 0.95, 1, 1], [1, 0.8, 0.95, 1], [1, 0.2, 0.3, 0.5], [0, 0, 0, 0]])
    memory = Memory(np.array([12, 16, 16, 16]), noise, np.array([16, 8, 4]))
    terms, factors = memory.terms()
    assert terms.tolist() == [12, 8, 4, 16]
    assert_allclose(factors**2, [1, 1, 2 * (1 - 0.04 * np.sqrt(2)), 1])
    assert memory.terms(dimension=200)[0].tolist() == [8, 4, 4, 16]


@pytest.mark.parametrize("by", LEVELS)
def test_neither_noise_nor_correlation_passes_for_memory(by):
    noise = simulate.ar(700, 0.5, size=400, rng=0).reshape(100, 4, -1)
    for x in (noise, noise[:, :1] + 0.2 * noise[:, 1:]):
        assert np.mean(fit(x, by, between=1).df == 31) > 0.9


@pytest.mark.parametrize("by", LEVELS)
def test_rhythms_in_noise_keep_the_level(by):
    """A cap by the sum of autocorrelations alone rejects 20% of the pairs, and most wholes."""
    rng = np.random.default_rng(0)
    x = simulate.ar(2000, [2 * 0.995 * np.cos(np.pi / 5), -(0.995**2)], size=900, rng=rng)
    x = (x / x.std() + 0.7 * rng.standard_normal(x.shape)).reshape(150, 6, -1)
    assert 0.01 < np.mean(fit(x, by, between=1).pvalue < 0.05) < 0.1


def test_too_quiet_terms_are_scaled_up():
    """Two sines of nearly one frequency: their lead is all wandering, and no term shows it."""
    noise = np.random.default_rng(0).standard_normal((2, 1000))
    x = np.sin(np.arange(1000) * np.array([[0.6], [0.6005]])) + 0.2 * noise
    pair, channel, whole = (fit(x, by) for by in LEVELS)
    assert pair.df == whole.df == 4
    assert "short" in pair.cautions[0]
    assert "few independent" in " ".join(str(pair.summary()).split())
    assert pair.std_err > 1.1 * t_test(scores(*x), 4)[1]
    # For two channels, the three levels are one test.
    assert_allclose([*channel.pvalue, whole.pvalue], pair.pvalue[0], rtol=1e-4)
    assert_allclose(whole.estimate, pair.estimate**2 - pair.std_err**2, rtol=1e-4)
