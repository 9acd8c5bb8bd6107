"""One document as the concordance sees it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from repro.common.errors import unknown_name
from repro.common.paths import DATA
from repro.exhibits.exhibit import Exhibit, Table
from repro.exhibits.findings import Assumption, Finding, Outcome, Results
from repro.exhibits.inputs import Inputs
from repro.exhibits.parameters import Parameters

if TYPE_CHECKING:
    from repro.exhibits.printed import Printed


@dataclass(frozen=True)
class Tolerance:
    """What counts as `close` throughout a document: the wider of a share and units of the last digit."""

    reason: str
    relative: float = 0.0
    last_digits: int = 0


@dataclass(frozen=True)
class Replay:
    """A table recomputed with the authors' slips put back; `origins` are their ids in errata.csv."""

    origins: tuple[str, ...]
    table: Table


Maker = Callable[[Any], Exhibit | Iterable[Exhibit]]


@dataclass(frozen=True, eq=False)
class Document:
    """Everything that the book, a rerun and the concordance need of one document.

    exhibits: what the document prints, by label and in its order; each is a function of the parameters.
        A series whose labels depend on them has a name, and a function that yields its members.
    own_exhibits: the same for the tables and figures that we add.
    checks, replays: what shows each erratum, and the cells that inherit one.
    consequences: for each erratum that changes a result, gravest first, a sentence computed to say how much.
    assumptions, key_figure: what the sensitivity page moves, and the label of the figure that it redraws.
    glance: the label of the figure that the first page shows.
    summary: writes the Markdown that opens the chapter and stands on the first page, true for any results.
    groups: names for groups of parameters, which a passage's `rests_on` may use.
    inputs: how its input data are exported and compared.
    data: its data folder, if that is not the one under `data/` that bears its name.
    """

    name: str
    citation: str
    parameters: type[Parameters]
    exhibits: Mapping[str, Maker]
    tolerance: Tolerance
    _: KW_ONLY
    own_exhibits: Mapping[str, Maker] = field(default_factory=dict)
    checks: Mapping[str, Callable[[Printed], bool]] = field(default_factory=dict)
    replays: Callable[[Printed], Iterable[Replay]] | None = None
    consequences: Mapping[str, Callable[[Printed], str]] = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    assumptions: Sequence[Assumption] = ()
    key_figure: str = ""
    glance: str = ""
    summary: Callable[[Results], str] | None = None
    groups: Mapping[str, Sequence[str]] = field(default_factory=dict)
    inputs: Inputs | None = None
    data: Path | None = None

    @property
    def folder(self) -> Path:
        """Where the document keeps its inputs, its printed values and its baseline."""
        return self.data or DATA / self.name

    def expand(self, names: Iterable[str]) -> set[str]:
        """These names, with each group replaced by its parameters."""
        return {member for name in names for member in self.groups.get(name, [name])}

    def fetch(self, name: str, parameters: Parameters | None = None) -> list[Exhibit]:
        """The exhibit with this label, or the members of the series with this name."""
        makers = {**self.exhibits, **self.own_exhibits}
        if name not in makers:
            raise unknown_name("exhibit", name, makers)
        made = makers[name](parameters or self.parameters())
        return [made] if isinstance(made, Exhibit) else list(made)

    def printed_exhibits(self) -> Iterator[Exhibit]:
        for name in self.exhibits:
            yield from self.fetch(name)

    def finding(self, name: str) -> Finding:
        findings = {finding.id: finding for finding in self.findings}
        if name not in findings:
            raise unknown_name("finding", name, findings)
        return findings[name]

    def outcomes(self, parameters: Parameters | None = None) -> dict[str, Outcome]:
        """Every finding tested, by id."""
        chosen = parameters or self.parameters()
        return {finding.id: finding.outcome(chosen) for finding in self.findings}
