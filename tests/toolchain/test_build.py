"""What fails `jupyter-book build .`, with the project's own configuration, on a toy document."""

import os
import signal
import sys
import time

import psutil
import pytest
from nbformat.v4 import new_markdown_cell
from toy_book import build, list_every_page, write_page

LOSE_A_PAGE = """
from pathlib import Path
def setup(app):
    app.connect("build-finished", lambda app, _: Path(app.outdir, "book/a.html").unlink())
"""


@pytest.fixture
def bare(toy):
    (toy.root / "book/toy.ipynb").unlink()
    toy.write("book/toy.md", "# A toy")
    return toy


def test_a_cell_error_a_dead_kernel_and_a_worse_verdict_fail_this_build_and_the_next(bare):
    list_every_page(bare)
    bare.write("data/toy/start.txt", "101")
    write_page(bare, "sound")
    write_page(bare, "error", "1 / 0")
    write_page(bare, "dead", "import os\nos._exit(1)")
    write_page(bare, "verdict", "from repro.presentation.summary import held_ledgers\nheld_ledgers()")
    for executed in (["dead", "error", "sound", "verdict"], ["dead", "error", "verdict"]):
        result = build(bare)
        assert result.returncode != 0
        assert result.executed == executed
        for complaint in (
            "ZeroDivisionError",
            "page-dead failed: DeadKernelError",
            "exact became unexplained",
        ):
            assert complaint in result.said


def test_a_warning_fails_this_build_and_the_next_which_takes_the_page_from_the_cache(bare):
    list_every_page(bare)
    write_page(bare, "warning", "import warnings\nwarnings.warn('take care')")
    for executed in (["warning"], []):
        result = build(bare)
        assert result.returncode != 0
        assert result.executed == executed
        assert "stderr was found" in result.said


def test_a_missing_page_fails_this_build_and_the_next(bare):
    bare.edit("_config.yml", "  local_extensions:\n", "  local_extensions:\n    faulty: book/_ext\n")
    bare.write("book/_ext/faulty.py", LOSE_A_PAGE)
    for _ in range(2):
        result = build(bare)
        assert result.returncode != 0
        assert "were not written: a.html" in result.said


def test_a_page_of_the_contents_that_does_not_exist_fails_the_build_unless_that_warning_is_suppressed(bare):
    bare.write("_toc.yml", "format: jb-book\nroot: book/toy\nchapters:\n- file: book/a\n- file: book/lost\n")
    for _ in range(2):
        result = build(bare)
        assert result.returncode != 0
        assert "book/lost" in result.said
    bare.edit("_config.yml", "  config:\n", "  config:\n    suppress_warnings: [etoc.ref]\n")
    assert build(bare).returncode == 0


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_leaves_no_kernel_behind(toy):
    list_every_page(toy)
    toy.write_notebook("toy", [new_markdown_cell("# A toy")])
    write_page(toy, "endless", "while True:\n    pass")
    process = toy.start("jupyter-book", "build", ".")
    while not (toy.root / "executed.txt").exists():
        assert process.poll() is None
        time.sleep(0.1)
    descendants = psutil.Process(process.pid).children(recursive=True)
    os.kill(process.pid, signal.SIGINT)
    try:
        process.communicate(timeout=60)  # which also waits for the kernels, since they share its pipes
        assert process.returncode != 0
    finally:
        _, alive = psutil.wait_procs(descendants, timeout=5)
        left = [each for each in alive if each.status() != psutil.STATUS_ZOMBIE]
        for each in left:
            each.kill()
    assert not left


def test_two_different_exhibits_cannot_share_a_file(bare):
    list_every_page(bare)
    show = "from repro.presentation import open_chapter\nopen_chapter('toy', {}).show('Figure 1')"
    write_page(bare, "one", show)
    write_page(bare, "two", "from repro.documents import toy\ntoy.GROWTH = 3", show)
    result = build(bare)
    assert result.returncode != 0
    assert "another page has a different toy-figure-1.png" in result.said
