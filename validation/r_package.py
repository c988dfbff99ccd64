"""The R package, installed and run apart from the user's own library.

As a script, for `make vignettes`: run the R blocks of the README and vignettes, and rewrite their
output, which goes in a text block right below each.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from validation.executable_docs import DOCUMENTS, ROOT

PACKAGE = ROOT / "r"
_BLOCK = re.compile(r"(```r\n(.*?)```\n)(\n```text\n.*?```\n)?", re.DOTALL)
_END_OF_BLOCK = "<end of block>"
_CONSOLE = "options(warn = 1, width = 100); pdf(NULL); sink(stdout(), type = 'message')"
R_DOCUMENTS = [path for path in DOCUMENTS if _BLOCK.search(path.read_text(encoding="utf-8"))]


def python_library() -> Path:
    """The shared library through which reticulate embeds this Python, if it was built with one."""
    name = f"libpython{sysconfig.get_config_var('LDVERSION')}"
    return Path(
        sysconfig.get_config_var("LIBDIR"), name + (".dylib" if sys.platform == "darwin" else ".so")
    )


def is_runnable() -> bool:
    needs = "lapply(c('broom', 'reticulate', 'testthat', 'xts'), find.package)"
    if not (shutil.which("Rscript") and python_library().exists()):
        return False
    return subprocess.run(["Rscript", "-e", needs], capture_output=True).returncode == 0


def run(folder: Path, *command: str | Path) -> str:
    """What an R command prints, with this Python and with ``folder`` as its first library."""
    # R CMD check would ask CRAN for its list of packages: give it an empty one.
    (folder / "src" / "contrib").mkdir(parents=True, exist_ok=True)
    (folder / "src" / "contrib" / "PACKAGES").touch()
    (folder / "profile").write_text(f"options(repos = c(CRAN = '{folder.as_uri()}'))\n")
    environment = os.environ | {
        "R_PROFILE_USER": str(folder / "profile"),
        "R_LIBS": os.pathsep.join([str(folder), *filter(None, [os.environ.get("R_LIBS")])]),
        "RETICULATE_PYTHON": sys.executable,
        "PYTHONPATH": str(ROOT),
        "LANGUAGE": "en",
    }
    done = subprocess.run(
        command,
        env=environment,
        cwd=folder,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    if done.returncode:
        raise RuntimeError(done.stdout)
    return done.stdout


def execute(document: Path, folder: Path) -> str:
    """The document with fresh output. Its code runs with ``folder`` as the working directory."""
    text = document.read_text(encoding="utf-8")
    for figure in re.findall(r'file = "(.*?)"', text):
        (folder / figure).parent.mkdir(parents=True, exist_ok=True)
    blocks = [block[2] for block in _BLOCK.finditer(text)]
    start = f"setwd('{folder}'); {_CONSOLE}\n"
    with tempfile.TemporaryDirectory() as name:
        library = Path(name)
        (library / "blocks.R").write_text(start + f"cat('{_END_OF_BLOCK}')\n".join(blocks), "utf-8")
        run(
            library,
            "R",
            "CMD",
            "INSTALL",
            "--no-help",
            "--no-test-load",
            "--no-byte-compile",
            PACKAGE,
        )
        outputs = iter(run(library, "Rscript", "blocks.R").split(_END_OF_BLOCK))

    def with_output(block: re.Match[str]) -> str:
        output = "\n".join(line.rstrip() for line in next(outputs).splitlines()).strip("\n")
        return block[1] + (f"\n```text\n{output}\n```\n" if output else "")

    return _BLOCK.sub(with_output, text)


if __name__ == "__main__":
    for document in R_DOCUMENTS:
        document.write_text(execute(document, document.parent), encoding="utf-8")
