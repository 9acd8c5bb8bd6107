"""`repro forecast`."""

from pathlib import Path
from typing import Any

import click

from repro.cli._shared import F, deliver, output_options, table_file, table_options


def brood_options(command: F) -> F:
    """The options that choose and name a stock, for the commands that read a brood table."""
    for option in (
        click.option(
            "--age-notation",
            type=click.Choice(["european", "gilbert-rich"]),
            help="How to read ages written like 2_2, 32 or 4.2. The default is judged from the file.",
        ),
        click.option("--name", help="What the report calls the stock. The default is its name in the file."),
        click.option(
            "--where",
            multiple=True,
            metavar="COLUMN=VALUE",
            help="Read only the rows that have this value, such as species=chum. May be repeated.",
        ),
        click.option("--stock", metavar="NAME", help="The stock to read, if the file holds several."),
    ):
        command = option(command)
    return command


@click.command()
@click.argument("file")
@click.option(
    "--year",
    type=click.IntRange(0, 9999),
    metavar="YEAR",
    help="The run to forecast. The default is the file's Forecasting_Year, or else the next run.",
)
@click.option(
    "--ages", metavar="LIST", help="Forecast only these ages, such as 1.2,1.3, and not the whole run."
)
@click.option(
    "--rule",
    type=click.Choice(["drift", "1982"]),
    default="drift",
    show_default=True,
    help="Average regressions whose intercept drifts over time, or follow the 1982 Egegik report.",
)
@click.option(
    "--goal",
    type=float,
    metavar="FISH",
    help="An escapement goal. The surplus over it and the chance of meeting it are reported.",
)
@click.option(
    "--confidence",
    type=float,
    default=0.8,
    show_default=True,
    help="The level of the prediction limits, between 0 and 1.",
)
@click.option(
    "--min-years",
    type=click.IntRange(min=2),
    default=8,
    show_default=True,
    help="The fewest broods that a method may be fitted to.",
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
    name: str | None,
    age_notation: str | None,
    as_json: bool,
    out: Path | None,
    **reading: Any,
) -> None:
    """Forecast a salmon run from a brood table.

    FILE is a CSV file or an .xlsx workbook. A wide table has the column brood_year, a column for each age
    and, optionally, escapement. A long table has brood_year or run_year, age and returns, as ForecastR's
    files do. Ages are written like 5(3), 5_3, 2.2 or 5. A stock that is not aged needs only run_year and
    total.

    The forecast is a median. It is given with prediction limits, and with the accuracy that the same method
    would have had in earlier years.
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
        name=name,
    )
    deliver(result, as_json, out)
