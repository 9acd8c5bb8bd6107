"""One stock's spawners and recruits, given as such or as a brood table."""

import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from repro.common.errors import InputError, warn
from repro.common.options import option
from repro.common.phrases import counted, listed, quoted
from repro.forecast import BroodTable
from repro.readers import brood, numerals, salmon_columns
from repro.readers.brood_layouts import FAR_FROM_TOTAL, AtAge
from repro.readers.brood_rows import (
    aged_rows,
    brood_table,
    doubt_total,
    following_total,
    is_long,
    year_columns,
)
from repro.readers.one_stock import SeveralStocksError, keep_one_stock
from repro.readers.salmon_checks import ROUNDING, doubt_measures, same_year_run, unit_factors
from repro.readers.salmon_columns import RUN_TOTALS, TOTAL_ROLES, columns_headed, near_column
from repro.readers.source import Source
from repro.readers.table import RawTable, heading_key

__all__: list[str] = []

ROLES = salmon_columns.ROLES | {
    "spawners": ("spawner", "escapement", *salmon_columns.ROLES["escapement"], "ssb"),
    "recruits": ("recruit", "recruitment", "total recruits", "returns", "return", "total return", "r", "rec"),
}
RUN_LIKE_YEARS, RUN_LIKE_CORRELATION = 15, 0.7

Shares = dict[int, float] | None


class RecruitsReading(NamedTuple):
    pairs: pd.DataFrame  # `spawners` and `recruits` by consecutive brood year
    shares: Shares  # of each total age, from a brood table
    stock: str
    doubts: tuple[str, ...]


def read_recruits(
    source: Source, *, stock: str | None = None, age_notation: str | None = None, age: int | None = None
) -> RecruitsReading:
    """`age` is that at which all the fish return, by which a table of runs is turned into broods."""
    table = salmon_columns.read_salmon_table(source, ROLES)
    pairs, shares = pairs_of(table, stock, age_notation, age)
    return RecruitsReading(pairs, shares, " ".join(table.subject), tuple(table.doubts))


def pairs_of(
    table: RawTable, stock: str | None, age_notation: str | None, age: int | None = None
) -> tuple[pd.DataFrame, Shares]:
    is_guess = salmon_columns.age_columns(table).is_guess and not is_long(table)
    if brood.has_ages(table) and not (is_guess and _has_recruits(table)):
        pairs, shares = _of_ages(table, stock, age_notation)
    else:
        pairs, shares = _of_columns(table, stock, age), None
    brood.finish_reading(table)
    if len(zeros := pairs.index[(pairs == 0).any(axis=1) & pairs.notna().all(axis=1)]):
        warn(
            f"{table.name}: left out {counted(len(zeros), 'brood year')} with zero spawners or recruits, "
            f"which has no logarithm ({listed(zeros)}). If those broods failed, the curve is too optimistic."
        )
    pairs = pairs.where(pairs > 0)
    if (whole := pairs.dropna().index).empty:
        raise InputError(
            f"{table.name} has no brood year with both spawners and recruits. Check the columns."
        )
    pairs = pairs.reindex(pd.RangeIndex(whole.min(), whole.max() + 1, name="brood_year"))
    step = 2 if len(whole) > 2 and (whole % 2).nunique() == 1 else 1  # one line of pink salmon
    if gaps := sorted({*pairs.index[::step]} - {*whole, *zeros}):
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
        except SeveralStocksError:
            pass
        except InputError:
            return ""
    return " It holds spawners and recruits: for one stock's Ricker curve, run `repro recruits` on it."


def _has_recruits(table: RawTable) -> bool:
    return table.named_as(*TOTAL_ROLES) is not None or table.find("recruits") is not None


def _of_ages(table: RawTable, stock: str | None, notation: str | None) -> tuple[pd.DataFrame, Shares]:
    """The sum of each brood's ages, unless the table's own total is the better count of its recruits."""
    rows, _ = aged_rows(table, stock, notation)
    at_age, column = rows.at_age, rows.at_age.total_column
    if rows.escapement is None or rows.escapement_column is None or not rows.escapement.count():
        raise InputError(
            f"{table.name} has no escapement column. Add one, or point to it with "
            f"{option('column', {'escapement': 'NAME'})}."
        )
    doubt_measures(table, rows.escapement_column, column if column in table.named else at_age.column)
    if at_age.by_run or at_age.total is None or column is None:
        broods, _ = brood_table(table, rows._replace(at_age=following_total(table, at_age)))
        brood.warn_of_gaps(table.name, broods)
        return pd.DataFrame({"spawners": broods.escapement, "recruits": _complete(broods)}), _shares(broods)
    heading, is_far = (
        quoted(table.written(column)),
        abs(np.log(at_age.ratio_to_total)) > np.log(FAR_FROM_TOTAL),
    )
    follows_total = column in table.named or is_far
    if not follows_total:
        doubt_total(table, at_age, "The ages were summed for the recruits. To use that column instead")
    elif column not in table.named:
        table.doubt(
            f"The ages do not add up to the column {heading}: their sum is typically "
            f"{at_age.ratio_to_total:.3g} times it. That column was taken as the recruits."
        )
    units_of = column if follows_total else at_age.column
    scale = 1 / at_age.ratio_to_total if is_far else 1.0  # so that the units are judged by the total
    in_units = replace(at_age, counts=scale * at_age.counts, column=units_of)
    broods, factor = brood_table(table, rows._replace(at_age=in_units))
    total, recruits = at_age.total[~_is_partial(broods, at_age)], _complete(broods)
    if follows_total:
        table.cells(column)
        recruits = factor * total
    else:
        brood.warn_of_gaps(table.name, broods)
        unaged = total[(total > 0) & ~at_age.counts.any(axis=1).reindex(total.index)]
        if len(unaged):
            table.cells(column)
            warn(
                f"{table.name}: took {heading} as the recruits of broods that have no ages "
                f"({listed(unaged.index)})."
            )
            recruits = (factor * unaged).combine_first(recruits)
    return pd.DataFrame({"spawners": broods.escapement, "recruits": recruits}), _shares(broods)


def _complete(broods: BroodTable) -> pd.Series:
    """A brood counts once all its major ages are back. Trailing runs of zeros are still to come."""
    major = broods.major_ages()
    oldest = max((broods.ages[label].total for label in major), default=0)
    returns = broods.returns.dropna(subset=major)
    return returns[returns.index + oldest < broods.next_run_year].sum(axis=1)


def _is_partial(broods: BroodTable, at_age: AtAge) -> pd.Series:
    """Whether each brood's total only adds up the ages that have come back so far."""
    assert at_age.total is not None
    sums = at_age.counts.sum(axis=1)
    return ~sums.index.isin(_complete(broods).index) & (
        (sums - at_age.total).abs() <= ROUNDING * at_age.total
    )


def _shares(broods: BroodTable) -> Shares:
    ages = pd.Series({label: age.total for label, age in broods.ages.items()})
    by_age = broods.returns.loc[_complete(broods).index].sum().groupby(ages).sum()
    return {int(age): fish / by_age.sum() for age, fish in by_age.to_dict().items() if fish}


def _of_columns(table: RawTable, stock: str | None, age: int | None) -> pd.DataFrame:
    brood_year, run_year, plain = year_columns(table)
    year = next(column for column in (brood_year, run_year, plain) if column is not None)
    spawners, names = table.find("spawners"), table.find("stock")
    if spawners is None and (column := table.headed("stock")) is not None:
        cells = [row.cells[column] for row in table.rows]
        if sum(map(numerals.is_number, cells)) > len(cells) / 2:
            spawners, names = column, None
            warn(f"{table.name}: took {quoted(table.header[column])} as the spawners.")
    spawners = near_column(table, "spawners", "spawn", "escap") if spawners is None else spawners
    spawners = table.require("spawners") if spawners is None else spawners
    recruits = _recruits_column(table)
    keep_one_stock(table, year, names, stock)
    years = table.years(year)
    table.refuse_repeats((f"brood year {each}" for each in years), can_choose=True)
    parents, returns = (pd.Series(table.numbers(column), years) for column in (spawners, recruits))
    doubt_measures(table, spawners, recruits)
    of_parents, of_returns = unit_factors(table, spawners, recruits, returns / parents)
    parents, returns = of_parents * parents, of_returns * returns
    why = _why_a_run(table, year, recruits, returns, parents, is_run_year=year == run_year)
    if why and age is not None:
        warn(f"{table.name}: {why}, so each brood's recruits were taken to be the run {age} years later.")
        returns = returns.set_axis(years - age)
    elif why and recruits in table.named:
        table.doubt(
            f"{why[0].upper()}{why[1:]}, so it is that year's run and not the recruits of its spawners."
        )
    elif why:
        raise InputError(
            f"{table.name}: {why}, so it is that year's run and not the recruits of its spawners. Give each "
            "brood's own recruits, or a table by age. If nearly all the fish return at one age, name it, as "
            f"in {option('age', 4)}."
        )
    return pd.DataFrame({"spawners": parents, "recruits": returns}).sort_index()


def _recruits_column(table: RawTable) -> int:
    if (column := table.named_as(*TOTAL_ROLES)) is not None:
        return column
    for stem in ("recruit", "return"):
        if (column := near_column(table, "recruits", stem)) is not None:
            return column
    return next(iter(columns_headed(table, RUN_TOTALS)), None) or table.require("recruits")


def _why_a_run(
    table: RawTable, year: int, column: int, returns: pd.Series, spawners: pd.Series, *, is_run_year: bool
) -> str:
    """The proof that these returns are each year's run, if any. Returns that only look so get a doubt."""
    heading, key = quoted(table.written(column)), heading_key(table.written(column))
    if how := same_year_run(table, returns.to_numpy(), spawners.to_numpy()):
        return f"the column {heading} is {how} of the same row"
    both = pd.DataFrame({"spawners": spawners, "returns": returns}).query("spawners > 0 and returns > 0")
    if "recruit" in key or (both["returns"] < both["spawners"]).any():
        return ""
    if is_run_year or (key in map(heading_key, RUN_TOTALS) and column not in table.named):
        return f"the column {heading} counts the fish that came back in the year of its row"
    is_alike = len(both) >= RUN_LIKE_YEARS and np.log(both).corr().to_numpy()[0, 1] > RUN_LIKE_CORRELATION
    if is_alike and table.find("year") == year:
        table.doubt(
            f"The column {heading} follows the same row's spawners closely and is never below them, as each "
            "year's run would be. The fit is meaningful only if it holds the recruits of each brood."
        )
    return ""
