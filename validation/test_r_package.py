"""R CMD check, which runs the R package's examples and tests, and the manual's R code."""

import pytest

from validation import r_package
from validation.test_docs import printed_numbers


@pytest.fixture(scope="module", autouse=True)
def _needs_r():
    if not r_package.is_runnable():
        pytest.skip("needs R with reticulate, testthat, broom and xts, and Python's shared library")


def test_r_cmd_check_finds_nothing(tmp_path):
    r_package.run(tmp_path, "R", "CMD", "build", r_package.PACKAGE)
    report = r_package.run(tmp_path, "R", "CMD", "check", "--no-manual", *tmp_path.glob("*.tar.gz"))
    assert "Status: OK" in report, report
    tests = (tmp_path / "ordpat.Rcheck" / "tests" / "testthat.Rout").read_text(encoding="utf-8")
    assert "[ FAIL 0 | WARN 0 | SKIP 0 | PASS" in tests, tests


@pytest.mark.parametrize("document", r_package.R_DOCUMENTS, ids=lambda path: path.name)
def test_r_examples_print_what_the_page_shows(document, tmp_path):
    shown = printed_numbers(document.read_text(encoding="utf-8"))
    found = printed_numbers(r_package.execute(document, tmp_path))
    assert found == pytest.approx(shown, rel=0.01, abs=0)
