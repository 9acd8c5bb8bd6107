"""The first page's scoreboard and headlines, and the concordance."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd

from repro import documents
from repro.concordance import Cell, Ledger, Verdict, verify
from repro.concordance.cell import Count, tally, tally_line
from repro.exhibits import Exhibit, Table
from repro.exhibits.exhibit import in_words, slug
from repro.presentation.findings import summary_of
from repro.presentation.render import anchor_of
from repro.presentation.text import agreeing_range, as_printed, format_of, formatted, prose

_WHOLE = ",.0f"
_ON_THE_BOARD = {
    Count.EQUAL: "Recomputed and equal",
    Count.CONSISTENT: "Consistent with a lost random stream",
    Count.SLIP: "The authors' own slips",
    Count.INHERITED: "Inherit a slip",
    Count.BLEMISH: "Our scan, rounding or notation",
    Count.UNEXPLAINED: "Unexplained",
}
_OFF_THE_BOARD = {
    Count.REPEAT: "Repeated or trivial",
    Count.WORDS: "Words and symbols",
    Count.INPUT: "Inputs",
    Count.UNAVAILABLE: "Unavailable",
}


def held_ledgers() -> list[Ledger]:
    """Every document's verdicts. Raises, and so fails the build, if one is worse than its baseline."""
    ledgers = [verify(name) for name in documents.NAMES]
    if worse := [f"{ledger.document}: {line}" for ledger in ledgers for line in ledger.regressions()]:
        raise AssertionError("\n".join(["Verdicts got worse:", *worse]))
    return ledgers


def _by_document(rows: dict[str, dict[str, int]]) -> pd.DataFrame:
    counts = pd.DataFrame(rows).T.rename(index=documents.TITLES)
    counts.loc["All"] = counts.sum()
    return counts.rename_axis("Document")


def _counted(ledgers: Sequence[Ledger], columns: dict[Count, str]) -> pd.DataFrame:
    counts = {ledger.document: Counter(cell.counted_as for cell in ledger.cells) for ledger in ledgers}
    return _by_document({name: {columns[each]: n[each] for each in columns} for name, n in counts.items()})


def scoreboard(ledgers: Sequence[Ledger]) -> Table:
    caption = (
        "Printed values by outcome. Repeats of a result, words that agree, and what we copied in or could "
        "not compute are left out."
    )
    return Table("Scoreboard", caption, _counted(ledgers, _ON_THE_BOARD), digits=_WHOLE)


def left_out(ledgers: Sequence[Ledger]) -> Table:
    caption = "Printed values that the scoreboard does not count."
    return Table("Left out", caption, _counted(ledgers, _OFF_THE_BOARD), digits=_WHOLE)


def verdict_counts(ledgers: Sequence[Ledger]) -> Table:
    rows = {each.document: {str(verdict): n for verdict, n in tally(each.cells).items()} for each in ledgers}
    return Table("Verdicts", "Every printed value, repeats included.", _by_document(rows), digits=_WHOLE)


def glance(name: str) -> Exhibit:
    """The figure that gives a document's result, under a label that its chapter does not use."""
    document = documents.load(name)
    (figure,) = document.fetch(document.glance)
    return replace(figure, label="At a glance")


def headlines(ledger: Ledger) -> str:
    """Markdown: the document's summary at the defaults."""
    document = documents.load(ledger.document)
    return summary_of(document, document.parameters())


def link(ledger: Ledger, label: str) -> str:
    is_shown = slug(label) in map(slug, ledger.exhibits)
    text = prose(in_words(label))
    return f"[{text}](#{anchor_of(ledger.document, label)})" if is_shown else text


def folded(summary: str, body: Iterable[str]) -> str:
    return "\n".join([f"<details><summary>{summary}</summary>\n", *body, "\n</details>\n"])


def place_of(cell: Cell) -> str:
    return cell.row if cell.column == "value" else f"{cell.row}, {cell.column}"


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
    return [
        f"- {link(ledger, label)}. {prose(ledger.captions[label].partition('. ')[0].rstrip('.'))}."
        + f" *{tally_line(cells[label])}*" * bool(cells[label])
        for label in sorted(cells, key=_by_number)
    ]


def _open_cells(ledger: Ledger) -> list[str]:
    return [
        f"| {link(ledger, cell.exhibit)} | {prose(place_of(cell))} | {prose(as_printed(cell.printed))} "
        f"| {prose(formatted(cell.computed, format_of(cell.printed)))} "
        f"| {' to '.join(filter(None, agreeing_range(cell)))} |"
        for cell in ledger.cells
        if cell.verdict is Verdict.UNEXPLAINED
    ]


def exhibit_index(ledger: Ledger) -> str:
    """Markdown: the document's tolerance, a link to every exhibit with its tally, and its open cells."""
    document = documents.load(ledger.document)
    parts = [
        f"{prose(document.citation)}: {tally_line(ledger.cells)}.\n",
        f"**What counts as close.** {prose(document.tolerance.reason)}\n",
        folded(f"Its tables and figures, by number ({len(ledger.exhibits)})", _exhibit_lines(ledger)),
    ]
    if rows := _open_cells(ledger):
        head = ["| Exhibit | Cell | Printed | Ours | A print that would agree |", "|---|---|--:|--:|--:|"]
        parts.append(folded(f"Unexplained cells ({len(rows)})", [*head, *rows]))
    return "\n".join(parts)
