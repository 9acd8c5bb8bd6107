"""`repro multistock`."""

from pathlib import Path
from typing import Any

import click

from repro.cli._shared import deliver, output_options, table_file, table_options


@click.command()
@click.argument("file")
@click.option(
    "--covariate",
    "covariates",
    multiple=True,
    metavar="NAME",
    help="Use this column as a covariate. Give the option once for each column.",
)
@click.option(
    "--impacted-region",
    metavar="NAME",
    help="The region whose stocks bear the extra mortality. By default it is the one with the worst passage.",
)
@click.option(
    "--yearly-from",
    type=int,
    default=1970,
    show_default=True,
    metavar="YEAR",
    help="The first brood year of the extra mortality that differs from year to year.",
)
@click.option(
    "--step-from",
    type=int,
    default=1972,
    show_default=True,
    metavar="YEAR",
    help="The first brood year of the constant extra mortality.",
)
@table_options
@output_options
def command(
    file: str,
    covariates: tuple[str, ...],
    impacted_region: str | None,
    yearly_from: int,
    step_from: int,
    as_json: bool,
    out: Path | None,
    **reading: Any,
) -> None:
    """Compare Ricker models of many stocks.

    FILE is a CSV or .xlsx table with the columns stock, region, brood_year, spawners and recruits, and
    optionally passage_mortality, dams and covariates (cov_NAME). Each model of Peters and Marmorek (1997)
    that those columns allow is fitted, and the best gives each stock's a and b. A brood table of several
    stocks serves too. For one stock, use `repro recruits`.
    """
    from repro import stock

    result = stock.multistock(
        table_file(file, **reading),
        covariates=covariates,
        impacted_region=impacted_region,
        yearly_from=yearly_from,
        step_from=step_from,
    )
    deliver(result, as_json, out)
