"""`repro list`, `run` and `verify`, on a toy document."""

import csv
import io
import re
import signal
import time

import psutil
import pytest

PATIENCE = 300  # seconds


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_list_gives_default_meaning_and_range(toy):
    assert toy.run("repro", "list").stdout == "toy  A toy\n"
    listing = toy.run("repro", "list", "toy").stdout
    assert "scale = 1.0\n    Multiplies the stock.\n    Allowed: number, > 0, ≤ 10" in listing


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["tou"], "Did you mean 'toy'?"),
        (["toy", "-p", "scael=2"], "Did you mean 'scale'?"),
        (["toy", "-p", "scale=11"], "≤ 10"),
        (["toy", "-p", "scale"], "NAME=VALUE"),
        (["toy", "-p", "scale=1", "-p", "scale=2"], "twice"),
        (["toy", "-p", "mishap=refuse"], "Too few years."),
    ],
)
def test_run_refuses_bad_input_and_writes_nothing(toy, arguments, message):
    result = toy.run("repro", "run", *arguments, "--out", "out")
    assert result.returncode == 2
    assert message in result.stderr
    assert "Traceback" not in result.stderr
    assert not (toy.root / "out").exists()


def test_a_rerun_shows_the_print_without_verdicts_and_keeps_text_as_text(toy):
    label = '=1+"<b>$x$</b>\\'
    result = toy.run("repro", "run", "toy", "-p", "years=2,3", "-p", f"label={label}", "--out", "out")
    assert result.returncode == 0, result.stderr
    page = toy.read("out/toy.html")
    assert "<small>225.0</small>" in page
    assert "not checked against the original" in page
    assert "<b>$x$" not in page
    assert "The stock is =1+&quot;&lt;b&gt;$x$&lt;/b&gt;\\." in page
    assert not re.search(r'<(script|link|img)[^>]*(src|href)="http', page)
    rows = list(csv.reader(io.StringIO(toy.read("out/tables/toy-table-1.csv"))))
    assert rows == [["Year", "Stock", "Name"], ["2", "225", f"'{label}"], ["3", "337.5", f"'{label}"]]
    assert str(toy.root) not in toy.read("out/toy.ipynb")


def test_a_warning_reaches_the_page_and_standard_error(toy):
    result = toy.run("repro", "run", "toy", "-p", "mishap=warn", "--out", "out")
    assert result.returncode == 0
    assert "something is off" in result.stderr
    assert "something is off" in toy.read("out/toy.html")
    assert str(toy.root) not in toy.read("out/toy.html")


def test_a_failed_or_interrupted_run_leaves_earlier_output_whole(toy):
    assert toy.run("repro", "run", "toy", "--out", "out").returncode == 0
    assert "Both printed values agree exactly" in toy.read("out/toy.html")
    before = snapshot(toy.root / "out")

    for mishap, message in {"crash": "the model blew up", "die": "died"}.items():
        failed = toy.run("repro", "run", "toy", "-p", f"mishap={mishap}", "--out", "out")
        assert failed.returncode == 1
        assert message in failed.stderr
        assert "Traceback" not in failed.stderr

    process = toy.start("repro", "run", "toy", "-p", "mishap=hang", "--out", "out")
    try:
        deadline = time.monotonic() + PATIENCE
        while process.poll() is None and not (toy.root / "data/started").exists():
            assert time.monotonic() < deadline
            time.sleep(0.05)
        kernels = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGINT)
        _, complaint = process.communicate(timeout=PATIENCE)
    finally:
        process.kill()
    assert process.returncode != 0
    assert kernels
    assert not any(kernel.is_running() for kernel in kernels)
    assert "Traceback" not in complaint
    assert snapshot(toy.root / "out") == before


def test_a_rerun_removes_its_own_stale_tables_and_no_others(toy):
    toy.run("repro", "run", "toy", "--out", "out")
    toy.write("out/tables/mine.csv", "kept")
    toy.edit("src/repro/documents/toy.py", '"Table 1"', '"Table 2"')
    toy.run("repro", "run", "toy", "--out", "out")
    assert sorted(path.name for path in (toy.root / "out/tables").iterdir()) == [
        "mine.csv",
        "toy-table-2.csv",
    ]


def test_plain_papermill_refuses_a_misspelt_parameter(toy):
    result = toy.run("papermill", "book/toy.ipynb", "out.ipynb", "-p", "scael", "2")
    assert result.returncode != 0
    assert "Did you mean 'scale'?" in result.stderr


def test_verify_writes_every_cell_and_exits_1_when_a_verdict_gets_worse(toy):
    passed = toy.run("repro", "verify", "--csv", "cells.csv")
    assert (passed.returncode, passed.stdout) == (0, "toy: Both printed values agree exactly with ours.\n")
    header, first, _ = toy.read("cells.csv").splitlines()
    assert header == "document,exhibit,row,column,printed,computed,low,high,verdict,note,counted_as"
    assert first.startswith("toy,Table 1,1,Stock,150.0,150,149.95,150.05,exact")

    toy.write("data/toy/start.txt", "101")
    failed = toy.run("repro", "verify", "toy")
    assert failed.returncode == 1
    assert "Table 1, 1, Stock: exact became unexplained" in failed.stdout


def test_the_cache_is_keyed_on_source_data_and_arguments(toy):
    toy.write(
        "src/repro/costly.py",
        "from repro.common.cache import cached\n@cached\n"
        "def square(x):\n    print('computed')\n    return x * x\n",
    )
    (toy.root / "cache").mkdir()
    toy.environment["REPRO_CACHE"] = str(toy.root / "cache")

    def square(x):
        return toy.run("python", "-c", f"from repro.costly import square; print(square({x}))").stdout.split()

    assert [square(3), square(3), square(4)] == [["computed", "9"], ["9"], ["computed", "16"]]
    toy.write("data/toy/start.txt", "7")
    assert square(3) == ["computed", "9"]
    toy.edit("src/repro/costly.py", "x * x", "x + x")
    assert square(3) == ["computed", "6"]
