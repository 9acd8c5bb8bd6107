import json
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import psutil
import pytest
from click.testing import CliRunner
from filelock import FileLock

from repro.cli import main
from repro.common.errors import DataWarning, InputError
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.runs import run_spec, shown_run
from repro.documents.hudson.summary import summarize, summary_table
from repro.sweep import store, work
from repro.sweep.grid import Grid
from repro.sweep.store import BYTES_PER_REPEAT, Store

SHORT = ["-p", "years=16", "-p", "replicates=20"]
GRID = [*SHORT, "-p", "case=1,7", "-p", "alpha=2,5", "--repeats", "52"]
ONE_POINT = [*SHORT, "-p", "case=3", "-p", "alpha=2", "--repeats", "3", "--workers", "1"]


def sweep(folder, *options):
    return CliRunner().invoke(main, ["sweep", *options, "--out", str(folder)])


def tables(folder):
    return [(folder / name).read_bytes() for name in ("results.csv", "summary.csv")]


def stamps(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("parts/*.csv")}


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    assert sweep(folder, *GRID, "--workers", "1").exit_code == 0
    return folder


@pytest.fixture
def finished(reference, tmp_path):
    return shutil.copytree(reference, tmp_path / "finished")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-p", "alphas=2"], "Did you mean 'alpha'"),
        (["-p", "alpha=2,0.5"], "alpha='0.5' is refused"),
        (["-p", "alpha="], "no values"),
        (["-p", "case=8"], "no Case '8'"),
        (["-p", "survival=0.4,nan"], "survival='nan' is refused"),
        (["-p", "years=16,100", "-p", "replicates=20,500"], "years × replicates"),
        (["--repeats", "999999999"], "several sweeps"),
        (["--workers", "2", "--scheduler", "unused"], "not both"),
        (["--scheduler", ""], "is empty"),
        (["--scheduler", "nonsense://"], "No Dask scheduler"),
    ],
)
def test_bad_settings_exit_2_before_any_file_is_made(tmp_path, options, message):
    result = sweep(tmp_path / "out", *options)
    assert result.exit_code == 2
    assert message in result.stderr
    assert not (tmp_path / "out").exists()


def test_the_default_grid_is_the_testimonys_28_runs():
    assert Grid.checked({}).size == len(list(Grid.checked({}).points())) == 28


def test_repeat_0_is_the_chapters_run(reference):
    rows = pd.read_csv(reference / "results.csv").query("case == 7 and alpha == 5 and repeat == 0")
    spec = run_spec(7, 5, Parameters(years=16, replicates=20))
    fits = shown_run(spec)[1]
    ours = rows.query("estimate == 'alpha'")[list(work.STATISTICS)]
    np.testing.assert_allclose(ours, summary_table(summarize(fits, spec.model)), rtol=1e-6)
    gamma = rows.query("estimate == 'flow_gamma' and method == 'B'").iloc[0]
    # The testimony's tables round each gamma to two digits first.
    errors = np.array([float(f"{g:.1e}") for g in fits.with_flow.gamma[:, 1]]) - spec.model.gamma
    np.testing.assert_allclose(
        [gamma["bias"], gamma["mse"]], [errors.mean(), errors @ errors / 19], rtol=1e-6
    )


def test_the_summary_averages_distinct_repeats(reference):
    chosen = "case == 1 and alpha == 2 and estimate == 'alpha' and method == 'B'"
    rows, means = (pd.read_csv(reference / name).query(chosen) for name in ("results.csv", "summary.csv"))
    assert rows["repeat"].tolist() == list(range(52))
    assert rows["mean"].nunique() == means["repeats"].item() == 52
    assert means["median"].item() == pytest.approx(rows["median"].mean())


def test_three_workers_give_the_same_bytes(reference, tmp_path):
    assert sweep(tmp_path, *GRID, "--workers", "3").exit_code == 0
    assert tables(tmp_path) == tables(reference)


def test_a_dask_cluster_gives_the_same_bytes(reference, tmp_path):
    from distributed import LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    quiet = {"scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False}}
    with LocalCluster(**options, **quiet, local_directory=str(tmp_path / "dask")) as cluster:
        result = sweep(tmp_path / "out", *GRID, "--scheduler", cluster.scheduler_address)
    assert result.exit_code == 0, result.output
    assert tables(tmp_path / "out") == tables(reference)


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize(("stop", "status"), [(9, -9), (signal.SIGINT, 130)], ids=["kill", "Ctrl-C"])
def test_a_stopped_sweep_keeps_its_work_and_leaves_no_workers(tmp_path, stop, status):
    long = [*SHORT, "-p", "case=1", "-p", "alpha=2", "--repeats", "10000", "--workers", "2"]
    command = [sys.executable, "-m", "repro", "sweep", *long, "--out", str(tmp_path)]
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    try:
        deadline = time.monotonic() + 200
        while not stamps(tmp_path) and process.poll() is None:
            assert time.monotonic() < deadline
            time.sleep(0.02)
        workers = psutil.Process(process.pid).children()
        process.send_signal(stop)
        process.wait(timeout=200)
    finally:
        process.kill()
    assert process.returncode == status
    alive = psutil.wait_procs(workers, timeout=20)[1]
    assert len(workers) >= 2
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in alive)

    # A smaller grid with the same first blocks finishes quickly.
    saved = stamps(tmp_path)
    repeats = 50 + max(int(name.split("-")[1]) for name in saved) + 50
    manifest = json.loads((tmp_path / "sweep.json").read_text())
    (tmp_path / "sweep.json").write_text(json.dumps(manifest | {"repeats": repeats}))
    assert f"{len(saved)} reused" in sweep(tmp_path, "--workers", "1").stderr
    assert saved.items() < stamps(tmp_path).items()
    assert pd.read_csv(tmp_path / "results.csv")["repeat"].unique().tolist() == list(range(repeats))


def test_missing_and_damaged_parts_are_computed_again(finished, reference):
    lost, cut, *_ = sorted(finished.glob("parts/*.csv"))
    lost.unlink()
    cut.write_bytes(cut.read_bytes()[:-3])
    assert "2 tasks computed, 6 reused" in sweep(finished, *GRID, "--workers", "1").stderr
    assert tables(finished) == tables(reference)


@pytest.mark.parametrize("options", [[*GRID, "-p", "seed=1"], [*GRID[:-1], "51"], [*SHORT, "-p", "case=1"]])
def test_other_settings_are_refused_and_nothing_changes(finished, options):
    before = tables(finished), stamps(finished), (finished / "sweep.json").read_text()
    result = sweep(finished, *options)
    assert result.exit_code == 2
    assert "-p case=1,7 -p alpha=2.0,5.0 -p years=16 -p replicates=20 --repeats 52" in result.stderr
    assert (tables(finished), stamps(finished), (finished / "sweep.json").read_text()) == before


def test_a_grid_may_grow(tmp_path):
    sweep(tmp_path / "grown", *ONE_POINT)
    assert "1 task computed, 1 reused" in sweep(tmp_path / "grown", *ONE_POINT, "-p", "seed=5,1979").stderr
    sweep(tmp_path / "fresh", *ONE_POINT, "-p", "seed=1979,5")
    assert tables(tmp_path / "grown") == tables(tmp_path / "fresh")


def test_format_1_keeps_its_names(finished):
    """Stored folders resume only while these stay as they are."""
    assert json.loads((finished / "sweep.json").read_text())["format"] == 1
    assert "9a39739829a406be5cc3-0-49.csv" in stamps(finished)
    assert (finished / "results.csv").read_text().partition("\n")[0] == (
        "case,alpha,survival,high_survival,years,replicates,target_cv,yearling_ratio,gamma,seed,repeat,"
        "estimate,method,failed,survival_sd,cpue_sd,on_target,n,mean,bias,sd,mse,minimum,median,maximum"
    )


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("sweep.json", '{"format": 2}', "has format 2"),
        ("sweep.json", '{"format": 1', "is damaged"),
        ("sweep.json", "[]", "is damaged"),
        ("results.csv", "mine", "not a sweep's folder"),
    ],
)
def test_a_folder_that_we_cannot_read_is_left_alone(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    assert message in sweep(tmp_path, *ONE_POINT).stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: content}


def test_a_large_sweep_is_announced_and_one_beyond_the_disk_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_free_bytes", lambda _: 100e9)
    with pytest.warns(DataWarning, match=r"about 5\.0 GB"):
        Store(tmp_path).check_room(Grid.checked({}, 10_000))
    result = sweep(tmp_path / "out", "--repeats", "1000000")
    assert result.exit_code == 2
    assert "about 504.0 GB" in result.stderr
    assert not (tmp_path / "out").exists()


def test_the_estimate_of_size_is_near_and_not_below(reference):
    written = sum(path.stat().st_size for path in reference.rglob("*.csv"))
    assert 0.8 < written / (4 * (2 * 52 + 1) * BYTES_PER_REPEAT) <= 1


@pytest.mark.parametrize("locked", ["results.csv", "summary.csv"])
def test_a_locked_table_is_named_and_both_stay_as_they_were(tmp_path, monkeypatch, locked):
    def rename(path, target, rename=store._rename):
        if target.name == locked:
            raise PermissionError(13, "Access is denied")
        rename(path, target)

    sweep(tmp_path, *ONE_POINT)
    before = tables(tmp_path)
    monkeypatch.setattr(store, "_rename", rename)
    assert f"{locked}: it is open" in sweep(tmp_path, *ONE_POINT, "--repeats", "4").stderr
    assert tables(tmp_path) == before
    assert not list(tmp_path.glob("*.partial"))


def test_two_sweeps_cannot_share_a_folder(tmp_path):
    with FileLock(tmp_path / ".lock"):
        assert "Another sweep is at work" in sweep(tmp_path, *ONE_POINT).stderr


def test_a_repeat_that_dies_out_is_marked_and_the_others_kept(tmp_path, monkeypatch):
    def run(spec, repeats, simulate=work.calibrated_run):
        if 1 in repeats:
            raise InputError("dies out")
        return simulate(spec, repeats)

    monkeypatch.setattr(work, "calibrated_run", run)
    assert "exploded in 1 repeat" in sweep(tmp_path, *ONE_POINT).stderr
    rows = pd.read_csv(tmp_path / "results.csv").query("estimate == 'alpha' and method == 'A'")
    assert rows["failed"].tolist() == rows["mean"].isna().tolist() == [0, 1, 0]
    assert set(pd.read_csv(tmp_path / "summary.csv")["repeats"]) == {2}
