"""A regression over subjects, written the slow way."""

import itertools

import numpy as np


def jackknife(x, y, subjects):
    """Coefficients, and their CR3 variances by leaving out one subject at a time."""
    beta = np.linalg.lstsq(x, y)[0]
    shifts = [np.linalg.lstsq(x[subjects != s], y[subjects != s])[0] - beta for s in set(subjects)]
    return beta, np.square(shifts).sum(axis=0)


def flipped(x, y, subjects, columns):
    """The observed statistic, then that after each other set of signs."""

    def statistic(response):
        beta, variance = jackknife(x, response, subjects)
        return (beta[columns] ** 2).sum() / variance[columns].sum()

    rest = np.delete(x, columns, axis=1)
    hat = rest @ np.linalg.pinv(rest)
    corrected = np.linalg.solve(
        np.eye(len(y)) - hat * np.equal.outer(subjects, subjects), y - hat @ y
    )
    flips = itertools.product((1, -1), repeat=subjects.max())
    flips = [np.array([1, *signs])[subjects] for signs in flips][1:]
    return np.array([statistic(y), *(statistic(hat @ y + s[:, None] * corrected) for s in flips)])


def bell_mccaffrey(x, subjects, column):
    """The degrees of freedom of a CR3 variance, from the eigenvalues of its quadratic form."""
    identity = np.eye(len(x))
    beta = np.linalg.pinv(x)[column]
    shifts = np.array(
        [
            beta - np.linalg.pinv(x[subjects != s])[column] @ identity[subjects != s]
            for s in set(subjects)
        ]
    )
    values = np.linalg.eigvalsh(shifts @ shifts.T)
    return values.sum() ** 2 / (values**2).sum()
