"""Make the example files: `python data/examples/simulate.py data/examples`. Every stock is invented."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from repro.readers import read_life_table
from repro.ricker import RickerModel, simulate

SEED = 1
LAST_YEAR = 2024


def _csv(title: str, frame: pd.DataFrame) -> str:
    return f"# Simulated: {title}\n" + frame.to_csv(
        index=False, lineterminator="\n", na_rep="NA", float_format="%.10g"
    )


def cpue_files() -> dict[str, str]:
    """Forty years of a stock with alpha 3, whose young survive better in wet years."""
    life = pd.DataFrame(
        {
            "age": range(1, 11),
            "survival": 0.55,
            "maturity": [0, 0, 0.1, 0.4, 0.8, 1, 1, 1, 1, 1],
            "fecundity": [0, 0, 20, 35, 55, 75, 95, 110, 120, 125],
            "catch_share": [0, 0, 0.1, 0.25, 0.3, 0.18, 0.09, 0.05, 0.02, 0.01],
        }
    )
    model = RickerModel(read_life_table(life), 3.0, survival_sd=0.6, gamma=0.004, flow_sd=60)
    run = simulate(model, seed=SEED, years=40, replicates=1)
    series = {
        "year": range(LAST_YEAR - 39, LAST_YEAR + 1),
        "cpue": (25 * run.cpue[0]).round(1),
        "flow": (400 + run.flow[0]).round(),
    }
    return {
        "cpue.csv": _csv("an invented stock whose true alpha is 3", pd.DataFrame(series)),
        "life-table.csv": _csv("the life table of that invented stock", life),
    }


def brood_files() -> dict[str, str]:
    """A Ricker stock of sockeye whose age composition varies from brood to brood."""
    rng = np.random.default_rng(SEED)
    years = np.arange(1985, LAST_YEAR + 1)
    ages, shares = (
        {"1.1": 3, "1.2": 4, "1.3": 5, "2.2": 5, "2.3": 6},
        np.array([0.006, 0.32, 0.42, 0.17, 0.084]),
    )
    spawners = 400_000 * rng.lognormal(0, 0.45, years.size)
    recruits = 5 * spawners * np.exp(-spawners / 700_000 + rng.normal(0, 0.5, years.size))
    composition = shares * rng.lognormal(0, 0.25, (years.size, shares.size))
    returns = recruits[:, None] * composition / composition.sum(axis=1, keepdims=True)
    returns[years[:, None] + list(ages.values()) > LAST_YEAR] = np.nan
    table = pd.DataFrame(returns, columns=list(ages)).round(-1)
    table.insert(0, "escapement", spawners.round(-2))
    table.insert(0, "brood_year", years)
    return {"brood-table.csv": _csv("an invented sockeye stock", table)}


def _rows(values: np.ndarray) -> str:
    return "".join(" ".join(f"{value:.5g}" for value in row) + "\n" for row in np.atleast_2d(values))


def lowestoft_files() -> dict[str, str]:
    """Ages 1 to 9+, with exact catches. Both surveys become twice as efficient in 2019."""
    rng = np.random.default_rng(SEED)
    years, mortality = np.arange(2000, LAST_YEAR + 1), 0.2
    selectivity = np.array([0.1, 0.45, 0.85, 1, 1, 1, 1, 1, 1])
    fishing = np.outer(0.4 + 0.15 * np.sin((years - 2000) / 3.5), selectivity)
    survival = np.exp(-fishing - mortality)
    numbers = np.zeros(fishing.shape)
    numbers[0] = 50_000 * np.cumprod([1, *survival[0, :-1]]) / [*[1] * 8, 1 - survival[0, -1]]
    numbers[1:, 0] = 50_000 * rng.lognormal(0, 0.5, years.size - 1)
    for year in range(1, years.size):
        alive = numbers[year - 1] * survival[year - 1]
        numbers[year, 1:] = alive[:-1]
        numbers[year, -1] += alive[-1]
    catch = numbers * np.exp(-mortality / 2) * (1 - np.exp(-fishing))
    weight = np.array([0.1, 0.3, 0.6, 0.95, 1.3, 1.6, 1.9, 2.1, 2.4])
    maturity = np.array([0, 0.2, 0.7, 1, 1, 1, 1, 1, 1])

    def table(title: str, code: int, layout: int, values: np.ndarray) -> str:
        return f"Simulated: {title}\n1 {code}\n2000 {LAST_YEAR}\n1 9\n{layout}\n{_rows(values)}"

    tuning = "Simulated: two surveys whose catchability doubles in 2019\n102\n"
    for name, first, youngest, oldest, time in (
        ("Autumn trawl", 2000, 1, 6, 0.8),
        ("Spring acoustic", 2008, 2, 7, 0.3),
    ):
        index = 0.01 * np.where(years >= 2019, 2, 1)[:, None] * numbers * survival**time
        index = (index * rng.lognormal(0, 0.25, index.shape))[years >= first, youngest - 1 : oldest]
        tuning += f"{name}\n{first} {LAST_YEAR}\n1 1 {time} {time}\n{youngest} {oldest}\n"
        tuning += _rows(np.column_stack([np.ones(len(index)), index]))
    spawners = numbers * weight * maturity
    truth = pd.DataFrame({"year": years, "ssb": spawners[:, :-1].sum(axis=1).round()})
    truth["ssb_all_ages"] = spawners.sum(axis=1).round()
    return {
        "lowestoft/cn.dat": table("catch numbers (thousands)", 2, 1, catch),
        "lowestoft/sw.dat": table("stock weights (kg)", 4, 2, weight),
        "lowestoft/nm.dat": table("natural mortality", 5, 3, np.array([mortality])),
        "lowestoft/mo.dat": table("maturity", 6, 2, maturity),
        "lowestoft/survey.dat": tuning,
        "lowestoft-truth.csv": _csv("the true SSB of ages 1-8, and of all ages (tonnes)", truth),
    }


def panel_files() -> dict[str, str]:
    """Model 8: shared year effects, and from 2000 an extra mortality of 0.6 upriver."""
    rng = np.random.default_rng(SEED)
    years = np.arange(1985, 2019)
    temperature = rng.normal(0, 1, years.size)
    year_effect = -0.3 * temperature + rng.normal(0, 0.35, years.size)
    per_dam = 0.12 * rng.lognormal(0, 0.3, years.size)
    stocks = []
    for name in ("Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir", "Gum", "Hazel"):
        is_upriver = name < "E"
        dams = np.where(years >= 1995, 5, 3) if is_upriver else np.ones(years.size)
        capacity = rng.uniform(1000, 4000)
        spawners = 0.6 * capacity * rng.lognormal(0, 0.5, years.size)
        log_ratio = rng.normal(1.8, 0.2) - spawners / capacity - dams * per_dam + year_effect
        log_ratio += -0.6 * is_upriver * (years >= 2000) + rng.normal(0, 0.3, years.size)
        rows = {
            "stock": f"{name} Creek",
            "region": "Upriver" if is_upriver else "Downriver",
            "brood_year": years,
            "spawners": spawners.round(),
            "recruits": (spawners * np.exp(log_ratio)).round(),
            "passage_mortality": (dams * per_dam).round(3),
            "dams": dams,
            "cov_temperature": temperature.round(2),
        }
        stocks.append(pd.DataFrame(rows).iloc[rng.integers(0, 6) :])
    return {"panel.csv": _csv("eight invented stocks", pd.concat(stocks))}


if __name__ == "__main__":
    for name, text in (cpue_files() | brood_files() | lowestoft_files() | panel_files()).items():
        path = Path(sys.argv[1]) / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
