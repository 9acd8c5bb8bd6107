"""Run a sweep, or the part of it that is not done yet."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from repro.common.errors import InputError, warn
from repro.common.phrases import counted
from repro.common.progress import progress
from repro.common.workers import local_cores
from repro.output import check_folder
from repro.sweep.grid import DEFAULT_REPEATS, Grid
from repro.sweep.store import Store
from repro.sweep.workers import cluster, finished, local_pool


class Outcome(NamedTuple):
    grid: Grid
    computed: int
    reused: int


def run_sweep(
    folder: Path,
    settings: Mapping[str, Sequence[object]],
    *,
    repeats: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Outcome:
    """With no `settings`, or no `repeats`, a folder that holds a sweep keeps its own."""
    if workers is not None and scheduler is not None:
        raise InputError("A cluster has its own workers. Give --workers or --scheduler, not both.")
    check_folder(folder)
    store = Store(folder)
    try:
        grid = _grid(store, settings, repeats)
        tasks = [task for point in grid.points() for task in grid.tasks(point)]
        pool = (
            local_pool(min(workers or local_cores(), len(tasks))) if scheduler is None else cluster(scheduler)
        )
        with pool as executor, store.claimed(grid):
            missing = [task for task in tasks if not store.has(task)]
            for task, rows in progress(finished(missing, executor), "Sweep", len(missing)):
                store.save(task, rows)
            failed, missed = store.write_tables(grid)
    except OSError as error:
        raise InputError(
            f"The sweep in {folder} stopped: {error}. Finished work is kept; mend that and run it again."
        ) from None
    if failed:
        warn(f"The population died out or exploded in {counted(failed, 'repeat')}. See the column `failed`.")
    if missed:
        warn(f"Calibration missed its target in {counted(missed, 'repeat')}. See the column `on_target`.")
    return Outcome(grid, len(missing), len(tasks) - len(missing))


def _grid(store: Store, settings: Mapping[str, Sequence[object]], repeats: int | None) -> Grid:
    stored = store.stored_grid()
    if stored and not settings:
        settings = {name: values for name, values in stored.values.items() if values}
    grid = Grid.checked(settings, repeats or (stored.repeats if stored else DEFAULT_REPEATS))
    store.check(grid)
    store.check_room(grid)
    return grid
