"""The tests on cosine coefficients, written the slow way."""

import numpy as np
from scipy import linalg, stats

import ordpat
from tests import oracles


def coefficients(x, symmetry="reversal", order=3, delay=1):
    """The cosine coefficients of the contrasts that satisfy the balance equations."""
    rows = oracles.indicators(x, order, delay)
    rows = rows[~np.isnan(rows[:, 0])]
    every = oracles.patterns(order)
    shape = lambda part: tuple(stats.rankdata(part))  # noqa: E731
    balance = [
        [(shape(p[:-1]) == q) - (shape(p[1:]) == q) for p in every]
        for q in oracles.patterns(order - 1)
    ]
    averaging = np.eye(len(every)) - oracles.residual_maker(symmetry, order)
    free = linalg.null_space(np.vstack([balance, averaging]))
    return oracles.cosine_coefficients(rows @ free, round(0.4 * (len(rows) / delay) ** (2 / 3)))


def hotelling(z):
    terms, q = z.shape[0] - 1, z.shape[1]
    t2 = z[0] @ np.linalg.solve(z[1:].T @ z[1:] / terms, z[0])
    f = t2 * (terms - q + 1) / (terms * q)
    return f, stats.f.sf(f, q, terms - q + 1), q, terms - q + 1


def distance(z):
    return ordpat.weighted_chi2_sf(0, np.linalg.eigvalsh(z @ z.T) - z[0] @ z[0])


def combined(z):
    if 2 * z.shape[1] > len(z) - 1:
        return distance(z)
    return stats.cauchy.sf(np.mean(stats.cauchy.isf([distance(z), hotelling(z)[1]])))
