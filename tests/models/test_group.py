import pickle

import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.multitest import multipletests

import ordpat
from ordpat import GroupTest, InfeasibleTestError, OrdinalMeasure, OrdinalSymmetryTest, simulate
from tests import oracles
from tests.models import study_oracles
from tests.models.made_up import text

IDS = [f"s{i}" for i in range(9)]
PEOPLE = pd.DataFrame(
    {"age": [31, 25, 47, 58, 22, 39, 64, 41, 35], "ill": [True, False] * 4 + [True]}, IDS
)
DATA = xr.DataArray(
    simulate.ar(300, 0.5, "gamma(8)", size=72, rng=0).reshape(9, 2, 4, 300),
    {"subject": IDS, "condition": ["task", "rest"], "channel": ["EEG Fz", "Cz", "P3", "O2"]},
    ("subject", "condition", "channel", "time"),
)
pytestmark = pytest.mark.filterwarnings("ignore::ordpat.InfeasibleTestWarning")


@pytest.fixture(scope="module")
def balance():
    return OrdinalMeasure(DATA, "balance").fit()


def with_holes():
    data = DATA.copy()
    data[0, 0] = data[3, 1, 2] = data[5, :, 2] = np.nan
    return data


@pytest.mark.parametrize("model", [OrdinalMeasure, OrdinalSymmetryTest])
def test_every_number_follows_its_definition(model):
    data = DATA.isel(channel=[0, 1], subject=range(7))
    res = model(data).fit()
    group = GroupTest(res, "condition + age", PEOPLE).fit(resampling="signs")
    y = (
        res.counts
        / res.counts.sum("pattern").clip(1)
        @ xr.DataArray(oracles.residual_maker("reversal", 3), dims=["pattern", "out"])
    )
    y = (res.estimate.expand_dims(out=1, axis=-1) if model is OrdinalMeasure else y).to_numpy()
    subjects, is_task = np.repeat(range(7), 2), [1, 0] * 7
    x = np.column_stack([np.ones(14), is_task, PEOPLE["age"].to_numpy()[subjects]])
    ys = [y[:, :, channel].reshape(14, -1) for channel in range(2)]
    for column, term in enumerate(["Intercept", "condition[T.task]", "age"]):
        draws = np.array([study_oracles.flipped(x, each, subjects, column) for each in ys])
        found = group.sel(term=term).to_frame()
        beta, variance = np.array([study_oracles.jackknife(x, each, subjects) for each in ys])[
            :, :, column
        ].transpose(1, 0, 2)
        error, bars = np.sqrt(variance.sum(axis=1)), draws[:, :1] * (1 - 1e-9)
        if model is OrdinalMeasure:
            right = [beta[:, 0], beta[:, 0] / error]
            df = study_oracles.bell_mccaffrey(x, subjects, column)
            interval = stats.t.interval(0.95, df, beta[:, 0], error)
            assert_allclose(group.sel(term=term).conf_int(), interval)
        else:
            right = [np.linalg.norm(beta, axis=1), draws[:, 0]]
            assert_allclose(group.contrasts().loc[term, "estimate"], beta.ravel())
        assert_allclose(found[["estimate", "statistic", "std_err"]].T, [*right, error])
        assert_allclose(found["pvalue"], (draws >= bars).mean(axis=1))
        maxima = np.append(np.inf, draws[:, 1:].max(axis=0))
        assert_allclose(found["pvalue_adjusted"], (maxima >= bars).mean(axis=1))
        assert found[["nsubjects", "nobs"]].to_numpy().tolist() == [[7, 14]] * 2


@pytest.mark.parametrize("formula", ["1", "condition"])
def test_one_sample_and_pairs_are_mnes_exact_test(formula):
    res = OrdinalMeasure(DATA, "complexity").fit()  # MNE leaves tied draws to rounding
    is_paired = formula == "condition"
    values = res.estimate[:, 0] - res.estimate[:, 1] * is_paired
    t, adjusted, _ = mne.stats.permutation_t_test(values.to_numpy(), 10_000, verbose=False)
    found = GroupTest(res if is_paired else res.sel(condition="task"), formula).fit()
    assert_allclose(found.pvalue_adjusted[-1], adjusted)
    assert_allclose(found.statistic[-1], t * np.sqrt(8 / 9))
    alone = [
        mne.stats.permutation_t_test(x[:, None], 10_000, verbose=False)[1][0]
        for x in values.T.values
    ]
    assert_allclose(found.pvalue[-1], alone)


@pytest.mark.parametrize(
    "formula", ["condition * ill + age", "0 + condition", "np.log(age)", "C(ill)"]
)
@pytest.mark.filterwarnings("ignore:.*too few subjects on one side")
def test_terms_and_errors_are_those_of_statsmodels_and_r(formula, robjects):
    data = DATA if "condition" in formula else with_holes().sel(condition="rest")
    res = OrdinalMeasure(data.sel(channel="P3"), "balance").fit()
    table = res.to_frame().dropna().join(PEOPLE, on="subject")
    ols = smf.ols(f"estimate ~ {formula}", table).fit()
    found = GroupTest(res, formula, PEOPLE).fit().to_frame().set_index("term").loc[ols.params.index]
    in_r = robjects.r(
        "function(y, x, g) {m <- lm(y ~ 0 + matrix(x, length(y))); "
        "c(coef(m), sqrt(diag(vcovCL(m, cluster = g, type = 'HC3'))))}"
    )(
        *map(robjects.FloatVector, (ols.model.endog, ols.model.exog.T.ravel())),
        robjects.StrVector(list(table["subject"])),
    )
    assert_allclose(found[["estimate", "std_err"]].T, np.reshape(in_r, (2, -1)), rtol=1e-9)


def test_each_test_uses_the_subjects_that_it_has():
    fits = {
        (subject, condition): OrdinalMeasure(own.dropna("channel"), "balance").fit()
        for subject in IDS
        for condition in ("task", "rest")
        if (own := with_holes().sel(subject=subject, condition=condition, drop=True)).count()
    }
    study = ordpat.concat(fits, ["subject", "condition"])
    group = GroupTest(study, "condition").fit()
    assert group.nsubjects.values.tolist() == [[9, 9, 8, 9], [8, 8, 6, 8]]
    assert group.nobs.values.tolist() == [[17, 17, 14, 17], [16, 16, 12, 16]]
    alone = GroupTest(study.sel(channel="P3"), "condition").fit()
    assert_allclose(group.std_err.sel(channel="P3"), alone.std_err)
    assert "No. subjects: 6 to 9" in text(group)
    long = with_holes().rename("y").to_dataframe().dropna().reset_index()
    stacked = OrdinalMeasure.from_formula(
        "y ~ 1 | subject + channel + condition", long, measure="balance"
    )
    found = GroupTest(stacked.fit(), "condition").fit().estimate
    assert_allclose(found, group.estimate.to_series()[found.index])


def test_a_channel_with_few_subjects_does_not_drown_the_others():
    x = xr.DataArray(
        simulate.ar(900, 0.5, "exponential", size=24, rng=0).reshape(12, 2, 900),
        dims=["subject", "channel", "time"],
    )
    x[2:, 1] = np.nan
    with pytest.warns(UserWarning, match="1 of 2 tests have too few subjects"):
        group = GroupTest(OrdinalMeasure(x, "balance").fit()).fit()
    assert group.pvalue_adjusted[0, 0] < 0.002
    assert group.pvalue[0, 1] >= 0.5


def test_coordinates_and_tables_of_any_kind_give_covariates(balance):
    import polars

    right = GroupTest(balance, "age", PEOPLE).fit().to_frame()
    labelled = OrdinalMeasure(DATA.assign_coords(age=("subject", PEOPLE["age"])), "balance").fit()
    pd.testing.assert_frame_equal(GroupTest(labelled, "age").fit().to_frame(), right)
    columns = PEOPLE[::-1].rename_axis("subject").reset_index()
    for data in (columns, polars.from_pandas(columns), PEOPLE["age"], PEOPLE.convert_dtypes()):
        pd.testing.assert_frame_equal(GroupTest(balance, "~ age", data).fit().to_frame(), right)
    visits = pd.DataFrame(
        {"dose": np.arange(18) % 5}, balance.sel(channel="Cz").status.to_series().index
    )
    table = balance.sel(channel="Cz").to_frame().join(visits, on=["subject", "condition"])
    found = GroupTest(balance.sel(channel="Cz"), "condition + dose", visits).fit().estimate
    assert_allclose(found, smf.ols("estimate ~ condition + dose", table).fit().params)


@pytest.mark.parametrize(
    ("formula", "data", "message"),
    [
        ("age", PEOPLE.drop("s3"), "no row for subject 's3'"),
        ("age", PEOPLE.reset_index(drop=True), "in type too"),
        ("age", pd.concat([PEOPLE, PEOPLE[:1]]), "several rows for 's0'"),
        ("height", PEOPLE, "'height' is neither"),
        ("estimate ~ age", PEOPLE, "only the terms"),
        ("age | subject", PEOPLE, "allowed for already"),
        ("C(subject) + condition", None, "unit of the test"),
        ("age - ill", PEOPLE, "not there"),
        (
            "age + months",
            PEOPLE.assign(months=12 * PEOPLE["age"]),
            "'months' cannot be.*other terms",
        ),
        ("site", PEOPLE.assign(site="A"), "'site' cannot be estimated"),
        ("site", PEOPLE.assign(site=["A"] * 8 + ["B"]), r"'site\[T.B\]'.*single subject"),
        ("condition", PEOPLE.assign(condition="x"), "both a label"),
    ],
)
def test_bad_studies_are_explained(balance, formula, data, message):
    with pytest.raises(ValueError, match=message):
        GroupTest(balance, formula, data).fit()


def test_too_few_subjects_and_missing_covariates(balance):
    with pytest.raises(ValueError, match="no label 'person'"):
        GroupTest(balance, subject="person")
    with pytest.raises(InfeasibleTestError, match="at least two"):
        GroupTest(balance.sel(subject=["s1"]))
    with pytest.warns(UserWarning, match="with 5 the smallest p-value is 0.0625. It takes 6"):
        GroupTest(balance.sel(subject=IDS[:5])).fit()
    with pytest.warns(UserWarning, match=r"too few subjects on one side \(2\)"):
        GroupTest(balance, "I(age > 50)", PEOPLE)
    with pytest.warns(UserWarning, match="'age' is missing for 1 subject.*'s6'"):
        group = GroupTest(
            balance, "age", PEOPLE.assign(age=PEOPLE["age"].replace(64, np.nan))
        ).fit()
    assert (group.nsubjects == 8).all()
    assert "too few subjects to reach the 0.1% level" in text(group, alpha=0.001)


@pytest.mark.filterwarnings("ignore:flat stretches")
def test_what_goes_with_the_term_is_named():
    is_task = DATA.condition == "task"
    cases = {
        "share of ties goes with condition[T.task]": DATA.where(~is_task, DATA.round()),
        "share of flat stretches goes with": DATA.where(~is_task | (DATA.time < 270), 0),
        "bias of the estimates goes with": DATA.where(~is_task | (DATA.time < 100)),
    }
    for words, data in cases.items():
        res = OrdinalMeasure(data, order=4).fit()
        assert words in text(GroupTest(res, "condition").fit())
    corrected = GroupTest(res, "condition", response="corrected").fit()
    assert_allclose(
        corrected.estimate[0], (res.estimate - res.bias).sel(condition="rest").mean("subject")
    )
    assert "goes with" not in text(corrected)
    tied = OrdinalSymmetryTest(DATA.where(~is_task, DATA.round())).fit()
    assert "goes with" not in text(
        GroupTest(tied, "condition + tie_fraction", response="asymmetry").fit()
    )


@pytest.mark.parametrize("model", [OrdinalMeasure, OrdinalSymmetryTest])
def test_group_results_do_what_all_results_do(model, tmp_path, robjects):
    res = model(with_holes(), delay=[1, 2]).fit()
    group = GroupTest(res, "condition + age", PEOPLE).fit(99, rng=0)
    assert group.pvalue.dims == ("term", "channel", "delay")
    group.save(tmp_path / "group.nc")
    for twin in (
        ordpat.load(tmp_path / "group.nc"),
        pickle.loads(pickle.dumps(group)),
        GroupTest(res, "condition + age", PEOPLE).fit(99, rng=0),
    ):
        assert text(twin) == text(group)
        pd.testing.assert_frame_equal(twin.to_frame(), group.to_frame())
    assert_allclose(group.adjust_pvalues(), group.pvalue_adjusted)
    assert_allclose(
        group.adjust_pvalues("holm")[2].values.ravel(),
        multipletests(group.pvalue[2].values.ravel(), method="holm")[1],
    )
    one = group.sel(term="age", channel="Cz", delay=2)
    assert list(one.to_r().rclass) == ["htest"]
    for part in (group, group.sel(delay=1), one, ordpat.concat([group, group])):
        assert "age" in text(part)
        part.plot().figure.canvas.draw()
    assert len(group.plot("topomap").figure.axes) == 6  # for each term, two delays and a scale
    plt.close("all")


def test_a_confound_is_judged_by_its_two_sided_p_value():
    res = OrdinalMeasure(DATA.sel(channel="Cz").round(1), "balance").fit()
    ties = res.tie_fraction.to_numpy()
    right = stats.ttest_rel(ties[:, 0], ties[:, 1]).statistic * np.sqrt(8 / 9)
    records = GroupTest(res, "condition").fit()._records
    assert records["nuisance_effects"][1, 0] == pytest.approx(np.mean(ties[:, 0] - ties[:, 1]))
    assert records["nuisance_pvalues"][1, 0] == pytest.approx(2 * stats.t.sf(abs(right), 8))


def test_cautions_of_the_results_are_passed_on():
    data = DATA.sel(condition="rest").copy()
    data[0, 1], data[1, 1] = data[0, 1].round(), data[1, 1].where(data.time < 80)
    group = GroupTest(OrdinalSymmetryTest(data, missing="drop").fit()).fit()
    assert group.to_frame()["cautions"].tolist() == ["", "ties, short", "", ""]
    assert group.cautions.sel(channel="Cz").item() == "ties, short"
    assert "hold ties" in text(group)


def test_terms_are_put_in_words_and_plots_show_effects(balance):
    group = GroupTest(balance, "condition * ill + age", PEOPLE).fit(99)
    display = group._display(0.05, "max-t", None)
    assert display.terms == {
        "Intercept": "intercept",
        "condition[T.task]": "task less rest, where not ill",
        "ill[T.True]": "ill less not ill, where condition is rest",
        "age": "per unit of age",
        "condition[T.task]:ill[T.True]": "(task less rest) by (ill less not ill)",
    }
    assert_allclose(display.values, group.estimate.values.ravel())
    assert_allclose(display.interval, np.reshape(group.conf_int(), (2, -1)))
    assert "condition[T.task]: task less rest" in text(group)


def test_an_intercept_that_tests_entropy_against_zero_is_not_shown():
    entropy = OrdinalMeasure(DATA).fit()
    assert "Intercept" not in text(GroupTest(entropy, "condition").fit())
    mean = GroupTest(entropy.sel(condition="rest")).fit()
    assert "P-value" not in text(mean)
    assert "0.975]" in text(mean)
    assert (mean.conf_int(0.001)[0] > 0.9).all()  # nine subjects cannot reach that level
    display = mean._display(0.05, "max-t", None)
    assert (display.adjusted, display.has_zero, display.is_signed) == (None, False, False)
