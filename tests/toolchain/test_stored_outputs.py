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
    'with open(toy.DATA.parent / "runs.txt", "a") as runs:\n    runs.write("x")\nsay("No numbers here.")',
]


@pytest.fixture
def stored(toy):
    for name in ("conftest.py", "pyproject.toml"):
        shutil.copy(ROOT / name, toy.root)
    shutil.copytree(ROOT / "tests/support", toy.root / "tests/support")
    toy.write_notebook("toy", [new_markdown_cell("# A toy"), *map(new_code_cell, CELLS)])
    assert toy.run("python", "-m", "repro.maintenance", "refresh", "toy").returncode == 0
    (toy.root / "cache").mkdir()
    toy.environment["REPRO_CACHE"] = str(toy.root / "cache")
    return toy


def failed_cells(project):
    result = project.run("pytest", "-rf", "book/toy.ipynb")
    assert " passed" in result.stdout, result.stdout
    return re.findall(r"^FAILED \S+::Cell (\d+)", result.stdout, re.MULTILINE)


def test_only_changed_numbers_fail_and_only_a_notebook_that_passed_is_handed_to_the_build(stored):
    assert failed_cells(stored) == []
    (record,) = stored.root.glob("cache/*.json")
    assert stored.run("jupyter-book", "build", ".").returncode == 0
    assert ">225.0<small>" in stored.read("_build/html/book/toy.html")
    assert stored.read("runs.txt") == "xx"  # by the refresh and by nbval

    stored.edit("src/repro/documents/toy.py", "GROWTH = 1.5", "GROWTH = 1.503")
    assert failed_cells(stored) == ["1", "2"]
    assert list(stored.root.glob("cache/*.json")) == [record]
