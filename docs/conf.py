"""The docs site: `envs/run sphinx-build docs build/site`.

The pages are written for GitHub and the docstrings for `help`. The hooks here adapt both.
"""

import re
from pathlib import Path

from docutils.nodes import SkipNode
from latex2mathml.converter import convert
from sphinx.ext.napoleon import GoogleDocstring

from dtigra.version import __version__

ROOT = Path(__file__).resolve().parent.parent
# Pages of the site whose text stands at the top of the project.
OUTSIDE = {"index": "README.md", "changelog": "CHANGELOG.md"}
# As operators, the two bars of a norm would stretch to different heights.
BAR = re.compile(r"<mo[^>]*>(&#x02016;|&#x0007C;)</mo>")

project = "dtigra"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx_gallery.gen_gallery"]
exclude_patterns = ["gallery"]  # the site shows what sphinx-gallery makes of it
html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False
html_copy_source = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]
smartquotes = False
default_role = "literal"
myst_heading_anchors = 4
myst_enable_extensions = ["dollarmath"]  # $…$ and a fence marked `math`, as git hosts read them
myst_fence_as_directive = ["math"]
html_math_renderer = "mathml"

autodoc_default_options = {"members": True, "undoc-members": True, "show-inheritance": True}
autodoc_typehints = "none"  # NumPy's aliases would be written out, over many lines
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
add_module_names = False
maximum_signature_line_length = 88
toc_object_entries_show_parents = "hide"

sphinx_gallery_conf = {
    "examples_dirs": "gallery",
    "gallery_dirs": "auto_examples",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "FileNameSortKey",
    "run_stale_examples": True,  # the package may have changed, even if an example has not
    "write_computation_times": False,
    "download_all_examples": False,
    "min_reported_time": float("inf"),
    "capture_repr": (),  # show only what an example prints
    "show_signature": False,
    "image_srcset": ["2x"],
}


def sidebar(readme):
    """Each heading of the README that has a table of pages becomes a group of those pages."""
    groups = ""
    for section in re.split(r"(?m)^##+ ", readme):
        if pages := re.findall(r"(?m)^\| \[(.+?)\]\(docs/([\w-]+)\.md\)", section):
            caption = section.partition("\n")[0]
            entries = "".join(f"{title.replace('`', '')} <{page}>\n" for title, page in pages)
            groups += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}```\n"
    return groups


def adapt_page(app, name, source):
    text = source[0]
    if name in OUTSIDE:
        app.env.note_dependency(path := ROOT / OUTSIDE[name])
        outside = path.read_text(encoding="utf-8")
        # Its links start one folder up.
        moved = re.sub(r"\]\((?!\w+:|#)", "](../", outside).replace("](../docs/", "](")
        text = moved + "\n" + text + (sidebar(outside) if name == "index" else "")
    if name == "api":
        # A heading that names a module is followed by the names in its __all__.
        text = re.sub(r"(?m)^## `(.+)`$", r"\g<0>\n```{eval-rst}\n.. automodule:: \1\n```", text)
    for page, file in OUTSIDE.items():
        text = text.replace(f"](../{file}", f"]({page}.md")
    text = text.replace("](gallery/)", "](auto_examples/index.rst)")
    # Other files outside docs/ become downloads.
    source[0] = re.sub(r"(?<!!)(\[[^]]*\])\(\.\./", r"\1(path:../", text)


def adapt_docstring(app, what, name, obj, options, lines):
    """Outside backticks, *, | and a closing _ belong to formulas and are not markup."""
    pieces = re.split(r"(`[^`]*`)", "\n".join(lines))
    pieces[::2] = [re.sub(r"[*|\\]|_(?![^\W_])", r"\\\g<0>", piece) for piece in pieces[::2]]
    # Not as an extension, which would take a property's words before a colon for its type.
    lines[:] = [*GoogleDocstring("".join(pieces)).lines(), ""]


def as_mathml(display):
    """Browsers set MathML themselves, so a formula needs no script and no network."""

    def visit(translator, node):
        mathml = convert(node.astext(), display=display)
        translator.body.append(BAR.sub(r"<mi>\1</mi>", mathml))
        raise SkipNode

    return visit, None


def setup(app):
    app.add_html_math_renderer("mathml", as_mathml("inline"), as_mathml("block"))
    app.connect("source-read", adapt_page)
    app.connect("autodoc-process-docstring", adapt_docstring)
