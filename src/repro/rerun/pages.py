"""Executed notebooks as pages that link to each other, with an overview of what changed."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from html import escape

from repro.common.phrases import counted
from repro.notebooks import Json, Notebook, outputs_of
from repro.presentation.changes import Changes, changed_parameters, changed_verdicts
from repro.presentation.findings import retests_table
from repro.presentation.markup import folded, linked_to_figure_files
from repro.presentation.page import anchors_in, markdown_html, standalone_page
from repro.presentation.text import prose

FORMAT = 1
INDEX = "index"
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


def _blocks(notebook: Json, changes: Changes) -> Iterator[str]:
    for cell in notebook["cells"]:
        reason, tags = (
            changes.unsettles(cell["metadata"].get("rests_on", ())),
            set(cell["metadata"].get("tags", ())),
        )
        if cell["cell_type"] == "markdown":
            headings, body = map(_html, _split(cell["source"]))
            yield headings + (folded(reason, body) if reason else body)
        elif "parameters" in tags:
            defaults = f"<pre>{escape(cell['source'])}</pre>"
            yield f"<details><summary>The default parameters</summary>{defaults}</details>"
        elif not tags & {"remove-input", "injected-parameters"} and "open_chapter(" not in cell["source"]:
            yield f'<pre class="code">{escape(cell["source"])}</pre>'
        for output in cell.get("outputs", ()):
            yield (
                folded(reason, _output_html(output)) if reason and _is_prose(output) else _output_html(output)
            )


def _exhibits(notebook: Json) -> list[Json]:
    """What `Chapter.show` noted of each exhibit: its label, its anchor and whether it changed."""
    notes = (output.get("metadata", {}).get("exhibit") for output in outputs_of(notebook["cells"]))
    return [note for note in notes if note]


def _moved(pages: Sequence[Notebook], executed: Mapping[str, Json]) -> Iterator[str]:
    yield "## Exhibits that moved"
    yield "Under a table, *Show the default values* sets the book's value beside each one that differs."
    for page in pages:
        exhibits = _exhibits(executed[page.name])
        links = [f"[{prose(each['label'])}](#{each['anchor']})" for each in exhibits if each["changed"]]
        tally = f"{len(links)} of {counted(len(exhibits), 'exhibit')}"
        yield f"**[{prose(page.title)}]({page.name}.ipynb)** ({tally}). {' · '.join(links)}"


def _menu(pages: Sequence[Notebook], here: str) -> str:
    titles = {INDEX: "What changed"} | {page.name: page.title for page in pages}
    links = (
        f"<b>{escape(title)}</b>" if name == here else f'<a href="{name}.html">{escape(title)}</a>'
        for name, title in titles.items()
    )
    return f"<nav>{' · '.join(links)}</nav>"


def html_pages(
    pages: Sequence[Notebook], executed: Mapping[str, Json], changes: Changes, idle: Sequence[str]
) -> dict[str, str]:
    """The overview and a page for each notebook, by name."""
    title = f"Rerun of {pages[0].title}"
    overview = [
        f"# {prose(title)}",
        changed_parameters(changes, idle, "the page that was run"),
        changed_verdicts(changes),
        retests_table(changes),
    ]
    bodies = {INDEX: _html("\n\n".join([*overview, *_moved(pages, executed)]))}
    bodies |= {name: "\n".join(_blocks(notebook, changes)) for name, notebook in executed.items()}
    titles = {INDEX: title} | {page.name: page.title for page in pages}
    anchors = {name: anchors_in(body) for name, body in bodies.items()}
    return {
        name: standalone_page(titles[name], [_menu(pages, name), body], anchors)
        for name, body in bodies.items()
    }


def changes_json(executed: Mapping[str, Json], changes: Changes) -> str:
    findings = [
        {
            "id": retest.finding.id,
            "statement": retest.finding.statement,
            "default": retest.default._asdict(),
            "rerun": retest.rerun._asdict(),
        }
        for retest in changes.retests
    ]
    exhibits = [
        {"label": each["label"], "changed": each["changed"]}
        for notebook in executed.values()
        for each in _exhibits(notebook)
    ]
    record = {"format": FORMAT, "parameters": changes.parameters, "findings": findings, "exhibits": exhibits}
    return json.dumps(record, indent=2, allow_nan=False) + "\n"
