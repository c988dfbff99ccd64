import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ordpat import OrdinalSymmetryTest, read_series

DATES = pd.date_range("2024-01-05", periods=30)
VALUES = np.round(np.random.default_rng(0).uniform(900, 1200, 30), 2)
BEATS = [812, 1023, 987, 790, 1105, 803, 799, 1001]


def table(sep=",", date="%Y-%m-%d", number="{:.2f}".format, head=None):
    rows = [f"{day:{date}}{sep}{number(value)}" for day, value in zip(DATES, VALUES, strict=True)]
    return "\n".join([f"Date{sep}Close" if head is None else head, *rows]) + "\n"


def german(value, thousands="."):
    return f"{value:,.2f}".translate({ord(","): thousands, ord("."): ","})


def zipped(content):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("data.csv", content)
    return out.getvalue()


def read(content, *args, **options):
    return read_series(
        io.BytesIO(content.encode() if isinstance(content, str) else content), *args, **options
    )


CLEAN = table()
LINES = CLEAN.splitlines()
SAME = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    **{
        pack.__module__: pack(CLEAN.encode())
        for pack in (gzip.compress, bz2.compress, lzma.compress, zipped)
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    **{f"sep {sep!r}": table(sep) for sep in ("\t", ";", "|", " ", "   ", ", ")},
    "decimal comma": table(";", number=german),
    "decimal comma, spaces": table(" ", "%d.%m.%Y", lambda v: german(v, "")),
    "narrow spaces": table(";", number=lambda v: german(v, "\u202f")),
    "apostrophes": table(";", number=lambda v: f"{v:,.2f}".replace(",", "'")),
    "quoted thousands": table(number='"${:,.2f}"'.format),
    "exponent": table(number="{:.6e}".format),
    **{
        date: table(";", date)
        for date in ("%d/%m/%Y", "%m/%d/%Y", "%Y/%m/%d", "%d %b %Y", "%B %d, %Y")
    },
    **{
        date: table(";", date)
        for date in ("%Y%m%d", "%m/%d/%y", "%d-%b-%y", "%m/%d/%Y %I:%M:%S %p")
    },
    "title": "Prices, daily\n\n" + CLEAN,
    "details": "Exported,2024-03-01\nRate,256\n\n" + CLEAN,
    "comments": "# source: somewhere, 2024\n% more\n" + CLEAN,
    "commented header": table(head="# Date,Close"),
    "units": table(head="Date,Close\n,(USD)"),
    "groups": table(head=",Prices\nDate,Close"),
    "excel hint": "sep=;\n" + table(";"),
    "blank rows": "\n".join([*LINES[:5], "", " ", ",", *LINES[5:], ",", ""]),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "newest first": "\n".join([LINES[0], *LINES[:0:-1]]),
    "row numbers": "\n".join(
        ["," + LINES[0], *(f"{i},{line}" for i, line in enumerate(LINES[1:]))]
    ),
    "R row names": "\n".join([LINES[0], *(f'"{i}",{line}' for i, line in enumerate(LINES[1:], 1))]),
}


@pytest.mark.parametrize("name", SAME)
def test_files_as_people_save_them(name):
    frame = read(SAME[name])
    assert (frame.index.name, list(frame.columns)) == ("Date", ["Close"])
    assert list(frame.index) == list(DATES)
    assert_array_equal(frame["Close"], VALUES)


@pytest.mark.parametrize(
    ("text", "name", "expected"),
    [
        ("\n".join(map(str, BEATS)), "V1", BEATS),
        ("\r\r\n".join(map(str, BEATS)), "V1", BEATS),
        ("Subject 12, at rest\nRR (ms)\n" + "\n".join(map(str, BEATS)), "RR (ms)", BEATS),
        ("RR\n0,812\n1,023\n0,98", "RR", [0.812, 1.023, 0.98]),
        ("0,812\n1,023\n0,987", "V1", [0.812, 1.023, 0.987]),
        ("1.812\n1.023\n1.987", "V1", [1.812, 1.023, 1.987]),
        ("812\n1 023\n987\n", "V1", BEATS[:3]),
        ('x\nNA\n1\n.\nnull\n""\n#N/A\n\u22122.5', "x", [np.nan, 1, *[np.nan] * 4, -2.5]),
        (f"{2**60 + 1}\n{2**60}", "V1", [2**60 + 1, 2**60]),
        ("time\n3\n2\n1", "time", [3, 2, 1]),
    ],
)
def test_one_number_a_line(text, name, expected):
    assert_array_equal(read(text)[name], expected)


def test_no_header_and_numbered_headers():
    assert list(read(table(head="")).reset_index().columns) == ["V1", "V2"]
    assert read("0.000 0.749\n5.455 0.76\n").to_numpy().tolist() == [[0, 0.749], [5.455, 0.76]]
    assert list(read(",0,1\n0,1.5,2.5\n1,3.5,4.5\n").columns) == ["0", "1"]
    assert list(read("t,1,2\n0,1.5,2.5\n1,3.5,4.5\n").columns) == ["t", "1", "2"]


@pytest.mark.parametrize(
    ("text", "message", "remedy", "first"),
    [
        ("d,x\n01/02/2024,1\n02/02/2024,2", "line 2.*dayfirst", {"dayfirst": True}, 1),
        ("d,x\n01/03/2024,1\n02/01/2024,2", "line 2.*dayfirst", {"dayfirst": True}, 2),
        ("d,x\n24/01/14,1\n23/01/15,2", "ambiguous", {"date_format": "%y/%m/%d"}, 2),
        ("date,x\n31012024,1\n01022024,2", "date_format", {"date_format": "%d%m%Y"}, 1),
        ("812,5\n790,25\n", "two columns or one number", {"decimal": ","}, 812.5),
        ("812,5\n790,25\n", "two columns or one number", {"sep": ","}, 812),
        ("x\n1,023\n987\n812", "line 2.*decimal", {"decimal": "."}, 1023),
        ("x\n1.023\n987\n812", "line 2.*decimal", {"decimal": ","}, 1023),
        ("0,1\n0.5,2.5\n1.5,3.5", "header=True", {"header": True}, 0.5),
        ("x\n1\n2\n?\n3", r"line 4.*'\?'.*na_values", {"na_values": "?"}, 1),
        ("t,x\n23:59:59,1\n00:00:00,2", "midnight", {"time": False, "columns": "x"}, 1),
        (
            "a,b,x\n2024-01-01,2024-03-02,1\n2024-01-02,2024-03-01,2",
            "--time",
            {"time": "b", "columns": "x"},
            2,
        ),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_option_that_settles_it(text, message, remedy, first):
    with pytest.raises(ValueError, match=message):
        read(text)
    assert read(text, **remedy).iloc[0, 0] == first


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("81x\n2\n3\n4", "line 1.*'81x'"),
        ("@\n2\n3\n4", "line 1.*'@'"),
        ("1\nabc\n3\n4\n5", "line 2.*'abc'"),
        ("1\n2\n3\n4o", "line 4.*'4o'"),
        ("x\n1\n#DIV/0!\n3\n4", "line 3"),
        ("x\n1\ninf\n3\n4", "line 3"),
        ("x\n1.5\n2.5\n3,5\n4.5", "line 4"),
        (CLEAN.replace(LINES[1], "2024-01-05,oops"), "line 2.*'oops'"),
        (CLEAN.replace("2024-01-05", "oops"), "line 2.*'oops'"),
        (CLEAN.replace(LINES[-1], "2024-02-03,oops"), "line 31.*'oops'"),
        (CLEAN.replace("2024-01-09", "2024-13-09"), "line 6"),
        (CLEAN.replace("2024-01-09", ""), "line 6.*no time stamp"),
        (CLEAN.replace(LINES[3], LINES[3] + ",7"), "line 4 has 3 field"),
        (CLEAN.replace(LINES[3], '"' + LINES[3]), "line 4.*quotation"),
        ("d,x\n13/01/2024,1\n01/14/2024,2", "not a date"),
        ("d,x\n12/31/68,1\n01/02/69,2", "century"),
        ("Date,x\n3 Okt 2024,1\n4 Okt 2024,2", "line 2.*date_format"),
        ("d,x\n2024-01-01 10:00+01:00,1\n2024-01-01 11:00,2", "time zone"),
        ("", "empty"),
        ("a,b\n", "no numbers"),
        (bytes(range(256)), "neither text"),
        (gzip.compress(CLEAN.encode())[:-20], "decompress"),
    ],
)
def test_faults_are_reported_with_their_line(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "message", "rows"),
    [
        ("1\n2\n3\n@\n", "line 4, '@'", 3),
        (CLEAN + "Total,31000.5\n", "line 32", 30),
        ("RR\nabc\n1\n2\n3", "line 2, 'abc'", 3),
        ("1\n2\n\n3\n4", "line 3", 4),
        (table(head="Date,Schlußkurs").encode("cp1252"), "cp1252", 30),
    ],
)
def test_what_is_passed_over_or_assumed_is_announced(content, message, rows):
    with pytest.warns(UserWarning, match=message):
        assert len(read(content)) == rows


def test_time_columns():
    split = read("Date Time x\n2024-01-02 00:00:01 2\n2024-01-01 23:59:59 1\n")
    assert (list(split["x"]), split.index[1].second) == ([1, 2], 1)
    zoned = read("t,x\n2024-10-27T02:30+02:00,1\n2024-10-27T02:10+01:00,2\n")
    assert list(zoned["x"]) == [1, 2]
    assert read("Time (s),x\n0.5,1\n1.5,2").index[1] == pd.Timedelta("1500ms")
    for later, earlier in (
        ("20240102", "20231231"),
        ("2024Q1", "2023Q4"),
        ("Feb 2024", "Mar 2023"),
    ):
        assert list(read(f"{later},2.5\n{earlier},1.5")["V2"]) == [1.5, 2.5]
    assert list(read("Date,x\n45001,2\n45000,1")["x"]) == [1, 2]
    assert list(read("id,time\n1,0.4\n2,0.9\n3,0.2").columns) == ["id", "time"]
    summary = OrdinalSymmetryTest(read(SAME["newest first"])["Close"]).fit().summary()
    assert "newest first" in str(summary)


def test_choosing_columns_spares_the_others():
    text = "Name,Close,Volume\nNA,1.5,7\nb,2.5,oops\nc,3.5,9\nd,4.5,9\n"
    for columns in ("Close", ["close"], ["2"], lambda name: name.startswith("C")):
        assert list(read(text, columns).columns) == ["Close"]
    assert read(text, "Name")["Name"][0] == "NA"
    with pytest.raises(ValueError, match=r"no column 'Open'.*'Close'"):
        read(text, "Open")
