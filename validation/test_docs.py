import re
from importlib import import_module

import numpy as np
import pytest

import ordpat
from ordpat._docs.bibliography import citations
from ordpat.cli.arguments import _parser
from ordpat.core.cautions import WORDS
from ordpat.core.scores.measures import MEASURES
from ordpat.core.status import STATUS_NAMES
from ordpat.models.symmetry import METHODS
from ordpat.report.plotting.batch import KINDS
from validation import pages, reproduce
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


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", path.read_text(encoding="utf-8"))
    assert [target for target in targets if not (path.parent / target).exists()] == []


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_the_front_page_leads_to_every_page():
    linked = {(ROOT / "docs" / x).resolve() for x in re.findall(r"\]\(([^)#]+)", page("index.md"))}
    assert set(PAGES) - linked == {ROOT / "README.md", ROOT / "docs" / "index.md"}


def test_the_reference_lists_every_public_name():
    public = {*ordpat.__all__, *(f"simulate.{name}" for name in ordpat.simulate.__all__)}
    listed = re.findall(r"^   ([\w.]+)$|``([\w.]+)``", page("site/reference.rst"), re.MULTILINE)
    assert set(map("".join, listed)) == public - {"simulate", "__version__"}


def test_every_fixed_word_is_explained():
    results = [getattr(ordpat, name) for name in ordpat.__all__ if name.endswith("Results")]
    plots = {*KINDS, *(kind for cls in results for kind in cls._own_plots)}
    places = {
        "api.md": {*STATUS_NAMES, *WORDS, *plots},
        "method.md": MEASURES,
        "choosing.md": METHODS,
    }
    assert [
        (name, word)
        for name, words in places.items()
        for word in words
        if not re.search(f'`"?{word}"?`', page(name))
    ] == []


CALLS = re.findall(r"^\| `(.*?)` \| `(.*?)` \|(.*)\|$", page("switching.md"), re.MULTILINE)


@pytest.mark.parametrize(("theirs", "ours", "remark"), CALLS, ids=[row[0] for row in CALLS])
def test_our_call_gives_the_number_of_theirs(theirs, ours, remark):
    x = 800 + 30 * ordpat.simulate.ar(600, 0.6, "exponential", rng=0)
    alias = theirs.partition(".")[0]
    names = {
        "x": (x / 8).round() * 8 if "with ties too" in remark else x,
        "M": ordpat.OrdinalMeasure,
        "np": np,
        alias: import_module({"nk": "neurokit2"}.get(alias, alias)),
    }
    assert np.ravel(eval(ours, names)) == pytest.approx(np.ravel(eval(theirs, names)), abs=1e-10)


def test_the_bibliography_is_current_and_holds_what_the_method_cites():
    assert pages.bibliography() in page("references.md")
    known = {(x.split()[0].rstrip(","), key[-4:]) for key, x in citations().items()}
    name = r"[A-Z][\w-]+(?: Marín)?"
    cited = rf"({name})(?:(?:,| and) {name})*(?: et al\.)?(?:'s)? \(?((?:19|20)\d\d)[);]"
    found = set(re.findall(cited, " ".join(page("method.md").split())))
    assert len(found) > 10
    assert found - known == set()


def test_each_calibration_table_has_its_place():
    def run(*args, **options):
        return reproduce.Pending()

    made = [name for topic in reproduce.TOPICS for name in topic.blocks(run, ROOT)]
    assert sorted([*made, "environment"]) == sorted(
        re.findall(r"<!-- (?!end )(.*) -->", page("calibration.md"))
    )


def test_users_pages_show_no_targets():
    assert [x.name for x in PAGES if re.search(r"\| (target|met) \|", x.read_text("utf-8"))] == []


def test_every_flag_has_a_row():
    rows = " ".join(re.findall(r"^\|.*", page("cli.md") + page("files.md"), re.MULTILINE))
    flags = [
        flag for action in _parser()._actions for flag in action.option_strings if flag != "-h"
    ]
    assert [flag for flag in flags if not re.search(rf"`{flag}[ `]", rows)] == []


def test_headline_rates_come_from_the_calibration_page():
    headline = (ROOT / "README.md").read_text("utf-8").partition("## Headline figures")[2]
    rates = re.findall(r"0\.\d{3}", headline)
    assert len(rates) > 3
    assert [rate for rate in rates if f" {rate} " not in page("calibration.md")] == []


def test_the_citation_names_this_version():
    assert f"\nversion: {ordpat.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
