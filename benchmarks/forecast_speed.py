"""The forecast of a 60-year brood table, hindcasts included: CPU seconds, best of seven."""

import time
import timeit
from functools import partial

import numpy as np
import pandas as pd

from repro.forecast import RULES, BroodTable, forecast_run

SHARES = {"1.1": 0.004, "1.2": 0.3, "1.3": 0.4, "1.4": 0.004, "2.1": 0.002, "2.2": 0.19, "2.3": 0.1}


def brood_table() -> BroodTable:
    rng, years = np.random.default_rng(0), np.arange(1965, 2025)
    spawners = pd.Series(4e5 * rng.lognormal(0, 0.45, 60), years)
    recruits = 5 * spawners * np.exp(-spawners / 7e5 + rng.normal(0, 0.5, 60))
    returns = {age: share * recruits * rng.lognormal(0, 0.3, 60) for age, share in SHARES.items()}
    return BroodTable(pd.DataFrame(returns), spawners)


if __name__ == "__main__":
    print("| Rule | CPU seconds |\n|---|--:|")
    for rule in RULES:
        run = partial(forecast_run, brood_table(), 2025, rule=rule)
        print(f"| {rule} | {min(timeit.repeat(run, timer=time.process_time, number=1, repeat=7)):.3f} |")
