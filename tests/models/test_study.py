"""From results and a table of people to the rows of a study."""

import mne
import numpy as np
import pandas as pd
import polars
import pyarrow
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import ordpat
from ordpat import GroupTest, OrdinalMeasure, simulate
from tests.models.made_up import results, text

AGES = np.array([23, 71, 35, 52, 44, 68, 29, 61, 38, 80, 47, 19, 57, 33, 66, 41])
PEOPLE = pd.DataFrame({"age": AGES, "site": [30, 10, 20, 30] * 4}).rename_axis("subject")
CHANNELS = ["Fp1", "Fp2", "O1", "O2"]
Y = np.random.default_rng(0).normal(size=(16, 4))


def estimates(res, formula="1", data=None, **options):
    table = GroupTest(res, formula, data, **options).fit(19, resampling="signs").to_frame()
    return table[["estimate", "std_err"]].to_numpy()


def epochs(rng, count):
    events = np.column_stack(
        [np.arange(count) * 200, np.zeros(count, int), np.arange(count) % 3 > 0]
    )
    events[:, 2] = rng.permutation(events[:, 2]) + 1
    info, x = mne.create_info(["Cz", "Pz"], 100.0, "eeg"), rng.normal(size=(count, 2, 150))
    return mne.EpochsArray(x, info, events, event_id={"odd": 1, "usual": 2}, verbose="error")


@pytest.mark.parametrize("counts", [[9] * 7, [9, 6, 12, 7, 9, 8, 10]])
def test_epochs_give_each_subjects_mean_for_each_event(counts):
    rng = np.random.default_rng(0)
    fits = {
        i: OrdinalMeasure(epochs(rng, count), "balance").fit() for i, count in enumerate(counts)
    }
    means = [fit.estimate.groupby("event").mean() for fit in fits.values()]
    right = GroupTest(results(means, event=["odd", "usual"], channel=["Cz", "Pz"]), "event").fit()
    study = ordpat.concat(fits, "subject")
    found = GroupTest(study, "event").fit()
    assert found.pvalue.dims == ("term", "channel")
    for name in ("estimate", "std_err", "nobs"):
        assert_allclose(getattr(found, name), getattr(right, name))
    assert_allclose(found.pvalue_adjusted[1], right.pvalue_adjusted[1])
    assert "Averaged over: epoch" in text(found)
    assert "use average='epoch'" in text(GroupTest(study.sel(epoch=[0, 1])).fit())


def test_trials_in_a_long_table_or_under_another_name_are_averaged():
    rng = np.random.default_rng(0)
    events = rng.permuted(np.tile(["a", "a", "b", "b", "b"], (8, 1)), axis=1)
    data = xr.DataArray(rng.normal(size=(8, 5, 150)), dims=["subject", "block", "time"], name="y")
    data = data.assign_coords(event=(("subject", "block"), events))
    res = OrdinalMeasure(data, "balance").fit()
    means = res.to_frame().pivot_table("estimate", "subject", "event")
    right = estimates(results(means, event=["a", "b"]), "event")
    assert_allclose(estimates(res, "event"), right)
    long = data.rename(block="trial").to_dataframe().reset_index()
    stacked = OrdinalMeasure.from_formula(
        "y ~ 1 | subject + trial + event", long, measure="balance"
    )
    assert_allclose(estimates(stacked.fit(), "event"), right)


def test_averages_over_channels_and_regions():
    y = Y.copy()
    y[0, 1] = np.nan
    res, regions = results(y, channel=CHANNELS), {"back": ["O1", "O2"], "left": ["Fp1", "O1"]}
    assert_allclose(estimates(res, average="channel"), estimates(results(np.nanmean(y, axis=1))))
    assert "1 of 16 means lack some channel" in text(GroupTest(res, average="channel").fit(19))
    means = results(np.column_stack([y[:, 2:].mean(1), y[:, ::2].mean(1)]), channel=list(regions))
    stacked = ordpat.concat(
        {
            i: OrdinalMeasure(
                pd.DataFrame(x.T, columns=CHANNELS).rename_axis(columns="channel"), "balance"
            ).fit()
            for i, x in enumerate(np.random.default_rng(0).normal(size=(6, 4, 150)))
        },
        "subject",
    )
    for formula in ("age", "channel"):
        found = estimates(res, formula, PEOPLE, average={"channel": regions})
        assert_allclose(found, estimates(means, formula, PEOPLE))
    group = GroupTest(stacked, average={"channel": regions}).fit()
    by_channel = stacked.estimate.groupby("channel").mean()
    assert group.estimate["Intercept"].to_dict() == pytest.approx(
        {name: by_channel[own].mean() for name, own in regions.items()}
    )
    assert "back is O1, O2; left is Fp1, O1" in text(group)


@pytest.mark.parametrize(
    ("formula", "average", "message"),
    [
        ("1", "sensor", "no 'sensor'"),
        ("1", "subject", "cannot be averaged"),
        ("1", {"channel": {"back": ["O1", "Oz"]}}, "no channel='Oz'"),
        ("1", {"channel": ["O1", "O2"]}, "dict of lists"),
        ("channel", "channel", "in the formula and in average"),
    ],
)
def test_bad_averages_are_explained(formula, average, message):
    with pytest.raises((ValueError, TypeError), match=message):
        GroupTest(results(Y, channel=CHANNELS), formula, average=average)


def test_row_numbers_are_not_taken_for_ids_in_silence():
    res, ages = results(Y[:15, 0], subject=range(1, 16)), pd.DataFrame({"age": AGES})
    for ids in (range(1, 17), [f"sub-{i:02}" for i in range(1, 17)]):
        for table in (ages.assign(participant_id=ids), ages.assign(participant_id=ids)[::-1]):
            with pytest.raises(ValueError, match=r"set_index\('participant_id'\)"):
                GroupTest(res, "age", table)
    with pytest.raises(ValueError, match=r"set_index\('code'\)"):
        GroupTest(res, "age", polars.from_pandas(ages.assign(code=range(1, 17))[:15]))
    with pytest.warns(UserWarning, match="by its row numbers"):
        GroupTest(res, "age", ages)
    assert "by its row numbers" in text(GroupTest(results(Y[:, 0]), "age", ages).fit(19))
    assert "row numbers" not in text(
        GroupTest(res, "age", ages.set_axis([*range(1, 16), 99])).fit(19)
    )


@pytest.mark.parametrize("spell", [str, "{:02}".format, " {}".format])
@pytest.mark.parametrize("wrap", [np.array, lambda x: xr.DataArray(x, dims="time")])
def test_ids_that_differ_only_in_type_are_refused(spell, wrap):
    fit = OrdinalMeasure(wrap(simulate.ar(150, 0.5, rng=0))).fit()
    fits = {(i, "rest"): fit for i in range(6)} | {(spell(i), "task"): fit for i in range(6)}
    with pytest.raises(ValueError, match="differ only in type"):
        GroupTest(ordpat.concat(fits, ["subject", "condition"]), "condition")


@pytest.mark.parametrize(
    "formula", ["pd.cut(age, [18, 40, 65])", "C(pd.cut(age, [0, 18, 40, 65]))", "band"]
)
def test_a_missing_level_leaves_the_subject_out(formula):
    people = PEOPLE.assign(band=np.select([AGES <= 40, AGES <= 65], ["a", "b"], ""))
    with pytest.warns(UserWarning, match="missing for 4 subject.*: 1, 5, 9, 14"):
        found = GroupTest(results(Y[:, 0]), formula, people).fit(19).estimate
    young, older = Y[AGES <= 40, 0].mean(), Y[(AGES > 40) & (AGES <= 65), 0].mean()
    assert_allclose(found, [young, older - young])


def test_formulas_that_would_misplace_subjects_are_refused():
    for formula, message in {
        "C(site, levels=[10, 20])": "not among",
        "lag(age)": "no order",
    }.items():
        with pytest.raises(ValueError, match=message):
            GroupTest(results(Y[:, 0]), formula, PEOPLE)


def test_categories_of_arrow_and_polars_are_those_of_pandas():
    res, people = results(Y[:, 0]), PEOPLE.reset_index()
    people["site"] = pd.Categorical(people["site"], [20, 30, 10, 40])
    right, arrow = estimates(res, "site", people), pyarrow.Table.from_pandas(people)
    assert len(right) == 3
    order = polars.col("site").cast(polars.String).cast(polars.Enum(["20", "30", "10", "40"]))
    enum = polars.from_pandas(PEOPLE.reset_index()).with_columns(order)
    for table in (arrow, arrow.to_pandas(types_mapper=pd.ArrowDtype), enum):
        assert_allclose(estimates(res, "site", table), right)


@pytest.mark.parametrize(
    ("formula", "column"),
    [
        ("center(age)", AGES - AGES.mean()),
        ("scale(age)", (AGES - AGES.mean()) / AGES.std(ddof=1)),
        ("I(age > age.median())", 1.0 * (np.median(AGES) < AGES)),
    ],
)
@pytest.mark.filterwarnings("ignore:.*too few subjects")
def test_transforms_are_over_subjects(formula, column):
    y = np.random.default_rng(0).normal(size=(16, 2, 4))
    y[AGES > 50, :, 1:] = y[AGES < 35, 1] = np.nan
    res, people = results(y, visit=["a", "b"], channel=CHANNELS), PEOPLE.assign(ready=column)
    assert_allclose(*(estimates(res, f"visit + {x}", people) for x in (formula, "ready")))


@pytest.mark.parametrize("seed", range(4))
def test_order_and_names_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    y, events = (
        rng.normal(size=(16, 6, 2)),
        rng.permuted(np.tile([0, 0, 1, 1, 2, 2], (16, 1)), axis=1),
    )
    y[rng.random(y.shape) < 0.15] = np.nan

    def fit(order, trials, ids, names, sites):
        labels = {"subject": ids[order], "epoch": range(6), "channel": ["Cz", "Pz"]}
        at = order[:, None], trials
        res = results(y[at], **labels, event=(("subject", "epoch"), names[events[at]]))
        people = (
            PEOPLE.set_axis(ids)
            .assign(site=sites[np.arange(16) % 2])
            .sample(frac=1, random_state=rng)
        )
        first = f"C(event, Treatment('{names[0]}')) * C(site, Treatment('{sites[0]}'))"
        model = GroupTest(res, f"{first} + center(age)", people.rename_axis("subject"))
        tables = [model.fit(19, joint=joint).to_frame() for joint in (False, True)]
        return [np.sort(x[["estimate", "std_err", "nsubjects"]], axis=0) for x in tables]

    same = np.arange(16), np.tile(range(6), (16, 1))
    right = fit(*same, np.arange(16), np.array(["a", "b", "c"]), np.array(["x", "y"]))
    ids = np.array([f"s{i}" for i in rng.permutation(16)])
    shuffled = rng.permutation(16), rng.permuted(same[1], axis=1)
    found = fit(*shuffled, ids, np.array(["q", "z", "k"]), np.array(["w", "v"]))
    for mine, theirs in zip(found, right, strict=True):
        assert_allclose(mine, theirs)
