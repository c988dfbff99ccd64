import re

import pytest

import ordpat
from ordpat.cli.arguments import _parser
from ordpat.core.scores.measures import MEASURES
from ordpat.core.status import STATUS_NAMES
from ordpat.models.symmetry import METHODS
from ordpat.report.plotting.batch import KINDS
from validation.executable_docs import DOCUMENTS, ROOT, execute

PAGES = [*DOCUMENTS, *sorted((ROOT / "docs").glob("*.md"))]


def printed_numbers(text):
    """Only the numbers are compared, so that a new layout in pandas does not fail the test."""
    output = " ".join(re.findall(r"```text\n(.*?)```", text, re.DOTALL))
    return [float(x) for x in re.findall(r"(?<![\w.])-?\d+\.?\d*(?:e[+-]\d+)?", output)]


@pytest.mark.parametrize("document", DOCUMENTS, ids=lambda path: path.name)
def test_examples_run_and_print_what_the_page_shows(document, request, tmp_path, monkeypatch):
    text = document.read_text(encoding="utf-8")
    if 'environ["ORDPAT_DATA"]' in text:
        monkeypatch.setenv("ORDPAT_DATA", str(request.getfixturevalue("data_folder")))
    if "from rpy2" in text:
        request.getfixturevalue("robjects")
    assert printed_numbers(text)
    assert printed_numbers(execute(document, tmp_path)) == pytest.approx(
        printed_numbers(text), rel=0.01, abs=0
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


API = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
INPUTS = "list ndarray Series DataFrame polars DataArray Dataset Raw statsmodels arch ts"
FORMULAS = ["rr ~ 1", " + Cz", "I(", "| ticker", "C(month)", "`adj close`"]


def members(cls):
    return {name for name in dir(cls) if not name.startswith("_")}


def absent_from(page):
    """What the page fails to give a row, in the section where a reader would look for it."""
    sections = dict(re.findall(r"^#+ `?([\w ]+)`?\n(.*?)(?=^#|\Z)", page, re.DOTALL | re.MULTILINE))

    def heads(*titles):
        text = "".join(sections[title] for title in titles)
        cells = re.findall(r"^\| (.*?) \|", text, re.MULTILINE)
        return set(re.findall(r"`(\w+)", " ".join(cells)))

    public = {name: getattr(ordpat, name) for name in ordpat.__all__}
    results = {name: cls for name, cls in public.items() if name.endswith("Results")}
    models = members(ordpat.OrdinalSymmetryTest) | members(ordpat.OrdinalMeasure)
    absent = (set(public) - set(results) | models) - heads("Models", "Other names")
    absent |= set(INPUTS.split()) - heads("Input")
    absent |= {x for x in FORMULAS if x not in sections["Formulas"].rpartition("|")[0]}
    for name, cls in results.items():
        absent |= members(cls) - heads("Results", name)
        absent |= {x for x in cls._own_plots if f'"{x}"' not in sections[name]}
    words = *ordpat.simulate.__all__, *STATUS_NAMES, *MEASURES, *METHODS, *KINDS
    return absent | {word for word in words if not re.search(f'`"?{word}"?`', page)}


def test_the_api_page_is_complete_and_no_row_can_go_unnoticed():
    assert absent_from(API) == set()
    rows = re.findall(r"^\| (?!---).*\n(?!\| ---)", API, re.MULTILINE)
    assert len(rows) > 60
    assert [row for row in rows if not absent_from(API.replace(row, ""))] == []


def test_every_flag_has_a_row():
    rows = " ".join(
        re.findall(r"^\|.*", (ROOT / "docs" / "cli.md").read_text("utf-8"), re.MULTILINE)
    )
    flags = [
        flag for action in _parser()._actions for flag in action.option_strings if flag != "-h"
    ]
    assert [flag for flag in flags if not re.search(rf"`{flag}[ `]", rows)] == []


def test_every_public_name_has_an_example():
    names = [getattr(x, name) for x in (ordpat, ordpat.simulate) for name in x.__all__]
    assert [x for x in names if callable(x) and ">>>" not in x.__doc__] == []


def test_headline_rates_come_from_the_calibration_page():
    headline = (ROOT / "README.md").read_text("utf-8").partition("## Headline figures")[2]
    rates, page = (
        re.findall(r"0\.\d{3}", headline),
        (ROOT / "docs" / "calibration.md").read_text("utf-8"),
    )
    assert len(rates) > 3
    assert [rate for rate in rates if f" {rate} " not in page] == []
