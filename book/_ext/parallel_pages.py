"""Execute the notebooks two at a time while Sphinx reads, which is what fits the build into its time.

Sphinx itself stays serial: its own workers can lose an error, and with it a page. Each notebook runs in a
fresh fork of a process that has imported the library, as a kernel would have to for every page.
"""

import gc
import importlib
import json
import os
import sys
import time
import traceback
from concurrent.futures import BrokenExecutor, Future
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from repro.common.cache import tested_page
from repro.common.workers import local_cores, pool
from repro.notebooks.execution import CellError, run_cells

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.environment import BuildEnvironment

_MOST_WORKERS = 2  # the build is to fit in 2 GB
_IMPORTED_ONCE = ("repro.stock", "scipy.optimize", "scipy.stats", "matplotlib.figure")
# These need every document's results, so before the chapters they would only wait.
_SUMMARIES = ("intro", "concordance", "errata")

Run = dict[str, Any]  # `seconds`, and either the `outputs` of each code cell or an `error`


def _turn(path: Path) -> tuple[bool, bool, str]:
    return path.stem in _SUMMARIES, not path.stem.startswith("hudson"), path.stem


def _outputs(path: Path) -> list[Any]:
    os.chdir(path.parent)
    return [cell["outputs"] for cell in run_cells(path)["cells"] if cell["cell_type"] == "code"]


def _run(path: Path, timeout: float) -> Run:
    if (record := tested_page(path)) and record.exists():
        return dict(json.loads(record.read_bytes()))
    start = time.perf_counter()
    try:
        with pool(1) as worker:
            run: Run = {"outputs": worker.submit(_outputs, path).result(timeout)}
    except TimeoutError:
        run = {"error": f"{path.name} did not finish in {timeout:g} seconds."}
    except BrokenExecutor:
        run = {"error": f"The process that ran {path.name} died. Is there enough memory?"}
    except Exception as error:
        run = {"error": "".join(traceback.format_exception(error))}
    return run | {"seconds": time.perf_counter() - start}


def _import_once() -> None:
    from repro import documents

    for module in _IMPORTED_ONCE:
        importlib.import_module(module)
    for name in documents.NAMES:
        documents.load(name)
    gc.freeze()  # or each fork's collector would visit, and so copy, all that was imported


class _Pages:
    def __init__(self) -> None:
        self.workers = ExitStack()
        self.runs: dict[str, Future[Run]] = {}

    def start(self, app: "Sphinx", env: "BuildEnvironment", pages: list[str]) -> None:
        self.env = env
        paths = {page: Path(env.doc2path(page)) for page in pages}
        notebooks = sorted((p for p in pages if paths[p].suffix == ".ipynb"), key=lambda p: _turn(paths[p]))
        pages[:] = [*(page for page in pages if page not in notebooks), *notebooks]
        if len(notebooks) > _MOST_WORKERS and sys.platform == "linux":
            _import_once()
        executor = self.workers.enter_context(pool(min(_MOST_WORKERS, local_cores())))
        for page in notebooks:
            self.runs[page] = executor.submit(_run, paths[page], app.config.nb_execution_timeout)

    def fill(self, notebook: Any, cwd: str, **_: Any) -> Any:
        """In place of MyST-NB's own execution of the page that is being read."""
        from jupyter_cache.executors.utils import ExecutionResult
        from nbformat import from_dict

        run = self.runs.pop(self.env.docname).result()
        if "error" in run:
            return ExecutionResult(notebook, cwd, run["seconds"], CellError(), run["error"])
        cells = (cell for cell in notebook.cells if cell.cell_type == "code")
        for cell, outputs in zip(cells, run["outputs"], strict=True):
            cell.outputs = from_dict(outputs)
        notebook.metadata.setdefault("language_info", {"name": "python", "pygments_lexer": "ipython3"})
        return ExecutionResult(notebook, cwd, run["seconds"], None, None)

    def end_with_reading(self, app: "Sphinx") -> None:
        """Sphinx has no event for Ctrl-C, after which the workers would finish the whole queue."""
        read = app.builder.read

        def read_and_end() -> list[str]:
            with self.workers:
                return read()

        app.builder.read = read_and_end  # type: ignore[method-assign, misc]


def setup(app: "Sphinx") -> dict[str, Any]:
    from myst_nb.core.execute import direct

    pages = _Pages()
    app.parallel = 0
    direct.single_nb_execution = pages.fill
    app.connect("env-before-read-docs", pages.start)
    app.connect("builder-inited", pages.end_with_reading)
    return {}
