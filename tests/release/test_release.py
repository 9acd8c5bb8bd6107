"""What was written against a release, or stored by it, still works.

Version 0.1 (commit 6e0f7de) wrote `surface-0.1.json` and the top of `stored/`. Version 0.2 (commit 9e3435e)
wrote `surface-0.2.json` and `stored/0.2/`, whose page srval.html is left out because it embeds MathJax. Add
to them at a release; never edit them to pass.
"""

import importlib
import json
import pkgutil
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
from repro.documents import hudson
from repro.readers import read_deck, write_deck
from repro.rerun.run import execute
from repro.stock import EXAMPLES

HERE = Path(__file__).parent
STORED = HERE / "stored"
RELEASES = {
    path.stem.removeprefix("surface-"): json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(HERE.glob("surface-*.json"))
}
each_release = pytest.mark.parametrize("released", RELEASES.values(), ids=RELEASES)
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


@each_release
def test_names_and_their_arguments(released):
    problems = []
    for path, then in released["names"].items():
        module, _, dotted = path.partition(":")
        name, _, member = dotted.partition(".")
        item = getattr(importlib.import_module(module), name)
        if member and member not in surface["members"](item):
            problems.append(f"{path} is gone")
        elif then is not None:
            now = " ".join(surface["arguments"](getattr(item, member) if member else item))
            problems += [f"{path}: {problem}" for problem in broken_calls(then, now)]
    assert problems == []


@each_release
@pytest.mark.parametrize("part", ["flags", "choices", "findings"])
def test_flags_choices_and_finding_ids(released, part):
    now = surface[part]()
    then = released.get(part, {})  # 0.1 had no findings
    assert {key: gone for key in then if (gone := set(then[key]) - set(now[key]))} == {}


@each_release
def test_a_page_keeps_its_parameters_and_takes_their_old_defaults(released):
    for page, defaults in released["pages"].items():
        notebook = notebooks.find(page)
        assert set(defaults) <= set(notebook.defaults), page
        documents.load(notebook.document).parameters.checked(defaults)


@each_release
def test_no_parameter_has_a_narrower_range(released):
    for place, edges in released["ranges"].items():
        document, name = place.split()
        field = documents.load(document).parameters.model_fields[name]
        for edge in map(json.loads, edges):
            assert TypeAdapter(field.rebuild_annotation()).validate_python(edge) == edge


@pytest.mark.parametrize("case", sorted({case for each in RELEASES.values() for case in each["json_keys"]}))
def test_json_keys(case):
    promised = {key for each in RELEASES.values() for key in each["json_keys"].get(case, ())}
    assert promised - set(surface["json_keys"](case)) == set()


@pytest.mark.parametrize(
    "name",
    [
        "repro.cache:cached",
        "repro.checks:Array",
        "repro.errors:unknown_name",
        "repro.manifest:Manifest",
        "repro.notebooks:find",
        "repro.output:write_results",
        "repro.paths:DATA",
        "repro.phrases:counted",
        "repro.presentation.rerun:rerun",
        "repro.printed:Printed",
        "repro.progress:progress",
        "repro.workers:pool",
    ],
)
def test_a_name_that_moved_is_importable_where_it_was(name):
    assert pkgutil.resolve_name(name) is not None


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


@pytest.mark.parametrize("name", ["srval.ipynb", "0.2/rerun/srval.ipynb"])
def test_a_stored_rerun_notebook_runs_with_its_changes(name):
    path = STORED / name
    notebook = nbformat.from_dict(execute(path))
    assert len(notebook.cells) == len(nbformat.read(path, as_version=4).cells)
    shown = [
        output.get("data", {}).get("text/plain", "")
        for cell in notebook.cells
        for output in cell.get("outputs", ())
    ]
    assert any("True α | 5 |" in text for text in shown)


def test_a_stored_result_folder_is_renewed_from_its_parameter_file(tmp_path):
    folder = shutil.copytree(STORED / "0.2/rerun", tmp_path / "rerun")
    (folder / "notes.txt").write_text("mine")
    then = json.loads((folder / "changes.json").read_text(encoding="utf-8"))
    arguments = ["run", "srval", "-f", str(STORED / "0.2/parameters.yaml"), "--out", str(folder)]
    result = CliRunner().invoke(main, arguments)
    assert result.exit_code == 0, result.output
    assert (folder / "notes.txt").read_text() == "mine"

    now = json.loads((folder / "changes.json").read_text(encoding="utf-8"))
    assert set(surface["key_paths"](then)) <= set(surface["key_paths"](now))
    assert (now["format"], now["parameters"]) == (then["format"], then["parameters"])
    assert {each["id"] for each in then["findings"]} <= {each["id"] for each in now["findings"]}


def test_a_stored_settings_file_gives_the_fit_that_it_gave():
    settings = STORED / "0.2/vpa-settings.yaml"
    result = CliRunner().invoke(main, ["vpa", str(EXAMPLES / "lowestoft"), "--settings", settings, "--json"])
    then = json.loads((STORED / "0.2/vpa-ssb.json").read_text(encoding="utf-8"))
    assert json.loads(result.stdout)["ssb"] == pytest.approx(then["ssb"], rel=1e-6)


def test_the_row_that_the_hudson_notebook_of_0_1_reads_keeps_its_name():
    assert (
        0
        < hudson.diagnostic_claims(hudson.Parameters()).values.loc["6. Of those, significant at 5%", "value"]
        <= 120
    )
