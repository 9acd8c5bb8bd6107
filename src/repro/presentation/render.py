"""Any exhibit as HTML and text: alone, judged against its document, or beside its default."""

from repro.concordance import Printed
from repro.concordance.cell import entries
from repro.concordance.judge import judge_of
from repro.exhibits import Document, Exhibit, Figure
from repro.exhibits.exhibit import slug
from repro.presentation.defaults import default_cells, moved_cells, read_defaults
from repro.presentation.markup import Rendered
from repro.presentation.tables import render_table, shown_values


def anchor_of(prefix: str, label: str) -> str:
    return slug(f"{prefix} {label}") or "exhibit"


def render(exhibit: Exhibit, prefix: str = "", document: Document | None = None) -> Rendered:
    anchor = anchor_of(prefix, exhibit.label)
    if isinstance(exhibit, Figure):
        from repro.presentation.figures import render_figure  # a page of tables needs no matplotlib

        return render_figure(exhibit, anchor)
    if document is None:
        return render_table(exhibit, anchor)
    judge = judge_of(document)
    cells = judge.cells(exhibit)
    texts = {(cell.row, cell.column): cell.printed for cell in cells}
    return render_table(exhibit, anchor, texts, cells, document)


def render_rerun(exhibit: Exhibit, document: Document) -> tuple[Rendered, bool]:
    """The exhibit without verdicts, and whether it differs from the book's."""
    lines = read_defaults(document.folder).get(exhibit.label)
    if isinstance(exhibit, Figure):
        rendered = render(exhibit, document.name)
        return rendered, rendered.plain.splitlines()[1:] != lines
    printed = Printed(document.folder)
    texts = printed.cells(exhibit.label) if exhibit.label in printed else {}
    moved = None
    if lines is not None:
        moved = moved_cells(default_cells(lines), entries(exhibit.values), shown_values(exhibit, texts))
    return render_table(exhibit, anchor_of(document.name, exhibit.label), texts, moved=moved), moved != {}
