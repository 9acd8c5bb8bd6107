"""The buttons above a page: its notebook as executed, and the repository and Binder where there is one."""

import os
import re
import shutil
from pathlib import Path
from typing import Any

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


def _offer_executed_notebooks(app: Sphinx, error: Exception | None) -> None:
    """Sphinx offers the notebooks as stored, which hold only digests of their tables and pictures."""
    if error:
        return
    executed = Path(app.env.mystnb_config.output_folder)  # type: ignore[attr-defined]
    offered = Path(app.outdir) / "_sources"
    for page in app.env.found_docs:
        if (offered / f"{page}.ipynb").exists():
            shutil.copyfile(executed / f"{page}.ipynb", offered / f"{page}.ipynb")


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _set_repository, priority=100)
    app.connect("build-finished", _offer_executed_notebooks)
