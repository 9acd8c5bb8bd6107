import compileall
import gc
import json
import os
import signal
from contextlib import ExitStack

import pytest
import warm_start
from hypothesis import settings

from repro.common.cache import shared_cache, tested_page
from repro.common.paths import PACKAGE

# The matrices are small, and the tests already use every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Or glibc hands NumPy's temporaries back to the system, and must ask for them again.
os.environ.setdefault("MALLOC_TOP_PAD_", str(2**26))
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**25))

# The collector's passes over all that is imported are slow.
gc.set_threshold(50_000)

# Where Python is told to write no bytecode, every process of a test would compile the library again.
compileall.compile_dir(PACKAGE, quiet=2)

# Tests and notebooks share costly results for the length of one test run.
_cache = ExitStack()
_cache.enter_context(shared_cache())

# A script's background job ignores Ctrl-C, and so would the programs to which the tests send it.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

_PASSED_CELLS = pytest.StashKey[list]()


def pytest_collectstart(collector):
    # The notebooks store plain text only.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html", "text/markdown")


def pytest_collection_modifyitems(items):
    if len({item.path for item in items if item.path.suffix == ".ipynb"}) > 1:
        from jupyter_client.provisioning import local_provisioner
        from nbval import kernel

        kernel.pformat = type  # it lays out every message, pictures and all, for a log that is off
        if warm_start.IS_AVAILABLE:
            local_provisioner.launch_kernel = warm_start.Process


def pytest_collection_finish():
    gc.freeze()


def pytest_runtest_makereport(item, call):
    """Keep the outputs of a notebook that passed, so that the build in .ci/run need not execute it again."""
    if call.when != "call" or call.excinfo or not hasattr(item, "test_outputs"):
        return
    passed = item.parent.stash.setdefault(_PASSED_CELLS, [])
    passed.append((call.duration, item.test_outputs))
    if len(passed) == sum(cell.cell_type == "code" for cell in item.parent.nb.cells):
        seconds, outputs = zip(*passed, strict=True)
        tested_page(item.path).write_text(json.dumps({"seconds": sum(seconds), "outputs": outputs}))


def pytest_unconfigure():
    _cache.close()
