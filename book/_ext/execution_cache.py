"""Keep Jupyter Book's cache from going stale, and fill it two pages at a time.

jupyter-cache knows a page by its code cells alone. So the cache is given a folder named by a digest of the
library, the data and the installed packages, and a page leaves it when its execution settings change, or
another file that it read. The execution itself is MyST-NB's.
"""

import hashlib
import json
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from myst_nb.core.config import NbParserConfig
from myst_nb.core.execute import NotebookClientCache, create_client
from myst_nb.core.read import create_nb_reader
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.util import logging

from repro.common.cache import shared_cache
from repro.common.paths import DATA, PACKAGE
from repro.common.workers import KERNEL_ENVIRONMENT, local_cores, pool

_MOST_WORKERS = 2  # the build is to fit in 2 GB
_EXTENSIONS = Path(__file__).parent
_CACHE_NAME = re.compile(r"repro-[0-9a-f]{16}")
# These need every document's results, so before the chapters they would only wait.
_SUMMARIES = ("intro", "concordance", "errata", "lessons")

logger = logging.getLogger(__name__)
_pages: dict[str, "_Page"] = {}  # those that Sphinx is about to read


class PageError(SphinxError):
    category = "A page could not be executed"


class _Silence:
    """Stands where MyST-NB wants a logger. Two pages' messages would mix, so `_fill` reports instead."""

    def info(self, *_: Any, **__: Any) -> None:
        pass

    warning = info


def _digest_of_folders(*folders: Path) -> str:
    digest = hashlib.sha256()
    for folder in folders:
        for path in sorted(folder.rglob("*")):
            name = path.relative_to(folder)
            if path.is_file() and not any(part.startswith((".", "__pycache__")) for part in name.parts):
                digest.update(f"{name.as_posix()} {_state_of(path)}\n".encode())
    return digest.hexdigest()


def _state_of(path: Path) -> str | None:
    """A digest of a file's content or of the names in a folder, or None if it cannot be read."""
    try:
        if path.is_dir():
            names = sorted(each.name for each in path.iterdir() if not each.name.startswith((".", "_")))
            return hashlib.sha256(repr(names).encode()).hexdigest()
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return None


def _name_cache(app: Sphinx, config: Config) -> None:
    """Sphinx reads every page again when this setting changes."""
    packages = sorted(
        {f"{about['Name']} {about['Version']}" for about in (d.metadata for d in distributions())}
    )
    digest = hashlib.sha256(repr((sys.version, packages, _digest_of_folders(PACKAGE, DATA))).encode())
    caches = Path(config.nb_execution_cache_path or Path(app.outdir).parent / ".jupyter_cache").resolve()
    current = caches / f"repro-{digest.hexdigest()[:16]}"
    for other in caches.glob("*"):
        if other != current and _CACHE_NAME.fullmatch(other.name):
            shutil.rmtree(other)
    config.nb_execution_cache_path = str(current)
    # An edit to an extension or a style sheet has the pages read again, but not executed.
    config.extensions_digest = _digest_of_folders(_EXTENSIONS, _EXTENSIONS.with_name("_static"))


@dataclass(frozen=True)
class _Page:
    name: str
    path: Path
    notebook: NotebookNode
    config: NbParserConfig

    def client(self, **changes: str) -> Any:
        silence: Any = _Silence()
        return create_client(self.notebook, str(self.path), self.config.copy(**changes), silence)

    @cached_property
    def key(self) -> str:
        """jupyter-cache's digest of the code cells. Pages with the same code share their outputs."""
        return str(get_cache(self.config.execution_cache_path).create_hashed_notebook(self.notebook)[1])

    @property
    def inputs_file(self) -> Path:
        """Holds `inputs` as they were when the page was executed."""
        return Path(self.config.execution_cache_path) / f"inputs-{self.key}.json"

    def former_inputs(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self.inputs_file.read_bytes()))
        except (OSError, ValueError):
            return {"files": {}}

    def inputs(self, files: Iterable[str | Path]) -> dict[str, Any]:
        """What the outputs depend on besides the code: the page's settings, and the files that it reads."""
        config = self.config
        settings = [config.execution_allow_errors, config.execution_timeout, config.execution_in_temp]
        return {
            "settings": [*settings, self.notebook.metadata.get("execution")],
            "files": {str(file): _state_of(Path(file)) for file in files},
        }


def _cached_page(env: Any, name: str) -> _Page | None:
    """The page as MyST-NB will see it, if its settings say that it is to come from the cache."""
    path, config = Path(env.doc2path(name)), env.mystnb_config
    try:
        text = path.read_text(encoding=env.config.source_encoding)
        if (reader := create_nb_reader(str(path), env.myst_config, config, text)) is None:
            return None
        notebook = reader.read(text)
    except Exception:  # Sphinx is about to read the page, and will say what is wrong with it
        return None
    kernel = notebook.metadata.get("kernelspec", {})
    for pattern, alias in config.kernel_rgx_aliases.items():
        if "name" in kernel and re.fullmatch(pattern, kernel["name"]):
            kernel["name"] = alias
            break
    with suppress(TypeError, ValueError):  # as above
        config = config.copy(**notebook.metadata.get(config.metadata_key, {}))
    page = _Page(name, path, notebook, config)
    return page if isinstance(page.client(), NotebookClientCache) else None


def _due(pages: list[_Page]) -> list[_Page]:
    """The pages to execute. Outputs that are out of date, or belong to a page's former code, are removed."""
    keys, due = {page.key for page in pages}, []
    for page in {page.key: page for page in pages}.values():
        cache, former = get_cache(page.config.execution_cache_path), page.former_inputs()
        records = cache.list_cache_records()
        if former == page.inputs(former["files"]) and any(each.hashkey == page.key for each in records):
            continue
        due.append(page)
        page.inputs_file.unlink(missing_ok=True)
        for record in records:
            if record.hashkey == page.key or (Path(record.uri) == page.path and record.hashkey not in keys):
                cache.remove_cache(record.pk)
    return sorted(due, key=_turn)


def _files_read(log: Path, book: Path) -> list[Path]:
    """Those in the book's folder, apart from what the cache's name already covers."""
    paths = {Path(json.loads(line)).resolve() for line in log.read_text(encoding="utf-8").splitlines()}
    covered = [PACKAGE.resolve(), DATA.resolve(), Path(sys.prefix).resolve()]
    return sorted(p for p in paths if p.is_relative_to(book) and not any(map(p.is_relative_to, covered)))


def _execute(page: _Page, book: Path) -> tuple[dict[str, Any], NotebookNode, dict[str, Any]]:
    """In a worker, whose environment the kernel inherits. Gives MyST-NB's report, the outputs and inputs."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "reads")
        log.touch()
        os.environ.update(KERNEL_ENVIRONMENT, REPRO_READS=str(log))
        with page.client(execution_mode="force") as client:
            return dict(client.exec_metadata), client.notebook, page.inputs(_files_read(log, book))


def _store(page: _Page, seconds: float, executed: NotebookNode, inputs: dict[str, Any]) -> None:
    """Not in the workers, because jupyter-cache can lose a record when two processes store at once."""
    bundle = CacheBundleIn(executed, str(page.path), data={"execution_seconds": seconds})
    cache = get_cache(page.config.execution_cache_path)
    # The check of validity would refuse a notebook with a skipped cell.
    cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
    page.inputs_file.write_text(json.dumps(inputs), encoding="utf-8")
    logger.info(f"{page.name}: executed in {seconds:.0f} s")


def _turn(page: _Page) -> tuple[bool, bool, str]:
    """The slowest document goes first."""
    stem = page.path.stem
    return stem in _SUMMARIES, "hudson" not in stem, stem


def _document_of(page: _Page) -> str:
    return page.path.stem.removeprefix("sensitivity-").partition("-")[0]


def _finished(
    pages: list[_Page], workers: Executor, at_once: int, book: Path
) -> Iterator[tuple[_Page, Future[Any]]]:
    """Run pages of different documents side by side. Two of one document would wait for shared results."""
    waiting = list(pages)
    running: dict[Future[Any], _Page] = {}
    while waiting or running:
        while waiting and len(running) < at_once:
            busy = set(map(_document_of, running.values()))
            ready = (n for n, page in enumerate(waiting) if _document_of(page) not in {*busy, *_SUMMARIES})
            page = waiting.pop(next(ready, 0))
            running[workers.submit(_execute, page, book)] = page
        for finished in wait(running, return_when=FIRST_COMPLETED).done:
            yield running.pop(finished), finished


def _fill(app: Sphinx, env: BuildEnvironment, names: list[str]) -> None:
    _pages.update({name: page for name in names if (page := _cached_page(env, name))})
    due = _due(list(_pages.values()))
    failures = []
    at_once = min(_MOST_WORKERS, local_cores())
    with shared_cache(), pool(at_once) as workers:
        for page, finished in _finished(due, workers, at_once, Path(app.srcdir).resolve()):
            if error := finished.exception():
                failures.append(f"{page.name} failed: {type(error).__name__}: {error}")
                continue
            run, executed, inputs = finished.result()
            if run["succeeded"]:
                _store(page, run["runtime"], executed, inputs)
            else:
                cause = run["traceback"].split("nbclient.exceptions.", 1)[-1]  # without nbclient's own frames
                failures.append(f"{page.name} failed: {cause}")
    if failures:
        raise PageError("\n\n".join(sorted(failures)))


def _depend_on_files_read(app: Sphinx, name: str, _source: list[str]) -> None:
    if page := _pages.pop(name, None):
        for path in page.former_inputs()["files"]:
            app.env.note_dependency(path)


def setup(app: Sphinx) -> None:
    app.add_config_value("extensions_digest", "", "env")
    app.connect("config-inited", _name_cache)
    app.connect("env-before-read-docs", _fill)
    app.connect("source-read", _depend_on_files_read)
