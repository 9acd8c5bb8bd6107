"""Fit autosummary's pages into the book, and make every link to a name of ours lead somewhere."""

import functools
import inspect
import pkgutil
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from numpydoc.xref import DEFAULT_LINKS
from source_pages import link_to_source
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx.util.nodes import make_refnode

from repro.maintenance.public_names import EARLIER_ARGUMENTS, PACKAGES, public_names

_INDEX = "book/library"
_FOLDER = "book/reference"  # where the index has autosummary write its pages; git ignores it

logger = logging.getLogger(__name__)


def _source_of(domain: str, entry: dict[str, str]) -> str | None:
    """For sphinx.ext.linkcode. A package gathers names from its modules, and a class inherits."""
    try:
        item = pkgutil.resolve_name(f"{entry['module']}:{entry['fullname']}")
    except (AttributeError, ImportError, KeyError, ValueError):
        return None
    item = getattr(item, "fget", None) or getattr(item, "func", item)
    if not (inspect.isclass(item) or inspect.isroutine(item)) or not item.__module__.startswith("repro."):
        return None
    return link_to_source(f"{_FOLDER}/page", f"{item.__module__}.{item.__qualname__}")


def _described(constant: Any) -> str:
    if isinstance(constant, Path):
        return f"The path of the folder ``{constant.name}``, which is installed with the library."
    return f"The choices are {', '.join(f'``{choice}``' for choice in constant)}."


def _link_types(app: Sphinx, config: Config) -> None:
    """numpydoc's own links lead to the sites of Python and NumPy, which an offline build cannot look up."""
    classes = [name for name, item in public_names() if inspect.isclass(item)]
    ours = {typed: f":obj:`{typed}`" for name in classes for typed in (name, name.rpartition(".")[2])}
    config.numpydoc_xref_aliases = {name: name for name in DEFAULT_LINKS} | ours
    config.numpydoc_xref_ignore = "all"  # any other word


def _admit_pages(app: Sphinx, config: Config) -> None:
    """The pages are not in `_toc.yml`, so Jupyter Book would exclude those that an earlier build wrote."""
    config.linkcode_resolve = _source_of
    if _INDEX not in config.external_site_map:
        return
    config.suppress_warnings = [*config.suppress_warnings, "etoc.toctree"]
    config.exclude_patterns = [each for each in config.exclude_patterns if not each.startswith(f"{_FOLDER}/")]
    names = [*PACKAGES, *(name for name, _ in public_names())]
    # `fit` and `Fit` would share a file on Windows and macOS.
    files = {name: f"{name}-class" for name in names if not name.islower() and name.lower() in names}
    config.autosummary_filename_map = files
    config.autosummary_generate = [f"{_INDEX}.md"]
    constants = {n: _described(item) for n, item in public_names() if n.rpartition(".")[2].isupper()}
    # A name that two packages export has its page in the first.
    homes = [name for same in _by_short_name().values() for name in same]
    config.autosummary_context = {"constants": constants, "homes": homes}
    wanted = {files.get(name, name) for name in (*PACKAGES, *homes)}
    for page in Path(app.srcdir, _FOLDER).glob("*.rst"):
        if page.stem not in wanted:
            page.unlink()


def _without_earlier_arguments(
    app: Sphinx, kind: str, name: str, item: Any, options: Any, signature: str | None, returns: str | None
) -> tuple[str, str | None] | None:
    for new, old in EARLIER_ARGUMENTS.items():
        if signature and f"{new}=" in signature and f"{old}=" in signature:
            return re.sub(rf"{old}=None, (\*, )?", "", signature), returns
    return None


@functools.cache
def _by_short_name() -> dict[str, list[str]]:
    names: dict[str, dict[int, str]] = {}
    for name, item in public_names():
        names.setdefault(name.rpartition(".")[2], {}).setdefault(id(item), name)
    return {short: list(full.values()) for short, full in names.items()}


def _resolve(app: Sphinx, env: BuildEnvironment, link: pending_xref, text: nodes.Element) -> Any:
    """Find a class that is named without its package, and report a name of ours that has no page."""
    target = link["reftarget"]
    if link.get("refdomain") != "py":
        return None
    short = target.removeprefix("repro.")
    candidates = _by_short_name().get(short, []) if short[:1].isupper() else []
    if len(candidates) == 1 and (entry := env.domaindata["py"]["objects"].get(candidates[0])):
        return make_refnode(app.builder, link["refdoc"], entry.docname, entry.node_id, text, candidates[0])
    if target.startswith("repro.") or candidates:
        logger.warning(f"the reference has no single entry for {target}", location=link)
    return None


def setup(app: Sphinx) -> None:
    for extension in ("sphinx.ext.autosummary", "sphinx.ext.linkcode", "numpydoc"):
        app.setup_extension(extension)
    app.connect("config-inited", _link_types, priority=400)
    app.connect("config-inited", _admit_pages, priority=950)
    app.connect("autodoc-process-signature", _without_earlier_arguments, priority=400)
    app.connect("missing-reference", _resolve, priority=950)
