"""Identify a user's input files by their content."""

import hashlib
from pathlib import Path

__all__: list[str] = []


def files_in(path: Path) -> list[Path]:
    """The file itself, or the visible files directly inside a folder. Empty if there is nothing to read."""
    try:
        if path.is_dir():
            return sorted(each for each in path.iterdir() if each.is_file() and not each.name.startswith("."))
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
