"""A rerun on a reader's own copy of the data: exported, edited, cited and repeated."""

import hashlib
import json
import shlex
import shutil

import pytest
from click.testing import CliRunner
from nbformat.v4 import new_code_cell, new_markdown_cell

from repro import documents, stock
from repro.cli import main
from repro.common.provenance import without_folders
from repro.rerun.inputs import Difference, differences_in_words

WITH_A_FILE = """
from dataclasses import replace
from pathlib import Path
from repro.exhibits import Inputs

class WithFile(Parameters):
    FILES = ("start_file",)
    start_file: str | None = Field(None, description="The stock at the start.")

def start(parameters):
    return float(Path(parameters.start_file).read_text()) if parameters.start_file else 100.0

DOCUMENT = replace(
    DOCUMENT,
    parameters=WithFile,
    own_exhibits={"Start": lambda p: Table("Start", "At first.", pd.DataFrame({"Stock": [start(p)]}))},
    inputs=Inputs("start_file", lambda: {"start.csv": "100"}, lambda p: {"Stock at first": start(p)}),
)
"""


@pytest.fixture
def document(toy):
    toy.write("src/repro/documents/toy.py", toy.read("src/repro/documents/toy.py") + WITH_A_FILE)
    cells = [
        new_markdown_cell("# A toy"),
        new_code_cell("start_file = None", metadata={"tags": ["parameters"]}),
        new_code_cell(
            'from repro.presentation import open_chapter\nchapter = open_chapter("toy", globals())'
        ),
        new_code_cell('chapter.show("Start")'),
    ]
    toy.write_notebook("toy", cells)
    return toy


def test_a_rerun_on_an_edited_export_repeats_elsewhere(document):
    exported = document.run("repro", "inputs", "toy", "--out", str(document.root / "my data"))
    document.write("my data/start.csv", "120")
    assert document.run("repro", "inputs", "toy", "--out", "my data").returncode == 2
    result = document.run(*shlex.split(exported.stdout))
    assert result.returncode == 0, result.stderr

    index = document.read("rerun/index.html")
    assert all(text in index for text in ("Stock at first", ">100<", ">120<"))
    provenance = json.loads(document.read("rerun/changes.json"))["provenance"]
    digest = hashlib.sha256(b"120").hexdigest()
    assert provenance["files"] == {"inputs/start.csv": digest}
    assert provenance["command"] == "repro run toy -p start_file=inputs/start.csv --out rerun"
    assert set(provenance) == {"command", "version", "commit", "created", "packages", "files"}
    assert digest in index
    assert digest in document.read("rerun/toy.html")
    for path in filter(lambda path: path.is_file(), (document.root / "rerun").rglob("*")):
        assert str(document.root).encode() not in path.read_bytes(), path

    shutil.rmtree(document.root / "my data")
    (document.root / "rerun").rename(document.root / "moved")
    again = document.run("repro", "run", "toy", "-f", "moved/parameters.yaml", "--out", "again")
    assert again.returncode == 0, again.stderr
    assert document.read("again/tables/toy-start.csv") == document.read("moved/tables/toy-start.csv")
    assert "120" in document.read("again/tables/toy-start.csv")


def test_a_users_own_files_in_the_folder_outlive_every_rerun(document):
    own = {"inputs/start.csv": "120", "parameters.yaml": "start_file: inputs/start.csv  # mine\n"}
    for name, text in own.items():
        document.write(name, text)
    for options in (["-f", "parameters.yaml"], []):
        result = document.run("repro", "run", "toy", *options, "--out", ".")
        assert result.returncode == 0, result.stderr
    assert {name: document.read(name) for name in own} == own
    assert "start_file: null" in document.read("parameters-of-rerun.yaml")


def test_parameters_differ_when_the_content_of_their_file_does(tmp_path):
    srval = documents.load("srval")
    path = tmp_path / "my.deck"
    sample = (srval.folder / "sample.deck").read_text()
    path.write_text(sample)
    before, same = (srval.parameters(deck=str(path)) for _ in range(2))
    path.write_text(sample.replace("1.25", "2.25", 1))
    after = srval.parameters(deck=str(path))
    assert (before == same, repr(before) == repr(same)) == (True, True)
    assert (before == after, repr(before) == repr(after)) == (False, False)


def test_many_differences_are_summed_up():
    doubled = [Difference(f"Catch in {year}", 5.0, 10.0) for year in range(1980, 2006)]
    text = differences_in_words([*doubled, Difference("Catch in 2006", None, 7.0)])
    assert "changes 26 values. The first is “Catch in 1980”, and the last is “Catch in 2005”." in text
    assert "are 2 times the book's" in text
    assert "adds 1 value." in text


@pytest.mark.parametrize(
    ("argument", "kept"), [("/a/b.csv", "b.csv"), ("--settings=/a/b", "--settings=b"), ("a/b=c", "a/b=c")]
)
def test_a_recorded_command_names_no_folder_of_this_machine(argument, kept):
    assert without_folders(argument) == kept


def test_an_own_data_report_says_how_it_was_made(tmp_path):
    path = stock.EXAMPLES / "panel.csv"
    assert CliRunner().invoke(main, ["multistock", str(path), "--out", str(tmp_path / "a")]).exit_code == 0
    stock.multistock(path, step_from=1975).write(tmp_path / "b")
    from_command, from_python = ((tmp_path / name / "multistock.html").read_text() for name in "ab")
    assert "repro multistock panel.csv --out a" in from_command
    assert "step_from=1975)" in from_python
    for page in (from_command, from_python):
        assert f"{hashlib.sha256(path.read_bytes()).hexdigest()}  panel.csv" in page
        assert str(stock.EXAMPLES) not in page
