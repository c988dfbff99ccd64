import csv
import io

import numpy as np
import pandas as pd
import pytest
from statsmodels.iolib.summary import Summary

from ordpat import InfeasibleTestWarning, OrdinalSymmetryTest, simulate

X = simulate.ar(2000, 0.5, "exponential", rng=0)


def words(summary):
    return " ".join(str(summary).split())


def test_a_single_test_shows_its_numbers_settings_and_hypotheses():
    res = OrdinalSymmetryTest(pd.Series(X, name="pulse"), delay=2).fit(
        kernel="bartlett", bandwidth=12
    )
    summary = res.summary(alpha=0.01)
    assert isinstance(summary, Summary)
    assert max(map(len, str(summary).splitlines())) == 78
    for part in (
        *("pulse", "Delay: 2", "bartlett", "Bandwidth: 12.00", "time reversal", "99% interval"),
        *(f"{res.statistic:.4g}", f"{res.pvalue:.2e}", f"{res.conf_int(0.01)[0]:.3g}"),
        *(f"321 {res.counts['321']:.0f}", "H0 is rejected at the 1% level"),
    ):
        assert part in words(summary)
    assert "Notes" not in words(summary)


def test_not_rejecting_is_not_presented_as_proof():
    half = X[:500]
    assert "no proof of symmetry" in words(
        OrdinalSymmetryTest([*half, *half[::-1]]).fit().summary()
    )


def test_an_effect_size_outside_its_interval_is_explained():
    res = OrdinalSymmetryTest(np.round(X[:700]), order=6).fit()
    assert res.d2 > res.conf_int()[1]
    assert "outside its interval" in words(res.summary())
    assert "outside its interval" not in words(OrdinalSymmetryTest(X).fit().summary())


def test_notes_on_ties_few_windows_and_wide_bandwidths():
    text = words(OrdinalSymmetryTest(np.round(X[:200]), order=4).fit(bandwidth=80).summary())
    for note in ("of windows hold ties", "Few windows", "exceeds a quarter"):
        assert note in text


@pytest.mark.parametrize("symmetry", ["reversal", "uniform"])
def test_high_orders_show_the_most_uneven_patterns(symmetry):
    res = OrdinalSymmetryTest(X, symmetry, 6).fit("adaptive")
    text = str(res.summary())
    assert "most uneven: 24 of 720" in text
    assert res.contrasts()["excess"].idxmax() in text
    assert len(text.splitlines()) < 60


def test_a_hundred_thousand_tests_stay_readable():
    x = np.random.default_rng(0).normal(size=(1000, 4000))
    x[7] = 0
    with pytest.warns(InfeasibleTestWarning):
        res = OrdinalSymmetryTest(x, axis=1).windows(40).fit()
    summary = res.summary(adjust="fdr_bh")
    assert len(str(summary).splitlines()) < 50
    for part in ("100,000", "constant: 100", f"5%: {(res.pvalue < 0.05).sum():,}", "after fdr_bh"):
        assert part in words(summary)
    assert f"{np.nanmin(res.pvalue):.2e}" in words(summary)


def test_a_batch_with_nothing_testable():
    with pytest.warns(InfeasibleTestWarning):
        res = OrdinalSymmetryTest(np.zeros((30, 50)), axis=1).fit()
    assert "constant: 30" in words(res.summary(adjust="max-t"))


def test_labels_stay_text_in_every_format():
    names = ["<script>x</script>", r"\input{a}_50%", "=1+2", 'a,"b"', "\x1b[2J"]
    summary = OrdinalSymmetryTest(pd.DataFrame(X.reshape(400, 5), columns=names)).fit().summary()
    assert "&lt;script&gt;" in summary.as_html()
    assert "<script>" not in summary._repr_html_()
    assert r"\textbackslash{}input\{a\}\_50\%" in summary.as_latex()
    assert r"\input" not in summary._repr_latex_()
    assert {"'=1+2", 'a,"b"'} <= {
        row[0] for row in csv.reader(io.StringIO(summary.as_csv())) if row
    }
    assert "\x1b" not in summary.as_text()
