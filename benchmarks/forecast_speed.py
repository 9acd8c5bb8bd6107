"""A forecast of a 60-year brood table, hindcasts included, beside the release: CPU seconds, best of three."""

import subprocess
import sys
from pathlib import Path

from side_by_side import ROOT, environment, release

PROGRAM = """
import sys, time, timeit
import numpy as np, pandas as pd
from repro.forecast import BroodTable, forecast_run

rng, years = np.random.default_rng(0), np.arange(1965, 2025)
shares = {"1.1": 0.004, "1.2": 0.3, "1.3": 0.4, "1.4": 0.004, "2.1": 0.002, "2.2": 0.19, "2.3": 0.1}
spawners = pd.Series(4e5 * rng.lognormal(0, 0.45, 60), years)
recruits = 5 * spawners * np.exp(-spawners / 7e5 + rng.normal(0, 0.5, 60))
returns = pd.DataFrame({age: share * recruits * rng.lognormal(0, 0.3, 60) for age, share in shares.items()})
options = {"rule": sys.argv[1]} if sys.argv[1:] else {}
run = lambda: forecast_run(BroodTable(returns, spawners), 2025, **options)
print(min(timeit.repeat(run, timer=time.process_time, number=1, repeat=3)))
"""


def seconds(project: Path, *rule: str) -> float:
    return float(subprocess.check_output([sys.executable, "-c", PROGRAM, *rule], env=environment(project)))


if __name__ == "__main__":
    with release() as released:
        before = seconds(released)
    print("| Forecast of a 60-year table | Release | Now |\n|---|--:|--:|")
    print(f"| Default rule | {before:.2f} s | {seconds(ROOT):.2f} s |")
    print(f"| 1982 rule | {before:.2f} s | {seconds(ROOT, '1982'):.2f} s |")
