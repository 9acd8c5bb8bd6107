"""`repro forecast`."""

from pathlib import Path
from typing import Any

import click

from repro.cli._shared import F, deliver, output_options, table_file, table_options


def brood_options(command: F) -> F:
    """`--stock` and `--age-notation`, for the commands that read a brood table."""
    command = click.option(
        "--age-notation",
        type=click.Choice(["european", "gilbert-rich"]),
        help="Of ages written like 2_2 or 32. Default: told from the ages in the file.",
    )(command)
    return click.option("--stock", metavar="NAME", help="The stock to read, if the file holds several.")(
        command
    )


@click.command()
@click.argument("file")
@click.option(
    "--year",
    type=click.IntRange(0, 9999),
    metavar="YEAR",
    help="The run to forecast. Default: the file's Forecasting_Year, or the next that can be forecast.",
)
@click.option("--ages", metavar="LIST", help="Only these, such as 1.2,1.3. Default: the whole run.")
@click.option(
    "--rule",
    type=click.Choice(["drift", "1982"]),
    default="drift",
    show_default=True,
    help="Drifting regressions on logarithms, or the rule of the Egegik report.",
)
@click.option("--goal", type=float, metavar="FISH", help="An escapement goal, for the chance of meeting it.")
@click.option(
    "--confidence", type=float, default=0.8, show_default=True, help="Of the limits, between 0 and 1."
)
@click.option(
    "--min-years",
    type=click.IntRange(min=2),
    default=8,
    show_default=True,
    help="The fewest broods to fit a method to.",
)
@brood_options
@table_options
@output_options
def command(
    file: str,
    year: int | None,
    ages: str | None,
    rule: str,
    goal: float | None,
    confidence: float,
    min_years: int,
    stock: str | None,
    age_notation: str | None,
    as_json: bool,
    out: Path | None,
    **reading: Any,
) -> None:
    """Forecast a salmon run from a brood table.

    FILE is a CSV or .xlsx table. Wide: brood_year, a column for each age and, optionally, escapement. Long:
    brood_year or run_year, age and returns, or ForecastR's layout. Ages are written 5(3), 5_3, 2.2 or 5.
    Without ages: run_year and total.
    """
    from repro.stock import forecast

    result = forecast(
        table_file(file, **reading),
        year=year,
        ages=None if ages is None else ages.split(","),
        confidence=confidence,
        min_years=min_years,
        rule=rule,
        goal=goal,
        stock=stock,
        age_notation=age_notation,
    )
    deliver(result, as_json, out)
