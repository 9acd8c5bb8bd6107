"""A Lowestoft index: the files that it lists, found by their paths."""

import os
import re
from pathlib import Path

from repro.common.errors import warn
from repro.readers import numerals
from repro.readers.text import peek_lines, read_text

__all__: list[str] = []

_WITH_EXTENSION = re.compile(r"[^\t,;]*\w\.[A-Za-z]\w{1,3}")
_ABSOLUTE = re.compile(r"[\\/]|[A-Za-z]:")


def _entries(lines: list[str]) -> list[str]:
    """The lines under the title, less the code and the rows of asterisks that stand for no file."""
    plain = [line.partition("#")[0].strip(" \t\"',;") for line in lines]
    return [line for line in plain if line.strip("*") and not line.isdigit()]


def is_index(path: Path) -> bool:
    first = _entries(peek_lines(path)[1:])[:2]
    return len(first) == 2 and all(
        _WITH_EXTENSION.fullmatch(entry)
        or (
            not numerals.is_number(entry.split()[0])
            and (_followed(path.parent, entry) or _beside(path, entry))
        )
        for entry in first
    )


def listed_files(index: Path) -> dict[str, Path | None]:
    """Each entry's file, or None if there is none."""
    lines = read_text(index).split("\n")
    found = {}
    for entry in _entries(lines[1:]):
        path = _followed(index.parent, entry)
        # An index that was written elsewhere names folders that are not here.
        folder = re.sub(r"[^\\/]*$", "", entry)
        if path is None and folder and _followed(index.parent, folder, is_file=False) is None:
            path = _beside(index, entry)
            if path is not None:
                warn(f"{index} lists files in {folder}, which does not exist. Took those beside the index.")
        if path is not None or _WITH_EXTENSION.fullmatch(entry) or len(entry.split()) == 1:
            found[entry] = path
    return found


def file_name(entry: str) -> str:
    return re.split(r"[\\/:]", entry)[-1]


def _beside(index: Path, entry: str) -> Path | None:
    return _followed(index.parent, file_name(entry))


def _followed(folder: Path, entry: str, *, is_file: bool = True) -> Path | None:
    """The path that an entry spells. Indexes come from Windows, so either slash and any case will do."""
    path = Path(entry.replace("\\", "/"))
    if _ABSOLUTE.match(entry):
        if not path.is_absolute():
            return None
        folder, path = Path(path.anchor), path.relative_to(path.anchor)
    for step in path.parts:
        if not os.path.exists(folder / step):  # noqa: PTH110 (Path.exists raises on a name that is too long)
            try:
                step = next(
                    each.name for each in sorted(folder.iterdir()) if each.name.casefold() == step.casefold()
                )
            except (OSError, StopIteration):
                return None
        folder /= step
    return folder if folder.is_file() == is_file else None
