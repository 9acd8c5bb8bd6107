"""Rerun a document with new parameters, and write its notebooks, pages, tables and overview."""

import hashlib
import json
import os
import re
import shlex
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import chdir, contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

import yaml

from repro import documents, notebooks
from repro.common.cache import shared_cache
from repro.common.errors import InputError, held_warnings
from repro.common.paths import BOOK
from repro.common.provenance import Provenance
from repro.concordance.findings import outcomes
from repro.exhibits import Parameters
from repro.exhibits.parameters import as_typed
from repro.notebooks import Json, Notebook, outputs_of
from repro.notebooks.kernels import execute as execute
from repro.notebooks.kernels import execute_all
from repro.output import check_results, write_results
from repro.presentation.changes import Changes
from repro.presentation.provenance import provenance_html
from repro.presentation.workbook import workbook
from repro.readers.text import ENCODING_VARIABLE
from repro.rerun import inputs
from repro.rerun.index import INDEX, changes_json, overview
from repro.rerun.pages import folded_notebook, html_pages

__all__: list[str] = []

_CHANGES = "changes.json"
_PARAMETER_FILES = ("parameters.yaml", "parameters-of-rerun.yaml")
_FOLDERS_IN_A_WARNING = re.compile(r"^.*[/\\](?=[^/\\\n]+\.py:\d+: )", re.MULTILINE)


class Rerun(NamedTuple):
    changes: Changes
    warnings: list[str]


def _parameter_file(folder: Path) -> str:
    """The usual name, unless the folder holds a parameter file of the user's own."""
    usual, other = _PARAMETER_FILES
    try:
        check_results(folder, [usual])
    except InputError:
        return other
    return usual


def _command(name: str, page_only: bool, options: Sequence[str], folder: str) -> str:
    arguments = ["repro", "run", name, *options]
    if page_only:
        arguments.append("--page-only")
    if encoding := os.environ.get(ENCODING_VARIABLE):
        arguments += ["--encoding", encoding]
    return shlex.join([*arguments, "--out", folder])


@contextmanager
def _among(copies: inputs.Copies) -> Iterator[None]:
    """Work beside copies of the input files, so that no page can name a path of this machine."""
    if not copies.contents:
        yield
        return
    with tempfile.TemporaryDirectory(prefix="repro-inputs-") as folder:
        copies.put_in(Path(folder))
        with chdir(folder):
            yield


def _edited_defaults(
    page: Notebook, parameters: type[Parameters], given: Mapping[str, object]
) -> Iterator[str]:
    """A value that someone saved in a parameters cell is not used, which they may not expect."""
    defaults = parameters().model_dump(mode="json")
    for key, saved in page.defaults.items():
        if (
            key in defaults
            and key not in given
            and json.loads(json.dumps(saved, default=str)) != defaults[key]
        ):
            yield (
                f"Warning: the parameters cell of {page.path.name} sets {key} to {saved}, but the rerun "
                f"used the default, {as_typed(defaults[key])}. To change it, give -p {key}=VALUE."
            )


def _take_csv_files(notebook: Json) -> dict[str, bytes]:
    """Take the CSV out of each exhibit's output: it becomes a file, and would double the notebook's size."""
    files = (output.get("metadata", {}).pop("csv", None) for output in outputs_of(notebook["cells"]))
    return {file["path"]: file["text"].encode() for file in files if file}


def _take_warnings(notebook: Json) -> Iterator[str]:
    """What the cells wrote to standard error, where Python's warnings lose the folders of their files."""
    for output in outputs_of(notebook["cells"]):
        if output.get("name") == "stderr":
            output["text"] = _FOLDERS_IN_A_WARNING.sub("", output["text"])
            yield output["text"].strip()


def rerun(name: str, values: Mapping[str, object], folder: Path, *, page_only: bool = False) -> Rerun:
    """Run a chapter with its appendices, or one page, and write all of it to `folder` or nothing."""
    first = notebooks.find(name)
    document = documents.load(first.document)
    is_whole = name == document.name and not page_only
    pages = list(map(notebooks.find, notebooks.pages_of(name))) if is_whole else [first]
    parameters = document.parameters.checked(values)
    copies = inputs.Copies.of(parameters)
    if folder.resolve() == BOOK.resolve():
        raise InputError(f"{folder} holds the book's own notebooks. Name another folder.")
    parameter_file = _parameter_file(folder)
    page_files = [f"{page.name}.{suffix}" for page in pages for suffix in ("html", "ipynb")]
    check_results(folder, [f"{INDEX}.html", _CHANGES, parameter_file, f"{name}.xlsx", *page_files])

    # Every parameter is passed, so that nothing depends on how a parameters cell was last saved.
    settings = parameters.model_dump(mode="json") | copies.settings
    with shared_cache(), _among(copies), held_warnings():
        # Every page opens with the findings at the defaults, and takes them from the shared cache.
        at_defaults = partial(outcomes, document, document.parameters())
        runs = execute_all([page.path for page in pages], settings, meanwhile=at_defaults)
        executed = dict(zip(pages, runs, strict=True))
        parameters = document.parameters.checked(settings)
        changes = Changes.tested(document, parameters)
        differences = inputs.input_differences(document, parameters)

    idle = [key for key in changes.parameters if not any(key in page.defaults for page in pages)]
    warnings = [text for notebook in executed.values() for text in _take_warnings(notebook)]
    warnings += [text for page in pages for text in _edited_defaults(page, document.parameters, values)]
    warnings += [f"Warning: {key} has no effect on the page {name}." for key in idle]

    options = [word for key in changes.parameters for word in ("-p", f"{key}={as_typed(settings[key])}")]
    provenance = Provenance.now(
        _command(name, page_only, options, folder.resolve().name),
        {place: hashlib.sha256(content).hexdigest() for place, content in copies.contents.items()},
    )
    repeat = _command(name, page_only, ["-f", parameter_file], "again")
    index = overview(executed, changes, idle, differences)
    html = html_pages(executed, changes, index, provenance_html(provenance, repeat))

    groups: dict[str, dict[str, str | bytes]] = {page: {f"{page}.html": text} for page, text in html.items()}
    groups[INDEX][_CHANGES] = changes_json(executed, changes, provenance)
    groups[INDEX][parameter_file] = yaml.safe_dump(
        settings, sort_keys=False, default_flow_style=False, allow_unicode=True
    )
    if differences:
        groups[INDEX][inputs.DIFFERENCES] = inputs.differences_csv(differences)
    # A run without files leaves earlier copies alone: they may be the only ones.
    if copies.contents and not copies.are_in(folder):
        groups[inputs.FOLDER] = dict(copies.contents)
    tables: dict[str, bytes] = {}
    for page, notebook in executed.items():
        own = _take_csv_files(notebook)
        tables |= {path: content for path, content in own.items() if path.startswith("tables/")}
        notebook["metadata"]["provenance"] = vars(provenance)
        text = json.dumps(folded_notebook(notebook, changes), indent=1, ensure_ascii=False)
        groups[page.name] |= {**own, f"{page.name}.ipynb": text}
    groups[name][f"{name}.xlsx"] = workbook(tables)
    write_results(folder, groups)
    return Rerun(changes, list(dict.fromkeys(warnings)))
