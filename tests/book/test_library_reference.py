"""The reference's examples run with only the names that its page says are at hand."""

import doctest
import importlib
import re

import numpy as np
import pandas as pd
import pytest

from repro.common.paths import BOOK
from repro.maintenance.public_names import PACKAGES


def test_the_reference_lists_the_packages_whose_docstrings_are_validated():
    page = (BOOK / "library.md").read_text(encoding="utf-8")
    assert re.findall(r"^   (repro\.\S+)$", page, re.MULTILINE) == list(PACKAGES)


@pytest.mark.parametrize("name", [name for name in PACKAGES if name != "repro.errors"])
@pytest.mark.filterwarnings("ignore::repro.DataWarning")
def test_examples(name):
    package = importlib.import_module(name)
    public = {key: getattr(package, key) for key in package.__all__}
    names = public | {"np": np, "pd": pd}
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    documented = [item for item in public.values() if callable(item)]
    for item in (package, *documented):
        for example in doctest.DocTestFinder(recurse=item is not package).find(item, globs=dict(names)):
            runner.run(example)
    assert runner.tries > 0
    assert runner.failures == 0
