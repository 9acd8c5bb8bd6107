"""On a reader's own page, each execution setting and cell tag means what Jupyter Book's manual says."""

import pytest
from nbformat.v4 import new_markdown_cell
from toy_book import SIGN_IN, build, built, code, html_of, list_every_page, outputs_of, write_page

TEXT_NOTEBOOK = f"""---
jupytext:
  text_representation: {{extension: .md, format_name: myst}}
kernelspec: {{display_name: Python 3, language: python, name: python3}}
---
# In text

```{{code-cell}} ipython3
{SIGN_IN.format("text")}
print(11 * 13)
```
"""
PROMPTS = {"code_prompt_show": "Show the solution", "code_prompt_hide": "Hide the solution"}


@pytest.fixture(scope="module")
def book(shared_toy):
    toy = shared_toy
    list_every_page(toy)
    toy.write_notebook("toy", [new_markdown_cell("# No code")])
    toy.write_notebook("page-also-without-code", [new_markdown_cell("# No code here either")])
    toy.edit("_config.yml", "execute:\n", "execute:\n  exclude_patterns: ['*-by-pattern.ipynb']\n")
    toy.write("book/page-text.md", TEXT_NOTEBOOK)
    toy.write("book/gear.py", "MESH = 57")
    write_page(toy, "by-pattern")
    write_page(toy, "off", mystnb={"execution_mode": "off"})
    write_page(toy, "forced", mystnb={"execution_mode": "force"})
    write_page(toy, "tolerant", "[][0]", "print('went on')", mystnb={"execution_allow_errors": True})
    solution = code("answer = 1", "solution", "hide-cell")
    solution.metadata["mystnb"] = PROMPTS
    write_page(
        toy,
        "tags",
        code("print('skipped')", "skip-execution"),
        code("{}['cod']", "raises-exception"),
        "print('went on')",
        solution,
        code("answer = 2", "hide-input"),
        kernelspec={"name": "elsewhere", "display_name": "Another machine's", "language": "python"},
    )
    write_page(
        toy,
        "outputs",
        "import gear\nprint(gear.MESH)",
        "from IPython.display import clear_output\nfor n in 'ac':\n    clear_output(wait=True)\n    print(n)",
        "handle = display('first', display_id=True)\nhandle.update('last')",
        "import subprocess, sys, time\nsubprocess.run([sys.executable, '-c', 'print(5**3)'])\ntime.sleep(1)",
        "from PIL import Image\nImage.new('L', (3, 2))",
        "print([name for name in globals() if 'start' in name])",
    )
    write_page(toy, "slow", *["import time\ntime.sleep(2)"] * 3, mystnb={"execution_timeout": 5})
    toy.executed = built(toy)
    return toy


def test_each_page_is_executed_once_unless_it_is_excluded(book):
    assert book.executed == ["forced", "outputs", "slow", "tags", "text", "tolerant"]


def test_a_text_notebook_shows_its_result(book):
    assert outputs_of(book, "text") == ["143"]


@pytest.mark.parametrize(("page", "error"), [("tags", "KeyError"), ("tolerant", "IndexError")])
def test_an_allowed_error_is_shown_and_the_next_cell_runs(book, page, error):
    traceback, after = outputs_of(book, page)  # and nothing from the cell that is skipped
    assert error in traceback
    assert after == "went on"


def test_a_kernel_finds_a_helper_and_keeps_only_final_outputs_and_those_of_a_child(book):
    assert outputs_of(book, "outputs") == ["57", "c", "'last'", "125", "[]"]


def test_an_image_is_shown(book):
    (image,) = book.root.glob("_build/html/_images/*.png")
    assert f'src="../_images/{image.name}"' in html_of(book, "outputs")


def test_a_folded_cell_has_its_own_button_or_a_neutral_one(book):
    assert html_of(book, "tags").count("Show the solution") == 1
    assert html_of(book, "tags").count("Show this cell") == 1


def test_the_settings_of_the_whole_book(toy):
    list_every_page(toy)
    toy.write_notebook("toy", [new_markdown_cell("# No code")])
    write_page(toy, "faulty", "1 / 0", "print('went on')")
    toy.edit("_config.yml", "execute_notebooks: cache", 'execute_notebooks: "off"')
    assert built(toy) == []

    toy.edit("_config.yml", 'execute_notebooks: "off"', "allow_errors: true\n  execute_notebooks: cache")
    assert built(toy) == ["faulty"]
    assert outputs_of(toy, "faulty")[1] == "went on"

    # The outputs in the cache were only good while errors were allowed.
    toy.edit("_config.yml", "allow_errors: true", "allow_errors: false")
    toy.edit("_config.yml", "timeout: 900", "timeout: 3")
    write_page(toy, "slow", "import time\ntime.sleep(60)")
    result = build(toy)
    assert result.returncode != 0
    assert "ZeroDivisionError" in result.said
    assert "book/page-slow failed: CellTimeoutError" in result.said
