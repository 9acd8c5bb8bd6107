"""The committed verdicts, which no change may make worse."""

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path

from repro.common.errors import InputError
from repro.concordance.cell import Cell, Verdict

_SEPARATOR = " | "  # the cells of a row that share a verdict share a line


def _path(folder: Path) -> Path:
    return folder / "baseline.csv"


def read_baseline(folder: Path) -> dict[tuple[str, str, str], Verdict]:
    if not _path(folder).exists():
        raise InputError(f"{folder} has no baseline of verdicts. Write one with `make baseline`.")
    with _path(folder).open(encoding="utf-8", newline="") as file:
        return {
            (line["exhibit"], line["row"], column): Verdict(line["verdict"])
            for line in csv.DictReader(file)
            for column in line["columns"].split(_SEPARATOR)
        }


def write_baseline(folder: Path, cells: Iterable[Cell]) -> None:
    lines: dict[tuple[str, str, Verdict], list[str]] = {}
    for cell in cells:
        lines.setdefault((cell.exhibit, cell.row, cell.verdict), []).append(cell.column)
    with _path(folder).open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["exhibit", "row", "verdict", "columns"])
        writer.writerows([*key, _SEPARATOR.join(columns)] for key, columns in lines.items())


def regressions(folder: Path, cells: Iterable[Cell]) -> Iterator[str]:
    """Each cell that is worse than its baseline, gone, or new and unexplained."""
    baseline = read_baseline(folder)
    for cell in cells:
        place = (cell.exhibit, cell.row, cell.column)
        before = baseline.pop(place, None)
        if cell.verdict.is_worse_than(before) if before else cell.verdict is Verdict.UNEXPLAINED:
            yield f"{', '.join(place)}: {before or 'absent'} became {cell.verdict}"
    for place, before in baseline.items():
        yield f"{', '.join(place)}: {before} is no longer judged"
