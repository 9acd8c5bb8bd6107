"""pyproject.toml names every package that the project imports, and constraints.txt pins it."""

import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from repro.notebooks import read_notebook

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
MAINTENANCE = "src/repro/maintenance"  # is run only by those who change the book
IMPORT = re.compile(r"^ *(?:import (\w+)[\w., ]*$|from (\w+)[\w.]* import )", re.MULTILINE)


def names(requirements):
    return {canonicalize_name(Requirement(text).name) for text in requirements}


def code_of(path):
    if path.suffix == ".py":
        return path.read_text(encoding="utf-8")
    return "\n".join(cell["source"] for cell in read_notebook(path)["cells"] if cell["cell_type"] == "code")


@pytest.fixture(scope="module")
def providers():
    return packages_distributions()


@pytest.mark.parametrize(
    ("patterns", "extra"),
    [
        (["src/**/*.py", "book/*.ipynb"], "dask"),
        (["*.py", "book/_ext/*.py", "tests/**/*.py", "benchmarks/*.py", f"{MAINTENANCE}/*.py"], "dev"),
    ],
    ids=["users", "developers"],
)
def test_every_import_is_declared(providers, patterns, extra):
    paths = [path for pattern in patterns for path in ROOT.glob(pattern)]
    paths = [path for path in paths if extra == "dev" or path.parent != ROOT / MAINTENANCE]
    imported = {plain or source for path in paths for plain, source in IMPORT.findall(code_of(path))}
    declared = names(PROJECT["dependencies"] + EXTRAS[extra])
    outside = imported & set(providers) - {"repro"} - sys.stdlib_module_names
    assert "numpy" in outside
    assert {module for module in outside if not names(providers[module]) & declared} == set()


def test_every_dependency_has_a_lower_bound_that_its_pin_meets():
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = [re.match(r"([\w-]+)==(\S+)", line).groups() for line in lines]
    assert names(PROJECT["dependencies"] + EXTRAS["dev"]) <= {name for name, _ in pins}
    for requirement in map(Requirement, PROJECT["dependencies"]):
        assert [bound.operator for bound in requirement.specifier] == [">="]
        assert all(version in requirement.specifier for name, version in pins if name == requirement.name)
