"""The first page, the concordance and the errata, as a reader meets them."""

import pytest

from repro import documents

pytestmark = pytest.mark.browser


def test_the_first_page_gives_each_study_a_verdict_and_a_picture_before_the_scoreboard(visit):
    page = visit("book/intro.html")
    pictures = page.locator("article figure.exhibit:has(img)").evaluate_all("all => all.map(each => each.id)")
    assert pictures == [*(f"{name}-at-a-glance" for name in documents.NAMES), "scoreboard"]
    for name in documents.NAMES:
        study = page.locator(f"section:has(> h2):has(#{name}-at-a-glance)")
        assert study.locator("p > em:first-child").count() == 1, name


def test_the_totals_fit_a_phone_without_scrolling(visit):
    page = visit("book/concordance.html", phone=True)
    hidden = page.locator("article .exhibit .scroll").evaluate_all(
        "all => all.map(each => each.scrollWidth - each.clientWidth)"
    )
    assert hidden == [0, 0, 0]


def test_a_link_to_a_folded_erratum_opens_its_fold(visit):
    page = visit("book/errata.html#srval-erratum-cpue-1962")
    assert page.locator("li:has(#srval-erratum-cpue-1962)").is_visible()
