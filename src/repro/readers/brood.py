"""A brood table, wide or long, by brood year or by run year; or whole runs without ages."""

import re
from functools import partial

import numpy as np
import pandas as pd

from repro.common.errors import InputError, warn
from repro.common.phrases import counted, listed, quoted
from repro.forecast import Age, BroodTable
from repro.readers import numerals
from repro.readers.one_stock import STOCK_HEADINGS, keep_one_stock
from repro.readers.rows import Cell, cell_text
from repro.readers.salmon_ages import age_label, marked, parsed_ages
from repro.readers.source import Source, read_table
from repro.readers.table import RawTable, heading_key

__all__ = ["read_brood_table"]

LAST_YEAR = 9999

# ForecastR may fill several of these; its Stock_Abundance column says which one to forecast.
FORECASTR_COUNTS = ("Average_Terminal_Run", "Average_Run", "Average_Production", "Average_Escapement")
ROLES = {
    "brood_year": ("brood", "brood yr", "by", "year class"),
    "run_year": ("return year", "run yr", "return yr", "ry", "adult return year"),
    "year": ("yr",),
    "age": ("age class", "age group", "total age"),
    "freshwater_age": ("f age", "fw age"),
    "ocean_age": ("o age", "sw age", "saltwater age", "marine age"),
    "returns": (
        "return",
        "count",
        "number",
        "fish",
        "abundance",
        "run",
        "recruits",
        "n",
        "value",
        "recruit abundance",
    ),
    "total": ("total run", "total return", "total returns", "run size", "terminal run"),
    "escapement": (
        "spawners",
        "esc",
        "spawning escapement",
        "total escapement",
        "total spawners",
        "escp",
        "total escape",
    ),
    "stock": STOCK_HEADINGS,
}

_NOT_AGES = ("total", "all", "other", "others", "otherages", "unaged")


def read_brood_table(
    source: Source, *, stock: str | None = None, age_notation: str | None = None
) -> BroodTable:
    """A `repro.forecast.BroodTable` from a path, a `TableFile` or a DataFrame.

    A wide table has a row for each brood year (or run year) and a column for each age. A long table has
    a row for each year and age, as ForecastR's files do. Ages are Gilbert-Rich (5(3), 5_3), European (2.2)
    or total (5). Escapement is optional. A table of whole runs by run year needs no ages.

    - `stock`: the one to read, if the table holds several.
    - `age_notation`: `"european"` or `"gilbert-rich"`, for ages written like 2_2 or 32. By default it is told
      from the ages that the table has.

    Examples
    --------
    >>> long = pd.DataFrame({"Run_Year": [2004, 2005, 2005], "Age": [4, 4, 5], "Returns": [10, 20, 45]})
    >>> read_brood_table(long).returns.loc[2000].to_dict()
    {'4': 10.0, '5': 45.0}
    """
    return read_broods_and_year(source, stock, age_notation)[0]


def read_broods_and_year(
    source: Source, stock: str | None, age_notation: str | None, only_age: str | None = None
) -> tuple[BroodTable, int | None]:
    """The brood table, and the run that a ForecastR file asks to have forecast.

    `only_age` is the age of all the returns, in a table by brood year that names none.
    """
    table = read_table(source, ROLES, is_value=lambda heading: age_label(heading) is not None)
    if only_age and not has_ages(table) and _filled(table, "run_year") is None:
        table.header[_total_column(table)] = only_age
    return broods_of(table, stock, age_notation)


def read_broods_and_columns(
    source: Source, headings: tuple[str, ...], remarks: str
) -> tuple[BroodTable, pd.DataFrame]:
    """The brood table, and those of these further columns of numbers that it has, by brood year.

    `remarks` heads a column of text, which is passed over without a warning.
    """
    table = read_table(source, ROLES, is_value=lambda heading: age_label(heading) is not None)
    columns = {heading: column for heading in headings if (column := table.headed(heading)) is not None}
    for column in (*columns.values(), table.headed(remarks)):
        if column is not None:
            table.cells(column)  # so that it is not reported as unused
    broods = broods_of(table, None, None)[0]
    if not columns:
        return broods, pd.DataFrame()
    years = table.years(table.require("brood_year"))
    table.refuse_repeats(f"brood year {year}" for year in years)
    return broods, pd.DataFrame(table.matrix(list(columns.values())), years, list(columns))


def has_ages(table: RawTable) -> bool:
    if (age := table.find("age")) is not None:
        return not all(_is_total(row.cells[age]) for row in table.rows)
    return _age_parts(table) is not None or any(map(age_label, table.header))


def broods_of(table: RawTable, stock: str | None, age_notation: str | None) -> tuple[BroodTable, int | None]:
    brood, run, aged = _filled(table, "brood_year"), _filled(table, "run_year"), has_ages(table)
    if brood is None and run is None:
        plain = table.require("brood_year" if table.find("year") is None else "year")
        if aged or table.find("escapement") is not None or table.headed("recruits") is not None:
            brood = plain
            warn(
                f"{table.name}: took {quoted(table.header[brood])} as the brood year. For the year of "
                f"return, give --column run_year={table.header[brood][:40]}."
            )
        else:
            run = plain
    key = run if run is not None and (brood is None or not aged) else brood
    assert key is not None
    keep_one_stock(table, key, table.find("stock"), stock)
    year = _forecasting_year(table)
    if not aged:
        make = partial(BroodTable.from_runs, _whole_runs(table, run))
    elif table.find("age") is None and _age_parts(table) is None:
        make = partial(_brood_table, *_wide(table, key, age_notation, by_run=brood is None))
    else:
        make = partial(_brood_table, *_long(table, brood, run, age_notation))
    table.warn_of_unused()
    try:
        broods = make()
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
    _warn_of_gaps(table.name, broods)
    return broods, year


def _brood_table(returns: pd.DataFrame, escapement: pd.Series | None) -> BroodTable:
    """A line of pink salmon that the river lacks may be written as zeros, which are not failed runs."""
    if all(Age.parse(label).total == 2 for label in returns):
        lines = returns.index[returns.sum(axis=1) > 0] % 2
        if len(lines) > 1 and lines.nunique() == 1:
            returns = returns[returns.index % 2 == lines[0]]
    return BroodTable(returns, escapement if escapement is not None and escapement.count() else None)


def _filled(table: RawTable, role: str) -> int | None:
    column = table.find(role)
    return column if column is not None and table.has_values(column) else None


def _is_total(age: Cell) -> bool:
    return heading_key(cell_text(age)) in _NOT_AGES


def _age_parts(table: RawTable) -> tuple[int, int] | None:
    freshwater, ocean = table.find("freshwater_age"), table.find("ocean_age")
    return None if freshwater is None or ocean is None else (freshwater, ocean)


def _no_ages(table: RawTable) -> InputError:
    return InputError(
        f"{table.name} has no ages among its columns ({listed(map(quoted, filter(None, table.header)))}). "
        "Head each age like 5(3), 5_3, 2.2 or 5, or give a long table with the columns age and returns. "
        "Whole runs need the columns run_year and total (--column ROLE=NAME); for broods that all return at "
        "one age, name it, as in --ages 2."
    )


def _total_column(table: RawTable) -> int:
    if (column := table.find("total")) is not None:
        return column
    if table.find("returns") is None and all(table.headed(name) is None for name in FORECASTR_COUNTS):
        raise _no_ages(table)
    return _count_column(table)


def _whole_runs(table: RawTable, run: int | None) -> pd.Series:
    if run is None:
        raise _no_ages(table)
    if (age := table.find("age")) is not None:
        table.cells(age)
    counts, years = table.numbers(_total_column(table)), table.years(run)
    table.refuse_repeats(f"run year {year}" for year in years)
    return pd.Series(counts, years)


def _forecasting_year(table: RawTable) -> int | None:
    """ForecastR writes it on the first row alone, which may be a row of totals."""
    if (column := table.headed("Forecasting_Year")) is None:
        return None
    years = table.numbers(column)
    stated = np.flatnonzero(np.isfinite(years))
    for row in stated:
        if years[row] != years[stated[0]] or years[row] % 1 or years[row] > LAST_YEAR:
            raise table.error(row, column, "the column must name one year. Correct it, or leave it blank.")
    return int(years[stated[0]]) if stated.size else None


def _wide(
    table: RawTable, key: int, notation: str | None, *, by_run: bool
) -> tuple[pd.DataFrame, pd.Series | None]:
    columns = {c: label for c, heading in enumerate(table.header) if (label := age_label(heading))}
    labels = marked(table.name, list(columns.values()), notation)
    ages = parsed_ages(table.name, labels)
    if len(ages) < len(labels):
        raise InputError(
            f"{table.name}: age {max(labels, key=labels.count)} has two columns. Keep one, or add them."
        )
    years = table.years(key)
    table.refuse_repeats(f"{'run' if by_run else 'brood'} year {year}" for year in years)
    counts = pd.DataFrame(table.matrix(list(columns)), years, labels)
    if by_run:
        counts = pd.DataFrame({label: counts[label].set_axis(years - ages[label].total) for label in labels})
    escapement = table.find("escapement")
    return counts, None if escapement is None else pd.Series(table.numbers(escapement), years)


def _long(
    table: RawTable, brood: int | None, run: int | None, notation: str | None
) -> tuple[pd.DataFrame, pd.Series | None]:
    if (age := table.find("age")) is not None:
        table.keep((not _is_total(cell) for cell in table.cells(age)), "of totals or unaged fish")
    if (parts := _age_parts(table)) is not None and table.headed("age") is None:
        labels = [f"{fresh}.{ocean}" for fresh, ocean in zip(*map(table.ages, parts), strict=True)]
    else:
        labels = marked(table.name, _long_labels(table, table.require("age")), notation)
    ages = parsed_ages(table.name, list(dict.fromkeys(labels)))
    total_ages = np.array([ages[label].total for label in labels])
    broods = table.years(table.require("run_year")) - total_ages if brood is None else table.years(brood)
    if brood is not None and run is not None:
        for row in np.flatnonzero(table.years(run) != broods + total_ages):
            raise table.error(
                row,
                run,
                f"age {labels[row]} of brood year {broods[row]} returns in {broods[row] + total_ages[row]}. "
                "Correct the row; ages count from the year of spawning.",
            )
    table.refuse_repeats(
        f"age {label} of brood year {year}" for label, year in zip(labels, broods, strict=True)
    )
    counts = pd.Series(table.numbers(_count_column(table)), [broods, labels]).unstack()
    counts = counts[sorted(ages, key=lambda label: (ages[label].freshwater or 0, ages[label].total))]
    if (escapement := table.find("escapement")) is None:
        return counts, None
    spawners = pd.Series(table.numbers(escapement))
    for years in (broods, broods + total_ages):
        if (spawners.groupby(years).nunique() <= 1).all():
            return counts, spawners.groupby(years).max()
    raise InputError(
        f"{table.name}, column {quoted(table.header[escapement])}: the escapement differs within brood year "
        f"{spawners.groupby(broods).nunique().idxmax()}. Give the brood's parents on each of its rows, or "
        "remove the column."
    )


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


def _count_column(table: RawTable) -> int:
    keys = [heading_key(heading) for heading in table.header]
    filled = [keys.index(key) for key in map(heading_key, FORECASTR_COUNTS) if key in keys]
    filled = [column for column in filled if table.has_values(column)]
    if "returns" in keys or not filled:
        return table.require("returns")
    if "stockabundance" in keys:
        kinds = [cell for cell in table.cells(keys.index("stockabundance")) if not numerals.is_missing(cell)]
        named = [c for c in filled if kinds and keys[c] == "average" + heading_key(cell_text(kinds[0]))]
        filled = named or filled
    if len(filled) > 1:
        raise InputError(
            f"{table.name}: columns {listed(quoted(table.header[c]) for c in filled)} each hold counts. "
            "Choose one with --column returns=NAME."
        )
    return filled[0]


def _warn_of_gaps(name: str, broods: BroodTable) -> None:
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
