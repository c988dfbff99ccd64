"""One table gives one result, whatever its format, and each format's own ways."""

import bz2
import datetime
import gzip
import io
import lzma
import sys
import zipfile

import h5py
import mne
import numpy as np
import pandas as pd
import pytest
import xlwt
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from ordpat import OrdinalSymmetryTest, read_series
from ordpat.files.bytes import packing
from ordpat.files.formats import workbook

X = np.random.default_rng(0).normal(size=(200, 3))


def notes(frame):
    return str(OrdinalSymmetryTest(frame).fit().summary()).replace("\n", " ")


def padded(rows):
    return pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object)


def write_sheets(path, **sheets):
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        dated = xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for i, row in enumerate(rows):
                for j, cell in enumerate(row):
                    if not pd.isna(cell):
                        sheet.write(i, j, cell, *[dated] * isinstance(cell, datetime.date))
        return book.save(path)
    with pd.ExcelWriter(path, "odf" if path.suffix == ".ods" else "openpyxl") as writer:
        for name, rows in sheets.items():
            padded(rows).to_excel(writer, sheet_name=name, header=False, index=False)


def write_hdf5_mat(path, variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in variables.items():
            is_text = isinstance(values, str)
            stored = np.atleast_2d(list(values.encode()) if is_text else values).T
            file[name] = stored
            file[name].attrs["MATLAB_class"] = np.bytes_("char" if is_text else "double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def write_cells(path, rows):
    if path.suffix in (".xlsx", ".xls", ".ods"):
        return write_sheets(path, About=[["Made up"], ["Version", 3]], Data=rows)
    padded(rows).to_csv(path, header=False, index=False)


def write_columns(path, table):
    arrays = {name: np.array(column.tolist()) for name, column in table.items()}
    if path.suffix == ".npz":
        np.savez_compressed(path, **arrays)
    elif path.suffix == ".npy":
        np.save(path, np.rec.fromarrays(arrays.values(), names=list(arrays)))
    elif path.name == "hdf5.mat":
        write_hdf5_mat(path, arrays)
    elif path.suffix == ".mat":
        savemat(path, arrays, format="4" if path.name == "old.mat" else "5")
    else:
        getattr(table.reset_index(drop=True), f"to_{path.suffix[1:]}")(path)


def layouts(y, rng):
    """Tables of the monthly series ``y``, and the options that read each."""
    months = pd.date_range(f"{rng.integers(1950, 2000)}-01", periods=len(y), freq="MS")
    order = rng.choice([np.arange(len(y)), np.arange(len(y))[::-1], rng.permutation(len(y))])
    stamps = {
        "dates": months,
        "periods": months.strftime(["%YM%m", "%m/%Y", "%Y %b", "%Y-M%m"][rng.integers(4)]),
        "numbers": months.strftime("%Y%m%d").astype(int),
    }
    for name, date in stamps.items():
        yield name, pd.DataFrame({"date": date, "other": -y, "y": y}).iloc[order], {"columns": "y"}
    yield "no time", pd.DataFrame({"n": 1, "y": y}), {"columns": "y"}
    table = pd.DataFrame(y.reshape(-1, 12), columns=months[:12].strftime("%b"))
    table = table.assign(Total=table.sum(axis=1))
    table.insert(0, "Year", months.year[::12])
    yield "years by months", table[:: rng.choice([1, -1])], {"stack": True}
    table = pd.DataFrame([["y", *y], ["z", *-y]], columns=["name", *stamps["periods"]])
    yield "across", table, {"transpose": True, "columns": "y"}


CELLS = ["a.csv", "a.csv.gz", "a.csv.zip", "a.xlsx", "a.xls", "a.ods"]
COLUMNS = ["a.parquet", "a.feather", "a.npz", "a.npy", "a.mat", "old.mat", "hdf5.mat"]


@pytest.mark.parametrize("name", CELLS + COLUMNS)
def test_one_table_in_every_format_and_layout_gives_one_result(tmp_path, name):
    rng, path = np.random.default_rng(list(name.encode())), tmp_path / name
    y = rng.normal(5, 2, 12 * rng.integers(4, 11)).round(rng.integers(1, 5))
    y[rng.integers(3, len(y) - 3)] = np.nan
    right = OrdinalSymmetryTest(y).fit().pvalue
    for layout, table, options in layouts(y, rng):
        if name in CELLS:
            title = [["Made up"], []] * rng.integers(2)
            write_cells(path, [*title, list(table), *table.to_numpy(object).tolist()])
        elif name in COLUMNS[:2] or layout in ("numbers", "no time", "years by months"):
            write_columns(path, table)
        else:
            continue
        if name == "hdf5.mat" and "stack" in options:  # HDF5 sorts the variables by name
            continue
        found = read_series(path, **options).squeeze(axis=1)
        assert_array_equal(found, y, layout)
        assert OrdinalSymmetryTest(found).fit().pvalue == right


def test_sheets(tmp_path):
    path, rows = tmp_path / "a.xlsx", [["a", "b", "c"], *X.tolist()]
    write_sheets(path, Notes=[["Year", 2020]], One=rows, Empty=[])
    assert "Sheet 'One' was read" in notes(read_series(path))
    write_sheets(path, Notes=[["Year", 2020]], One=rows, Two=rows[:31])
    with pytest.raises(ValueError, match=r"\['One', 'Two'\].*--sheet"):
        read_series(path)
    assert [len(read_series(path, sheet=x)) for x in ("One", "two", "3")] == [200, 30, 30]
    with pytest.raises(ValueError, match=r"no sheet 'Three'.*'Notes'"):
        read_series(path, sheet="Three")
    with pytest.raises(ValueError, match="is text, so sheet"):
        read_series(io.StringIO("1\n2"), sheet="One")


@pytest.mark.parametrize("count", [30, 200])
def test_cells_of_a_sheet(tmp_path, count):
    path, start = tmp_path / "a.xlsx", datetime.datetime(2024, 1, 1, 23)
    stamps = [start + datetime.timedelta(minutes=5 * i) for i in range(count)]
    values = [[1.023, 987, "NA", 812][i % 4] for i in range(count)]
    rows = [[None, x.date(), x.time(), y] for x, y in zip(stamps, values, strict=True)]
    top = [[], [None, "Title"], [None, "day", "at", "y"], [None, None, None, "(ms)"]]
    write_sheets(path, Data=[*top, *rows[::-1]])
    frame = read_series(path)
    assert (list(frame), list(frame.index)) == (["y"], stamps)
    assert_array_equal(frame["y"][:4], [1.023, 987, np.nan, 812])
    rows[count // 2 + 1][-1] = "oops"
    write_sheets(path, Data=[*top, *rows])
    with pytest.raises(ValueError, match=f"line {count // 2 + 6}, column 'y': 'oops'"):
        read_series(path)
    write_sheets(path, Data=[["RR"], [], *([None if y == "NA" else y] for y in values)])
    assert_array_equal(read_series(path)["RR"][:4], [1.023, 987, np.nan, 812])


def test_a_long_sheet_is_not_turned_into_text(tmp_path, monkeypatch):
    write_sheets(tmp_path / "a.xlsx", Data=[["a", "b", "c"], *X.tolist(), ["Source: none"]])
    monkeypatch.setattr(workbook, "read_rows", None)
    with pytest.warns(UserWarning, match="line 202, 'Source: none"):
        assert_allclose(read_series(tmp_path / "a.xlsx"), X, rtol=1e-14)


def test_a_matrix_says_which_way_time_runs(tmp_path):
    path = tmp_path / "a.npy"
    for matrix, way in ((X, "down the columns"), (X.T.astype(">f8"), "along the rows")):
        np.save(path, matrix)
        assert_array_equal(read_series(path)[["V1", "V2", "V3"]], X)
        assert f"run {way}" in notes(read_series(path))
        assert_array_equal(read_series(path, transpose=True), matrix.T)
        assert_array_equal(read_series(path, transpose=False), matrix)
    np.save(path, X.reshape(2, 100, 3))
    with pytest.raises(ValueError, match="2 by 100 by 3"):
        read_series(path)


@pytest.mark.parametrize("name", ["a.npz", "a.mat", "hdf5.mat"])
def test_variables_are_chosen_like_columns(tmp_path, name):
    path = tmp_path / name
    variables = {"eeg": X.T, "time": np.arange(200.0)[::-1], "rr": X[:50, 0], "fs": 8, "who": "me"}
    {"a.npz": lambda p, x: np.savez(p, **x), "a.mat": savemat}.get(name, write_hdf5_mat)(
        path, variables
    )
    with pytest.raises(ValueError, match=r"eeg \(3 by 200\).*--column"):
        read_series(path)
    assert_array_equal(read_series(path, "eeg"), X[::-1])
    assert_array_equal(read_series(path, "eeg_2")["eeg_2"], X[::-1, 1])
    assert_array_equal(read_series(path, "RR")["rr"], X[:50, 0])
    with pytest.raises(ValueError, match="'who' is no vector"):
        read_series(path, "who")


def test_fields_of_a_struct(tmp_path):
    savemat(tmp_path / "a.mat", {"rec": {"rr": X[:, 0], "rate": 4}}, do_compression=True)
    frame = read_series(tmp_path / "a.mat")
    assert_array_equal(frame["rec.rr"], X[:, 0])
    assert "left out: rec.rate" in notes(frame)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("unpickled",)


def test_nothing_is_unpickled(tmp_path):
    np.save(tmp_path / "a.npy", np.array([Trap()]))
    with pytest.raises(ValueError, match="never unpickled"):
        read_series(tmp_path / "a.npy")
    np.savez(tmp_path / "a.npz", trap=np.array([Trap()]), y=X[:, 0])
    assert list(read_series(tmp_path / "a.npz")) == ["y"]


def test_types_of_arrow(tmp_path):
    stamps = pd.date_range("2024", periods=200, freq="h", tz="Europe/Berlin")
    table = pd.DataFrame({"y": X[:, 0], "rr": pd.to_timedelta(X[:, 1].round(3), "s")}, stamps)
    table["n"] = pd.array([None, *range(199)], "Int64")
    table["tag"] = pd.Categorical(["a"] * 200)
    table[::-1].to_parquet(tmp_path / "a")
    frame = read_series(tmp_path / "a")
    assert (list(frame.index), frame["tag"].iloc[0]) == (list(stamps), "a")
    assert_allclose(frame[["y", "rr", "n"]].T, [X[:, 0], X[:, 1].round(3), [np.nan, *range(199)]])


@pytest.mark.parametrize("name", ["a_raw.fif", "a_raw.fif.gz", "a.vhdr", "a.set"])
def test_what_mne_reads(tmp_path, name):
    path, info = tmp_path / name, mne.create_info(["Fz", "Cz", "EOG"], 100, ["eeg", "eeg", "eog"])
    raw = mne.io.RawArray(X.T * 1e-5, info, verbose="error")
    raw.set_annotations(mne.Annotations([0.3, 1.2], [0.2, 0], ["BAD_blink", "EDGE boundary"]))
    if "fif" in name:
        raw.save(path, verbose="error")
    else:
        mne.export.export_raw(path, raw, verbose="error")
    found = OrdinalSymmetryTest(read_series(path), delay="20ms").fit()
    right = OrdinalSymmetryTest(mne.io.read_raw(path, verbose="error"), delay=2).fit()
    assert_array_equal(found.counts, right.counts)
    assert found.nobs["Fz"] == 168
    assert_allclose(read_series(path, "EOG")["EOG"][50:], X[50:, 2] * 1e-5, rtol=1e-5)


def test_text_under_the_name_of_a_recording(tmp_path):
    np.savetxt(tmp_path / "a.eeg", X)
    assert_array_equal(read_series(tmp_path / "a.eeg"), X)


@pytest.mark.parametrize(
    ("name", "module"),
    [("a.xlsx", "python_calamine"), ("a.parquet", "pyarrow.parquet"), ("a.vhdr", "mne")],
)
def test_a_missing_library_gives_its_command(tmp_path, monkeypatch, name, module):
    write = {"a.xlsx": pd.DataFrame.to_excel, "a.parquet": pd.DataFrame.to_parquet}
    write.get(name, pd.DataFrame.to_csv)(pd.DataFrame({"y": X[:, 0]}), tmp_path / name)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"pip install {module[:6]}"):
        read_series(tmp_path / name)


@pytest.mark.parametrize("name", ["a.xls", "a.xlsx", "a.ods", *COLUMNS[:5], "hdf5.mat"])
def test_a_file_cut_short(tmp_path, name):
    path = tmp_path / name
    if name in CELLS:
        write_cells(path, X.tolist())
    else:
        write_columns(path, pd.DataFrame({"y": X[:, 0]}))
    with pytest.raises(ValueError, match=r"cannot (read|decompress) the file"):
        read_series(io.BytesIO(path.read_bytes()[:700]))


def test_the_limit_on_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(packing, "MOST_UNPACKED", 10_000)
    monkeypatch.setattr(packing, "_PIECE", 500)
    zeros = np.zeros(3000)
    np.savez_compressed(tmp_path / "a.npz", zeros)
    savemat(tmp_path / "a.mat", {"y": zeros}, do_compression=True)
    write_sheets(tmp_path / "a.xlsx", Data=zeros[:500, None])
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.txt", "1\n" * 5001)
    for library in (gzip, bz2, lzma):
        assert len(read_series(io.BytesIO(library.compress(b"1\n" * 5000)))) == 5000
        (tmp_path / library.__name__).write_bytes(library.compress(b"1\n" * 5001))
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="more than the limit"):
            read_series(path)


def test_a_stream_far_over_the_limit_is_refused_early(monkeypatch):
    sizes, check = [], packing.check_unpacked
    monkeypatch.setattr(packing, "MOST_UNPACKED", 1 << 20)
    monkeypatch.setattr(packing, "_PIECE", 1 << 15)
    monkeypatch.setattr(packing, "check_unpacked", lambda x: check(sizes.append(x) or x))
    with pytest.raises(ValueError, match="more than the limit"):
        read_series(io.BytesIO(lzma.compress(b"1\n" * (30 << 20), preset=0)))
    assert len(sizes) << 15 < 1 << 18


def test_codes_in_single_precision(tmp_path):
    np.save(tmp_path / "a.npy", np.where(np.arange(200) == 5, -99.99, X[:, 0]).astype("f4"))
    with pytest.warns(UserWarning, match=r"--na-values -99\.99\)"):
        read_series(tmp_path / "a.npy")
    assert np.flatnonzero(read_series(tmp_path / "a.npy", na_values=-99.99).isna()) == [5]


def test_dates_that_a_spreadsheet_converted_in_part(tmp_path):
    days = [datetime.date(2024, i, 1) if i < 13 else f"{i}/01/2024" for i in range(1, 31)]
    write_sheets(tmp_path / "a.xlsx", Data=[["day", "y"], *zip(days, X[:30, 0], strict=True)])
    with pytest.warns(UserWarning, match="mixes dates with text"):
        read_series(tmp_path / "a.xlsx")
