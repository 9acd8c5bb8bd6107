"""Where tasks run: in this process, on local cores, or on a Dask cluster."""

import itertools
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext
from importlib.metadata import version

from repro.common.errors import InputError, warn
from repro.common.workers import pool
from repro.sweep.grid import Task
from repro.sweep.store import DISTRIBUTION
from repro.sweep.work import compute

CONNECT_SECONDS = 10
TASKS_IN_FLIGHT = 1000


def local_pool(workers: int) -> AbstractContextManager[Executor | None]:
    """None for one worker, which is this process."""
    # A forked worker would inherit the folder's lock.
    return pool(workers, inherit=False) if workers > 1 else nullcontext()


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(f"--scheduler needs Dask. Install {DISTRIBUTION} with its extra [dask].") from None
    if not address.strip():
        raise InputError("--scheduler is empty. Give an address, such as tcp://127.0.0.1:8786.")
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Check the address.") from None
    with client:
        versions = client.run(version, DISTRIBUTION, on_error="return")
        for worker, theirs in versions.items():
            if theirs != version(DISTRIBUTION):
                raise InputError(
                    f"Worker {worker} lacks {DISTRIBUTION} {version(DISTRIBUTION)}. Install it there."
                )
        if not versions:
            warn(f"The cluster at {address} has no workers yet. Waiting for some.")
        executor = client.get_executor(pure=False)
        try:
            yield executor
        finally:
            executor.shutdown(wait=False)


def finished(tasks: Iterable[Task], executor: Executor | None) -> Iterator[tuple[Task, str]]:
    """Each task with its rows, as soon as it is done."""
    if executor is None:
        yield from ((task, compute(task)) for task in tasks)
        return
    waiting = iter(tasks)
    running: dict[Future[str], Task] = {}
    while True:
        for task in itertools.islice(waiting, TASKS_IN_FLIGHT - len(running)):
            running[executor.submit(compute, task)] = task
        if not running:
            return
        done = wait(running, return_when=FIRST_COMPLETED).done
        for future in sorted(done, key=lambda future: future.exception() is not None):  # save work, then fail
            yield running.pop(future), future.result()
