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
    "--bias-correct", is_flag=True, help="Add sigma^2/2 to ln alpha: the mean curve, not the median."
)
@click.option(
    "--confidence", type=float, default=0.95, show_default=True, help="Of the limits, between 0 and 1."
)
@click.option(
    "--age", type=int, help="At which simulated recruits return. Default: a brood table's ages, or 4."
)
@click.option(
    "--spawner-cv", type=float, default=0.0, show_default=True, help="Of the simulated counts of spawners."
)
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True, help="Of the simulation.")
@brood_options
@table_options
@output_options
def command(
    file: str,
    years: tuple[int, int] | None,
    bias_correct: bool,
    confidence: float,
    age: int | None,
    spawner_cv: float,
    seed: int,
    stock: str | None,
    age_notation: str | None,
    as_json: bool,
    out: Path | None,
    **reading: Any,
) -> None:
    """Fit one stock's Ricker curve, with Smsy, Umsy and Sgen.

    FILE is a CSV or .xlsx table with the columns brood_year, spawners and recruits, or a brood table with
    escapement. Stocks are then simulated from the fit and refitted, to show its bias.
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
    )
    deliver(result, as_json, out)
