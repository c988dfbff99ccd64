"""What lets plain Markdown make a site: a menu, and links to the reference."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

import ordpat


def add_menu(app: Sphinx, page: str, source: list[str]) -> None:
    """Each item of the front page's last list, "- **Caption:** links", is a part of the menu."""
    if page != app.config.root_doc:
        return
    for caption, links in re.findall(r"^- \*\*(.*?):\*\*(.*(?:\n  .*)*)", source[0], re.MULTILINE):
        entries = re.findall(r"\[(.*?)\]\((.*?)\)", links)
        lines = "".join(f"{title} <{path}>\n" for title, path in entries)
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{lines}```\n"


def link_public_names(app: Sphinx, tree: nodes.document) -> None:
    """Code such as `GroupTest` or `compare()` in a page leads to its reference."""
    for code in list(tree.findall(nodes.literal)):
        name = code.astext().removeprefix("ordpat.").partition("(")[0]
        is_free = not isinstance(code.parent, addnodes.pending_xref | nodes.reference | nodes.title)
        if name.partition(".")[0] in ordpat.__all__ and is_free:
            link = addnodes.pending_xref(
                "", refdomain="py", reftype="obj", reftarget=f"ordpat.{name}"
            )
            code.replace_self(link)
            link.append(code)


def hide_constructor(app: Sphinx, kind: str, name: str, *_: object) -> tuple[str, None] | None:
    """Users receive results, and never construct them."""
    return ("", None) if kind == "class" and name.endswith("Results") else None


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_menu)
    app.connect("doctree-read", link_public_names)
    app.connect("autodoc-process-signature", hide_constructor, priority=100)
