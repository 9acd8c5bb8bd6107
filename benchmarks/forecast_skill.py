"""One-year-ahead skill of the run forecast on a folder of brood tables, as Markdown rows.

    python benchmarks/forecast_skill.py FOLDER [FIRST_YEAR LAST_YEAR]

Each year is forecast from the fish counted before it and scored against the run of all ages. MASE is the mean
absolute error over that of last year's run, in the same years. A file that is no brood table is skipped.
"""

import sys
import warnings
from pathlib import Path

import pandas as pd

from repro import DataWarning, InputError
from repro.forecast import RULES, BroodTable, forecast_run
from repro.readers import read_brood_table


def scores(table: BroodTable, rule: str, first: int, last: int) -> dict[str, float]:
    runs = table.runs.sum(axis=1)
    record = forecast_run(table, min(last, table.next_run_year - 1), rule=rule).record
    record = record.assign(previous=runs.set_axis(runs.index + 1), largest=runs.cummax().shift())
    record = record.loc[first:last].dropna()
    estimate, observed = record["estimate"], record["observed"]
    means = [forecast_run(table, year, rule=rule).mean for year in record.index]
    return {
        "years": len(record),
        "mase": (estimate - observed).abs().mean() / (record["previous"] - observed).abs().mean(),
        "held": observed.between(record["lower"], record["upper"]).mean(),
        "bias": estimate.sum() / observed.sum() - 1,
        "bias_of_mean": sum(means) / observed.sum() - 1,
        "highest": (estimate / record["largest"]).max(),
    }


def main(folder: str, first: str = "2000", last: str = "2024") -> None:
    warnings.simplefilter("ignore", DataWarning)
    results = {}
    for path in sorted(path for path in Path(folder).iterdir() if path.suffix in (".csv", ".xlsx")):
        try:
            table = read_brood_table(path)
            results |= {(rule, path.stem): scores(table, rule, int(first), int(last)) for rule in RULES}
        except InputError as error:
            print(f"Skipped {error}", file=sys.stderr)
    if not results:
        raise SystemExit(f"{folder} holds no brood table that can be forecast.")
    print(
        "| Rule | Stock | Years | MASE | 80% limits held | Bias of the sum | Of the sum of means "
        "| Highest forecast / record run |"
    )
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for rule in RULES:
        stocks = pd.DataFrame(results).T.loc[rule]
        overall = stocks.mean().to_dict() | {
            "years": stocks["years"].sum(),
            "highest": stocks["highest"].max(),
        }
        for name, row in [*stocks.to_dict("index").items(), ("Mean (highest of all)", overall)]:
            print(
                f"| {rule} | {name} | {row['years']:.0f} | {row['mase']:.3f} | {row['held']:.0%} "
                f"| {row['bias']:+.0%} | {row['bias_of_mean']:+.0%} | {row['highest']:.2f} |"
            )


if __name__ == "__main__":
    if len(sys.argv) not in (2, 4) or not Path(sys.argv[1]).is_dir():
        raise SystemExit(__doc__)
    main(*sys.argv[1:])
