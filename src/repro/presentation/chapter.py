"""What a notebook calls: check the parameters, show an exhibit, say a computed sentence."""

import inspect
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from IPython.display import display

from repro import documents, notebooks
from repro.common.errors import unknown_name
from repro.concordance.findings import outcome
from repro.exhibits import Document, Exhibit, Outcome, Parameters
from repro.notebooks import Json
from repro.presentation.changes import (
    ANY_CHANGE,
    Changes,
    changed_parameters,
    changed_verdicts,
    unsettled_passages,
)
from repro.presentation.findings import findings_table, retests_table, summary_of
from repro.presentation.markup import STYLESHEET, Rendered, folded
from repro.presentation.render import anchor_of, render, render_rerun

_PLAIN_TYPES = (bool, int, float, str, list, tuple, dict, type(None))
_NOT_PARAMETERS = ("In", "Out", "PAPERMILL_INPUT_PATH", "PAPERMILL_OUTPUT_PATH")
_styled = False


def _display(rendered: Rendered, metadata: Json | None = None) -> None:
    global _styled
    # Jupyter has no stylesheet of ours, so the first exhibit carries it. The book strips it again.
    style = "" if _styled else f"<style>{STYLESHEET.read_text(encoding='utf-8')}</style>"
    _styled = True
    data, metadata = rendered.output(style), dict(metadata or {})
    if rendered.csv:
        # As an output type, CSV would draw a warning from MyST-NB.
        metadata["csv"] = {"path": rendered.csv_path, "text": rendered.csv}
    display(data, metadata=metadata, raw=True)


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
        return bool(self.parameters.changes())

    def exhibit(self, label: str) -> Exhibit:
        """One table or figure by its label, such as "Table 7". A table's `values` is a DataFrame."""
        (exhibit,) = self.document.fetch(label, self.parameters)
        return exhibit

    def show(self, *exhibits: Exhibit | str) -> None:
        """Show exhibits, given whole or by label, with the print beside the tables."""
        for each in exhibits:
            for exhibit in self.document.fetch(each, self.parameters) if isinstance(each, str) else [each]:
                self._show(exhibit)

    def _show(self, exhibit: Exhibit) -> None:
        name = self.document.name
        if self.is_rerun:
            rendered, has_moved = render_rerun(exhibit, self.document)
        else:
            rendered, has_moved = render(exhibit, name, self.document), False
        note = {
            "label": exhibit.label,
            "title": exhibit.title or exhibit.label,
            "anchor": anchor_of(name, exhibit.label),
            "changed": has_moved,
        }
        _display(rendered, {"exhibit": note})

    def finding(self, name: str) -> Outcome:
        """The `value` of one finding in this run, and whether it `holds`."""
        return outcome(self.document, self.document.finding(name), self.parameters)

    def changed(self, *names: str) -> bool:
        """Whether any of these parameters, or of these groups of parameters, differs from its default."""
        fields = self.document.parameters.model_fields
        for name in self.document.expand(names) - fields.keys():
            raise unknown_name("parameter", name, [*fields, *self.document.groups])
        return bool(self.document.expand(names) & self.parameters.changes().keys())

    def say(self, markdown: str, *, rests_on: Collection[str] = ()) -> None:
        """Show prose, folded under a warning if this run changes anything that it rests on.

        `rests_on` names findings, parameters or groups of parameters. "defaults" stands for any change.
        """
        text = inspect.cleandoc(markdown)
        known = [ANY_CHANGE, *self.document.parameters.model_fields, *(f.id for f in self.document.findings)]
        for name in self.document.expand(rests_on).difference(known):
            raise unknown_name("finding, parameter or group", name, [*known, *self.document.groups])
        if rests_on and self.is_rerun and (reason := self._changes().unsettles(rests_on)):
            text = folded(reason, text)
        say(text)

    def show_summary(self) -> None:
        """Say what the authors concluded and how well it holds in this run."""
        say(summary_of(self.document, self.parameters))

    def show_findings(self) -> None:
        """Show the table of conclusions. In a rerun it has each result at the defaults and now."""
        say(
            retests_table(self._changes())
            if self.is_rerun
            else findings_table(self.document, self.parameters)
        )

    def _changes(self) -> Changes:
        return Changes.tested(self.document, self.parameters)


def _announce(document: Document, parameters: Parameters, page: str | None) -> None:
    changes = Changes.tested(document, parameters)
    notebook = None if page is None else notebooks.find(page)
    idle = changes.parameters.keys() - notebook.defaults if notebook else set()
    parts = [changed_parameters(changes, idle), changed_verdicts(changes)]
    if notebook:
        parts.append(unsettled_passages(changes, notebook))
    say("\n\n".join(filter(None, parts)))


def open_chapter(name: str, variables: Mapping[str, object], *, page: str | None = None) -> Chapter:
    """Check a notebook's parameters. Call it with `globals()` straight after the parameters cell.

    Any other plain variable is taken for a misspelt parameter, which papermill would let pass.
    If any differs from its default, the changes and the findings are shown. Given the name of its `page`,
    that also tells which changes do nothing there, and which passages no longer stand.
    """
    global _styled
    _styled = False  # one process may run several pages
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
    chapter = Chapter(document, document.parameters.checked(values))
    if chapter.is_rerun:
        _announce(document, chapter.parameters, page)
    return chapter
