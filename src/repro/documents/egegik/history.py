"""The counts and runs that the chapter works from: the recovered ones, or those of a reader's file."""

import functools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from repro.common.digests import digests
from repro.common.errors import InputError, held_warnings
from repro.common.phrases import counted, listed
from repro.forecast import Age, BroodTable

from .counts import (
    ESCAPEMENT,
    FIRST_BROOD_YEAR,
    LAST_REPORTED_RUN,
    MAJOR_AGES,
    NAMED_AGES,
    OLDEST_AGE,
    OTHER,
    TOTAL_AGE,
    YOUNG,
    YOUNGEST_AGE,
    Counts,
    brood_years,
    read_escapement,
    recovered_counts,
    reported_runs,
    total_return,
)

OBSERVED_RUN, RECOVERED = "Observed run", "Recovered by us (not printed in the report)"
COLUMNS = (ESCAPEMENT, *NAMED_AGES, OTHER, YOUNG)
# How many years after spawning each column is first needed. Jacks are needed to forecast the next year's run.
_DUE = {ESCAPEMENT: YOUNGEST_AGE, **TOTAL_AGE, "3(2)": 4, "4(3)": 5, OTHER: OLDEST_AGE, YOUNG: OLDEST_AGE}
# Revised counts of one river rise and fall together, even if all were rescaled. Another river's do not.
MOST_LOG_SCATTER, MOST_RESCALING, FEWEST_TO_RESCALE = 0.15, 3.0, 5
_ELSEWHERE = "To forecast another stock, use `repro forecast FILE`."


@dataclass(frozen=True, eq=False)
class History:
    """`runs` are the observed runs from 1971. `notes` tell what was done to a reader's file."""

    counts: Counts
    runs: pd.Series
    notes: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        years = pd.Index(brood_years(self.counts), name="Brood year")
        return pd.DataFrame({name: self.counts[name] for name in COLUMNS}, years)


def history(brood_file: str | None = None) -> History:
    if not brood_file:
        return History(recovered_counts(), reported_runs())
    return _read(brood_file, *digests(Path(brood_file)).values())


def brood_table(first_brood_year: int = 1957, *, brood_file: str | None = None) -> BroodTable:
    """The Egegik brood table, ready for `repro.forecast`.

    Parameters
    ----------
    first_brood_year : int, optional
        The first brood year to keep.
    brood_file : str, optional
        A file of corrected or later counts. By default the table is the one recovered from the report, which
        ends with the run of 1981.

    Returns
    -------
    repro.forecast.BroodTable
        The six named ages, the escapements, and totals that include the other ages.
    """
    used = history(brood_file)
    table = used.to_frame().assign(total=total_return(used.counts)).loc[first_brood_year:]
    escapement = table[ESCAPEMENT].combine_first(read_escapement().loc[first_brood_year:])
    return BroodTable(table[list(NAMED_AGES)], escapement, table["total"])


@functools.lru_cache(maxsize=4)
def _read(path: str, *content: str) -> History:
    from repro.readers.brood import read_broods_and_columns  # the readers are slow to import

    with held_warnings() as cautions:
        broods, further = read_broods_and_columns(path, (OTHER, YOUNG, OBSERVED_RUN), RECOVERED)
    further = further.reindex(columns=[OTHER, YOUNG, OBSERVED_RUN]).astype(float)
    given, recovered = _as_columns(path, broods, further), history().to_frame()
    _check_same_river(path, given, recovered)

    last_run = max(LAST_REPORTED_RUN, _last_whole_run(given))
    years = np.arange(FIRST_BROOD_YEAR, last_run - YOUNGEST_AGE + 1)
    is_due = pd.DataFrame({name: years + _DUE[name] <= last_run for name in COLUMNS}, years)
    table = given.reindex(years)
    filled = table.isna() & recovered.reindex(years).notna()
    table = table.fillna(recovered).fillna({OTHER: 0.0, YOUNG: 0.0}).where(is_due)
    _check_complete(path, table, is_due, last_run)

    named = table.combine_first(given)  # with the jacks of the last run, which forecast nothing here
    by_run = {age: named[age].set_axis(named.index + TOTAL_AGE[age]) for age in NAMED_AGES}
    labels = [label for label, age in broods.ages.items() if str(age) not in NAMED_AGES]
    sums = pd.concat([pd.DataFrame(by_run), broods.runs[labels]], axis=1, sort=True).sum(axis=1)
    runs = further[OBSERVED_RUN].combine_first(reported_runs()).combine_first(sums)
    runs = runs.loc[reported_runs().index[0] : last_run].rename("run").rename_axis("run_year")
    if (runs <= 0).any():
        raise InputError(f"{path}: the run of {runs.idxmin()} has no fish. Correct it, or leave it blank.")

    notes = [
        _note_on_filling(filled),
        _note_on_runs(further[OBSERVED_RUN].dropna().index, last_run),
        _note_on_zeros(table),
        _note_on_unused(broods, last_run),
        *(text.replace(path, Path(path).name) for text in cautions),
    ]
    return History({name: table[name].to_numpy() for name in COLUMNS}, runs, tuple(filter(None, notes)))


def _as_columns(path: str, broods: BroodTable, further: pd.DataFrame) -> pd.DataFrame:
    """The file's counts under our headings, with the ages that the report does not name added together."""
    labels = {age: label for label, age in broods.ages.items()}
    named = {age: labels.pop(Age.parse(age)) for age in NAMED_AGES if Age.parse(age) in labels}
    if lacking := [age for age in MAJOR_AGES if age not in named]:
        raise InputError(
            f"{path} has no returns of age {listed(lacking)}. This chapter is about Egegik sockeye, and "
            f"needs the ages {listed(MAJOR_AGES)}, which are 1.2, 1.3, 2.2 and 2.3 in European notation. "
            f"{_ELSEWHERE}"
        )
    returns = broods.returns
    others = {
        OTHER: list(labels.values()),
        YOUNG: [label for age, label in labels.items() if age.total < OLDEST_AGE],
    }
    columns = {age: returns[label] for age, label in named.items()} | {
        name: returns[members].sum(axis=1, min_count=1).add(further[name], fill_value=0)
        for name, members in others.items()
    }
    return pd.DataFrame(columns | {ESCAPEMENT: broods.escapement}).reindex(columns=COLUMNS).astype(float)


def _check_same_river(path: str, given: pd.DataFrame, recovered: pd.DataFrame) -> None:
    ratios = (given / recovered)[[ESCAPEMENT, "5(3)"]]
    logs = np.log(ratios.where(ratios > 0)).dropna(axis=1, how="all")
    if logs.empty:
        raise InputError(
            f"{path} has no escapement and no 5(3) return for the brood years 1957 to 1976, so it cannot be "
            f"joined to the report's Egegik table. Begin it with the brood of 1976 or earlier. {_ELSEWHERE}"
        )
    # Escapements are counted and seldom revised, so they identify a river best.
    evidence = logs.iloc[:, 0].dropna()
    scale = evidence.median() if len(evidence) >= FEWEST_TO_RESCALE else 0.0
    if (evidence - scale).abs().median() > MOST_LOG_SCATTER:
        what = "escapements" if evidence.name == ESCAPEMENT else "5(3) returns"
        raise InputError(
            f"{path} does not look like the Egegik: its {what} of {evidence.index[0]} to "
            f"{evidence.index[-1]} do not follow that river's. {_ELSEWHERE}"
        )
    if (logs.median().abs() > np.log(MOST_RESCALING)).any():
        raise InputError(
            f"{path}: its early counts differ from the Egegik's by a factor of more than {MOST_RESCALING:g}. "
            f"Give them in fish, not in thousands. {_ELSEWHERE}"
        )


def _last_whole_run(given: pd.DataFrame) -> int:
    by_run = pd.DataFrame({age: given[age].set_axis(given.index + TOTAL_AGE[age]) for age in MAJOR_AGES})
    # Some tables hold zeros for the fish that are still to come.
    whole = by_run.index[by_run.notna().all(axis=1) & (by_run.sum(axis=1) > 0)]
    return int(max(whole, default=0))


def _check_complete(path: str, table: pd.DataFrame, is_due: pd.DataFrame, last_run: int) -> None:
    gaps = (table.isna() & is_due).stack()
    if places := [f"{name} of brood year {year}" for year, name in gaps.index[gaps]]:
        raise InputError(
            f"{path} reaches the run of {last_run}, but lacks {counted(len(places), 'count')} before it "
            f"({listed(places, 4)}). Fill each in, with 0 where no fish came back, or use `repro forecast "
            "FILE`, which allows gaps."
        )
    if (table[ESCAPEMENT] == 0).any():
        raise InputError(f"{path}: the escapement of {table[ESCAPEMENT].idxmin()} is zero. Correct it.")


def _note_on_filling(filled: pd.DataFrame) -> str:
    def span(years: pd.Index) -> str:
        if len(years) > 1 and years[-1] - years[0] == len(years) - 1:
            return f"{years[0]}-{years[-1]}"
        return listed(years, len(years))

    parts = [f"{name}: {span(filled.index[filled[name]])}" for name in COLUMNS if filled[name].any()]
    if not parts:
        return ""
    return (
        f"The file lacks {counted(int(filled.sum().sum()), 'count')}, which we took from the table recovered "
        f"from the report. By brood year, they are {'; '.join(parts)}."
    )


def _note_on_runs(stated: pd.Index, last_run: int) -> str:
    sources = []
    if reported_runs().index.difference(stated).size:
        sources.append("the report's own figure up to 1981")
    if set(range(LAST_REPORTED_RUN + 1, last_run + 1)).difference(stated):
        sources.append("the sum of that year's returns by age after 1981")
    if not sources:
        return ""
    return f"Where the file does not state the observed run, we use {', and '.join(sources)}."


def _note_on_zeros(table: pd.DataFrame) -> str:
    zeros = (table[list(MAJOR_AGES)] == 0).stack()
    if not (places := [f"{age} of brood year {year}" for year, age in zeros.index[zeros]]):
        return ""
    return (
        f"The file has no fish for {listed(places)}. A zero has no logarithm or percent error, so it is left "
        "out of that age's spawner-recruit curve and out of its sums of percent errors."
    )


def _note_on_unused(broods: BroodTable, last_run: int) -> str:
    if broods.next_run_year - 1 <= last_run:
        return ""
    return f"The tables end with {last_run}, the last run for which all four major ages are given."
