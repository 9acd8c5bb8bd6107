import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

ROOT = Path(__file__).parents[1]
LONGEST_WAIT = 300
TOY_CELLS = [
    new_markdown_cell("# A toy\n\nIt grows as $N_t = N_0 g^t$: see [the table](#toy-table-1)."),
    new_code_cell(
        'years = [1, 2]\nscale = 1.0\nlabel = "cod"\nmishap = "none"', metadata={"tags": ["parameters"]}
    ),
    new_code_cell(
        "from repro.documents import toy\n"
        "from repro.presentation import literal, open_chapter, say\n"
        'chapter = open_chapter("toy", globals())'
    ),
    new_code_cell("chapter.show(toy.table_1(chapter.parameters), toy.figure_1(chapter.parameters))"),
    new_code_cell('say(f"The stock is {literal(chapter.parameters.label)}.")'),
]
KERNEL = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}


class Copy:
    """A copy of the project in which commands import the copied library."""

    def __init__(self, root):
        self.root = root
        self.environment = os.environ | {"PYTHONPATH": str(root / "src"), "PYTHONIOENCODING": "utf-8"}
        self.environment.pop("REPRO_CACHE", None)
        self.environment.pop("PYTEST_CURRENT_TEST", None)  # ipykernel behaves differently when it is set
        shutil.copytree(ROOT / "src", root / "src")

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text, encoding="utf-8")

    def read(self, name):
        return (self.root / name).read_text(encoding="utf-8")

    def edit(self, name, old, new):
        assert old in self.read(name)
        self.write(name, self.read(name).replace(old, new))
        # Python trusts bytecode of the same size and second.
        shutil.rmtree((self.root / name).parent / "__pycache__", ignore_errors=True)

    def write_notebook(self, name, cells, **metadata):
        notebook = new_notebook(cells=cells, metadata=KERNEL | metadata)
        self.write(f"book/{name}.ipynb", nbformat.writes(notebook))

    def start(self, program, *arguments):
        return subprocess.Popen(
            [Path(sys.executable).with_name(program), *arguments],
            cwd=self.root,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )

    def run(self, program, *arguments):
        process = self.start(program, *arguments)
        try:
            stdout, stderr = process.communicate(timeout=LONGEST_WAIT)
        finally:
            process.kill()
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


@pytest.fixture
def toy(tmp_path):
    return toy_project(tmp_path)


@pytest.fixture(scope="module")
def shared_toy(tmp_path_factory):
    """For tests that look at different parts of one build."""
    return toy_project(tmp_path_factory.mktemp("toy"))


def toy_project(tmp_path):
    """The real library, configuration and extensions, around one toy document."""
    copy = Copy(tmp_path)
    shutil.copy(ROOT / "tests/support/toy_document.py", tmp_path / "src/repro/documents/toy.py")
    copy.edit("src/repro/documents/__init__.py", "NAMES =", 'TITLES = {"toy": "A toy"}\nNAMES =')
    shutil.copy(ROOT / "_config.yml", tmp_path)
    for folder in ("book/_ext", "book/_static"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    copy.write("book/a.md", "# Page a")
    copy.write("_toc.yml", "format: jb-book\nroot: book/toy\nchapters:\n- glob: book/?\n")
    copy.write("data/toy/start.txt", "100")
    copy.write("data/toy/printed/table-1.csv", "Year,Stock\n1,150.0\n2,225.0\n")
    copy.write(
        "data/toy/baseline.csv",
        "exhibit,row,verdict,columns\nTable 1,1,exact,Stock\nTable 1,2,exact,Stock\n",
    )
    copy.write_notebook("toy", TOY_CELLS)
    return copy
