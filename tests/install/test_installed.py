"""The package as a user installs it: outside the checkout, with no extras.

One environment has the wheel and the pins on the newest Python found. The other has what is committed to git,
on the oldest Python and with every dependency at its declared lower bound.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

pytestmark = [pytest.mark.install, pytest.mark.timeout(1800)]

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
OLDEST_MINOR = int(PROJECT["requires-python"].rpartition(".")[2])
DOCUMENTS = ["hudson", "srval", "egegik", "herring", "path"]


def run(*command, cwd, status=0):
    environment = {
        key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "REPRO_CACHE")
    }
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    environment["PYTHONIOENCODING"] = "utf-8"
    result = subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8", timeout=900
    )
    assert result.returncode == status, result.stdout + result.stderr
    assert not re.search("(?i)deprecat|future version|encountered in|Traceback", result.stderr), result.stderr
    return result.stderr if status else result.stdout


def pythons():
    """Each supported Python 3 on the path or under pyenv that can make an environment, by minor version."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates = [shutil.which(f"python3.{minor}") for minor in range(OLDEST_MINOR, 30)]
    found = {}
    for python in filter(None, [*candidates, *sorted(pyenv.glob("versions/3.*/bin/python")), sys.executable]):
        code = "import ensurepip, sys; assert sys.version_info[3] == 'final'; print(sys.version_info[1])"
        asked = subprocess.run([python, "-c", code], capture_output=True, text=True, timeout=60)
        if asked.returncode == 0 and int(asked.stdout) >= OLDEST_MINOR:
            found[int(asked.stdout)] = python
    return found


@pytest.fixture(
    scope="module",
    params=[pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in ("newest", "lowest")],
)
def installed(request, tmp_path_factory):
    """Runs a program of a fresh environment."""
    home, found = tmp_path_factory.mktemp(request.param), pythons()
    if request.param == "newest":
        # By way of the sdist, which leaves out what git ignores.
        run(sys.executable, "-m", "build", "--outdir", home, ROOT, cwd=home)
        python, wanted = found[max(found)], ["-c", ROOT / "constraints.txt", *home.glob("*.whl")]
    else:
        bounds = [requirement.replace(">=", "==") for requirement in PROJECT["dependencies"]]
        python, wanted = found[min(found)], [*bounds, f"git+{ROOT.as_uri()}"]
    run(python, "-m", "venv", "env", cwd=home)
    programs = home / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(programs / "pip", "install", "--quiet", "--no-compile", *wanted, cwd=home)

    def program(name, *arguments, status=0):
        return run(programs / name, *arguments, cwd=home, status=status)

    program.is_lowest = request.param == "lowest"
    return program


def test_every_data_file_and_notebook_is_installed(installed):
    package = Path(installed("python", "-c", "import repro; print(repro.__path__[0])").strip())
    tracked = run("git", "ls-tree", "-r", "--name-only", "HEAD", "data", "book", cwd=ROOT).splitlines()
    assert [name for name in tracked if not (package / f"_{name}").is_file()] == []


def test_verify(installed):
    # `make test` has judged every cell under the pins.
    names = DOCUMENTS if installed.is_lowest else ["srval"]
    tallies = installed("repro", "verify", *names).splitlines()
    assert list(dict.fromkeys(line.split(":")[0] for line in tallies)) == names


def test_run(installed, tmp_path):
    installed("repro", "run", "srval", "-p", "alpha=5", "--out", tmp_path)
    assert "simulated stock is 5." in (tmp_path / "srval.html").read_text(encoding="utf-8")
    assert (tmp_path / "tables/srval-table-4-1.csv").exists()


@pytest.mark.parametrize(
    ("command", "example", "key"),
    [
        ("ricker", "cpue.csv", "fits"),
        ("forecast", "brood-table.csv", "total"),
        ("recruits", "brood-table.csv", "smsy"),
        ("vpa", "lowestoft", "rho"),
        ("multistock", "panel.csv", "models"),
    ],
)
def test_own_data(installed, tmp_path, command, example, key):
    examples = Path(installed("python", "-c", "import repro.stock; print(repro.stock.EXAMPLES)").strip())
    assert not examples.is_relative_to(ROOT)
    assert json.loads(installed("repro", command, examples / example, "--json", "--out", tmp_path))[key]
    assert (tmp_path / f"{command}.html").exists()
    assert (tmp_path / f"{command}.xlsx").exists()


def test_a_deck(installed, tmp_path):
    (tmp_path / "sample.deck").write_text(installed("repro", "srval", "--sample"))
    assert "3,170" in installed("repro", "srval", tmp_path / "sample.deck")


def test_findings(installed):
    assert json.loads(installed("repro", "findings", "srval", "--json"))["runs"][0]["findings"]


def test_a_sweep(installed, tmp_path):
    installed("repro", "sweep", "-p", "case=1", "-p", "alpha=2,4", "--repeats", "2", "--out", tmp_path)
    assert len((tmp_path / "summary.csv").read_text().splitlines()) == 1 + 2 * 5 * 12


def test_a_scheduler_without_dask_names_the_extra(installed, tmp_path):
    assert "[dask]" in installed("repro", "sweep", "--scheduler", "unused", "--out", tmp_path, status=2)
