"""`jupyter-book build .` with the project's own configuration, on a toy document."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

PAGE = "_build/html/book/toy.html"


def build(toy):
    return toy.run("jupyter-book", "build", ".")


def test_a_rebuild_shows_changes_to_the_library_and_the_data(toy):
    first = build(toy)
    assert first.returncode == 0
    assert "WARNING" not in first.stdout + first.stderr
    assert ">225.0<small>" in toy.read(PAGE)
    assert "2,225,cod" in toy.read("_build/html/_exhibits/toy-table-1.csv")
    assert "base64" not in toy.read(PAGE)

    toy.edit("src/repro/documents/toy.py", "GROWTH = 1.5", "GROWTH = 2.5")
    toy.write("data/toy/start.txt", "10")
    assert build(toy).returncode == 0
    assert ">62.5<sup>" in toy.read(PAGE)


@pytest.mark.parametrize(
    ("cell", "complaint"),
    [
        (new_code_cell("1 / 0"), "ZeroDivisionError"),
        (new_code_cell("import warnings; warnings.warn('take care')"), "stderr was found"),
        (new_code_cell("import os; os._exit(1)"), "toy.ipynb died"),
        (new_markdown_cell("[lost](#toy-table-99)"), "toy-table-99"),
        (
            new_code_cell("from repro.presentation.summary import held_ledgers\nheld_ledgers()"),
            "exact became unexplained",
        ),
    ],
    ids=["cell error", "warning", "dead process", "broken link", "worse verdict"],
)
def test_the_build_fails_on(toy, cell, complaint):
    toy.write("data/toy/start.txt", "101")
    toy.write_notebook("toy", [new_markdown_cell("# A toy"), cell])
    result = build(toy)
    assert result.returncode != 0
    assert complaint in result.stdout + result.stderr


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [("1 / 0", "division by zero"), ("None", "were not written: a.html")],
    ids=["error", "silence"],
)
def test_the_build_fails_if_a_page_is_not_written(toy, fault, complaint):
    toy.write_notebook("toy", [new_markdown_cell("# A toy")])
    toy.write("_build/html/book/a.html", "from an earlier build")
    toy.edit("_config.yml", "  local_extensions:\n", "  local_extensions:\n    faulty: book/_ext\n")
    toy.write(
        "book/_ext/faulty.py",
        "from sphinx.builders.html import StandaloneHTMLBuilder as Builder\n"
        "def setup(app):\n"
        "    write = Builder.write_doc\n"
        f"    Builder.write_doc = lambda b, name, doc: {fault} if name == 'book/a' else write(b, name, doc)\n"
        "    return {'parallel_read_safe': True, 'parallel_write_safe': True}\n",
    )
    result = build(toy)
    assert result.returncode != 0
    assert complaint in result.stdout + result.stderr
