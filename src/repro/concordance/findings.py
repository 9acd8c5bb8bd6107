"""Testing a document's findings, and the committed record of which hold at the defaults."""

import csv
from collections.abc import Iterator, Mapping
from pathlib import Path

from repro import documents
from repro.common.cache import cached
from repro.exhibits import Document, Finding, Outcome, Parameters
from repro.exhibits.findings import STATES

_WORDS = {True: "yes", False: "no", None: "untested"}


@cached
def _shared_outcome(document: str, finding: str, parameters: Parameters) -> Outcome:
    return documents.load(document).finding(finding).outcome(parameters)


def outcome(document: Document, finding: Finding, parameters: Parameters) -> Outcome:
    """Test one finding. For a document of the book, all pages share the result."""
    if document.name in documents.NAMES and document is documents.load(document.name):
        return _shared_outcome(document.name, finding.id, parameters)
    return finding.outcome(parameters)


def outcomes(document: Document | str, parameters: Parameters) -> dict[str, Outcome]:
    """Test every finding of a document, which may be given by its name."""
    if isinstance(document, str):
        document = documents.load(document)
    return {finding.id: outcome(document, finding, parameters) for finding in document.findings}


def _path(folder: Path) -> Path:
    return folder / "findings.csv"


def read_findings(folder: Path) -> dict[str, bool | None]:
    if not _path(folder).exists():
        return {}
    states = {word: state for state, word in _WORDS.items()}
    with _path(folder).open(encoding="utf-8", newline="") as file:
        return {line["id"]: states[line["holds"]] for line in csv.DictReader(file)}


def write_findings(folder: Path, results: Mapping[str, Outcome]) -> None:
    lines = ["id,holds\n", *(f"{name},{_WORDS[result.holds]}\n" for name, result in results.items())]
    _path(folder).write_text("".join(lines), encoding="utf-8", newline="")


def turned_findings(folder: Path, results: Mapping[str, Outcome]) -> Iterator[str]:
    """Each finding that is new, gone, or not as the baseline has it."""
    before = {name: STATES[holds] for name, holds in read_findings(folder).items()}
    now = {name: STATES[result.holds] for name, result in results.items()}
    for name in before | now:
        if before.get(name) != now.get(name):
            yield f"conclusion {name}: {before.get(name, 'absent')} became {now.get(name, 'absent')}"
