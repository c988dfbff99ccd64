import io
import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ordpat import OrdinalSymmetryTest, simulate
from ordpat.cli import main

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
        ("plain.txt --bogus", "--bogus"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, arguments, message):
    status, out, err = run(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
