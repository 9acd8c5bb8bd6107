import functools
import os
import shutil
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

SITE = Path(__file__).parents[2] / "_build" / "html"
NO_OTHER_HOST = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def site():
    assert SITE.exists(), "Build the book first: make book"
    return SITE


@pytest.fixture(scope="session")
def address(site):
    with ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(QuietHandler, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="session")
def browser():
    program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    assert program, "Install Chromium, or name it in CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=[NO_OTHER_HOST])


@pytest.fixture(scope="session")
def context(browser):
    """One context for each kind of reader, so that the theme and MathJax are fetched and compiled once."""

    @functools.cache
    def of_kind(phone, scripts):
        return browser.new_context(java_script_enabled=scripts, **(PHONE if phone else {}))

    return of_kind


@pytest.fixture
def visit(context, address):
    """Open a page. The test fails on a console error, a failed load or a request to another host."""
    pages, problems = [], []

    def check(request):
        if not request.url.startswith((address, "file:", "data:")):
            problems.append(f"asked for {request.url}")

    def open_page(target, *, phone=False, scripts=True):
        page = context(phone, scripts).new_page()
        pages.append(page)
        page.set_default_timeout(120_000)
        page.on("request", check)
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", lambda message: problems.append(message.text) if message.type == "error" else None)
        page.goto(target if target.startswith("file:") else address + target)
        if scripts:
            page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
        return page

    yield open_page
    for page in pages:
        page.close()
    assert problems == []
