"""How often each finding is supported when one assumption is changed at a time.

Counting needs every setting of the sensitivity page, which is too slow for a chapter or a rerun. The counts
are therefore recorded beside the baseline, and the sensitivity page fails the build if they are out of date.
"""

import csv
from collections.abc import Mapping
from pathlib import Path

from repro.common.errors import InputError
from repro.concordance.findings import outcomes
from repro.exhibits import Assumption, Document, Outcome, Robustness

_FILE = "robustness.csv"


def _other_settings(document: Document, assumption: Assumption) -> list[dict[str, Outcome]]:
    tested = []
    for value in assumption.values:
        try:
            parameters = document.parameters.checked({assumption.parameter: value})
            if parameters.changes():
                tested.append(outcomes(document, parameters))
        except InputError:
            continue
    return tested


def count_support(default: Outcome, by_assumption: list[list[Outcome]]) -> Robustness:
    """An assumption that leaves the outcome as it is does not test the finding, and so is not counted."""
    moved = [
        outcome
        for row in by_assumption
        if any(each.differs_from(default) and each.holds is not None for each in row)
        for outcome in row
    ]
    verdicts = [outcome.holds for outcome in (default, *moved) if outcome.holds is not None]
    return Robustness(sum(verdicts), len(verdicts))


def measure_robustness(document: Document) -> dict[str, Robustness]:
    rows = [_other_settings(document, assumption) for assumption in document.assumptions]
    return {
        name: count_support(default, [[setting[name] for setting in row] for row in rows])
        for name, default in outcomes(document, document.parameters()).items()
    }


def read_robustness(folder: Path) -> dict[str, Robustness]:
    if not (folder / _FILE).exists():
        return {}
    with (folder / _FILE).open(encoding="utf-8", newline="") as file:
        lines = csv.DictReader(file)
        return {line["id"]: Robustness(int(line["supported"]), int(line["tried"])) for line in lines}


def write_robustness(folder: Path, counts: Mapping[str, Robustness]) -> None:
    lines = ["id,supported,tried\n", *(f"{name},{n.supported},{n.tried}\n" for name, n in counts.items())]
    (folder / _FILE).write_text("".join(lines), encoding="utf-8", newline="")


def check_robustness(document: Document) -> None:
    """Raise if the recorded counts are not the ones that the library now gives."""
    recorded = read_robustness(document.folder)
    if recorded and recorded != measure_robustness(document):
        raise AssertionError(
            f"The robustness of the findings of {document.name} has changed. If that is intended, run "
            f"`make baseline ONLY={document.name}`."
        )
