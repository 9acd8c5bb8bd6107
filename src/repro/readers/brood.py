"""A brood table, wide or long, by brood year or by run year; or whole runs without ages."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from repro.common.errors import InputError, warn
from repro.common.options import option
from repro.common.phrases import counted, listed, quoted
from repro.forecast import BroodTable
from repro.readers import brood_layouts as layouts
from repro.readers.brood_rows import (
    aged_rows,
    brood_table,
    following_total,
    forecasting_year,
    is_by_run,
    is_long,
    year_columns,
)
from repro.readers.one_stock import keep_one_stock
from repro.readers.salmon_columns import (
    TOTAL_ROLES,
    age_columns,
    filled,
    read_salmon_table,
)
from repro.readers.source import Source
from repro.readers.table import RawTable

__all__ = ["read_brood_table"]


class NoAgesError(InputError):
    """The table is by brood year, but does not say at what ages the fish came back."""


class BroodReading(NamedTuple):
    """A brood table, and what else its file says."""

    table: BroodTable
    stated_year: int | None  # the run that a ForecastR file asks to have forecast
    stock: str
    doubts: tuple[str, ...]


def read_brood_table(
    source: Source, *, stock: str | None = None, age_notation: str | None = None
) -> BroodTable:
    """Read a salmon brood table, and check it against itself.

    Parameters
    ----------
    source : str, path-like, TableFile or DataFrame
        A wide table has a row for each brood year (or run year) and a column for each age. A long table has a
        row for each year and age, as ForecastR's files do. Ages may be Gilbert-Rich (5(3), 5_3), European
        (2.2) or total (5), and may be given as shares beside a column of totals. Escapement is optional, and
        a table of whole runs by run year needs no ages.
    stock : str, optional
        The stock to read, if the table holds several.
    age_notation : {"european", "gilbert-rich"}, optional
        How to read ages written like 2_2, 32 or 4.2. By default this is judged from the ages that the table
        has.

    Returns
    -------
    repro.forecast.BroodTable
        The returns by brood year and age, with the escapement.

    Warns
    -----
    DataWarning
        If anything is left out or assumed, or if the ages do not add up to the table's own totals.

    Examples
    --------
    >>> import pandas as pd
    >>> from repro.readers import read_brood_table
    >>> long = pd.DataFrame({"Run_Year": [2004, 2005, 2005], "Age": [4, 4, 5], "Returns": [10, 20, 45]})
    >>> read_brood_table(long).returns.loc[2000].to_dict()
    {'4': 10.0, '5': 45.0}
    """
    return read_broods(source, stock, age_notation).table


def read_broods(
    source: Source, stock: str | None, age_notation: str | None, only_age: str | None = None
) -> BroodReading:
    """`only_age` is the age of all the returns, in a table by brood year that names none."""
    table = read_salmon_table(source)
    if only_age and not has_ages(table) and filled(table, "run_year") is None:
        column = _total_column(table)
        if is_by_run(table, table.peek(column), column) and (year := table.find("year")) is not None:
            table.header[year] = "run_year"
        table.named[column], table.header[column] = table.written(column), only_age
    return broods_of(table, stock, age_notation)


def read_broods_and_columns(
    source: Source, headings: tuple[str, ...], remarks: str
) -> tuple[BroodTable, pd.DataFrame]:
    """The brood table, and those of these further columns of numbers that it has, by brood year.

    `remarks` heads a column of text, which is passed over without a warning.
    """
    table = read_salmon_table(source)
    columns = {heading: column for heading in headings if (column := table.headed(heading)) is not None}
    for column in (*columns.values(), table.headed(remarks)):
        if column is not None:
            table.cells(column)  # so that it is not reported as unused
    broods = broods_of(table, None, None).table
    if not columns:
        return broods, pd.DataFrame()
    years = table.years(table.require("brood_year"))
    table.refuse_repeats(f"brood year {year}" for year in years)
    return broods, pd.DataFrame(table.matrix(list(columns.values())), years, list(columns))


def has_ages(table: RawTable) -> bool:
    if (age := filled(table, "age")) is not None:
        return not all(layouts.is_total(row.cells[age]) for row in table.rows)
    return is_long(table) or any(map(table.has_values, age_columns(table).labels))


def broods_of(table: RawTable, stock: str | None, age_notation: str | None) -> BroodReading:
    if has_ages(table):
        rows, year = aged_rows(table, stock, age_notation)
        rows = rows._replace(at_age=following_total(table, rows.at_age))
        broods, _ = brood_table(table, rows)
    else:
        runs, year = _whole_runs(table, stock)
        try:
            broods = BroodTable.from_runs(runs)
        except InputError as error:
            raise InputError(f"{table.name}: {error}") from None
    finish_reading(table)
    warn_of_gaps(table.name, broods)
    return BroodReading(broods, year, " ".join(table.subject), tuple(table.doubts))


def finish_reading(table: RawTable) -> None:
    """Name the columns that were not used. One that the user named must never be passed over quietly."""
    for column in table.named:
        if column in table.unused() or not table.has_values(column):
            table.doubt(
                f"The column {quoted(table.written(column))} was named as the {table.header[column]}, but "
                f"{'this table has no use for it' if table.has_values(column) else 'it is empty'}."
            )
    table.warn_of_unused()


def _no_ages(table: RawTable) -> InputError:
    if age_columns(table).labels:
        return NoAgesError(f"{table.name}: the columns of ages hold no returns.")
    return NoAgesError(
        f"{table.name} has no ages among its columns ({listed(map(quoted, filter(None, table.header)))}). "
        f"Head each age like 5(3), 5_3, 2.2 or 5, point to it as in {option('column', {'1.2': 'NAME'})}, or "
        "give a long table with the columns age and returns. Whole runs need the columns run_year and total. "
        f"For broods that all return at one age, name it, as in {option('ages', ['2'])}."
    )


def _total_column(table: RawTable) -> int:
    for column in (table.named_as(*TOTAL_ROLES), table.find("total")):
        if column is not None:
            return column
    if table.find("returns") is None and not layouts.is_forecastr(table):
        raise _no_ages(table)
    return layouts.count_column(table)


def _whole_runs(table: RawTable, stock: str | None) -> tuple[pd.Series, int | None]:
    brood, run, plain = year_columns(table)
    key = next(column for column in (run, brood, plain) if column is not None)
    keep_one_stock(table, key, table.find("stock"), stock)
    year, column = forecasting_year(table), _total_column(table)
    if run is None:
        of_broods = table.find("escapement") is not None or table.headed("recruits") is not None
        if brood is not None or (of_broods and not is_by_run(table, table.peek(column), column)):
            raise _no_ages(table)
    if (age := table.find("age")) is not None:
        table.cells(age)
    years = table.years(key)
    table.refuse_repeats((f"run year {each}" for each in years), can_choose=True)
    return pd.Series(table.numbers(column), years), year


def warn_of_gaps(name: str, broods: BroodTable) -> None:
    """Blanks before an age's first count, or after the last brood, are the edge of the table and no gaps."""
    runs = broods.runs
    step = 1 if len(runs) < 3 or np.diff(runs.index % 2).any() else 2  # one line of pink salmon
    runs = runs.reindex(range(runs.index[0], broods.next_run_year, step))
    last_brood = broods.returns.dropna(how="all").index[-1]
    gaps, ages = (runs.isna() & runs.notna().cummax()).stack(), broods.ages
    within = [(year, age) for year, age in gaps.index[gaps] if year - ages[age].total <= last_brood]
    if places := [f"age {age} in {year}" for year, age in within]:
        warn(
            f"{name}: took {counted(len(places), 'return')} as missing, not as zero ({listed(places, 4)}). "
            "Write 0 where no fish came back."
        )
    if broods.escapement is not None and (known := broods.escapement.dropna().index).size:
        lacking = sorted(set(range(known[0], known[-1], step)) - set(known))
        if lacking:
            warn(f"{name}: no escapement in {counted(len(lacking), 'brood year')} ({listed(lacking)}).")
