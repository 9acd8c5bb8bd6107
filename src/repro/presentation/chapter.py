"""What a notebook calls: check the parameters, show an exhibit, say a computed sentence."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from IPython.display import display

from repro import documents
from repro.errors import unknown_name
from repro.exhibits import Document, Exhibit, Outcome
from repro.presentation.markup import STYLESHEET, Rendered
from repro.presentation.render import render

_PLAIN_TYPES = (bool, int, float, str, list, tuple, dict, type(None))
_NOT_PARAMETERS = ("In", "Out", "PAPERMILL_INPUT_PATH", "PAPERMILL_OUTPUT_PATH")
_styled = False


def _display(rendered: Rendered) -> None:
    global _styled
    # Jupyter has no stylesheet of ours, so the first exhibit carries it. The book strips it again.
    style = "" if _styled else f"<style>{STYLESHEET.read_text(encoding='utf-8')}</style>"
    _styled = True
    display({"text/html": style + rendered.html, "text/plain": rendered.plain}, raw=True)


def say(markdown: str) -> None:
    """Show prose that holds computed numbers. Pass any text from a user through `literal`."""
    text = inspect.cleandoc(markdown)
    display({"text/markdown": text, "text/plain": text}, raw=True)


def show(*exhibits: Exhibit, prefix: str = "") -> None:
    """Show tables and figures that belong to no document. `prefix` starts their anchors."""
    for exhibit in exhibits:
        _display(render(exhibit, prefix))


@dataclass(frozen=True)
class Chapter:
    """A document with the checked parameters of this run."""

    document: Document
    parameters: Any

    @property
    def is_rerun(self) -> bool:
        """Whether any parameter differs from the document's. A rerun gives no verdicts."""
        return bool(self.parameters.model_dump() != self.document.parameters().model_dump())

    def exhibit(self, label: str) -> Exhibit:
        """One table or figure by its label, such as "Table 7". A table's `values` is a DataFrame."""
        (exhibit,) = self.document.fetch(label, self.parameters)
        return exhibit

    def show(self, *exhibits: Exhibit | str) -> None:
        """Show exhibits, given whole or by label, with the print beside the tables."""
        for each in exhibits:
            for exhibit in self.document.fetch(each, self.parameters) if isinstance(each, str) else [each]:
                _display(render(exhibit, self.document.name, self.document, judged=not self.is_rerun))

    def finding(self, name: str) -> Outcome:
        """The `value` of one finding in this run, and whether it `holds`."""
        findings = {finding.id: finding for finding in self.document.findings}
        if name not in findings:
            raise unknown_name("finding", name, findings)
        return findings[name].outcome(self.parameters)


def open_chapter(name: str, variables: Mapping[str, object], *, page: str | None = None) -> Chapter:
    """Check a notebook's parameters. Call it with `globals()` straight after the parameters cell.

    Any other plain variable is taken for a misspelt parameter, which papermill would let pass.
    """
    document = documents.load(name)
    is_reopened = any(isinstance(value, Chapter) for value in variables.values())
    values = {
        key: value
        for key, value in variables.items()
        if key in document.parameters.model_fields
        or not (
            is_reopened or key.startswith("_") or key in _NOT_PARAMETERS or type(value) not in _PLAIN_TYPES
        )
    }
    return Chapter(document, document.parameters.checked(values))
