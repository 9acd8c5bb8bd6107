"""Compute a costly result once per process, and once per build across its notebooks."""

import functools
import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

from filelock import FileLock

from repro.common.paths import DATA, PACKAGE

__all__: list[str] = []

# A private folder that lives as long as one build, rerun or test run.
FOLDER_VARIABLE = "REPRO_CACHE"

P = ParamSpec("P")
R = TypeVar("R")


@functools.cache
def _fingerprint() -> str:
    digest = hashlib.sha256()
    for root, pattern in ((PACKAGE, "*.py"), (DATA, "*.*")):
        for path in sorted(root.rglob(pattern)):
            digest.update(path.relative_to(root).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()


@contextmanager
def shared_cache() -> Iterator[None]:
    """Let the processes that start inside this block share costly results, unless they already do."""
    if os.environ.get(FOLDER_VARIABLE):
        yield
        return
    with tempfile.TemporaryDirectory(prefix="repro-cache-") as os.environ[FOLDER_VARIABLE]:
        try:
            yield
        finally:
            del os.environ[FOLDER_VARIABLE]


def cached(function: Callable[P, R]) -> Callable[P, R]:
    """Key a result on the library's source, the data and the arguments.

    Arguments must be hashable and fully described by their repr: numbers, strings, tuples, parameters.
    """

    @functools.lru_cache(maxsize=64)
    def lookup(*args: Any, **kwargs: Any) -> R:
        folder = os.environ.get(FOLDER_VARIABLE)
        if not folder:
            return function(*args, **kwargs)
        key = repr((_fingerprint(), function.__module__, function.__qualname__, args, sorted(kwargs.items())))
        path = Path(folder) / hashlib.sha256(key.encode()).hexdigest()
        with FileLock(path.with_suffix(".lock")):
            if path.exists():
                return cast(R, pickle.loads(path.read_bytes()))
            result = function(*args, **kwargs)
            partial = path.with_suffix(".partial")
            partial.write_bytes(pickle.dumps(result))
            partial.replace(path)
        return result

    return cast(Callable[P, R], functools.wraps(function)(lookup))
