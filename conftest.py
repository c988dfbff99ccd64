import os
from pathlib import Path

import pytest

os.environ.setdefault("MPLBACKEND", "agg")


@pytest.fixture(scope="session")
def data_folder():
    if not os.environ.get("ORDPAT_DATA"):
        pytest.skip("ORDPAT_DATA does not name the folder of recordings")
    return Path(os.environ["ORDPAT_DATA"]).resolve()


@pytest.fixture(scope="session")
def robjects():
    libraries = os.environ.get("LD_LIBRARY_PATH", "")
    try:
        from rpy2 import robjects

        robjects.r("suppressMessages(library(sandwich))")
    except Exception:  # rpy2 fails in many ways without a matching R
        pytest.skip("needs R, its sandwich package and rpy2")
    os.environ["LD_LIBRARY_PATH"] = libraries  # R's own path can break ssl in child processes
    return robjects


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI sets ORDPAT_NO_SKIPS: there, a check that did not run has failed."""
    report = yield
    if report.skipped and os.environ.get("ORDPAT_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"must not be skipped: {report.longrepr}"
    return report
