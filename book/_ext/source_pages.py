"""Link each exhibit and each entry of the reference to its source, in plain pages that need no server.

Sphinx's viewcode would import every module, know nothing of exhibits, and set each page in the whole theme.
"""

import ast
import functools
import re
import shutil
from collections.abc import Iterator
from html import escape, unescape
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

from docutils import nodes
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer
from pygments.token import STANDARD_TYPES, Name
from sphinx.application import Sphinx
from sphinx.util import logging

from repro.common.paths import PACKAGE

_FOLDER = "_code"
_MADE_BY = re.compile(r'<code class="made-by">([^<]+)</code>')
_DISPATCHERS = ("repro.exhibits.", "repro.presentation.chapter.")

Place = tuple[str, str]  # a module, and a name defined in it
logger = logging.getLogger(__name__)
_linked: set[str] = set()  # by the pages that this build writes


def _bound_in(function: ast.FunctionDef) -> Iterator[str]:
    for node in ast.walk(function):
        if isinstance(node, ast.arg):
            yield node.arg
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id


class Module:
    """What a source file defines and imports, read without running it."""

    def __init__(self, path: Path) -> None:
        self.path, self.text = path, path.read_text(encoding="utf-8")
        self.package = ".".join(path.parent.relative_to(PACKAGE.parent).parts)
        self.lines: dict[str, int] = {}
        self.imports: dict[str, Place] = {}
        self.local_names: dict[int, frozenset[str]] = {}  # by line; they hide the module's own
        self._read(ast.parse(self.text).body, "")

    def _read(self, body: list[ast.stmt], prefix: str) -> None:
        for node in body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                self.lines[prefix + node.name] = node.lineno
                if isinstance(node, ast.ClassDef):
                    self._read(node.body, f"{prefix}{node.name}.")
                else:
                    lines = range(node.lineno, (node.end_lineno or node.lineno) + 1)
                    self.local_names |= dict.fromkeys(lines, frozenset(_bound_in(node)))
            elif isinstance(node, ast.Assign | ast.AnnAssign):
                targets = node.targets if isinstance(node, ast.Assign) else [node.target]
                self.lines |= {
                    prefix + each.id: node.lineno for each in targets if isinstance(each, ast.Name)
                }
            elif isinstance(node, ast.ImportFrom):
                origin = resolve_name("." * node.level + (node.module or ""), self.package)
                self.imports |= {each.asname or each.name: (origin, each.name) for each in node.names}
            elif isinstance(node, ast.If):
                self._read(node.body, prefix)


@functools.cache
def _module(name: str) -> Module | None:
    top, *parts = name.split(".")
    base = PACKAGE.joinpath(*parts)
    paths = [path for path in (base / "__init__.py", base.with_suffix(".py")) if path.is_file()]
    return Module(paths[0]) if top == "repro" and paths else None


def _defined(module_name: str, name: str) -> Place | None:
    """Where a name that a module uses is defined. A module itself has the name ""."""
    module = _module(module_name)
    if module is None:
        return None
    if name in module.lines:
        return module_name, name
    if name in module.imports and module.imports[name][0] != module_name:
        return _defined(*module.imports[name])
    return (f"{module_name}.{name}", "") if _module(f"{module_name}.{name}") else None


def _place_of(dotted: str) -> Place | None:
    """The definition of a dotted name; for a function inside another, that of the outer one."""
    parts = dotted.partition(".<")[0].split(".")
    for cut in range(len(parts) - 1, 0, -1):
        if place := _defined(".".join(parts[:cut]), ".".join(parts[cut:])):
            return place
    return None


def _address(place: Place) -> str:
    return f"{place[0]}.html#{place[1]}".removesuffix("#")


def link_to_source(page: str, dotted: str) -> str:
    """The address of a function's source from a page of the book. One that is not found fails the build."""
    place = _place_of(dotted)
    if place is None or dotted.startswith(_DISPATCHERS):
        logger.warning(f"no source of its own for {dotted}; an exhibit names one in made_by", location=page)
        return ""
    return f"{'../' * page.count('/')}{_FOLDER}/{_address(place)}"


def _highlighted(name: str, module: Module) -> Iterator[str]:
    """The HTML of each line. A name that the library defines is a link to its definition."""
    line: list[str] = []
    before, owner, at = "", None, 1
    for start, kind, text in PythonLexer().get_tokens_unprocessed(module.text):
        if kind is Name:
            # After a dot, only a module of the library tells what the name is.
            scope = name if before != "." else owner[0] if owner and not owner[1] else ""
            is_local = before != "." and text in module.local_names.get(at, ())
            is_keyword = module.text.startswith("=", start + len(text))
            owner = _defined(scope, text) if scope and not (is_local or is_keyword) else None
            line.append(f'<a href="{_address(owner)}">{text}</a>' if owner else text)
        else:
            owner = owner if text == "." else None
            style = STANDARD_TYPES.get(kind, "")
            for number, part in enumerate(escape(text, quote=False).split("\n")):
                if number:
                    yield "".join(line)
                    line, at = [], at + 1
                line.append(f'<span class="{style}">{part}</span>' if style != "p" and part.strip() else part)
        before = text


def _page(name: str, module: Module, home: str, book: str) -> str:
    anchors = {line: f' id="{defined}"' for defined, line in module.lines.items()}
    lines = (f"<p{anchors.get(at, '')}>{html}</p>" for at, html in enumerate(_highlighted(name, module), 1))
    title = module.path.relative_to(PACKAGE.parent).as_posix()
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1"><title>{title}</title>'
        '<link rel="stylesheet" href="../_static/code.css"><link rel="stylesheet" href="colours.css">'
        '<link rel="icon" href="../_static/favicon.svg"></head>'
        f'<body><h1><a href="../{home}.html">{escape(book)}</a>: {title}</h1>'
        f"<main>{''.join(lines)}</main></body></html>\n"
    )


def _colours() -> str:
    light, dark = (
        "\n".join(HtmlFormatter(style=f"a11y-high-contrast-{mode}").get_token_style_defs("main"))
        for mode in ("light", "dark")
    )
    return f"{light}\n@media (prefers-color-scheme: dark) {{\n{dark}\n}}\n"


def _link_exhibits(app: Sphinx, doctree: nodes.document) -> None:
    def linked(made_by: re.Match[str]) -> str:
        address = link_to_source(app.env.docname, f"repro.{unescape(made_by[1])}")
        return f'<a class="source" href="{address}" title="Read the source">{made_by[0]}</a>'

    for node in doctree.findall(nodes.raw):
        html, count = _MADE_BY.subn(linked, node.astext())
        if count:
            node[:] = [nodes.Text(html)]


def _write_pages(folder: Path, names: set[str], home: str, book: str) -> None:
    """Write these modules, and those that they link to in turn."""
    (folder / "colours.css").write_text(_colours(), encoding="utf-8")
    while names:
        name = names.pop()
        if not (folder / f"{name}.html").exists() and (module := _module(name)):
            html = _page(name, module, home, book)
            (folder / f"{name}.html").write_text(html, encoding="utf-8")
            names.update(re.findall(r'<a href="(repro[\w.]*)\.html', html))


def _note_links(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object) -> None:
    _linked.update(re.findall(rf'href="[./]*{_FOLDER}/(repro[\w.]*)\.html', context.get("body", "")))


def _write_linked(app: Sphinx, error: Exception | None) -> None:
    """The pages of an earlier build are kept for as long as the library is the same."""
    if error or app.builder.format != "html":
        return
    folder, config = Path(app.outdir) / _FOLDER, app.config
    stamp = folder / f".{Path(config.nb_execution_cache_path).name}-{config.extensions_digest[:16]}"
    if not stamp.exists():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
    stamp.unlink(missing_ok=True)
    _write_pages(folder, _linked, config.root_doc, config.html_title)
    stamp.touch()


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _link_exhibits)
    app.connect("html-page-context", _note_links)
    app.connect("build-finished", _write_linked)
