"""Execute notebooks with papermill, two at a time, in kernels of the Python that is running."""

import logging
import os
import signal
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

from repro.common.errors import InputError
from repro.common.progress import progress
from repro.common.workers import KERNEL_ENVIRONMENT, local_cores
from repro.notebooks.catalogue import Json, read_notebook

__all__: list[str] = []

KERNELSPEC = {"name": "python3", "display_name": "Python 3", "language": "python"}
_MOST_KERNELS = 2  # a rerun is to fit in 2 GB
_LONGEST_SOCKET_PATH = 100
_IMPORTING = threading.Lock()  # two threads can find each other's imports half done
_PATIENCE = 300  # seconds, for a kernel to start or to send its output on a busy machine

# Every page is given all of its document's parameters, and papermill would log those that it does not list.
logging.getLogger("papermill").addHandler(logging.NullHandler())


class ExecutionError(Exception):
    """A notebook failed for a reason other than bad input."""


def _environment() -> dict[str, str]:
    environment = {**KERNEL_ENVIRONMENT, **os.environ}
    if folders := os.environ.get("PYTHONPATH"):  # the kernel may start in another folder
        environment["PYTHONPATH"] = os.pathsep.join(
            str(Path(p).absolute()) for p in folders.split(os.pathsep)
        )
    return environment


class _Kernels:
    """The kernels of one run, which any thread can stop."""

    def __init__(self, folder: Path | None, sockets: Path) -> None:
        self._sockets = sockets
        self._folder = folder
        self._lock = threading.Lock()
        self._running: set[KernelManager] = set()
        self._is_stopped = False

    @contextmanager
    def started(self) -> Iterator[KernelManager]:
        kernel = KernelManager(
            # With no folders to search, the only kernel is this Python's own.
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            kernel_name=KERNELSPEC["name"],
            client_class="jupyter_client.asynchronous.AsyncKernelClient",
        )
        # A free TCP port can be taken before the kernel binds it. A private socket cannot.
        address = str(self._sockets / uuid4().hex[:8])
        if os.name == "posix" and len(os.fsencode(address)) < _LONGEST_SOCKET_PATH:
            kernel.transport, kernel.ip = "ipc", address
        with self._lock:
            if self._is_stopped:
                raise ExecutionError("The run was stopped.")
            kernel.start_kernel(
                cwd=self._folder,
                env=_environment(),
                extra_arguments=["--HistoryManager.enabled=False"],
                # A cell's output arrives as messages. These streams carry only the kernel's own log.
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            self._running.add(kernel)
        try:
            yield kernel
        finally:
            with self._lock:
                self._running.remove(kernel)
            kernel.shutdown_kernel(now=True)

    def stop(self) -> None:
        with self._lock:
            self._is_stopped = True
            for kernel in self._running:
                with suppress(OSError, RuntimeError):  # it has already ended
                    kernel.signal_kernel(getattr(signal, "SIGKILL", signal.SIGTERM))


def _names_of(error: type[Exception]) -> set[str]:
    return {error.__name__}.union(*map(_names_of, error.__subclasses__()))


def _executed(path: Path, parameters: Mapping[str, object], kernels: _Kernels) -> Json:
    with kernels.started() as kernel:
        # These take about as long to import as the kernel takes to start.
        with _IMPORTING:
            import nbformat
            import papermill
            from nbclient.exceptions import DeadKernelError

        notebook = nbformat.from_dict(read_notebook(path))
        notebook.metadata.kernelspec = KERNELSPEC
        try:
            notebook = papermill.execute_notebook(
                notebook,
                None,
                dict(parameters),
                progress_bar=False,
                start_timeout=_PATIENCE,
                iopub_timeout=_PATIENCE,
                coalesce_streams=True,
                km=kernel,
            )
        except papermill.PapermillExecutionError as error:
            if error.ename in _names_of(InputError):
                raise InputError(error.evalue) from None
            place = f"{path.name} failed in code cell {error.exec_count}"
            raise ExecutionError(f"{place}: {error.ename}: {error.evalue}") from error
        except RuntimeError as error:
            if not isinstance(error, DeadKernelError) and kernel.is_alive():
                raise
            raise ExecutionError(
                f"The kernel that ran {path.name} died, perhaps for lack of memory. Try smaller settings."
            ) from error
    for key in ("input_path", "output_path"):
        notebook.metadata.papermill.pop(key, None)
    return dict(notebook)


def execute_all(
    paths: Sequence[Path],
    parameters: Mapping[str, object] | None = None,
    *,
    folder: Path | None = None,
    meanwhile: Callable[[], object] | None = None,
) -> list[Json]:
    """The notebooks with fresh outputs. A failure or Ctrl-C stops every kernel before it is passed on.

    `folder` is the kernels' working directory, if that is not the caller's. `meanwhile` is work for this
    process to do while the kernels start.
    """
    sockets = tempfile.TemporaryDirectory(prefix="repro-")
    kernels = _Kernels(folder, Path(sockets.name))
    threads = ThreadPoolExecutor(min(_MOST_KERNELS, local_cores()))
    try:
        # Long pages start first, so that no core idles at the end.
        queue = sorted(paths, key=lambda path: -path.stat().st_size)
        runs = {path: threads.submit(_executed, path, parameters or {}, kernels) for path in queue}
        if meanwhile:
            meanwhile()
        for run in progress(as_completed(runs.values()), "Pages", len(runs)):
            run.result()
        return [runs[path].result() for path in paths]
    finally:
        kernels.stop()
        threads.shutdown(cancel_futures=True)
        sockets.cleanup()


def execute(path: Path, parameters: Mapping[str, object] | None = None) -> Json:
    """One notebook with fresh outputs."""
    return execute_all([path], parameters)[0]
