"""references.bib as citations in plain text."""

import re
from functools import cache
from importlib.resources import files

_ENTRY = re.compile(r"^@\w+\{(\w+),\n(.*?)^\}", re.MULTILINE | re.DOTALL)
_FIELD = re.compile(r"(\w+) = \{(.*)\}")


@cache
def citations() -> dict[str, str]:
    text = files("ordpat._docs").joinpath("references.bib").read_text(encoding="utf-8")
    return {key: _citation(dict(_FIELD.findall(body))) for key, body in _ENTRY.findall(text)}


def _citation(fields: dict[str, str]) -> str:
    *first, last = (name.strip("{}") for name in fields["author"].split(" and "))
    authors = f"{', '.join(first)} and {last}" if first else last
    parts = [
        f"{authors.replace('and others', 'et al.')} ({fields['year']}).",
        f"{fields['title']}.",
    ]
    if "journal" in fields:
        issue = f"({fields['number']})" if "number" in fields else ""
        pages = fields["pages"].replace("--", "-")
        parts.append(f"*{fields['journal']}* {fields['volume']}{issue}, {pages}.")
    if "publisher" in fields:
        parts.append(f"{fields['publisher']}.")
    if "doi" in fields:
        parts.append(f"https://doi.org/{fields['doi']}")
    if "eprint" in fields:
        parts.append(f"https://arxiv.org/abs/{fields['eprint']}")
    return " ".join(parts)
