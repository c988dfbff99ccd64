import io
import json
import subprocess
import sys

import numba
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ordpat import LeadLagTest, OrdinalMeasure, OrdinalSymmetryTest, simulate
from ordpat.cli import checking, main

X = simulate.ar(600, 0.5, "exponential", size=2, rng=0)
FRAME = pd.DataFrame(
    {"a": X[0], "=b": X[1], "dead": 0}, pd.date_range("2020", periods=600, name="date")
)


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    FRAME.to_csv("wide.csv")
    FRAME.melt(ignore_index=False).query("variable != 'dead'")[::-1].to_csv("long.csv")
    np.savetxt("plain.txt", X[0])

    def run(*arguments):
        return main(arguments), *capsys.readouterr()

    return run


def test_the_example(run):
    status, out, err = run("--example", "sunspots")
    assert (status, err) == (0, "")
    assert "SUNACTIVITY" in out
    assert "H0 is rejected" in out


def test_json_holds_the_frame_with_null_for_nan(run):
    status, out, err = run("wide.csv", "--all-columns", "--format", "json", "--adjust", "holm")
    rows = json.loads(out, parse_constant=pytest.fail)
    res = OrdinalSymmetryTest(FRAME[["a", "=b"]]).fit()
    assert (status, list(rows[0])) == (0, [*res.to_frame().columns, "pvalue_adjusted"])
    assert [row["pvalue"] for row in rows] == [*res.pvalue, None]
    assert [row["pvalue_adjusted"] for row in rows] == [*res.adjust_pvalues("holm"), None]
    assert err.startswith("ordpat: warning: 1 of 3")


def test_every_option_reaches_the_library(run):
    options = "--symmetry gaussian --order 4 --delay 1 2 --ties random --seed 1 --missing drop"
    more = "--method adaptive --window 300D --step 100D --format csv --column a =b --plot out.png"
    out = run("wide.csv", *options.split(), *more.split())[1]
    test = OrdinalSymmetryTest(FRAME[["a", "=b"]], "gaussian", 4, [1, 2]).windows(300, 100)
    table = pd.read_csv(io.StringIO(out))
    assert_allclose(table["pvalue"], test.fit("adaptive").pvalue)
    assert set(table["series"]) == {"a", "'=b"}
    with open("out.png", "rb") as picture:
        assert picture.read(4) == b"\x89PNG"


def test_plot_and_table_show_the_same_max_t_without_a_seed(run, monkeypatch):
    from ordpat.results.base import PValueResults

    adjust, seen = PValueResults._adjusted, []

    def spy(*args):
        seen.append(adjust(*args))
        return seen[-1]

    monkeypatch.setattr(PValueResults, "_adjusted", spy)
    run("plain.txt", "--window", "60", "--adjust", "max-t", "--plot", "out.png", "--format", "csv")
    for_plot, for_table = seen
    assert list(for_plot) == list(for_table)


def test_a_formula_on_a_long_table(run):
    out = run("long.csv", "--formula", "diff(value) ~ 1 | variable", "--format", "json")[1]
    found = {row["variable"]: row["pvalue"] for row in json.loads(out)}
    assert found == pytest.approx(
        OrdinalSymmetryTest(FRAME[["a", "=b"]].diff()).fit().pvalue.to_dict()
    )


def test_standard_input_and_custom_classes(run, monkeypatch):
    monkeypatch.setattr(
        "sys.stdin", io.TextIOWrapper(io.BytesIO("\n".join(map(str, X[0])).encode("utf-16")))
    )
    out = run("-", "--symmetry", "123=321,132=312", "--format", "json")[1]
    expected = OrdinalSymmetryTest(X[0], [["123", "321"], ["132", "312"]]).fit()
    assert json.loads(out)[0]["pvalue"] == expected.pvalue


def test_nothing_in_a_file_is_evaluated(run, tmp_path):
    FRAME[["a"]].set_axis(["open('evaluated','w')"], axis=1).to_csv("odd.csv")
    assert run("odd.csv")[0] == run("odd.csv", "--formula", "`open('evaluated','w')` ~ 1")[0] == 0
    assert not (tmp_path / "evaluated").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "FILE"),
        ("absent.csv", "absent.csv: No such file"),
        (".", "directory"),
        ("wide.csv", "--column"),
        ("wide.csv --column z", "no column 'z'"),
        ("wide.csv --column date", "time axis"),
        ("wide.csv --column dead", "constant"),
        ("wide.csv --column a --all-columns", "not allowed"),
        ("wide.csv --formula z~1", "no column 'z'"),
        ("wide.csv --formula log(z)~1", "'z' is not defined"),
        ("long.csv", "duplicate"),
        ("long.csv --column variable", "not numeric"),
        ("plain.txt --order 9", "between 2 and 7"),
        ("plain.txt --order x", "--order"),
        ("plain.txt --step 5", "--window"),
        ("plain.txt --window 30s", "no time stamps"),
        ("plain.txt --adjust best", "best"),
        ("plain.txt --plot nowhere/out.png", "nowhere"),
        ("plain.txt --encoding klingon", "klingon"),
        ("plain.txt plain.txt", "twice"),
        ("plain.txt wide.csv --column 1 --step 4", "--window"),
        ("plain.txt --measure entropy --method omnibus", "--method has no effect"),
        ("plain.txt --measure entropy --adjust holm", "no p-values"),
        ("plain.txt --window 700", "--window 700 is longer"),
        ("wide.csv --column a --delay 36h", "--delay 36h is 1.5 samples"),
        ("plain.txt --bogus", "--bogus"),
        ("--measure list", "'entropy', 'complexity'"),
        ("absent.csv --ties best", "--ties must be one of 'split'"),
        ("plain.txt --shocks", "--shocks needs --method omnibus"),
        ("plain.txt --no-errors", "--no-errors needs --measure"),
        ("plain.txt --measure entropy --shocks", "--shocks has no effect"),
        ("wide.csv --lead-lag pair --order 4", "--order has no effect with --lead-lag"),
        ("plain.txt --lead-lag pair", "two"),
        ("plain.txt --stack", "January to December"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, arguments, message):
    status, out, err = run(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def rows(out):
    return pd.DataFrame(json.loads(out))


def test_a_study_is_one_table_adjusted_across_its_files(run):
    np.savetxt("other.txt", X[1, :400])
    status, out, err = run(
        "plain.txt",
        "absent.txt",
        "--window",
        "200",
        "other.txt",
        "wide.csv",
        "--adjust",
        "bonferroni",
        "--format",
        "json",
    )
    assert (status, [line.split(": ")[2] for line in err.splitlines()]) == (
        2,
        ["absent.txt", "wide.csv"],
    )
    right = OrdinalSymmetryTest(np.append(X[0], X[1, :400])).windows(200).fit().pvalue
    assert list(rows(out)["file"]) == ["plain.txt"] * 3 + ["other.txt"] * 2
    assert_allclose(rows(out)[["pvalue", "pvalue_adjusted"]].T, [right, np.minimum(5 * right, 1)])
    assert run("plain.txt", "other.txt", "--plot", "out.png")[::2] == (0, "")


def test_a_terminal_gets_a_progress_bar_and_one_word_of_compiling(run, monkeypatch):
    def analyse(*_):
        numba.njit(lambda: 0)()
        return OrdinalSymmetryTest(X[0]).fit()

    monkeypatch.setattr("ordpat.cli.running.analyse", analyse)
    assert run("a", "b")[2].count("compiling") == 0
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    err = run("a", "b")[2]
    assert (err.count("compiling"), "2/2" in err) == (1, True)


def test_measures_durations_the_omnibus_test_and_change_points(run):
    def found(options):
        return rows(run("wide.csv", "--column", "a", "--format", "json", *options.split())[1])

    measure = OrdinalMeasure(FRAME["a"], ["entropy", "balance"], delay=[1, 2])
    table = found("--measure entropy balance --delay 1D 48h")
    assert_allclose(
        table[["estimate", "std_err"]], measure.fit().to_frame()[["estimate", "std_err"]]
    )
    assert list(table["delay"].unique()) == [86_400, 172_800]
    test = OrdinalSymmetryTest(FRAME["a"])
    assert found("--method omnibus")["pvalue"][0] == test.fit("omnibus").pvalue
    for options, model in (("", test), ("--measure entropy", OrdinalMeasure(FRAME["a"]))):
        row, change = found(f"--change-point {options}").iloc[0], model.change_point()
        assert (row["pvalue"], row["location"]) == (change.pvalue, change.location.isoformat())


def test_the_advice_on_durations_names_flags_and_works(run):
    pd.DataFrame({"clock": np.arange(600) * 4, "y": X[0]}).to_csv("ms.csv", index=False)
    typed = "ms.csv", "--column", "y", "--window", "800ms"
    err = run(*typed)[2]
    assert "--window is a duration" in err
    assert "pandas" not in err
    out = run(*typed, "--time", "clock", "--time-unit", "ms", "--format", "json")[1]
    assert_allclose(rows(out)["pvalue"], OrdinalSymmetryTest(X[0]).windows(200).fit().pvalue)


def test_help_loads_no_library_and_lists_the_choices():
    command = [sys.executable, "-X", "importtime", "-m", "ordpat", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert loaded & {"argparse", "numpy", "pandas", "numba", "scipy"} == {"argparse"}
    words = "".join(done.stdout.split())
    assert [x for names in checking.CHOICES.values() for x in names if x not in words] == []


def test_coarse_scales_shocks_and_bare_estimates(run):
    def found(options):
        return rows(run("plain.txt", "--format", "json", *options.split())[1])

    names = ["weighted_entropy", "porta", "guzik", "slope", "level"]
    table = found(f"--measure {' '.join(names)} --delay 1 3 --coarse")
    right = OrdinalMeasure(X[0], names, delay=[1, 3], coarse=True).fit().to_frame()
    assert_allclose(table[["estimate", "std_err"]], right[["estimate", "std_err"]])
    bare = found("--measure entropy --no-errors").iloc[0]
    assert (bare["estimate"], bare["std_err"]) == (OrdinalMeasure(X[0]).fit().estimate, None)
    right = OrdinalSymmetryTest(X[0]).fit("omnibus", shocks=True).pvalue
    assert found("--method omnibus --shocks")["pvalue"][0] == right


@pytest.mark.parametrize("by", ["pair", "channel", "all"])
def test_lead_and_lag(run, by):
    table = FRAME[["a", "=b"]].assign(late=np.roll(X[0], 2) + X[1])
    table.to_csv("three.csv")
    out = run("three.csv", "--lead-lag", by, "--delay", "2D", "--format", "json")[1]
    assert_allclose(rows(out)["pvalue"], np.ravel(LeadLagTest(table, 2).fit(by).pvalue))


@pytest.mark.parametrize("form", ["text", "csv", "json"])
def test_what_reading_decided_reaches_standard_error(run, form):
    FRAME[["a"]][::-1].to_csv("back.csv")
    note = "The data were newest first and were put in time order.\n"
    for arguments in (["back.csv"], ["long.csv", "--formula", "value ~ 1 | variable"]):
        assert run(*arguments, "--format", form)[2] == f"ordpat: note: {note}"
    assert run("plain.txt", "back.csv", "--format", form)[2] == f"ordpat: note: back.csv: {note}"


def test_cautions_are_a_column(run):
    np.savetxt("walk.txt", np.random.default_rng(0).normal(0.9, 1, 1000).cumsum())
    assert "drift" in rows(run("walk.txt", "--format", "json")[1])["cautions"][0]
    assert "drift" in pd.read_csv(io.StringIO(run("walk.txt", "--format", "csv")[1]))["cautions"][0]
