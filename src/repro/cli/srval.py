"""`repro srval`."""

from dataclasses import replace
from pathlib import Path

import click

from repro.cli._shared import deliver, encoding_option, output_options
from repro.common.errors import warn


def _print_sample(context: click.Context, _option: click.Parameter, wanted: bool) -> None:
    if wanted:
        from repro.documents.srval import sample_deck

        click.echo(str(sample_deck()), nl=False)
        context.exit()


@click.command()
@click.argument("deck")
@click.option(
    "--sample",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_sample,
    help="Print the guide's sample deck, to start your own from.",
)
@encoding_option
@output_options
def command(deck: str, as_json: bool, out: Path | None) -> None:
    """Run a SRVAL card deck.

    DECK is a text file in the layout of Christensen, Kirk and Goodyear (1982, Table 2-2). With --out you
    also get the 80-column records, and any plots and punched cards that the deck asks for.
    """
    from repro.stock.deck import srval

    result = srval(deck)
    if out is None and (wanted := result.wanted_files()):
        reminder = f"The deck asks for {' and '.join(wanted)}. Add --out DIR to get them."
        warn(reminder)
        result = replace(result, warnings=(*result.warnings, reminder))
    deliver(result, as_json, out)
