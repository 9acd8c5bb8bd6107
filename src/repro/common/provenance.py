"""How a result was made, so that it can be cited and repeated."""

import hashlib
import json
import os
import platform
import shlex
import subprocess
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path, PurePath

from repro.common.paths import PACKAGE

__all__: list[str] = []

DISTRIBUTION = "fisheries-compendium"
_MAIN_PACKAGES = ("numpy", "scipy", "pandas", "statsmodels", "matplotlib", "papermill")
_FILES_READ: ContextVar[dict[str, str] | None] = ContextVar("files_read", default=None)
_COMMAND: ContextVar[str] = ContextVar("command", default="")


@dataclass(frozen=True)
class Provenance:
    """`files` holds the SHA-256 digest of each input file by its name. Nothing here is an absolute path."""

    command: str
    version: str
    commit: str | None
    created: str
    packages: Mapping[str, str]
    files: Mapping[str, str]

    @classmethod
    def now(cls, command: str, files: Mapping[str, str]) -> "Provenance":
        packages = {"python": platform.python_version()}
        for name in _MAIN_PACKAGES:
            with suppress(metadata.PackageNotFoundError):
                packages[name] = metadata.version(name)
        created = datetime.now(UTC).isoformat(timespec="seconds")
        return cls(command, metadata.version(DISTRIBUTION), _commit(), created, packages, dict(files))


def _commit() -> str | None:
    """The commit of a checkout, with "-dirty" if a tracked file was edited, or the one that pip installed."""
    root = PACKAGE.parents[1]
    if PACKAGE.parent.name == "src" and (root / ".git").exists():
        describe = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
        with suppress(OSError, subprocess.SubprocessError):
            found = subprocess.run(describe, cwd=root, capture_output=True, text=True, check=True, timeout=30)
            return found.stdout.strip()
    origin = json.loads(metadata.distribution(DISTRIBUTION).read_text("direct_url.json") or "{}")
    return origin.get("vcs_info", {}).get("commit_id")


def without_folders(text: str) -> str:
    """An argument with any absolute path in it, as in NAME=/a/b.csv, cut down to the file's name."""
    if PurePath(text).is_absolute():
        return PurePath(text).name
    name, equals, value = text.partition("=")
    return f"{name}{equals}{without_folders(value)}" if equals else text


def note_file(path: str | os.PathLike[str], content: bytes) -> None:
    """Called by the readers for every file that they read."""
    if (files := _FILES_READ.get()) is not None:
        digest, name = hashlib.sha256(content).hexdigest(), Path(path).name
        if files.get(name, digest) != digest:  # two folders hold a file of this name
            name = f"{Path(path).absolute().parent.name}/{name}"
        files[name] = digest


@contextmanager
def recording(arguments: Iterable[str] = ()) -> Iterator[dict[str, str]]:
    """Collect the digests of the files that are read. A command passes the arguments that it was given."""
    outer = _FILES_READ.get()
    files = {} if outer is None else outer
    command = shlex.join(map(without_folders, arguments)) or _COMMAND.get()
    tokens = _FILES_READ.set(files), _COMMAND.set(command)
    try:
        yield files
    finally:
        _FILES_READ.reset(tokens[0])
        _COMMAND.reset(tokens[1])


def typed_command() -> str:
    """The command line that is running, or "" in a call from Python."""
    return _COMMAND.get()
