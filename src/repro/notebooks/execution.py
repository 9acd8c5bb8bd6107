"""Execute a notebook in this process, with IPython but no kernel.

A kernel would import the library anew for every page, which takes longer than most pages do. The shell takes
over the process's `__main__`, so call `run_cells` in a worker.
"""

import io
import os
import sys
from collections.abc import Mapping
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from repro.common.errors import InputError
from repro.notebooks.catalogue import Json, read_notebook

__all__: list[str] = []

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_outputs: list[Json] = []  # of the cell that is running


class CellError(Exception):
    """A cell failed for a reason other than bad input."""


class _Stream(io.TextIOBase):
    def __init__(self, name: str) -> None:
        self.name = name

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError("write() takes text")  # by which click tells a text stream
        if _outputs and _outputs[-1].get("name") == self.name:
            _outputs[-1]["text"] += text
        elif text:
            _outputs.append({"output_type": "stream", "name": self.name, "text": text})
        return len(text)


class _Displays(DisplayPublisher):
    def publish(self, data: Json, metadata: Json | None = None, *_: Any, **__: Any) -> None:
        _outputs.append({"output_type": "display_data", "data": data, "metadata": metadata or {}})


class _Results(DisplayHook):
    def write_output_prompt(self) -> None:
        pass

    def write_format_data(self, format_dict: Json, md_dict: Json | None = None) -> None:
        _outputs.append({"output_type": "execute_result", "data": format_dict, "metadata": md_dict or {}})


class _Shell(InteractiveShell):
    def showtraceback(self, *_: Any, **__: Any) -> None:
        """The error is raised again as one line."""

    def enable_gui(self, gui: object = None) -> None:
        """Matplotlib's inline backend asks for an event loop, and needs none."""


def _fresh_shell() -> InteractiveShell:
    # As in a kernel. Both libraries choose when they are imported, which a forked worker has behind it.
    os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
    if "matplotlib" in sys.modules:
        sys.modules["matplotlib"].rcParams["backend"] = os.environ["MPLBACKEND"]
    pd.set_option("display.max_columns", 20)
    shell = _Shell.instance(
        config=Config(HistoryManager={"enabled": False}),
        display_pub_class=_Displays,
        displayhook_class=_Results,
    )
    shell.reset()
    return shell


def _with_parameters(notebook: Json, parameters: Mapping[str, object]) -> None:
    """Add a cell of new values after the defaults, as papermill does, so that papermill can replace it."""
    cells = notebook["cells"]
    place = next(n for n, cell in enumerate(cells) if "parameters" in cell["metadata"].get("tags", ()))
    source = "\n".join(["# Parameters", *(f"{name} = {value!r}" for name, value in parameters.items())])
    cell = {"cell_type": "code", "id": "changes", "metadata": {"tags": ["injected-parameters"]}}
    cells.insert(place + 1, cell | {"source": source})
    notebook["metadata"]["papermill"] = {"parameters": dict(parameters)}


def run_cells(path: Path, parameters: Mapping[str, object] | None = None) -> Json:
    """The notebook with fresh outputs. Whatever kernel it was saved with, it runs in this Python."""
    notebook, shell = read_notebook(path), _fresh_shell()
    notebook["metadata"]["kernelspec"] = _KERNEL
    if parameters:
        _with_parameters(notebook, parameters)
    for count, cell in enumerate(
        (cell for cell in notebook["cells"] if cell["cell_type"] == "code"), start=1
    ):
        _outputs.clear()
        with redirect_stdout(_Stream("stdout")), redirect_stderr(_Stream("stderr")):
            result = shell.run_cell(cell["source"], store_history=True)
        if error := result.error_before_exec or result.error_in_exec:
            if isinstance(error, InputError):
                raise InputError(str(error))
            raise CellError(f"{path.stem} failed in cell {count}: {type(error).__name__}: {error}") from error
        for output in _outputs:
            if output["output_type"] == "execute_result":
                output["execution_count"] = count
        cell.update(execution_count=count, outputs=list(_outputs))
    return notebook
