"""Each way back in docs/upgrading.md gives what the old release gave. `ways_back.py` recorded the values."""

import json
import runpy
import tomllib
from pathlib import Path

import pytest
import yaml

ways = runpy.run_path(str(Path(__file__).with_name("ways_back.py")))
ROOT = ways["ROOT"]
OLD = {
    name: (case, json.loads(ways["record_of"](release).read_text(encoding="utf-8"))["values"][name])
    for release, cases in ways["CASES"].items()
    for name, case in cases.items()
}
ROUND_OFF = 1e-6  # allows for where the VPA's optimiser stops on another processor

pytestmark = pytest.mark.filterwarnings("ignore::repro.DataWarning")


@pytest.mark.parametrize("name", OLD)
def test_the_way_back_gives_the_old_result(name, tmp_path):
    case, old = OLD[name]
    assert case(tmp_path, back=True) == pytest.approx(old, rel=ROUND_OFF)


@pytest.mark.parametrize("name", sorted(OLD.keys() - {"unrounded_forecast", "runs_named_as_recruits"}))
def test_the_old_call_gives_another_result_now(name, tmp_path):
    case, old = OLD[name]
    assert case(tmp_path, back=False) != pytest.approx(old, rel=ROUND_OFF)


def test_runs_are_refused_unless_they_are_named_as_recruits(tmp_path):
    with pytest.raises(RuntimeError, match="escapement plus the catch"):
        ways["runs_named_as_recruits"](tmp_path, back=False)


def test_the_page_says_how_far_the_1982_rule_is_from_the_first_release():
    now = ways["result_of"]("forecast", ways["BROODS"], "--rule", "1982", "--ages", "1.2,1.3,2.2,2.3")[
        "total"
    ]
    _, [old] = OLD["forecast_from_unbounded_hindcasts"]
    page = " ".join((ROOT / "docs/upgrading.md").read_text(encoding="utf-8").split())
    assert f"gives {now:,.0f} fish where 0.1 gave {old:,.0f}" in page


def test_the_package_the_citation_and_the_page_name_one_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))["version"] == version
    page = (ROOT / "docs/upgrading.md").read_text(encoding="utf-8")
    assert f"This is version {version.rpartition('.')[0]}." in page
