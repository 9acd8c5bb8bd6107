"""One stock's spawners and recruits, given as such or as a brood table."""

import warnings

import pandas as pd

from repro.common.errors import InputError, warn
from repro.common.phrases import counted, listed, quoted
from repro.forecast import BroodTable
from repro.readers import brood, numerals
from repro.readers.one_stock import keep_one_stock
from repro.readers.salmon_ages import age_label
from repro.readers.source import Source, read_table
from repro.readers.table import RawTable, heading_key

__all__: list[str] = []

ROLES = brood.ROLES | {
    "spawners": ("spawner", "escapement", *brood.ROLES["escapement"], "ssb", "s"),
    "recruits": ("recruit", "recruitment", "total recruits", "returns", "return", "total return", "r"),
}


def read_recruits(
    source: Source, *, stock: str | None = None, age_notation: str | None = None
) -> tuple[pd.DataFrame, dict[int, float] | None]:
    """`spawners` and `recruits` by consecutive brood year, and a brood table's share of each total age."""
    table = read_table(source, ROLES, is_value=lambda heading: age_label(heading) is not None)
    return pairs_of(table, stock, age_notation)


def pairs_of(
    table: RawTable, stock: str | None, age_notation: str | None
) -> tuple[pd.DataFrame, dict[int, float] | None]:
    if brood.has_ages(table):
        broods, _ = brood.broods_of(table, stock, age_notation)
        pairs, shares = _of_broods(table.name, broods)
    else:
        pairs, shares = _of_columns(table, stock), None
    if len(zeros := pairs.index[(pairs == 0).any(axis=1) & pairs.notna().all(axis=1)]):
        warn(
            f"{table.name}: left out {counted(len(zeros), 'brood year')} with zero spawners or recruits, "
            f"which has no logarithm ({listed(zeros)}). If those broods failed, the curve is too hopeful."
        )
    pairs = pairs.where(pairs > 0)
    if (whole := pairs.dropna().index).empty:
        raise InputError(
            f"{table.name} has no brood year with both spawners and recruits. Check the columns."
        )
    pairs = pairs.reindex(pd.RangeIndex(whole.min(), whole.max() + 1, name="brood_year"))
    if gaps := sorted({*pairs.index} - {*whole, *zeros}):
        warn(
            f"{table.name}: no pair of spawners and recruits in {counted(len(gaps), 'year')} "
            f"({listed(gaps)})."
        )
    return pairs, shares


def pointer_to_recruits(source: Source) -> str:
    """A sentence for another command's refusal, if `repro recruits` could read the source."""
    with warnings.catch_warnings(action="ignore"):
        try:
            read_recruits(source)
        except InputError as error:
            if "--stock NAME" not in str(error):
                return ""
    return " It holds spawners and recruits: for one stock's Ricker curve, run `repro recruits` on it."


def _of_broods(name: str, broods: BroodTable) -> tuple[pd.DataFrame, dict[int, float]]:
    """A brood counts once all its major ages are back. Trailing runs of zeros are still to come."""
    if broods.escapement is None:
        raise InputError(
            f"{name} has no escapement column. Add one, or point to it with --column escapement=NAME."
        )
    ages = pd.Series({label: age.total for label, age in broods.ages.items()})
    major = broods.major_ages()
    returns = broods.returns.dropna(subset=major)
    returns = returns[returns.index + ages[major].max() < broods.next_run_year]
    by_age = returns.sum().groupby(ages).sum()
    shares = {int(age): fish / by_age.sum() for age, fish in by_age.to_dict().items() if fish}
    return pd.DataFrame({"spawners": broods.escapement, "recruits": returns.sum(axis=1)}), shares


def _of_columns(table: RawTable, stock: str | None) -> pd.DataFrame:
    year = table.require(
        "year" if table.find("brood_year") is None and table.find("year") is not None else "brood_year"
    )
    spawners, names = table.find("spawners"), table.find("stock")
    if spawners is None and (column := table.headed("stock")) is not None:
        cells = [row.cells[column] for row in table.rows]
        if sum(map(numerals.is_number, cells)) > len(cells) / 2:
            spawners, names = column, None
            warn(f"{table.name}: took {quoted(table.header[column])} as the spawners.")
    spawners = _column(table, "spawners", "spawn") if spawners is None else spawners
    recruits = _column(table, "recruits", "recruit")
    keep_one_stock(table, year, names, stock)
    years = table.years(year)
    table.refuse_repeats(f"brood year {each}" for each in years)
    pairs = pd.DataFrame({"spawners": table.numbers(spawners), "recruits": table.numbers(recruits)}, years)
    table.warn_of_unused()
    return pairs.sort_index()


def _column(table: RawTable, role: str, stem: str) -> int:
    """The column of a role, or failing that the only one that has the word in its heading and is no ratio."""
    keys = [heading_key(heading) for heading in table.header]
    near = [c for c, key in enumerate(keys) if stem in key and not ("spawn" in key and "recruit" in key)]
    if table.find(role) is not None or len(near) != 1:
        return table.require(role)
    warn(
        f"{table.name}: took {quoted(table.header[near[0]])} as the {role}. For another, give --column "
        f"{role}=NAME."
    )
    return near[0]
