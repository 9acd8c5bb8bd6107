"""`repro sweep`."""

from pathlib import Path

import click

from repro.cli._settings import parse_settings

_RESUME = "Finished work is kept: run the same command to go on."


@click.command()
@click.option(
    "-p",
    "--parameter",
    "settings",
    multiple=True,
    metavar="NAME=VALUES",
    help="A setting and its values, such as alpha=2,4,8. Give the option once for each setting.",
)
@click.option(
    "--repeats",
    type=click.IntRange(min=1),
    metavar="N",
    help="The number of independent simulations of each combination. The default is 200.",
)
@click.option(
    "--workers",
    type=click.IntRange(min=1),
    metavar="N",
    help="The number of processes. The default is one for each core.",
)
@click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Run on this Dask cluster. This needs the package to be installed with [dask].",
)
@click.option(
    "--out",
    required=True,
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="The folder to write to, or that of a sweep to resume.",
)
def command(
    settings: tuple[str, ...], repeats: int | None, workers: int | None, scheduler: str | None, out: Path
) -> None:
    """Run the Hudson experiment over a grid of settings.

    The settings are case, alpha, survival, high_survival, years, replicates, target_cv, yearling_ratio,
    gamma and seed; `repro list hudson` explains them. Every combination is run, and the statistics go to
    results.csv and summary.csv. A stopped sweep resumes when you run it again.
    """
    from concurrent.futures import BrokenExecutor, CancelledError

    from repro.common.phrases import counted
    from repro.sweep.run import run_sweep
    from repro.sweep.store import RESULTS, SUMMARY

    lists = {
        name: text.strip("[] ").replace(",", " ").split() for name, text in parse_settings(settings).items()
    }
    try:
        grid, computed, reused = run_sweep(out, lists, repeats=repeats, workers=workers, scheduler=scheduler)
    except KeyboardInterrupt:
        click.echo(f"Stopped. {_RESUME}", err=True)
        raise SystemExit(130) from None
    except (BrokenExecutor, CancelledError):
        raise click.ClickException(f"A worker or the cluster was lost. {_RESUME}") from None
    size = f"{counted(grid.size, 'point')} with {counted(grid.repeats, 'repeat')}"
    click.echo(f"{size}: {counted(computed, 'task')} computed, {reused:,} reused.", err=True)
    click.echo(f"{out / RESULTS}\n{out / SUMMARY}")
