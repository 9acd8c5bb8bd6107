"""The errata page: first the errors that reach a document's final results, then the rest."""

import functools
import textwrap
from collections.abc import Collection, Sequence

from repro import documents
from repro.common.phrases import counted
from repro.concordance import Ledger, Printed
from repro.concordance.errata import Erratum
from repro.concordance.wording import joined
from repro.exhibits.exhibit import in_words, slug
from repro.presentation.summary import folded, link
from repro.presentation.tables import erratum_anchor
from repro.presentation.text import as_printed, format_of, formatted, place_of, prose

_GROUPS = {
    "slip": "Errors in the original",
    "scan": "Possible faults of our scanned copy",
    "rounding": "Differences in rounding",
    "notation": "Matters of notation",
}


def _by_id(ledger: Ledger) -> dict[str, list[Erratum]]:
    lines: dict[str, list[Erratum]] = {}
    for erratum in ledger.errata:
        lines.setdefault(erratum.id, []).append(erratum)
    return lines


def _opening(ledger: Ledger, lines: Sequence[Erratum]) -> str:
    """The erratum's anchor, where it is, and what is wrong."""
    labels = dict.fromkeys(line.exhibit for line in lines)
    places = joined([link(ledger, label) for label in labels])
    explanation = " ".join(map(prose, dict.fromkeys(line.explanation for line in lines)))
    return f'<span id="{erratum_anchor(ledger.document, lines[0].id)}"></span>**In {places}.** {explanation}'


def _details(ledger: Ledger, lines: Sequence[Erratum]) -> list[str]:
    """The values in which an erratum originates, and the tables that it is carried into."""
    own, inherited = ledger.cells_of(lines[0].id)
    corrected = {(slug(line.exhibit), line.row, line.column): line.corrected for line in lines}
    is_spread = len({line.exhibit for line in lines}) > 1
    details = []
    for cell in own:
        where = f"{in_words(cell.exhibit)}, {place_of(cell)}" if is_spread else place_of(cell)
        right = corrected[slug(cell.exhibit), cell.row, cell.column]
        ours = formatted(cell.computed, format_of(cell.printed))
        if right:
            remedy = f", and it should be `{as_printed(right)}`"
        else:
            remedy = f", and we get `{ours}`" if ours else ""
        details.append(f"- {prose(where)}: our copy has `{as_printed(cell.printed)}`{remedy}.")
    if inherited:
        tables = joined([link(ledger, label) for label in dict.fromkeys(cell.exhibit for cell in inherited)])
        company = ", alone or with others," if any(len(cell.origins) > 1 for cell in inherited) else ""
        more = counted(len(inherited), "more value")
        details.append(f"- This error{company} affects {more} in {tables}.")
    return details


@functools.cache
def _consequences(name: str) -> dict[str, str]:
    document = documents.load(name)
    printed = Printed(document.folder)
    return {erratum: prose(consequence(printed)) for erratum, consequence in document.consequences.items()}


def consequential(ledger: Ledger) -> list[str]:
    """The ids of the errors in the original whose effect on a result we have measured, most serious first."""
    by_id = _by_id(ledger)
    return [name for name in documents.load(ledger.document).consequences if by_id[name][0].kind == "slip"]


def reaching(ledger: Ledger, final: Collection[str]) -> list[str]:
    """Those of the consequential errors that affect a value in the exhibits with these labels."""
    reached = {origin for cell in ledger.cells if cell.exhibit in final for origin in cell.origins}
    return [name for name in consequential(ledger) if name in reached]


def with_consequences(ledger: Ledger, names: Sequence[str]) -> str:
    """Markdown: a numbered list of these errors, each with what it does to a result."""
    by_id, consequences = _by_id(ledger), _consequences(ledger.document)
    items = []
    for number, name in enumerate(names, start=1):
        values = folded("The values affected", _details(ledger, by_id[name]))
        entry = f"{_opening(ledger, by_id[name])}\n\n**Effect.** {consequences[name]}\n\n{values}"
        items.append(f"{number}.".ljust(4) + textwrap.indent(entry, "    ").lstrip())
    return "\n".join(items)


def the_rest(ledger: Ledger) -> str:
    """Markdown: a document's other errata, folded by kind."""
    above, consequences = consequential(ledger), _consequences(ledger.document)
    groups: dict[str, list[str]] = {kind: [] for kind in _GROUPS}
    for name, lines in _by_id(ledger).items():
        if name not in above:
            opening = f"- {_opening(ledger, lines)} {consequences.get(name, '')}".rstrip()
            groups[lines[0].kind].append("\n  ".join([opening, *_details(ledger, lines)]))
    folds = [folded(f"{_GROUPS[kind]} ({len(items)})", items) for kind, items in groups.items() if items]
    return "\n".join(folds) or "We found no others."
