"""`repro ricker`."""

from pathlib import Path
from typing import Any

import click

from repro.cli._shared import Span, deliver, output_options, table_file, table_options


@click.command()
@click.argument("file")
@click.option(
    "--life-table",
    metavar="FILE",
    help="A table with the columns age, survival, fecundity and catch_share. Without one, the Hudson River "
    "striped bass is assumed.",
)
@click.option("--years", type=Span(), help="The years to use, such as 1980-2014.")
@click.option(
    "--noise",
    type=click.Choice(["survival", "cpue"]),
    default="survival",
    show_default=True,
    help="Whether the simulated series vary because of first-year survival or because of error in the CPUE.",
)
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    help="The seed of the simulations. The fits do not depend on it.",
)
@table_options
@output_options
def command(
    file: str,
    life_table: str | None,
    years: tuple[int, int] | None,
    noise: str,
    seed: int,
    as_json: bool,
    out: Path | None,
    **reading: Any,
) -> None:
    """Fit Ricker curves to a CPUE series, and test them.

    FILE is a CSV or .xlsx table with the columns year, cpue and, optionally, flow. It is fitted in the twelve
    ways of Christensen, Goodyear and Kirk (1979). Simulated stocks then show which true alphas could have
    given each estimate.
    """
    from repro import stock

    source = table_file(file, **reading)
    life = (
        None if life_table is None else table_file(life_table, columns=(), decimal=source.decimal, sheet=None)
    )
    deliver(stock.ricker(source, life_table=life, years=years, noise=noise, seed=seed), as_json, out)
