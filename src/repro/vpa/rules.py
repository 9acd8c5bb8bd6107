"""A completed Model as positions along the age axis, and what stands in for its rules at a zero catch.

An F rule cannot turn a zero catch into a number of fish. Such a cohort is started at its last catch instead,
and from there on only natural deaths thin it.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from repro.common.errors import InputError
from repro.vpa.model import Model, ruled_ages
from repro.vpa.stock import Stock


class Start(NamedTuple):
    """A cell that takes the mean F of other ages in its year, in the runs that end in one year."""

    year: int
    age: int
    sources: np.ndarray


class Carry(NamedTuple):
    """A cell without a catch, whose N is the survivors of the year before or else the next year's N."""

    year: int
    age: int


class Detours(NamedTuple):
    starts: list[Start]
    carries: list[Carry]  # each after the one that it draws on


@dataclass(frozen=True)
class Rules:
    """A mean is a vector of weights over the ages below `oldest`. Tables by year are by a run's last year."""

    equation: str
    plus_group: str | None
    plus_group_ratio: float
    oldest: int  # the last age of the cohorts: below the plus group, unless that is linked
    estimated: np.ndarray
    assumed: np.ndarray  # [year, age]: numbers that are given, and NaN elsewhere
    ruled: np.ndarray  # [year, age]: whether the last year's rule gives F
    last_year_mean: np.ndarray
    oldest_age_mean: np.ndarray
    oldest_is_ruled: np.ndarray  # [year]
    detours: dict[int, Detours] = field(default_factory=dict)  # by last year; only where there are any

    @property
    def averaged(self) -> slice:
        """The ages from the first to the last in `oldest_age_mean`."""
        ages = np.flatnonzero(self.oldest_age_mean)
        return slice(ages[0], ages[-1] + 1)


def as_rules(stock: Stock, model: Model, last_years: list[int]) -> Rules:
    """The rules of a completed `model`, for runs that end in each of `last_years`."""
    first_year, first_age = stock.years[0], stock.ages[0]
    linked = model.plus_group_rule == "linked"
    oldest = len(stock.ages) - 1 - (stock.plus_group and not linked)
    ages = np.array(stock.ages[:oldest])
    caught = stock.catch.to_numpy()[:, : oldest + 1] > 0

    def mean(chosen: object, ratio: float) -> np.ndarray:
        among = np.isin(ages, np.array(chosen))
        return ratio * among / among.sum()

    assumed = np.full((len(caught), oldest), np.nan)
    for age, number in (model.fixed_numbers or {}).items():
        assumed[:, age - first_age] = number
    for year, numbers in (model.peel_numbers or {}).items():
        if year in last_years[:-1]:
            assumed[year - first_year, np.array(list(numbers), int) - first_age] = list(numbers.values())
    last_year_mean = mean(model.last_year_from, model.last_year_ratio)
    if linked:
        oldest_age_mean = mean(ages[-1:], model.plus_group_ratio)
    else:
        oldest_age_mean = mean(model.oldest_age_from, model.oldest_age_ratio)
    to_rule = np.isin(ages, ruled_ages(model, stock))
    rules = Rules(
        equation=model.catch_equation,
        plus_group=model.plus_group_rule,
        plus_group_ratio=model.plus_group_ratio,
        oldest=oldest,
        estimated=np.array(model.estimated_ages, dtype=int) - first_age,
        assumed=assumed,
        ruled=to_rule & caught[:, :-1] & (caught[:, :-1] @ last_year_mean > 0)[:, None],
        last_year_mean=last_year_mean,
        oldest_age_mean=oldest_age_mean,
        oldest_is_ruled=caught[:, -1] & (caught[:, :-1] @ oldest_age_mean > 0),
    )
    for last in (year - first_year for year in last_years):
        stuck = [(int(year), oldest) for year in np.flatnonzero(~rules.oldest_is_ruled[: last + 1])]
        stuck += [(last, int(age)) for age in np.flatnonzero(to_rule & ~rules.ruled[last])]
        if stuck:
            rules.detours[last] = _detours(stock, rules, caught, stuck)
    return rules


def _detours(stock: Stock, rules: Rules, caught: np.ndarray, stuck: list[tuple[int, int]]) -> Detours:
    """The way round each cell at which a rule ought to start a cohort and cannot."""
    means: dict[tuple[int, int], np.ndarray] = {}
    carries = []
    for year, age in sorted(stuck, key=lambda cell: cell[1] - cell[0]):  # the youngest cohort first
        back = next((n for n in range(min(year, age) + 1) if caught[year - n, age - n]), None)
        if back is not None:
            means[year - back, age - back] = (
                rules.oldest_age_mean if age == rules.oldest else rules.last_year_mean
            )
        elif age < year:
            raise InputError(
                f"Catch: the cohort that is age {stock.ages[age]} in {stock.years[year]} was never caught, "
                "so no F rule can give its size. "
                + ("Estimate that age too, or choose" if age < rules.oldest else "Choose")
                + " years without so long a run of zeros."
            )
        cells = range(year + 1 if back is None else back)
        carries += [Carry(year - n, age - n) for n in reversed(cells)]
    starts = []
    for (year, age), mean in means.items():
        usable = [a for a in np.flatnonzero(caught[year, :-1]) if (year, a) not in means]
        if not usable:
            raise InputError(
                f"Catch: in {stock.years[year]} no other age has a catch from which to take the F of age "
                f"{stock.ages[age]}. Choose other years, or correct the zeros."
            )
        nearest = min(usable, key=lambda a: abs(a - age))
        starts.append(Start(year, age, np.array([a for a in usable if mean[a]] or [nearest])))
    return Detours(starts, carries)
