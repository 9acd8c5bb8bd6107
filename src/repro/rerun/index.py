"""What a rerun changed, for a reader in index.html and for a program in changes.json."""

import json
from collections.abc import Iterator, Mapping, Sequence

from repro.common.provenance import Provenance
from repro.notebooks import Json, Notebook, outputs_of
from repro.presentation.changes import Changes, changed_parameters, changed_verdicts
from repro.presentation.findings import retests_table
from repro.presentation.text import prose
from repro.rerun.inputs import Difference, differences_in_words

__all__: list[str] = []

FORMAT = 1
INDEX = "index"


def _exhibits(notebook: Json) -> list[Json]:
    """What `Chapter.show` noted of each exhibit: its label, title and anchor, and whether it changed."""
    notes = (output.get("metadata", {}).get("exhibit") for output in outputs_of(notebook["cells"]))
    return [note for note in notes if note]


def _changed_exhibits(executed: Mapping[Notebook, Json]) -> Iterator[str]:
    yield "## Tables and figures that changed"
    yield "A table that changed can show the book's value beside each number that differs from it."
    for page, notebook in executed.items():
        exhibits = _exhibits(notebook)
        links = [f"[{prose(each['title'])}](#{each['anchor']})" for each in exhibits if each["changed"]]
        tally = f"{len(links)} of {len(exhibits)} changed" if links else "none changed"
        yield f"**[{prose(page.title)}]({page.name}.ipynb)** ({tally}). {' · '.join(links)}"


def overview(
    executed: Mapping[Notebook, Json],
    changes: Changes,
    idle: Sequence[str],
    differences: list[Difference] | None,
) -> str:
    """The index as Markdown."""
    parts = [changed_parameters(changes, idle, "the page that was run"), changed_verdicts(changes)]
    if differences is not None:
        parts += ["## Input values that differ", differences_in_words(differences)]
    if changes.retests:
        parts += ["## The conclusions, tested again", retests_table(changes)]
    return "\n\n".join([*parts, *_changed_exhibits(executed)])


def changes_json(executed: Mapping[Notebook, Json], changes: Changes, provenance: Provenance) -> str:
    findings = [
        {
            "id": retest.finding.id,
            "statement": retest.finding.statement,
            "default": retest.default._asdict(),
            "rerun": retest.rerun._asdict(),
        }
        for retest in changes.retests
    ]
    exhibits = [
        {"label": each["label"], "changed": each["changed"]}
        for notebook in executed.values()
        for each in _exhibits(notebook)
    ]
    record = {
        "format": FORMAT,
        "parameters": changes.parameters,
        "findings": findings,
        "exhibits": exhibits,
        "provenance": vars(provenance),
    }
    return json.dumps(record, indent=2, allow_nan=False) + "\n"
