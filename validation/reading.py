"""The benchmark of reading files."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import edfio
import numpy as np
import pandas as pd

from ordpat import read_series
from validation import pages
from validation.timing import duration, peak_memory, race

HEADER = ["file", "ordpat", "pandas", "ratio", "memory", "ten times the size", "met"]


def rows() -> Iterator[list[str]]:
    rng = np.random.default_rng(0)
    stamps = pd.date_range("2024", periods=10**6, freq="4ms", name="time")
    channels = pd.DataFrame(rng.normal(0, 30, (10**6, 32)), stamps).add_prefix("ch")
    beats = pd.Series(rng.integers(500, 1100, 10**6))
    rounded, german = {"float_format": "%.3f"}, {"sep": ";", "decimal": ","}
    files = {
        "one record: 100,000 intervals": (
            beats,
            {"index": False, "header": False},
            {"header": None},
        ),
        "100,000 rows by 32 channels, with stamps": (channels, rounded, {}),
        "the same, with semicolons and decimal commas": (channels, rounded | german, german),
        "the same, with all 17 digits": (channels, german, german),
    }
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder) / "small.csv", Path(folder) / "large.csv"
        for name, (table, writing, reading) in files.items():
            table.iloc[: 10**5].to_csv(small, **writing)
            table.to_csv(large, **writing)
            works = partial(read_series, small), partial(pd.read_csv, small, **reading)
            ours, theirs, longer = race(*works, partial(read_series, large))
            memory = peak_memory(works[0]) / works[0]().memory_usage().sum()
            is_met = ours <= 3 * theirs + 0.01 and memory <= 4 and longer <= 12 * ours
            ratios = (f"{ratio:.1f}x" for ratio in (ours / theirs, memory, longer / ours))
            yield [name, duration(ours), duration(theirs), *ratios, pages.verdict(is_met)]
        yield _one_channel(Path(folder) / "long.edf")


def _one_channel(path: Path) -> list[str]:
    signals = [edfio.EdfSignal(np.sin(np.arange(512.0)), 512, label=f"c{i}") for i in range(64)]
    content, count = edfio.Edf(signals).to_bytes(), 1 << 14
    with path.open("wb") as file:
        file.write(content[:236] + b"%-8d" % count + content[244 : 65 * 256])
        file.writelines([content[65 * 256 :]] * count)
    work = partial(read_series, path, "c7")
    memory = peak_memory(work) / work().memory_usage().sum()
    name = "one of 64 channels of a 1 GiB EDF"
    return [name, duration(race(work)[0]), "", "", f"{memory:.1f}x", "", pages.verdict(memory <= 4)]
