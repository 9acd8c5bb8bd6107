"""The errata page: first what changes a result, then the rest, folded."""

from collections.abc import Sequence

from repro import documents
from repro.concordance import Ledger, Printed
from repro.concordance.errata import Erratum
from repro.exhibits.exhibit import in_words, slug
from repro.phrases import counted
from repro.presentation.findings import prose
from repro.presentation.summary import folded, link, place_of
from repro.presentation.tables import erratum_anchor
from repro.presentation.text import as_printed, format_of, formatted

_GROUPS = {
    "slip": "Other slips",
    "scan": "Perhaps faults of our scan, not laid to the authors",
    "rounding": "Roundings of a last digit",
    "notation": "Matters of notation",
}


def _by_id(ledger: Ledger) -> dict[str, list[Erratum]]:
    lines: dict[str, list[Erratum]] = {}
    for erratum in ledger.errata:
        lines.setdefault(erratum.id, []).append(erratum)
    return lines


def _places(ledger: Ledger, lines: Sequence[Erratum]) -> str:
    return ", ".join(link(ledger, label) for label in dict.fromkeys(line.exhibit for line in lines))


def _explanation(lines: Sequence[Erratum]) -> str:
    return " ".join(map(prose, dict.fromkeys(line.explanation for line in lines)))


def _details(ledger: Ledger, lines: Sequence[Erratum]) -> list[str]:
    """The cells in which an erratum stands, and those that inherit it."""
    own, inherited = ledger.cells_of(lines[0].id)
    corrected = {(slug(line.exhibit), line.row, line.column): line.corrected for line in lines}
    is_spread = len({line.exhibit for line in lines}) > 1
    details = []
    for cell in own:
        where = f"{in_words(cell.exhibit)}, " * is_spread + place_of(cell)
        right = corrected[slug(cell.exhibit), cell.row, cell.column]
        ours = formatted(cell.computed, format_of(cell.printed)) or "none"
        remedy = f"should be `{as_printed(right)}`" if right else f"ours `{ours}`"
        details.append(f"- {prose(where)}: printed `{as_printed(cell.printed)}`, {remedy}")
    if inherited:
        heirs = ", ".join(link(ledger, label) for label in dict.fromkeys(cell.exhibit for cell in inherited))
        details.append(f"- Inherited by {counted(len(inherited), 'cell')} of {heirs}")
    return details


def _target(ledger: Ledger, erratum: str) -> str:
    return f'<span id="{erratum_anchor(ledger.document, erratum)}"></span>'


def consequential(ledger: Ledger) -> str:
    """Markdown: the errata that change a result, gravest first, each with how much."""
    document, by_id = documents.load(ledger.document), _by_id(ledger)
    entries = []
    for name, consequence in document.consequences.items():
        lines = by_id[name]
        doubt = f" *{_GROUPS[lines[0].kind]}.*" * (lines[0].kind != "slip")
        entries += [
            f"{_target(ledger, name)}**{prose(consequence(Printed(ledger.document)))}**{doubt} "
            f"In {_places(ledger, lines)}: {_explanation(lines)}\n",
            folded("The cells", _details(ledger, lines)),
        ]
    title = f"**{documents.TITLES[ledger.document]}**, {prose(document.citation)}\n"
    return "\n".join([title, *entries]) * bool(entries)


def the_rest(ledger: Ledger) -> str:
    """Markdown: a document's other errata, folded by kind."""
    above = documents.load(ledger.document).consequences
    groups: dict[str, list[str]] = {kind: [] for kind in _GROUPS}
    for name, lines in _by_id(ledger).items():
        if name not in above:
            head = f"- {_target(ledger, name)}In **{_places(ledger, lines)}**: {_explanation(lines)}"
            groups[lines[0].kind].append("\n  ".join([head, *_details(ledger, lines)]))
    folds = [folded(f"{_GROUPS[kind]} ({len(items)})", items) for kind, items in groups.items() if items]
    return "\n".join(folds) or "None."
