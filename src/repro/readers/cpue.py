"""A CPUE series, and the life table that goes with it."""

import numpy as np
import pandas as pd

from repro.common.errors import InputError, warn
from repro.common.options import option
from repro.common.phrases import counted, listed
from repro.readers import numerals
from repro.readers.source import Source, read_table
from repro.readers.table import RawTable
from repro.ricker import LifeHistory

__all__ = ["read_cpue", "read_life_table"]

SERIES_ROLES = {
    "year": ("yr", "season", "date"),
    "cpue": ("catch per unit effort", "catch per unit of effort", "catch rate", "index", "abundance"),
    "flow": ("river flow", "discharge"),
}
LIFE_ROLES = {
    "age": (),
    "survival": ("annual survival",),
    "fecundity": ("eggs", "eggs per female", "fertility"),
    "maturity": ("fraction mature", "mature"),
    "catch_share": ("share of catch", "catch"),
    "weight": (),
}


def read_cpue(source: Source, *, years: tuple[int, int] | None = None) -> pd.DataFrame:
    """Read a yearly series of catch per unit effort (CPUE).

    Parameters
    ----------
    source : str, path-like, TableFile or DataFrame
        A table with a year, a CPUE and, optionally, a river flow on each row. A CPUE of zero is refused,
        because the fits take its logarithm.
    years : tuple of int, optional
        The first and the last year to keep.

    Returns
    -------
    DataFrame
        A row for each consecutive year, with the column ``cpue`` and, if the source has it, ``flow``.

    Warns
    -----
    DataWarning
        If a year is skipped or has no CPUE. Its value is then NaN.

    Examples
    --------
    >>> read_cpue(pd.DataFrame({"Year": [1991, 1990], "CPUE (kg/h)": ["1,204.5", "980"]}))["cpue"].to_dict()
    {1990: 980.0, 1991: 1204.5}
    """
    table = read_table(source, SERIES_ROLES)
    year, cpue = table.require("year"), table.require("cpue")
    table.drop_notes(year)
    if years is not None:
        table.keep_years(year, years)
    index = pd.Index(table.years(year), name="year")
    table.refuse_repeats(f"year {each}" for each in index)
    series = pd.DataFrame({"cpue": table.numbers(cpue)}, index)
    for row in np.flatnonzero(series["cpue"] == 0):
        raise table.error(
            row,
            cpue,
            f"the CPUE of {index[row]} is zero, which has no logarithm. Write NA to leave the year out, "
            f"or choose other years with {option('years')}.",
        )
    if (flow := table.find("flow")) is not None and table.has_values(flow):
        series["flow"] = _flow(table, flow)
    table.warn_of_unused()
    known = index[series["cpue"].notna()]
    if known.empty:
        raise InputError(f"{table.name}: every CPUE is missing. Check that it is the right column.")
    series = series.reindex(pd.Index(np.arange(known.min(), known.max() + 1), name="year"))
    if gaps := sorted({*index, *series.index} - {*known}):
        warn(f"{table.name}: no CPUE in {counted(len(gaps), 'year')} ({listed(gaps)}).")
    return series


def _flow(table: RawTable, column: int) -> np.ndarray:
    """Flow may be an anomaly, so -1 and -9 are codes only where nothing else is negative."""
    values = (numerals.as_number(cell, mark) for cell in table.cells(column) for mark in ".,")
    signed = any(v is not None and v < 0 and v not in (-1, -9) and not numerals.is_nines(v) for v in values)
    return table.numbers(column, signed=signed)


def read_life_table(source: Source) -> LifeHistory:
    """Read a life table that has one row for each age.

    The oldest age is a plus group. Fish younger than the first age neither spawn nor are caught.

    Parameters
    ----------
    source : str, path-like, TableFile or DataFrame
        A table with the columns ``age``, ``survival`` (from the age before), ``fecundity`` and
        ``catch_share``. It may also have ``weight``, and ``maturity``, which multiplies the fecundity.

    Returns
    -------
    repro.ricker.LifeHistory
        The checked life table.

    Examples
    --------
    >>> life = pd.DataFrame({"age": [2, 3, 4], "survival": 0.5, "eggs": [1, 2, 0], "catch": [1, 1, 0]})
    >>> read_life_table(life).generation_time
    2.5
    """
    table = read_table(source, LIFE_ROLES)
    age = table.require("age")
    table.drop_notes(age)
    table.keep(table.ages(age) > 0, "of age 0, whose survival the Ricker curve sets")
    ages = table.ages(age)
    table.refuse_repeats(f"age {each}" for each in ages)
    if skipped := sorted(set(range(ages.min(), ages.max())) - set(ages)):
        raise InputError(
            f"{table.name} has no row for age {listed(skipped)}. Give every age up to the oldest."
        )
    life = pd.DataFrame({"maturity": 1.0, "weight": 1.0}, ages)
    for role in list(LIFE_ROLES)[1:]:
        column = table.find(role) if role in life else table.require(role)
        if column is None:
            continue
        values = table.numbers(column)
        if role == "survival":
            values[(ages == ages.min()) & np.isnan(values)] = 1.0
        for row in np.flatnonzero(np.isnan(values)):
            raise table.error(row, column, "a life table cannot have gaps. Fill it in, with 0 for none.")
        if role in ("survival", "maturity") and values.max() > 1:
            raise table.error(values.argmax(), column, f"{values.max():g} is above 1. Give a fraction.")
        life[role] = values
    table.warn_of_unused()
    life = life.reindex(range(1, ages.max() + 1)).fillna({"survival": 1.0}).fillna(0.0)
    try:
        return LifeHistory(
            fecundity=life["fecundity"] * life["maturity"],
            survival=life["survival"],
            catch_share=life["catch_share"],
            weight=life["weight"],
        )
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
