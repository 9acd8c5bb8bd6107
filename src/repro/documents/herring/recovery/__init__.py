"""Inputs that the paper used but does not print, worked back from what it does print.

Every printed number confines the number behind it to an interval. Where several tables bear on one input,
the intervals are intersected and the midpoint taken; an empty intersection would refute the model.
No more printed values are used than are needed, so that the rest can test the result.
"""

import functools
from typing import NamedTuple

import numpy as np
import pandas as pd

from repro import vpa
from repro.documents.herring import design
from repro.documents.herring.projection import with_next_year
from repro.exhibits.digits import last_digit
from repro.exhibits.printed import Printed

Interval = tuple[pd.DataFrame, pd.DataFrame]

RESIDUAL_ROUNDING = 0.005
OGIVE_YEARS = range(1967, 2006, 2)


class Recovered(NamedTuple):
    indices: dict[str, pd.DataFrame]
    weight: pd.DataFrame  # kg, by year and age
    maturity: pd.Series


def by_year_and_age(printed: Printed, label: str) -> pd.DataFrame:
    table = printed.numbers(f"Appendix 2: {label}").drop(columns="1+", errors="ignore")
    return table.rename(index=int, columns=int)


@functools.cache
def printed_population() -> vpa.Reconstruction:
    """The cohorts that follow from the catches and the five printed log survivors."""
    estimates = Printed("herring").numbers("Appendix 2: Fit")["Value"].filter(like="log N")
    any_survey = design.survey("us-winter", design.printed_index("us-winter"))
    stock = vpa.Stock(design.catch(), [any_survey], natural_mortality=design.NATURAL_MORTALITY)
    return vpa.reconstruct(stock, np.exp(estimates.to_numpy()), design.MODEL)


def _log_catchabilities(printed: Printed) -> tuple[pd.Series, float]:
    """log q and the residuals' standard deviation. q is read from its upper limit, which has more digits."""
    table = printed.numbers("Appendix 2: Catchability")
    counts = pd.concat([_q_labels(key).stack().dropna() for key in design.SURVEYS]).value_counts()
    reach = design.Q_LIMIT_IN_ERRORS / np.sqrt(counts[table.index])
    sharp = table["q × 1000"] > 1
    deviation = float((np.log(table["Upper 95%"] / table["q × 1000"]) / reach)[sharp].median())
    return np.log(table["Upper 95%"] / 1000) - deviation * reach, deviation


@functools.cache
def _q_labels(key: str) -> pd.DataFrame:
    index = design.printed_index(key)
    periods = design.period_labels(design.survey(key, index))
    return pd.DataFrame({age: periods + f" age {age}" for age in index.columns}).where(index.notna())


@functools.cache
def index_rounding(key: str) -> pd.DataFrame:
    return design.printed_index_text(key).map(last_digit, na_action="ignore").astype(float) / 2


def is_blunt(key: str) -> pd.DataFrame:
    """Where an index is less sharp, on the log scale, than its residual. Only these are recovered."""
    return index_rounding(key) > RESIDUAL_ROUNDING * design.printed_index(key)


def log_index_interval(key: str, timing: float | None = None) -> Interval:
    """What the index, its residual and its standardized residual together allow for each log index."""
    printed, population = Printed("herring"), printed_population()
    name, found_timing, _ = design.SURVEYS[key]
    timing = found_timing if timing is None else timing
    log_q, deviation = _log_catchabilities(printed)
    index = design.printed_index(key)
    at_survey = (1 - timing) * np.log(population.numbers) + timing * np.log(population.survivors)
    predicted = at_survey.reindex_like(index) + _q_labels(key).map(log_q.get).astype(float)
    residual = by_year_and_age(printed, f"{name} residuals")
    standardized = by_year_and_age(printed, f"{name} standardized residuals")
    rounding = index_rounding(key)

    def ends(side: int) -> list[pd.DataFrame]:
        return [
            np.log((index + side * rounding).clip(lower=np.finfo(float).tiny)),
            predicted + residual + side * RESIDUAL_ROUNDING,
            predicted + deviation * (standardized + side * RESIDUAL_ROUNDING),
        ]

    return functools.reduce(np.maximum, ends(-1)), functools.reduce(np.minimum, ends(1))


def empty_intervals(key: str, timing: float | None = None) -> int:
    """How many of a survey's indices could have no value at all, were it taken at this time of year."""
    low, high = log_index_interval(key, timing)
    return int((low > high).sum().sum())


def _maturity(biomass: pd.DataFrame, spawners: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The range of one ogive that suits these years."""
    low = ((spawners - 0.5) / (biomass + 0.5)).max().clip(lower=0)
    high = ((spawners + 0.5) / (biomass - 0.5)).where(biomass > 0).min().clip(upper=1)
    # The paper's SSB starts at age 2, and an age whose two tables never differ is fully mature.
    high[1] = 0.0
    return low.mask((biomass == spawners).all(), 1.0), high


def biology_intervals() -> tuple[Interval, tuple[pd.Series, pd.Series]]:
    """What the biomass table allows for weight, and with the spawners of `OGIVE_YEARS` for maturity."""
    printed = Printed("herring")
    biomass, spawners = (by_year_and_age(printed, label) for label in ("Biomass", "Spawner biomass"))
    numbers = with_next_year(printed_population())
    weights = (biomass - 0.5).clip(lower=0) / numbers, (biomass + 0.5) / numbers
    return weights, _maturity(biomass.loc[OGIVE_YEARS], spawners.loc[OGIVE_YEARS])


def _weights(low: pd.DataFrame, high: pd.DataFrame) -> pd.DataFrame:
    # A biomass of 0 or 1 says little: there the weight is its age's usual one, as far as the interval allows.
    is_vague, middle = high > 2 * low, (low + high) / 2
    weight = middle.mask(is_vague, low.clip(lower=middle.mask(is_vague).median(), axis=1).clip(upper=high))
    # The printed total tells what the rounding of a year's other cells adds up to; they share it equally.
    numbers = with_next_year(printed_population())
    total = Printed("herring").numbers("Appendix 2: Biomass")["1+"].rename(index=int)
    share = (total - (weight * numbers).sum(axis=1)) / (~is_vague).sum(axis=1)
    return (weight + (~is_vague).mul(share, axis=0) / numbers).clip(low, high)


@functools.cache
def recovered() -> Recovered:
    """The indices, weights and maturity that the book uses."""
    indices = {
        key: design.printed_index(key).mask(is_blunt(key), np.exp(sum(log_index_interval(key)) / 2))
        for key in design.SURVEYS
    }
    weights, (least, most) = biology_intervals()
    return Recovered(indices, _weights(*weights), (least + most) / 2)
