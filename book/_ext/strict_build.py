"""Make a plain `jupyter-book build .` recompute everything, and fail on any warning or missing page."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.errors import SphinxError

from repro.common.cache import shared_cache


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object) -> None:
    """The book runs no code in the browser, and Thebe's scripts name a CDN and raise a console error."""

    def is_thebe(script: Any) -> bool:
        return "thebe" in f"{script.filename}{script.attributes.get('body')}".lower()

    context["script_files"] = [script for script in context["script_files"] if not is_thebe(script)]


def _pages(app: Sphinx) -> list[Path]:
    file_of = getattr(app.builder, "get_outfilename", None)  # only HTML has a file for each page
    if file_of is None or app.builder.name == "singlehtml":
        return []
    return [Path(file_of(page)) for page in sorted(app.env.found_docs)]


def _remove_pages(app: Sphinx, _builder: object) -> None:
    """Or the page of an earlier build could stand in for one that this build fails to write."""
    for page in _pages(app):
        page.unlink(missing_ok=True)


def _check_pages(app: Sphinx, error: Exception | None) -> None:
    if error is None and (missing := [page.name for page in _pages(app) if not page.is_file()]):
        raise SphinxError(f"Pages of the contents were not written: {', '.join(missing)}")


def setup(app: Sphinx) -> dict[str, Any]:
    app.warningiserror = True

    # Sphinx sees a change to a notebook, but not to the library or the data.
    app.connect("env-get-outdated", lambda _, env, *__: sorted(env.found_docs))

    cache = ExitStack()
    cache.enter_context(shared_cache())
    app.connect("build-finished", lambda *_: cache.close())
    app.connect("write-started", _remove_pages)
    app.connect("build-finished", _check_pages, priority=900)
    app.connect("html-page-context", _drop_thebe, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
