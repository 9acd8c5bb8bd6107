"""A result folder: only our files are replaced or removed, and a failure changes nothing.

`released/` is what commit 6e0f7de wrote for `repro srval small.deck --out released`.
"""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from click.testing import CliRunner

from repro.cli import main
from repro.common.errors import DataWarning, InputError
from repro.output import check_folder, check_results, write_results
from repro.output import folder as output
from repro.output.manifest import MANIFEST

HERE = Path(__file__).parent
STORED = HERE.parent / "release/stored"
FIRST = {"a": {"a.html": "one", "tables/a-1.csv": "1\n", "tables/a-2.csv": "2\n"}}
SECOND = {"a": {"a.html": "two", "tables/a-1.csv": "3\n", "more/a-3.csv": "4\n"}}


def snapshot(folder):
    return {p.relative_to(folder).as_posix(): p.is_file() and p.read_bytes() for p in folder.rglob("*")}


def files(folder):
    return {name: data.decode() for name, data in snapshot(folder).items() if data and name != MANIFEST}


@pytest.fixture
def released(tmp_path):
    return shutil.copytree(HERE / "released", tmp_path / "out")


def test_a_group_is_renewed_and_others_are_left(tmp_path):
    write_results(tmp_path, FIRST | {"b": {"b.html": "b"}})
    (tmp_path / "tables/a-mine.csv").write_text("mine")
    write_results(tmp_path, SECOND)
    assert files(tmp_path) == SECOND["a"] | {"b.html": "b", "tables/a-mine.csv": "mine"}
    write_results(tmp_path, {"a": {}})
    assert files(tmp_path) == {"b.html": "b", "tables/a-mine.csv": "mine"}


def test_a_file_belongs_to_the_group_that_wrote_it_last(tmp_path):
    write_results(tmp_path, {"a": {"index.html": "same"}})
    write_results(tmp_path, {"b": {"index.html": "same"}})
    write_results(tmp_path, {"a": {}})
    assert files(tmp_path) == {"index.html": "same"}


@pytest.mark.parametrize(
    "name", ["forecast.html", "srval.ipynb", "tables/srval-fits.csv", "srval-unit-7.txt"]
)
def test_a_users_own_file_is_not_replaced(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("my notes\n")
    before = snapshot(tmp_path)
    with pytest.raises(InputError, match=f"{Path(name).name} is not repro's own"):
        check_results(tmp_path, [name])
    with pytest.raises(InputError, match="Nothing was written"):
        write_results(tmp_path, {"a": {"new.html": "new", name: "new"}})
    assert snapshot(tmp_path) == before


def test_a_command_refuses_before_it_reads_its_input(tmp_path):
    (tmp_path / "forecast.html").write_text("mine")
    result = CliRunner().invoke(main, ["forecast", "absent.csv", "--out", str(tmp_path)])
    assert result.exit_code == 2
    assert "forecast.html is not repro's own" in result.stderr


def test_our_file_once_edited_is_neither_replaced_nor_removed(tmp_path):
    write_results(tmp_path, FIRST)
    (tmp_path / "tables/a-2.csv").write_text("edited")
    with pytest.raises(InputError, match=r"a-2\.csv was changed after"):
        write_results(tmp_path, FIRST)
    with pytest.warns(DataWarning, match=r"Kept tables/a-2\.csv"):
        write_results(tmp_path, SECOND)
    assert files(tmp_path) == SECOND["a"] | {"tables/a-2.csv": "edited"}


def test_other_line_ends_are_no_edit(tmp_path):
    write_results(tmp_path, FIRST)
    (tmp_path / "tables/a-1.csv").write_bytes(b"1\r\n")
    write_results(tmp_path, SECOND)
    assert files(tmp_path) == SECOND["a"]


@pytest.mark.parametrize("locked", ["a.html", "tables/a-1.csv", "tables/a-2.csv", MANIFEST])
def test_a_locked_file_is_named_and_nothing_changes(tmp_path, monkeypatch, locked):
    write_results(tmp_path, FIRST)
    before = snapshot(tmp_path)

    def put(source, target, put=output._put):
        if target == tmp_path / locked:
            raise PermissionError(13, "Access is denied")  # as on Windows, for a file open in a spreadsheet
        put(source, target)

    monkeypatch.setattr(output, "_put", put)
    with pytest.raises(InputError, match=f"{Path(locked).name}: it is open in another program"):
        write_results(tmp_path, SECOND)
    assert snapshot(tmp_path) == before


def test_a_write_that_the_system_refuses_leaves_no_folder(tmp_path):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, limits[1]))  # in place of a full disk
    try:
        with pytest.raises(InputError, match="File too large"):
            write_results(tmp_path / "new/out", {"a": FIRST["a"] | {"large.csv": "1\n" * 10**6}})
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert snapshot(tmp_path) == {}


def test_the_run_after_a_killed_one_mends_the_folder(tmp_path, monkeypatch):
    folder, killed = tmp_path / "out", tmp_path / "killed"
    write_results(folder, FIRST)
    swap = output._swap

    def half(swaps):
        swap(swaps[:-1])
        shutil.copytree(folder, killed)

    with monkeypatch.context() as patch:
        patch.setattr(output, "_swap", half)
        write_results(folder, SECOND)
    assert list(killed.glob(".partial-*"))
    (killed / ".partial-analysis").mkdir()
    (killed / ".partial-analysis/notes.txt").write_text("mine")
    write_results(killed, FIRST)
    assert files(killed) == FIRST["a"] | {".partial-analysis/notes.txt": "mine"}


def test_commands_may_write_to_one_folder_at_once(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda name: write_results(tmp_path, {name: {name: "x"}}), "abcd", timeout=60))
    assert list(json.loads((tmp_path / MANIFEST).read_text())["files"]) == list("abcd")


@pytest.mark.parametrize(
    "name", ["x" * 300, "new/" + "x" * 300, ("x" * 200 + "/") * 200, "a\0b"], ids=range(4)
)
def test_an_impossible_name_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="Cannot write to"):
        check_folder(tmp_path / name)
    with pytest.raises(InputError, match="Cannot write to"):
        output.write_files(tmp_path, {name: "x"})


@pytest.mark.parametrize("text", ["", "[]", '{"format": 1, "files": {"a.html": 3}}'])
def test_a_damaged_manifest_vouches_for_nothing(tmp_path, text):
    write_results(tmp_path, FIRST)
    (tmp_path / MANIFEST).write_text(text)
    with pytest.raises(InputError, match="not repro's own"):
        write_results(tmp_path, SECOND)


def test_a_manifest_reaches_nothing_outside_its_folder(tmp_path):
    write_results(tmp_path / "out", {"a": {"a.txt": "x"}})
    (tmp_path / "a.txt").write_text("x")
    manifest = tmp_path / "out" / MANIFEST
    manifest.write_text(manifest.read_text().replace("a.txt", "../a.txt"))
    write_results(tmp_path / "out", {"a": {}})
    assert (tmp_path / "a.txt").exists()


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / MANIFEST).write_text('{"format": 2}')
    with pytest.raises(InputError, match="later version"):
        check_results(tmp_path, [])


def test_every_file_of_the_first_release_is_known_as_ours(released):
    shutil.copy(STORED / "srval.ipynb", released)
    write_results(released, {"other": {"other.html": "x"}})
    write_results(released, {"srval": {}, "srval-deck": {}})
    assert files(released) == {"other.html": "x"}


def test_edits_to_files_of_the_first_release_are_seen(released):
    notebook = json.loads((STORED / "srval.ipynb").read_bytes())
    notebook["cells"].append({"cell_type": "markdown", "metadata": {}, "source": "My reading"})
    (released / "srval.ipynb").write_text(json.dumps(notebook))
    with (released / "tables/srval-methods.csv").open("a") as table:
        table.write("my row\n")
    for name in ("srval.ipynb", "tables/srval-methods.csv"):
        with pytest.raises(InputError, match=Path(name).name):
            check_results(released, [name])


def test_a_deck_that_punches_no_cards_removes_those_of_the_first_release(released):
    shutil.copy(released / "srval-records.txt", released / "srval-unit-3.txt")
    (released / "srval-unit-4.txt").write_text("my notes\n")
    result = CliRunner().invoke(main, ["srval", str(STORED / "small.deck"), "--out", str(released)])
    assert result.exit_code == 0, result.output
    assert not (released / "srval-unit-3.txt").exists()
    assert (released / "srval-unit-4.txt").read_text() == "my notes\n"
    assert (released / "srval.xlsx").exists()
