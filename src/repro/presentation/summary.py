"""Each document's summary for the first page, and its index of tables for the concordance."""

import re
from collections.abc import Iterable
from dataclasses import replace

from repro import documents
from repro.concordance import Cell, Ledger, Verdict, verify
from repro.concordance.wording import tally_sentence
from repro.exhibits import Exhibit
from repro.exhibits.exhibit import slug
from repro.presentation.findings import summary_of
from repro.presentation.render import anchor_of
from repro.presentation.text import agreeing_range, as_printed, format_of, formatted, place_of, prose

_NUMBERED = ("Table ", "Figure ", "Appendix ")


def held_ledgers() -> list[Ledger]:
    """Every document's verdicts. Raises, and so fails the build, if one is worse than its baseline."""
    ledgers = [verify(name) for name in documents.NAMES]
    if worse := [f"{ledger.document}: {line}" for ledger in ledgers for line in ledger.regressions()]:
        raise AssertionError("\n".join(["Verdicts got worse:", *worse]))
    return ledgers


def glance(name: str) -> Exhibit:
    """The figure that gives a document's result, under a label that its chapter does not use."""
    document = documents.load(name)
    (figure,) = document.fetch(document.glance)
    return replace(figure, label="At a glance", title=figure.title or figure.label)


def summary(name: str) -> str:
    """Markdown: the document's summary at the default settings."""
    document = documents.load(name)
    return summary_of(document, document.parameters())


def link(ledger: Ledger, label: str, text: str = "") -> str:
    """Markdown: a link to the exhibit with this label. By default it names the place in the original."""
    text = prose(text or (label if label.startswith(_NUMBERED) else "the text"))
    is_shown = slug(label) in map(slug, ledger.exhibits)
    return f"[{text}](#{anchor_of(ledger.document, label)})" if is_shown else text


def _named_link(ledger: Ledger, label: str) -> str:
    """A link that can stand alone: the original's number for the exhibit, or else our heading."""
    if label.startswith(_NUMBERED):
        return link(ledger, label)
    untitled = "Statements in the text" if label.startswith("Text:") else label
    return link(ledger, label, ledger.titles.get(label) or untitled)


def folded(summary: str, body: Iterable[str]) -> str:
    return "\n".join([f"<details><summary>{summary}</summary>\n", *body, "\n</details>\n"])


def _by_number(label: str) -> tuple[int, list[str]]:
    """Tables, then figures, each by number with the appendices' last; the rest as the document has them."""
    kind, _, number = label.partition(" ")
    if kind not in ("Table", "Figure"):
        return 2, []
    return kind == "Figure", [
        part.zfill(4) if part.isdigit() else part for part in re.findall(r"\d+|\D+", number)
    ]


def _exhibit_lines(ledger: Ledger) -> list[str]:
    cells: dict[str, list[Cell]] = {label: [] for label in ledger.exhibits}
    for cell in ledger.cells:
        cells[cell.exhibit].append(cell)
    lines = []
    for label in sorted(cells, key=_by_number):
        subject = prose(ledger.captions[label].partition(". ")[0].rstrip("."))
        comparison = f" *{tally_sentence(cells[label])}*" if cells[label] else ""
        lines.append(f"- **{_named_link(ledger, label)}.** {subject}.{comparison}")
    return lines


def _open_cells(ledger: Ledger) -> list[str]:
    return [
        f"| {_named_link(ledger, cell.exhibit)} | {prose(place_of(cell))} "
        f"| {prose(as_printed(cell.printed))} | {prose(formatted(cell.computed, format_of(cell.printed)))} "
        f"| {' to '.join(dict.fromkeys(agreeing_range(cell)))} |"
        for cell in ledger.cells
        if cell.verdict is Verdict.UNEXPLAINED
    ]


def exhibit_index(ledger: Ledger) -> str:
    """Markdown: the document's tolerance, a link to every table and figure, and its unexplained values."""
    document = documents.load(ledger.document)
    parts = [
        f"**Tolerance for approximate agreement.** {prose(document.tolerance.reason)}\n",
        folded(
            f"Find a table or figure by its number ({len(ledger.exhibits)} in all)", _exhibit_lines(ledger)
        ),
    ]
    if rows := _open_cells(ledger):
        head = ["| Where | Value | Original | Ours | Range that would agree |", "|---|---|--:|--:|--:|"]
        title = f"List the unexplained differences ({len(rows)}, including any that repeat another)"
        parts.append(folded(title, [*head, *rows]))
    return "\n".join(parts)
