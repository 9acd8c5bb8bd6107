"""From a result to its source, its numbers and its notebook."""

import inspect
import os
import re
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from repro import ricker

pytestmark = pytest.mark.browser


def pages_of(site):
    return {path.stem: path.read_text(encoding="utf-8") for path in (site / "book").glob("*.html")}


def test_one_click_leads_from_an_exhibit_to_its_function_offline(visit, site):
    page = visit((site / "book/srval.html").as_uri(), phone=True, scripts=False)
    link = page.locator("#srval-figure-3-1 a.source")
    function = link.inner_text().rpartition(".")[2]
    link.tap()
    page.wait_for_url("**/_code/*")
    line = page.locator(":target")
    assert line.inner_text().startswith(f"def {function}(")
    assert 0 <= line.bounding_box()["y"] < 100
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_one_click_leads_from_the_reference_to_the_code_that_runs(visit):
    page = visit("book/reference/repro.ricker.fit_ricker.html", scripts=False)
    page.locator('[id="repro.ricker.fit_ricker"] .viewcode-link').click()
    page.wait_for_url("**#fit_ricker")
    assert page.locator(":target").inner_text().startswith("def fit_ricker(")
    source = Path(inspect.getsourcefile(ricker.fit_ricker)).read_text(encoding="utf-8")
    assert page.locator("main p").all_text_contents() == source.splitlines()


def test_a_name_in_the_source_leads_on_to_its_definition(visit):
    page = visit(f"_code/{ricker.fit_ricker.__module__}.html")
    link = page.locator("main a[href*='#']").last
    name = link.inner_text()
    link.click()
    page.wait_for_url(f"**#{name}")
    assert re.match(rf"(def |class )?{name}\b", page.locator(":target").inner_text())


def test_every_exhibit_and_every_entry_of_the_reference_has_its_link(site):
    pages = pages_of(site)
    exhibits = [
        each
        for html in pages.values()
        for each in re.findall('<figure class="exhibit".*?</figure>', html, re.S)
    ]
    entries = [
        entry
        for page in (site / "book/reference").glob("*.html")
        for entry in re.findall('"py (?:function|class|method)">(.*?)</dt>', page.read_text("utf-8"), re.S)
    ]
    assert exhibits and entries
    assert [each[:90] for each in exhibits + entries if not re.search(r'href="[./]+_code/[^"]+#', each)] == []
    assert [each[:90] for each in exhibits if "<img" in each and ".plotted.csv" not in each] == []


def test_a_table_downloads_as_csv(visit):
    page = visit("book/hudson.html")
    with page.expect_download() as download:
        page.locator("#hudson-table-7").get_by_text("CSV", exact=True).click()
    assert download.value.suggested_filename == "hudson-table-7.csv"
    assert pd.read_csv(download.value.path()).iloc[1, 1] == pytest.approx(4.03, abs=0.005)


def test_a_figure_downloads_as_csv(visit):
    page = visit("book/hudson-appendix-c.html", scripts=False)
    with page.expect_download() as download:
        page.locator("#hudson-figure-c-1").get_by_text("CSV", exact=True).click()
    assert download.value.suggested_filename == "hudson-figure-c-1.plotted.csv"
    plotted = pd.read_csv(download.value.path())
    assert list(plotted)[:5] == ["panel", "series", "mark", "x", "y"]
    assert plotted.y.nunique() > 100


def test_a_figure_is_enlarged_by_touch(visit):
    page = visit("book/srval.html", phone=True, scripts=False)
    figure = page.locator("#srval-figure-3-1")
    before = figure.locator("img").bounding_box()["width"]
    figure.get_by_text("Enlarge").tap()
    assert figure.locator("img").bounding_box()["width"] > 2 * before


def test_a_downloaded_notebook_has_its_tables_and_pictures(visit, site):
    page = visit("book/srval.html")
    page.get_by_label("Download this page").click()
    with page.expect_download() as download:
        page.locator(".btn-download-source-button").click()
    text = download.value.path().read_text(encoding="utf-8")
    notebook = nbformat.reads(text, as_version=4)
    nbformat.validate(notebook)
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    html = "".join(output.get("data", {}).get("text/html", "") for output in outputs)
    assert "<table>" in html
    assert html.count('<img src="data:image/png') == page.locator("article img").count() > 0
    assert str(site.parents[1]) not in text


def test_pages_name_a_repository_only_if_the_build_was_told_one(site):
    told = os.environ.get("REPRO_REPOSITORY", "")
    header = re.search('class="article-header-buttons".*?<article', pages_of(site)["srval"], re.S)[0]
    hosts = sorted(re.findall(r'href="https://([^/"]+)', header))
    assert hosts == ([told.split("/")[2], "mybinder.org"] if told else [])
