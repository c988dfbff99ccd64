"""`make docs`: the Markdown pages and the docstrings as a site, built from the top folder."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))

from ordpat import __version__

project, release = "ordpat", __version__
author = project_copyright = "the ordpat developers"
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "sphinx-mathjax-offline",
    "docs.site.extension",
]
root_doc = "docs/index"
include_patterns = ["docs/*.md", "docs/reference/*", "docs/site/reference.rst", "vignettes/*.md"]
exclude_patterns = [".*", "build"]
templates_path = [str(Path(__file__).parent / "templates")]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes = False  # it would make dashes of command-line flags
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
numpydoc_class_members_toctree = False
toc_object_entries_show_parents = "hide"

html_theme = "pydata_sphinx_theme"
html_title = f"ordpat {release}"
html_static_path, html_css_files = ["static"], ["site.css"]
html_extra_path = ["root"]
html_show_sourcelink = html_copy_source = False
html_sidebars = {"**": ["all-pages"]}
html_theme_options = {
    "navbar_center": [],
    "footer_end": [],
    "show_toc_level": 2,
    "secondary_sidebar_items": ["page-toc"],
}
