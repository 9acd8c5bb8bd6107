"""A printed cell and its verdict."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

Value = float | str | None


class Verdict(StrEnum):
    """From best to worst: the baseline forbids a move down this list."""

    EXACT = "exact"
    CLOSE = "close"
    CONSISTENT = "consistent"
    ERRATUM = "erratum"
    INPUT = "input"
    UNEXPLAINED = "unexplained"
    UNAVAILABLE = "unavailable"

    def is_worse_than(self, other: "Verdict") -> bool:
        order = list(Verdict)
        return order.index(self) > order.index(other)


class Count(StrEnum):
    """Where a cell stands on the scoreboard. The last four stay off it."""

    EQUAL = "equal"
    CONSISTENT = "consistent"
    SLIP = "slip"
    INHERITED = "inherited"
    BLEMISH = "scan, rounding or notation"
    UNEXPLAINED = "unexplained"
    REPEAT = "repeated or trivial"
    WORDS = "words"
    INPUT = "input"
    UNAVAILABLE = "unavailable"


AGREEING = (Verdict.EXACT, Verdict.CLOSE, Verdict.CONSISTENT)
UNSCORED = (Verdict.INPUT, Verdict.UNAVAILABLE)


@dataclass(frozen=True)
class Cell:
    """One printed value beside ours. A print between `low` and `high` counts as agreement.

    `counted_as` is its place on the scoreboard, and `origins` are the errata that it holds or inherits.
    """

    exhibit: str
    row: str
    column: str
    printed: str
    computed: Value
    low: float | None
    high: float | None
    verdict: Verdict
    note: str
    counted_as: Count | None = None
    origins: tuple[str, ...] = ()
    is_inherited: bool = False


def as_value(entry: object) -> Value:
    if isinstance(entry, bool | np.bool_):
        return "yes" if entry else "no"
    if isinstance(entry, int | np.integer):
        return int(entry)
    if isinstance(entry, float | np.floating):
        return None if math.isnan(entry) else float(entry)
    return None if entry is None or entry is pd.NA else str(entry) or None


def entries(frame: pd.DataFrame) -> dict[tuple[str, str], Value]:
    """A frame's values by (row, column), with labels as text and None for what is missing."""
    columns = [str(column) for column in frame.columns]
    return {
        (str(row), column): as_value(entry)
        for row, line in zip(frame.index, frame.to_numpy(dtype=object), strict=True)
        for column, entry in zip(columns, line, strict=True)
    }


def tally(cells: Iterable[Cell]) -> dict[Verdict, int]:
    counts = Counter(cell.verdict for cell in cells)
    return {verdict: counts[verdict] for verdict in Verdict}


def tally_line(cells: Iterable[Cell]) -> str:
    return ", ".join(f"{count:,} {verdict}" for verdict, count in tally(cells).items() if count)
