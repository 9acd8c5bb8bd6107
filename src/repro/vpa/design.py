"""Where each survey observation lies among the cohorts, and the amount of fish that it is proportional to."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from repro.vpa.cohort import by_run
from repro.vpa.equations import log
from repro.vpa.reverse import Partials
from repro.vpa.stock import Stock, Survey, amount_per_fish, lags


@dataclass(frozen=True)
class Design:
    """The observations, ordered by survey, then year, then age.

    One by age has a single term, (1 - t) log N + t log S of its cell: the log of the number alive at time t.
    An aggregated one has a term for each age. Cells run to the year after the catches if a survey does.
    """

    survey: np.ndarray
    year: np.ndarray
    age: np.ndarray
    known: np.ndarray  # the last year of the shortest run that uses the observation
    group: np.ndarray  # observations of a group share a catchability
    members: sparse.csr_array  # [group, observation]
    on_numbers: sparse.csr_array  # [term, cell]
    on_survivors: sparse.csr_array  # [term, cell]
    on_mortality: sparse.csr_array  # [summed term, cell of the catch]
    first_term: np.ndarray  # of each observation
    aggregated: np.ndarray  # the observations that are sums
    summed: np.ndarray  # the terms of those sums
    is_rate: np.ndarray  # [summed term, 1]: the term is an F, not a logarithm
    amounts: sparse.csr_array  # [aggregated observation, summed term]
    ahead: bool  # some survey runs a year ahead of the catches
    plus_group: bool

    @cached_property
    def transposed(self) -> tuple[sparse.csc_array, sparse.csc_array]:
        """`on_numbers` and `on_survivors`, kept because SciPy checks a matrix each time that it makes one."""
        return self.on_numbers.T, self.on_survivors.T

    @cached_property
    def by_survey(self) -> sparse.csr_array:
        """[survey, observation]: adds up the observations of each survey."""
        return sparse.csr_array((np.ones(len(self.survey)), (self.survey, np.arange(len(self.survey)))))

    @cached_property
    def groups_by_survey(self) -> sparse.csr_array:
        """[survey, group]: adds up the groups of each survey."""
        return 1.0 * (self.by_survey @ self.members.T > 0)


class Available(NamedTuple):
    log: np.ndarray  # [observation, run]
    slopes: np.ndarray  # [summed term, run]: of what a term adds to its sum, by the term


def as_design(stock: Stock) -> Design:
    first_year, first_age, width = stock.years[0], stock.ages[0], len(stock.ages)
    observations, terms, count = [], [], 0
    for number, survey in enumerate(stock.surveys):
        rows, columns = np.nonzero(~np.isnan(survey.index.to_numpy()))
        years, ages = survey.index.index.to_numpy()[rows], survey.index.columns.to_numpy()[columns]
        period = np.searchsorted(survey.breaks, years, side="right")
        lag = lags(survey, stock)[rows, columns]
        years, ages = years - first_year, ages - first_age
        observations.append(np.broadcast_arrays(number, period, ages, years, years + lag))
        term_ages = np.array([survey.ages]) - first_age if survey.ages else ages[:, None]
        cell = years[:, None] * width + term_ages
        biology = np.minimum(years[:, None], len(stock.catch) - 1) * width + term_ages
        amount = np.ravel(amount_per_fish(stock, survey.measure))[biology]  # type: ignore[arg-type]
        owner, kinds = count + np.arange(len(rows))[:, None], (bool(survey.ages), survey.measure == "fbar")
        parts = np.broadcast_arrays(owner, cell, biology, amount, *kinds, *_term(stock, survey, biology))
        terms.append([part.ravel() for part in parts])
        count += len(rows)
    which, period, age, year, known = np.concatenate(observations, axis=1)
    owner, cell, biology, amount, in_sum, is_rate, on_n, on_s, on_m = map(
        np.concatenate, zip(*terms, strict=True)
    )
    group = np.unique((which * (period.max() + 1) + period) * width + age, return_inverse=True)[1]
    summed, ahead = np.flatnonzero(in_sum), any(survey.lag < 0 for survey in stock.surveys)
    aggregated, sum_of_term = np.unique(owner[summed], return_inverse=True)

    def one_in_each_row(values: np.ndarray, columns: np.ndarray, size: int) -> sparse.csr_array:
        return sparse.csr_array((values, columns, np.arange(len(values) + 1)), (len(values), size))

    cells = stock.catch.size + ahead * width
    return Design(
        survey=which,
        year=year,
        age=age,
        known=known,
        group=group,
        members=one_in_each_row(np.ones(count), group, group.max() + 1).T.tocsr(),
        on_numbers=one_in_each_row(on_n, cell, cells),
        on_survivors=one_in_each_row(on_s, cell, cells),
        on_mortality=one_in_each_row(on_m[summed], biology[summed], stock.catch.size),
        first_term=np.searchsorted(owner, np.arange(count)),
        aggregated=aggregated,
        summed=summed,
        is_rate=is_rate[summed, None],
        amounts=one_in_each_row(amount[summed], sum_of_term, len(aggregated)).T.tocsr(),
        ahead=ahead,
        plus_group=stock.plus_group,
    )


def _term(stock: Stock, survey: Survey, cells: np.ndarray) -> tuple[np.ndarray | float, ...]:
    """The multipliers of log N, log S and M in a term. F is log N - log S - M."""
    if survey.measure == "fbar":
        return 1.0, -1.0, -1.0
    if survey.at_spawning:
        f = stock.fishing_before_spawning.to_numpy().ravel()[cells]
        return 1 - f, f, f - stock.mortality_before_spawning.to_numpy().ravel()[cells]
    return 1 - survey.timing, survey.timing, 0.0


def times(matrix: sparse.sparray, columns: np.ndarray) -> np.ndarray:
    """A real matrix times real or complex columns, in real arithmetic."""
    return (matrix @ np.ascontiguousarray(columns).view(float)).view(columns.dtype)


def available_to_surveys(
    design: Design, last: np.ndarray, numbers: np.ndarray, survivors: np.ndarray, mortality: np.ndarray
) -> Available:
    """What each observation is proportional to. A run's next year takes its last year's Z, age by age."""
    n, s, runs = log(numbers), log(survivors), np.arange(len(last))
    if design.ahead:
        n, s = np.concatenate([n, n[-1:]]), np.concatenate([s, s[-1:]])
        now, then = (last, slice(None), runs), (last + 1, slice(None), runs)
        arrived = np.roll(s[now], 1, axis=1)  # the youngest age gets filler
        if design.plus_group:
            arrived[:, -1] = log(survivors[now][:, -2:].sum(axis=1))
        n[then], s[then] = arrived, arrived - n[now] + s[now]
    terms = times(design.on_numbers, n.reshape(-1, len(last)))
    terms += times(design.on_survivors, s.reshape(-1, len(last)))
    if not design.aggregated.size:
        return Available(terms, terms[:0])
    natural = by_run(mortality).reshape(design.on_mortality.shape[1], -1)
    summed = terms[design.summed] + design.on_mortality @ natural
    slopes = np.exp(summed * ~design.is_rate)
    sums = times(design.amounts, np.where(design.is_rate, summed, slopes))
    result = terms[design.first_term]
    result[design.aggregated] = log(np.where(sums.real > 0, sums, 1))  # an F of filler may be anything
    return Available(result, slopes)


def partials_of(
    design: Design, last: np.ndarray, survivors: np.ndarray, available: Available, by_available: np.ndarray
) -> Partials:
    """`available_to_surveys` in reverse: from derivatives by its logarithms to those by the cells."""
    by_terms, shape = by_available, (-1, *survivors.shape[1:])
    by_mortality: np.ndarray | float = 0.0
    if design.aggregated.size:
        by_terms = np.empty((design.on_numbers.shape[0], len(last)), by_available.dtype)
        by_terms[design.first_term] = by_available
        by_sums = by_available[design.aggregated] * np.exp(-available.log[design.aggregated])
        by_terms[design.summed] = by_summed = times(design.amounts.T, by_sums) * available.slopes
        by_mortality = times(design.on_mortality.T, by_summed).reshape(shape)
    by_n, by_s = (times(matrix, by_terms).reshape(shape) for matrix in design.transposed)
    if design.ahead:
        runs = np.arange(len(last))
        now, then = (last, slice(None), runs), (last + 1, slice(None), runs)
        by_arrived, by_left = by_n[then] + by_s[then], by_s[then]
        by_n[then] = by_s[then] = 0
        by_survived = np.roll(by_arrived, -1, axis=1)
        if design.plus_group:
            pair = survivors[now][:, -2:]
            by_survived[:, -2] = 0
            by_survived[:, -2:] += by_arrived[:, -1:] * pair / pair.sum(axis=1, keepdims=True)
        by_n[now] -= by_left
        by_s[now] += by_left + by_survived
        by_n, by_s = by_n[:-1], by_s[:-1]
    return Partials(by_n, by_s, by_mortality)
