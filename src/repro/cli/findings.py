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
from repro.common.errors import InputError, held_warnings, warn
from repro.common.phrases import counted

if TYPE_CHECKING:
    from repro.exhibits import Document, Finding, Outcome, Parameters

    Tested = Mapping[str, Outcome]

MOST_RUNS = 1000
_MOST_WORKERS = 8
_WIDTHS = (38, 36, 16)  # with the rules, the table is 100 characters wide


def _grid(fixed: Mapping[str, object], varied: Mapping[str, str]) -> list[dict[str, object]]:
    axes = {name: alternatives(text) for name, text in varied.items()}
    for name, values in axes.items():
        if not values:
            raise InputError(f"--vary {name} has no values. Write {name}=A,B,C.")
    if (runs := math.prod(map(len, axes.values()))) > MOST_RUNS:
        raise InputError(f"The grid has {runs:,} runs. Vary fewer values: the most is {MOST_RUNS:,}.")
    return [{**fixed, **dict(zip(axes, point, strict=True))} for point in itertools.product(*axes.values())]


def _warn_of_assumed_data(document: "Document", runs: Sequence["Parameters"]) -> None:
    if document.inputs is None:
        return
    for run in runs:
        for note in document.inputs.assumed(run):
            warn(note)


def _tested(name: str, runs: Sequence["Parameters"]) -> list[dict[str, "Outcome"]]:
    from repro.common.progress import progress
    from repro.common.workers import local_cores, pool
    from repro.concordance.findings import outcomes

    if len(runs) == 1:
        return [outcomes(name, runs[0])]
    with pool(min(local_cores(), len(runs), _MOST_WORKERS)) as workers:
        return list(progress(workers.map(outcomes, itertools.repeat(name), runs), name, len(runs)))


def _table(
    document: "Document", runs: Sequence["Parameters"], labels: Sequence[str], results: Sequence["Tested"]
) -> Iterator[str]:
    """A row for each conclusion, with its result in each run. Those whose verdict changed come first."""
    from tabulate import tabulate

    from repro.concordance.findings import read_findings
    from repro.concordance.robustness import read_robustness
    from repro.exhibits.findings import STATES, WHOSE, sentence

    defaults, robustness = read_findings(document.folder), read_robustness(document.folder)
    changed = {name for result in results for name in result if result[name].holds != defaults.get(name)}
    is_rerun = any(run.changes() for run in runs)

    def verdict(finding: "Finding", outcome: "Outcome") -> str:
        words = sentence(STATES[outcome.holds])
        if finding.fixed:
            return f"{words} No parameter affects it."
        if outcome.holds != defaults.get(finding.id):
            return f"CHANGED: {STATES[outcome.holds]}. At the defaults: {STATES[defaults.get(finding.id)]}."
        if is_rerun or outcome.holds is None or finding.id not in robustness:
            return words
        return f"{words} {robustness[finding.id].in_words()}"

    rows = []
    for finding in sorted(document.findings, key=lambda finding: finding.id not in changed):
        conclusion = f"{finding.id} ({WHOSE[finding.whose]}): {finding.claim}"
        for label, result in zip(labels, results, strict=True):
            outcome = result[finding.id]
            reading = sentence(finding.read(outcome))
            is_labelled = label and not finding.fixed
            rows.append(
                [conclusion, f"{label}: {reading}" if is_labelled else reading, verdict(finding, outcome)]
            )
            conclusion = ""
            if finding.fixed:
                break
    yield f"The conclusions of {document.citation}, and ours."
    if is_rerun:
        retested = counted(sum(not finding.fixed for finding in document.findings), "conclusion")
        yield f"The verdict changes for {len(changed) or 'none'} of the {retested} that a rerun can affect."
    wrapped = [
        [textwrap.fill(text, width, break_on_hyphens=False) for text, width in zip(row, _WIDTHS, strict=True)]
        for row in rows
    ]
    yield tabulate(wrapped, ["Conclusion", "Our result", "Verdict"], tablefmt="grid", disable_numparse=True)


@click.command()
@click.argument("name", metavar="DOCUMENT")
@parameter_options
@click.option(
    "--vary",
    multiple=True,
    metavar="NAME=A,B,C",
    help="Try each of these values. Give the option again for another parameter to make a grid. Put a value "
    "that is itself a list in brackets, as in fbar_ages=[3,4],[5,6].",
)
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
def command(
    name: str, settings: tuple[str, ...], file: Path | None, vary: tuple[str, ...], as_json: bool
) -> None:
    """Test a document's conclusions with other parameters or data.

    DOCUMENT is hudson, srval, egegik, herring or path. No notebook is run, so this is quicker than `repro
    run`. The table gives each conclusion with our result and says whether the result supports it. The rule
    behind each verdict is in the chapter and in the JSON.
    """
    from repro import documents

    document, varied = documents.load(name), parse_settings(vary)
    if both := varied.keys() & parse_settings(settings):
        raise InputError(f"Parameter {both.pop()!r} is both set and varied. Give it once.")
    grid = _grid(chosen_values(settings, file, document.parameters.FILES), varied)
    with held_warnings(reissue=True) as warnings:
        runs = [document.parameters.checked(values) for values in grid]
        _warn_of_assumed_data(document, runs)
        results = _tested(name, runs)
    if not as_json:
        labels = [" ".join(f"{key}={values[key]}" for key in varied) for values in grid]
        click.echo("\n".join(_table(document, runs, labels, results)))
        return
    records = [
        {
            "parameters": run.model_dump(mode="json"),
            "findings": [
                {
                    "id": each.id,
                    "statement": each.statement,
                    "whose": each.whose,
                    **result[each.id]._asdict(),
                    "result": each.read(result[each.id]),
                    "rule": each.rule,
                    "fixed": each.fixed,
                }
                for each in document.findings
            ],
        }
        for run, result in zip(runs, results, strict=True)
    ]
    click.echo(json.dumps({"runs": records, "warnings": warnings}, indent=2, allow_nan=False))
