"""Writing results so that a user's own files, and after a failure the earlier output, stay whole."""

import hashlib
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from repro.common.errors import InputError, warn
from repro.common.phrases import listed
from repro.output.manifest import MANIFEST, Entry, Manifest, digest

__all__: list[str] = []

Files = Mapping[str, str | bytes]

_STAGING = ".partial-"
_LONGEST_NAME = 255  # on every common file system


def check_folder(folder: Path) -> None:
    """Refuse, before any long work, a folder that could not be written."""
    _check_length(folder)
    with _refusals(folder):
        nearest = next(path for path in (folder, *folder.absolute().parents) if _is_there(path))
        if not nearest.is_dir():
            raise InputError(f"Cannot write to {folder}: {nearest} is a file. Name a folder.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"Cannot write to {folder}: permission denied. Name another folder.")


def check_results(folder: Path, names: Iterable[str]) -> None:
    """Refuse, before any long work, a folder in which one of these files is the user's own."""
    names = list(names)
    _check_places(folder, names)
    with _refusals(folder):
        _refuse_foreign(_manifest_of(folder), dict.fromkeys(names))


def write_results(folder: Path, groups: Mapping[str, Files]) -> None:
    """Write every file of every group, or none. Only what we wrote is replaced.

    A group is a set of files that are renewed together, under a name: a page's stem for the page, its
    notebook and its tables. What an earlier run wrote in one of these groups and this run does not is
    removed, so an empty group clears its files. Other groups in the folder are left alone.
    """
    files = {name: _as_bytes(content) for group in groups.values() for name, content in group.items()}
    _check_places(folder, files)
    with _refusals(folder), _one_writer(folder):
        manifest = _manifest_of(folder)
        _refuse_foreign(manifest, files)
        kept = {name: entry for name, entry in manifest.entries.items() if entry.group not in groups}
        stale = [name for name in manifest.entries if name not in kept and name not in files]
        stale = [name for name in stale if (folder / name).is_file()]
        edited = [name for name in stale if not manifest.is_ours(name)]
        new = {name: Entry(group, digest(files[name])) for group in groups for name in groups[group]}
        changes: dict[str, bytes | None] = {name: None for name in stale if name not in edited}
        _apply(folder, {**changes, **files, MANIFEST: Manifest(folder, kept | new).to_bytes()})
    if edited:
        warn(f"Kept {listed(edited)} in {folder}: from an earlier run, and changed since.")


def write_files(folder: Path, files: Files) -> None:
    """Write all of `files` or none, over whatever has their names: for files that the user named."""
    _check_places(folder, files)
    with _refusals(folder), _one_writer(folder):
        _apply(folder, {name: _as_bytes(content) for name, content in files.items()})


def _as_bytes(content: str | bytes) -> bytes:
    # A file name that is not Unicode reaches a report as surrogates.
    return content.encode(errors="replace") if isinstance(content, str) else content


def _is_there(path: Path) -> bool:
    try:
        path.lstat()
    except (FileNotFoundError, NotADirectoryError):
        return False
    return True


def _check_length(path: Path) -> None:
    if any(len(part if os.name == "nt" else os.fsencode(part)) > _LONGEST_NAME for part in path.parts):
        raise InputError(f"Cannot write to {path}: the name is too long. Choose a shorter one.")


def _check_places(folder: Path, names: Iterable[str]) -> None:
    paths = [folder / name for name in names]
    for parent in dict.fromkeys([folder, *(path.parent for path in paths)]):
        check_folder(parent)
    with _refusals(folder):
        for path in paths:
            _check_length(path)
            if path.is_dir():
                raise InputError(f"Cannot write {path}: it is a folder. Move it, or write elsewhere.")


def _refuse_foreign(manifest: Manifest, files: Mapping[str, bytes | None]) -> None:
    foreign = [
        name
        for name, content in files.items()
        if _is_there(manifest.folder / name) and not manifest.is_ours(name, content)
    ]
    if foreign:
        first, *others = foreign
        why = "was changed after repro wrote it" if first in manifest.entries else "is not repro's own"
        likewise = f" (likewise {listed(others)})" if others else ""
        raise InputError(
            f"{manifest.folder / first} {why}, and would be replaced{likewise}. Nothing was written. Move or "
            "delete it, or name another folder."
        )


def _manifest_of(folder: Path) -> Manifest:
    return Manifest.read(folder, [staging / MANIFEST for staging in _leftovers(folder)])


def _leftovers(folder: Path) -> list[Path]:
    """The staging folders of runs that were killed. Ours hold nothing but numbered files and a manifest."""
    found = []
    for path in folder.glob(f"{_STAGING}*"):
        with suppress(OSError):
            if all(file.stem.isdigit() or file.name == MANIFEST for file in path.iterdir()):
                found.append(path)
    return found


@contextmanager
def _refusals(folder: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError) as error:
        place = getattr(error, "filename", None)
        if isinstance(error, PermissionError) and place and os.path.isfile(place):  # noqa: PTH113 (never raises)
            raise _locked(Path(place)) from None
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot write to {folder}: {reason}. Name another folder.") from None


def _locked(path: Path) -> InputError:
    return InputError(
        f"Cannot replace {path}: it is open in another program, or protected. Close it and run again. "
        "Nothing was changed."
    )


@contextmanager
def _one_writer(folder: Path) -> Iterator[None]:
    """Commands that share a folder take turns. The lock is kept out of it, since it may be on a network."""
    from filelock import FileLock

    key = hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()
    # Few locks serve all folders, so that they do not pile up.
    user = getattr(os, "getuid", str)()
    with FileLock(Path(tempfile.gettempdir()) / f"repro-{user}-{key[0]}.lock", timeout=600):
        yield


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C and termination for the instant in which files change places."""
    held: list[int] = []
    signals = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: signal.signal(number, lambda number, _: held.append(number)) for number in signals}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for caught in held:
            signal.raise_signal(caught)


def _apply(folder: Path, changes: Mapping[str, bytes | None]) -> None:
    """Give each file its content, or remove it for None. If one change fails, all are undone."""
    parents = {parent for name in changes for parent in (folder / name).absolute().parents}
    missing = sorted(parent for parent in parents if not parent.exists())
    leftovers = _leftovers(folder)
    try:
        for parent in missing:
            parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=_STAGING, ignore_cleanup_errors=True) as staging:
            swaps = []
            for number, (name, content) in enumerate(changes.items()):
                new = Path(staging, name if name == MANIFEST else str(number))
                old = Path(staging, f"{number}.old")
                if content is not None:
                    new.write_bytes(content)
                if _is_there(folder / name):
                    shutil.copy2(folder / name, old, follow_symlinks=False)
                swaps.append((folder / name, new, old))
            with _uninterrupted():
                _swap(swaps)
    except BaseException:
        for parent in reversed(missing):
            with suppress(OSError):
                parent.rmdir()
        raise
    for leftover in leftovers:
        shutil.rmtree(leftover, ignore_errors=True)


def _put(source: Path, target: Path) -> None:
    if _is_there(source):
        source.replace(target)
    else:
        target.unlink()


def _swap(swaps: list[tuple[Path, Path, Path]]) -> None:
    for count, (target, new, _) in enumerate(swaps):
        try:
            _put(new, target)
        except OSError as error:
            for changed, _, old in reversed(swaps[:count]):
                _put(old, changed)
            if isinstance(error, PermissionError):
                raise _locked(target) from None
            raise
