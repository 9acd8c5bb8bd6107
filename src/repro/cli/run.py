"""`repro run`."""

from pathlib import Path

import click

from repro.cli._settings import chosen_values, parameter_options
from repro.common.phrases import counted


@click.command()
@click.argument("chapter")
@parameter_options
@click.option("--page-only", is_flag=True, help="Run the chapter's own page, without its appendices.")
@click.option(
    "--out",
    required=True,
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="The folder to write the pages, notebooks and tables to.",
)
def command(chapter: str, settings: tuple[str, ...], file: Path | None, page_only: bool, out: Path) -> None:
    """Rerun a document with other parameters or data.

    CHAPTER is a document, which is rerun with all its appendices, or the name of one appendix; `repro list`
    names them. Start reading at index.html, which says which conclusions still hold and which tables and
    figures changed. The folder also holds all that is needed to repeat the run.
    """
    from repro import documents, notebooks
    from repro.notebooks.kernels import ExecutionError
    from repro.rerun.run import rerun

    document = documents.load(notebooks.find(chapter).document)
    values = chosen_values(settings, file, document.parameters.FILES)
    try:
        changes, warnings = rerun(chapter, values, out, page_only=page_only)
    except ExecutionError as error:
        raise click.ClickException(f"{error}\nNothing was written.") from None
    for warning in warnings:
        click.echo(warning, err=True)
    retested = counted(sum(not retest.finding.fixed for retest in changes.retests), "conclusion")
    verdicts = f"The verdict changed for {len(changes.overturned) or 'none'} of the {retested} tested again."
    click.echo(f"{verdicts} Start reading at {out / 'index.html'}", err=True)
    click.echo(out / f"{chapter}.html")
