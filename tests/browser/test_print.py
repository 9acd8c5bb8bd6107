"""A chapter on paper."""

import pytest

pytestmark = pytest.mark.browser

PAPER = 680  # the pixels between the margins of A4

# Whatever is wider than the paper, or hides part of itself behind a scroll bar.
CUT_OFF = """paper => [...document.querySelectorAll('article :is(table, img, pre, mjx-math, .scroll)')]
    .filter(node => node.checkVisibility())
    .filter(node => node.getBoundingClientRect().right > paper + 1
        || (node.matches('.scroll') && node.scrollHeight > node.clientHeight + 1))
    .map(node => node.closest('[id]').id)"""


@pytest.mark.parametrize("name", ["hudson", "egegik", "herring-output", "sensitivity-srval"])
def test_nothing_is_cut_off_and_no_control_is_printed(visit, name):
    page = visit(f"book/{name}.html")
    page.emulate_media(color_scheme="dark")
    page.wait_for_function("document.documentElement.dataset.theme === 'dark'")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": PAPER, "height": 1000})
    assert page.evaluate("document.documentElement.dataset.theme") == "light"
    assert page.evaluate(CUT_OFF, PAPER) == []
    assert page.locator("h1:visible").count() == 1
    assert page.locator("article .exhibit:visible").count() > 0
    assert page.locator("article :is(input, summary, a[download]):visible, nav:visible").count() == 0
