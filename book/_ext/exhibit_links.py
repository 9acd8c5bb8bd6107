"""Make each exhibit a link target and a search result, and its picture or CSV a file."""

import filecmp
import re
import shutil
from html import unescape
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.transforms import SphinxTransform
from sphinx.util import logging
from sphinx.util.osutil import relative_uri

from repro.presentation.markup import CONTROL_OPENING, OPENING, STYLESHEET, embedded_files

_FOLDER = "_exhibits"
_PICTURE = re.compile(r'<img src="([^"]+)"[^>]*>')
_INLINE_STYLE = re.compile(r"\A<style>.*?</style>", re.DOTALL)
_RENAME = 'Give one of the exhibits a name of its own, with show(exhibit, prefix="mine").'

logger = logging.getLogger(__name__)


def _kept_files(env: BuildEnvironment, page: str) -> Path:
    """A page's files stay with its doctree, because a later build may write the page without reading it."""
    return Path(env.doctreedir) / f"{page}.exhibits"


class LinkExhibits(SphinxTransform):
    default_priority = 700  # before Sphinx collects index entries

    def apply(self, **_: Any) -> None:
        for node in list(self.document.findall(nodes.raw)):
            html = _INLINE_STYLE.sub("", node.astext())
            if OPENING.search(html):
                node[:] = [nodes.Text(self._with_files(html))]
                node.rawsource = ""
            # The figures inside a sensitivity control repeat a chapter's, which is the one to be found.
            if opening := OPENING.match(html):
                self._register(node, opening[1], unescape(opening[2]))
            elif html.startswith(CONTROL_OPENING):
                self._put_last(node)

    def _put_last(self, control: nodes.raw) -> None:
        """One cell shows the picture and the long control; the prose that reads the picture goes between."""
        section = control.parent
        while not isinstance(section, nodes.section | nodes.document):
            section = section.parent
        control.parent.remove(control)
        section.append(control)

    def _with_files(self, html: str) -> str:
        for name, uri, content in embedded_files(html):
            kept = _kept_files(self.env, self.env.docname)
            kept.mkdir(parents=True, exist_ok=True)
            (kept / name).write_bytes(content)
            html = html.replace(uri, relative_uri(self.env.docname, f"{_FOLDER}/{name}"), 1)
        return _PICTURE.sub(r'<a href="\1" title="Open at full size">\g<0></a>', html)

    def _register(self, node: nodes.raw, anchor: str, label: str) -> None:
        shown = self.env.metadata[self.env.docname].setdefault("exhibits", {})
        if anchor in shown:
            raise ValueError(f"{self.env.docname} shows {label} twice")
        shown[anchor] = label
        entry = addnodes.index(entries=[("single", label.replace(";", ","), anchor, "main", None)])
        node.parent.insert(node.parent.index(node), entry)


def _name_targets(_: Sphinx, env: BuildEnvironment) -> None:
    """From all the pages, so that it does not matter which of them this build has read."""
    targets = env.domaindata["std"]
    for page in sorted(env.found_docs):
        for anchor, label in env.metadata[page].get("exhibits", {}).items():
            # If a reader's page repeats an exhibit, links still lead to the document's own page.
            is_home = anchor.partition("-")[0] == Path(page).name.partition("-")[0]
            if is_home or anchor not in targets["labels"]:
                targets["labels"][anchor] = (page, anchor, label)
                targets["anonlabels"][anchor] = (page, anchor)


def _forget_files(_: Sphinx, env: BuildEnvironment, page: str) -> None:
    shutil.rmtree(_kept_files(env, page), ignore_errors=True)


def _publish_files(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    folder = Path(app.outdir) / _FOLDER
    folder.mkdir(exist_ok=True)
    files: dict[str, Path] = {}
    for page in sorted(app.env.found_docs):
        for file in _kept_files(app.env, page).glob("*"):
            if not filecmp.cmp(file, files.setdefault(file.name, file)):
                logger.warning(f"another page has a different {file.name}. {_RENAME}", location=page)
    for old in folder.iterdir():
        if old.name not in files or not filecmp.cmp(old, files[old.name]):
            old.unlink()
    for name, file in files.items():
        if not (folder / name).exists():
            shutil.copy2(file, folder / name)


def _add_stylesheet(_: Sphinx, config: Config) -> None:
    config.html_static_path.append(str(STYLESHEET))


def setup(app: Sphinx) -> None:
    app.add_transform(LinkExhibits)
    app.add_css_file(STYLESHEET.name)
    app.connect("config-inited", _add_stylesheet)
    app.connect("env-updated", _name_targets)
    app.connect("env-purge-doc", _forget_files)
    app.connect("build-finished", _publish_files)
