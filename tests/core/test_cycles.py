import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ordpat import OrdinalSymmetryTest, simulate
from ordpat.core.batch import Chunk
from ordpat.core.scores.cycles import find_cycles
from ordpat.core.scores.pieces import Pieces

RNG = np.random.default_rng(0)
NOISE = RNG.normal(size=(40, 2000))
T = np.arange(2000)
HUM = NOISE + 2 * np.sin(2 * np.pi * T / 5 + 0.3)


def chunk_of(x, breaks=()):
    """Of series shaped (series, time) or (series, trial, time)."""
    x = x if x.ndim == 3 else x[:, None]
    ends = np.zeros(len(x), int), np.full(len(x), x.shape[2])
    return Chunk(x, np.arange(len(x)), *ends, np.array(breaks, np.int64))


def periods(x, breaks=(), delay=1):
    found = np.zeros(len(x))
    for cycle in find_cycles(chunk_of(x, breaks), delay):
        found[cycle.series] = cycle.periods
    return found


@pytest.mark.parametrize("delay", [1, 3])
def test_steps_and_their_products_follow_the_definition(delay):
    x = np.where(RNG.random(500) < 0.2, np.nan, NOISE[0, :500])
    x[100:140] = np.nan
    right = np.full(500 - delay, np.nan)
    for t in range(delay, 500):
        present = [k for k in range(1, 9) if t >= k * delay and not np.isnan(x[t - k * delay])]
        if present:
            right[t - delay] = (x[t] - x[t - present[0] * delay]) / present[0]
    right = np.sign(right) * np.sqrt(np.abs(right))
    right = np.nan_to_num(right - np.nanmean(right))
    pieces = Pieces.of(chunk_of(x[None]), delay)
    steps, products = pieces.steps()[0], pieces.products(np.array([0, 7]))[0]
    assert_allclose(steps / steps.std(), right / right.std(), atol=1e-5)
    assert_allclose(products, [steps @ steps, steps[7:] @ steps[:-7]], rtol=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_pieces_lie_within_their_series_and_between_its_gaps(seed):
    rng = np.random.default_rng(seed)
    size, delay = int(10 ** rng.uniform(3, 5)), int(rng.integers(1, 9))
    breaks = np.unique(rng.integers(1, size, rng.integers(0, 4)))
    starts, stops = rng.integers(0, size // 4, 3), rng.integers(size * 3 // 4, size, 3)
    chunk = Chunk(np.empty((1, rng.integers(1, 4), size)), np.zeros(3, int), starts, stops, breaks)
    pieces = Pieces.of(chunk, delay)
    ends, owner = pieces.starts + pieces.lengths + delay, pieces.series
    assert set(owner) == {0, 1, 2}
    assert ((starts[owner] <= pieces.starts) & (ends <= stops[owner])).all()
    assert not ((pieces.starts[:, None] < breaks) & (breaks < ends[:, None])).any()
    assert np.unique(pieces.table, axis=1).shape == pieces.table.shape
    assert (np.bincount(owner, pieces.lengths) <= 32768).all()


@pytest.mark.parametrize("period", [*range(3, 27), 28, 30, 48, 52, 96, 168, 365])
def test_the_period_of_a_profile_is_found(period):
    profile = 1.5 * np.random.default_rng(period).permutation(np.linspace(-2, 2, period))
    assert (periods(NOISE + profile[T % period]) == period).mean() > 0.9


def test_hum_that_repeats_only_after_several_waves_has_a_strongest_harmonic():
    (cycle,) = find_cycles(chunk_of(NOISE + 3 * np.sin(2 * np.pi * T * 60 / 250)), 1)
    assert (set(cycle.periods), len(cycle.series), set(cycle.harmonics)) == ({25}, 40, {6})


@pytest.mark.parametrize("period", [4, 5, 12, 24])
@pytest.mark.parametrize("trials", [1, 4])
def test_a_narrow_rhythm_of_a_whole_period_is_no_cycle(period, trials):
    coefficients = [2 * 0.98 * np.cos(2 * np.pi / period), -(0.98**2)]
    x = simulate.ar(1000, coefficients, size=500, rng=0).reshape(500, trials, -1)
    assert (periods(x) > 0).mean() < 0.02


@pytest.mark.parametrize(
    "x",
    [
        HUM * 1e-200,
        HUM * 1e200,
        np.rint(15 * HUM).clip(-128, 127).astype(np.int8),
        np.rint(HUM / 2),
        HUM + 1e4 * (RNG.random(HUM.shape) < 0.01),
        HUM + T,
        np.where(RNG.random(HUM.shape) < 0.3, np.nan, HUM),
        np.stack([HUM[:, 203 * i : 203 * i + 150] for i in range(9)], axis=1),
        HUM[:, :150],
        np.where((T < 300) | (T > 900), np.nan, HUM),
        np.pad(HUM, [(0, 0), (20_000, 0)], constant_values=np.nan),
    ],
    ids=[
        "tiny",
        "huge",
        "int8",
        "ties",
        "outliers",
        "drift",
        "missing",
        "trials",
        "short",
        "blank",
        "late",
    ],
)
def test_hum_is_found_in_awkward_data(x):
    assert (periods(x) == 5).all()


def test_the_phase_may_jump_at_a_gap_or_run_on_through_many():
    assert (periods(np.delete(HUM, T[::301], axis=1), T[300::300]) == 5).all()
    assert (periods(HUM, T[5::5]) == 5).all()


def test_values_missing_at_a_fixed_period_are_no_cycle():
    skewed = simulate.ar(2000, 0.5, "exponential", size=40, rng=0)
    for x in (skewed, (NOISE + 1).cumsum(axis=1)):
        assert not periods(np.where(T % 7 > 4, np.nan, x)).any()


def test_a_cycle_counts_only_where_it_could_move_the_patterns():
    assert (periods(HUM, delay=2) == 5).all()
    assert not periods(HUM, delay=5).any()


def test_a_longer_series_shows_a_fainter_cycle():
    faint = NOISE.reshape(1, -1) + 0.3 * np.sin(2 * np.pi * np.arange(NOISE.size) / 5)
    assert (periods(faint[:, :4000]), periods(faint)) == (0, 5)


def test_the_omnibus_test_looks_at_each_of_its_scales():
    day = NOISE + np.sin(2 * np.pi * T / 24) + np.sin(4 * np.pi * T / 24) / 2
    res = OrdinalSymmetryTest(day, axis=1).fit("omnibus")
    assert ((res.pvalue < 0.05) & (res.cautions == "cycle")).all()


def test_a_slow_wave_whose_phase_wanders_is_no_cycle_but_a_day_with_a_clock_change_is():
    wandering = np.cumsum(1 / 40 + 0.005 * NOISE[::-1], axis=1)
    assert (periods(NOISE + 8 * (wandering % 1), delay=4) > 0).mean() < 0.25
    assert (periods(NOISE + 8 * ((T + (T > 900)) / 24 % 1), delay=4) == 24).all()


@pytest.mark.filterwarnings("ignore::ordpat.InfeasibleTestWarning")
@pytest.mark.parametrize("seed", range(30))
def test_a_series_gets_the_same_cautions_in_any_batch(seed):
    rng = np.random.default_rng(seed)
    sizes, parts = (10 ** rng.uniform(0, 4, 6)).astype(int), []
    for size in sizes:
        t = np.arange(size)
        noise, cycle, drift = rng.choice([0, 1, 5], 3)
        x = noise * rng.normal(size=size) + cycle * (t % rng.integers(2, 30)) + drift * t / 10
        parts.append(np.where(rng.random(size) < rng.choice([0, 0.1, 0.9]), np.nan, x))
    table = pd.DataFrame({"y": np.concatenate(parts), "id": np.repeat(np.arange(6), sizes)})
    table["t"] = np.cumsum(1.0 + (rng.random(len(table)) < rng.choice([0, 0.002, 0.1])))
    options = {"delay": int(rng.choice([1, 2, 50])), "missing": rng.choice(["skip", "drop"])}

    def cautions(rows):
        test = OrdinalSymmetryTest.from_formula("y ~ 1 | id", rows, "t", max_gap=1, **options)
        return test.fit().cautions.tolist()

    assert cautions(table) == [word for _, rows in table.groupby("id") for word in cautions(rows)]
