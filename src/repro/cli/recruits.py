"""`repro recruits`."""

from pathlib import Path
from typing import Any

import click

from repro.cli._shared import Span, deliver, output_options, table_file, table_options
from repro.cli.forecast import brood_options


@click.command()
@click.argument("file")
@click.option("--years", type=Span(), help="The brood years to fit, such as 1980-2014.")
@click.option(
    "--errors",
    type=click.Choice(["independent", "ar1"]),
    default="independent",
    show_default=True,
    help="The model of the errors. Choose ar1 when good and bad years come in runs.",
)
@click.option(
    "--bias-correct",
    is_flag=True,
    help="Add half the residual variance to ln alpha, to get the mean curve instead of the median.",
)
@click.option(
    "--confidence",
    type=float,
    default=0.95,
    show_default=True,
    help="The level of the limits, between 0 and 1.",
)
@click.option(
    "--age",
    type=int,
    help="The age at which recruits return in the simulated stocks. The default is a brood table's own "
    "ages, or else 4. In a table of yearly runs, this age also assigns each run to a brood.",
)
@click.option(
    "--spawner-cv",
    type=float,
    default=0.0,
    show_default=True,
    help="The coefficient of variation with which spawners are counted in the simulated stocks.",
)
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    help="The seed of the simulation and of the limits. The estimates do not depend on it.",
)
@brood_options
@table_options
@output_options
def command(
    file: str,
    years: tuple[int, int] | None,
    errors: str,
    bias_correct: bool,
    confidence: float,
    age: int | None,
    spawner_cv: float,
    seed: int,
    stock: str | None,
    name: str | None,
    age_notation: str | None,
    as_json: bool,
    out: Path | None,
    **reading: Any,
) -> None:
    """Fit one stock's Ricker curve, and estimate its reference points.

    FILE is a CSV file or an .xlsx workbook with the columns brood_year, spawners and recruits, or a brood
    table with escapement.

    The results include Smsy, Umsy, Sgen, Smax, the maximum sustained yield (MSY) and the range of escapements
    that gives 90% of MSY. Stocks are then simulated from the fitted curve and fitted again, to measure its
    bias.
    """
    from repro.stock import recruits

    result = recruits(
        table_file(file, **reading),
        stock=stock,
        years=years,
        bias_correct=bias_correct,
        confidence=confidence,
        age=age,
        spawner_cv=spawner_cv,
        age_notation=age_notation,
        seed=seed,
        errors=errors,
        name=name,
    )
    deliver(result, as_json, out)
