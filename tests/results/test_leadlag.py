import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import ordpat
from ordpat import LeadLagTest, simulate

NAMES = ["Fz", "C3", "C4", "Pz"]


def recording(seed=0, n=800):
    """Fz leads C3, and nothing else happens."""
    own = simulate.ar(n + 1, 0.5, size=4, rng=seed)
    own[1, 1:] += 0.7 * own[0, :-1]
    return pd.DataFrame(own[:, 1:].T, columns=pd.Index(NAMES, name="channel"))


def as_xarray(frame):
    return xr.DataArray(frame.rename_axis("time"))


FORMS = pytest.mark.parametrize("form", [pd.DataFrame, as_xarray])


def test_matrix():
    res = LeadLagTest(recording()).fit()
    for name, sign in (("estimate", -1), ("statistic", -1), ("std_err", 1), ("pvalue", 1)):
        square = res.matrix(name)
        assert square.index.tolist() == square.columns.tolist() == NAMES
        assert_array_equal(square.to_numpy()[np.triu_indices(4, 1)], getattr(res, name))
        assert_array_equal(square.T, sign * square)
        assert_array_equal(np.diag(square), 0 if name == "estimate" else np.nan)
    adjusted = res.matrix("pvalue_adjusted", adjust="bonferroni")
    assert adjusted.loc["C3", "Fz"] == 6 * res.pvalue["Fz", "C3"]
    with pytest.raises(ValueError, match="by='pair'"):
        LeadLagTest(recording()).fit("channel").matrix()


def test_matrices_take_the_form_of_the_input():
    data = recording()
    expected = LeadLagTest(data, 2).fit().matrix()
    assert_frame_equal(LeadLagTest(data, [1, 2]).fit().matrix().loc[2], expected)
    squares = LeadLagTest(as_xarray(data), [1, 2]).fit().matrix()
    assert squares.dims == ("delay", "first", "second")
    assert_frame_equal(squares.sel(delay=2).to_pandas(), expected)
    squares = LeadLagTest(data.to_numpy(), [1, 2], between=1, pairs=[(3, 1)]).fit().matrix()
    assert squares[1, 1, 3] == expected.iloc[1, 3] and np.isnan(squares[1, 0, 1])


@pytest.mark.parametrize("form", [pd.DataFrame, as_xarray, lambda x: as_xarray(x).chunk()])
def test_a_pair_can_be_selected_either_way_round(form):
    res = LeadLagTest(form(recording()), [1, 2]).fit().sel(first="C3", second="Fz")
    expected = LeadLagTest(recording(), [1, 2], pairs=[("C3", "Fz")]).fit().to_frame()
    columns = ["estimate", "lower", "upper", "statistic", "pvalue"]
    assert_allclose(res.to_frame()[columns], expected[columns], rtol=1e-5)
    assert "Fz leads C3 (delay 1)" in res.summary().as_text()


@FORMS
def test_joining_turns_pairs_whose_channels_come_in_another_order(form):
    orders = [NAMES[:3], NAMES[::-1], ["C3", "Pz", "Fz", "C4"]]
    fits = [LeadLagTest(form(recording(i)[own])).fit() for i, own in enumerate(orders)]
    study = ordpat.concat(fits, "subject")
    frame = study.to_frame().dropna()
    assert len(frame) == 15 and len(frame.groupby(["first", "second"])) == 6
    for row in frame.itertuples():
        own = LeadLagTest(recording(row.subject), pairs=[(row.first, row.second)]).fit()
        assert_allclose([row.estimate, row.lower], [*own.estimate, *own.conf_int()[0]], rtol=1e-5)
    expected = LeadLagTest(recording(1)).fit().matrix()
    assert_allclose(np.reshape(np.asarray(study.matrix()), (3, 4, 4))[1], expected)

    others = ordpat.concat(fits[::-1], "subject")
    both = ordpat.concat({"a": study, "b": others}, "visit").to_frame().dropna()
    assert len(both.groupby(["first", "second"])) == 6
    assert (both.query("first == 'Fz' and second == 'C3'")["estimate"] > 0.1).sum() == 6


@FORMS
def test_a_study_of_leads(form):
    rng = np.random.default_rng(0)
    orders = [NAMES, *(rng.permutation(NAMES) for _ in range(7))]
    fits = [LeadLagTest(form(recording(i)[own])).fit() for i, own in enumerate(orders)]
    group = ordpat.GroupTest(ordpat.concat(fits, "subject")).fit(rng=0).to_frame()
    means = np.mean([LeadLagTest(recording(i)).fit().estimate for i in range(8)], axis=0)
    assert_allclose(group["estimate"], means)
    assert (group["pvalue_adjusted"] < 0.05).tolist() == [True] + [False] * 5


def study_of(form, order):
    fits = [LeadLagTest(form(recording(i)[NAMES if i else order])).fit() for i in range(8)]
    return ordpat.concat(fits, "subject")


@FORMS
def test_regions_take_every_pair_whichever_way_it_is_held(form):
    study = study_of(form, ["Pz", "Fz", "C3", "C4"])
    mean = sum(LeadLagTest(recording(i)).fit().matrix() for i in range(8)) / 8
    front, back = ["Fz", "C4"], ["C3", "Pz"]
    chosen = study.sel(first=front, second=back).to_frame()
    assert len(chosen) == 32
    regions = {"first": {"front": front}, "second": {"back": back}}
    group = ordpat.GroupTest(study, average=regions).fit(rng=0).to_frame()
    expected = mean.loc[front, back].mean(axis=None)
    assert_allclose([*group["estimate"], chosen["estimate"].mean()], [expected] * 2)
    each = ordpat.GroupTest(study, average="second").fit(rng=0).to_frame().set_index("first")
    assert_allclose(each["estimate"][NAMES], mean.sum(axis=1) / 3)
    with pytest.raises(ValueError, match="order of the channels"):
        ordpat.GroupTest(study, average=["first", "second"])


@FORMS
def test_a_group_can_be_asked_either_way_round(form):
    one, other = (ordpat.GroupTest(study_of(form, x)).fit(rng=0) for x in (NAMES, NAMES[::-1]))
    pair = {"term": "Intercept", "first": "C3", "second": "Fz"}
    assert_frame_equal(one.sel(pair).to_frame(), other.sel(pair).to_frame())
    assert_allclose(one.sel(pair).conf_int(), other.sel(pair).conf_int())
    assert_allclose(np.squeeze(one.matrix()), np.squeeze(other.matrix().to_numpy())[::-1, ::-1])


@pytest.mark.parametrize("by", ["channel", "all"])
def test_joining_means_over_unlike_channels_is_noted(by):
    fits = [LeadLagTest(recording()[own]).fit(by) for own in (NAMES, NAMES[::-1], NAMES[1:])]
    assert "usable channels" in words(ordpat.concat(fits))
    assert "usable channels" not in words(ordpat.concat(fits[:2]))


@pytest.mark.parametrize("form", [pd.DataFrame, as_xarray, np.asarray])
@pytest.mark.parametrize("by", ["pair", "channel", "all"])
def test_storage(by, form, tmp_path):
    res = LeadLagTest(form(recording()), [1, 3], between=1).fit(by)
    res.save(tmp_path / "leads.nc")
    for back in (ordpat.load(tmp_path / "leads.nc"), pickle.loads(pickle.dumps(res))):
        assert_frame_equal(back.to_frame(), res.to_frame())
        assert str(back.summary(adjust="max-t", rng=0)) == str(res.summary(adjust="max-t", rng=0))
        assert len(ordpat.concat([back, res]).to_frame()) == 2 * len(res.to_frame())
    assert_array_equal(res.to_xarray()["df"].to_numpy().ravel(), np.ravel(res.df))


@pytest.mark.parametrize("by", ["pair", "channel", "all"])
def test_max_t_does_not_count_a_test_twice(by):
    once = recording().to_numpy()[:, 2:]
    res = LeadLagTest(np.stack([once] * 5), axis=1, between=2).fit(by)
    assert 0.05 < np.min(res.pvalue) < 0.9
    assert_allclose(res.adjust_pvalues("max-t", rng=0), res.pvalue, atol=0.025)


def words(res):
    return " ".join(res.summary().as_text().split())


def test_summaries_speak_plainly():
    model = LeadLagTest(recording()[NAMES[::-1]])
    assert "after holm: Fz leads C3." in words(model.fit())
    assert "no cause" in words(model.fit()) and "polarity" in words(model.fit())
    assert "Fz leads the others" in words(model.fit("channel"))
    assert "level: C3 lags behind the others." in words(model.fit("channel").sel(channel="C3"))
    assert "H0 is not rejected" in words(model.fit().sel(first="C4", second="Pz"))
    whole = model.fit("all")
    assert f"Mean squared lead: {whole.estimate:.3g}" in words(whole) and "Pairs: 6" in words(whole)
    assert "H0 is rejected for 2 of the 2" in words(model.windows(400).fit("all"))
    assert "channel 0 leads channel 1" in words(LeadLagTest(recording().to_numpy(), axis=0).fit())


def test_in_r(robjects):
    res = LeadLagTest(recording()).fit().sel(first="C3", second="Fz")
    test = res.to_r()
    found = [x for name in ("estimate", "statistic", "p.value", "conf.int") for x in test.rx2(name)]
    assert_allclose(found, [res.estimate, *res, *res.conf_int()])
    assert list(test.rx2("estimate").names) == ["lead of C3 over Fz"]
