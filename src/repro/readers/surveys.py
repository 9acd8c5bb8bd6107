"""From the fleets in a user's files to a VPA's surveys, with the user's choices for each."""

from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import Any, TypeAlias

import pandas as pd

from repro.common.errors import InputError, unknown_name, warn
from repro.common.options import either, option
from repro.common.phrases import counted, quoted
from repro.readers.lowestoft import Fleet
from repro.readers.table import checked_span
from repro.vpa import Survey
from repro.vpa.tables import span

__all__: list[str] = []

MID_YEAR = 0.5
LONGEST_LAG = 2  # a survey that ended before that is taken to have been discontinued
OPTIONS = ("use", "weight", "breaks", "timing", "ages", "measure", "lag", "plus_group")

SurveyOptions: TypeAlias = Mapping[str, Mapping[str, Any]]


def survey_option(survey: str, key: str, value: object = ...) -> str:
    """One of a survey's `OPTIONS`, as the user would type it."""
    flag = {"use": "drop_survey", "measure": "measure"}.get(key, f"survey_{key}")
    typed = survey if isinstance(value, bool) else f"{survey}={'...' if value is ... else value}"
    given = "..." if value is ... else repr(value)
    return either(option(flag, typed), f"survey_options={{{survey!r}: {{{key!r}: {given}}}}}")


def as_surveys(
    fleets: list[Fleet],
    catch: pd.DataFrame,
    plus_group: bool,
    is_newest: bool,
    chosen: Sequence[str] | None,
    options: SurveyOptions,
) -> list[Survey]:
    """`is_newest`: the catch has not been cut short, so that a survey of the year after it is the latest."""
    names = [fleet.name for fleet in fleets]
    by_name: dict[str, dict[str, Any]] = {name: {} for name in names}
    for name, given in options.items():
        for key in given:
            if key not in OPTIONS:
                raise unknown_name("survey option", key, OPTIONS)
        by_name[_known(name, names)] |= given
    chosen = [chosen] if isinstance(chosen, str) else chosen
    wanted = names if chosen is None else [_known(name, names) for name in chosen]
    used = [fleet for fleet in fleets if fleet.name in wanted and by_name[fleet.name].get("use", True)]
    if not used:
        raise InputError("Every survey is left out. The VPA needs at least one to be tuned to.")
    return [s for fleet in used for s in _surveys(fleet, by_name[fleet.name], catch, plus_group, is_newest)]


def _known(name: str, names: list[str]) -> str:
    alike = [each for each in names if each.casefold() == " ".join(str(name).split()).casefold()]
    if name not in names and len(alike) != 1:
        raise unknown_name("survey", str(name), names)
    return name if name in names else alike[0]


def _surveys(
    fleet: Fleet, given: dict[str, Any], catch: pd.DataFrame, plus_group: bool, is_newest: bool
) -> Iterator[Survey]:
    what, index = f"Survey {quoted(fleet.name)}", fleet.index
    weight = given.get("weight", 1.0)
    if not (isinstance(weight, Real) and 0 < float(weight) < 1e12):
        raise InputError(
            f"{what}: its weight must be above 0, not {weight}. To leave it out, give "
            f"{survey_option(fleet.name, 'use', False)}."
        )
    years = index.dropna(how="all").index
    breaks = [given["breaks"]] if isinstance(given.get("breaks"), Real) else list(given.get("breaks", ()))
    if idle := [year for year in breaks if not (len(years) and years[0] < year <= years[-1])]:
        raise InputError(f"{what} covers {span(years)}, so no new catchability can begin in {span(idle)}.")
    lag = given["lag"] if "lag" in given else _usual_lag(fleet.name, years, catch.index[-1], is_newest)
    shared: dict[str, Any] = {"breaks": breaks, "case_weights": float(weight), "lag": lag}
    if "measure" in given and isinstance(index, pd.DataFrame):
        if index.shape[1] > 1:
            raise InputError(
                f"{what} is by age, and so in numbers. Only an aggregated index takes a measure."
            )
        index = index.iloc[:, 0]
    if isinstance(index, pd.Series):
        if given.get("plus_group"):
            raise InputError(f"{what} has no ages, so it cannot have a plus group of its own.")
        yield Survey(fleet.name, index, **_aggregate(what, fleet, given, catch), **shared)
        return
    shared["timing"], oldest = _timing(what, fleet, given), catch.columns[-1]
    is_marked = given.get("plus_group", index.attrs.get("plus_group"))
    if plus_group and index.columns.max() > oldest:
        index = index.loc[:, : oldest - 1].join(index.loc[:, oldest:].sum(axis=1, min_count=1).rename(oldest))
    own_oldest = index.columns.max()
    if "ages" in given:
        first, last = checked_span(what, "age", given["ages"], index.columns.min(), own_oldest)
        index = index.loc[:, first:last]
    _warn_of_gaps(what, index, catch)
    if is_marked and not plus_group and own_oldest <= oldest and own_oldest in index:
        warn(
            f"{what} has a plus group at age {own_oldest}, but the stock has none. It was compared with the "
            f"stock's numbers at age {span(range(own_oldest, oldest + 1))}, without any older fish."
        )
    if is_marked and catch.columns[0] <= own_oldest < oldest and own_oldest in index:
        # Its own plus group holds several of the stock's ages.
        yield Survey(
            f"{fleet.name} {own_oldest}+", index[own_oldest], ages=range(own_oldest, oldest + 1), **shared
        )
        index = index.drop(columns=own_oldest)
    if index.shape[1]:
        yield Survey(fleet.name, index, **shared)


def _timing(what: str, fleet: Fleet, given: dict[str, Any]) -> float:
    timing = given.get("timing", fleet.timing)
    if timing is None:
        warn(
            f"{what} was taken to be at mid-year. Give its time as a fraction of the year with "
            f"{survey_option(fleet.name, 'timing')}, or in a column 'timing' ('timing_NAME' in a long table)."
        )
    return MID_YEAR if timing is None else timing


def _aggregate(what: str, fleet: Fleet, given: dict[str, Any], catch: pd.DataFrame) -> dict[str, Any]:
    measure = given.get("measure", fleet.measure)
    if measure is None:
        measure = "ssb" if fleet.is_lowestoft else "biomass"
        warn(
            f"{what} has no ages, and was taken as an index of {'SSB' if measure == 'ssb' else measure}. Say "
            f"what it measures (ssb, biomass, numbers or fbar) with {survey_option(fleet.name, 'measure')}, "
            f"or leave it out with {survey_option(fleet.name, 'use', False)}."
        )
    ends = int(catch.columns[0]), int(catch.columns[-1])
    first, last = checked_span("The catch", "age", given.get("ages", ends), *ends)
    # A Lowestoft fleet must have times, but SAM takes SSB at spawning whatever they are.
    at_spawning = measure == "ssb" and "timing" not in given and (fleet.is_lowestoft or fleet.timing is None)
    timing = 0.0 if at_spawning or measure == "fbar" else _timing(what, fleet, given)
    return {"measure": measure, "ages": range(first, last + 1), "at_spawning": at_spawning, "timing": timing}


def _usual_lag(name: str, years: pd.Index, last: int, is_newest: bool) -> int:
    what = f"Survey {quoted(name)}"
    if is_newest and last + 1 in years:
        warn(f"{what} runs a year ahead of the catches, to {last + 1}, and does so in each peel too.")
        return -1
    # One that is made every other year ends early without lagging.
    if len(years) > 1 and 0 < (lag := int(last - years[-1])) <= LONGEST_LAG and years[-2] == years[-1] - 1:
        warn(
            f"{what} ends {counted(lag, 'year')} before the catches, and does so in each peel too. If it was "
            f"discontinued, give {survey_option(name, 'lag', 0)}."
        )
        return lag
    return 0


def _warn_of_gaps(what: str, index: pd.DataFrame, catch: pd.DataFrame) -> None:
    known = index.dropna(how="all").dropna(how="all", axis=1)
    if not known.empty:
        spanned = known.reindex(range(known.index[0], known.index[-1] + 1))
        gaps = spanned.loc[spanned.index.isin(catch.index), spanned.columns.isin(catch.columns)].isna()
        if count := int(gaps.sum().sum()):
            warn(f"{what}: {counted(count, 'value')} missing, in {span(gaps.index[gaps.any(axis=1)])}.")
