import csv
import io
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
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
        *(f"{res.statistic:.4g}", f"{res.pvalue:.2e}", f"to: {-res.conf_int(0.01)[0]:.3g}"),
        f"Asymmetry: {res.asymmetry:.3g}",
        *(f"321 {res.counts['321']:.0f}", "H0 is rejected at the 1% level"),
    ):
        assert part in words(summary)
    assert "Notes" not in words(summary)


def test_not_rejecting_is_not_presented_as_proof():
    half = X[:500]
    assert "no proof of symmetry" in words(
        OrdinalSymmetryTest([*half, *half[::-1]]).fit().summary()
    )


def test_an_interval_that_could_mislead_is_explained():
    assert "The interval" not in words(OrdinalSymmetryTest(X).fit().summary())
    batch = OrdinalSymmetryTest(simulate.ar(500, 0.5, size=300, rng=0), axis=1).fit()
    narrowly = np.flatnonzero((batch.pvalue < 0.05) & (batch.conf_int()[1] == 0))[0]
    assert "reaches zero all the same" in words(batch.sel(series=narrowly).summary())


def test_added_text_is_in_every_format_and_the_notes_stay():
    summary = OrdinalSymmetryTest(np.round(X)).fit().summary()
    summary.add_extra_txt(["Recorded at rest."])
    for text in (summary.as_text(), summary.as_html(), summary.as_latex(), summary.as_csv()):
        assert "Recorded at rest." in text
        assert "hold ties" in text


def test_latex_aligns_decimals_and_typesets_exponents():
    res = OrdinalSymmetryTest(X).fit()
    text, row = res.summary().as_latex(), res.contrasts().loc["123"]
    mantissa, exponent = f"{row['pvalue']:.2e}".split("e")
    assert "{@{}ll" + "r@{}l" * 7 + "@{}}" in text
    assert f"$-0$ & $.{-row['excess']:.4f}$".replace("$.0.", "$.") in text
    assert rf"${mantissa[0]}$ & ${mantissa[1:]}{{}}\times10^{{{int(exponent)}}}$" in text
    assert not re.search(r"\de-\d", text)


def test_notes_on_ties_few_windows_and_wide_bandwidths():
    text = words(OrdinalSymmetryTest(np.round(X[:200]), order=4).fit(bandwidth=80).summary())
    for note in ("of patterns hold ties", "Few patterns", "exceeds a quarter"):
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


@pytest.mark.parametrize(
    ("sign", "symmetry", "order", "finding"),
    [
        (1, "reversal", 3, "falling runs (321) are commoner than rising ones (123)"),
        (-1, "reversal", 4, "rising runs (1234) are commoner than falling ones (4321)"),
        (1, "reflection", 2, "falls (21) are commoner than rises (12)"),
        (1, [["231", "132"]], 3, "peaks that end higher (132) are commoner than peaks that end lo"),
        (1, [["2341", "1432"]], 4, "up-down-down shapes (1432) are commoner than up-up-down"),
    ],
)
def test_a_rejection_names_its_shapes(sign, symmetry, order, finding):
    """Shocks that jump up and die away."""
    test = OrdinalSymmetryTest(sign * X, symmetry, order)
    assert finding in words(test.fit().summary())
    assert finding in test.fit("omnibus").components()["meaning"][0]


def test_each_scale_names_its_own_shapes():
    def shocks(memory, seed):
        return simulate.ar(20_000, memory, lambda rng, shape: rng.lognormal(size=shape), rng=seed)

    x = shocks(0.3, 0) - 8 * np.repeat(shocks(0.5, 1)[:1250], 16)
    table = OrdinalSymmetryTest(x).fit("omnibus").components().query("score == 'patterns'")
    meanings = table.set_index("delay")["meaning"]
    assert (meanings[1][:12], meanings[16][:11]) == ("falling runs", "rising runs")


@pytest.mark.parametrize("method", ["hac", "omnibus"])
def test_the_asymmetry_leads_and_no_jargon_is_printed(method):
    for x in (X, X.reshape(4, 500)):
        text = words(OrdinalSymmetryTest(x, axis=-1).fit(method).summary())
        assert text.lower().index("asymmetry") < text.index("P-value")
        assert not re.search("rung|[Cc]osine|D2", text)


@pytest.mark.parametrize(("step", "scale"), [("QS", "4 quarters"), ("D", "4 d")])
def test_scales_follow_the_calendar_of_the_data(step, scale):
    x = pd.Series(X[:400], pd.date_range("1900", periods=400, freq=step))
    assert scale in words(OrdinalSymmetryTest(x).fit("omnibus").summary())


@pytest.mark.parametrize("symmetry", ["reversal", "gaussian"])
def test_the_shapes_of_a_scale_are_the_most_uneven_at_its_delay(symmetry):
    table = OrdinalSymmetryTest(X, symmetry).fit("omnibus").components()
    for row in table.query("score == 'patterns' and pvalue < 0.01").itertuples():
        excess = OrdinalSymmetryTest(X, symmetry, delay=row.delay).fit().contrasts()["excess"]
        more, less = re.findall(r"\((\d+)\)", row.meaning)
        assert_allclose([excess[more], excess[less]], [excess.max(), excess.min()], atol=1e-3)
    assert row.delay > 1
