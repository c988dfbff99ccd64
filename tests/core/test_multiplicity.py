import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.stats.multitest import multipletests

from ordpat import InfeasibleTestWarning, OrdinalSymmetryTest, simulate


@pytest.fixture(scope="module")
def with_dead_channel():
    x = simulate.ar(800, 0.5, "gamma(8)", size=12, rng=0)
    x[3] = 0
    with pytest.warns(InfeasibleTestWarning):
        return OrdinalSymmetryTest(x, axis=1).fit()


@pytest.mark.parametrize("method", ["holm", "bonferroni", "fdr_bh", "fdr_by", "sidak"])
def test_untestable_series_are_not_counted(with_dead_channel, method):
    adjusted = with_dead_channel.adjust_pvalues(method)
    expected = multipletests(np.delete(with_dead_channel.pvalue, 3), method=method)[1]
    assert_allclose(adjusted, np.insert(expected, 3, np.nan))


def test_max_t_is_seeded_monotone_and_between_raw_and_holm(with_dead_channel):
    res = with_dead_channel
    adjusted = res.adjust_pvalues("max-t", rng=1)
    assert_array_equal(adjusted, res.adjust_pvalues("max-t", rng=1))
    assert not np.allclose(adjusted, res.adjust_pvalues("max-t", rng=2), equal_nan=True)
    assert np.isnan(adjusted[3])
    raw, adjusted, holm = (
        np.delete(p, 3) for p in (res.pvalue, adjusted, res.adjust_pvalues("holm"))
    )
    assert ((raw <= adjusted) & (adjusted <= holm + 1e-15)).all()
    assert (np.diff(adjusted[raw.argsort()]) >= 0).all()


def test_max_t_charges_nothing_for_copies_and_sidaks_price_for_independent_series():
    x = simulate.process("iid", 5000, size=16, rng=0)
    copies = OrdinalSymmetryTest(x[[0] * 16], axis=1).fit()
    assert_allclose(copies.adjust_pvalues("max-t", rng=0), copies.pvalue, atol=0.02)
    res = OrdinalSymmetryTest(x, axis=1).fit()
    assert_allclose(res.adjust_pvalues("max-t", rng=0), res.adjust_pvalues("holm-sidak"), atol=0.04)


def test_unknown_method(with_dead_channel):
    with pytest.raises(ValueError, match="max-t"):
        with_dead_channel.adjust_pvalues("best")
