import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ordpat
from ordpat import InfeasibleTestWarning, OrdinalMeasure, OrdinalSymmetryTest, simulate

X = simulate.ar(1200, 0.5, "exponential", size=8, rng=0)
FRAME = pd.DataFrame(X.T, pd.to_timedelta(np.arange(1200), "s"), list("hgfedcba"))


@pytest.fixture(autouse=True)
def drawn_and_closed():
    yield
    for number in plt.get_fignums():
        plt.figure(number).canvas.draw()
    plt.close("all")


def points(ax, filled):
    marks = [
        line for line in ax.lines if line.get_marker() == "o" and line.get_linestyle() == "None"
    ]
    return np.concatenate([m.get_xydata() for m in marks if (m.get_mfc() != "white") == filled])


def test_patterns_are_grouped_by_class_with_a_drawing_each():
    res = OrdinalSymmetryTest(X[0]).fit()
    ax = plt.subplots()[1]
    assert res.plot(ax=ax) is ax
    assert [tick.get_text() for tick in ax.get_xticklabels()] == [
        "123",
        "321",
        "132",
        "231",
        "213",
        "312",
    ]
    drawings = [artist.offsetbox.get_children()[0].get_ydata() for artist in ax.artists]
    assert list(drawings[3].argsort().argsort() + 1) == [2, 3, 1]
    table = res.contrasts()
    assert_allclose(
        sorted(points(ax, True)[:, 1]), sorted(table["frequency"][table["pvalue_adjusted"] < 0.05])
    )


@pytest.mark.parametrize("order", [2, 3, 5])
def test_the_null_density_shows_the_statistic(order):
    res = OrdinalSymmetryTest(X[0, :200], order=order).fit()
    ax = res.plot("null")
    x, density = ax.lines[0].get_data()
    assert_allclose(density, res.null_distribution.pdf(x))
    assert f"{res.statistic:.3g}" in ax.lines[1].get_label()


def test_profiles_against_delay_and_time():
    res = OrdinalSymmetryTest(X[0], delay=[4, 1, 2]).fit()
    assert_allclose(res.plot().lines[0].get_xydata(), np.c_[[1, 2, 4], res.asymmetry[[1, 2, 0]]])
    assert list(
        OrdinalSymmetryTest(FRAME["a"]).windows("400s").fit().plot().lines[0].get_xdata()
    ) == [0, 400, 800]
    for index in (
        pd.date_range("2020", periods=1200, tz="Asia/Tokyo"),
        pd.period_range("2020", periods=1200),
    ):
        ax = OrdinalSymmetryTest(pd.Series(X[0], index)).windows(400).fit().plot()
        assert_allclose(np.diff(ax.lines[0].get_xdata()), 400)


def test_the_heat_map_marks_what_survives_adjustment():
    with pytest.warns(InfeasibleTestWarning):
        res = OrdinalSymmetryTest(FRAME.assign(c=0)).windows(200).fit()
    ax = res.plot(adjust="bonferroni")
    assert [tick.get_text() for tick in ax.get_yticklabels()] == list(FRAME.columns)
    assert_allclose(ax.collections[0].get_array().filled(np.nan).ravel(), res.asymmetry)
    marked = {
        (FRAME.columns[int(y)], pd.Timedelta(round(60 * x) - 100, "s")) for x, y in points(ax, True)
    }
    adjusted = res.adjust_pvalues("bonferroni")
    assert ax.get_xlabel() == "Window start (min)"
    assert marked == set(adjusted.index[adjusted < 0.05])
    assert 0 < len(marked) < (res.pvalue < 0.05).sum()


def test_labels_are_not_read_as_mathematics():
    frame = FRAME.iloc[:, :2].set_axis([r"$\oops$", "_b"], axis=1)
    OrdinalSymmetryTest(frame.iloc[:, 0]).fit().plot()
    OrdinalSymmetryTest(frame).fit().plot()
    res = OrdinalSymmetryTest(frame, delay=[1, 2]).fit()
    res.plot("heatmap")
    assert [text.get_text() for text in res.plot().get_legend().texts[:2]] == [r"\$\oops\$", "_b"]


@pytest.mark.parametrize(
    ("data", "kind", "message"),
    [(X[0], "pie", "kind"), (X[0], "heatmap", "several"), (FRAME, "null", "one test")],
)
def test_kinds_that_do_not_fit(data, kind, message):
    with pytest.raises(ValueError, match=message):
        OrdinalSymmetryTest(data).fit().plot(kind)


def test_a_negative_asymmetry_is_explained():
    noise = simulate.ar(500, 0, size=6, rng=0)
    res = OrdinalSymmetryTest(noise, axis=1).fit()
    assert res.asymmetry.min() < 0
    assert "below 0 by chance" in res.plot().texts[0].get_text().replace("\n", " ")
    assert not OrdinalSymmetryTest(FRAME).fit().plot().texts


@pytest.mark.parametrize(
    ("delays", "scale"), [([2, 4, 8, 16, 32, 64, 128], "log"), (range(1, 21), "linear")]
)
def test_the_axis_of_delays_keeps_them_apart(delays, scale):
    assert OrdinalMeasure(X[0], delay=delays).fit().plot().get_xscale() == scale


def test_each_measure_has_an_axis_of_its_own():
    res = OrdinalMeasure(X[0], ["entropy", "balance"], delay=[1, 2, 3]).fit()
    upper, lower = res.plot().figure.axes
    assert_allclose(upper.lines[0].get_ydata(), res.sel(measure="entropy").estimate)
    assert_allclose(lower.lines[0].get_ydata(), res.sel(measure="balance").estimate)
    assert "entropy" in upper.get_ylabel()
    assert upper.get_ylim()[0] > 0.9
    assert "balance" in lower.get_ylabel()
    ax = plt.subplots()[1]
    assert res.plot(ax=ax).figure.axes == [ax]


def test_the_data_fill_the_plane():
    res = OrdinalMeasure(FRAME, ["entropy", "complexity"], order=4).fit()
    ax, entropy = res.plot("plane"), res.sel(measure="entropy").estimate
    assert_allclose(ax.collections[0].get_offsets()[:, 0], entropy)
    assert np.ptp(entropy) > 0.2 * np.ptp(ax.get_xlim())
    assert ax.child_axes[0].get_xlim()[0] == 0  # the whole plane


@pytest.mark.parametrize("kind", ["patterns", "null", "components"])
def test_nothing_runs_off_a_figure_of_one_column(kind):
    name = "Concentration of carbon dioxide at the observatory"
    figure = OrdinalSymmetryTest(FRAME["a"].rename(name)).fit("omnibus").plot(kind).figure
    figure.canvas.draw()
    assert figure.get_figwidth() == 3.5
    box = figure.get_tightbbox()
    assert (box.min >= 0).all()
    assert (box.max <= figure.get_size_inches()).all()


def test_a_share_is_drawn_about_its_balanced_value():
    res = OrdinalMeasure(FRAME, "porta", delay=[1, 2]).fit()
    assert res.plot("heatmap").collections[0].norm(0.5) == pytest.approx(0.5)
    assert list(res.sel(delay=1).plot().lines[-1].get_ydata()) == [0.5, 0.5]


def test_estimates_without_errors_claim_no_interval():
    ax = OrdinalMeasure(X[0], delay=[1, 2]).fit(errors=False).plot()
    assert ax.get_ylabel() == "Permutation entropy"


def test_a_study_shows_each_term_in_words_with_its_own_units():
    fits = {
        (i // 2, ("rest", "task")[i % 2]): OrdinalMeasure(x, delay=[1, 2]).fit()
        for i, x in enumerate(simulate.ar(300, 0.5, size=16, rng=0))
    }
    study, people = ordpat.concat(fits, ["subject", "state"]), pd.DataFrame({"subject": range(8)})
    people["age"] = 20 + 3 * people["subject"]
    res = ordpat.GroupTest(study, "state + age", people).fit(rng=0)
    state, age = res.plot().figure.axes
    assert "task less rest" in state.get_ylabel()
    assert_allclose(state.lines[0].get_ydata(), res.sel(term="state[T.task]").estimate)
    assert_allclose(age.lines[0].get_ydata(), res.sel(term="age").estimate)
    paths = [line.get_ydata() for line in study.sel(delay=1).plot("group").lines[:8]]
    assert_allclose(np.ravel(paths), study.sel(delay=1).estimate)
    mean = ordpat.GroupTest(study.sel(state="rest")).fit(rng=0).plot()
    assert mean.get_legend() is None  # that entropy is not 0 is no finding
    assert mean.get_ylim()[0] > 0.9


def test_rungs_are_drawn_as_delays():
    fits = OrdinalSymmetryTest(FRAME, delay="2s").fit("omnibus")
    res = ordpat.GroupTest(fits, subject="series", response="components").fit(rng=0)
    slope = res.plot()
    assert slope.get_xlabel() == "Delay (s)"
    assert list(slope.lines[0].get_xdata()) == [2, 4, 8, 16]
    assert_allclose(slope.lines[0].get_ydata(), res.sel(score="slope").estimate)
