"""The recovered Egegik counts, and the arithmetic of any table laid out like them."""

import functools
from collections.abc import Mapping

import numpy as np
import pandas as pd

from repro.common.checks import Array
from repro.common.paths import DATA
from repro.forecast import Age

FOLDER = DATA / "egegik"
FIRST_BROOD_YEAR = 1957
FIRST_REPORTED_RUN, LAST_REPORTED_RUN = 1971, 1981
MAJOR_AGES = ("4(2)", "5(2)", "5(3)", "6(3)")
NAMED_AGES = ("3(2)", "4(2)", "4(3)", "5(2)", "5(3)", "6(3)")
SIBLING = {age: str(Age.parse(age).sibling) for age in MAJOR_AGES}
TOTAL_AGE = {age: Age.parse(age).total for age in NAMED_AGES}
YOUNGEST_AGE, OLDEST_AGE = 4, 6  # of the major ages
BROOD_YEARS = np.arange(FIRST_BROOD_YEAR, LAST_REPORTED_RUN - YOUNGEST_AGE + 1)
OTHER, ESCAPEMENT = "Other ages", "Escapement"
YOUNG = "Other, under 6"  # the part of the other ages that has returned when 6(3) is forecast

# Each named age, the other ages and the escapement, by brood year from 1957. The last brood is the one whose
# 4(2) fish belong to the last run. Leading axes hold trial tables.
Counts = Mapping[str, Array]


def read_escapement() -> pd.Series:
    return pd.read_csv(FOLDER / "escapement.csv", index_col="brood_year")["escapement"].astype(float)


def read_brood_cells() -> pd.DataFrame:
    """Every recovered count, with its source and standard deviation."""
    return pd.read_csv(FOLDER / "brood-table.csv")


@functools.cache
def reported_runs() -> pd.Series:
    """The runs of 1971-1981 as the report gives them. They are not the sums of the four major ages."""
    return pd.read_csv(FOLDER / "runs.csv", index_col="run_year")["run"].astype(float)


@functools.cache
def recovered_counts() -> Counts:
    returns = read_brood_cells().pivot(index="brood_year", columns="age", values="count")
    table = returns.assign(**{ESCAPEMENT: read_escapement()}).reindex(BROOD_YEARS)
    return {name: table[name].to_numpy(dtype=float) for name in table}


def brood_years(counts: Counts) -> Array:
    return FIRST_BROOD_YEAR + np.arange(counts[ESCAPEMENT].shape[-1])


def last_run_year(counts: Counts) -> int:
    return int(brood_years(counts)[-1]) + YOUNGEST_AGE


def total_return(counts: Counts) -> Array:
    return sum((counts[age] for age in NAMED_AGES), counts[OTHER])


def return_to_date(counts: Counts) -> Array:
    return sum((counts[age] for age in NAMED_AGES[:-1]), counts[YOUNG])


def above_zero(values: Array) -> Array:
    """A return of no fish has no logarithm and no percent error, so it is left out of both."""
    return np.where(values > 0, values, np.nan)


def with_count(counts: Counts, age: str, year: int, value: float) -> Counts:
    return {**counts, age: np.where(year == brood_years(counts), value, counts[age])}
