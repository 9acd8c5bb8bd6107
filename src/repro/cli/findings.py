"""`repro findings`."""

import itertools
import json
import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from repro.cli._settings import alternatives, chosen_values, parameter_options, parse_settings
from repro.common.errors import InputError

if TYPE_CHECKING:
    from repro.exhibits import Document, Outcome, Parameters

MOST_RUNS = 1000
_MOST_WORKERS = 8


def _grid(fixed: Mapping[str, object], varied: Mapping[str, str]) -> list[dict[str, object]]:
    axes = {name: alternatives(text) for name, text in varied.items()}
    for name, values in axes.items():
        if not values:
            raise InputError(f"--vary {name} has no values. Write {name}=A,B,C.")
    if (runs := math.prod(map(len, axes.values()))) > MOST_RUNS:
        raise InputError(f"The grid has {runs:,} runs. Vary fewer values: the most is {MOST_RUNS:,}.")
    return [{**fixed, **dict(zip(axes, point, strict=True))} for point in itertools.product(*axes.values())]


def _tested(name: str, runs: Sequence["Parameters"]) -> list[dict[str, "Outcome"]]:
    from repro.common.progress import progress
    from repro.common.workers import local_cores, pool
    from repro.concordance.findings import outcomes

    if len(runs) == 1:
        return [outcomes(name, runs[0])]
    with pool(min(local_cores(), len(runs), _MOST_WORKERS)) as workers:
        return list(progress(workers.map(outcomes, itertools.repeat(name), runs), name, len(runs)))


def _lines(
    document: "Document", labels: Sequence[str], results: Sequence[Mapping[str, "Outcome"]]
) -> Iterator[str]:
    """Each finding with a line for each run; those that some run overturns come first."""
    from repro.concordance.findings import read_findings
    from repro.exhibits.findings import STATES, WHOSE

    defaults, width = read_findings(document.folder), max(map(len, labels))
    turned = {name for result in results for name in result if result[name].holds != defaults.get(name)}
    yield f"{document.citation}: {len(turned)} of {len(document.findings)} findings differ from the defaults."
    for finding in sorted(document.findings, key=lambda finding: finding.id not in turned):
        yield "\n" + textwrap.fill(f"{finding.id} ({WHOSE[finding.whose]}). {finding.claim}", 100)
        for label, result in zip(labels, results, strict=True):
            outcome = result[finding.id]
            is_overturned = outcome.holds not in (None, defaults.get(finding.id))
            state = f"{'OVERTURNED, ' * is_overturned}{STATES[outcome.holds]}."
            yield "    " + f"{label:{width}}  {state} {finding.read(outcome)}".strip()
        yield f"    Needed: {finding.rule}"


@click.command()
@click.argument("name", metavar="DOCUMENT")
@parameter_options
@click.option(
    "--vary",
    multiple=True,
    metavar="NAME=A,B,C",
    help="Try each value; repeat it for a grid. Put a list in brackets: fbar_ages=[3,4],[5,6].",
)
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
def command(
    name: str, settings: tuple[str, ...], file: Path | None, vary: tuple[str, ...], as_json: bool
) -> None:
    """Test a document's conclusions, without notebooks."""
    from repro import documents

    document, varied = documents.load(name), parse_settings(vary)
    if both := varied.keys() & parse_settings(settings):
        raise InputError(f"Parameter {both.pop()!r} is both set and varied. Give it once.")
    grid = _grid(chosen_values(settings, file), varied)
    runs = [document.parameters.checked(values) for values in grid]
    results = _tested(name, runs)
    if not as_json:
        labels = [" ".join(f"{key}={values[key]}" for key in varied) for values in grid]
        click.echo("\n".join(_lines(document, labels, results)))
        return
    records = [
        {
            "parameters": run.model_dump(mode="json"),
            "findings": [
                {"id": each.id, "statement": each.statement, "whose": each.whose, **result[each.id]._asdict()}
                for each in document.findings
            ],
        }
        for run, result in zip(runs, results, strict=True)
    ]
    click.echo(json.dumps({"runs": records}, indent=2, allow_nan=False))
