"""The run forecast on simulated cyclic stocks, as Markdown rows.

    python benchmarks/forecast_cycles.py [STOCKS [SEED]]

Each stock has 50 runs, and the last 30 are forecast from the fish counted before them. A weak line is one
whose runs are typically under a tenth of the strongest line's.
"""

import sys
from typing import NamedTuple

import numpy as np
import pandas as pd

from repro.forecast import BroodTable, forecast_run

RUNS, SCORED = 50, 30


class Kind(NamedTuple):
    lines: tuple[float, ...]  # the typical spawners of each line
    ages: dict[str, float]
    wander: float = 0.0  # the SD of each line's change in log size from one cycle to the next
    small_count_error: float = 0.0  # the log SD with which counts under 10,000 are made
    trend: float = 0.0  # the yearly change in log size
    aged: int = 0  # the fish aged in each run, if not all


FOUR = {"3": 0.005, "4": 0.975, "5": 0.02}
KINDS = {
    "Four lines, 1:5,000": Kind((1.5e6, 1e5, 300, 2e3), FOUR),
    "Four lines, 1:30": Kind((2e5, 2e4, 7e3, 3e4), {"4": 0.9, "5": 0.1}),
    "Four lines that wander, small runs poorly counted": Kind((1e6, 2e5, 1e3, 3e3), FOUR, 0.6, 0.6),
    "Four lines, 50 fish aged in each run": Kind((1e6, 1e5, 2e3, 5e3), FOUR, aged=50),
    "Four lines in decline": Kind((1e6, 1e5, 1e4, 2e4), FOUR, trend=-0.08),
    "Five lines, 1:50": Kind((5e6, 1e6, 1e5, 1e5, 4e5), {"4": 0.08, "5": 0.87, "6": 0.05}),
    "Two lines, 1:200": Kind((1e6, 5e3), {"2": 1.0}),
}


def simulate(kind: Kind, rng: np.random.Generator) -> BroodTable:
    """Ricker recruits, with autocorrelated survival, from escapements that keep to their line."""
    period, oldest = len(kind.lines), max(map(int, kind.ages))
    time = np.arange(RUNS + oldest)
    wander = rng.normal(0, kind.wander, (len(time) // period + 1, period)).cumsum(axis=0).ravel()
    size = wander[time] + kind.trend * time + rng.normal(0, 0.5, len(time))
    spawners = np.array(kind.lines)[(time + rng.integers(period)) % period] * np.exp(size)
    survival = rng.normal(0, 0.6, len(time))
    for year in time[1:]:
        survival[year] += 0.4 * survival[year - 1]
    recruits = spawners * np.exp(1.4 - np.minimum(0.3 * spawners / max(kind.lines), 2) + survival)
    shares = np.array(list(kind.ages.values())) * rng.lognormal(0, 0.7, (len(time), len(kind.ages)))
    returns = recruits[:, None] * shares / shares.sum(axis=1, keepdims=True)

    def counted(fish: np.ndarray) -> np.ndarray:
        return rng.poisson(fish * rng.lognormal(0, kind.small_count_error * (fish < 1e4))).astype(float)

    returns, ages = counted(returns), np.array([int(age) for age in kind.ages])
    for year in time[oldest:] if kind.aged else ():
        cells = year - ages, np.arange(len(ages))
        run = returns[cells].sum()
        returns[cells] = run * rng.multinomial(kind.aged, returns[cells] / run) / kind.aged
    table = pd.DataFrame(returns, 1970 + time, list(kind.ages))
    table = table.where(time[:, None] + ages < len(time))
    return BroodTable(table, pd.Series(counted(spawners), 1970 + time))


def record_of(table: BroodTable, period: int) -> pd.DataFrame:
    record = forecast_run(table).record.dropna().tail(SCORED)
    runs = table.runs.sum(axis=1)
    typical = record["observed"].groupby(record.index % period).transform("median")
    return record.assign(weak=typical < typical.max() / 10, cycle_before=runs.shift(period))


def scores(records: pd.DataFrame) -> str:
    cells = []
    for _, runs in records.groupby(~records["weak"]):
        held = runs["observed"].between(runs["lower"], runs["upper"]).mean()
        cells += [f"{(runs['estimate'] / runs['observed']).median():.2f}", f"{held:.0%}"]
        cells.append(f"{(runs['upper'] / runs['lower']).median():,.1f}")
    errors = np.log1p(records[["estimate", "cycle_before"]]).sub(np.log1p(records["observed"]), axis=0)
    ours, naive = errors.abs().mean()
    return " | ".join([*cells, f"{ours / naive:.2f}"])


def main(stocks: int = 100, seed: int = 2026) -> None:
    print(
        "| Stock | Data | Weak lines: forecast / run | 80% limits held | Upper / lower "
        "| Other lines: forecast / run | 80% limits held | Upper / lower "
        "| Log error / that of the run a cycle before |\n|---|---|--:|--:|--:|--:|--:|--:|--:|"
    )
    rng = np.random.default_rng(seed)
    for name, kind in KINDS.items():
        aged = [simulate(kind, rng) for _ in range(stocks)]
        totals = [BroodTable.from_runs(table.runs.dropna().sum(axis=1)) for table in aged]
        for data, tables in (("Ages", aged), ("Totals", totals)):
            records = pd.concat([record_of(table, len(kind.lines)) for table in tables], ignore_index=True)
            print(f"| {name} | {data} | {scores(records)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
