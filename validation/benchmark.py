"""`make bench`: time ordpat beside its peers, in one run on the same data, and write the page.

The tables that it prints also say which targets were met.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

import ordpat
from ordpat.core.tasks import counting
from validation import pages, reading
from validation.timing import Work, duration, elapsed, peak_memory, race

MILLION = 10**6


def test(x: Any, order: int = 3, **options: Any) -> Any:
    return ordpat.OrdinalSymmetryTest(x, order=order).fit(**options).pvalue


@cache
def recording() -> np.ndarray:
    return np.random.default_rng(1).normal(size=(64, 200 * 1024))


def batch(method: str, order: int = 3) -> Any:
    return ordpat.OrdinalSymmetryTest(recording(), order=order, axis=1).windows(1024).fit(method)


def leads(x: np.ndarray, by: str = "pair") -> Any:
    return ordpat.LeadLagTest(x, axis=1).fit(by)


def _sandwich(contrasts: np.ndarray, bandwidth: float) -> Work:
    from rpy2 import robjects

    values = robjects.FloatVector(contrasts.ravel(order="F"))
    robjects.globalenv["Z"] = robjects.r["matrix"](values, ncol=contrasts.shape[1])
    call = (
        f"sandwich::lrvar(Z, prewhite = FALSE, adjust = FALSE, kernel = 'Parzen', bw = {bandwidth})"
    )
    return partial(robjects.r, call)


def against_peers(x: np.ndarray) -> Iterator[list[str]]:
    import antropy
    import mne
    import ordpy
    import xarray as xr
    from arch.covariance.kernel import Parzen
    from irreversibility.Metrics.PermPatterns import GetPValue
    from mne_connectivity import wsmi

    def row(work: str, ours: Work, peer: str, theirs: Work, target: float) -> list[str]:
        mine, other = race(ours, theirs)
        return timed(work, mine, peer, other, target)

    def timed(work: str, mine: float, peer: str, other: float, target: float) -> list[str]:
        ratio = other / mine
        times = duration(mine), peer, duration(other)
        return [
            work,
            *times,
            f"{ratio:.3g}x",
            f"{target:.3g}x",
            pages.verdict(ratio >= target),
        ]

    for order in range(3, 7):
        ours, theirs = (
            partial(ordpat.pattern_counts, x, order),
            partial(antropy.perm_entropy, x, order),
        )
        yield row(f"`pattern_counts`, order {order}", ours, "antropy `perm_entropy`", theirs, 5)

    ranks = np.lib.stride_tricks.sliding_window_view(x, 3).argsort().argsort() @ [100, 10, 1] + 111
    pairs = (123, 321), (132, 231), (213, 312)
    contrasts = np.column_stack(
        [((ranks == a) * 1.0 - (ranks == b)) / np.sqrt(2) for a, b in pairs]
    )
    bandwidth = ordpat.OrdinalSymmetryTest(x).fit().bandwidth
    for peer, theirs, target in (
        ("`PermPatterns`", partial(GetPValue, x), 8),
        ("arch `Parzen`", lambda: Parzen(contrasts, bandwidth=bandwidth - 1).cov.long_run, 15),
        ("R `sandwich::lrvar`", _sandwich(contrasts, bandwidth), 100),
    ):
        yield row("default test", partial(test, x), peer, theirs, target)
    ours, theirs = partial(test, x, method="adaptive"), partial(antropy.perm_entropy, x)
    yield row("adaptive test", ours, "antropy `perm_entropy`", theirs, 1)

    for order, target in ((3, 1), (4, 1 / 3)):
        ours = partial(test, x, order)
        yield row(
            f"default test, order {order}", ours, "antropy `perm_entropy`, order 3", theirs, target
        )
    ours = partial(test, x, method="omnibus")
    yield row("omnibus test", ours, "`PermPatterns`", partial(GetPValue, x), 1)

    windows = recording().reshape(-1, 1024)
    works = partial(batch, "hac"), partial(batch, "omnibus"), lambda: list(map(GetPValue, windows))
    *ours_times, loop = race(*works)
    for name, mine, target in zip(("default", "omnibus"), ours_times, (200, 15), strict=True):
        yield timed(f"{name} test, the batch", mine, "a loop over `PermPatterns`", loop, target)
    yield row(
        "entropy with its standard error, the batch",
        lambda: ordpat.OrdinalMeasure(recording(), axis=1).windows(1024).fit().std_err,
        "antropy `perm_entropy`",
        partial(antropy.perm_entropy, windows, normalize=True),
        1,
    )
    records = x[: 200 * 4097].reshape(200, -1)
    for order, most in ((6, 10), (7, 50)):
        yield row(
            f"entropy with its standard error, order {order}, n = 4097",
            lambda d=order: ordpat.OrdinalMeasure(records[0], order=d).fit(),
            "antropy `perm_entropy`",
            partial(antropy.perm_entropy, records[0], order),
            1 / most,
        )
    for order in range(3, 8):
        yield row(
            f"entropy with `errors=False`, order {order}, 200 series of 4097",
            lambda d=order: ordpat.OrdinalMeasure(records, order=d, axis=1).fit(errors=False),
            "a loop over antropy",
            lambda d=order: [antropy.perm_entropy(record, d) for record in records],
            1,
        )
    yield row(
        "weighted entropy with its standard error",
        lambda: ordpat.OrdinalMeasure(x, "weighted_entropy").fit(),
        "ordpy `weighted_permutation_entropy`",
        partial(ordpy.weighted_permutation_entropy, x),
        10,
    )
    study = xr.DataArray(
        windows[: 36 * 64].reshape(36, 64, -1), dims=["subject", "channel", "time"]
    )
    balance = ordpat.OrdinalMeasure(study, "balance", delay=range(1, 9)).fit()
    table = balance.estimate.to_numpy().reshape(36, -1)
    tests = ordpat.OrdinalSymmetryTest(study, delay=range(1, 9)).fit()
    people = pd.DataFrame({"ill": np.arange(36) < 10}).rename_axis("subject")
    skewed = partial(ordpat.GroupTest, tests, response="asymmetry")
    for name, model, target in (
        ("a measure", partial(ordpat.GroupTest, balance), 1),
        ("contrasts", partial(ordpat.GroupTest, tests), 1),
        ("asymmetry, resampling subjects", skewed, 1 / 3),
        ("asymmetry in two groups", partial(skewed, "ill", people), 1 / 3),
    ):
        yield row(
            f"`GroupTest` of {name}, 36 subjects by 64 channels by 8 delays",
            lambda model=model: model().fit(9999),
            "MNE `permutation_t_test`",
            partial(mne.stats.permutation_t_test, table, 10_000, verbose=False),
            target,
        )
    wide = np.random.default_rng(4).normal(size=(64, 150_000))
    name, ours = "leads of 2016 pairs, 64 channels by 150,000", partial(leads, wide)
    yield row(name, ours, "`np.corrcoef`", partial(np.corrcoef, wide), 1 / 5)
    theirs = partial(wsmi, kernel=3, tau=1, sfreq=500, anti_aliasing=False, verbose="error")
    theirs(wide[None, :3, :500])  # compiles
    yield timed(
        name, *race(ours), "mne-connectivity `wsmi`", elapsed(partial(theirs, wide[None])), 10
    )
    short = x[:1000]
    yield row(
        "default test, n = 1000",
        partial(test, short),
        "`PermPatterns`",
        partial(GetPValue, short),
        1,
    )


def _unguarded(work: Work) -> Work:
    def run() -> None:
        finders = counting.find_drift, counting.find_cycles
        counting.find_drift, counting.find_cycles = lambda chunk: False, lambda *_: ()
        work()
        counting.find_drift, counting.find_cycles = finders

    return run


def against_itself(x: np.ndarray) -> Iterator[list[str]]:
    def row(work: str, slow: Work, base: str, fast: Work, most: float | None) -> list[str]:
        a, b = race(slow, fast, seconds=2)
        limit = ["", ""] if most is None else [f"at most {most:g}x", pages.verdict(a / b <= most)]
        return [work, duration(a), base, duration(b), f"{a / b:.3g}x", *limit]

    rng = np.random.default_rng(2)
    tied = rng.integers(0, 5, MILLION)  # a fifth of all neighbours are equal
    for order in (3, 4):
        for name, work in (("test", test), ("counts", ordpat.pattern_counts)):
            works = partial(work, tied, order), "untied floats", partial(work, x, order)
            yield row(f"{name}, order {order}, integers with 20% ties", *works, 2)
    longer = rng.normal(size=10 * MILLION)
    for order in range(3, 7):
        yield row(
            f"test, order {order}, n = 1e7",
            partial(test, longer, order),
            "n = 1e6",
            partial(test, x, order),
            16,
        )
    for name, options in (
        ("quadratic spectral", lambda n: {"kernel": "quadratic-spectral"}),
        ("bandwidth n / 10", lambda n: {"bandwidth": n / 10}),
    ):
        large, small = (partial(test, x[:n], **options(n)) for n in (MILLION, MILLION // 10))
        yield row(f"test, {name}, n = 1e6", large, "n = 1e5; quadratic is 100x", small, None)
    for name, work in (
        ("default test, n = 1000", partial(test, x[:1000])),
        ("default test", partial(test, x)),
        ("default test, the batch", partial(batch, "hac")),
    ):
        yield row(name, work, "without looking for drift and cycles", _unguarded(work), 1.1)
    shocks, plain = (partial(test, x, method="omnibus", shocks=flag) for flag in (True, False))
    yield row("omnibus test with shocks", shocks, "without", plain, 2)
    table = pd.DataFrame({"y": np.exp(x[:400_000]), "g": np.arange(400_000) // 200})
    plain, transformed = (
        lambda y=y: ordpat.OrdinalSymmetryTest.from_formula(f"{y} ~ 1 | g", table).fit()
        for y in ("y", "diff(log(y))")
    )
    yield row("`diff(log(y)) ~ 1 \\| g`, 2000 groups", transformed, "`y ~ 1 \\| g`", plain, 3)
    code = "from validation.benchmark import *; print(*race(partial(batch, 'adaptive', 5)))"
    a, b = (
        float(_python(code, **x)(capture_output=True).stdout)
        for x in ({}, {"OMP_NUM_THREADS": "1"})
    )
    cells = "adaptive test, order 5, the batch", duration(a), "`OMP_NUM_THREADS=1`", duration(b)
    yield [*cells, f"{a / b:.1f}x", "at most 1.3x", pages.verdict(a / b <= 1.3)]
    yield row("counts, order 3", partial(ordpat.pattern_counts, x), "`x.sum()`", x.sum, None)
    yield row("default test", partial(test, x), "`x.sum()`", x.sum, None)


def _python(code: str, **environment: str) -> Callable[..., Any]:
    return partial(
        subprocess.run, [sys.executable, "-c", code], env=os.environ | environment, check=True
    )


def limits(x: np.ndarray) -> Iterator[list[str]]:
    longer = np.random.default_rng(3).normal(size=10 * MILLION)
    for order in range(3, 7):
        test(x, order)
        share = peak_memory(partial(test, longer, order)) / longer.nbytes
        yield [
            f"peak extra memory, n = 1e7, order {order}",
            f"{share:.2f} of the input",
            "1",
            pages.verdict(share <= 1),
        ]
    methods: dict[str, Callable[[Any], Any]] = {
        "omnibus test": partial(test, method="omnibus"),
        "entropy": lambda y: ordpat.OrdinalMeasure(y).fit(),
        "omnibus test with shocks": partial(test, method="omnibus", shocks=True),
        "weighted entropy": lambda y: ordpat.OrdinalMeasure(y, "weighted_entropy").fit(),
        "coarse entropy": lambda y: ordpat.OrdinalMeasure(y, delay=10, coarse=True).fit(),
        "change point": lambda y: ordpat.OrdinalSymmetryTest(y).change_point(),
    }
    for name, method in methods.items():
        method(x)
        small, large = (peak_memory(partial(method, y)) / y.nbytes for y in (x, longer))
        limit = f"as at n = 1e6, {small:.2f}"
        yield [
            f"the same, {name}",
            f"{large:.2f} of the input",
            limit,
            pages.verdict(large <= 1.05 * small),
        ]
    size = peak_memory(partial(leads, x[:480_000].reshape(400, -1), "all"))
    name = "peak memory, leads of a whole recording, 400 channels by 1200"
    yield [name, f"{size / 1e6:.0f} MB", "1 GB", pages.verdict(size < 1e9)]
    seconds = elapsed(partial(test, x, 7))
    yield ["default test, order 7", duration(seconds), "30 s", pages.verdict(seconds < 30)]
    for name, code, other, most in (
        ("`from ordpat import *`", "from ordpat import *", "import statsmodels.api", 1),
        ("`ordpat --help`", "import ordpat.cli; ordpat.cli.main(['--help'])", "import numpy", 2),
    ):
        works = (partial(_python(x), capture_output=True) for x in (code, other))
        ours, theirs = race(*works, seconds=10)
        measured = f"{duration(ours)}, beside {duration(theirs)} for `{other}`"
        yield [name, measured, f"{most}x", pages.verdict(ours <= most * theirs)]
    first = (
        "import ordpat, numpy; ordpat.OrdinalSymmetryTest(numpy.random.rand(1000)).fit().summary()"
    )
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (elapsed(_python(first, NUMBA_CACHE_DIR=cache)) for _ in range(2))
    yield [
        "import, first test and summary, compiling",
        duration(cold),
        "15 s",
        pages.verdict(cold < 15),
    ]
    yield ["the same, compiled code cached", duration(warm), "", ""]


def main() -> None:
    from rpy2 import robjects

    x = np.random.default_rng(0).normal(size=MILLION)
    tables = {
        "peers": (
            ["work", "ordpat", "beside", "its time", "faster by", "target", "met"],
            against_peers,
        ),
        "itself": (
            ["work", "time", "beside", "its time", "ratio", "target", "met"],
            against_itself,
        ),
        "files": (reading.HEADER, lambda _: reading.rows()),
        "limits": (["quantity", "measured", "target", "met"], limits),
    }
    blocks = {}
    for name, (header, measure) in tables.items():
        rows = list(tqdm(measure(x), name, unit="row"))
        print(pages.table(header, rows), end="\n\n")
        shown = sum(title not in ("target", "met") for title in header)
        blocks[name] = pages.table(header[:shown], (row[:shown] for row in rows))
    r = robjects.r("paste0('R ', getRversion(), ', sandwich ', packageVersion('sandwich'))")[0]
    packages = (
        "ordpat",
        "numpy",
        "pandas",
        "numba",
        "mne",
        "mne-connectivity",
        "antropy",
        "ordpy",
        "irreversibility",
        "arch",
        "statsmodels",
    )
    pages.fill("benchmarks.md", blocks | {"environment": f"{pages.environment(*packages)} {r}."})


if __name__ == "__main__":
    main()
