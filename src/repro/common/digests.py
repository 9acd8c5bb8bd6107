"""Identify a user's input files by their content."""

import hashlib
from pathlib import Path

__all__: list[str] = []

_NEVER_DATA = (".html", ".ipynb", ".json", ".pdf", ".png", ".docx", ".zip")


def _may_be_data(path: Path) -> bool:
    is_hidden = path.name.startswith((".", "~$"))  # the second is Excel's lock on an open workbook
    return path.is_file() and not is_hidden and path.suffix.lower() not in _NEVER_DATA


def files_in(path: Path) -> list[Path]:
    """The file itself, or the data files directly inside a folder. Empty if there is nothing to read."""
    try:
        if path.is_dir():
            return sorted(each for each in path.iterdir() if _may_be_data(each))
        return [path] if path.is_file() else []
    except (OSError, ValueError):  # the file's reader has the better message
        return []


def digests(path: Path) -> dict[str, str]:
    """The SHA-256 digest of a file, or of each file in a folder, by the file's name."""
    found = {}
    for each in files_in(path):
        try:
            with each.open("rb") as file:
                found[each.name] = hashlib.file_digest(file, "sha256").hexdigest()
        except OSError:
            continue
    return found
