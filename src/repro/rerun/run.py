"""Rerun a document with new parameters, and write its notebooks, pages, tables and overview."""

import json
from collections.abc import Mapping, Sequence
from concurrent.futures import as_completed
from pathlib import Path
from typing import NamedTuple

from repro import documents, notebooks
from repro.common.cache import shared_cache
from repro.common.errors import InputError
from repro.common.progress import progress
from repro.common.workers import local_cores, pool
from repro.concordance.findings import outcomes
from repro.exhibits import Document, Outcome, Parameters
from repro.notebooks import Json, Notebook, outputs_of
from repro.notebooks.execution import run_cells
from repro.output import check_results, write_results
from repro.presentation.changes import Changes
from repro.presentation.workbook import workbook
from repro.rerun.pages import INDEX, changes_json, folded_notebook, html_pages

_CHANGES = "changes.json"
_MOST_WORKERS = 2  # a rerun is to fit in 2 GB


class Rerun(NamedTuple):
    changes: Changes
    warnings: list[str]


def execute(path: Path, parameters: Mapping[str, object] | None = None) -> Json:
    """One notebook, executed apart from this process."""
    with pool(1) as worker:
        return worker.submit(run_cells, path, parameters).result()


def _executed(
    document: Document, pages: Sequence[Notebook], parameters: Parameters, given: Mapping[str, object]
) -> tuple[dict[str, Json], Changes]:
    # Long pages start first, so that no core idles at the end.
    queue = sorted(pages, key=lambda page: -page.path.stat().st_size)
    with shared_cache(), pool(min(_MOST_WORKERS, local_cores())) as workers:
        before = workers.submit(outcomes, document.name, document.parameters())
        running = {page.name: workers.submit(run_cells, page.path, given) for page in queue}
        now = workers.submit(outcomes, document.name, parameters)
        for done in progress(as_completed(running.values()), document.name, len(pages)):
            done.result()
        results: list[Mapping[str, Outcome]] = [before.result(), now.result()]
    return {page.name: running[page.name].result() for page in pages}, Changes.of(
        document, parameters, *results
    )


def _csv_files(notebook: Json) -> dict[str, bytes]:
    """Take the CSV out of each exhibit's output: it becomes a file, and would double the notebook's size."""
    files = (output.get("metadata", {}).pop("csv", None) for output in outputs_of(notebook["cells"]))
    return {file["path"]: file["text"].encode() for file in files if file}


def rerun(name: str, values: Mapping[str, object], folder: Path, *, page_only: bool = False) -> Rerun:
    """Run a chapter with its appendices, or one page, and write all of it to `folder` or nothing."""
    first = notebooks.find(name)
    document = documents.load(first.document)
    is_whole = name == document.name and not page_only
    pages = list(map(notebooks.find, notebooks.pages_of(name))) if is_whole else [first]
    parameters = document.parameters.checked(values)
    if folder.resolve() == first.path.parent.resolve():
        raise InputError(f"{folder} holds the book's own notebooks. Name another folder.")
    page_files = [f"{page.name}.{suffix}" for page in pages for suffix in ("html", "ipynb")]
    check_results(folder, [f"{INDEX}.html", _CHANGES, f"{name}.xlsx", *page_files])

    given = {key: value for key, value in parameters.model_dump(mode="json").items() if key in values}
    executed, changes = _executed(document, pages, parameters, given)
    idle = [key for key in changes.parameters if not any(key in page.defaults for page in pages)]

    html = html_pages(pages, executed, changes, idle)
    groups: dict[str, dict[str, str | bytes]] = {page: {f"{page}.html": text} for page, text in html.items()}
    groups[INDEX][_CHANGES] = changes_json(executed, changes)
    tables: dict[str, bytes] = {}
    for page, notebook in executed.items():
        own = _csv_files(notebook)
        tables |= {path: content for path, content in own.items() if path.startswith("tables/")}
        text = json.dumps(folded_notebook(notebook, changes), indent=1, ensure_ascii=False)
        groups[page] |= {**own, f"{page}.ipynb": text}
    groups[name][f"{name}.xlsx"] = workbook(tables)
    write_results(folder, groups)

    outputs = (output for notebook in executed.values() for output in outputs_of(notebook["cells"]))
    warnings = [output["text"].strip() for output in outputs if output.get("name") == "stderr"]
    warnings += [f"Warning: {key} does nothing on the page {name}." for key in idle]
    return Rerun(changes, list(dict.fromkeys(warnings)))
