"""Executed notebooks as pages that link to each other."""

import re
from collections.abc import Mapping, Sequence
from html import escape

from repro.notebooks import Json, Notebook
from repro.presentation.changes import Changes
from repro.presentation.markup import folded, linked_to_figure_files
from repro.presentation.page import anchors_in, markdown_html, standalone_page
from repro.presentation.text import prose
from repro.rerun.index import INDEX

__all__: list[str] = []

_HEADINGS = re.compile(r"\A(?:#+ .*\n*)*")


def _html(markdown: str) -> str:
    return markdown_html(markdown, allows_html=True)


def _split(source: str) -> tuple[str, str]:
    """A cell's opening headings stay in view, so that the page keeps its outline."""
    body = _HEADINGS.sub("", source)
    return source.removesuffix(body), body


def _is_prose(output: Json) -> bool:
    return "text/markdown" in output.get("data", ())


def folded_notebook(notebook: Json, changes: Changes) -> Json:
    """A copy in which each passage that no longer stands is folded."""

    def folded_output(reason: str, output: Json) -> Json:
        if not _is_prose(output):
            return output
        text = folded(reason, output["data"]["text/markdown"])
        return output | {"data": {"text/markdown": text, "text/plain": reason}}

    def folded_cell(cell: Json) -> Json:
        if not (reason := changes.unsettles(cell["metadata"].get("rests_on", ()))):
            return cell
        if cell["cell_type"] == "code":
            return cell | {"outputs": [folded_output(reason, output) for output in cell["outputs"]]}
        headings, body = _split(cell["source"])
        return cell | {"source": headings + folded(reason, body)}

    return notebook | {"cells": list(map(folded_cell, notebook["cells"]))}


def _output_html(output: Json) -> str:
    data = output.get("data", {})
    if "text/html" in data:
        return linked_to_figure_files(data["text/html"])
    if "text/markdown" in data:
        return _html(data["text/markdown"])
    if "image/png" in data:
        return f'<img src="data:image/png;base64,{data["image/png"]}" alt="The plot of the code above">'
    return f"<pre>{escape(data.get('text/plain', output.get('text', '')))}</pre>"


def _code_html(cell: Json) -> str:
    tags, source = set(cell["metadata"].get("tags", ())), escape(cell["source"])
    if "injected-parameters" in tags:
        return f"<details><summary>The parameters of this run</summary><pre>{source}</pre></details>"
    if tags & {"parameters", "remove-input"} or "open_chapter(" in cell["source"]:
        return ""
    return f'<pre class="code">{source}</pre>'


def _cell_html(cell: Json, changes: Changes) -> str:
    reason = changes.unsettles(cell["metadata"].get("rests_on", ()))
    if cell["cell_type"] == "markdown":
        headings, body = map(_html, _split(cell["source"]))
        return headings + (folded(reason, body) if reason else body)
    if cell["cell_type"] != "code":
        return ""
    parts = [_code_html(cell)]
    for output in cell["outputs"]:
        html = _output_html(output)
        parts.append(folded(reason, html) if reason and _is_prose(output) else html)
    if "solution" in cell["metadata"].get("tags", ()):
        return f"<details><summary>Show the solution</summary>{''.join(parts)}</details>"
    return "\n".join(parts)


def _menu(pages: Sequence[Notebook], here: str) -> str:
    titles = {INDEX: "What changed"} | {page.name: page.title for page in pages}
    links = (
        f"<b>{escape(title)}</b>" if name == here else f'<a href="{name}.html">{escape(title)}</a>'
        for name, title in titles.items()
    )
    return f"<nav>{' · '.join(links)}</nav>"


def html_pages(
    executed: Mapping[Notebook, Json], changes: Changes, overview: str = "", footer: str = ""
) -> dict[str, str]:
    """The index and a page for each notebook, by name. `overview` is Markdown, and `footer` is HTML."""
    pages = list(executed)
    titles = {INDEX: f"Rerun of “{pages[0].title}”"} | {page.name: page.title for page in pages}
    bodies = {INDEX: _html(f"# {prose(titles[INDEX])}\n\n{overview}")}
    for page, notebook in executed.items():
        bodies[page.name] = "\n".join(_cell_html(cell, changes) for cell in notebook["cells"])
    anchors = {name: anchors_in(body) for name, body in bodies.items()}
    return {
        name: standalone_page(titles[name], [_menu(pages, name), body, footer], anchors)
        for name, body in bodies.items()
    }
