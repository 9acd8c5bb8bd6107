"""The notebooks that can be rerun: a chapter, and its appendices named `<chapter>-<part>`."""

import ast
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from repro import documents
from repro.common.errors import InputError, unknown_name
from repro.common.paths import BOOK

__all__: list[str] = []

Json = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Notebook:
    """One page as it is saved. `defaults` are the assignments of its parameters cell."""

    name: str
    path: Path
    title: str
    defaults: dict[str, Any]
    cells: list[Json]

    @property
    def document(self) -> str:
        return self.name.partition("-")[0]


def outputs_of(cells: list[Json]) -> Iterator[Json]:
    for cell in cells:
        yield from cell.get("outputs", ())


def read_notebook(path: Path) -> Json:
    """With each text as one string. nbformat would do, but is slow to import."""
    try:
        notebook: Json = json.loads(path.read_text(encoding="utf-8"))
        cells = notebook["cells"]
        for cell in cells:
            cell["source"] = "".join(cell["source"])
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is not a Jupyter notebook. Restore it from the repository.") from None
    for output in outputs_of(cells):
        if "text/plain" in output.get("data", ()):
            output["data"]["text/plain"] = "".join(output["data"]["text/plain"])
    return notebook


def _opens_as_a_page(path: Path) -> bool:
    """A reader's own notebook may be named like an appendix, and so may Jupyter's copy of one."""
    return bool(re.search(rf"""page=\\?["']{re.escape(path.stem)}\\?["']""".encode(), path.read_bytes()))


def pages_of(document: str) -> list[str]:
    """The chapter, then its appendices."""
    candidates = BOOK.glob(f"{document}-*.ipynb")
    return [document, *sorted(path.stem for path in candidates if _opens_as_a_page(path))]


def names() -> list[str]:
    return [page for document in documents.NAMES for page in pages_of(document)]


def _assignments(path: Path, source: str) -> Iterator[tuple[str, object]]:
    """Each name with its value, or with the text of its expression if that is not a plain value."""
    try:
        lines = ast.parse(source).body
    except SyntaxError as error:
        raise InputError(
            f"Line {error.lineno} of the parameters cell of {path} is not plain Python. Write NAME = VALUE."
        ) from None
    for line in lines:
        if isinstance(line, ast.Assign):
            try:
                value = ast.literal_eval(line.value)
            except (ValueError, TypeError):
                value = ast.unparse(line.value)
            yield ast.unparse(line.targets[0]), value


def find(name: str) -> Notebook:
    if name not in documents.NAMES and name not in names():
        raise unknown_name("chapter", name, names())
    path = BOOK / f"{name}.ipynb"
    cells = read_notebook(path)["cells"]
    headings = (cell["source"] for cell in cells if cell["cell_type"] == "markdown")
    title = next(headings, name).partition("\n")[0].lstrip("# ")
    sources = [cell["source"] for cell in cells if "parameters" in cell["metadata"].get("tags", ())]
    if not sources:
        raise InputError(f'{path} has no cell with the tag "parameters". Put the tag back on that cell.')
    return Notebook(name, path, title, dict(_assignments(path, sources[0])), cells)
