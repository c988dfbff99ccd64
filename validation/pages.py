"""Writing measurements into the pages under docs/, between <!-- name --> and <!-- end -->."""

import importlib.metadata
import os
import platform
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ordpat._docs.bibliography import citations

DOCS = Path(__file__).parent.parent / "docs"
Run = Callable[..., Any]  # calls an experiment with the arguments that follow it
Target = tuple[str, Sequence[float], float, float]  # what, its measurements, the least, the most


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    def line(cells: Sequence[Any]) -> str:
        return (
            "| " + " | ".join(f"{c:.3f}" if isinstance(c, float) else str(c) for c in cells) + " |"
        )

    return "\n".join([line(header), line(["---"] * len(header)), *map(line, rows)])


def verdict(is_met: bool) -> str:
    return "yes" if is_met else "**no**"


def target_table(targets: Iterable[Target]) -> str:
    rows = [
        [
            name,
            f"at most {high}"
            if low == 0
            else f"at least {low}"
            if high == 1
            else f"{low} to {high}",
            " to ".join(dict.fromkeys(f"{x:.3f}" for x in (min(values), max(values)))),
            verdict(low <= min(values) and max(values) <= high),
        ]
        for name, values, low, high in targets
    ]
    return table(["quantity", "target", "measured", "met"], rows)


def environment(*packages: str) -> str:
    cpu = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpu.read_text()) if cpu.exists() else None
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in packages)
    return (
        f"{model[1] if model else platform.processor()}, {os.cpu_count()} cores, "
        f"{platform.system()}, Python {platform.python_version()}; {versions}."
    )


def fill(page: str, blocks: Mapping[str, str]) -> None:
    path = DOCS / page
    text = path.read_text(encoding="utf-8")
    for name, content in blocks.items():
        start = text.index(f"<!-- {name} -->") + len(f"<!-- {name} -->")
        text = f"{text[:start]}\n\n{content}\n\n{text[text.index('<!-- end -->', start) :]}"
    path.write_text(text, encoding="utf-8")


def bibliography() -> str:
    def entry(citation: str) -> str:
        return "- " + re.sub(r"https://\S+", r"<\g<0>>", citation)

    return "\n".join(map(entry, sorted(citations().values())))
