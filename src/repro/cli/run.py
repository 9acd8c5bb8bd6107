"""`repro run`."""

from pathlib import Path

import click

from repro.cli._settings import chosen_values, parameter_options


@click.command()
@click.argument("chapter")
@parameter_options
@click.option("--page-only", is_flag=True, help="Leave out the chapter's appendices.")
@click.option(
    "--out", required=True, type=click.Path(path_type=Path), metavar="DIR", help="Folder to write to."
)
def command(chapter: str, settings: tuple[str, ...], file: Path | None, page_only: bool, out: Path) -> None:
    """Rerun a document with new parameters.

    Runs the chapter and its appendices, or one appendix by name. index.html tells which findings survive and
    which exhibits moved. Each page is written as PAGE.html and PAGE.ipynb, with tables/*.csv. A list is
    written 1,2,3.
    """
    from concurrent.futures import BrokenExecutor

    from repro.notebooks.execution import CellError
    from repro.rerun.run import rerun

    try:
        changes, warnings = rerun(chapter, chosen_values(settings, file), out, page_only=page_only)
    except CellError as error:
        raise click.ClickException(f"{error}\nNothing was written.") from None
    except BrokenExecutor:
        message = "The process that ran a page died, perhaps for lack of memory. Try smaller settings."
        raise click.ClickException(f"{message}\nNothing was written.") from None
    for warning in warnings:
        click.echo(warning, err=True)
    turned = f"{len(changes.overturned)} of {len(changes.retests)}"
    click.echo(f"Findings that differ from the defaults: {turned}. Start at {out / 'index.html'}", err=True)
    click.echo(out / f"{chapter}.html")
