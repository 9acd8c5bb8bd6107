"""The recovered Egegik counts."""

import functools
from collections.abc import Mapping

import numpy as np
import pandas as pd

from repro.common.checks import Array
from repro.common.paths import DATA
from repro.forecast import Age, BroodTable

FOLDER = DATA / "egegik"
BROOD_YEARS = np.arange(1957, 1978)
MAJOR_AGES = ("4(2)", "5(2)", "5(3)", "6(3)")
NAMED_AGES = ("3(2)", "4(2)", "4(3)", "5(2)", "5(3)", "6(3)")
SIBLING = {age: str(Age.parse(age).sibling) for age in MAJOR_AGES}
TOTAL_AGE = {age: Age.parse(age).total for age in NAMED_AGES}
OTHER, ESCAPEMENT = "Other ages", "Escapement"
YOUNG = "Other, under 6"  # the part of the other ages that is in hand when 6(3) is forecast

# Each named age, the other ages and the escapement, along BROOD_YEARS. Leading axes hold trial tables.
Counts = Mapping[str, Array]


def read_escapement() -> pd.Series:
    return pd.read_csv(FOLDER / "escapement.csv", index_col="brood_year")["escapement"].astype(float)


def read_brood_cells() -> pd.DataFrame:
    """Every recovered count, with its source and standard deviation."""
    return pd.read_csv(FOLDER / "brood-table.csv")


@functools.cache
def observed_runs() -> pd.Series:
    """The runs of 1971-1981 as the report gives them. They are not the sums of the four major ages."""
    return pd.read_csv(FOLDER / "runs.csv", index_col="run_year")["run"].astype(float)


@functools.cache
def recovered_counts() -> Counts:
    returns = read_brood_cells().pivot(index="brood_year", columns="age", values="count")
    table = returns.assign(**{ESCAPEMENT: read_escapement()}).reindex(BROOD_YEARS)
    return {name: table[name].to_numpy(dtype=float) for name in table}


def total_return(counts: Counts) -> Array:
    return sum((counts[age] for age in NAMED_AGES), counts[OTHER])


def return_to_date(counts: Counts) -> Array:
    return sum((counts[age] for age in NAMED_AGES[:-1]), counts[YOUNG])


def with_count(counts: Counts, age: str, year: int, value: float) -> Counts:
    return {**counts, age: np.where(year == BROOD_YEARS, value, counts[age])}


def brood_table(first_brood_year: int = 1957) -> BroodTable:
    """The recovered table of the brood years up to 1977, ready for `repro.forecast`."""
    counts = recovered_counts()
    returns = pd.DataFrame({age: counts[age] for age in NAMED_AGES}, BROOD_YEARS)
    totals = pd.Series(total_return(counts), BROOD_YEARS)
    return BroodTable(*(each.loc[first_brood_year:] for each in (returns, read_escapement(), totals)))
