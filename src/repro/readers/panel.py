"""Spawners and recruits of several stocks."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from repro.common.errors import InputError, held_warnings, unknown_name, warn
from repro.common.phrases import counted, listed, quoted
from repro.multistock import Panel
from repro.readers import brood, recruits
from repro.readers.one_stock import STOCK_HEADINGS
from repro.readers.source import Source, read_table
from repro.readers.table import RawTable, heading_key

__all__ = ["read_panel"]

MAX_STOCKS = 200
MAX_STOCK_YEARS = 10_000
MAX_COVARIATES = 20

ROLES = {
    "brood_year": ("brood", "brood yr", "by", "year", "yr"),
    "stock": STOCK_HEADINGS,
    "region": ("basin", "group", "area"),
    "spawners": ("spawner", "escapement", "s"),
    "recruits": ("recruit", "recruitment", "returns", "r"),
    "passage_mortality": ("m",),
    "dams": ("number of dams", "n dams"),
}
# A brood table's roles can be given with --column, but do not help to find the header.
_ALL_ROLES = ROLES | dict.fromkeys(sorted(recruits.ROLES.keys() - ROLES.keys()), ())

_COVARIATE = re.compile(r"cov(?:ariate)?[\s_.:-]+(?=\S)", re.IGNORECASE)


def read_panel(source: Source, *, covariates: Sequence[str] = ()) -> Panel:
    """Read the spawners and recruits of several stocks.

    Parameters
    ----------
    source : str, path-like, TableFile or DataFrame
        A table with a row for each stock and brood year. It needs the columns ``stock``, ``region``,
        ``brood_year``, ``spawners`` and ``recruits``, and may have ``passage_mortality`` and ``dams``. A
        brood table of several stocks, wide or long, serves too: its complete broods are summed over ages.
    covariates : sequence of str, optional
        The headings of columns to use as covariates. Columns with headings such as ``cov_sst`` are always
        used.

    Returns
    -------
    repro.multistock.Panel
        The checked panel.

    Warns
    -----
    DataWarning
        If rows are left out because they have a missing value, or no spawners or recruits. They are left
        out of every model, so that all are scored on the same rows.

    Examples
    --------
    >>> rows = {"Stock": "Elk", "Region": "Up", "Year": [1980, 1981], "S": [90, 70], "R": [200, 95]}
    >>> read_panel(pd.DataFrame(rows)).recruits.tolist()
    [200.0, 95.0]
    """
    table = read_table(source, _ALL_ROLES)
    try:
        stock = table.require("stock")
        by_age = _is_by_age(table, stock)
        columns = [] if by_age else [table.require(role) for role in ("brood_year", "spawners", "recruits")]
    except InputError as error:
        raise InputError(f"{error}{recruits.pointer_to_recruits(source)}") from None
    if by_age and covariates:
        raise InputError(
            f"{table.name} is a brood table, which takes no covariates. Give spawners and recruits "
            "for each stock and brood year."
        )
    rows = _summed_broods(table, stock) if by_age else _stock_years(table, stock, columns, covariates)
    try:
        return Panel.from_frame(_usable(table.name, rows).sort_values(["stock", "brood_year"], key=_in_order))
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None


def _is_by_age(table: RawTable, stock: int) -> bool:
    """Whether the table has ages, and no column that already gives each brood's recruits."""
    by_age = replace(table, roles=recruits.ROLES)
    if not brood.has_ages(by_age):
        return False
    if table.find("recruits") is None or (year := table.find("brood_year")) is None:
        return True
    broods = {(row.cells[stock], row.cells[year]) for row in table.rows}
    return by_age.find("age") is not None and len(broods) <= len(table.rows) / 2


def _check_size(table: RawTable, stocks: int, rows: int) -> None:
    if rows > MAX_STOCK_YEARS or stocks > MAX_STOCKS:
        raise InputError(
            f"{table.name} is beyond the limits of {MAX_STOCKS} stocks and {MAX_STOCK_YEARS:,} rows. "
            "Fit fewer stocks at a time."
        )


def _regions(table: RawTable) -> list[str]:
    if (region := table.find("region")) is not None:
        return table.names(region)
    warn(f"{table.name} has no region column, so all stocks share one region.")
    return ["All"] * len(table.rows)


def _summed_broods(table: RawTable, stock: int) -> pd.DataFrame:
    years = (replace(table, roles=recruits.ROLES).find(role) for role in ("brood_year", "run_year", "year"))
    table.drop_notes(next((column for column in years if column is not None), stock))
    places = pd.DataFrame({"stock": table.names(stock), "region": _regions(table)})
    _check_size(table, places["stock"].nunique(), 0)
    frames, stocks_by_warning = [], defaultdict(list)
    for name, own in places.groupby("stock", sort=False):
        if own["region"].nunique() > 1:
            raise InputError(f"{table.name}: {quoted(name)} is in more than one region. Give it one.")
        part = replace(table, rows=[table.rows[row] for row in own.index], roles=recruits.ROLES)
        try:
            with held_warnings() as texts:
                pairs, _ = recruits.pairs_of(part, None, None)
        except InputError as error:
            raise InputError(f"{error} (The stock is {quoted(name)}.)") from None
        for text in texts:
            stocks_by_warning[text].append(quoted(name))
        frames.append(pairs.dropna().reset_index().assign(stock=name, region=own["region"].iloc[0]))
    for text, names in stocks_by_warning.items():
        warn(text if len(names) == len(frames) else f"{text} This concerns {listed(names, 4)}.")
    rows = pd.concat(frames, ignore_index=True)
    _check_size(table, len(frames), len(rows))
    return rows


def _stock_years(table: RawTable, stock: int, columns: list[int], covariates: Sequence[str]) -> pd.DataFrame:
    year, *amounts = columns
    table.drop_notes(year)
    rows = pd.DataFrame({"stock": table.names(stock), "brood_year": table.years(year)})
    _check_size(table, rows["stock"].nunique(), len(rows))
    # The names in full: cut short, two long ones would look alike.
    table.refuse_repeats(f"brood year {t} of {name!r}" for name, t in rows.itertuples(index=False))
    rows["region"] = _regions(table)
    rows["spawners"], rows["recruits"] = (table.numbers(column) for column in amounts)
    for role in ("passage_mortality", "dams"):
        if (column := table.find(role)) is not None and table.has_values(column):
            rows[role] = table.numbers(column)
    for name, column in _covariate_columns(table, covariates).items():
        if name in rows or name in ROLES:
            raise InputError(
                f"{table.name}: {quoted(name)} cannot also name a covariate. Rename the covariate."
            )
        rows[name] = table.numbers(column, signed=True)
    table.warn_of_unused(" To use one as a covariate, give --covariate NAME.")
    return rows


def _in_order(column: pd.Series) -> pd.Series:
    """Stocks in order of first appearance, and years rising."""
    return pd.Series(column.factorize()[0], column.index) if column.name == "stock" else column


def _covariate_columns(table: RawTable, named: Sequence[str]) -> dict[str, int]:
    wanted = [named] if isinstance(named, str) else named
    keys = {heading_key(name) or name for name in wanted}
    for name in wanted:
        if not any((heading_key(h) or h) == (heading_key(name) or name) for h in table.header):
            raise InputError(f"{table.name}: {unknown_name('column', name, filter(None, table.header))}")
    columns = [c for c, h in enumerate(table.header) if _COVARIATE.match(h) or (heading_key(h) or h) in keys]
    found = {_COVARIATE.sub("", table.header[column], count=1): column for column in columns}
    if len(found) < len(columns) or len(found) > MAX_COVARIATES:
        raise InputError(f"{table.name}: give at most {MAX_COVARIATES} covariates, each with its own name.")
    return found


def _usable(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    faults = {f"with no value of {quoted(column)}": rows[column].isna() for column in rows}
    faults |= {f"with zero {c}, which has no logarithm": rows[c] == 0 for c in ("spawners", "recruits")}
    kept = pd.Series(True, rows.index)
    for reason, faulty in faults.items():
        if len(lost := rows[faulty & kept]):
            places = [f"{quoted(row.stock)} {row.brood_year}" for row in lost.itertuples()]
            warn(f"{name}: left out {counted(len(lost), 'row')} {reason} ({listed(places, 4)}).")
            kept &= ~faulty
            if not kept.any():
                raise InputError(f"no row is left after those {reason}. Fill in or remove that column.")
    return rows[kept]
