"""The cosine transform, beside its definition."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ordpat import simulate
from ordpat.core.batch import Chunk
from ordpat.core.moments.cosine import cosine_coefficients
from ordpat.core.scores.encoding import encode
from ordpat.core.scores.table import Scores, indicator_table
from tests import oracles

LENGTHS = np.array([31, 400, 400, 0, 401, 2100, 2200, 5000])


def definition(rows, terms):
    """Over 2047 rows are summed in that many blocks, each at the cosine of its middle."""
    count = min(len(rows), 2047)
    edges = np.floor(np.arange(count) * len(rows) / count + 0.5).astype(int)
    sums = np.add.reduceat(rows - rows.mean(axis=0), edges)
    return oracles.cosine_coefficients(sums, terms)[1:] * np.sqrt(count / len(rows))


@pytest.mark.parametrize("order", [2, 3, 4])
def test_tables_and_written_scores_of_any_length(order):
    x = np.round(4 * simulate.ar(LENGTHS.sum(), 0.5, rng=order))
    x[np.random.default_rng(0).random(len(x)) < 0.02] = np.nan
    stops, terms = LENGTHS.cumsum(), np.array([4, 22, 9, 4, 23, 64, 65, 117])
    chunk = Chunk(x[None, None], 0 * stops, stops - LENGTHS, stops, stops[:0])
    rows = [
        oracles.indicators(own, order).reshape(-1, len(oracles.patterns(order)))
        for own in np.split(x, stops[:-1])
    ]
    rows = [own[~np.isnan(own[:, 0])] for own in rows]
    states, table = encode(chunk, order, 1, False), indicator_table(order)
    weights = np.random.default_rng(1).random(len(x)) * (states.codes != states.skipped)
    kept = [own[own > 0, None] for own in np.split(weights, stops[:-1])]
    for scores, written in (
        (Scores(states, table), rows),
        (Scores(states, table, weights), [z * w for z, w in zip(rows, kept, strict=True)]),
        (Scores.of_numbers(np.where(weights > 0, weights, np.nan), states.offsets, 1), kept),
    ):
        for found, own, count in zip(
            cosine_coefficients(scores, terms), written, terms, strict=True
        ):
            assert_allclose(found[:count], definition(own, count) if len(own) else 0, atol=1e-11)
            assert not found[count:].any()
