"""One stock's returns by age and its escapement: which years they belong to, and whether they add up."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from repro.common.checks import Array
from repro.common.errors import InputError, warn
from repro.common.options import option
from repro.common.phrases import counted, listed, quoted
from repro.forecast import Age, BroodTable
from repro.readers import brood_layouts as layouts
from repro.readers.brood_layouts import AtAge
from repro.readers.one_stock import keep_one_stock
from repro.readers.salmon_checks import agree, same_year_run, unit_factors, whole_of_shares
from repro.readers.salmon_columns import (
    RUN_TOTALS,
    age_columns,
    columns_headed,
    filled,
    near_column,
)
from repro.readers.table import RawTable

__all__: list[str] = []

LAST_YEAR = 9999

_ESCAPEMENT_STEMS = ("escap", "spawn")


class AgedRows(NamedTuple):
    at_age: AtAge
    escapement: pd.Series | None
    escapement_column: int | None


def is_long(table: RawTable) -> bool:
    return filled(table, "age") is not None or layouts.age_parts(table) is not None


def year_columns(table: RawTable) -> tuple[int | None, int | None, int | None]:
    """The columns of brood years, run years and plain years. One that is named sets the rest aside."""
    brood, run, plain = (table.named_as(role) for role in ("brood_year", "run_year", "year"))
    if brood is None and run is None and plain is None:
        brood, run = filled(table, "brood_year"), filled(table, "run_year")
        if brood is None and run is None:
            plain = table.require("brood_year" if table.find("year") is None else "year")
    return brood, run, plain


def aged_rows(table: RawTable, stock: str | None, notation: str | None) -> tuple[AgedRows, int | None]:
    """One stock's returns at each age, and the year that the file asks to have forecast."""
    brood, run, plain = year_columns(table)
    key = next(column for column in (brood, run, plain) if column is not None)
    keep_one_stock(table, key, table.find("stock"), stock)
    year = forecasting_year(table)
    if is_long(table):
        if brood is None and run is None:
            brood = _plain_year(table, key, by_run=False)
        at_age, broods, runs = layouts.long(table, brood, run, notation)

        def is_yearly(column: int) -> bool:  # and so the parents, not the spawners of each age
            return any(layouts.is_yearly(table.peek(column), years) for years in (broods, runs))

        column = near_column(table, "escapement", *_ESCAPEMENT_STEMS, suits=is_yearly)
        parents = None if column is None else _parents(table, column, broods, runs)
        return AgedRows(at_age, parents, column), year
    columns, column = age_columns(table), near_column(table, "escapement", *_ESCAPEMENT_STEMS)
    sums = np.nansum([table.peek(each) for each in columns.labels], axis=0)
    by_run = brood is None
    if brood is None and run is None:
        by_run = is_by_run(table, sums, None, list(columns.labels))
        _plain_year(table, key, by_run=by_run)
    elif brood is not None and column is not None and (how := same_year_run(table, sums, table.peek(column))):
        table.doubt(
            f"In each row the ages add up to {how}, so the years seem to be those of return and not brood "
            f"years. If so, give {option('column', {'run_year': table.written(key)})}."
        )
    at_age = layouts.wide(table, key, columns, notation, by_run=by_run)
    escapement = None if column is None else pd.Series(table.numbers(column), at_age.counts.index)
    return AgedRows(at_age, escapement, column), year


def _plain_year(table: RawTable, column: int, *, by_run: bool) -> int:
    heading = table.written(column)
    if by_run:
        warn(
            f"{table.name}: took {quoted(heading)} as the year of return, since each row describes one run. "
            f"For the brood year, give {option('column', {'brood_year': heading})}."
        )
    else:
        warn(
            f"{table.name}: took {quoted(heading)} as the brood year. For the year of return, give "
            f"{option('column', {'run_year': heading})}."
        )
    return column


def is_by_run(table: RawTable, returns: Array, column: int | None, ages: list[int] | None = None) -> bool:
    """Whether rows headed only "year" are runs: they add up to its escapement and catch, or to its run."""
    spawners = table.find("escapement")
    escapement = np.full(len(returns), np.nan) if spawners is None else table.peek(spawners)
    runs = columns_headed(table, RUN_TOTALS)
    if ages and whole_of_shares(returns) is not None:
        totals = layouts.total_columns(table, by_run=False)
        returns = table.peek(totals[0]) if totals else returns
    if same_year_run(table, returns, escapement):
        return True
    # The last broods of a brood table lack their oldest ages, and a brood can be smaller than its parents.
    last = np.flatnonzero(returns > 0)[-1:]
    if (returns < escapement)[returns > 0].any() or any(
        np.isnan(table.peek(c)[last]).any() for c in ages or ()
    ):
        return False
    return column in runs or any(agree(returns, table.peek(run), layouts.UNAGED_SHARE) for run in runs)


def following_total(table: RawTable, at_age: AtAge) -> AtAge:
    """The ages scaled to a total that the user named. Any other total that they miss is a doubt."""
    if at_age.total_column is None:
        return at_age
    heading, is_named = table.written(at_age.total_column), at_age.total_column in table.named
    assert at_age.total is not None
    sums, totals = at_age.counts.sum(axis=1).to_numpy(), at_age.total.to_numpy()
    if is_named:
        table.cells(at_age.total_column)
        if np.allclose(sums[totals > 0], totals[totals > 0], rtol=1e-3):
            return at_age
        warn(f"{table.name}: each year's ages were scaled to add up to {quoted(heading)}.")
        return at_age.scaled_to_total()
    doubt_total(table, at_age, "The numbers in the age columns were used. To scale them to that total")
    return at_age


def doubt_total(table: RawTable, at_age: AtAge, choice: str) -> None:
    """Say so if the ages do not add up to the table's total. `choice` leads up to the remedy."""
    if at_age.total is None or at_age.total_column is None:
        return
    sums, heading = at_age.counts.sum(axis=1), table.written(at_age.total_column)
    ratios = (sums / at_age.total)[(sums > 0) & (at_age.total > 0)]
    off = ratios[(ratios - 1).abs() > layouts.UNAGED_SHARE]
    if len(off) > len(ratios) / 2:
        table.doubt(
            f"The ages do not add up to the column {quoted(heading)}: their sum is typically "
            f"{ratios.median():.3g} times it. {choice}, give {option('column', {'recruits': heading})}."
        )
    elif len(off := off[at_age.counts.loc[:, at_age.counts.any()].notna().all(axis=1).reindex(off.index)]):
        warn(
            f"{table.name}: the ages differ from {quoted(heading)} by more than {layouts.UNAGED_SHARE:.0%} "
            f"in {counted(len(off), 'year')} ({listed(off.index)}). The ages were used."
        )


def brood_table(table: RawTable, rows: AgedRows) -> tuple[BroodTable, float]:
    """The brood table in one unit, and what its returns were multiplied by to get there."""
    returns, escapement, factor = rows.at_age.by_brood, rows.escapement, 1.0
    if escapement is None or rows.escapement_column is None or not escapement.count():
        escapement = None
    else:
        ratios = returns.sum(axis=1) / escapement
        of_parents, factor = unit_factors(table, rows.escapement_column, rows.at_age.column, ratios)
        returns, escapement = factor * returns, of_parents * escapement
    # A line of pink salmon that the river lacks may be written as zeros, which are not failed runs.
    if all(Age.parse(label).total == 2 for label in returns):
        lines = returns.index[returns.sum(axis=1) > 0] % 2
        if len(lines) > 1 and lines.nunique() == 1:
            returns = returns[returns.index % 2 == lines[0]]
    try:
        return BroodTable(returns, escapement), factor
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None


def _parents(table: RawTable, column: int, broods: Array, runs: Array) -> pd.Series:
    """A long table's escapement, by the kind of year within which it is constant."""
    spawners = pd.Series(table.numbers(column))
    for years in (broods, runs):
        if (spawners.groupby(years).nunique() <= 1).all():
            return spawners.groupby(years).max()
    raise InputError(
        f"{table.name}, column {quoted(table.written(column))}: the escapement differs within brood year "
        f"{spawners.groupby(broods).nunique().idxmax()}. Give the brood's parents on each of its rows, or "
        "remove the column."
    )


def forecasting_year(table: RawTable) -> int | None:
    """ForecastR writes it on the first row alone, which may be a row of totals."""
    if (column := table.headed("Forecasting_Year")) is None:
        return None
    years = table.numbers(column)
    stated = np.flatnonzero(np.isfinite(years))
    for row in stated:
        if years[row] != years[stated[0]] or years[row] % 1 or years[row] > LAST_YEAR:
            raise table.error(row, column, "the column must name one year. Correct it, or leave it blank.")
    return int(years[stated[0]]) if stated.size else None
