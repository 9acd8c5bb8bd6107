"""Whether the VPA's intervals, its test of rho and its change scan hold up when survey errors persist.

Run `python benchmarks/vpa_coverage.py [STOCKS [YEARS]]`. Each column has STOCKS simulated stocks without a
fault, and the same stocks with catchability doubled from any year but the first and last six. It exits 1 if a
target is missed.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from repro import DataWarning, vpa

AGES = range(1, 9)
CORRELATIONS = (0.0, 0.3, 0.45, 0.6)
OWN_SD, YEAR_EFFECT_SD = 0.3, 0.3
MODEL = vpa.Model(fbar_ages=[3, 4, 5, 6])
SCAN_REPLICATES = 199  # fewer than the default, for speed
MOST_FALSE_ALARMS, LEAST_COVERAGE, LEAST_POWER = 0.1, 0.9, 0.85


def year_effects(rng: np.random.Generator, correlation: float, years: range) -> np.ndarray:
    """A stationary first-order autoregression."""
    effects = rng.normal(0, YEAR_EFFECT_SD, len(years))
    for year in range(1, len(years)):
        effects[year] = correlation * effects[year - 1] + np.sqrt(1 - correlation**2) * effects[year]
    return effects


def simulated(rng: np.random.Generator, correlation: float, years: range) -> tuple[vpa.Stock, pd.DataFrame]:
    """Ages 1 to 8+, Baranov catches and two surveys, projected without the library; and its true history."""
    selectivity = np.array([0.1, 0.5, 1, 1, 1, 1, 1, 1])
    fishing = np.outer(0.4 * rng.lognormal(0, 0.2, len(years)), selectivity)
    survival = np.exp(-fishing - 0.2)
    numbers = np.empty(fishing.shape)
    numbers[0] = 1000 * np.cumprod([1, *survival[0, :-1]]) / [*[1] * 7, 1 - survival[0, -1]]
    numbers[:, 0] = 1000 * rng.lognormal(0, 0.5, len(years))
    for year in range(1, len(years)):
        left = numbers[year - 1] * survival[year - 1]
        numbers[year, 1:] = [*left[:-2], left[-2:].sum()]
    surveys = []
    for timing in (0.25, 0.75):
        errors = rng.normal(0, OWN_SD, numbers.shape) + year_effects(rng, correlation, years)[:, None]
        index = pd.DataFrame(numbers * survival**timing * np.exp(errors), years, AGES)
        surveys.append(vpa.Survey(str(timing), index.loc[:, :6], timing=timing))
    weight, maturity = np.linspace(0.2, 2, 8), np.array([0, 0.3, 0.8, 1, 1, 1, 1, 1])
    stock = vpa.Stock(
        pd.DataFrame(numbers * fishing / (fishing + 0.2) * (1 - survival), years, AGES),
        surveys,
        weight=pd.Series(weight, AGES),
        maturity=pd.Series(maturity, AGES),
        plus_group=True,
    )
    return stock, pd.DataFrame(
        {"ssb": numbers @ (weight * maturity), "fbar": fishing[:, 2:6].mean(axis=1)}, years
    )


def with_doubled_catchability(stock: vpa.Stock, onset: int) -> vpa.Stock:
    columns = pd.MultiIndex.from_tuples([(each.name, age) for each in stock.surveys for age in each.index])
    return vpa.perturb(stock, "catchability", pd.DataFrame(0.5, range(onset, stock.years[-1] + 1), columns))


def outcome(rng: np.random.Generator, correlation: float, years: range) -> dict[str, float]:
    stock, truth = simulated(rng, correlation, years)
    doubled, seed = with_doubled_catchability(stock, rng.choice(years[6:-6])), int(rng.integers(2**31))
    scan = vpa.change_scan(doubled, MODEL, replicates=SCAN_REPLICATES, seed=seed)
    found = {
        "The scan reports a change that is not there": vpa.change_scan(
            stock, MODEL, replicates=SCAN_REPLICATES, seed=seed
        ).detected,
        "The scan detects a doubled catchability": scan.detected,
        "It also names catchability as the best change": scan.detected and scan.input == "catchability",
    }
    retro = vpa.retrospective(doubled, MODEL)
    if not retro.trouble:
        test = vpa.bootstrap(retro, replicates=79, seed=seed).rho_test("ssb")
        found["With that fault, ρ of SSB is called a pattern"] = test["p"] <= 0.05
    retro = vpa.retrospective(stock, MODEL)
    if retro.trouble:
        return found | {"The fit fails, and has no intervals": True}
    resampled = vpa.bootstrap(retro, seed=seed)
    found["ρ of SSB is called more than noise"] = resampled.rho_test("ssb")["p"] <= 0.05
    for year, when in ((years[-1], "the last year"), (years[-6], "five years earlier")):
        for quantity, name in (("ssb", "SSB"), ("fbar", "Fbar")):
            lower, upper = resampled.interval(quantity).loc[year]
            found[f"The 95% interval holds {name}, {when}"] = lower <= truth.loc[year, quantity] <= upper
    return found | {
        "The fit fails, and has no intervals": False,
        "Mean persistence reported": resampled.persistence,
    }


def main(stocks: int = 200, years: int = 30) -> bool:
    rates = pd.DataFrame()
    for correlation, rng in zip(CORRELATIONS, np.random.default_rng(years).spawn(4), strict=True):
        outcomes = [outcome(each, correlation, range(2001, 2001 + years)) for each in rng.spawn(stocks)]
        rates[correlation] = pd.DataFrame(outcomes, dtype=float).mean()
    print(f"{stocks} stocks of {years} years at each correlation.\n")
    print("| Correlation of the year effects |", *(f"{each:g} |" for each in CORRELATIONS))
    print("|---|" + "--:|" * len(CORRELATIONS))
    for name, row in rates.iterrows():
        form = ".2f" if str(name).startswith("Mean") else ".1%"
        print(f"| {name} |", *(f"{value:{form}} |" for value in row))
    return bool(
        rates.filter(regex="not there|more than noise", axis=0).max(axis=None) <= MOST_FALSE_ALARMS
        and rates.loc["The 95% interval holds SSB, the last year"].min() >= LEAST_COVERAGE
        and rates.loc["The scan detects a doubled catchability"].min() >= LEAST_POWER
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", DataWarning)
    with threadpool_limits(1):
        sys.exit(0 if main(*map(int, sys.argv[1:])) else 1)
