"""Checks of a salmon table against itself: whether its numbers are what their headings suggest."""

import re

import numpy as np
import pandas as pd

from repro.common.checks import Array
from repro.common.errors import warn
from repro.common.phrases import listed, quoted
from repro.readers.table import RawTable, heading_key

__all__: list[str] = []

FEWEST_ROWS = 3
MOST_ROWS = 0.75
ROUNDING = 0.01
LEAST_OF_WHOLE = 0.85
USUAL_RECRUITS_PER_SPAWNER = 2

_CATCH = re.compile(r"catch|harv|landing|removal|commercial|sport|subsist|fishery|broodstock|^c$|^h$")
_NO_CATCH = re.compile(r"surplus|yield")  # a brood's recruits less its spawners
_RATE = re.compile(r"exploit|rate|^er$|^hr$|^u$")
_SCALES = {
    1e6: re.compile(r"million|1[, ]?000[, ]?000|10\^?6|1e6"),
    1e3: re.compile(r"thousand|milliers|000|10\^?3|1e3|(?<![a-z])k(?![a-z])"),
    1.0: re.compile(r"\((fish|numbers?( of fish)?|n|no\.?|pieces)\)"),
}
_SCALE_NAMES = {1e6: "millions", 1e3: "thousands", 1.0: "single fish"}
_MEASURES = {
    "weight": re.compile(r"(?<![a-z])(kg|t|mt|lbs?|ssb)(?![a-z])|tonne|tons|pounds|biomass"),
    "females": re.compile(r"female|^ef[fs]$"),
    "redds": re.compile(r"redd"),
    "eggs": re.compile(r"egg"),
    "juveniles": re.compile(r"smolt|fry|parr|juvenile"),
}


def whole_of_shares(sums: Array) -> float | None:
    """1 or 100, if that is about what the ages add up to in most years. Rare ages may have been left out."""
    positive = sums[sums > 0]
    for whole in (1.0, 100.0):
        near = (positive > LEAST_OF_WHOLE * whole) & (positive < 1.05 * whole)
        if len(positive) >= FEWEST_ROWS and near.mean() >= MOST_ROWS and positive.max() < 1.25 * whole:
            return whole
    return None


def agree(first: Array, second: Array, tolerance: float = ROUNDING) -> bool:
    """Whether two series are equal in most of the rows that have both."""
    both = (first > 0) & (second > 0)
    return bool(
        both.sum() >= FEWEST_ROWS
        and np.mean(np.abs(first[both] / second[both] - 1) <= tolerance) >= MOST_ROWS
    )


def catch_columns(table: RawTable) -> list[int]:
    keys = {column: heading_key(table.header[column]) for column in table.unused()}
    return [
        c
        for c, key in keys.items()
        if _CATCH.search(key) and not (_NO_CATCH.search(key) or _RATE.search(key))
    ]


def same_year_run(table: RawTable, returns: Array, escapement: Array) -> str:
    """How the returns follow from the same row's escapement and catch, in words, if they do."""
    catches = catch_columns(table)
    for columns in [*([column] for column in catches), catches]:
        catch = np.nansum([table.peek(column) for column in columns], axis=0)
        if columns and agree(returns, np.where(catch > 0, escapement + catch, np.nan)):
            return f"the escapement plus the catch ({listed(quoted(table.written(c)) for c in columns)})"
    for column in table.unused():
        if _RATE.search(heading_key(table.header[column])):
            rate = table.peek(column)
            if agree(returns * (1 - rate / (100 if (rate > 1).any() else 1)), escapement, 3 * ROUNDING):
                return f"the escapement raised by the harvest rate ({quoted(table.written(column))})"
    return ""


def doubt_measures(table: RawTable, spawners: int, recruits: int) -> None:
    """Reference points need spawners and recruits of one kind, which a forecast does not."""
    headings = [table.written(spawners), table.written(recruits)]
    measures = [
        next((n for n, word in _MEASURES.items() if word.search(h.casefold())), "fish") for h in headings
    ]
    if measures[0] != measures[1]:
        table.doubt(
            f"The columns {' and '.join(map(quoted, headings))} seem to be in different units "
            f"({' and '.join(measures)}). The reference points hold only if both are in the same."
        )


def unit_factors(
    table: RawTable, spawners: int, recruits: int, recruits_per_spawner: pd.Series
) -> tuple[float, float]:
    """What to multiply two columns by, so that they are in one unit, judging by their headings.

    A unit that only one heading names may be meant for both. The likelier reading is then the one that puts
    the recruits per spawner nearer to their usual size, since the two differ a thousandfold.
    """
    headings = [table.written(spawners), table.written(recruits)]
    both = " and ".join(map(quoted, headings))
    stated = [next((s for s, word in _SCALES.items() if word.search(h.casefold())), None) for h in headings]
    first, second = (scale or 1.0 for scale in stated)
    ratios = recruits_per_spawner[(recruits_per_spawner > 0) & np.isfinite(recruits_per_spawner)]
    if first == second or ratios.empty:
        return 1.0, 1.0
    unusual = np.log(ratios.median() / USUAL_RECRUITS_PER_SPAWNER)
    if None in stated and abs(unusual) < abs(unusual + np.log(second / first)):
        warn(f"{table.name}: took both {both} to be in {_SCALE_NAMES[max(first, second)]}.")
        return 1.0, 1.0
    warn(
        f"{table.name}: took {quoted(headings[0])} to be in {_SCALE_NAMES[first]} and {quoted(headings[1])} "
        f"in {_SCALE_NAMES[second]}. The results are in single fish."
    )
    return first, second
