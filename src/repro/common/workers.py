"""Worker processes that stop with the command that started them."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from threadpoolctl import threadpool_limits

__all__: list[str] = []

# For the kernels of the build, the reruns and the tests. None of these changes a result.
KERNEL_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",  # the matrices are small, so threads would only contend
    # Or glibc hands NumPy's temporary arrays back to the system, and must ask for the memory again.
    "MALLOC_TOP_PAD_": str(2**26),
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "PYTHONSTARTUP": str(Path(__file__).with_name("kernel_startup.py")),
}


def local_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive a parent that is killed."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()
    # The matrices are small, so threads would only contend. The variable reaches libraries loaded later.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    threadpool_limits(1)


@contextmanager
def pool(workers: int, *, inherit: bool = True) -> Iterator[Executor]:
    """With `inherit`, workers on Linux are forked, and so need not import the library again.

    An error or Ctrl-C in the block ends the running tasks at once.
    """
    context = multiprocessing.get_context("fork" if inherit and sys.platform == "linux" else "spawn")
    others = set(multiprocessing.active_children())
    executor = ProcessPoolExecutor(workers, context, _start_worker)
    try:
        yield executor
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        executor.shutdown(cancel_futures=True)
