import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ordpat import InfeasibleTestError, pattern_counts, simulate
from tests import oracles


def rough(n, seed, missing=0.03):
    rng = np.random.default_rng(seed)
    x = np.round(rng.normal(size=n) * 2)
    x[rng.random(n) < missing] = np.nan
    return x


def test_patterns_are_ranks_not_sorting_permutations():
    assert pattern_counts([5.0, 6.3, 2.9]).idxmax() == "231"


@pytest.mark.parametrize("order", range(2, 8))
@pytest.mark.parametrize("ties", ["split", "drop", "first", "last"])
@pytest.mark.parametrize("delay", [1, 3])
def test_counts_follow_the_definition(order, ties, delay):
    x = rough(150, order)
    counts = pattern_counts(x, order, delay, ties=ties)
    assert list(counts.index) == ["".join(map(str, p)) for p in oracles.patterns(order)]
    assert_allclose(
        counts, np.nansum(oracles.indicators(x, order, delay, ties), axis=0), atol=1e-11
    )


@pytest.mark.parametrize(("n", "delay"), [(2048, 1), (2049, 1), (2051, 1), (4300, 7), (7000, 1100)])
def test_counts_across_the_blocks_of_the_inner_loop(n, delay):
    x = rough(n, n)
    assert_allclose(pattern_counts(x, 3, delay), np.nansum(oracles.indicators(x, 3, delay), axis=0))


def test_dropping_missing_values_closes_up():
    x = rough(300, 0, missing=0.2)
    assert_array_equal(
        pattern_counts(x, 4, 2, missing="drop"), pattern_counts(x[~np.isnan(x)], 4, 2)
    )


@pytest.mark.parametrize("coefficient", [0.0, 0.7, -0.6])
def test_gaussian_pattern_probabilities_have_their_closed_form(coefficient):
    n = 400_000
    frequencies = pattern_counts(simulate.ar(n, coefficient, rng=0)) / (n - 2)
    monotone = 1 / 4 + math.asin((coefficient - 1) / 2) / (2 * math.pi)
    turning = (1 - 2 * monotone) / 4
    assert_allclose(frequencies, [monotone, *[turning] * 4, monotone], atol=3e-3)


def test_random_ties_average_to_split_ties():
    x = rough(60, 1)
    draws = [pattern_counts(x, 3, 2, ties="random", rng=seed) for seed in range(1500)]
    assert (np.array(draws) % 1 == 0).all()
    assert_allclose(np.mean(draws, axis=0), pattern_counts(x, 3, 2), atol=0.15)


def test_random_keys_belong_to_samples_so_overlapping_windows_agree():
    counts = pattern_counts(np.zeros(100_000), ties="random", rng=0)
    peaks, troughs = counts["132"] + counts["231"], counts["213"] + counts["312"]
    assert abs(peaks - troughs) <= 1
    assert_allclose(counts / counts.sum(), 1 / 6, atol=0.005)


def test_random_ties_are_seeded_and_do_not_depend_on_the_batch():
    x = np.array([rough(200, seed) for seed in range(3)])
    batch = pattern_counts(x, ties="random", rng=5, axis=1)
    assert_array_equal(batch[2], pattern_counts(x[2], ties="random", rng=5))
    assert not np.array_equal(batch, pattern_counts(x, ties="random", rng=6, axis=1))


def test_a_series_shorter_than_a_window_is_refused():
    with pytest.raises(InfeasibleTestError, match="takes 7 samples"):
        pattern_counts([1, 2, 3, 4], delay=3)
