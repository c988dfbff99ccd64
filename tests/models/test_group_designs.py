"""Unequal and incomplete designs, joint tests, and the choice of resampling."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from ordpat import GroupTest, InfeasibleTestError
from tests.models.made_up import results, text

STAGES = ["wake", "light", "deep"]
PEOPLE = pd.DataFrame(
    {"group": list("aaaaaabbbbbbbccccccccccc"), "age": 20 + np.arange(24) ** 2 % 47}
).rename_axis("subject")


def normal(*shape):
    return np.random.default_rng(shape).normal(size=shape)


def skewed(*shape):
    return normal(*shape) ** 2 - 1


def incomplete():
    y = normal(24, 3) + 3 * normal(24, 1)
    y[[0, 7, 8, 15, 20], 2] = y[[3, 20], 1] = y[12, 0] = np.nan
    return results(y, stage=STAGES)


def in_r(robjects, res, code):
    table = res.to_frame().dropna().join(PEOPLE, on="subject")
    columns = {
        x: robjects.FactorVector(list(map(str, table[x]))) for x in ("subject", "stage", "group")
    }
    columns |= {x: robjects.FloatVector(table[x]) for x in ("estimate", "age")}
    return np.array(robjects.r(f"function(d) {{{code}}}")(robjects.DataFrame(columns)))


def test_dropouts_leave_the_paired_test_of_those_who_have_both():
    y = normal(18, 2) + 5 * np.sort(normal(18, 1), axis=0)
    y[:8, 1] = np.nan
    group = GroupTest(results(y, visit=["first", "second"]), "visit").fit()
    found = group.sel(term="visit[T.second]")
    pairs = GroupTest(results(y[8:, 1] - y[8:, 0])).fit(resampling="signs").sel(term="Intercept")
    for name in ("estimate", "std_err", "pvalue", "nsubjects"):
        assert getattr(found, name) == pytest.approx(getattr(pairs, name))
    assert_allclose(found.conf_int(), pairs.conf_int())
    assert group.estimate[0] == pytest.approx(y[:, 0].mean())
    assert "within subjects: 10 pairs. The 8 with one level do not enter" in text(group)


def test_within_terms_are_those_of_r_with_subject_effects(robjects):
    res = incomplete()
    found = GroupTest(res, "stage * group", PEOPLE).fit(99).to_frame()
    found = found[found["term"].str.contains("stage")]
    right = in_r(
        robjects,
        res,
        """own <- function(d) {b <- coef(lm(estimate ~ subject + stage * group, d))
        b[grep("stage", names(b))]}
        shifts <- sapply(levels(d$subject), function(s) own(d[d$subject != s, ]) - own(d))
        c(own(d), sqrt(rowSums(shifts^2)))""",
    )
    assert_allclose(found[["estimate", "std_err"]].T, right.reshape(2, -1))
    assert (found["nsubjects"] == 23).all()


def test_a_between_term_counts_each_subject_once():
    levels = np.tile(np.arange(8.0), 2)[:, None] + [0, 0.5]
    noise = 1e-6 * normal(16, 2)
    levels[:4, 1] = np.nan  # only in one group do the lowest drop out
    people = pd.DataFrame({"group": ["a"] * 8 + ["b"] * 8}).rename_axis("subject")
    group = GroupTest(results(levels + noise, visit=[1, 2]), "group + C(visit)", people).fit(99)
    assert_allclose(group.estimate, [3.5, 0, 0.5], atol=1e-5)
    assert group.std_err[1] == pytest.approx(np.sqrt(2 * np.var(range(8), ddof=1) / 7), 1e-4)
    assert "by group are 8 (a), 8 (b)" in text(group)


def test_a_treatment_in_data_is_compared_within_subjects_and_an_age_is_pooled():
    y = normal(12, 2) + 5 * np.sort(normal(12, 1), axis=0)
    y[:3, 1] = np.nan
    visits = pd.DataFrame({"subject": np.repeat(range(12), 2), "visit": ["x", "y"] * 12})
    visits["drug"], visits["age"] = [0, 1, 1, 0] * 6, visits["subject"] ** 2 + [0, 1] * 12
    res = results(y, visit=["x", "y"])
    group = GroupTest(res, "visit + drug", visits).fit(99)
    change = (y[:, 1] - y[:, 0])[3:]
    assert group.estimate[2] == pytest.approx((change[1::2].mean() - change[::2].mean()) / 2)
    aged = GroupTest(res, "visit + age", visits).fit(99)
    slope = np.polyfit(np.arange(3, 12) ** 2, y[3:].mean(axis=1), 1)[0]
    assert aged.estimate[1] == pytest.approx(change.mean() - slope)
    ages = ("subject", "visit"), visits["age"].to_numpy().reshape(12, 2)
    labelled = GroupTest(results(y, visit=["x", "y"], age=ages), "visit + age").fit(99)
    assert_allclose(labelled.estimate, aged.estimate)
    assert "coefficient of age draws on differences both within and between" in text(aged)


def test_a_channel_without_pairs_has_no_comparison():
    y = normal(14, 2, 2)
    y[:7, 0, 1] = y[7:, 1, 1] = np.nan
    res = results(y, visit=["x", "y"], channel=["both", "apart"])
    with pytest.warns(UserWarning, match="1 of 4 tests cannot be estimated"):
        assert GroupTest(res, "visit").fit(99).status[1].values.tolist() == ["ok", "not estimable"]
    assert "as separate groups" in text(GroupTest(res.sel(channel="apart"), "visit").fit(99))


@pytest.mark.parametrize(
    ("formula", "term", "smaller"),
    [
        ("stage", "stage", "subject, stage"),
        ("stage * group", "stage", "subject, stage"),
        ("stage * group", "stage:group", "subject + stage, stage:group"),
        ("group * age", "group", "age, group"),
        ("group * age", "group:age", "group + age, group:age"),
    ],
)
def test_joint_terms_have_the_sums_of_squares_of_anova(robjects, formula, term, smaller):
    res = incomplete() if "stage" in formula else incomplete().sel(stage=["wake"])
    given, added = smaller.split(", ")
    models = f"lm(estimate ~ {given}, d), lm(estimate ~ {given} + {added}, d)"
    df, squares = in_r(robjects, res, f"unlist(anova({models})[2, c('Df', 'Sum of Sq')])")
    found = GroupTest(res, formula, PEOPLE).fit(99, joint=True).sel(term=term)
    assert found.df_num == df
    assert float(np.sum(found.estimate**2 * found.nobs)) == pytest.approx(squares)


@pytest.mark.parametrize("resampling", ["auto", "subjects"])
def test_joint_tests_do_not_depend_on_the_coding(resampling):
    formulas = ["stage * group + age", "C(stage, Treatment('wake')) * C(group, Sum) + scale(age)"]
    fits = [
        GroupTest(incomplete(), x, PEOPLE).fit(999, 0, joint=True, resampling=resampling)
        for x in formulas
    ]
    tables = [fit.to_frame().set_index("term") for fit in fits]
    assert list(tables[0].index) == ["Intercept", "stage", "group", "age", "stage:group"]
    assert_allclose(*(table.select_dtypes("number") for table in tables), rtol=1e-6)
    assert "type II" in text(fits[0])
    with pytest.raises(ValueError, match="joint=False"):
        fits[0].conf_int()


def test_a_joint_test_of_one_coefficient_is_its_own():
    model = GroupTest(results(skewed(24, 3), channel=[1, 2, 3]), "age", PEOPLE)
    plain, joint = (model.fit(999, 0, joint=x).sel(term="age") for x in (False, True))
    assert_allclose(joint.statistic, plain.statistic**2)
    assert_allclose(joint.pvalue_adjusted, plain.pvalue_adjusted)


def test_a_level_of_one_subject_is_refused_in_a_joint_test():
    people = PEOPLE.assign(group=["z", *PEOPLE["group"][1:]])
    with pytest.raises(InfeasibleTestError, match=r"'group'.*single subject"):
        GroupTest(results(normal(24)), "group", people).fit(joint=True)


@pytest.mark.parametrize(
    ("errors", "resampling", "words"),
    [
        (normal(24, 12), "signs", "show no clear skew"),
        (skewed(24, 12), "subjects", "clearly skewed"),
        (skewed(24, 12) * ([1, -1] * 6), "subjects", "clearly skewed"),
        (skewed(24, 12) * np.where(np.arange(24) < 12, 1, -1)[:, None], "subjects", "clearly"),
    ],
)
def test_skewed_residuals_are_resampled(errors, resampling, words):
    group = GroupTest(
        results(errors, channel=range(12)), "half", PEOPLE.assign(half=np.arange(24) < 12)
    )
    found = group.fit(99).sel(term="half[T.True]")
    assert (found.resampling == resampling).all()
    assert words in text(found)


def test_pairs_keep_their_flips_unless_unlike_lengths_skew_them():
    y, labels = skewed(24, 2, 12) * [[1], [5]], {"visit": ["x", "y"], "channel": range(12)}
    for lengths, resampling in [(500, "signs"), ([[2500], [500]], "subjects")]:
        group = GroupTest(results(y, lengths, **labels), "visit").fit(99)
        assert (group.resampling[1] == resampling).all()


@pytest.mark.parametrize("resampling", ["signs", "subjects"])
@pytest.mark.parametrize("formula", ["1", "group", "age"])
def test_intervals_agree_with_the_test_and_are_nested(formula, resampling):
    res = results(skewed(24, 300) * np.linspace(3, 1, 24)[:, None], channel=range(300))
    group = GroupTest(res, formula, PEOPLE).fit(399, 0, resampling=resampling)
    widths = []
    for alpha in (0.001, 0.01, 0.05, 0.2, 0.6):
        lower, upper = group.conf_int(alpha)
        assert (((lower > 0) | (upper < 0)) == (group.pvalue < alpha)).all()
        assert ((lower < group.estimate) & (group.estimate < upper)).all()
        widths.append([-lower, upper])
    assert (np.diff(widths, axis=0) <= 0).all()


def test_intervals_cover_an_effect_in_a_small_skewed_group():
    is_small = np.arange(36) < 6
    y = skewed(36, 1500) * np.where(is_small, 3, 1)[:, None] + 20 * is_small[:, None]
    people = pd.DataFrame({"small": is_small}).rename_axis("subject")
    model = GroupTest(results(y, channel=range(1500)), "small", people)
    covered = {}
    for resampling in ("auto", "signs"):
        lower, upper = model.fit(199, 0, resampling=resampling).conf_int()
        covered[resampling] = ((lower < 20) & (upper > 20))[1].mean()
    assert covered["signs"] < 0.9 < 0.93 < covered["auto"] < 0.99


def test_resampling_one_sample_is_the_equal_tailed_bootstrap_t():
    y = skewed(30, 2) * 0.5 + [-0.25, 0.1]
    draws = y[np.random.default_rng(1).integers(30, size=(40_000, 30))] - y.mean(axis=0)
    t, drawn = stats.ttest_1samp(y, 0).statistic, stats.ttest_1samp(draws, 0, axis=1).statistic
    found = GroupTest(results(y, channel=[1, 2])).fit(40_000, 0, resampling="subjects")
    assert t[0] < -2
    right = 2 * (drawn.min(axis=1) <= t[0]).mean()
    assert found.pvalue_adjusted[0, 0] == pytest.approx(right, rel=0.15)


def test_an_interaction_is_no_paired_difference_however_small_one_group_is():
    res = results(skewed(36, 2, 12) * [[1], [5]], visit=["x", "y"], channel=range(12))
    people = pd.DataFrame({"small": np.arange(36) < 6}).rename_axis("subject")
    assert (GroupTest(res, "small * visit", people).fit(99).resampling[-1] == "subjects").all()


def test_a_joint_test_of_one_noisy_group_and_two_quiet_ones_is_that_groups_own():
    y = normal(18, 5) * np.repeat([1, 1e-4, 1e-4], 6)[:, None] + np.repeat([0.8, 0, 0], 6)[:, None]
    people = pd.DataFrame({"group": np.repeat(list("abc"), 6)}).rename_axis("subject")
    model = GroupTest(results(y, channel=range(5)), "group", people)
    found = model.fit(9999, 0, joint=True, resampling="signs").pvalue[1]
    alone = GroupTest(results(y[:6], channel=range(5))).fit(resampling="signs").pvalue[0]
    # The 1 draw in 32 that ties with the observed signs may fall either way, and draws are random.
    assert_allclose(found, alone - 1 / 64, atol=1 / 64 + 3 * np.sqrt(0.25 / 9999))


def test_a_group_that_dropout_leaves_small_is_named():
    y = normal(24, 2)
    y[:2, 1] = np.nan
    people = PEOPLE.replace("c", "b")
    found = text(GroupTest(results(y, visit=["x", "y"]), "group * visit", people).fit(99))
    assert "Those who do by group are 4 (a), 18 (b)" in found
    assert "As few as 4 subjects on one side decide visit[T.y]." in found
    assert "decide group[T.b]." not in found
    assert "decide" not in text(GroupTest(results(normal(24)), "age", PEOPLE).fit(99))


def test_an_outlying_covariate_is_named():
    people = PEOPLE.assign(age=[900, *PEOPLE["age"][1:]])
    assert "few subjects decide 'Intercept', 'age'" in text(
        GroupTest(results(normal(24)), "age", people).fit(99)
    )


def test_the_joint_intercept_is_the_mean_of_the_subjects_means():
    res = incomplete()
    found = GroupTest(res, "stage").fit(99, joint=True).estimate[0]
    assert found == pytest.approx(abs(float(res.estimate.mean("stage").mean())))


def test_a_resampled_interval_is_the_wider_of_what_the_draws_and_the_skewness_ask():
    y, q = normal(8, 20) + 50, stats.t.isf(0.025, 7)
    found = GroupTest(results(y, channel=range(20))).fit(40_000, 0, resampling="subjects")
    mean, error = y.mean(axis=0), y.std(axis=0, ddof=1) / np.sqrt(7)
    draws = y[np.random.default_rng(1).integers(8, size=(40_000, 8))] - mean
    t = draws.mean(axis=1) / np.maximum(draws.std(axis=1, ddof=1) / np.sqrt(7), 1e-9)
    drawn = stats.t.isf((t < -q).mean(axis=0), 7)
    of_draws = 6 * (q - drawn) / (2 * drawn**2 + 1)
    of_skewness = np.clip(2 * stats.skew(y, bias=False), 0, 4) / np.sqrt(8)
    assert 0 < np.mean(of_draws > of_skewness) < 1
    critical = q + np.maximum(of_draws, of_skewness) * (2 * q**2 + 1) / 6
    assert_allclose((found.conf_int()[1][0] - mean) / error, critical, rtol=0.06)


def test_the_p_value_allows_for_a_tail_that_the_sample_lacks():
    y = np.r_[np.zeros(20), np.ones(4)] + 0.1 * normal(24) - 0.4
    found = GroupTest(results(y)).fit(rng=0, resampling="subjects").sel(term="Intercept")
    k, q = min(2 * stats.skew(y, bias=False), 4) / np.sqrt(24), stats.t.isf(found.pvalue / 2, 23)
    assert q + k * (2 * q**2 + 1) / 6 == pytest.approx(-found.statistic)
