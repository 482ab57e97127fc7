"""Sphinx's settings. The pages take their look from the lessons, through layout.html."""

from typing import Any

project = "eegkit"
extensions = ["myst_parser", "sphinx.ext.autodoc"]
suppress_warnings = ["toc.not_included", "myst.header"]  # the front pages lead to all others

myst_enable_extensions = ["deflist"]
myst_heading_anchors = 4
smartquotes = False

default_role = "literal"
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"
add_module_names = False

templates_path = ["."]
html_theme = "basic"
html_copy_source = html_use_index = html_domain_indices = html_permalinks = False
html_show_search_summary = False  # they are fetched, which a page opened from disk may not do


def setup(app: Any) -> None:
    def escape_bars(*about: Any) -> None:  # |x| is a size, not a substitution
        lines = about[-1]
        lines[:] = [x if ">>>" in x else x.replace("|", r"\|") for x in lines]

    def added_by_sklearn(app: Any, what: str, name: str, *more: Any) -> bool | None:
        return name.endswith("_request") or None

    app.connect("autodoc-process-docstring", escape_bars)
    app.connect("autodoc-skip-member", added_by_sklearn)
