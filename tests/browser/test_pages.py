"""The built book as a reader meets it."""

import functools
import re
import subprocess
import sys
from html import unescape
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

pytestmark = pytest.mark.browser

BOOK = Path(__file__).parents[2] / "book"
PAGES = sorted(f"book/{path.stem}.html" for path in BOOK.iterdir() if path.suffix in (".md", ".ipynb"))
PAGES += [
    "docs/vpa.html",
    "docs/reruns.html",
    "book/reference/repro.vpa.html",
    "book/reference/repro.vpa.Fit-class.html",
]
each_page = pytest.mark.parametrize("name", PAGES)

MATHS_LEFT_RAW = r"""() => {
    const article = (document.querySelector('article') || document.body).cloneNode(true);
    const unset = [...article.querySelectorAll('.math')].filter(
        node => !node.querySelector('mjx-container') || node.querySelector('mjx-merror, [data-mjx-error]'));
    const left = unset.map(node => node.textContent);
    article.querySelectorAll('pre, code, script, style, .math').forEach(node => node.remove());
    return left.concat(article.textContent.match(/\$[^$\n]+\$|\\[a-z]{3,}/g) || []);
}"""

CUT_OFF = """() => {
    const scrolls = node => node.tagName !== 'ARTICLE'
        && (['auto', 'scroll'].includes(getComputedStyle(node).overflowX) || scrolls(node.parentElement));
    const parts = 'article :is(p, li, dt, h1, h2, h3, img, table, pre, code, mjx-math)';
    return [...document.querySelectorAll(parts)]
        .filter(node => {
            const box = node.getBoundingClientRect();
            return box.left < 0 || (box.right > 361 && !scrolls(node));
        })
        .map(node => node.outerHTML.slice(0, 120));
}"""

# Pictures that their switch does not bring to twice the width of a phone, or that then widen the page.
NOT_ENLARGED = """() => {
    const pictures = [...document.querySelectorAll('article img')].filter(picture => picture.offsetWidth);
    const switches = pictures.map(each => each.closest('figure')?.querySelector('.enlarge input'));
    const flip = () => switches.forEach(each => each?.click());
    flip();
    const widens = document.documentElement.scrollWidth > 360;
    const failed = pictures.filter(each => widens || each.offsetWidth < 720).map(each => each.src);
    flip();
    return failed;
}"""

# The lowest WCAG contrast ratio of any text in the article, with translucent backgrounds composed.
LOWEST_CONTRAST = """() => {
    const rgba = text => [...text.match(/[\\d.]+/g).map(Number), 1].slice(0, 4);
    const over = (top, below) => [0, 1, 2].map(i => top[i] * top[3] + below[i] * (1 - top[3]));
    const behind = node => node
        ? over(rgba(getComputedStyle(node).backgroundColor), behind(node.parentElement)) : [255, 255, 255];
    const linear = c => c <= 10.3 ? c / 3294.6 : ((c / 255 + 0.055) / 1.055) ** 2.4;
    const light = ([r, g, b]) => 0.2126 * linear(r) + 0.7152 * linear(g) + 0.0722 * linear(b) + 0.05;
    const kinds = new Map();
    for (const node of document.querySelectorAll('article :is(p, li, a, th, td, dt, summary, label, code)'))
        if (!node.matches('.headerlink'))
            kinds.set([node.tagName, node.className, node.parentElement.className].join(), node);
    return [...kinds].map(([kind, node]) => {
        const back = behind(node);
        const ratio = light(over(rgba(getComputedStyle(node).color), back)) / light(back);
        return [Math.max(ratio, 1 / ratio), kind];
    }).sort((a, b) => a[0] - b[0])[0];
}"""


@each_page
def test_the_page_reads_on_a_phone_and_wide_in_light_and_dark(visit, name):
    """One visit serves all, because loading is most of the time."""
    page = visit(name, phone=True)
    assert page.evaluate(MATHS_LEFT_RAW) == []
    assert page.evaluate("[...document.images].filter(i => !i.naturalWidth || !i.alt).map(i => i.src)") == []
    assert page.evaluate(CUT_OFF) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.evaluate(NOT_ENLARGED) == []

    page.set_viewport_size({"width": 1280, "height": 720})
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        page.wait_for_function(f"document.documentElement.dataset.theme === '{scheme}'")
        page.evaluate("document.getAnimations().forEach(fading => fading.finish())")
        ratio, kind = page.evaluate(LOWEST_CONTRAST)
        assert ratio >= 4.5, (scheme, kind)


@functools.cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text(encoding="utf-8")))


def broken_links(path):
    broken = []
    for link in set(re.findall(r'\b(?:href|src)="([^"]+)"', path.read_text(encoding="utf-8"))):
        parts = urlsplit(unescape(link))
        target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
        if not parts.scheme and not (
            target.exists() and (not parts.fragment or parts.fragment in anchors(target))
        ):
            broken.append(link)
    return broken


@each_page
def test_the_page_is_small_and_its_links_lead_somewhere(site, name):
    assert (site / name).stat().st_size < 3_000_000
    assert broken_links(site / name) == []


def test_the_source_pages_are_small_and_their_links_lead_somewhere(site):
    pages = list((site / "_code").glob("*.html"))
    assert max(page.stat().st_size for page in pages) < 3_000_000
    assert [link for page in pages for link in broken_links(page)] == []


def test_search_finds_a_table_by_its_number(visit):
    page = visit("search.html?q=Table+D-12")
    page.wait_for_function("/finished/.test(document.querySelector('.search-summary')?.textContent)")
    page.locator("ul.search a").first.click()
    page.wait_for_url("**#hudson-table-d-12")
    assert page.locator("#hudson-table-d-12").inner_text().startswith("Table D-12.")


def test_the_print_is_reached_by_keyboard(visit):
    page = visit("book/hudson.html")
    printed = page.locator("#hudson-table-7 td small").first
    assert not printed.is_visible()
    page.locator("#hudson-table-7 .legend a").focus()
    for key in ("Tab", "Tab", "Space"):
        page.keyboard.press(key)
    assert printed.is_visible()
    assert printed.inner_text() == "2.89"


def test_the_print_is_reached_by_touch(visit):
    page = visit("book/hudson.html", phone=True)
    page.locator("#hudson-table-7").get_by_text("Show the printed values").tap()
    assert page.locator("#hudson-table-7 td small").first.is_visible()


def test_the_menu_opens_on_a_phone(visit):
    page = visit("book/intro.html", phone=True)
    page.locator(".primary-toggle:visible").first.tap()
    page.locator(".bd-sidebar-primary").get_by_role("link", name="Errata").tap()
    page.wait_for_url("**/errata.html")
    assert page.locator("article h1").inner_text().startswith("Errata")


def test_the_book_reads_from_disk(visit, site):
    page = visit((site / "book/hudson.html").as_uri())
    assert page.locator("mjx-container").count() > 0


def test_a_rerun_reads_offline_with_its_maths(visit, tmp_path):
    subprocess.run(
        [sys.executable, "-m", "repro", "run", "path", "--page-only", "-p", "seed=7", "--out", tmp_path],
        check=True,
    )
    page = visit((tmp_path / "path.html").as_uri())
    assert page.locator("mjx-container svg").count() > 0
    assert page.evaluate(MATHS_LEFT_RAW) == []
