"""The control that moves one assumption."""

import shlex

import pytest

from repro import documents
from repro.cli._settings import parse_settings

pytestmark = pytest.mark.browser

SHOWN = ".sensitivity .position:visible"
MOVED = ".sensitivity fieldset input:not(.default)"


def shown(page):
    (position,) = page.locator(SHOWN).all()
    return position.get_attribute("id")


@pytest.mark.parametrize("name", documents.NAMES)
def test_by_touch_offline_and_without_scripts_each_button_shows_its_position(visit, site, name):
    page = visit((site / f"book/sensitivity-{name}.html").as_uri(), phone=True, scripts=False)
    document = documents.load(name)
    default = f"sensitivity-{name}-control-default"
    assert shown(page) == default
    assert page.locator(f"{SHOWN} .command").inner_text() == f"repro run {name} --out rerun"

    moves = [
        {each.parameter: value}
        for each in document.assumptions
        for value in each.values
        if value != getattr(document.parameters(), each.parameter)
    ]
    for button, move in zip(page.locator(MOVED).all(), moves, strict=True):
        button.tap()
        assert shown(page) == button.get_attribute("value")
        if "cannot be run with this setting" not in page.locator(f"{SHOWN} .outcome").inner_text():
            assert page.locator(f"{SHOWN} img").first.is_visible()
            assert page.locator(f"{SHOWN} li").count() == len(document.findings)
            *_, flag, setting, _, _ = shlex.split(page.locator(f"{SHOWN} .command").inner_text())
            assert flag == "-p"
            assert document.parameters.checked(parse_settings((setting,))) == document.parameters.checked(
                move
            )
        assert page.evaluate("document.documentElement.scrollWidth") <= 360

    page.locator(".sensitivity input.default").last.tap()
    assert shown(page) == default


def test_the_arrow_keys_reach_every_position(visit):
    page = visit("book/sensitivity-egegik.html")
    page.get_by_text("Change one assumption.", exact=True).click()  # where the next Tab starts from
    page.keyboard.press("Tab")
    assert page.evaluate("document.activeElement.matches('.sensitivity input:checked')")
    reached, pictures, findings = set(), set(), set()
    for _ in range(page.locator(".sensitivity fieldset input").count()):
        page.keyboard.press("ArrowRight")
        reached.add(shown(page))
        pictures.update(
            page.request.get(url).body()
            for url in page.locator(f"{SHOWN} img").evaluate_all("all => all.map(each => each.src)")
        )
        findings.add(tuple(page.locator(f"{SHOWN} li").all_inner_texts()))
    assert len(reached) == page.locator(".sensitivity .position").count()
    assert len(pictures) > 1 and len(findings) > 1
