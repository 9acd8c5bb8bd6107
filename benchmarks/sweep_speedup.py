"""Time `repro sweep` on one worker and on several: `python benchmarks/sweep_speedup.py --help`."""

import filecmp
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import click

from repro.common.workers import local_cores


def seconds(folder: Path, workers: int, repeats: int) -> float:
    """The wall time of the whole command, from start-up to the last table."""
    options = ["--repeats", str(repeats), "--workers", str(workers), "--out", str(folder)]
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "repro", "sweep", *options], check=True, capture_output=True)
    return time.perf_counter() - start


@click.command()
@click.option("--repeats", default=200, show_default=True, help="Of each of the testimony's 28 Runs.")
@click.option("--workers", type=click.IntRange(min=2), default=max(local_cores(), 2), show_default=True)
@click.option(
    "--rounds", type=click.IntRange(min=1), default=1, show_default=True, help="The median is shown."
)
def main(repeats: int, workers: int, rounds: int) -> None:
    """Run the default grid both ways, on an otherwise idle machine, and compare times and results."""
    times: dict[int, list[float]] = {1: [], workers: []}
    for _ in range(rounds):
        with tempfile.TemporaryDirectory() as scratch:
            for count in times:
                times[count].append(seconds(Path(scratch, str(count)), count, repeats))
            one, many = (Path(scratch, str(count), "results.csv") for count in times)
            if not filecmp.cmp(one, many, shallow=False):
                raise click.ClickException("The results differ between the two runs.")
    alone, together = map(statistics.median, times.values())
    click.echo(f"{repeats} repeats of each Run on {local_cores()} cores; the results are identical")
    click.echo(
        f"1 worker: {alone:.1f} s\n{workers} workers: {together:.1f} s\nspeed-up: {alone / together:.2f}"
    )


if __name__ == "__main__":
    main()
