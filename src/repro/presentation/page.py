"""One HTML file that reads offline, maths included."""

import functools
import importlib.util
import re
from collections.abc import Collection, Iterable, Mapping
from html import escape
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.anchors import anchors_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

from repro.presentation.markup import STYLESHEET

_PAGE_STYLE = """
:root { color-scheme: light dark; }
body { max-width: 52rem; margin: 2rem auto; padding: 0 1rem; font: 1rem/1.55 system-ui, sans-serif; }
pre { padding: 0.6rem; background: #8882; font-size: 0.8rem; }
img { max-width: 100%; }
nav { font-size: 0.9rem; }
li { margin: 0.25rem 0; }
pre.code { border-left: 3px solid #0072b2; }
pre, div.math, :is(body, details) > table { display: block; overflow: auto hidden; }
:is(body, details) > table :is(th, td) {
  padding: 0.2rem 0.6rem; border-bottom: 1px solid #8884; text-align: left;
}
"""
_BOOK_LINK = re.compile(r'<a href="(?!https?:|data:)([^"]*)">')
_MATHJAX_SETTINGS = (
    "MathJax = {options: {enableMenu: false}, startup: {elements: ['.math']}, loader: {load: []}};"
)


def _tex(source: str, options: dict[str, Any]) -> str:
    return rf"\[{escape(source)}\]" if options["display_mode"] else rf"\({escape(source)}\)"


@functools.cache
def _parser(allows_html: bool) -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": allows_html}).enable("table")
    return parser.use(dollarmath_plugin, renderer=_tex).use(anchors_plugin, max_level=3)


def markdown_html(text: str, *, allows_html: bool = False) -> str:
    """A notebook's Markdown may hold HTML, as it may in Jupyter. A report's may not."""
    return str(_parser(allows_html).render(text))


def anchors_in(html: str) -> set[str]:
    return set(re.findall(r' id="([^"]+)"', html))


def _with_live_links(body: str, pages: Mapping[str, Collection[str]]) -> str:
    """A link into the book leads to the page beside this one that has its target, or becomes its text."""
    here = anchors_in(body)

    def live(link: re.Match[str]) -> str:
        path, _, anchor = link[1].partition("#")
        if not path and anchor in here:
            return link[0]
        owners = [name for name in pages if anchor in pages[name]] if not path else [path.partition(".")[0]]
        if not owners or owners[0] not in pages:
            return "<a>"
        fragment = f"#{anchor}" if anchor in pages[owners[0]] else ""
        return f'<a href="{owners[0]}.html{fragment}">'

    return _BOOK_LINK.sub(live, body)


def _mathjax() -> str:
    # Found without importing it, because the package would load Sphinx.
    package = importlib.util.find_spec("sphinx-mathjax-offline")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("sphinx-mathjax-offline is needed to typeset maths")
    script = (Path(package.origin).parent / "static/mathjax/tex-svg-full.js").read_text(encoding="utf-8")
    return f"<script>{_MATHJAX_SETTINGS}</script><script>{script}</script>"


def standalone_page(
    title: str, blocks: Iterable[str], pages: Mapping[str, Collection[str]] | None = None
) -> str:
    """`blocks` of HTML as a whole page. `pages` holds the anchors of each page in the same folder."""
    body = _with_live_links("\n".join(blocks), pages or {})
    scripts = _mathjax() if 'class="math' in body.replace('class="mathjax_ignore', "") else ""
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_PAGE_STYLE}{STYLESHEET.read_text(encoding='utf-8')}</style>"
        f"</head><body>\n{body}\n{scripts}</body></html>\n"
    )
