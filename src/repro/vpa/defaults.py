"""What a stock's own data suggest where a Model leaves a choice open."""

from collections.abc import Mapping, Sequence

import numpy as np

from repro.common.errors import InputError, warn
from repro.vpa.stock import Stock, amount_per_fish, lags
from repro.vpa.tables import span

AGES_IN_A_RULE = 3
ROUGH_F = 0.4
NEARLY_FULL = 0.75  # of the F of the fully fished ages


def oldest_partly_fished_age(stock: Stock) -> int:
    """The age with the largest catches, or the one before if a rough VPA has it nearly fully fished."""
    catch = stock.catch.to_numpy()[:, :-1]
    fished = catch[catch.any(axis=1)]
    peak = int((fished / fished.sum(axis=1, keepdims=True)).sum(axis=0).argmax())
    full = np.arange(peak + 1, catch.shape[1] - 1)[-AGES_IN_A_RULE:]
    if not (peak and full.size):
        return stock.ages[peak]
    needed = numbers_needed(stock)[:, :-1]
    numbers = _rough_numbers(needed, stock.natural_mortality.to_numpy()[:, :-1], full)
    settled = slice(max(1, len(catch) - AGES_IN_A_RULE))
    fishing = np.median(_rough_fishing(needed, numbers)[settled], axis=0)
    return stock.ages[peak - int(fishing[peak] >= NEARLY_FULL * fishing[full].mean())]


def _rough_numbers(needed: np.ndarray, mortality: np.ndarray, rule: np.ndarray | None = None) -> np.ndarray:
    """A VPA with a guessed F in the last year, and at the oldest age too unless it has a `rule`."""
    numbers = needed / -np.expm1(-ROUGH_F)
    for year in range(len(needed) - 2, -1, -1):
        numbers[year, :-1] = numbers[year + 1, 1:] * np.exp(mortality[year, :-1]) + needed[year, :-1]
        if rule is not None and (fishing := _rough_fishing(needed[year], numbers[year])[rule].mean()):
            numbers[year, -1] = needed[year, -1] / -np.expm1(-fishing)
    return numbers


def _rough_fishing(needed: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    return -np.log1p(-np.minimum(needed / np.where(needed > 0, numbers, 1), 0.99))


def first_sightings(stock: Stock, untuned: int | None) -> dict[int, int]:
    """By year of birth, the last year of the shortest run in which a survey has seen the cohort."""
    first_year, first_age, sightings = stock.years[0], stock.ages[0], []
    for survey in stock.surveys:
        index = survey.index
        rows, columns = np.nonzero(~np.isnan(index.to_numpy()) & (survey.case_weights.to_numpy() > 0))
        years = index.index.to_numpy()[rows, None]
        known = years + lags(survey, stock)[rows, columns, None]
        if survey.ages:
            ages, amount = np.array([survey.ages]), np.asarray(amount_per_fish(stock, survey.measure))
            counts = amount[np.minimum(years - first_year, len(amount) - 1), ages - first_age] > 0
        else:
            ages = index.columns.to_numpy()[columns, None]
            counts = ages != untuned
        sightings.append([each[counts] for each in np.broadcast_arrays(years - ages, known)])
    born, known = np.concatenate(sightings, axis=1)
    latest_first = np.argsort(-known)  # so that the earliest is the one that a dict keeps
    return dict(zip(born[latest_first].tolist(), known[latest_first].tolist(), strict=True))


def seen_ages(
    first_seen: dict[int, int], free: list[int], through: int, last_years: Sequence[int]
) -> list[int]:
    def seen_in(year: int, among: list[int]) -> list[int]:
        return [age for age in among if first_seen.get(year - age, np.inf) <= year]

    seen = seen_in(last_years[-1], free)
    seen = [age for age in seen if age <= max(seen[0], through)]
    if blind := [year for year in last_years if not seen_in(year, seen)]:
        raise InputError(
            f"The surveys have not seen the cohorts alive in {span(blind)}, so their numbers cannot be "
            "estimated. Use fewer peels, end the catches earlier, or add a survey of those years."
        )
    return seen


def peel_numbers(
    stock: Stock,
    estimated: Sequence[int],
    fixed: Mapping[int, float],
    first_seen: dict[int, int],
    last_years: Sequence[int],
) -> dict[int, dict[int, float]] | None:
    found: dict[int, dict[int, float]] = {}
    needed = numbers_needed(stock)
    for year in last_years[:-1]:
        unseen = [age for age in estimated if first_seen.get(year - age, np.inf) > year]
        short = [
            age for age, n in fixed.items() if n < 2 * needed[year - stock.years[0], age - stock.ages[0]]
        ]
        if unseen or short:
            found[year] = {age: typical_number(stock, age, year) for age in short + unseen}
        if unseen:
            warn(f"The peel to {year} assumes a typical number at age {span(unseen)}: no survey had seen it.")
    return found or None


def numbers_needed(stock: Stock) -> np.ndarray:
    """The fewest fish that could supply each catch."""
    return stock.catch.to_numpy() * np.exp(stock.natural_mortality.to_numpy() / 2)


def typical_number(stock: Stock, age: int, last_year: int) -> float:
    needed = numbers_needed(stock)
    numbers = _rough_numbers(needed, stock.natural_mortality.to_numpy())
    column = stock.ages.index(age)
    older_cohorts = numbers[: max(1, len(needed) - AGES_IN_A_RULE), column]
    typical = np.exp(np.log(older_cohorts[older_cohorts > 0]).mean()) if older_cohorts.any() else 1.0
    caught = needed[last_year - stock.years[0], column]
    return float(f"{max(typical, 2 * caught):.3g}")
