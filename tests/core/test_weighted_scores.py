"""Bandwidths and covariances of scores that no table holds alone, beside their definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ordpat import simulate
from ordpat.core.batch import Chunk
from ordpat.core.moments import contraction
from ordpat.core.moments.estimators import Hac
from ordpat.core.scores.encoding import encode
from ordpat.core.scores.table import Scores, indicator_table
from tests import oracles

KERNELS = ["bartlett", "parzen", "quadratic-spectral"]
STOPS = np.array([260, 260, 700])


def cases(order):
    """Scores of three series, the second empty, and the same written out with NaN where skipped."""
    x = np.round(5 * simulate.ar(700, 0.7, rng=order))
    x[[40, 41, 500]], x[300:312] = np.nan, 1
    chunk = Chunk(x[None, None], 0 * STOPS, np.array([0, 260, 260]), STOPS, STOPS[:0])
    states, table = encode(chunk, order, 1, False), indicator_table(order)
    weights = np.exp(simulate.ar(700, 0.6, rng=0) / 2) * (states.codes != states.skipped)
    rows = [oracles.indicators(own, order) for own in (x[:260], x[260:])]
    numbers = np.where(weights > 0, weights, np.nan)
    own = numbers[: 261 - order, None], numbers[260 : 701 - order, None]
    yield Scores(states, table), rows
    yield Scores(states, table, weights), [z * w for z, w in zip(rows, own, strict=True)]
    yield Scores.of_numbers(numbers, states.offsets, 1), own


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("order", [3, 5])
def test_bandwidth_and_covariance(kernel, order):
    for scores, written in cases(order):
        found = Hac(kernel, "andrews").estimate(scores)
        for i, rows in zip((0, 2), written, strict=True):
            assert_allclose(found.bandwidth[i], oracles.andrews(rows, kernel), rtol=1e-8)
            right = oracles.corrected_omega(rows, kernel, found.bandwidth[i])
            assert_allclose(found.matrix[i], right, atol=1e-10)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("pairs_per_cell", [0, np.inf], ids=["whole matrix", "row by row"])
def test_both_ways_to_contract_a_covariance(kernel, pairs_per_cell, monkeypatch):
    monkeypatch.setattr(contraction, "_PAIRS_PER_CELL", pairs_per_cell)
    rng = np.random.default_rng(0)
    for scores, written in cases(5):
        width = scores.table.width
        diagonal, vectors = rng.normal(size=(3, width)), rng.normal(size=(3, 2, width))
        found = Hac(kernel).contract(scores, np.array([7.5, 3, 40]), diagonal, vectors)
        for i, bandwidth, rows in zip((0, 2), (7.5, 40), written, strict=True):
            omega = oracles.corrected_omega(rows, kernel, bandwidth)
            product = diagonal[i][:, None] * omega
            assert_allclose(found.trace[i], np.trace(product))
            assert_allclose(found.square[i], np.trace(product @ product))
            assert_allclose(found.products[i], vectors[i] @ omega, atol=1e-11)
