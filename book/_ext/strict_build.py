"""Make a plain `jupyter-book build .` fail on any warning or missing page, and leave no page out of date.

After a failure Sphinx forgets what it has read, so the next build meets the same fault.
"""

import hashlib
import json
import logging
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.util.logging import is_suppressed_warning


class IncompleteBook(SphinxError):
    category = "The book is not fit to publish"


class _Warnings(logging.Handler):
    """Counts the warnings, as `--warningiserror --keep-going` would. `_config.yml` has no such setting."""

    def __init__(self, app: Sphinx) -> None:
        super().__init__(logging.WARNING)
        self.app, self.count = app, 0

    def emit(self, record: logging.LogRecord) -> None:
        kind = getattr(record, "type", ""), getattr(record, "subtype", "")
        self.count += not is_suppressed_warning(*kind, self.app.config.suppress_warnings)

    def check(self, _: Sphinx, error: Exception | None) -> None:
        if error is None and self.count:
            raise IncompleteBook("Every warning fails the build. Correct those that are listed above.")


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object) -> None:
    """The book runs no code in the browser, and Thebe's scripts name a CDN and raise a console error."""

    def is_thebe(script: Any) -> bool:
        return "thebe" in f"{script.filename}{script.attributes.get('body')}".lower()

    context["script_files"] = [script for script in context["script_files"] if not is_thebe(script)]


def _page_files(app: Sphinx) -> dict[str, Path]:
    file_of = getattr(app.builder, "get_outfilename", None)  # only HTML has a file for each page
    if file_of is None or app.builder.name == "singlehtml":
        return {}
    return {page: Path(file_of(page)) for page in sorted(app.env.found_docs)}


def _versions(env: BuildEnvironment) -> dict[str, str]:
    """For each page, when it was read and a digest of all that it could link to."""
    contents = getattr(env.config, "external_site_map", None)  # a single page is built without one
    targets = [
        sorted(str(target) for domain in env.domains.values() for target in domain.get_objects()),
        sorted((page, about["myst_slugs"]) for page, about in env.metadata.items() if "myst_slugs" in about),
        sorted(env.domaindata["math"]["objects"].items()),
        contents.as_json() if contents else None,  # every page shows the table of contents
    ]
    digest = hashlib.sha256(repr(targets).encode()).hexdigest()
    return {page: f"{read_at} {digest}" for page, read_at in env.all_docs.items()}


def _depend_on_contents(app: Sphinx, page: str, _source: list[str]) -> None:
    """A page holds the titles that `_toc.yml` gives to those under it."""
    if (entry := getattr(app.config, "external_site_map", {}).get(page)) and entry.subtrees:
        app.env.note_dependency(str(Path(app.srcdir, app.config.external_toc_path)))


def _record_of(app: Sphinx) -> Path:
    return Path(app.doctreedir) / f"written-{app.builder.name}.json"


def _outdated_pages(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Sphinx would not write a page again because a target of its links has moved or gone."""
    record, files, versions = _record_of(app), _page_files(app), _versions(env)
    written = json.loads(record.read_bytes()) if record.exists() else {}
    outdated = [page for page in files if written.get(page) != versions[page] or not files[page].exists()]
    # Or the page of an earlier build could stand in for one that this build fails to write.
    for page in outdated:
        files[page].unlink(missing_ok=True)
    for page in written.keys() - files.keys() if files else ():
        Path(app.builder.get_outfilename(page)).unlink(missing_ok=True)  # type: ignore[attr-defined]
    return outdated


def _check_pages(app: Sphinx, error: Exception | None) -> None:
    if error is not None:
        return
    if missing := [file.name for file in _page_files(app).values() if not file.is_file()]:
        raise IncompleteBook(f"Pages of the contents were not written: {', '.join(missing)}")
    _record_of(app).write_text(json.dumps(_versions(app.env)), encoding="utf-8")


def setup(app: Sphinx) -> None:
    warnings = _Warnings(app)
    logging.getLogger("sphinx").addHandler(warnings)
    app.connect("source-read", _depend_on_contents)
    app.connect("env-get-updated", _outdated_pages)
    app.connect("build-finished", warnings.check, priority=900)
    app.connect("build-finished", _check_pages, priority=910)
    app.connect("html-page-context", _drop_thebe, priority=900)
