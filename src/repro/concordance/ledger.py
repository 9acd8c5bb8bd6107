"""Every verdict on one document."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from repro import documents
from repro.common.cache import cached
from repro.common.paths import DATA
from repro.concordance import baseline
from repro.concordance.cell import Cell
from repro.concordance.errata import Erratum
from repro.concordance.findings import outcomes, turned_findings
from repro.concordance.judge import judge_of
from repro.exhibits import Document, Outcome
from repro.exhibits.exhibit import slug


@dataclass(frozen=True)
class Ledger:
    """The labels of a document's exhibits, its judged cells, its checked errata and its tested findings."""

    document: str
    exhibits: tuple[str, ...]
    cells: tuple[Cell, ...]
    errata: tuple[Erratum, ...]
    captions: Mapping[str, str] = field(default_factory=dict)
    findings: Mapping[str, Outcome] = field(default_factory=dict)
    data: Path | None = None
    titles: Mapping[str, str] = field(default_factory=dict)

    @property
    def folder(self) -> Path:
        """The document's data folder, which holds its baseline."""
        return self.data or DATA / self.document

    def regressions(self) -> list[str]:
        """What is worse than the committed baseline; empty when all is well."""
        failed = dict.fromkeys(erratum.id for erratum in self.errata if not erratum.shown)
        checks = [f"the check of erratum {name} fails" for name in failed]
        turned = turned_findings(self.folder, self.findings)
        return [*checks, *turned, *baseline.regressions(self.folder, self.cells)]

    def cells_of(self, erratum_id: str) -> tuple[list[Cell], list[Cell]]:
        """The cells in which an error arises, and the cells that inherit it."""
        cells = [cell for cell in self.cells if erratum_id in cell.origins]
        return [cell for cell in cells if not cell.is_inherited], [
            cell for cell in cells if cell.is_inherited
        ]

    def to_frame(self) -> pd.DataFrame:
        """One row per printed cell, as `repro verify --csv` writes it."""
        frame = pd.DataFrame(map(vars, self.cells)).drop(columns=["origins", "is_inherited"])
        frame["exhibit"] = frame["exhibit"].str.replace(r"^Text:.*", "Text", regex=True)
        frame.insert(0, "document", self.document)
        return frame


def ledger_of(document: Document) -> Ledger:
    judge = judge_of(document)
    labels, captions, titles, cells = [], {}, {}, []
    for exhibit in document.printed_exhibits():
        labels.append(exhibit.label)
        captions[exhibit.label], titles[exhibit.label] = exhibit.caption, exhibit.title
        cells += judge.cells(exhibit)
    slugs = set(map(slug, labels))
    if len(slugs) < len(labels):
        raise ValueError(f"{document.name}: two exhibits share a label")
    if missing := judge.printed.slugs() - slugs:
        raise ValueError(f"{document.name}: printed but not computed: {sorted(missing)}")
    places = {(slug(cell.exhibit), cell.row, cell.column) for cell in cells}
    for erratum in judge.errata:
        if erratum.row and (slug(erratum.exhibit), erratum.row, erratum.column) not in places:
            raise ValueError(f"{document.name}: erratum {erratum.id} names a cell that is not printed")
    return Ledger(
        document.name,
        tuple(labels),
        tuple(cells),
        tuple(judge.errata),
        captions,
        data=document.data,
        titles=titles,
    )


@cached
def verify(chapter: str) -> Ledger:
    """Recompute a document with its default parameters and judge every printed cell."""
    document = documents.load(chapter)
    return replace(ledger_of(document), findings=outcomes(chapter, document.parameters()))
