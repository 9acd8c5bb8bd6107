"""What was written against commit 6e0f7de, or stored by it, still works.

`surface.json` and `stored/` were written by that commit. Add to them at a release; never edit them to pass.
"""

import importlib
import json
import runpy
import shutil
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from click.testing import CliRunner
from pydantic import TypeAdapter

from repro import documents, notebooks
from repro.cli import main
from repro.presentation.rerun import execute
from repro.readers import read_deck, write_deck

HERE = Path(__file__).parent
STORED = HERE / "stored"
RELEASED = json.loads((HERE / "surface.json").read_text(encoding="utf-8"))
surface = runpy.run_path(str(HERE / "surface.py"))


def broken_calls(then, now):
    """The ways in which a call that suited the arguments `then` could fail on the arguments `now`."""
    old, new = then.split(), now.split()
    by_position = [[each.rstrip("=") for each in side if not each.startswith("*")] for side in (old, new)]
    if by_position[1][: len(by_position[0])] != by_position[0]:
        yield "positional arguments moved"
    was, is_now = ({each.strip("*="): each.endswith("=") for each in side} for side in (old, new))
    yield from (f"{name} is gone" for name in was if name not in is_now)
    for name, has_default in is_now.items():
        if not has_default and "..." not in name and was.get(name, True):
            yield f"{name} is now required"


@pytest.mark.parametrize(
    ("now", "is_broken"),
    [("a b= c= *d= *e=", False), ("b a *d=", True), ("a b *d=", True), ("a b=", True), ("a b= *d= *e", True)],
)
def test_the_guard_sees_a_broken_call(now, is_broken):
    assert bool(list(broken_calls("a b= *d=", now))) == is_broken


def test_names_and_their_arguments():
    problems = []
    for path, then in RELEASED["names"].items():
        module, _, dotted = path.partition(":")
        name, _, member = dotted.partition(".")
        item = getattr(importlib.import_module(module), name)
        if member and member not in surface["members"](item):
            problems.append(f"{path} is gone")
        elif then is not None:
            now = " ".join(surface["arguments"](getattr(item, member) if member else item))
            problems += [f"{path}: {problem}" for problem in broken_calls(then, now)]
    assert problems == []


@pytest.mark.parametrize("part", ["flags", "choices"])
def test_commands(part):
    now = surface[part]()
    assert {key: gone for key, then in RELEASED[part].items() if (gone := set(then) - set(now[key]))} == {}


@pytest.mark.parametrize(("page", "defaults"), RELEASED["pages"].items(), ids=RELEASED["pages"])
def test_a_page_keeps_its_parameters_and_takes_their_old_defaults(page, defaults):
    notebook = notebooks.find(page)
    assert set(defaults) <= set(notebook.defaults)
    documents.load(notebook.document).parameters.checked(defaults)


def test_no_parameter_has_a_narrower_range():
    for place, edges in RELEASED["ranges"].items():
        document, name = place.split()
        field = documents.load(document).parameters.model_fields[name]
        for edge in map(json.loads, edges):
            assert TypeAdapter(field.rebuild_annotation()).validate_python(edge) == edge


@pytest.mark.parametrize("case", RELEASED["json_keys"])
def test_json_keys(case):
    assert set(RELEASED["json_keys"][case]) - set(surface["json_keys"](case)) == set()


def test_a_stored_sweep_resumes_to_the_tables_that_it_had(tmp_path):
    folder = shutil.copytree(STORED / "sweep", tmp_path / "sweep")
    parts = {path: path.read_bytes() for path in (folder / "parts").iterdir()}
    (folder / "summary.csv").unlink()
    result = CliRunner().invoke(main, ["sweep", "--out", str(folder), "--workers", "1"])
    assert result.exit_code == 0, result.output
    assert {path: path.read_bytes() for path in parts} == parts
    pd.testing.assert_frame_equal(*(pd.read_csv(each / "summary.csv") for each in (folder, STORED / "sweep")))


def test_a_stored_deck_reads_whole_and_gives_its_records(tmp_path):
    write_deck(read_deck(STORED / "small.deck"), tmp_path / "again.deck")
    assert (tmp_path / "again.deck").read_text() == (STORED / "small.deck").read_text()
    result = CliRunner().invoke(main, ["srval", str(STORED / "small.deck"), "--json"])
    assert json.loads(result.stdout)["records"] == (STORED / "small-records.txt").read_text().splitlines()


def test_a_stored_rerun_notebook_runs_with_its_changes():
    path = STORED / "srval.ipynb"
    notebook = nbformat.from_dict(execute(path))
    assert len(notebook.cells) == len(nbformat.read(path, as_version=4).cells)
    shown = [
        output.get("data", {}).get("text/plain", "")
        for cell in notebook.cells
        for output in cell.get("outputs", ())
    ]
    assert any("True α | 5 |" in text for text in shown)
