import re

import pytest

import ordpat
from ordpat.cli import _parser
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


def test_the_manual_covers_the_public_names_and_flags():
    api, cli = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("api.md", "cli.md"))
    members = [name for name in dir(ordpat.TestResults) if not name.startswith("_")]
    assert [
        name for name in (*ordpat.__all__, *ordpat.simulate.__all__, *members) if name not in api
    ] == []
    assert [
        flag for flag in re.findall(r"--[a-z-]+", _parser().format_help()) if flag not in cli
    ] == []
