"""A sweep's folder: its settings, a file for each finished task, and the two tables made from those."""

import io
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any, TextIO

import pandas as pd
from filelock import FileLock, Timeout

from repro.common.errors import InputError, warn
from repro.common.phrases import counted
from repro.sweep.grid import SETTINGS, Grid, Task
from repro.sweep.work import CALIBRATION, COLUMNS, DIGITS, ROWS_PER_REPEAT, STATISTICS

FORMAT = 1
DISTRIBUTION = "fisheries-compendium"
MANIFEST, PARTS, RESULTS, SUMMARY = "sweep.json", "parts", "results.csv", "summary.csv"
_HEADER = ",".join(COLUMNS) + "\n"
BYTES_PER_REPEAT = 9_000
_WORTH_A_WORD = 10**9


def _rename(source: Path, target: Path) -> None:
    source.replace(target)


def _free_bytes(folder: Path) -> int:
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    return shutil.disk_usage(nearest).free


@contextmanager
def _replacing(path: Path) -> Iterator[TextIO]:
    """A file that takes its name only once it is whole and on the disk."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("w", encoding="utf-8", newline="") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        try:
            _rename(partial, path)
        except PermissionError:
            raise InputError(
                f"Cannot replace {path}: it is open in another program, or protected. Finished work is kept: "
                "close it and run the same command."
            ) from None
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def _restoring(path: Path) -> Iterator[None]:
    """Put a small file back as it was if the block fails."""
    before = path.read_bytes() if path.exists() else None
    try:
        yield
    except BaseException:
        if before is None:
            path.unlink(missing_ok=True)
        elif path.read_bytes() != before:
            path.write_bytes(before)
        raise


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def _manifest(self) -> dict[str, Any] | None:
        path = self.folder / MANIFEST
        if not path.exists():
            for name in (PARTS, RESULTS, SUMMARY):
                if (self.folder / name).exists():
                    raise InputError(
                        f"{self.folder} holds {name} but no {MANIFEST}, so it is not a sweep's folder. "
                        "Name another with --out."
                    )
            return None
        try:
            manifest = json.loads(path.read_bytes())
            if manifest["format"] > FORMAT:
                raise InputError(
                    f"{path} has format {manifest['format']}, and this version reads up to {FORMAT}. "
                    f"Upgrade {DISTRIBUTION}."
                )
            if not (manifest["repeats"] >= 1 and isinstance(manifest["repeats"], int)):
                raise ValueError
            settings = {name: list(manifest["settings"][name]) for name in SETTINGS}
            return {"repeats": manifest["repeats"], "settings": settings, "versions": [*manifest["versions"]]}
        except InputError:
            raise
        except (ValueError, KeyError, TypeError):
            raise InputError(
                f"{path} is damaged. Restore it, or start a sweep in a new folder and copy {PARTS}/ there."
            ) from None

    def stored_grid(self) -> Grid | None:
        if (manifest := self._manifest()) is None:
            return None
        given = {name: values for name, values in manifest["settings"].items() if values}
        try:
            return Grid.checked(given, manifest["repeats"])
        except InputError as error:
            raise InputError(f"{self.folder / MANIFEST}: {error}") from None

    def check(self, grid: Grid) -> None:
        """A folder's grid may grow. Any other change would drop rows from its tables."""
        stored = self.stored_grid()
        if stored and not grid.covers(stored):
            raise InputError(
                f"{self.folder} holds a sweep with other settings: {stored}. Give those, with more values or "
                "repeats if you wish, or name another folder with --out. Nothing was changed."
            )

    def check_room(self, grid: Grid) -> None:
        """Refuse a sweep that the disk cannot hold, and say what a large one will take."""
        # Every row is kept twice, in its part and in the table, and a summary weighs about a repeat.
        in_all = grid.size * (2 * grid.repeats + 1) * BYTES_PER_REPEAT
        to_come = in_all - sum(part.stat().st_size for part in self.folder.glob(f"{PARTS}/*.csv"))
        free = _free_bytes(self.folder)
        size = f"{counted(grid.size, 'point')} with {counted(grid.repeats, 'repeat')}"
        needs = f"{size} will write about {to_come / 1e9:,.1f} GB to {self.folder}"
        if to_come > free:
            raise InputError(
                f"{needs}, where {free / 1e9:,.1f} GB are free. Give fewer values or --repeats, or name a "
                "folder on a larger disk."
            )
        if to_come > _WORTH_A_WORD:
            warn(f"{needs}, where {free / 1e9:,.1f} GB are free. Ctrl-C stops it and keeps finished work.")

    @contextmanager
    def claimed(self, grid: Grid) -> Iterator[None]:
        """Keep other sweeps out, and record the grid. The lock goes when the process does."""
        self.folder.mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(self.folder / ".lock").acquire(timeout=0)
        except Timeout:
            raise InputError(f"Another sweep is at work in {self.folder}. Wait for it, or stop it.") from None
        with lock:
            self.check(grid)
            earlier, ours = (self._manifest() or {}).get("versions", []), version(DISTRIBUTION)
            if others := [str(each) for each in earlier if each != ours]:
                warn(f"{self.folder} keeps its results of version {', '.join(others)}; this is {ours}.")
            manifest = {
                "format": FORMAT,
                "versions": [*others, ours],
                "settings": grid.values,
                "repeats": grid.repeats,
            }
            with _replacing(self.folder / MANIFEST) as file:
                file.write(json.dumps(manifest, indent=2) + "\n")
            (self.folder / PARTS).mkdir(exist_ok=True)
            yield

    def _part(self, task: Task) -> Path:
        return self.folder / PARTS / f"{task.name}.csv"

    def has(self, task: Task) -> bool:
        """Whether the task's file is there with all its rows and columns."""
        try:
            data = self._part(task).read_bytes()
        except FileNotFoundError:
            return False
        lines = 1 + len(task.repeats) * ROWS_PER_REPEAT
        shape = data.count(b"\n"), data.count(b",")
        return (
            data.isascii()
            and data.startswith(_HEADER.encode())
            and shape == (lines, lines * (len(COLUMNS) - 1))
        )

    def save(self, task: Task, rows: str) -> None:
        with _replacing(self._part(task)) as file:
            file.write(rows)

    def write_tables(self, grid: Grid) -> tuple[int, int]:
        """Join the parts a point at a time. Returns the counts of failed and of off-target repeats."""
        failed = missed = 0
        with (
            _restoring(self.folder / SUMMARY),
            _replacing(self.folder / RESULTS) as results,
            _replacing(self.folder / SUMMARY) as summary,
        ):
            results.write(_HEADER)
            for index, point in enumerate(grid.points()):
                parts = (self._part(task).read_text(encoding="utf-8") for task in grid.tasks(point))
                text = "".join(part.removeprefix(_HEADER) for part in parts)
                results.write(text)
                rows = pd.read_csv(io.StringIO(text), names=COLUMNS, usecols=COLUMNS[len(SETTINGS) :])
                failed += int(rows["failed"].sum()) // ROWS_PER_REPEAT
                missed += int((rows["on_target"] == 0).sum()) // ROWS_PER_REPEAT
                means = _means(rows).reset_index()
                settings = pd.DataFrame(dict(zip(SETTINGS, map(str, point), strict=True)), means.index)
                pd.concat([settings, means], axis=1).to_csv(
                    summary, header=index == 0, index=False, float_format=DIGITS, lineterminator="\n"
                )
        return failed, missed


def _means(rows: pd.DataFrame) -> pd.DataFrame:
    groups = rows.groupby(["estimate", "method"], sort=False)
    means = groups[[*CALIBRATION, *STATISTICS]].mean()
    means.insert(0, "repeats", groups["on_target"].count())
    return means
