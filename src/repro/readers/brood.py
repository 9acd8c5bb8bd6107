"""A brood table, wide or long, by brood year or by run year."""

import re
import unicodedata

import numpy as np
import pandas as pd

from repro.errors import InputError, warn
from repro.forecast import Age, BroodTable
from repro.phrases import counted, listed, quoted
from repro.readers import numerals
from repro.readers.rows import cell_text
from repro.readers.source import Source, read_table
from repro.readers.table import RawTable, heading_key

__all__ = ["read_brood_table"]

OLDEST_AGE = 15
OLDEST_FIRST_RETURN = 10
MAX_AGE_CLASSES = 40
LAST_YEAR = 9999

# ForecastR may fill several of these; its Stock_Abundance column says which one to forecast.
FORECASTR_COUNTS = ("Average_Terminal_Run", "Average_Run", "Average_Production", "Average_Escapement")
ROLES = {
    "brood_year": ("brood", "brood yr", "by", "year class"),
    "run_year": ("return year", "run yr", "return yr", "ry"),
    "year": ("yr",),
    "age": ("age class", "age group"),
    "returns": ("return", "count", "number", "fish", "abundance", "run", "recruits", "n", "value"),
    "escapement": ("spawners", "esc", "spawning escapement", "total escapement", "total spawners"),
}

_NOT_AGES = ("total", "all", "other", "others", "otherages", "unaged")
_AGE_LABEL = re.compile(
    r"(?:(?:ages?|returns?|run|recruits?|[arx])[\s_.:-]*)*(?P<age>\d[\d\s().,_]*?)\+?"
    r"(?:[\s_-]*(?:y|yrs?|years?(?:[\s_-]*olds?)?|returns?|fish))?(?:\s*[(\[][^\d][^)\]]*[)\]])?"
)


def age_label(text: str) -> str | None:
    """'Age 1.2', 'X1.2' and '1,2' as '1.2'; '5₃' and R's 'X5.3.' as '5(3)'; None if it is no age."""
    plain = re.sub(r"[₀-₉]", lambda digit: f"({unicodedata.digit(digit[0])})", text[:60].casefold())
    plain = unicodedata.normalize("NFKC", plain).removesuffix("e+00")
    plain = re.sub(r"^x(\d+)\.(\d)\.$|(\d)\s*sub\s*(\d)", r"\1\3(\2\4)", plain)
    match = _AGE_LABEL.fullmatch(plain)
    label = re.sub(r"\s", "", match["age"]).replace(",", ".") if match else ""
    return label if re.fullmatch(r"\d{1,2}(\.\d|_\d|\(\d\))?", label, re.ASCII) else None


def read_brood_table(source: Source) -> BroodTable:
    """A `repro.forecast.BroodTable` from a path, a `TableFile` or a DataFrame.

    A wide table has a row for each brood year (or run year) and a column for each age. A long table has
    a row for each year and age, as ForecastR's files do. Ages are Gilbert-Rich (5(3), 5_3), European (2.2)
    or total (5). Escapement is optional.

    Examples
    --------
    >>> long = pd.DataFrame({"Run_Year": [2004, 2005, 2005], "Age": [4, 4, 5], "Returns": [10, 20, 45]})
    >>> read_brood_table(long).returns.loc[2000].to_dict()
    {'4': 10.0, '5': 45.0}
    """
    return read_broods_and_year(source)[0]


def read_broods_and_year(source: Source) -> tuple[BroodTable, int | None]:
    """The brood table, and the run that a ForecastR file asks to have forecast."""
    table = read_table(source, ROLES, is_value=lambda heading: age_label(heading) is not None)
    brood, run = table.find("brood_year"), table.find("run_year")
    if brood is None and run is None:
        brood = table.require("brood_year" if table.find("year") is None else "year")
        warn(
            f"{table.name}: took {quoted(table.header[brood])} as the brood year. For the year of return, "
            f"give --column run_year={table.header[brood][:40]}."
        )
    key = table.require("run_year") if brood is None else brood
    table.drop_notes(key)
    year = _forecasting_year(table)
    if (age := table.find("age")) is not None:
        returns, escapement = _long(table, age, brood, run)
    else:
        returns, escapement = _wide(table, key, by_run=brood is None)
    table.warn_of_unused()
    try:
        broods = BroodTable(returns, escapement if escapement is not None and escapement.count() else None)
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
    _warn_of_gaps(table.name, broods)
    return broods, year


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


def _ages(name: str, labels: list[str]) -> dict[str, Age]:
    try:
        ages = {label: Age.parse(label) for label in labels}
    except InputError as error:
        raise InputError(f"{name}: {error} Write a European age with a point, as 1.2.") from None
    if len(ages) > MAX_AGE_CLASSES:
        raise InputError(
            f"{name} has {len(ages)} age classes; the limit is {MAX_AGE_CLASSES}. Pool the rare ones."
        )
    totals = [age.total for age in ages.values()]
    if max(totals) > OLDEST_AGE or min(totals) > OLDEST_FIRST_RETURN:
        raise InputError(
            f"{name}: ages {listed(ages)} are too old to be total ages of salmon. Write two-part ages with "
            "their mark: 5(3) or 5_3 for Gilbert-Rich, 2.2 for European."
        )
    return ages


def _wide(table: RawTable, key: int, *, by_run: bool) -> tuple[pd.DataFrame, pd.Series | None]:
    columns = {c: label for c, heading in enumerate(table.header) if (label := age_label(heading))}
    if not columns:
        raise InputError(
            f"{table.name} has no ages among its columns "
            f"({listed(map(quoted, filter(None, table.header)))}). Head each age like 5(3), 5_3, 2.2 or 5, "
            "or give a long table with the columns age and returns."
        )
    labels = list(columns.values())
    ages = _ages(table.name, labels)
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
    table: RawTable, age: int, brood: int | None, run: int | None
) -> tuple[pd.DataFrame, pd.Series | None]:
    is_total = [heading_key(cell_text(cell)) in _NOT_AGES for cell in table.cells(age)]
    if all(is_total):
        raise InputError(f"{table.name} has totals only. The forecasts need returns by age.")
    table.keep((not total for total in is_total), "of totals or unaged fish")
    labels = _long_labels(table, age)
    ages = _ages(table.name, list(dict.fromkeys(labels)))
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
    """Blanks before an age's first count are the edge of the table; those after it are gaps."""
    runs = broods.runs
    runs = runs.reindex(range(runs.index[0], broods.next_run_year))
    gaps = (runs.isna() & runs.notna().cummax()).stack()
    if places := [f"age {age} in {year}" for year, age in gaps.index[gaps]]:
        warn(
            f"{name}: took {counted(len(places), 'return')} as missing, not as zero ({listed(places, 4)}). "
            "Write 0 where no fish came back."
        )
    if broods.escapement is not None and (known := broods.escapement.dropna().index).size:
        lacking = sorted(set(range(known[0], known[-1])) - set(known))
        if lacking:
            warn(f"{name}: no escapement in {counted(len(lacking), 'brood year')} ({listed(lacking)}).")
