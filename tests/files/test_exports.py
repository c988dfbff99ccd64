"""Kinds of export that invite a misreading. The files are made up."""

import io
import json
import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ordpat import OrdinalSymmetryTest, read_series
from ordpat.cli import main

CASES = Path(__file__).parent / "cases"
Y = np.round(np.random.default_rng(0).normal(50, 5, 120), 2)


def read(lines, *args, **options):
    return read_series(io.StringIO("\n".join(lines)), *args, **options)


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.chdir(CASES)

    def run(command):
        main([*shlex.split(command), "--format", "json"])
        out, err = capsys.readouterr()
        return [row["nobs"] for row in json.loads(out or "[]")], err

    return run


@pytest.mark.parametrize(
    ("command", "nobs", "message"),
    [
        ("comment_words_as_names.txt --column value --no-time", [], "'V1', 'V2'"),
        ("yfinance_2_tickers.csv --column Close", [], "['Close AAA', 'Close BBB']"),
        ("yfinance_1_ticker.csv --column Close --time Date", [118], ""),
        ("na_values_spelling.csv --column V3 --na-values -1", [70], ""),
        ("na_values_spelling.csv --column V3 --na-values -1e0 -7,5", [70], ""),
        ("eeg_packet_clock.txt --column V2", [118], "share a time stamp"),
        ("newest_first_epoch.csv --column close", [118], "as with --time unix"),
        ("timestamps.csv --column TP9 --window 1s", [254, 254], "Unix time"),
        ("date_hour.txt --column T", [238], "share a time stamp"),
        ("wide_flags.tsv --transpose --column A", [58], "'14.8 e'"),
        ("keyvalue_head.csv --column RATE.D.XY", [180], ""),
        ("sheet.csv --column Oil", [118], ""),
        ("trailing_word.txt --column tmax", [118], "'Provisional' in line 117"),
        ("year_month.txt", [478], "years by months"),
        ("year_month.txt --column Jan", [38], ""),
        ("year_month_framed.txt", [478], "Lines 1, 42, 43"),
        ("long_log.csv", [], "'value ~ 1 | kind'"),
        ("long_log.csv --column value", [], "'value ~ 1 | kind'"),
        ("long_log.csv --formula 'value ~ 1'", [598], "'value ~ 1 | kind'"),
        ("long_log.csv --formula 'value ~ 1 | kind'", [198] * 3, ""),
        ("sections.hrm", [118], "only '[HRData]'"),
        ("two_tables.csv --column F1", [118], "2 tables"),
        ("epoch_seconds.csv --column TP9 --time timestamps --window 10s", [38] * 3, "Unix time"),
        ("date_with_sparse_clock.tsv --time day", [118], ""),
        ("edf_tenth_second_records.edf --column C3", [198], ""),
        ("edf_blank_start.edf --column C3", [198], ""),
        ("edf_latin1_annotation.edf --column C3", [198], ""),
    ],
)
def test_what_the_command_makes_of_them(run, command, nobs, message):
    found, err = run(command)
    assert (found, message in err, bool(err)) == (nobs, True, bool(message))


@pytest.mark.parametrize(
    ("command", "advice", "nobs"),
    [
        ("wide_years.csv --column 'Land 3'", "--transpose", 58),
        ("start_rate.csv", "--skip-rows 2", 298),
        ("minus_one.csv", "--na-values -1", 504),
        ("sentinel_9999.txt --column value", "--na-values -99.99", 70),
        ("na_values_spelling.csv --column V3", "--na-values -1", 70),
        ("wearable_two_header_numbers.csv", "--skip-rows 2", 118),
        ("wearable_ibi.csv --column 2", "--header", 118),
        ("wearable_ibi.csv --column 2", "--skip-rows 1", 118),
    ],
)
def test_following_the_advice_gives_the_right_result(run, command, advice, nobs):
    assert advice in run(command)[1]
    assert run(f"{command} {advice}") == ([nobs], "")


def test_time_is_put_forward():
    close = read_series(CASES / "newest_first_epoch.csv", "close", time="unix")["close"]
    assert OrdinalSymmetryTest(close).fit().counts[["123", "321"]].tolist() == [72, 0]
    frame = read_series(CASES / "newest_first_one_duplicate.csv")
    assert_array_equal(
        frame["close"], pd.read_csv(CASES / "newest_first_one_duplicate.csv")["close"][::-1]
    )
    assert "share a time stamp" in str(OrdinalSymmetryTest(frame["close"]).fit().summary())


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("openTime,y", lambda i: f"{5000 + 60 * i},"),
        ("", lambda i: f"{1_700_000_000_000 + 60_000 * i},"),
        ("year,month,y", lambda i: f"{1990 + i // 12},{i % 12 + 1},"),
        ("", lambda i: f"{1990 + i // 12};{i % 12 + 1:02};"),
        ("", lambda i: f"{1990 + i / 12:.3f} "),
        (
            "YY MM DD hh mm y",
            lambda i: f"2020 {2 + i // 100} {1 + i // 4 % 25} {i // 2 % 2} {i % 2} ",
        ),
        ("", lambda i: f"2020,{2 + i // 28},{1 + i % 28},"),
        ("Day,Month,Year,y", lambda i: f"{1 + i % 28},{2 + i // 28},2020,"),
        ("clock,y", lambda i: f"{9 + i // 60}:{i % 60:02},"),
        ("jd,y", lambda i: f"{2459000.5 + i},"),
    ],
)
def test_other_clocks_that_run_backward(head, row):
    lines = [head, *(f"{row(i)}{y}" for i, y in reversed(list(enumerate(Y))))]
    with pytest.warns(UserWarning, match="runs backward") as caught:
        read(lines)
    advice = re.search(r"--time (\w+)(?: --date-format (\S+)\))?", str(caught[0].message))
    frame = read(lines, time=advice[1], date_format=advice[2])
    assert_array_equal(frame.iloc[:, -1], Y)
    assert (
        OrdinalSymmetryTest(frame.iloc[:, -1]).fit().pvalue == OrdinalSymmetryTest(Y).fit().pvalue
    )


@pytest.mark.parametrize("key", [["AAA", "BBB"], ["1", "2"], ["", ""]])
@pytest.mark.parametrize("step", ["D", "s"])
def test_a_long_table_is_no_coarse_clock(key, step):
    stamps = pd.date_range("2024", periods=60, freq=step).repeat(2)
    lines = [
        "date,id,y",
        *(f"{t},{key[i % 2]},{y}" for i, (t, y) in enumerate(zip(stamps, Y, strict=True))),
    ]
    series = read(lines, "y")["y"]
    if key == ["", ""] and step == "s":
        assert OrdinalSymmetryTest(series).fit().pvalue == OrdinalSymmetryTest(Y).fit().pvalue
    else:
        with pytest.raises(ValueError, match="duplicate"):
            OrdinalSymmetryTest(series)


@pytest.mark.parametrize("codes", [["999.9"], ["-9999", "-99"], ["-1e+31"], ["-32768"], ["9999"]])
def test_codes_for_missing_values(codes):
    cells = [codes[i // 10 % len(codes)] if i % 10 == 3 else str(y) for i, y in enumerate(Y)]
    with pytest.warns(UserWarning, match=re.escape(f"--na-values {' '.join(codes)})")):
        read(cells)
    found = read(cells, na_values=[float(code) for code in codes])["V1"]
    assert_array_equal(found, np.where(np.arange(120) % 10 == 3, np.nan, Y))


@pytest.mark.parametrize(
    "values",
    [[*Y + 40, 99.9, 99.9], [*range(700, 1000), 999], [-1, 0, 1] * 40, [*range(-1, 30), 0] * 3],
)
def test_ordinary_values_that_look_like_codes(values):
    with warnings.catch_warnings(action="error"):
        assert_array_equal(read(map(str, values))["V1"], values)


@pytest.mark.parametrize(
    "head", [["1700000000.00, 1700000000.00", "32.00, 32.00"], ["1700000000, 1700000000"]]
)
def test_settings_above_the_samples(head):
    lines = [*head, *(f"{y:.0f}, {-y:.0f}" for y in Y)]
    with pytest.warns(UserWarning, match=f"--skip-rows {len(head)}"):
        read(lines)


@pytest.mark.parametrize(
    ("head", "names"),
    [
        (["# year month value"], ["year", "month", "value"]),
        (["#  yr  mo    value"], ["yr", "mo", "value"]),
        (["#YY MM WSPD", "#yr mo m/s"], ["YY", "MM", "WSPD"]),
        (["year month value", "4s 2d 14n"], ["year", "month", "value"]),
        (["# Monthly mean sunspots"], ["V1", "V2", "V3"]),
        (["# end of header"], ["V1", "V2", "V3"]),
        (["#          mean value   error"], ["V1", "V2", "V3"]),
        (["id left right", "id x x"], ["id", "left", "right"]),
    ],
)
def test_names_from_comments(head, names):
    assert list(read([*head, *(f" 1990   1    {y}" for y in Y)]).columns) == names


def test_names_from_two_rows():
    body = [f"{i},{y},1,2,3" for i, y in enumerate(Y)]
    frame = read([",Left,,Right,", "n,x,y,x,y", *body])
    assert list(frame.columns) == ["n", "Left x", "Left y", "Right x", "Right y"]
    with pytest.warns(UserWarning, match="several columns are named 'x'"):
        read(["n,x,y,x,y", *body], "x")


def test_tables_that_lie_on_their_side():
    table = pd.read_csv(CASES / "wide_years.csv", skiprows=2, index_col=0).filter(regex=r"^\d")
    frame = read_series(CASES / "wide_years.csv", transpose=True)
    assert (list(frame.columns), list(frame.index)) == (list(table.index), list(range(1960, 2020)))
    assert_array_equal(frame, table.T)
    lines = ["Place,Lat,1/22/20,1/23/20,1/24/20,1/25/20", "A,3.5,1,2,4,3", "B,7.5,5,6,8,7"]
    with pytest.warns(UserWarning, match="--transpose"):
        read(lines)
    assert read(lines, transpose=True)["B"].to_dict() == dict(
        zip(pd.date_range("2020-01-22", periods=4), [5, 6, 8, 7], strict=True)
    )
    assert read(["1.5 2.5 3.5", "4.5 5.5 6.5"], transpose=True)["V2"].tolist() == [4.5, 5.5, 6.5]


def test_each_of_several_tables_can_be_read():
    lines = ["Run 1", "n,y", *(f"{i},{y}" for i, y in enumerate(Y)), "", "Run 2", "a;b;c"]
    lines += [f"{i};{y};0" for i, y in enumerate(np.tile(-Y, 9))]
    with pytest.warns(UserWarning, match=r"'Run 2' with skip_rows=123"):
        assert_array_equal(read(lines)["y"], Y)
    assert_array_equal(read(lines, skip_rows=123)["b"], np.tile(-Y, 9))
    with pytest.raises(ValueError, match="line 122 repeats the header"):
        read(lines[1:122] * 2)
    with pytest.raises(ValueError, match=r"line 123 .* put a blank line above it"):
        read([*lines[:122], "Again", "k,v", *lines[2:40]])
    with pytest.warns(UserWarning, match="2 tables"):
        assert_array_equal(read([*lines[1:122], "", "# again", *lines[1:122]])["y"], Y)


def test_a_measurement_with_the_name_of_a_unit_orders_nothing():
    rows = [
        f"2024-01-01 10:{i // 120:02}:{i // 2 % 60:02},{20 - i % 2},{y}" for i, y in enumerate(Y)
    ]
    assert_array_equal(read(["when,hr,y", *rows])["y"], Y)
    rows = [f"2024-01-{1 + i // 20:02},{i // 5 % 4},{i % 5 + 1},{y}" for i, y in enumerate(Y)]
    assert_array_equal(read(["date,hh,mm,y", *rows[::-1]])["y"], Y)


@pytest.mark.parametrize("values", [Y, Y.astype(int)])
def test_a_series_that_starts_late_does_not_hide_the_header(values):
    lines = ["late,y", *(f"{'n.v.' if i < 30 else y},{y}" for i, y in enumerate(values))]
    assert_array_equal(read(lines, "y")["y"], values)


def test_rows_of_summaries_after_labels():
    with pytest.warns(UserWarning, match="line 122, 'Mean 50.*2 more"):
        frame = read(["n,y", *(f"b{i},{y}" for i, y in enumerate(Y)), "Mean,50", "SD,5", "Max,60"])
    assert_array_equal(frame["y"], Y)
