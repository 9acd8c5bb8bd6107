"""Tables by year and age from CSV files, workbooks and DataFrames."""

import re
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
import pandas as pd

from repro.common.errors import InputError, warn
from repro.common.phrases import counted, listed, quoted
from repro.readers import numerals
from repro.readers.lowestoft import MAX_FLEETS, Fleet
from repro.readers.source import Source, read_table
from repro.readers.table import RawTable, heading_key, whole_age

__all__ = ["read_runs"]

MATRIX_ROLES = {"year": ("yr", "year/age"), "age": ("age/year",), "timing": (), "measure": ()}
LONG_ROLES = {
    "year": ("yr",),
    "age": (),
    "catch": ("catch n", "catch numbers", "canum", "cn"),
    "natural_mortality": ("m", "natmor", "nm"),
    "weight": ("stock weight", "stock wt", "west", "sw"),
    "maturity": ("mat", "matprop", "mo"),
    "fishing_before_spawning": ("pf", "fprop"),
    "mortality_before_spawning": ("pm", "mprop"),
}
SURVEY_PREFIX = re.compile(r"(?:survey|fleet|index)[\s_.:-]*", re.IGNORECASE)
# What the heading of an aggregated index may say that it measures.
MEASURE_HEADINGS = {
    "ssb": "ssb",
    "biomass": "biomass",
    "numbers": "numbers",
    "fbar": "fbar",
    "effort": "fbar",
}

Parts: TypeAlias = dict[str, pd.DataFrame | pd.Series]


def _year_heading(heading: str) -> int | None:
    year = numerals.as_year(heading.removeprefix("X"))
    return year if year and year > 1000 else None


def _open_matrix(source: Source, name: str | None) -> RawTable:
    return read_table(
        source, MATRIX_ROLES, is_value=lambda h: whole_age(h) is not None or bool(_year_heading(h)), name=name
    )


def _matrix(table: RawTable) -> pd.DataFrame | pd.Series:
    """Years by ages from a table with either across, or a Series from one value for each age."""
    by_year = table.find("year") is not None
    key = table.require("year" if by_year or table.find("age") is None else "age")
    table.drop_notes(key)
    if (note := table.headed("note")) is not None:
        table.cells(note)  # for people to read, so no warning is due that it was not used
    down, across = ("year", "age") if by_year else ("age", "year")
    labels = table.years(key) if by_year else table.ages(key)
    table.refuse_repeats(f"{down} {label}" for label in labels)
    parse = whole_age if by_year else _year_heading
    columns = {c: label for c, heading in enumerate(table.header) if (label := parse(heading)) is not None}
    if not columns and not by_year and len(table.unused()) == 1:
        return pd.Series(table.numbers(table.unused()[0]), labels)
    if not columns:
        raise InputError(
            f"{table.name} has no {across}s among its columns "
            f"({listed(map(quoted, filter(None, table.header)))}). Put the years down and whole ages across."
        )
    headings = pd.Index(list(columns.values()))
    if headings.has_duplicates:
        raise InputError(
            f"{table.name}: {across} {headings[headings.duplicated()][0]} has two columns. Keep one."
        )
    frame = pd.DataFrame(table.matrix(list(columns)), labels, headings).sort_index().sort_index(axis=1)
    frame = frame if by_year else frame.T
    ages = table.header if by_year else table.cells(key)
    frame.attrs["plus_group"] = _is_marked(ages)
    return frame


def _is_marked(ages: Iterable[object]) -> bool:
    return any(str(age).rstrip().endswith("+") for age in ages)


def read_matrix(source: Source, name: str | None = None) -> pd.DataFrame | pd.Series:
    table = _open_matrix(source, name)
    matrix = _matrix(table)
    table.warn_of_unused()
    return matrix


def read_survey_matrix(source: Source, survey: str, name: str | None = None) -> Fleet:
    table = _open_matrix(source, name)
    year = table.find("year")
    if year is not None and all(whole_age(heading) is None for heading in table.header):
        return _aggregated_index(table, year, survey)
    index = _matrix(table)
    if isinstance(index, pd.Series):
        raise InputError(f"{table.name}: a survey needs years. Put the years down and the ages across.")
    timing = _timing(table, table.find("timing"), "timing")
    table.warn_of_unused()
    return Fleet(survey, index, timing)


def _aggregated_index(table: RawTable, year: int, survey: str) -> Fleet:
    """One value a year. A column `measure`, or else the values' heading, may say of what."""
    table.drop_notes(year)
    years = table.years(year)
    table.refuse_repeats(f"year {each}" for each in years)
    timing, stated = _timing(table, table.find("timing"), "timing"), table.find("measure")
    words = set() if stated is None else {heading_key(str(cell)) for cell in table.cells(stated)} - {""}
    if len(words) > 1 or words - set(MEASURE_HEADINGS):
        raise InputError(f"{table.name}, column 'measure': give one of {listed(MEASURE_HEADINGS)}.")
    columns = [c for c in table.unused() if any(numerals.is_number(row.cells[c]) for row in table.rows)]
    columns = [c for c in columns if heading_key(table.header[c]) in (*MEASURE_HEADINGS, "index")] or columns
    if len(columns) != 1:
        raise InputError(
            f"{table.name} has no ages, and {counted(len(columns), 'column')} of values, among "
            f"{listed(map(quoted, filter(None, table.header)))}. Put whole ages across or, for an aggregated "
            "index, head its one column 'index'."
        )
    measure = MEASURE_HEADINGS.get(words.pop() if words else heading_key(table.header[columns[0]]))
    index = pd.Series(table.numbers(columns[0]), years).sort_index()
    table.warn_of_unused()
    return Fleet(survey, index, timing, measure)


def _timing(table: RawTable, column: int | None, heading: str) -> float | None:
    values = np.array([]) if column is None else table.numbers(column)
    times = np.unique(values[~np.isnan(values)])
    if not times.size:
        return None
    if times.size > 1 or times[0] > 1:
        raise InputError(
            f"{table.name}, column {quoted(heading)}: give one time from 0 to 1, not "
            f"{listed(f'{t:g}' for t in times)}."
        )
    return float(times[0])


def read_long_table(source: Source) -> tuple[Parts, list[Fleet]]:
    """A whole assessment from one table with a row for each year and age."""
    table = read_table(source, LONG_ROLES)
    if table.find("age") is None:
        raise InputError(
            f"{table.name} has no age column. Give the folder that holds the catch and survey files, or one "
            "table with the columns year, age, catch and survey_NAME."
        )
    year, age, _ = (table.require(role) for role in ("year", "age", "catch"))
    if sum(bool(SURVEY_PREFIX.match(heading)) for heading in table.header) > MAX_FLEETS:
        raise InputError(f"{table.name} is beyond the limit of {MAX_FLEETS} surveys. Use fewer.")
    table.drop_notes(year)
    years, ages = table.years(year), table.ages(age)
    table.refuse_repeats(f"age {a} of {y}" for y, a in zip(years, ages, strict=True))

    def matrix(column: int) -> pd.DataFrame:
        return pd.Series(table.numbers(column), [years, ages]).unstack()

    parts: Parts = {role: matrix(c) for role in list(LONG_ROLES)[2:] if (c := table.find(role)) is not None}
    parts["catch"] = parts["catch"].loc[
        parts["catch"].first_valid_index() : parts["catch"].last_valid_index()
    ]
    parts["catch"].attrs["plus_group"] = _is_marked(table.cells(age))
    fleets = []
    for column, heading in enumerate(table.header):
        if prefix := SURVEY_PREFIX.match(heading):
            suffix = heading[prefix.end() :]
            timing_heading = f"timing_{suffix}".rstrip("_")
            timing = _timing(table, table.headed(timing_heading), timing_heading)
            fleets.append(Fleet(suffix or heading, matrix(column), timing))
    table.warn_of_unused()
    return parts, fleets


def is_table_of_runs(source: Source) -> bool:
    """Whether a table has no ages, and a last row that only one of several columns reaches."""
    table = read_table(source, LONG_ROLES)
    if table.find("age") is not None or (year := table.find("year")) is None:
        return False
    rows = [row.cells for row in table.rows if numerals.as_year(row.cells[year]) is not None]
    last = max(rows, key=lambda cells: numerals.as_year(cells[year]) or 0, default=[])
    columns = [column for column in table.unused() if column != year]
    return bool(last) and len(columns) > 1 and sum(numerals.is_number(last[c]) for c in columns) == 1


def read_runs(source: Source) -> pd.DataFrame:
    """Read the runs of any assessment's retrospective analysis, for ``repro.vpa.mohns_rho``.

    Parameters
    ----------
    source : path, TableFile or pandas.DataFrame
        A table with a year column and a column for each run, blank after that run's last year. If a heading
        names that year, as ``end2019`` does, any later values are taken to be forecasts and are left out.

    Returns
    -------
    pandas.DataFrame
        Years down, and a column for each run.

    Examples
    --------
    >>> import pandas as pd
    >>> from repro.readers import read_runs
    >>> runs = pd.DataFrame({"Year": [2019, 2020], "base": [4.0, 5.0], "-1": ["4.4", "NA"]})
    >>> read_runs(runs).count().to_dict()
    {'base': 2, '-1': 1}
    """
    table = read_table(source, {"year": LONG_ROLES["year"]})
    year = table.require("year")
    table.drop_notes(year)
    years = pd.Index(table.years(year), name="year")
    table.refuse_repeats(f"year {each}" for each in years)
    columns = table.unused()
    names = [table.header[column] for column in columns]
    if len(set(names)) < max(len(names), 2):
        raise InputError(
            f"{table.name} needs a column for the base run and for each peel, each with its own name."
        )
    runs = pd.DataFrame(table.matrix(columns), years, names).sort_index()
    for name in names:
        named = re.findall(r"(?<!\d)\d{4}(?!\d)", name)
        # Headings such as ICES2019 may all name one year, that of the assessment, and so no run's end.
        if named and int(named[-1]) in years and sum(named[-1] in other for other in names) == 1:
            later = runs.index > int(named[-1])
            if count := runs.loc[later, name].count():
                warn(
                    f"{table.name}: left out {counted(count, 'value')} of the run {quoted(name)} after "
                    f"{named[-1]}, the last year that its heading names. To use them, rename the column."
                )
            runs.loc[later, name] = np.nan
    return runs
