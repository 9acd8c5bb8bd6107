"""What must hold of every stored notebook for nbval and `repro run` to mean anything."""

import re
import subprocess
import sys

import nbformat
import pytest

from repro import documents, notebooks
from repro.common.paths import BOOK
from repro.presentation.defaults import read_defaults

each_notebook = pytest.mark.parametrize("path", sorted(BOOK.glob("*.ipynb")), ids=lambda path: path.stem)


@each_notebook
def test_every_cell_is_stored_executed_and_as_plain_text(path):
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    # nbval passes a cell that has no count, whatever it now prints.
    assert all(cell.execution_count for cell in cells)
    assert {kind for cell in cells for output in cell.outputs for kind in output.get("data", ())} == {
        "text/plain"
    }
    assert not any("NBVAL" in cell.source or "nbval" in str(cell.metadata) for cell in cells)


@each_notebook
def test_every_notebook_is_in_the_book(path):
    assert re.search(rf"book/{path.stem}$", (BOOK.parent / "_toc.yml").read_text(), re.MULTILINE)


@pytest.mark.parametrize("name", notebooks.names())
def test_the_parameters_cell_holds_the_defaults(name):
    notebook = notebooks.find(name)
    parameters = documents.load(notebook.document).parameters
    assert parameters.checked(notebook.defaults).model_dump() == parameters().model_dump()


@pytest.mark.parametrize("name", documents.NAMES)
def test_every_parameter_is_described_and_can_be_set(name):
    fields = documents.load(name).parameters.model_fields
    pages = [notebooks.find(page) for page in notebooks.names()]
    assert {key for page in pages if page.document == name for key in page.defaults} == set(fields)
    assert all(field.description for field in fields.values())


@pytest.mark.parametrize("name", documents.NAMES)
def test_the_defaults_that_reruns_compare_with_are_the_stored_outputs(name):
    """nbval holds the stored outputs current, and so, through this test, the defaults too."""
    document, pages = documents.load(name), notebooks.pages_of(name)
    assert {path.stem for path in (document.folder / "defaults").iterdir()} == set(pages)
    kept = read_defaults(document.folder)
    labels = "|".join(map(re.escape, {*kept, *document.exhibits, *document.own_exhibits}))
    stored = {}
    for page in map(notebooks.find, pages):
        for output in notebooks.outputs_of(page.cells):
            heading, *lines = output.get("data", {}).get("text/plain", "").splitlines() or [""]
            if exhibit := re.match(rf"({labels}|(?:Table|Figure) [\w-]+)\. ", heading):
                stored[exhibit[1]] = lines
    assert kept == stored, "Run make refresh."


def loaded_by(statement):
    code = f"import sys; {statement}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", code], text=True).split())


def test_the_methods_load_none_of_the_books_machinery():
    loaded = loaded_by("import repro.ricker, repro.forecast, repro.vpa, repro.multistock")
    assert not loaded & {"matplotlib", "IPython", "pydantic", "papermill", "repro.documents"}


def test_help_loads_no_numerical_library():
    assert not loaded_by("import repro.cli") & {"numpy", "pandas", "pydantic"}
