"""A document's errata, each with the result of the check that shows it."""

import csv
from dataclasses import dataclass

from repro.exhibits import Document
from repro.exhibits.printed import Printed

# Only the first kind is attributed to the authors.
KINDS = {
    "slip": "This is an error in the original",
    "scan": "This may be a fault in our scanned copy",
    "rounding": "The last digit was rounded differently",
    "notation": "This is a matter of notation",
}


@dataclass(frozen=True)
class Erratum:
    """One line of errata.csv. Row and column are blank where the error is in prose or an equation."""

    id: str
    exhibit: str
    row: str
    column: str
    corrected: str
    explanation: str
    shown: bool
    kind: str = "slip"


def checked_errata(document: Document, printed: Printed) -> list[Erratum]:
    path = printed.folder / "errata.csv"
    lines: list[dict[str, str]] = []
    if path.exists():
        with path.open(encoding="utf-8", newline="") as file:
            lines = list(csv.DictReader(file))
    if unmatched := {line["id"] for line in lines} ^ set(document.checks):
        raise ValueError(f"{document.name}: errata need both a line and a check: {sorted(unmatched)}")
    if unknown := {line.get("kind", "slip") for line in lines} - set(KINDS):
        raise ValueError(f"{document.name}: unknown kinds of errata: {sorted(unknown)}")
    shown = {name: bool(check(printed)) for name, check in document.checks.items()}
    return [Erratum(**line, shown=shown[line["id"]]) for line in lines]
