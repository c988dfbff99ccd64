import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from ordpat import OrdinalMeasure, OrdinalSymmetryTest, simulate
from ordpat.core.batch import Chunk
from ordpat.core.scores.drift import find_drift

RNG = np.random.default_rng(0)
NOISE, TIME = RNG.normal(size=(400, 1024)), np.arange(1024) / 1024


def drifts(x, breaks=()):
    """Of series shaped (series, time) or (series, trial, time)."""
    x = x if x.ndim == 3 else x[:, None]
    ends = np.zeros(len(x), int), np.full(len(x), x.shape[2])
    return find_drift(Chunk(x, np.arange(len(x)), *ends, np.array(breaks, np.int64)))


def test_it_is_the_t_test_of_the_steps_between_block_means_but_for_a_few_more():
    walks = (NOISE + 0.08).cumsum(axis=1)
    t = stats.ttest_1samp(np.diff(walks.reshape(400, 32, 32).mean(axis=2)), 0, axis=1).statistic
    right, found = np.abs(t) > 1.24 * stats.t.isf(0.006, 30), drifts(walks)
    assert 0.3 < right.mean() < 0.7
    assert found[right].all()
    assert found[~right].mean() < 0.05


@pytest.mark.parametrize(
    "x",
    [
        np.exp(0.1 * (NOISE + 0.2).cumsum(axis=1)),
        NOISE + 6 * TIME,
        RNG.standard_cauchy(NOISE.shape) + 200 * TIME,
        NOISE + np.exp(30 * (TIME - 0.65)),
        NOISE + np.exp(30 * (0.35 - TIME)),
        NOISE + 400 * np.maximum(TIME - 0.6, 0),
        NOISE - np.exp(20 * np.sin(2.3 * TIME) + 3),
    ],
    ids=["geometric", "slight", "outliers", "explosion", "settling", "broken", "there and back"],
)
def test_each_kind_of_drift_is_found(x):
    assert drifts(x).mean() > 0.95


@pytest.mark.parametrize("process", ["walk", "smooth", "fgn", "alpha", "ar(0.5)-cauchy"])
def test_series_without_drift_are_rarely_suspected(process):
    assert drifts(simulate.process(process, 1000, size=4000, rng=0)).mean() < 0.02


@pytest.mark.parametrize("factor", [-1, 1e-200, 1e200])
def test_the_unit_and_the_direction_play_no_part(factor):
    walks = (NOISE + 0.08).cumsum(axis=1) - 1000
    assert (drifts(factor * walks + 2000 * factor) == drifts(walks)).all()


def test_small_integers_do_not_overflow():
    x = np.rint(NOISE * 5 + 200 * TIME + 25)
    assert drifts(x.clip(0, 255).astype(np.uint8)).all()


def test_missing_values_and_padding_hide_nothing_and_add_nothing():
    missing = (RNG.random(NOISE.shape) < 0.3) | (TIME < 0.85)
    assert drifts(np.where(missing, np.nan, NOISE + 200 * TIME)).all()
    assert not drifts(np.where(missing, np.nan, NOISE + 100)).any()
    assert not drifts(np.full((1, 100), np.nan)).any()


def test_the_jump_at_a_gap_is_no_part_of_a_drift():
    breaks = np.arange(50, 1024, 50)
    ramps, stairs = NOISE + np.arange(1024) % 50 / 2, NOISE + np.arange(1024) // 50 * 100
    for x in (ramps, stairs):
        x[:, 98:153] = np.nan
    assert (drifts(ramps, breaks).mean(), drifts(ramps).mean()) == (1, 0)
    assert drifts(stairs).all()
    assert drifts(stairs, breaks).mean() < 0.03


@pytest.mark.parametrize("length", [8, 128])
def test_pooled_trials_drift_within_and_not_between(length):
    trials = NOISE.reshape(400, -1, length)
    assert drifts(trials + np.arange(length)).all()
    assert not drifts(trials + 100 * np.arange(trials.shape[1])[:, None]).any()


def test_real_gdp_drifts_and_neither_its_growth_nor_the_sunspots_do():
    gdp = sm.datasets.macrodata.load_pandas().data["realgdp"]
    sunspots = sm.datasets.sunspots.load_pandas().data["SUNACTIVITY"]
    series = gdp, np.log(gdp), np.log(gdp).diff(), sunspots
    found = [OrdinalSymmetryTest(x).fit("omnibus").cautions for x in series]
    assert found == ["drift", "drift", "", ""]


def test_each_window_is_judged_alone():
    x = pd.Series(np.concatenate([NOISE[0], NOISE[1] + 50 * TIME, NOISE[2]]))
    assert OrdinalMeasure(x).windows(1024).fit().cautions.tolist() == ["", "drift", ""]
