"""`repro verify`."""

from pathlib import Path

import click

_MOST_LISTED = 20


@click.command()
@click.argument("chapters", nargs=-1, metavar="[CHAPTER]...")
@click.option(
    "--csv",
    "csv_file",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write every printed value, with ours and the verdict, to this CSV file.",
)
def command(chapters: tuple[str, ...], csv_file: Path | None) -> None:
    """Recompute the documents and compare every printed value with ours.

    With no CHAPTER, all the documents are checked. The exit status is 1 if any value agrees less well than
    the book records, or if the verdict on a conclusion has changed.
    """
    from repro import documents
    from repro.common.phrases import counted
    from repro.concordance import verify
    from repro.concordance.wording import tally_sentence
    from repro.output import check_folder, write_files
    from repro.presentation.text import csv_text

    names = [documents.load(name).name for name in dict.fromkeys(chapters or documents.NAMES)]
    if csv_file:
        check_folder(csv_file.parent)
    frames, got_worse = [], False
    for name in names:
        click.echo(f"Recomputing {name} ...", err=True)
        ledger = verify(name)
        frames.append(ledger.to_frame())
        click.echo(f"{name}: {tally_sentence(ledger.cells)}")
        if regressions := ledger.regressions():
            got_worse = True
            click.echo(f"{name}: {counted(len(regressions), 'result')} got worse than the book records:")
            click.echo("\n".join(f"  {line}" for line in regressions[:_MOST_LISTED]))
            if len(regressions) > _MOST_LISTED:
                click.echo(f"  and {len(regressions) - _MOST_LISTED:,} more")
    if csv_file:
        rows = [frames[0].columns, *(row for frame in frames for row in frame.itertuples(index=False))]
        write_files(csv_file.parent, {csv_file.name: csv_text(rows)})
    raise SystemExit(1 if got_worse else 0)
