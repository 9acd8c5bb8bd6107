"""The buttons above a page: its notebook as executed, and the repository and Binder where there is one."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
from jupyter_cache import get_cache
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

_REPOSITORY = re.compile(r"(https://(?:github|gitlab)\.com/[\w.-]+/[\w.-]+?)(?:\.git)?/?")


def repository_options(url: str, branch: str) -> dict[str, Any]:
    """The theme's options. With no address there is none, not even Jupyter Book's default, its own."""
    if not url:
        return {"repository_url": ""}
    if not (match := _REPOSITORY.fullmatch(url)):
        raise ConfigError(
            "REPRO_REPOSITORY must be https://github.com/OWNER/NAME, the same on gitlab.com, or unset."
        )
    return {
        "repository_url": match[1],
        "repository_branch": branch or "main",
        "use_repository_button": True,
        # Binder builds its image from environment.yml.
        "launch_buttons": {"binderhub_url": "https://mybinder.org", "notebook_interface": "jupyterlab"},
    }


def _set_repository(_: Sphinx, config: Config) -> None:
    url, branch = (os.environ.get(name, "").strip() for name in ("REPRO_REPOSITORY", "REPRO_BRANCH"))
    config.html_theme_options.update(repository_options(url, branch))


class _Downloads:
    """Sphinx offers the notebooks as stored, which hold only digests of their tables and pictures."""

    def __init__(self) -> None:
        self.written: set[str] = set()

    def note(self, _: Sphinx, page: str, *__: object) -> None:
        self.written.add(page)

    def offer_as_executed(self, app: Sphinx, error: Exception | None) -> None:
        for page in () if error else self.written:
            offered = Path(app.outdir) / "_sources" / f"{page}.ipynb"
            if offered.exists():
                nbformat.write(_executed(app.env, page), offered)


def _executed(env: Any, page: str) -> nbformat.NotebookNode:
    notebook = nbformat.read(Path(env.mystnb_config.output_folder) / f"{page}.ipynb", as_version=4)
    # MyST-NB leaves out of that copy the outputs that it took from the cache.
    if env.nb_metadata[page].get("exec_data", {}).get("method") == "cache":
        with suppress(KeyError):
            _, notebook = get_cache(env.mystnb_config.execution_cache_path).merge_match_into_notebook(
                notebook
            )
    return notebook


def setup(app: Sphinx) -> None:
    downloads = _Downloads()
    app.connect("config-inited", _set_repository, priority=100)
    app.connect("html-page-context", downloads.note)
    app.connect("build-finished", downloads.offer_as_executed)
