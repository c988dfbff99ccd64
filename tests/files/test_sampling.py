"""A long file, laid out from a sample and parsed by pandas, reads as it does line by line."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ordpat import read_series
from ordpat.files.bytes import decoding
from ordpat.files.cells import body, sampling
from ordpat.files.formats import text

N = 1500
STAMPS = pd.date_range("2024-01-12", periods=N, freq="97min")
X = np.random.default_rng(0).normal(size=(N, 2)) * [1000, 1e-9]
FRAME = pd.DataFrame(
    {"a": X[:, 0], "b": X[:, 1], "n": np.arange(N) % 97, "tag": "NA"}, STAMPS.rename("date")
)
LAYOUTS = {
    "plain": FRAME.to_csv(),
    "german": "Export vom Gerät\r\n\r\n"
    + FRAME.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y %H:%M", lineterminator="\r\n"),
    "quoted": FRAME.assign(tag="x, y")[::-1].to_csv(quoting=1, date_format="%m/%d/%y %I:%M %p"),
    "spaces": "# a b n\n" + FRAME[["a", "b", "n"]].to_string(index=False, header=False),
    "trailing": FRAME.assign(tag="x")[["tag", "a", "n"]].to_csv(index=False).replace("\n", ",\n")
    + "Total,3,4,\n",
    "row numbers": FRAME.reset_index().to_csv(sep="\t"),
    "one column": FRAME["n"].add(700).to_csv(index=False, header=False) + "@",
    "one of decimal commas": FRAME["a"].to_csv(
        index=False, sep=";", decimal=",", float_format="%.2f"
    ),
    "preamble": "".join(f"setting {i},on\n" for i in range(90)) + FRAME.to_csv(),
}
CELLS = [
    "",
    "NA",
    "nUlL",
    "oops",
    "inf",
    "1,5",
    "1.023",
    '"1,234.5"',
    "5%",
    "1e",
    "True",
    str(2**60 + 1),
    "\u22121",
    " 7 ",
    '"',
    "#N/A",
]
LINES = ["", "  ", ",,,,", ";;;;", "# note", "  % 1,2,3,4,5", "end", '""', "1,2", "1,2,3,4,5,6,7"]


def outcome(content, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found = read_series(io.BytesIO(content.encode()), **options)
        except ValueError as error:
            return str(error), []
    return found, [str(warning.message) for warning in caught]


def assert_both_ways_agree(content, monkeypatch, **options):
    found, found_warnings = outcome(content, **options)
    with monkeypatch.context() as patch:
        patch.setattr(sampling, "SHORT", np.inf)
        right, right_warnings = outcome(content, **options)
    if isinstance(right, str) or isinstance(found, str):
        assert str(found) == str(right)
    else:
        pd.testing.assert_frame_equal(found, right, check_exact=True)
        assert (found.attrs, found_warnings) == (right.attrs, right_warnings)


@pytest.mark.parametrize("name", LAYOUTS)
def test_usual_layouts_take_the_compiled_parser(name, monkeypatch):
    assert_both_ways_agree(LAYOUTS[name], monkeypatch)
    monkeypatch.setattr(text, "Body", None)
    frame = outcome(LAYOUTS[name])[0]
    assert len(frame) == N
    if name in ("plain", "german", "quoted", "row numbers", "preamble"):
        assert_array_equal(frame[["a", "b"]], X)
        assert_array_equal(frame.index, STAMPS)


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_fault_anywhere_is_treated_alike(name, monkeypatch):
    monkeypatch.setattr(body, "_BYTES_PER_FIELD", 4000)
    monkeypatch.setattr(decoding, "_WORTH_THREADS", 0)
    rng, lines = np.random.default_rng(len(name)), LAYOUTS[name].split("\n")
    sep = next((x for x in "\t;," if x in lines[200] and "one" not in name), " ")
    for fault in [*CELLS, *LINES, None]:
        changed, at = list(lines), rng.integers(150, N - 30)
        if fault in CELLS:
            cells = changed[at].split(sep.strip() or None)
            cells[rng.integers(len(cells))] = fault
            changed[at] = sep.join(cells)
        else:
            changed.insert(at, lines[0] if fault is None else fault)
        assert_both_ways_agree("\n".join(changed), monkeypatch)


def test_what_the_sample_cannot_show(monkeypatch):
    sparse = FRAME.assign(note="", late="")
    sparse.iloc[777, -2:] = "moved", "2.5"
    beyond = LAYOUTS["trailing"].split("\n")
    beyond[777] += "9"
    long = (
        pd.Series(2**60 + np.arange(N), dtype="Int64").mask(np.arange(N) == 777).to_csv(na_rep="NA")
    )
    for content in (sparse.to_csv(), "\n".join(beyond), long):
        assert_both_ways_agree(content, monkeypatch)
    assert_both_ways_agree(LAYOUTS["plain"], monkeypatch, columns=["n", "tag"], na_values=5)
    assert_both_ways_agree(LAYOUTS["plain"], monkeypatch, skip_rows=700, time=False)
