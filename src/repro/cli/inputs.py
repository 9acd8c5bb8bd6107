"""`repro inputs`."""

import shlex
import textwrap
from pathlib import Path

import click

from repro.common.errors import InputError


@click.command()
@click.argument("name", metavar="DOCUMENT")
@click.option(
    "--out",
    required=True,
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="The folder to write the files to. Files that you have edited are never replaced.",
)
def command(name: str, out: Path) -> None:
    """Write a document's input data as files that you can edit.

    DOCUMENT is hudson, srval, egegik, herring or path. The files are in the formats that the commands for
    your own data read, and the values that we recovered from the original are marked. The command then
    prints the line that reruns the chapter on your copy.
    """
    from repro import documents
    from repro.exhibits.parameters import as_typed
    from repro.output import write_results

    inputs = documents.load(name).inputs
    if inputs is None:
        raise InputError(f"The document {name} has no input data to write.")
    files = inputs.files()
    write_results(out, {f"inputs-{name}": files})
    written = f"Wrote {', '.join(files)} to {out}. {inputs.note}".strip()
    click.echo(
        textwrap.fill(f"{written} To rerun the chapter after editing:", 100, break_on_hyphens=False), err=True
    )
    settings = {inputs.parameter: out / next(iter(files)) if len(files) == 1 else out, **inputs.settings}
    options = [word for key, value in settings.items() for word in ("-p", f"{key}={as_typed(value)}")]
    click.echo(shlex.join(["repro", "run", name, *options, "--out", "rerun"]))
