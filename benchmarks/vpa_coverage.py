"""How often the VPA's bootstrap intervals hold the truth, and how often noise alone is called a pattern.

Run `python benchmarks/vpa_coverage.py [STOCKS]`; it takes about a minute for every 60 stocks.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from repro import DataWarning, vpa

YEARS, AGES = range(2001, 2026), range(1, 9)
# The SD of a log index: its own part, and the part that a survey's ages share within a year.
NOISES = ((0.3, 0.0), (0.3, 0.3), (0.8, 0.0))


def simulated(rng: np.random.Generator, own: float, shared: float) -> tuple[vpa.Stock, pd.DataFrame]:
    """Ages 1 to 8+, Baranov catches and two surveys, projected without the library; and its true history."""
    selectivity = np.array([0.1, 0.5, 1, 1, 1, 1, 1, 1])
    fishing = np.outer(0.4 * rng.lognormal(0, 0.2, len(YEARS)), selectivity)
    survival = np.exp(-fishing - 0.2)
    numbers = np.empty(fishing.shape)
    numbers[0] = 1000 * np.cumprod([1, *survival[0, :-1]]) / [*[1] * 7, 1 - survival[0, -1]]
    numbers[:, 0] = 1000 * rng.lognormal(0, 0.5, len(YEARS))
    for year in range(1, len(YEARS)):
        left = numbers[year - 1] * survival[year - 1]
        numbers[year, 1:] = [*left[:-2], left[-2:].sum()]
    surveys = []
    for timing in (0.25, 0.75):
        errors = own * rng.standard_normal(numbers.shape) + shared * rng.standard_normal((len(YEARS), 1))
        index = pd.DataFrame(numbers * survival**timing * np.exp(errors), YEARS, AGES)
        surveys.append(vpa.Survey(str(timing), index.loc[:, :6], timing=timing))
    weight, maturity = np.linspace(0.2, 2, 8), np.array([0, 0.3, 0.8, 1, 1, 1, 1, 1])
    stock = vpa.Stock(
        pd.DataFrame(numbers * fishing / (fishing + 0.2) * (1 - survival), YEARS, AGES),
        surveys,
        weight=pd.Series(weight, AGES),
        maturity=pd.Series(maturity, AGES),
        plus_group=True,
    )
    return stock, pd.DataFrame(
        {"ssb": numbers @ (weight * maturity), "fbar": fishing[:, 2:6].mean(axis=1)}, YEARS
    )


def outcome(rng: np.random.Generator, own: float, shared: float) -> list[float]:
    stock, truth = simulated(rng, own, shared)
    retro = vpa.retrospective(stock, vpa.Model(fbar_ages=[3, 4, 5, 6]))
    if retro.trouble:
        return [np.nan] * 5
    found, held = vpa.bootstrap(retro, seed=rng), []
    for year in (YEARS[-1], YEARS[-6]):
        for quantity in ("ssb", "fbar"):
            lower, upper = found.interval(quantity).loc[year]
            held.append(lower <= truth.loc[year, quantity] <= upper)
    return [*held, found.rho_test("ssb")["p"] <= 0.05]


if __name__ == "__main__":
    warnings.simplefilter("ignore", DataWarning)
    stocks = int(sys.argv[1]) if len(sys.argv) > 1 else 60
    print("| Noise, own and shared | Stocks | SSB, last year | Fbar | SSB, 5 years before | Fbar | False ρ |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with threadpool_limits(1):
        for own, shared in NOISES:
            rng = np.random.default_rng(0)
            outcomes = pd.DataFrame([outcome(rng, own, shared) for _ in range(stocks)], dtype=float).dropna()
            print(
                f"| {own}, {shared} | {len(outcomes)} |",
                *(f"{share:.0%} |" for share in outcomes.mean()),
                flush=True,
            )
