"""The data of an assessment: catches, biology and survey indices, checked once on entry."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from repro.common.errors import DataWarning, InputError, unknown_name
from repro.common.phrases import counted
from repro.vpa.tables import ByAge, refuse_cells, span, spread_over, whole_labels, year_by_age

MEASURES = ("numbers", "biomass", "ssb", "fbar")
FEWEST_AGES = 3
FEWEST_YEARS = 3
HIGHEST_MORTALITY = 10.0


@dataclass(frozen=True, eq=False, init=False)
class Survey:
    """An index of abundance, proportional to the stock at the time of year when it is taken.

    With catchability q, timing t and total mortality Z = F + M, the model is ::

        by age:      index(a, y) = q(a) N(a, y) exp(-t Z(a, y))
        aggregated:  index(y)    = q sum over a of u(a, y) N(a, y) exp(-t Z(a, y))

    Parameters
    ----------
    name : str
        The name that tables and plots give the survey.
    index : pandas.DataFrame or pandas.Series
        The index in any unit, with years down and ages across, or a Series by year for an aggregated index.
        NaN marks a missing value. A Series is kept as a table whose one column is its youngest age.
    timing : float, default 0
        When the survey is made, as a fraction of the year from 0 (1 January) to 1.
    breaks : sequence of int, optional
        The first year of each new catchability.
    case_weights : float or pandas.DataFrame, default 1
        The weight of each value in the sum of squares, as one number or shaped like ``index``.
    ages : sequence of int, optional
        The ages that an aggregated index adds up. It is required for a Series.
    measure : {"numbers", "biomass", "ssb", "fbar"}, default "numbers"
        What an aggregated index measures. The first three make u equal to 1, to weight, and to weight times
        maturity. With ``"fbar"`` the index is fishing effort, proportional to the mean F of its ages.
    at_spawning : bool, default False
        Whether an aggregated index sees the stock at spawning time, whatever ``timing`` says.
    lag : int, default 0
        How many years the newest value is behind the newest catch. Every peel of a retrospective keeps this
        lag. With -1, the year after the last catch is used too. Its numbers are the last year's survivors,
        and its Z, weights and maturity are the last year's.
    """

    name: str
    index: pd.DataFrame
    timing: float
    breaks: tuple[int, ...]
    case_weights: pd.DataFrame
    ages: tuple[int, ...] | None
    measure: str
    at_spawning: bool
    lag: int

    def __init__(
        self,
        name: str,
        index: pd.DataFrame | pd.Series,
        *,
        timing: float = 0.0,
        breaks: Sequence[int] = (),
        case_weights: ByAge = 1.0,
        ages: Sequence[int] | None = None,
        measure: str = "numbers",
        at_spawning: bool = False,
        lag: int = 0,
    ) -> None:
        what = f"Survey {name!r}"
        if measure not in MEASURES:
            raise unknown_name("survey measure", measure, MEASURES)
        if not 0 <= timing <= 1:
            raise InputError(f"{what}: timing is a fraction of the year, from 0 to 1, not {timing}.")
        if not isinstance(lag, int | np.integer) or not -1 <= lag < 1000:
            raise InputError(f"{what}: lag is a whole number of years, -1 or more, not {lag}.")
        summed = None if ages is None else tuple(sorted(whole_labels(ages, what, "age").tolist()))
        if isinstance(index, pd.Series):
            if not summed:
                raise InputError(f"{what}: an aggregated index needs `ages`, the ages that it adds up.")
            index = index.to_frame(summed[0])
            if isinstance(case_weights, pd.Series):
                case_weights = case_weights.to_frame(summed[0])
        table = year_by_age(index, what)
        if summed is None and measure != "numbers":
            raise InputError(
                f"{what}: an index by age is in numbers. Give a Series and `ages` for {measure}."
            )
        if summed is None and at_spawning:
            raise InputError(f"{what}: only an aggregated index can be `at_spawning`. Give its `timing`.")
        if summed is not None and list(table.columns) != list(summed[:1]):
            raise InputError(f"{what}: `ages` is for an aggregated index, given as a Series by year.")
        values = table.to_numpy()
        refuse_cells(
            table,
            (values < 0) | np.isinf(values),
            what,
            "negative or infinite values",
            "Use NaN for missing.",
        )
        if isinstance(case_weights, pd.DataFrame):
            case_weights = year_by_age(case_weights, what).reindex_like(table).mask(table.isna(), 1.0)
        _set_fields(
            self,
            name=str(name),
            index=table,
            timing=float(timing),
            breaks=tuple(sorted(whole_labels(breaks, f"{what}, breaks", "year").tolist())),
            case_weights=spread_over(case_weights, table, f"{what}, case weights"),
            ages=summed,
            measure=measure,
            at_spawning=bool(at_spawning),
            lag=int(lag),
        )

    def __repr__(self) -> str:
        ages = f"ages {span(self.ages)} together" if self.ages else f"ages {span(self.index.columns)}"
        return f"Survey({self.name!r}: {span(self.index.index)}, {ages}, timing {self.timing:g})"


@dataclass(frozen=True, eq=False, init=False)
class Stock:
    """The data of an assessment: catches at age, biology and surveys.

    Each biological input can be one number, a Series by age, or a table that covers the catch, and is kept as
    a table. Spawning stock biomass (SSB) is ::

        SSB(y) = sum over a of maturity weight N exp(-f F - m M)

    Parameters
    ----------
    catch : pandas.DataFrame
        The numbers caught, with years down and ages across. It must have no gaps.
    surveys : sequence of Survey
        One or more surveys, which may cover different years and ages. Zeros, and values outside the years and
        ages of the catch, are left out with a warning.
    natural_mortality : float, pandas.Series or pandas.DataFrame, default 0.2
        M, per year.
    weight : float, pandas.Series or pandas.DataFrame, optional
        The mean weight of a fish in the stock. It is needed for biomass and SSB.
    maturity : float, pandas.Series or pandas.DataFrame, optional
        The proportion of the fish that are mature. It is needed for SSB.
    fishing_before_spawning : float, pandas.Series or pandas.DataFrame, default 0
        The share f of the year's F that comes before spawning.
    mortality_before_spawning : float, pandas.Series or pandas.DataFrame, default 0
        The share m of the year's M that comes before spawning.
    plus_group : bool, default False
        Whether the oldest age includes all the older fish.
    """

    catch: pd.DataFrame
    surveys: tuple[Survey, ...]
    natural_mortality: pd.DataFrame
    weight: pd.DataFrame | None
    maturity: pd.DataFrame | None
    fishing_before_spawning: pd.DataFrame
    mortality_before_spawning: pd.DataFrame
    plus_group: bool

    def __init__(
        self,
        catch: pd.DataFrame,
        surveys: Sequence[Survey],
        *,
        natural_mortality: ByAge = 0.2,
        weight: ByAge | None = None,
        maturity: ByAge | None = None,
        fishing_before_spawning: ByAge = 0.0,
        mortality_before_spawning: ByAge = 0.0,
        plus_group: bool = False,
    ) -> None:
        if not isinstance(plus_group, bool | np.bool_):
            raise InputError(
                f"plus_group says whether the oldest age is one: True or False, not {plus_group!r}."
            )
        catch = _checked_catch(catch)
        _set_fields(
            self,
            catch=catch,
            plus_group=bool(plus_group),
            natural_mortality=spread_over(
                natural_mortality, catch, "Natural mortality", at_most=HIGHEST_MORTALITY
            ),
            weight=None if weight is None else spread_over(weight, catch, "Weight"),
            maturity=None if maturity is None else spread_over(maturity, catch, "Maturity", at_most=1),
            fishing_before_spawning=spread_over(
                fishing_before_spawning, catch, "F before spawning", at_most=1
            ),
            mortality_before_spawning=spread_over(
                mortality_before_spawning, catch, "M before spawning", at_most=1
            ),
        )
        names = [survey.name for survey in surveys]
        if len(set(names)) < len(names):
            raise InputError(f"Two surveys share a name among {names}. Rename one.")
        usable = [_usable_part(survey, self) for survey in surveys]
        _set_fields(self, surveys=tuple(survey for survey in usable if survey is not None))
        if not self.surveys:
            raise InputError(
                f"No survey has a positive value in {span(self.years)} at ages {span(self.ages)}. "
                "The VPA needs at least one index to be tuned to."
            )

    @property
    def years(self) -> list[int]:
        """The years of the catch."""
        return self.catch.index.tolist()

    @property
    def ages(self) -> list[int]:
        """The ages of the catch."""
        return self.catch.columns.tolist()

    def __repr__(self) -> str:
        ages = f"{span(self.ages)}+" if self.plus_group else span(self.ages)
        return f"Stock({span(self.years)}, ages {ages}, surveys {[s.name for s in self.surveys]})"


def changed(original: Any, **fields: object) -> Any:
    """A copy of a Stock or Survey with other values in some fields, which the caller vouches for."""
    copy = object.__new__(type(original))
    _set_fields(copy, **(vars(original) | fields))
    return copy


def amount_per_fish(stock: Stock, measure: str) -> np.ndarray | None:
    """What one fish adds to a measure, by year and age; None if the stock lacks the weights or maturity."""
    if measure in ("numbers", "fbar"):
        return np.ones(stock.catch.shape)
    if stock.weight is None:
        return None
    if measure == "biomass":
        return stock.weight.to_numpy()
    return None if stock.maturity is None else stock.weight.to_numpy() * stock.maturity.to_numpy()


def _foreseeable(survey: Survey, stock: Stock) -> np.ndarray:
    """Which of a survey's values the year before can predict: not an F, and none that counts new recruits."""
    youngest, index = stock.ages[0], survey.index
    if not survey.ages:
        return np.broadcast_to(index.columns != youngest, index.shape)
    amount = amount_per_fish(stock, survey.measure)
    assert amount is not None
    rows = np.clip(index.index.to_numpy() - stock.years[0], 0, len(amount) - 1)
    return ((survey.ages[0] != youngest) | (amount[rows, :1] == 0)) & (survey.measure != "fbar")


def lags(survey: Survey, stock: Stock) -> np.ndarray:
    """For each of a survey's values, how many years after its own a run must reach to use it."""
    return np.full(survey.index.shape, survey.lag) if survey.lag >= 0 else -1 * _foreseeable(survey, stock)


def _set_fields(frozen: object, **fields: object) -> None:
    vars(frozen).update(fields)


def _checked_catch(catch: pd.DataFrame) -> pd.DataFrame:
    table = year_by_age(catch, "Catch")
    for labels, fewest in ((table.index, FEWEST_YEARS), (table.columns, FEWEST_AGES)):
        if len(labels) < fewest:
            raise InputError(
                f"Catch: a VPA needs at least {fewest} {labels.name}s, and there are {len(labels)}."
            )
        if labels[-1] - labels[0] >= len(labels):
            raise InputError(
                f"Catch: the {labels.name}s {span(labels)} have a gap. Use an unbroken run of them."
            )
    values = table.to_numpy()
    remedy = "A VPA needs every catch: choose years and ages that leave these out."
    refuse_cells(table, ~np.isfinite(values), "Catch", "missing values", remedy)
    refuse_cells(table, values < 0, "Catch", "negative values", remedy)
    if not values.any():
        raise InputError("Catch: every value is zero. A VPA takes the size of the stock from its catches.")
    return table


def _usable_part(survey: Survey, stock: Stock) -> Survey | None:
    what, index = f"Survey {survey.name!r}", survey.index
    if survey.ages:
        _check_aggregate(survey, stock)
    years = [*stock.years, stock.years[-1] + 1] if survey.lag < 0 else stock.years
    inside = index.loc[index.index.isin(years), index.columns.isin(stock.ages)]
    if outside := int(index.notna().to_numpy().sum() - inside.notna().to_numpy().sum()):
        covered = f"{span(years)}, ages {span(stock.ages)}"
        message = f"{what}: left out {counted(outside, 'value')} outside {covered}."
        warnings.warn(message, DataWarning, stacklevel=4)
    if survey.lag or survey.measure == "fbar":
        inside = _predictable_part(changed(survey, index=inside), stock)
    if zeros := int((inside.to_numpy() == 0).sum()):
        warnings.warn(
            f"{what}: left out {counted(zeros, 'zero')}, as zero has no logarithm.", DataWarning, stacklevel=4
        )
    inside = inside.where(inside > 0).dropna(how="all").dropna(how="all", axis=1)
    if inside.empty:
        warnings.warn(f"{what} has no usable value and is left out.", DataWarning, stacklevel=4)
        return None
    return changed(survey, index=inside, case_weights=survey.case_weights.reindex_like(inside))


def _predictable_part(survey: Survey, stock: Stock) -> pd.DataFrame:
    index, last = survey.index, stock.years[-1]
    years = index.index.to_numpy()[:, None]
    reasons = {
        f"of {last + 1}, which the survivors of {last} cannot predict": (years > last)
        & ~_foreseeable(survey, stock),
        f"that its lag of {survey.lag} puts after {last}": years + survey.lag > last,
    }
    if survey.measure == "fbar":
        closed = stock.catch.index[~stock.catch[list(survey.ages or ())].any(axis=1)]
        reasons["of years without a catch"] = np.isin(years, closed)
    for reason, unusable in reasons.items():
        if (lost := unusable & index.notna().to_numpy()).any():
            message = f"Survey {survey.name!r}: left out {counted(lost.sum(), 'value')} {reason}."
            warnings.warn(message, DataWarning, stacklevel=5)
            index = index.mask(lost)
    return index


def _check_aggregate(survey: Survey, stock: Stock) -> None:
    what, ages = f"Survey {survey.name!r}", list(survey.ages or ())
    if beyond := set(ages) - set(stock.ages):
        raise InputError(f"{what} adds up age {span(beyond)}, but the catch has ages {span(stock.ages)}.")
    amount = amount_per_fish(stock, survey.measure)
    if amount is None:
        raise InputError(
            f"{what} measures {survey.measure}: give the stock its weight (and, for SSB, maturity)."
        )
    total = pd.DataFrame(amount, stock.years, stock.ages)[ages].sum(axis=1)
    if empty := set(total.index[total == 0]) & set(survey.index.dropna().index):
        raise InputError(
            f"{what}: weight or maturity is zero at all of its ages in {span(empty)}. Correct them."
        )
