from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import ordpat
from ordpat import GroupTest, LeadLagTest, OrdinalMeasure, OrdinalSymmetryTest, simulate
from tests.models.made_up import text

X = xr.DataArray(
    simulate.ar(450, 0.6, "exponential", size=24, rng=0).reshape(8, 3, 450),
    {"channel": ["a", "b", "c"]},
    ["subject", "channel", "time"],
)


def slope_and_level(x, delay):
    u = stats.norm.ppf(stats.rankdata(x) / (len(x) + 1))
    d, m = u[delay:] - u[:-delay], u[delay:] + u[:-delay]
    pairs = (d * abs(d), d), (np.sign(d) * m, d * m)
    return [np.mean(y - by * (y @ by) / (by @ by)) for y, by in pairs]


def test_components_are_the_mean_scores_at_each_rung():
    omnibus = OrdinalSymmetryTest(X).fit("omnibus")
    group = GroupTest(omnibus, response="components").fit()
    right = [[[slope_and_level(x, 2**i) for i in range(4)] for x in own] for own in X.values]
    assert group.estimate.dims == ("term", "channel", "rung", "score")
    assert group.estimate.score.values.tolist() == ["slope", "level"]
    assert_allclose(group.estimate[0], np.mean(right, axis=0))
    assert "Tests a term: 24" in text(group)
    assert "use response='components'" in text(GroupTest(omnibus).fit())


def test_a_rung_that_a_recording_lacks_is_absent_and_shocks_are_on_the_first():
    fits = {
        i: OrdinalSymmetryTest(x[0, : 450 if i > 1 else 300].values).fit("omnibus", shocks=True)
        for i, x in enumerate(X)
    }
    table = GroupTest(ordpat.concat(fits, "subject"), response="components").fit().to_frame()
    table = table[table["status"] != "absent"]
    assert table.query("score == 'slope'")["nsubjects"].tolist() == [8, 8, 8, 6]
    assert table[table["score"].str.startswith("shock")]["rung"].tolist() == [1, 1, 1]


def test_components_of_stored_results_are_those_of_fresh_ones():
    from tests.stored import cases

    stored = ordpat.load(Path(cases.__file__).parent / "format-2" / "omnibus.nc")
    found, right = (
        GroupTest(x, response="components").fit().estimate
        for x in (stored, cases.all_kinds()["omnibus"])
    )
    assert_allclose(found, right, rtol=1e-4)


@pytest.mark.parametrize(
    ("fit", "response", "message"),
    [
        (lambda: OrdinalSymmetryTest(X).fit(), "components", r"fit\('omnibus'\)"),
        (lambda: OrdinalSymmetryTest(X, "reflection").fit("omnibus"), "components", "'reversal'"),
        (lambda: OrdinalMeasure(X).fit(errors=False), "corrected", "errors=True"),
        (lambda: OrdinalMeasure(X).fit(), "asymmetry", "'estimate', 'corrected'"),
    ],
)
def test_a_response_that_the_results_lack_is_refused(fit, response, message):
    with pytest.raises(ValueError, match=message):
        GroupTest(fit(), response=response)


@pytest.mark.parametrize(("by", "resampling"), [("pair", "signs"), ("all", "subjects")])
def test_leads_feed_a_study(by, resampling):
    leads = ordpat.concat(
        [LeadLagTest(x.drop_vars("subject", errors="ignore")).fit(by) for x in X], "subject"
    )
    group = GroupTest(leads).fit(999, 0)
    assert_allclose(group.estimate[0], leads.estimate.mean("subject"))
    assert (group.resampling == resampling).all()
    assert ("first leads second" in text(group)) == (by == "pair")


def test_porta_is_tested_against_a_half():
    porta = OrdinalMeasure(X.sel(channel="a"), "porta").fit()
    group, values = GroupTest(porta).fit(resampling="signs"), porta.estimate.values
    assert group.estimate == pytest.approx(values.mean())
    assert group.statistic == pytest.approx(stats.ttest_1samp(values, 0.5)[0] * np.sqrt(7 / 8))
    error = np.std(values, ddof=1) / np.sqrt(7)
    assert_allclose(np.ravel(group.conf_int()), stats.t.interval(0.95, 7, values.mean(), error))
    assert "tested against 0.5" in text(group)


def test_asymmetry_is_resampled_but_for_pairs_of_like_length():
    data = X.rename(channel="visit").sel(visit=["a", "b"])
    cases = {
        "symmetric if nothing changes": data,
        "unlike amounts of data": data.where((data.visit == "a") | (data.time < 200)),
    }
    for words, own in cases.items():
        group = GroupTest(
            OrdinalSymmetryTest(own, missing="drop").fit(), "visit", response="asymmetry"
        ).fit(99)
        assert words in text(group.sel(term="visit[T.b]"))
        assert "skewed by nature" in text(group.sel(term="Intercept"))


def test_the_entropy_of_white_noise_is_skewed_by_nature():
    x = xr.DataArray(
        np.random.default_rng(0).normal(size=(7, 2, 600)), dims=["subject", "visit", "time"]
    )
    x[:, 1, 150:] = np.nan
    for data, resampling in [(x, "subjects"), (x.cumsum("time").where(x.notnull()), "signs")]:
        group = GroupTest(OrdinalMeasure(data).fit(), "C(visit)", response="corrected").fit(99)
        assert group.resampling[1] == resampling


def test_levels_without_an_intercept_are_means():
    data = X.assign_coords(site=("subject", list("aaaabbbb"))).sel(channel="a")
    entropy, porta = (
        GroupTest(OrdinalMeasure(data, x).fit(), "0 + site").fit() for x in ("entropy", "porta")
    )
    assert "site[a]: mean of a" in text(entropy)
    assert "P-value" not in text(entropy)
    assert "goes with" not in text(entropy)
    assert_allclose(porta.statistic, (porta.estimate - 0.5) / porta.std_err)


def test_a_mean_over_the_second_channel_has_the_pairs_held_the_other_way_round():
    fits = [LeadLagTest(x) for x in X]
    pairs, channels = (
        ordpat.concat([x.fit(by) for x in fits], "subject") for by in ("pair", "channel")
    )
    found = GroupTest(pairs, average="second").fit().estimate
    assert_allclose(found[0].sel(first=["a", "b", "c"]), channels.estimate.mean("subject"))
