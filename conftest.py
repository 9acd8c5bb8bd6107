import compileall
import gc
import os
import signal
from contextlib import ExitStack

from hypothesis import settings

from repro.common.cache import shared_cache
from repro.common.paths import PACKAGE
from repro.common.workers import KERNEL_ENVIRONMENT

for name, value in KERNEL_ENVIRONMENT.items():
    os.environ.setdefault(name, value)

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


def pytest_collectstart(collector):
    # The notebooks store plain text only. This is how nbval's manual says to skip other types.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html", "text/markdown")


def pytest_collection_finish():
    gc.freeze()


def pytest_unconfigure():
    _cache.close()
