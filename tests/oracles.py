"""The definitions, written the slow way. Nothing here uses ordpat."""

import itertools
import math

import numpy as np
from scipy import linalg, optimize, stats


def patterns(order):
    return list(itertools.permutations(range(1, order + 1)))


def indicators(x, order=3, delay=1, ties="split"):
    """One row for each window, NaN where it is skipped."""
    every = np.array(patterns(order))
    sorting = every.argsort(axis=1)
    rows = []
    for t in range(len(x) - (order - 1) * delay):
        window = np.asarray(x[t : t + (order - 1) * delay + 1 : delay], dtype=float)
        if np.isnan(window).any() or (ties == "drop" and len(set(window)) < order):
            rows.append(np.full(len(every), np.nan))
            continue
        if ties == "first":
            window = stats.rankdata(window, "ordinal")
        if ties == "last":
            window = stats.rankdata(window[::-1], "ordinal")[::-1]
        consistent = (np.diff(window[sorting], axis=1) >= 0).all(axis=1)
        rows.append(consistent / consistent.sum())
    return np.array(rows)


def classes(symmetry, order):
    """Lists of positions among the patterns."""
    if not isinstance(symmetry, str):
        position = {"".join(map(str, p)): i for i, p in enumerate(patterns(order))}
        named = [[position[label] for label in group] for group in symmetry]
        return named + [[i] for i in position.values() if not any(i in group for group in named)]
    position = {p: i for i, p in enumerate(patterns(order))}
    if symmetry == "uniform":
        return [list(position.values())]
    orbits = set()
    for p in position:
        flipped = tuple(order + 1 - r for r in p)
        images = {
            "reversal": [p[::-1]],
            "reflection": [flipped],
            "gaussian": [p[::-1], flipped, flipped[::-1]],
        }[symmetry]
        orbits.add(tuple(sorted({position[q] for q in [p, *images]})))
    return [list(orbit) for orbit in sorted(orbits)]


def residual_maker(symmetry, order):
    """I - P."""
    matrix = np.eye(math.factorial(order))
    for group in classes(symmetry, order):
        matrix[np.ix_(group, group)] -= 1 / len(group)
    return matrix


def kernel(name, x):
    x = np.abs(x)
    if name == "bartlett":
        return np.maximum(1 - x, 0)
    if name == "parzen":
        return np.where(x <= 0.5, 1 - 6 * x**2 + 6 * x**3, 2 * np.maximum(1 - x, 0) ** 3)
    y = np.where(x == 0, 1, 6 * np.pi * x / 5)
    return np.where(x == 0, 1, 3 / y**2 * (np.sin(y) / y - np.cos(y)))


def omega(rows, name, bandwidth, center=True):
    """The double sum over all pairs of windows."""
    times = np.flatnonzero(~np.isnan(rows[:, 0]))
    used = rows[times] - center * rows[times].mean(axis=0)
    return used.T @ kernel(name, (times[:, None] - times) / bandwidth) @ used / len(times)


def andrews(contrasts, name):
    valid = ~np.isnan(contrasts[:, 0])
    pairs = valid[1:] & valid[:-1]
    top = bottom = 0
    for column in contrasts.T:
        x, y = column[:-1][pairs], column[1:][pairs]
        if x.std() > 1e-9:
            rho, intercept = np.polyfit(x, y, 1)
            sigma4 = np.mean((y - intercept - rho * x) ** 2) ** 2
            shape = (1 - rho) ** 6 * (1 + rho) ** 2 if name == "bartlett" else (1 - rho) ** 8
            top, bottom = top + 4 * rho**2 * sigma4 / shape, bottom + sigma4 / (1 - rho) ** 4
    if name == "bartlett":
        return 1.1447 * (valid.sum() * top / bottom) ** (1 / 3)
    return (2.6614 if name == "parzen" else 1.3221) * (valid.sum() * top / bottom) ** 0.2


def pairwise_statistic(rows, groups):
    """The paper's n * D2, with its U-statistic summed pair by pair."""
    n = len(rows)
    pairs = sum(rows[j] @ rows[k] for j, k in itertools.combinations(range(n), 2))
    p = rows.mean(axis=0)
    return n * (
        sum(len(group) * p[group].mean() ** 2 for group in groups) - 2 * pairs / n / (n - 1)
    )


def theorem_1(rows, groups, covariance):
    """The eigenvalues lambda, the covariance of W and the constant c of the paper's limit law."""
    n, p = len(rows), rows.mean(axis=0)
    eigenvalues, eigenfunctions = [], []
    for group in groups:
        for contrast in linalg.helmert(len(group)):
            function = np.zeros(len(p))
            function[group] = contrast / np.sqrt(p[group].mean())
            eigenvalues.append(-p[group].mean())
            eigenfunctions.append(function)
    g = np.array(eigenfunctions)
    coincidence = ((rows @ rows.T).sum() - n) / n / (n - 1)
    c = sum(p[group].sum() / len(group) for group in groups) - coincidence
    return np.array(eigenvalues), g @ covariance @ g.T, c


def cosine_coefficients(contrasts, terms):
    n = len(contrasts)
    basis = np.sqrt(2 / n) * np.cos(np.pi * np.outer(range(terms + 1), np.arange(n) + 0.5) / n)
    basis[0] /= np.sqrt(2)
    return basis @ contrasts


def asymmetry_interval(delta, m, n, alpha):
    """The values of |delta|^2 that a three-cumulant chi-square law does not reject."""
    observed, kappa = delta @ delta, delta @ m @ delta / (delta @ delta)

    def law(theta):
        mean = theta + np.trace(m) / n
        variance = 4 * theta * kappa / n + 2 * np.trace(m @ m) / n**2
        third = 24 * theta * kappa**2 / n**2 + 8 * np.trace(m @ m @ m) / n**3
        return stats.pearson3(third / variance**1.5, mean, np.sqrt(variance))

    def end(distance, p):
        if law(0).cdf(distance) <= p:
            return 0
        return optimize.brentq(lambda x: law(x).cdf(distance) - p, 0, 1, xtol=1e-18)

    floor = law(0).ppf(alpha / 2 + 0.1)
    return [end(observed, 1 - alpha / 2), end(max(observed, floor), alpha / 2)]


def corrected_omega(rows, name, bandwidth):
    n = np.sum(~np.isnan(rows[:, 0]))
    lags = np.arange(1 - n, n)
    loss = np.sum(kernel(name, lags / bandwidth) * (1 - abs(lags) / n)) / n
    return omega(rows, name, bandwidth) / (1 - loss)


def measure(name, p):
    uniform = np.full(len(p), 1 / len(p))

    def shannon(q):
        return -np.sum(q[q != 0] * np.log(q[q != 0]))

    def divergence(q):
        return shannon((q + uniform) / 2) - shannon(q) / 2 - shannon(uniform) / 2

    if name in ("entropy", "complexity"):
        share = divergence(p) / divergence(np.eye(len(p))[0]) if name == "complexity" else 1
        return shannon(p) / np.log(len(p)) * share
    if name == "balance":
        return p[0] - p[-1]
    p123, p132, p213, p231, p312, p321 = p
    return {
        "turning_rate": 1 - p123 - p321,
        "rotation": p213 + p231 - p132 - p312,
        "scaling": p132 + p213 - p231 - p312,
    }[name]


def derivatives(f, p, h=1e-20):
    """The gradient by a complex step, and the Hessian by differences of that."""

    def gradient(q):
        return np.array(
            [f(q + 1j * h * e).imag / h * (x > 0) for x, e in zip(q, np.eye(len(q)), strict=True)]
        )

    steps = np.diag(1e-5 * p)
    columns = [(gradient(p + e) - gradient(p - e)) / (2 * e.sum() or 1) for e in steps]
    return gradient(p), np.array(columns)
