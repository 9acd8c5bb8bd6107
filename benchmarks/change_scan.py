"""How often the change scan finds a planted fault in simulated herring, and how often it invents one.

Run `python benchmarks/change_scan.py [STOCKS]`, for STOCKS stocks with each fault and twice as many with each
kind of error and no fault. A fault is a doubling from a year in 1990-2000. It exits 1 if a target is missed.
"""

import sys
import time
import warnings

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from repro import vpa
from repro.common.errors import DataWarning
from repro.documents.herring import Parameters
from repro.documents.herring.assessment import assess
from repro.documents.herring.simulated import FIRST_ONSET, LAST_ONSET, simulated_stock
from repro.vpa.scan import ChangeScan, change_scan
from repro.vpa.scan_fits import INPUTS

STOCKS, LOW_NOISE = 40, 0.5
REPLICATES = 199  # fewer than the default, for speed
ERRORS = ("independent", "half shared by a survey's year", "half shared by the year")
NAMED, DATED, FALSE_ALARMS = 0.75, 0.9, 0.1
HERRING = assess(Parameters()).fit


def scan(fault: str, onset: int, noise: float, errors: str, rng: np.random.Generator) -> ChangeScan:
    shared = 0.0 if errors == ERRORS[0] else noise / 2**0.5
    stock = simulated_stock(Parameters(), fault, onset, (noise**2 - shared**2) ** 0.5, rng)
    years, columns = HERRING.residuals.index, HERRING.residuals.columns
    survey = pd.factorize(columns.get_level_values("survey"))[0] * (errors == ERRORS[1])
    effects = rng.lognormal(0, shared, (len(years), survey.max() + 1))[:, survey]
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # a fit on a bound is scored too
        stock = vpa.perturb(stock, "catchability", pd.DataFrame(effects, years, columns))
        return change_scan(stock, HERRING.model, replicates=REPLICATES)


def rates(noise: float, stocks: int) -> pd.Series:
    rng, rows = np.random.default_rng(0), []
    for fault in INPUTS * stocks:
        onset = int(rng.integers(FIRST_ONSET, LAST_ONSET + 1))
        found = scan(fault, onset, noise, ERRORS[0], rng)
        rows.append(
            {
                "Input named": found.input == fault,
                "Dated within two years": abs(found.onset - onset) <= 2,
                "Detected": found.detected,
                "True input among the rivals": fault in set(found.rivals["input"]),
                "Says that the data are too noisy": found.too_noisy,
                "Names a wrong input without that warning": found.detected
                and not found.too_noisy
                and found.input != fault,
            }
        )
    alarms = {
        f"False alarms, errors {errors}": np.mean(
            [scan("none", LAST_ONSET, noise, errors, rng).detected for _ in range(2 * stocks)]
        )
        for errors in ERRORS
    }
    return pd.concat([pd.DataFrame(rows).mean(), pd.Series(alarms)])


def main(stocks: int) -> bool:
    start = time.process_time()
    change_scan(HERRING.stock, HERRING.model)
    print(f"One scan of the herring: {time.process_time() - start:.2f} s of processor time.\n")
    own_noise = HERRING.variance**0.5
    low, own = rates(LOW_NOISE, stocks), rates(own_noise, stocks)
    print(f"{3 * stocks} stocks with a fault, and {2 * stocks} for each rate of false alarms.\n")
    print(f"| Share of stocks | Noise {LOW_NOISE} | Noise {own_noise:.2f}, the herring's |\n|---|--:|--:|")
    for name in low.index:
        print(f"| {name} | {low[name]:.0%} | {own[name]:.0%} |")
    return bool(
        low["Input named"] >= NAMED
        and low["Dated within two years"] >= DATED
        and low.filter(like="False alarms").max() <= FALSE_ALARMS
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(0 if main(int(sys.argv[1]) if sys.argv[1:] else STOCKS) else 1)
