"""The notebooks that can be rerun: a chapter, and its appendices named `<chapter>-<part>`."""

import ast
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from repro import documents
from repro.common.errors import InputError, unknown_name
from repro.common.paths import BOOK

__all__: list[str] = []

Json = dict[str, Any]


@dataclass(frozen=True)
class Notebook:
    """`defaults` are the assignments of its parameters cell, and `cells` hold its stored outputs."""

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
    except (ValueError, KeyError):
        raise InputError(f"{path} is not a notebook. Restore it.") from None
    for cell in cells:
        cell["source"] = "".join(cell["source"])
    for output in outputs_of(cells):
        if "text/plain" in output.get("data", ()):
            output["data"]["text/plain"] = "".join(output["data"]["text/plain"])
    return notebook


def pages_of(document: str) -> list[str]:
    """The chapter, then its appendices."""
    return [document, *sorted(path.stem for path in BOOK.glob(f"{document}-*.ipynb"))]


def names() -> list[str]:
    return [page for document in documents.NAMES for page in pages_of(document)]


def find(name: str) -> Notebook:
    if name not in names():
        raise unknown_name("chapter", name, names())
    path = BOOK / f"{name}.ipynb"
    cells = read_notebook(path)["cells"]
    title = cells[0]["source"].partition("\n")[0].lstrip("# ")
    source = next((cell["source"] for cell in cells if "parameters" in cell["metadata"].get("tags", ())), "")
    defaults = {
        ast.unparse(line.targets[0]): ast.literal_eval(line.value)
        for line in ast.parse(source).body
        if isinstance(line, ast.Assign)
    }
    return Notebook(name, path, title, defaults, cells)
