"""The VPA beside the last release: its library calls, its default command, and its largest inputs.

Run `python benchmarks/vpa_speed.py [FOLDER]...`, with the folders of any other stocks to time the command on.
Add `--largest` for the memory of 300 years by 33 ages with 280 peels, which takes minutes.
"""

import json
import subprocess
import sys
import tempfile
import time
import timeit
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from side_by_side import ROOT, cost, environment, release

REPEATS = 3


def steady_tables(years: int, ages: int) -> dict[str, pd.DataFrame]:
    """Catches and three noisy surveys of a stock with a true oldest age."""
    rng = np.random.default_rng(years)
    recruits = rng.lognormal(7, 0.5, years + ages)
    columns = {age: recruits[ages - age :][:years] * np.exp(-0.6 * age) for age in range(1, ages + 1)}
    numbers = pd.DataFrame(columns, pd.RangeIndex(2025 - years, 2025, name="year"))
    tables = {"catch": numbers * np.exp(-0.1) * -np.expm1(-0.4), "weight": 0 * numbers + 1}
    for timing in (0, 0.25, 0.8):
        index = numbers * rng.lognormal(0, 0.4, numbers.shape)
        tables[f"survey_{timing * 100:.0f}"] = index.loc[:, 2 : min(ages - 2, 22)].assign(timing=timing)
    return tables | {"maturity": tables["weight"]}


def library_seconds() -> dict[str, float]:
    """Of whichever `repro` is importable, on a stock of the herring's size."""
    from repro import readers, vpa

    warnings.simplefilter("ignore")
    stock = readers.read_assessment(steady_tables(39, 10))
    retro = vpa.retrospective(stock, peels=10)
    calls = {
        "Fit": lambda: vpa.fit(stock),
        "Fit with ten peels": lambda: vpa.retrospective(stock, peels=10),
        "Twelve gradients": lambda: vpa.local_influence(retro),
    }
    return {
        name: min(timeit.repeat(call, timer=time.process_time, number=1, repeat=40))
        for name, call in calls.items()
    }


def row(name: str, old: float, new: float, most: float) -> bool:
    print(f"| {name} | {old:.3g} s | {new:.3g} s | {new / old:.2f} | at most {most:g} |", flush=True)
    return new <= most * old


def compared(folders: list[Path]) -> bool:
    print("| VPA | Release | Now | Ratio | Target |\n|---|--:|--:|--:|--:|")
    with release() as old:
        subprocess.run([sys.executable, "-m", "compileall", "-q", ROOT / "src"], check=True)
        command = [sys.executable, __file__, "--library"]
        rounds = [
            [json.loads(subprocess.check_output(command, env=environment(each))) for each in (old, ROOT)]
            for _ in range(REPEATS)
        ]
        before, after = (pd.DataFrame(list(times)).min() for times in zip(*rounds, strict=True))
        met = [row(f"{name} (CPU)", before[name], after[name], 1) for name in before.index]
        for folder in folders:
            times = [
                [cost(each, "repro", "vpa", folder).seconds for each in (old, ROOT)] for _ in range(REPEATS)
            ]
            met.append(row(f"`repro vpa {folder.name}`", *np.min(times, axis=0), 2))
    return all(met)


def largest() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        for name, table in steady_tables(300, 33).items():
            table.to_csv(Path(folder) / f"{name}.csv")
        seconds, megabytes = cost(ROOT, "repro", "vpa", folder, "--peels", "280")
    print(f"| 300 years, 33 ages, 280 peels | | {seconds:.0f} s, {megabytes:.0f} MB | | at most 2,000 MB |")
    return megabytes <= 2000


if __name__ == "__main__":
    if "--library" in sys.argv:
        print(json.dumps(library_seconds()))
        sys.exit()
    given = [Path(argument).resolve() for argument in sys.argv[1:] if argument != "--largest"]
    results = [compared([ROOT / "data/examples/lowestoft", *given]), "--largest" not in sys.argv or largest()]
    sys.exit(not all(results))
