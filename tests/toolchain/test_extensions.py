"""The parts of the book's Sphinx extensions that need no build."""

import runpy
from pathlib import Path

import pytest
from sphinx.errors import ConfigError

from repro import ricker
from repro.exhibits import name_of

EXTENSIONS = Path(__file__).parents[2] / "book/_ext"
repository_options = runpy.run_path(EXTENSIONS / "page_buttons.py")["repository_options"]
link_to_source = runpy.run_path(EXTENSIONS / "source_pages.py")["link_to_source"]


def test_no_repository_is_named_unless_given():
    assert repository_options("", "") == {"repository_url": ""}


@pytest.mark.parametrize("ending", ["", "/", ".git"])
def test_a_repository_as_people_copy_it(ending):
    options = repository_options(f"https://github.com/OWNER/NAME{ending}", "")
    assert (options["repository_url"], options["repository_branch"]) == (
        "https://github.com/OWNER/NAME",
        "main",
    )


@pytest.mark.parametrize(
    "url", ["OWNER/NAME", "https://github.com/OWNER", "https://TOKEN@github.com/OWNER/NAME"]
)
def test_any_other_address_is_refused(url):
    with pytest.raises(ConfigError, match="REPRO_REPOSITORY"):
        repository_options(url, "")


@pytest.mark.parametrize(
    "name",
    ["repro.ricker.fit_ricker", name_of(ricker.fit_ricker), f"{name_of(ricker.fit_ricker)}.<locals>.inner"],
)
def test_a_link_leads_to_the_module_that_defines_the_function(name):
    assert link_to_source("book/page", name) == f"../_code/{ricker.fit_ricker.__module__}.html#fit_ricker"


@pytest.mark.parametrize("name", ["repro.ricker.lost", "repro.exhibits.document.Document.fetch"])
def test_a_missing_function_or_a_dispatcher_gets_a_warning_and_no_link(name, caplog):
    assert link_to_source("book/page", name) == ""
    assert name in caplog.text
