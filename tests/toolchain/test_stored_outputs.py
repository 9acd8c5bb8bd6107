"""nbval must notice a changed number, in a table and in a figure, and nothing else."""

import re
import shutil
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

ROOT = Path(__file__).parents[2]
CELLS = [
    "from repro.documents import toy\n"
    "from repro.presentation import open_chapter, say\n"
    'chapter = open_chapter("toy", globals())',
    'chapter.show("Table 1")',
    'chapter.show("Figure 1")',
    'say("No numbers here.")',
]


@pytest.fixture
def stored(toy):
    for name in ("conftest.py", "pyproject.toml"):
        shutil.copy(ROOT / name, toy.root)
    shutil.copytree(ROOT / "tests/support", toy.root / "tests/support")
    parameters = new_code_cell("scale = 1.0", metadata={"tags": ["parameters"]})
    toy.write_notebook("toy", [new_markdown_cell("# A toy"), parameters, *map(new_code_cell, CELLS)])
    assert toy.run("python", "-m", "repro.maintenance", "refresh", "toy").returncode == 0
    return toy


def failed_cells(project):
    result = project.run("pytest", "-rf", "book/toy.ipynb")
    assert " passed" in result.stdout, result.stdout
    return re.findall(r"^FAILED \S+::Cell (\d+)", result.stdout, re.MULTILINE)


def test_only_changed_numbers_fail(stored):
    assert failed_cells(stored) == []
    stored.edit("src/repro/documents/toy.py", "GROWTH = 1.5", "GROWTH = 1.503")
    assert failed_cells(stored) == ["2", "3"]
