"""The returns at each age, from a wide or a long table whose rows are those of one stock."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from repro.common.checks import Array
from repro.common.errors import InputError, warn
from repro.common.options import option
from repro.common.phrases import listed, quoted
from repro.forecast import Age
from repro.readers import numerals
from repro.readers.rows import Cell, Row, cell_text
from repro.readers.salmon_ages import age_label, marked, parsed_ages
from repro.readers.salmon_checks import FEWEST_ROWS, LEAST_OF_WHOLE, agree, whole_of_shares
from repro.readers.salmon_columns import (
    BROOD_TOTALS,
    EITHER_TOTALS,
    ROLES,
    RUN_TOTALS,
    TOTAL_ROLES,
    AgeColumns,
    columns_headed,
    near_column,
)
from repro.readers.table import RawTable, heading_key

__all__: list[str] = []

# ForecastR may fill several of these; its Stock_Abundance column says which one to forecast.
FORECASTR_COUNTS = ("Average_Terminal_Run", "Average_Run", "Average_Production", "Average_Escapement")
UNAGED_SHARE = 0.05  # of a total, which the ages may lack without remark
FAR_FROM_TOTAL = 2  # ages whose sum is off by more than this factor are something other than the total

_NOT_AGES = ("total", "all", "other", "others", "otherages", "unaged")


@dataclass(frozen=True)
class AtAge:
    """Returns by year and age, beside the table's own total of each year if it has one."""

    counts: pd.DataFrame
    by_run: bool  # whether the years are those of return
    column: int  # whose heading gives the unit of the counts
    total: pd.Series | None = None
    total_column: int | None = None

    @property
    def by_brood(self) -> pd.DataFrame:
        if not self.by_run:
            return self.counts
        years = self.counts.index
        return pd.DataFrame(
            {age: self.counts[age].set_axis(years - Age.parse(age).total) for age in self.counts}
        )

    @property
    def ratio_to_total(self) -> float:
        """The median of the ages' sum over the total; NaN if they cannot be compared."""
        if self.total is None:
            return np.nan
        sums = self.counts.sum(axis=1)
        return float((sums / self.total)[(sums > 0) & (self.total > 0)].median())

    def scaled_to_total(self, whole: float | None = None) -> "AtAge":
        """The ages scaled to each year's total. Shares that fall well short of their `whole` stay short."""
        assert self.total is not None
        assert self.total_column is not None
        sums = self.counts.sum(axis=1)
        if whole is not None:
            sums = sums.mask(sums.between(0, LEAST_OF_WHOLE * whole, inclusive="neither"), whole)
        factors = (self.total / sums.where(sums > 0)).mask(self.total == 0, 0.0)
        return replace(self, counts=self.counts.mul(factors, axis=0), column=self.total_column)


def is_total(age: Cell) -> bool:
    return heading_key(cell_text(age)) in _NOT_AGES


def is_forecastr(table: RawTable) -> bool:
    return any(table.headed(name) is not None for name in FORECASTR_COUNTS)


def age_parts(table: RawTable) -> tuple[int, int] | None:
    freshwater, ocean = table.find("freshwater_age"), table.find("ocean_age")
    return None if freshwater is None or ocean is None else (freshwater, ocean)


def wide(table: RawTable, key: int, columns: AgeColumns, notation: str | None, *, by_run: bool) -> AtAge:
    labels = marked(table.name, list(columns.labels.values()), notation)
    if len(parsed_ages(table.name, labels)) < len(labels):
        raise InputError(
            f"{table.name}: age {max(labels, key=labels.count)} has two columns. Keep one, or add them."
        )
    years, places = table.years(key), list(columns.labels)
    table.refuse_repeats((f"{'run' if by_run else 'brood'} year {year}" for year in years), can_choose=True)
    if columns.is_guess:
        table.doubt(
            f"The columns {listed((quoted(table.header[c]) for c in places), 3)} were taken as the whole "
            "return at each age, although the headings leave that in doubt. To settle it, name the column of "
            f"each age, as in {option('column', {labels[0]: table.header[places[0]]})}."
        )
    values, is_percent = _amounts(table, places)
    at_age = AtAge(pd.DataFrame(values, years, labels), by_run, places[0])
    return _checked_against_total(table, at_age, years, is_percent)


def long(
    table: RawTable, brood: int | None, run: int | None, notation: str | None
) -> tuple[AtAge, Array, Array]:
    """The returns, and the brood year and run year of each row."""
    if (age := table.find("age")) is not None:
        table.keep((not is_total(cell) for cell in table.cells(age)), "of totals or unaged fish")
    if (parts := age_parts(table)) is not None and table.headed("age") is None:
        labels = [f"{fresh}.{ocean}" for fresh, ocean in zip(*map(table.ages, parts), strict=True)]
    else:
        labels = marked(table.name, _long_labels(table, _finest_age(table)), notation)
    ages = parsed_ages(table.name, list(dict.fromkeys(labels)))
    total_ages = np.array([ages[label].total for label in labels])
    broods = table.years(table.require("run_year")) - total_ages if brood is None else table.years(brood)
    runs = broods + total_ages
    if brood is not None and run is not None:
        for row in np.flatnonzero(table.years(run) != runs):
            raise table.error(
                row,
                run,
                f"age {labels[row]} of brood year {broods[row]} returns in {runs[row]}. Correct the row; "
                "ages count from the year of spawning.",
            )
    keys = (f"age {label} of brood year {year}" for label, year in zip(labels, broods, strict=True))
    table.refuse_repeats(keys, can_choose=True)
    column = _column_by_age(table, broods, runs)
    values, is_percent = _amounts(table, [column])
    by_run = _is_by_run(table, values[:, 0], broods, runs)
    years = runs if by_run else broods
    counts = pd.Series(values[:, 0], [years, labels]).unstack()
    counts = counts[sorted(ages, key=lambda label: (ages[label].freshwater or 0, ages[label].total))]
    is_share = is_percent or column == table.find("share")
    return _checked_against_total(table, AtAge(counts, by_run, column), years, is_share), broods, runs


def _amounts(table: RawTable, columns: list[int]) -> tuple[Array, bool]:
    """The columns' numbers, and whether they were written as percentages."""
    is_percent = any(cell_text(row.cells[column]).endswith("%") for row in table.rows for column in columns)
    rows = [Row(row.number, list(map(numerals.without_percent, row.cells))) for row in table.rows]
    return replace(table, rows=rows).matrix(columns), is_percent


def is_yearly(values: Array, years: Array) -> bool:
    """Whether a long table repeats one value on all the rows of a year."""
    of_year = pd.Series(values)[values > 0].groupby(years[values > 0])
    return bool((of_year.size() > 1).sum() >= FEWEST_ROWS and (of_year.nunique() == 1).all())


def _column_by_age(table: RawTable, broods: Array, runs: Array) -> int:
    """The column of a long table that differs from age to age, and so is not a year's total."""
    share = table.find("share")
    if share is not None and (table.find("returns") is None or share in table.named):
        return share

    def is_by_age(column: int) -> bool:
        return not any(is_yearly(table.peek(column), years) for years in (broods, runs))

    if not is_forecastr(table):
        guess = near_column(table, "returns", "return", "recruit", "abundance", suits=is_by_age)
        if guess is not None and is_by_age(guess):
            return guess
    first = count_column(table)
    for column in (first, *columns_headed(table, ("returns", *ROLES["returns"])), share):
        if column is not None and is_by_age(column):
            return column
    raise InputError(
        f"{table.name}: the column {quoted(table.written(first))} is the same for every age of a year, so it "
        f"is that year's total. Point to the fish of each age with {option('column', {'returns': 'NAME'})}, "
        f"or to their shares with {option('column', {'share': 'NAME'})}."
    )


def _is_by_run(table: RawTable, values: Array, broods: Array, runs: Array) -> bool:
    """Whether a long table's totals, or else its shares, are those of runs and not of broods."""
    for column in total_columns(table, by_run=False):
        for years in (broods, runs):
            if is_yearly(table.peek(column), years):
                return years is runs
    return whole_of_shares(pd.Series(values).groupby(runs).sum().to_numpy()) is not None


def total_columns(table: RawTable, *, by_run: bool) -> list[int]:
    if (named := table.named_as(*TOTAL_ROLES)) in table.unused():
        return [named]
    first, last = (RUN_TOTALS, BROOD_TOTALS) if by_run else (BROOD_TOTALS, RUN_TOTALS)
    return columns_headed(table, (*first, *EITHER_TOTALS, *last))


def _is_total_of(table: RawTable, column: int, years: Array) -> bool:
    return len(set(years)) == len(years) or is_yearly(table.peek(column), years)


def _doubt_size(table: RawTable, sums: pd.Series, others: pd.Series, column: int) -> None:
    """Broods and runs differ from year to year, but over many years they are the same fish."""
    if not sums.any() or not others.any():
        return
    ratio = sums[sums > 0].mean() / others[others > 0].mean()
    if not 1 / FAR_FROM_TOTAL <= ratio <= FAR_FROM_TOTAL:
        heading = table.written(column)
        table.doubt(
            f"On average the ages add up to {ratio:.3g} times the column {quoted(heading)}, so they may be a "
            "sample, or in another unit. To scale each row's ages to that column, give "
            f"{option('column', {'total': heading})}."
        )


def _checked_against_total(table: RawTable, at_age: AtAge, years: Array, is_share: bool) -> AtAge:
    """The returns with their total attached, and in fish if they were shares of it."""
    sums = at_age.counts.sum(axis=1)
    totals = {
        column: pd.Series(table.peek(column)).groupby(years).max().reindex(sums.index)
        for column in total_columns(table, by_run=at_age.by_run)
        if _is_total_of(table, column, years)
    }
    matching = [c for c, total in totals.items() if agree(sums.to_numpy(), total.to_numpy(), UNAGED_SHARE)]
    whole = whole_of_shares(sums.to_numpy()) if at_age.counts.shape[1] > 1 else None
    # A total of 1 or 100 only adds up the shares.
    of_fish = [column for column, total in totals.items() if whole_of_shares(total.to_numpy()) is None]
    if not (is_share or whole):
        # A brood table may also list each calendar year's run, and a table of runs each brood's recruits.
        unrelated = columns_headed(table, BROOD_TOTALS if at_age.by_run else RUN_TOTALS)
        related = matching or [column for column in of_fish if column not in unrelated]
        if of_fish and not related:
            _doubt_size(table, sums, totals[of_fish[0]], of_fish[0])
        return replace(at_age, total=totals[related[0]], total_column=related[0]) if related else at_age
    column = of_fish[0] if of_fish else near_column(table, "total", "recruit", "return")
    if column is None or column in totals.keys() - of_fish or not _is_total_of(table, column, years):
        raise InputError(
            f"{table.name}: the ages are shares of each year's return, not numbers of fish. Add a column of "
            f"totals, or point to it with {option('column', {'total': 'NAME'})}."
        )
    total = pd.Series(table.numbers(column)).groupby(years).max().reindex(sums.index)
    warn(f"{table.name}: the ages are shares, so they were multiplied by {quoted(table.written(column))}.")
    return replace(at_age, total=total, total_column=column).scaled_to_total(
        whole or (100 if sums.max() > 2 else 1)
    )


def _finest_age(table: RawTable) -> int:
    """The column of ages, or beside total ages any column that splits them by freshwater age."""
    age = table.require("age")
    totals = _long_labels(table, age)
    for column in table.unused() if age not in table.named and all(map(str.isdigit, totals)) else ():
        labels = (age_label(cell_text(row.cells[column])) or "" for row in table.rows)
        if all(_splits(label, int(total)) for label, total in zip(labels, totals, strict=True)):
            return column
    return age


def _splits(label: str, total: int) -> bool:
    try:
        age = Age.parse(label)
    except InputError:
        return False
    return age.freshwater is not None and age.total == total


def _long_labels(table: RawTable, age: int) -> list[str]:
    labels = []
    for row, cell in enumerate(table.cells(age)):
        if (label := age_label(cell_text(cell))) is None:
            raise table.error(
                row, age, f"{quoted(cell_text(cell))} is not an age. Write it like 5(3), 5_3, 2.2 or 5."
            )
        labels.append(label)
    if all(re.fullmatch(r"\d+(\.0)?", label) for label in labels):
        return [label.removesuffix(".0") for label in labels]  # total ages that passed through floats
    return labels


def count_column(table: RawTable) -> int:
    keys = [heading_key(heading) for heading in table.header]
    filled = [keys.index(key) for key in map(heading_key, FORECASTR_COUNTS) if key in keys]
    filled = [column for column in filled if table.has_values(column)]
    if "returns" in keys or table.named_as("recruits") is not None or not filled:
        return table.require("returns")
    if "stockabundance" in keys:
        kinds = [cell for cell in table.cells(keys.index("stockabundance")) if not numerals.is_missing(cell)]
        named = [c for c in filled if kinds and keys[c] == "average" + heading_key(cell_text(kinds[0]))]
        filled = named or filled
    if len(filled) > 1:
        raise InputError(
            f"{table.name}: columns {listed(quoted(table.header[c]) for c in filled)} each hold counts. "
            f"Choose one with {option('column', {'returns': 'NAME'})}."
        )
    return filled[0]
