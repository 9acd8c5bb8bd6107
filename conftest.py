import os
import signal
import tempfile

from hypothesis import settings

from repro.cache import FOLDER_VARIABLE

# Tests and notebooks share costly results for the length of one test run.
_cache = tempfile.TemporaryDirectory(prefix="repro-cache-")
os.environ.setdefault(FOLDER_VARIABLE, _cache.name)

# A script's background job ignores Ctrl-C, and so would the programs to which the tests send it.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collectstart(collector):
    # The notebooks store plain text only.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html", "text/markdown")


def pytest_unconfigure():
    _cache.cleanup()
