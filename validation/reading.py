"""The benchmark of reading files."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import edfio
import mne
import numpy as np
import pandas as pd
from python_calamine import load_workbook
from scipy.io import loadmat, savemat

from ordpat import read_series
from validation import pages
from validation.timing import duration, peak_memory, race

HEADER = ["file", "ordpat", "library", "ratio", "memory", "ten times the size", "met"]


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
        yield from _other_formats(channels.iloc[: 10**5], Path(folder))


def _other_formats(table: pd.DataFrame, folder: Path) -> Iterator[list[str]]:
    """Each beside its library's own reader. Workbooks are slow to write, and so are smaller."""
    values = table.to_numpy()
    raw = mne.io.RawArray(values.T, mne.create_info(32, 250, "eeg"), verbose="error")
    formats: dict[str, tuple[Callable[[Path], Any], Callable[[Path], Any]]] = {
        ".xlsx": (table.iloc[:2000].to_excel, _first_sheet),
        ".ods": (partial(table.iloc[:500].to_excel, engine="odf"), _first_sheet),
        ".parquet": (table.to_parquet, pd.read_parquet),
        ".feather": (table.to_feather, pd.read_feather),
        ".npy": (partial(np.save, arr=values), np.load),
        ".mat": (partial(savemat, mdict={"x": values}), loadmat),
        ".fif": (
            partial(raw.save, verbose="error"),
            partial(mne.io.read_raw, preload=True, verbose="error"),
        ),
    }
    for suffix, (write, read) in formats.items():
        write(path := folder / f"table_raw{suffix}")
        ours, theirs = race(partial(read_series, path), partial(read, path), seconds=1)
        name, is_met = (
            f"{len(read_series(path)):,} rows by 32, `{suffix}`",
            ours <= 1.5 * theirs + 0.02,
        )
        ratio = f"{ours / theirs:.1f}x"
        yield [name, duration(ours), duration(theirs), ratio, "", "", pages.verdict(is_met)]


def _first_sheet(path: Path) -> list[list[Any]]:
    return load_workbook(path).get_sheet_by_index(0).to_python()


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
