"""The errata page: first what changes a result, then the rest, folded."""

import textwrap
from collections.abc import Sequence

from repro import documents
from repro.common.phrases import counted
from repro.concordance import Ledger, Printed
from repro.concordance.errata import Erratum
from repro.exhibits.exhibit import in_words, slug
from repro.presentation.summary import folded, link, place_of
from repro.presentation.tables import erratum_anchor
from repro.presentation.text import as_printed, format_of, formatted, prose

_GROUPS = {
    "slip": "Slips",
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


def _consequences(ledger: Ledger) -> dict[str, str]:
    printed = Printed(ledger.folder)
    makers = documents.load(ledger.document).consequences
    return {name: prose(consequence(printed)) for name, consequence in makers.items()}


def _grave(ledger: Ledger) -> list[str]:
    """The authors' own slips that change a result, gravest first."""
    by_id = _by_id(ledger)
    return [name for name in documents.load(ledger.document).consequences if by_id[name][0].kind == "slip"]


def consequential(ledgers: Sequence[Ledger]) -> str:
    """Markdown: the slips that change a result, with how much. Documents go by the cells that these spoil."""

    def reach(ledger: Ledger) -> int:
        return sum(len(cells) for name in _grave(ledger) for cells in ledger.cells_of(name))

    parts = []
    for ledger in sorted(filter(_grave, ledgers), key=reach, reverse=True):
        by_id, consequences = _by_id(ledger), _consequences(ledger)
        citation = prose(documents.load(ledger.document).citation)
        parts.append(f"**{documents.TITLES[ledger.document]}**, {citation}\n")
        for number, name in enumerate(_grave(ledger), start=1):
            lines = by_id[name]
            head = f"{_target(ledger, name)}In {_places(ledger, lines)}: {_explanation(lines)}"
            entry = f"{head} **{consequences[name]}**\n\n{folded('The cells', _details(ledger, lines))}"
            parts.append(f"{number}.".ljust(4) + textwrap.indent(entry, "    ").lstrip())
    return "\n".join(parts)


def the_rest(ledger: Ledger) -> str:
    """Markdown: a document's other errata, folded by kind."""
    above, consequences = _grave(ledger), _consequences(ledger)
    groups: dict[str, list[str]] = {kind: [] for kind in _GROUPS}
    for name, lines in _by_id(ledger).items():
        if name not in above:
            head = f"- {_target(ledger, name)}In **{_places(ledger, lines)}**: {_explanation(lines)}"
            item = [f"{head} {consequences.get(name, '')}".rstrip(), *_details(ledger, lines)]
            groups[lines[0].kind].append("\n  ".join(item))
    folds = [folded(f"{_GROUPS[kind]} ({len(items)})", items) for kind, items in groups.items() if items]
    return "\n".join(folds) or "None."
