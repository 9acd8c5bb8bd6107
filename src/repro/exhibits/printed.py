"""The results as the documents print them. Only the concordance and input recovery may read these."""

import csv
import functools
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from repro.common.paths import DATA
from repro.exhibits.digits import as_decimal
from repro.exhibits.digits import last_digit as last_digit
from repro.exhibits.exhibit import slug

__all__: list[str] = []

ILLEGIBLE = "?"


@functools.cache
def _read(path: Path) -> dict[tuple[str, str], str]:
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = (row for row in csv.reader(file) if row)
    if len({row[0] for row in rows}) < len(rows) or len(set(header)) < len(header):
        raise ValueError(f"{path.name}: a row or column label is repeated")
    if ragged := [row[0] for row in rows if len(row) != len(header)]:
        raise ValueError(f"{path.name}: row {ragged[0]!r} does not have {len(header)} fields")
    return {
        (row[0], column): text.strip()
        for row in rows
        for column, text in zip(header[1:], row[1:], strict=True)
    }


class Printed:
    """One document's print, addressed by exhibit label ("Table 7"), row and column."""

    def __init__(self, document: str | Path) -> None:
        """`document` is the name of one of the book's documents, or the path of a document's data folder."""
        self.folder = (document if isinstance(document, Path) else DATA / document) / "printed"
        self._corrections: dict[str, dict[tuple[str, str], str]] = {}

    def corrected(self, cells: Mapping[tuple[str, str, str], str]) -> "Printed":
        """The print as it would be with other text in these (exhibit, row, column) cells."""
        other = Printed(self.folder.parent)
        for (label, row, column), text in cells.items():
            other._corrections.setdefault(slug(label), {})[row, column] = text
        return other

    def _cells(self, label: str) -> dict[tuple[str, str], str]:
        cells, corrections = _read(self._path(label)), self._corrections.get(slug(label))
        return cells | corrections if corrections else cells

    def _path(self, label: str) -> Path:
        return self.folder / f"{slug(label)}.csv"

    def __contains__(self, label: str) -> bool:
        return slug(label) != "errata" and self._path(label).exists()

    def slugs(self) -> set[str]:
        return {path.stem for path in self.folder.glob("*.csv")} - {"errata"}

    def cells(self, label: str) -> dict[tuple[str, str], str]:
        """The text of every cell that is not blank."""
        return {place: text for place, text in self._cells(label).items() if text}

    def number(self, label: str, row: object, column: object = "value") -> float:
        return float(self._cells(label)[str(row), str(column)])

    def text(self, label: str) -> pd.DataFrame:
        """The table as text, with text labels; blank cells are empty strings."""
        rows: dict[str, dict[str, str]] = {}
        for (row, column), text in self._cells(label).items():
            rows.setdefault(row, {})[column] = text
        return pd.DataFrame.from_dict(rows, orient="index")

    def numbers(self, label: str) -> pd.DataFrame:
        """The table as floats, with text labels; NaN for blanks, words and illegible cells."""
        return self.text(label).map(lambda text: float("nan" if as_decimal(text) is None else text))
