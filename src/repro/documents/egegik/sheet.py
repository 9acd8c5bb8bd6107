"""A table under construction. Later tables are made from earlier ones, as the authors made theirs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Place = tuple[str, str, str]  # table number, row, column
NUMBERS = (*map(str, range(1, 68)), "C1", "C2", "C3", "C4")
SUM, ABSOLUTE_SUM = "Sum", "Sum of absolute"


@dataclass
class Sheet:
    """Columns by name, and the cells under them.

    `slips` overwrite cells as they are entered, so that whatever is made from them inherits the change. They
    are empty except in a replay. `unslipped` keeps what each of those cells would have held.
    """

    heading: str
    rows: list[str]
    slips: Mapping[tuple[str, str], float]
    columns: dict[str, NDArray[Any]] = field(default_factory=dict)
    footer: dict[tuple[str, str], float] = field(default_factory=dict)
    unslipped: dict[tuple[str, str], float] = field(default_factory=dict)

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self.columns[column]

    def enter(self, column: str, values: ArrayLike) -> NDArray[Any]:
        self.columns[column] = self.slipped(column, values)
        return self.columns[column]

    def slipped(self, column: str, values: ArrayLike, rows: Iterable[object] | None = None) -> NDArray[Any]:
        """`values` with this column's slips in them. An unprinted working column can have some too."""
        entries = np.array(values)
        if not self.slips:
            return entries
        for position, row in enumerate(self.rows if rows is None else map(str, rows)):
            if (row, column) in self.slips:
                self.unslipped[row, column] = entries[position]
                entries[position] = self.slips[row, column]
        return entries

    def enter_below(self, row: str, column: str, value: float) -> None:
        self.unslipped[row, column] = value
        self.footer[row, column] = self.slips.get((row, column), value)

    def cells(self) -> dict[tuple[str, str], Any]:
        body = {
            (row, column): value
            for column, values in self.columns.items()
            for row, value in zip(self.rows, values.tolist(), strict=True)
        }
        return body | self.footer

    def to_frame(self) -> pd.DataFrame:
        below = list(dict.fromkeys(row for row, _ in self.footer))
        columns = {
            column: [*values.tolist(), *(self.footer.get((row, column), np.nan) for row in below)]
            for column, values in self.columns.items()
        }
        return pd.DataFrame(columns, pd.Index([*self.rows, *below], name=self.heading))


class Sheets:
    """The sheets of one run of the report, by table number."""

    def __init__(self, slips: Mapping[Place, float] | None = None) -> None:
        self.by_number: dict[str, Sheet] = {}
        self._slips: dict[str, dict[tuple[str, str], float]] = {}
        for (number, row, column), value in (slips or {}).items():
            self._slips.setdefault(number, {})[row, column] = value

    def __getitem__(self, number: int | str) -> Sheet:
        return self.by_number[str(number)]

    def numbers(self) -> dict[Place, float]:
        return {
            (number, *place): value
            for number, sheet in self.by_number.items()
            for place, value in sheet.cells().items()
            if not isinstance(value, str) and value == value
        }

    def start(self, number: int | str, rows: Iterable[object], heading: str = "Brood year") -> Sheet:
        sheet = Sheet(heading, [str(row) for row in rows], self._slips.get(str(number), {}))
        self.by_number[str(number)] = sheet
        return sheet
