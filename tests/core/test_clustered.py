import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.regression.linear_model import WLS

from ordpat.core.inference import skewness
from ordpat.core.inference.clustered import Design, Term
from ordpat.core.inference.flips import flipped, sign_flips
from ordpat.core.inference.resampling import resampled, subject_counts
from tests.models import study_oracles


def term_of(x, subjects, columns, is_within=False):
    tested = np.isin(np.arange(x.shape[1]), columns)
    starts = np.unique(subjects, return_index=True)[1]
    return Term.of(Design(x, np.broadcast_to(is_within, x.shape[1]), starts), tested, ~tested)


@pytest.mark.parametrize(("rank", "width"), [(1, 1), (1, 2), (2, 1), (2, 3)])
def test_flips_are_those_of_refitting(rank, width):
    rng, subjects = np.random.default_rng(rank), np.repeat(range(6), 2)
    x = np.linalg.qr(np.column_stack([np.ones(12), rng.normal(size=(12, 3))]))[0]
    y, columns = rng.exponential(size=(12, 2, width)), [2, 3][-rank:]
    draws = np.array([study_oracles.flipped(x, y[:, i], subjects, columns) for i in range(2)])
    term = term_of(x, subjects, columns)
    residuals = term.restricted.left_out_residuals(y.reshape(12, -1)).reshape(y.shape)
    exceeding, largest = flipped(term, residuals, sign_flips(6, 99, rng), draws[:, 0])
    assert exceeding.tolist() == (draws[:, 1:] >= draws[:, :1]).sum(axis=1).tolist()
    assert_allclose(np.sort(largest), np.sort(draws[:, 1:].max(axis=0)))


def test_weighted_residuals_are_those_of_weighted_least_squares():
    rng = np.random.default_rng(0)
    x, y, weights = rng.normal(size=(9, 3)), rng.normal(size=(9, 2)), rng.random((9, 2))
    found = term_of(x, np.arange(9), [2]).restricted.weighted_residuals(y, weights)
    assert_allclose(found[:, 1], WLS(y[:, 1], x[:, :2], weights[:, 1]).fit().resid)


def test_degrees_of_freedom_are_those_of_bell_and_mccaffrey():
    rng, subjects = np.random.default_rng(0), np.repeat(range(9), 2)
    x = np.column_stack([np.ones(18), subjects < 3, rng.lognormal(size=18)])
    for column in range(3):
        right = study_oracles.bell_mccaffrey(x, subjects, column)
        assert term_of(x, subjects, [column]).df == pytest.approx(right)


@pytest.mark.parametrize(("rank", "width"), [(1, 1), (1, 2), (2, 1)])
def test_resamples_are_those_of_refitting_the_subjects_drawn(rank, width):
    rng, strata = np.random.default_rng(rank), np.repeat([0, 1, 2], [5, 6, 8])
    x = np.linalg.qr(np.column_stack([np.ones(19), strata == 1, strata == 2]))[0]
    y, columns = rng.exponential(size=(19, 1, width)), [1, 2][-rank:]
    counts, is_signed = subject_counts(strata, 40, rng), rank == width == 1
    assert (counts @ np.eye(3)[strata] == [5, 6, 8]).all()
    assert counts.var(axis=0).min() > 0.3
    residuals, right = y[:, 0] - x @ x.T @ y[:, 0], []
    for drawn in (np.repeat(range(19), own.astype(int)) for own in counts):
        beta, variance = study_oracles.jackknife(x[drawn], residuals[drawn], np.arange(19))
        size = beta[-1, 0] if is_signed else np.linalg.norm(beta[columns])
        right.append(size / np.sqrt(variance[columns].sum()))
    bars = np.array([[-0.5], [1.0]])
    reaching, extremes = resampled(term_of(x, np.arange(19), columns), y, counts, bars, is_signed)
    assert_allclose(extremes, [right, right], rtol=1e-6)
    assert reaching[:, 0].tolist() == (right >= bars).sum(axis=1).tolist()


def test_a_draw_that_loses_the_term_gives_zero_and_one_that_loses_another_does_not():
    x = np.column_stack([np.ones(8), np.arange(8) < 2, np.arange(8) % 3])
    y, counts = np.sin(np.arange(8.0) ** 2).reshape(8, 1, 1), np.array([[0, 0, 2, 2, 1, 1, 1, 1.0]])
    found = [
        resampled(term_of(x, np.arange(8), [i]), y, counts, np.zeros((1, 1)), True)[1][0, 0]
        for i in (1, 2)
    ]
    assert found[0] == 0
    assert 0 < abs(found[1]) < 10


def test_the_allowance_is_near_the_tail_of_t_for_exponential_errors():
    samples = np.random.default_rng(0).exponential(size=(30, 40_000)) - 1
    true = -np.quantile(stats.ttest_1samp(samples, 0).statistic, 0.025)
    usual, k = stats.t.isf(0.025, 29), 2 / np.sqrt(30)
    critical = skewness.widened(usual, k)
    assert critical == pytest.approx(true, rel=0.08)
    assert skewness.narrowed(critical, k) == pytest.approx(usual)
    assert skewness.allowance_for(usual, critical) == pytest.approx(k)


def test_one_sample_is_allowed_for_on_the_side_away_from_its_tail():
    y = np.random.default_rng(0).exponential(size=(20, 1)) * [1, -1]
    errors = skewness.SubjectErrors.of(term_of(np.ones((20, 1)), np.arange(20), [0]), y, False)
    k = min(2 * stats.skew(y[:, 0], bias=False), 4) / np.sqrt(20)
    assert_allclose(errors.allowances(), [[k, 0], [0, k]])


def test_evidence_is_its_sum_over_pairs_of_subjects():
    for shape in [(7, 3), (4, 9)]:
        scores = np.random.default_rng(0).normal(0.3, 1, shape)
        products = (scores @ scores.T)[~np.eye(len(scores), dtype=bool)]
        right = products.sum() / np.sqrt(2 * products @ products)
        assert skewness.evidence(scores) == pytest.approx(right)
