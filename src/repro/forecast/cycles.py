"""Whether a stock's runs follow a cycle, and how small they get.

In a cyclic stock, such as many of the Fraser's sockeye, the runs fall into lines that hardly mix, and one
line may be a thousand times the size of another. What is said of a year here rests on earlier runs alone.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import fdtri

from .prediction import Array
from .table import BroodTable

PERIODS = (2, 3, 4, 5, 6)
JUDGED_RUNS, FEWEST_PAIRS = 24, 3
SIGNIFICANCE, LEAST_CONTRAST = 0.05, 2.0
SHORTER_PERIOD_WINS_WITHIN = 2.0
TINY_RUN = 0.05


class Regime(NamedTuple):
    """How a run is to be forecast. The defaults are those of an ordinary stock."""

    period: int = 1  # the years in a cycle
    is_wide: bool = False  # whether the runs are cyclic, or some are tiny beside the first ones
    offset_scale: float = 1.0  # shrinks the offset k of ln(count + k), so that it does not swamp small runs


def regimes_by_year(table: BroodTable, years: Sequence[int], min_years: int) -> dict[int, Regime]:
    """The regime under which each of these runs is forecast."""
    runs = table.runs
    first_run, counts = runs.index[0], runs.to_numpy()
    sums = np.where(_is_whole(counts, runs.index.to_numpy(), min_years), np.nansum(counts, axis=1), np.nan)
    whole = pd.Series(sums, runs.index).reindex(range(first_run, years[-1])).to_numpy()
    known = np.flatnonzero(whole > 0)
    if len(known) <= FEWEST_PAIRS:
        return dict.fromkeys(years, Regime())
    # A run of no fish counts as half of the smallest so far.
    logs = np.log(np.maximum(whole, np.fmin.accumulate(np.where(whole > 0, whole, np.nan)) / 2))
    periods, regimes = _periods(logs), {}
    for year in years:
        before = year - first_run
        counted = whole[known[known < before]]
        regimes[year] = _regime(int(periods[before]), counted, min_years)
    return regimes


def _is_whole(counts: Array, years: Array, min_years: int) -> Array:
    """Whether each run has its main ages: those missing made up under a tenth of the fish up to then.

    The first runs of a brood table hold only its youngest ages, so they are judged by the first `min_years`.
    """
    seen = ~np.isnan(counts)
    means = np.nancumsum(counts, axis=0) / np.maximum(seen.cumsum(axis=0), 1)
    first = np.flatnonzero(years < years[0] + min_years)
    means[first] = means[first[-1]]
    return (means * ~seen).sum(axis=1) <= 0.1 * means.sum(axis=1)


def _regime(period: int, counted: Array, min_years: int) -> Regime:
    if len(counted) <= FEWEST_PAIRS:
        return Regime()
    first, small = counted[:min_years].mean(), np.partition(counted, 1)[1]
    if period == 1 and small > TINY_RUN * first:
        return Regime()
    # In steps of ten, so that one set of fits serves many years.
    return Regime(period, True, float(10 ** np.round(np.log10(small / first))))


def _periods(logs: Array) -> Array:
    """The period of the cycle, or 1, that the runs before each year show; and one entry for the next year.

    Runs a whole cycle apart differ much less, in mean squared log ratio, than runs that are closer together.
    Differences, unlike the means of the lines, are not misled by a trend or by lines that change places.
    """
    lags = np.arange(1, PERIODS[-1] + 1)
    squares = np.full((len(lags), len(logs)), np.nan)
    for lag in lags:
        squares[lag - 1, lag:] = (logs[lag:] - logs[:-lag]) ** 2
    pairs, sums = (_recent_sums(each) for each in (~np.isnan(squares), np.nan_to_num(squares)))
    with np.errstate(divide="ignore", invalid="ignore"):
        apart, closer = (sums / pairs)[1:], (sums.cumsum(axis=0) / pairs.cumsum(axis=0))[:-1]
        ratios = closer / np.maximum(apart, 1e-9)
    degrees = np.arange(JUDGED_RUNS + 1)
    critical = fdtri(degrees, degrees, 1 - SIGNIFICANCE)[pairs[1:].astype(int)]
    is_cycle = (
        (pairs[1:] >= FEWEST_PAIRS) & (ratios > critical) & (closer - apart > np.log(LEAST_CONTRAST) ** 2)
    )
    # A cycle of two years is one of four and of six as well.
    apart = np.where(is_cycle, apart, np.inf)
    best = (apart <= SHORTER_PERIOD_WINS_WITHIN * apart.min(axis=0) + 1e-9).argmax(axis=0)
    return np.where(is_cycle.any(axis=0), np.array(PERIODS)[best], 1)


def _recent_sums(values: Array) -> Array:
    """Along each row, the sum of the last `JUDGED_RUNS` entries before each place, and after the last."""
    sums = np.pad(values.cumsum(axis=1), ((0, 0), (JUDGED_RUNS + 1, 0)))
    return sums[:, JUDGED_RUNS:] - sums[:, :-JUDGED_RUNS]
