"""Time that could go unrecognised, or be trusted too far, in files and in frames alike."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ordpat import OrdinalMeasure, OrdinalSymmetryTest, pattern_counts, read_series, simulate

CASES = Path(__file__).parent / "cases"
Y = simulate.ar(120, 0.8, "exponential", rng=0).round(2)
MONTHS = pd.period_range("2011-01", periods=120, freq="M")
QUARTERS = pd.period_range("1991Q1", periods=120, freq="Q")
WEEKS = pd.period_range("2019-06-03", periods=120, freq="W")
from_formula = OrdinalSymmetryTest.from_formula


def read(table, *args, **options):
    text = table if isinstance(table, str) else table.to_csv(index=False)
    return read_series(io.StringIO(text), *args, **options)


def assert_in_order(test, values=Y):
    assert_array_equal(np.ravel(test.fit().counts), pattern_counts(values))


@pytest.mark.parametrize(
    ("name", "options", "balance"),
    [
        ("period_long.csv", {}, 0.678),
        ("year_month.txt", {"stack": True}, 0.669),
        ("year_month_framed.txt", {"stack": True}, 0.669),
    ],
)
def test_the_sign_is_that_of_time(name, options, balance):
    series = read_series(CASES / name, **options)["value"]
    assert OrdinalMeasure(series, "balance").fit().estimate == pytest.approx(balance, abs=5e-4)


@pytest.mark.parametrize(
    ("periods", "labels"),
    [
        *((MONTHS, MONTHS.strftime(x)) for x in ("%YM%m", "%Y-M%m", "%m/%Y", "%Y %b", "%Y:%m")),
        (MONTHS, [f"{x.year}m{x.month}" for x in MONTHS]),
        *((QUARTERS, QUARTERS.strftime(x)) for x in ("%Y-Q%q", "Q%q %Y", "%Y:Q%q", "%qQ%Y")),
        (WEEKS, WEEKS.start_time.strftime("%G-W%V")),
    ],
)
def test_periods_are_time(periods, labels):
    table = pd.DataFrame({"p": labels, "y": Y}).sample(frac=1, random_state=0)
    frame = read(table)
    assert (list(frame.index), list(frame["y"])) == (list(periods.start_time), list(Y))
    assert_in_order(OrdinalSymmetryTest(table))
    assert_in_order(OrdinalSymmetryTest(table.set_index("p")["y"]))
    assert_in_order(from_formula("y ~ 1", table, time="p"))


@pytest.mark.parametrize("style", ["%m", "%b", "%B", "M%m"])
def test_months_order_the_rows_of_a_year(style):
    table = pd.DataFrame({"year": MONTHS.year, "month": MONTHS.strftime(style), "y": Y})
    for ascending in ([True, False], [False, True]):
        shuffled = table.sort_values(["year", "month"], ascending=ascending)
        with pytest.warns(UserWarning, match="--time year"):
            read(shuffled)
        assert_in_order(OrdinalSymmetryTest(read(shuffled, time="year")["y"]))
    assert_array_equal(read(table)["y"], Y)


def test_months_that_look_like_decimals():
    table = pd.DataFrame({"p": MONTHS.strftime("%m.%Y"), "y": Y})[::-1]
    with pytest.warns(UserWarning, match="--time p --date-format"):
        read(table)
    with pytest.raises(ValueError, match="--date-format"):
        read(table, time="p")
    assert_array_equal(read(table, time="p", date_format="%m.%Y")["y"], Y)


def test_a_stated_format_does_not_settle_the_century():
    with pytest.raises(ValueError, match=r"line 3.*century"):
        read("date,y\nDec-68,1\nJan-69,2", date_format="%b-%y")


def test_quarters_of_two_digit_years_are_named():
    with pytest.warns(UserWarning, match="cannot be read .'Q1 91'"):
        read(pd.DataFrame({"p": QUARTERS.strftime("Q%q %y"), "y": Y}))


def test_periods_that_do_not_exist_or_only_label_dates():
    with pytest.raises(ValueError, match=r"line 3.*2021-W53"):
        read("week,y\n2021-W52,1\n2021-W53,2\n2022-W01,3")
    days = pd.date_range("2020", periods=120)
    frame = read(pd.DataFrame({"month": days.strftime("%YM%m"), "day": days, "y": Y}))
    assert list(frame.index) == list(days)


@pytest.mark.parametrize(
    ("name", "label"),
    [("p", "FY{}"), ("p", "{}年"), ("p", "Winter {}"), ("period", "no. 7{}"), ("p", "{}")],
)
def test_what_may_be_time_and_is_not_read_as_such_is_named(name, label):
    labels = [label.format(year) if label != "{}" else year for year in range(1900, 2020)]
    table = pd.DataFrame({name: labels, "y": Y})[::-1].reset_index(drop=True)
    with pytest.warns(UserWarning, match=f"looks like time.*--time {name}.*--no-time"):
        read(table)
    assert_array_equal(read(table, time=False)["y"], Y[::-1])
    with pytest.warns(UserWarning, match=f"taken as they are.*time='{name}'"):
        from_formula("y ~ 1", table)
    with pytest.warns(UserWarning, match="taken as they are"):
        OrdinalSymmetryTest(table.set_index(name)["y"])


@pytest.mark.parametrize(
    ("start", "step", "zone"),
    [
        ("2021-10-31 01:00", "2min", "Europe/Berlin"),
        ("2023-11-04 12:00", "30min", "America/New_York"),
        ("2022-04-03 00:05", "7min", "Australia/Sydney"),
    ],
)
@pytest.mark.parametrize("direction", [1, -1])
def test_the_end_of_summer_time(start, step, zone, direction):
    local = pd.date_range(start, periods=120, freq=step, tz=zone).tz_localize(None)
    table = pd.DataFrame({"time": local, "y": Y})[::direction]
    with pytest.warns(UserWarning, match="summer time"):
        frame = read(table)
    assert list(frame.index) == list(pd.date_range(start, periods=120, freq=step))
    assert_array_equal(frame["y"], Y)
    with pytest.warns(UserWarning, match="summer time"):
        assert_in_order(OrdinalSymmetryTest(table))
    both = pd.concat([table.assign(id="a"), table.assign(id="b")])
    with pytest.warns(UserWarning, match="summer time"):
        counts = from_formula("y ~ 1 | id", both, time="time").fit().counts
    assert_array_equal(counts, [pattern_counts(Y)] * 2)


def test_years_of_local_time_do_not_drift():
    stamps = pd.date_range("2020-06", "2022-12", freq="30min", tz="Europe/Berlin")
    with pytest.warns(UserWarning, match="summer time"):
        frame = read(pd.DataFrame({"time": stamps.tz_localize(None), "y": 1}))
    assert list(frame.index) == list(stamps.tz_convert("Etc/GMT-2").tz_localize(None))


def test_other_steps_back():
    stamps = pd.date_range("2021-10-31", periods=120, freq="30min")
    swapped = pd.Series(Y, stamps).iloc[[0, 1, 2, 3, 5, 4, *range(6, 120)]]
    assert_in_order(OrdinalSymmetryTest(swapped))
    assert_in_order(OrdinalSymmetryTest(pd.Series(Y, stamps).iloc[np.roll(range(120), 50)]))
    with pytest.warns(UserWarning, match="sorting interleaves"):
        OrdinalSymmetryTest(pd.Series(Y, stamps[::2].append(stamps[1::2])))


def log(labels, name="what", step="s", apart=50):
    labels = np.resize(labels, 120)
    y = Y + apart * pd.factorize(labels)[0]
    return pd.DataFrame(
        {"time": pd.date_range("2020", periods=120, freq=step), name: labels, "y": y}
    )


@pytest.mark.parametrize(
    "table",
    [
        log(["hr", "rr"]),
        log(np.random.default_rng(0).choice(["hr", "rr", "temp"], 120)),
        log([1, 2, 3], "sensor_id"),
        log(["hr", "rr"]).drop(columns="time"),
    ],
)
def test_interleaved_series_are_refused(table):
    advice = rf"'y ~ 1 \| {table.columns[-2]}'"
    for data in (table, read(table)["y"], read(table, "y")):
        with pytest.raises(ValueError, match=advice):
            OrdinalSymmetryTest(data)
    frame = read(table)
    labels = frame[table.columns[-2]]
    one = frame["y"][labels == labels.iloc[0]]
    assert_in_order(OrdinalSymmetryTest(one), one.to_numpy())
    from_formula(f"y ~ 1 | {labels.name}", frame)
    from_formula(f"y ~ C({labels.name})", frame)


@pytest.mark.parametrize(
    "table", [log(np.repeat(["s1", "s2"], 60), "subject"), log(["left", "right"], apart=0)]
)
def test_labels_that_only_suggest_several_series(table):
    with pytest.warns(UserWarning, match="may hold several"):
        OrdinalSymmetryTest(read(table)["y"])
    with pytest.warns(UserWarning, match="may hold several"):
        from_formula("y ~ 1", table)


@pytest.mark.parametrize(
    "table",
    [
        log(["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"], step="D"),
        log(["lu", "ma", "me", "je", "ve", "sa", "di"], step="D"),
        log(np.repeat(["wake", "N2", "REM", "N2"], 30), apart=2),
        log(np.random.default_rng(0).choice(["ok", "check"], 120), apart=0),
        log(["s1"], "subject"),
    ],
)
def test_labels_of_one_series(table):
    assert_in_order(OrdinalSymmetryTest(read(table)["y"]), table["y"])
    assert_in_order(from_formula("y ~ 1", table), table["y"])


ENGLISH = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
YEARS = [f"{2011 + i} {' '.join(map(str, year))}" for i, year in enumerate(Y.reshape(10, 12))]


@pytest.mark.parametrize(
    "lines",
    [
        [f"Year {ENGLISH} Annual DJF", *(f"{x} 99.5 7" for x in YEARS)],
        [f"Year Mean {ENGLISH}", *(f"{x[:4]} 0.5{x[4:]}" for x in YEARS)],
        [f"Site Year {ENGLISH}", *(f"X1 {x}" for x in YEARS)],
        [f"# {ENGLISH}", *YEARS[::-1]],
        ["Jahr Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez", *YEARS],
        [f"year {' '.join(map(str, range(1, 13)))}", *YEARS],
        [f"Year {ENGLISH}", *YEARS[:5], f"Year {ENGLISH}", *YEARS[5:]],
        [f"{x} 99.5" for x in YEARS],
    ],
)
@pytest.mark.parametrize("stack", [True, "auto"])
def test_years_by_months(lines, stack):
    frame = read("\n".join(lines), stack=stack)
    assert (list(frame.index), list(frame["value"])) == (list(MONTHS.start_time), list(Y))


def test_tables_that_are_not_quite_years_by_months():
    assert list(read("\n".join([*YEARS, "2021 1.5 2.5"]), stack=True)["value"]) == [*Y, 1.5, 2.5]
    with pytest.raises(ValueError, match="line 6 is not a year and its 12 months"):
        read("\n".join([*YEARS[:5], YEARS[5][:20], *YEARS[6:]]), stack=True)
    with pytest.raises(ValueError, match="January to December"):
        read("\n".join([f"Year {ENGLISH[36:]} {ENGLISH[:35]}", *YEARS]), stack=True)
    assert read("\n".join(["Year a b c d e f g h i j k l", *YEARS]), stack="auto").shape == (10, 12)
    weeks = [f"year {' '.join(map(str, range(1, 25)))}", *(x + x[4:] for x in YEARS)]
    assert read("\n".join(weeks), stack="auto").shape == (10, 24)
