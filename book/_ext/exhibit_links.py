"""Make each exhibit a link target and a search result, and its picture or CSV a file."""

import re
import shutil
from html import unescape
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.util.osutil import relative_uri

from repro.presentation.markup import CONTROL_OPENING, OPENING, STYLESHEET, embedded_files

_FOLDER = "_exhibits"
_PICTURE = re.compile(r'<img src="([^"]+)"[^>]*>')
_INLINE_STYLE = re.compile(r"\A<style>.*?</style>", re.DOTALL)


class LinkExhibits(SphinxTransform):
    default_priority = 700  # before Sphinx collects labels and index entries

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
            (Path(self.app.outdir) / _FOLDER / name).write_bytes(content)
            html = html.replace(uri, relative_uri(self.env.docname, f"{_FOLDER}/{name}"), 1)
        return _PICTURE.sub(r'<a href="\1" title="Open at full size">\g<0></a>', html)

    def _register(self, node: nodes.raw, anchor: str, label: str) -> None:
        labels = self.env.domaindata["std"]
        if labels["labels"].get(anchor, ("",))[0] == self.env.docname:
            raise ValueError(f"{self.env.docname} shows {label} twice")
        labels["labels"][anchor] = (self.env.docname, anchor, label)
        labels["anonlabels"][anchor] = (self.env.docname, anchor)
        entry = addnodes.index(entries=[("single", label.replace(";", ","), anchor, "main", None)])
        node.parent.insert(node.parent.index(node), entry)


def _prepare_folder(app: Sphinx) -> None:
    folder = Path(app.outdir) / _FOLDER
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    static = Path(app.outdir) / "_static"
    static.mkdir(exist_ok=True)
    shutil.copyfile(STYLESHEET, static / STYLESHEET.name)


def setup(app: Sphinx) -> None:
    app.add_transform(LinkExhibits)
    app.add_css_file(STYLESHEET.name)
    app.connect("builder-inited", _prepare_folder)
