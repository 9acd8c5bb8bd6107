"""The reference's examples run with only the names that its page says are at hand."""

import doctest
import importlib
import inspect
import re

import numpy as np
import pandas as pd
import pytest

from repro.common.paths import BOOK

PACKAGES = re.findall(r"\{package-reference\} (\S+)", (BOOK / "library.md").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", [name for name in PACKAGES if name != "repro.common.errors"])
@pytest.mark.filterwarnings("ignore::repro.DataWarning")
def test_examples(name):
    package = importlib.import_module(name)
    public = {key: getattr(package, key) for key in package.__all__}
    names = public | {"np": np, "pd": pd}
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    documented = [item for item in public.values() if callable(item) or inspect.ismodule(item)]
    for item in (package, *documented):
        for example in doctest.DocTestFinder().find(item, globs=dict(names)):
            runner.run(example)
    assert runner.tries > 0
    assert runner.failures == 0
