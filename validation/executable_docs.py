"""`make vignettes`: run the Python blocks of the worked pages, and rewrite their output.

What a block prints goes in a text block right below it. Figures are saved by the blocks themselves.
Name pages to run only those. The bibliography page is rewritten too.
"""

import contextlib
import io
import re
import sys
from pathlib import Path

from validation import pages

ROOT = Path(__file__).parent.parent
DOCUMENTS = [ROOT / "README.md"]
DOCUMENTS += [pages.DOCS / f"{name}.md" for name in ("tutorial", "switching", "studies")]
DOCUMENTS += sorted((ROOT / "vignettes").glob("*.md"))
_BLOCK = re.compile(r"(```python\n(.*?)```\n)(\n```text\n.*?```\n)?", re.DOTALL)


def execute(document: Path, folder: Path) -> str:
    """The document with fresh output. Its code runs with ``folder`` as the working directory."""
    import matplotlib.pyplot as plt

    namespace = {"__name__": document.stem}

    def run(block: re.Match[str]) -> str:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(block[2], str(document), "exec"), namespace)
        output = "\n".join(line.rstrip() for line in printed.getvalue().splitlines()).strip("\n")
        return block[1] + (f"\n```text\n{output}\n```\n" if output else "")

    text = document.read_text(encoding="utf-8")
    with contextlib.chdir(folder), plt.rc_context({"savefig.dpi": 160}):
        for figure in re.findall(r'savefig\("(.*?)"', text):
            Path(figure).parent.mkdir(parents=True, exist_ok=True)
        text = _BLOCK.sub(run, text)
    plt.close("all")
    return text


if __name__ == "__main__":
    for document in [Path(name).resolve() for name in sys.argv[1:]] or DOCUMENTS:
        document.write_text(execute(document, document.parent), encoding="utf-8")
    pages.fill("references.md", {"bibliography": pages.bibliography()})
