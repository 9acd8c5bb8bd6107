"""A table whose header has been found, and its columns as years, numbers and names."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from numbers import Integral
from typing import SupportsIndex

import numpy as np
from numpy.typing import NDArray

from repro.common.errors import InputError, warn
from repro.common.options import option
from repro.common.phrases import counted, listed, quoted
from repro.readers import numerals
from repro.readers.rows import Cell, Row, cell_text

__all__: list[str] = []

MAX_YEARS = 300
MAX_AGES = 100
MAX_NAME_LENGTH = 200
MOST_LISTED = 40

# The part a column plays, and the headings that name it, best first.
Roles = Mapping[str, Sequence[str]]

_SUMMARY = re.compile(
    r"\b(totals?|sum|mean|average|avg|median|min|max|minimum|maximum|sd|cv)\b", re.IGNORECASE
)


def heading_key(heading: str) -> str:
    """A heading without its case, spaces, punctuation and bracketed units."""
    text = unicodedata.normalize("NFKC", heading[:MAX_NAME_LENGTH]).casefold()
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", text)


def name_key(name: str) -> str:
    """A name without its case, its spacing or a final stop."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def whole_age(label: str) -> int | None:
    """The age in '3', '3.0', 'Age 3', 'X3' or '3+'."""
    digits = re.sub(r"^(age|a|x)[\s_.]*|\s*\+$", "", label[:40], flags=re.IGNORECASE)
    age = numerals.as_number(digits.replace(",", "."), ".")
    return int(age) if age is not None and age.is_integer() and 0 <= age < MAX_AGES else None


def checked_span(name: str, what: str, span: tuple[int, int], first: int, last: int) -> tuple[int, int]:
    """The first and last year or age that the user chose, which must lie within those of the data."""
    is_pair = isinstance(span, Sequence) and len(span) == 2 and all(isinstance(n, Integral) for n in span)
    if not (is_pair and first <= span[0] <= span[1] <= last):
        asked = f"{span[0]}-{span[1]}" if is_pair else quoted(span)
        raise InputError(
            f"{name} covers {what}s {first}-{last}, so {asked} cannot be chosen. Give a first and a last "
            f"{what} within them."
        )
    return int(span[0]), int(span[1])


@dataclass
class RawTable:
    """The header and the rows under it. Reading a column marks it as used."""

    name: str
    header: list[str]
    rows: list[Row]
    roles: Roles
    delimiter: str | None = None  # None for a workbook or a DataFrame
    decimal: str | None = None
    named: dict[int, str] = field(
        default_factory=dict
    )  # the file's own heading of each column the user named
    subject: list[str] = field(default_factory=list)  # what the rows were chosen by, such as a stock's name
    doubts: list[str] = field(default_factory=list)  # the warnings that a result must open with
    _used: set[int] = field(default_factory=set)

    def written(self, column: int) -> str:
        """A column's heading as the file has it."""
        return self.named.get(column, self.header[column])

    def doubt(self, sentence: str) -> None:
        """Warn of something that may make the result wrong."""
        self.doubts.append(sentence)
        warn(f"{self.name}: {sentence}")

    def named_as(self, *roles: str) -> int | None:
        """The column that the user named for any of these roles."""
        keys = [heading_key(role) for role in roles]
        return next((c for key in keys for c in self.named if heading_key(self.header[c]) == key), None)

    def headed(self, heading: str) -> int | None:
        """The column with this heading, in any case and spelling of its spaces."""
        key = heading_key(heading)
        matches = [i for i, other in enumerate(self.header) if heading_key(other) == key]
        if len(matches) > 1:
            raise InputError(
                f"{self.name}: columns {listed(quoted(self.header[i]) for i in matches)} could each be "
                f"the {heading}. Rename or remove all but one."
            )
        return matches[0] if matches else None

    def find(self, role: str) -> int | None:
        """The column that plays a role, if any. One that the user named comes before any other."""
        if (column := self.named_as(role, *self.roles[role])) is not None:
            return column
        columns = map(self.headed, (role, *self.roles[role]))
        return next((column for column in columns if column is not None), None)

    def require(self, role: str) -> int:
        column = self.find(role)
        if column is None:
            raise InputError(
                f"{self.name} has no {role} column; its columns are "
                f"{listed((quoted(h) for h in self.header if h), 12)}. Rename one to {role!r}, "
                f"or point to it with {option('column', {role: 'NAME'})}."
            )
        return column

    def line(self, row: SupportsIndex) -> str:
        return f"{'line' if self.delimiter else 'row'} {self.rows[row].number}"

    def error(self, row: SupportsIndex, column: int, problem: str) -> InputError:
        return InputError(f"{self.name}, {self.line(row)}, column {quoted(self.written(column))}: {problem}")

    def cells(self, column: int) -> list[Cell]:
        self._used.add(column)
        return [row.cells[column] for row in self.rows]

    def keep(self, wanted: Iterable[bool], reason: str) -> None:
        """Leave out the other rows, and count them in a warning."""
        flags = list(wanted)
        if dropped := [self.line(i) for i, flag in enumerate(flags) if not flag]:
            warn(f"{self.name}: left out {counted(len(dropped), 'row')} {reason} ({listed(dropped)}).")
        self.rows = [row for row, flag in zip(self.rows, flags, strict=True) if flag]
        if not self.rows:
            raise InputError(f"{self.name} has no data under its header. Check that it is the right file.")

    def drop_notes(self, key: int) -> None:
        """Leave out units, notes, totals and repeated headers: rows with no number in the `key` column."""
        self.keep((not self._is_note(row.cells, key) for row in self.rows), "of notes or totals")

    def _is_note(self, cells: list[Cell], key: int) -> bool:
        if numerals.as_year(cells[key]) is not None or whole_age(cell_text(cells[key])) is not None:
            return False
        label = cell_text(cells[key]) or cell_text(cells[0])
        return (
            not (any(numerals.is_number(cell) for cell in cells) or re.fullmatch(r"\d{4}\S{0,3}", label))
            or cell_text(cells[0]).startswith("#")
            or _SUMMARY.search(label) is not None
            or heading_key(label) == heading_key(self.header[key])
        )

    def years(self, column: int) -> NDArray[np.int64]:
        years = []
        for row, cell in enumerate(self.cells(column)):
            if (year := numerals.as_year(cell)) is None:
                raise self.error(
                    row,
                    column,
                    f"{quoted(cell_text(cell))} is not a year. Write it like 1990, or remove the row.",
                )
            years.append(year)
        if max(years) - min(years) >= MAX_YEARS:
            raise InputError(
                f"{self.name}: the years run from {min(years)} ({self.line(years.index(min(years)))}) to "
                f"{max(years)} ({self.line(years.index(max(years)))}), beyond the limit of {MAX_YEARS} "
                "years. Look for a mistyped year."
            )
        return np.array(years, dtype=np.int64)

    def keep_years(self, column: int, span: tuple[int, int]) -> None:
        """Keep the rows that the user asked for, which needs no warning."""
        years = self.years(column)
        first, last = checked_span(self.name, "year", span, int(years.min()), int(years.max()))
        self.rows = [row for row, year in zip(self.rows, years, strict=True) if first <= year <= last]
        if not self.rows:
            raise InputError(f"{self.name} has no rows in {first}-{last}. Choose other years.")

    def ages(self, column: int) -> NDArray[np.int64]:
        """Whole ages; a plus sign is ignored."""
        ages = [whole_age(cell_text(cell)) for cell in self.cells(column)]
        if None in ages:
            row = ages.index(None)
            cell = quoted(cell_text(self.rows[row].cells[column]))
            raise self.error(row, column, f"{cell} is not an age. Use whole numbers below {MAX_AGES}.")
        return np.array(ages, dtype=np.int64)

    def groups(self, column: int) -> list[str]:
        """A column of labels. If each is written once, above blanks, it holds for the rows below it."""
        cells = [row.cells[column] for row in self.rows]
        labels = ["" if numerals.is_missing(cell) else " ".join(cell_text(cell).split()) for cell in cells]
        written = [label for label in labels if label]
        if not labels[0] or len(set(written)) < len(written):
            return labels
        for row in range(1, len(labels)):
            labels[row] = labels[row] or labels[row - 1]
        return labels

    def keep_where(self, column: int, wanted: object) -> None:
        """Keep the rows that the user asked for, which needs no warning."""
        labels, text = self.groups(column), " ".join(str(wanted).split())
        number = numerals.as_number(text, ".")
        chosen = [
            name_key(label) == name_key(text)
            or (number is not None and numerals.as_number(label, ".") == number)
            for label in labels
        ]
        if not any(labels):
            raise InputError(
                f"{self.name}: the column {quoted(self.written(column))} is empty, so it cannot choose rows."
            )
        if not any(chosen):
            raise InputError(
                f"{self.name}: no row has {quoted(text)} in the column {quoted(self.written(column))}. "
                f"Choose one of {listed(map(quoted, dict.fromkeys(filter(None, labels))), MOST_LISTED)}."
            )
        self._used.add(column)
        self.rows = list(compress(self.rows, chosen))
        others = Counter(label for label, is_chosen in zip(labels, chosen, strict=True) if not is_chosen)
        strays = [label for label, rows in others.items() if rows == 1 and name_key(text) in name_key(label)]
        if strays and number is None:
            warn(
                f"{self.name}: left out the rows of {listed(map(quoted, strays))}, which may be "
                f"{quoted(text)} mistyped."
            )
        if number is None:
            self.subject.append(labels[chosen.index(True)])

    def refuse_repeats(self, keys: Iterable[str], *, can_choose: bool = False) -> None:
        """Each row must have its own key, such as 'year 1990'. With `can_choose`, `where` is offered."""
        keys = list(keys)
        seen: dict[str, int] = {}
        for row, key in enumerate(keys):
            if seen.setdefault(key, row) != row:
                raise InputError(
                    f"{self.name}: {key} appears twice ({self.line(seen[key])} and {self.line(row)}). "
                    + self._remedy_for_repeats(keys, can_choose)
                )

    def _remedy_for_repeats(self, keys: list[str], can_choose: bool) -> str:
        # A column of groups has no value that stands alone, and tells most of the repeated rows apart.
        ranked, distinct = [], len(set(keys))
        for column in self.unused():
            labels = self.groups(column)
            sizes, told = Counter(labels), len({*zip(keys, labels, strict=True)})
            if min(sizes.values()) > 1 and told >= min(1.5 * distinct, len(keys)):
                ranked.append((any(map(numerals.is_number, sizes)), -told, len(sizes), column))
        if not ranked:
            return "Remove one row or combine the two, and keep one stock or survey to a file."
        column = min(ranked)[-1]
        heading, labels = self.written(column), list(dict.fromkeys(filter(None, self.groups(column))))
        found = (
            f"The column {quoted(heading)} tells the rows apart ({listed(map(quoted, labels), MOST_LISTED)})."
        )
        if not can_choose:
            return f"{found} Keep the rows of one of them."
        remedy = f"{found} Choose one with {option('where', {heading: labels[0]})}."
        if self.find("stock") is None:
            remedy += (
                f" If it names the stocks, {option('column', {'stock': heading})} with "
                f"{option('stock', labels[0])} does the same."
            )
        return remedy

    def names(self, column: int) -> list[str]:
        """A column of names. Spellings that differ only in case, spacing or a final stop become the first."""
        spelling: dict[str, str] = {}
        names = []
        for row, cell in enumerate(self.cells(column)):
            name = " ".join(unicodedata.normalize("NFC", cell_text(cell)).split())
            if name in ("", "nan"):
                raise self.error(row, column, "the name is blank. Fill it in on every row.")
            if len(name) > MAX_NAME_LENGTH:
                raise self.error(row, column, f"the name is over {MAX_NAME_LENGTH} characters. Shorten it.")
            names.append(spelling.setdefault(name_key(name), name))
        return names

    def has_values(self, column: int) -> bool:
        return not all(numerals.is_missing(row.cells[column]) for row in self.rows)

    def numbers(self, column: int, *, signed: bool = False) -> NDArray[np.float64]:
        """One column, with NaN for missing. Unless it is `signed`, a negative value means missing."""
        return self.matrix([column], signed=signed)[:, 0]

    def peek(self, column: int) -> NDArray[np.float64]:
        """A column's amounts, with NaN for all else. It raises nothing, and marks nothing as used."""
        decimal = self.decimal or max(self._marks([column]).keys() - {"?"} or self._marks_of_table or ".")
        cells = (numerals.without_percent(row.cells[column]) for row in self.rows)
        values = np.array([numerals.as_number(cell, decimal) for cell in cells], dtype=float)
        return np.where((values >= 0) & (values <= numerals.LARGEST), values, np.nan)

    def matrix(self, columns: Sequence[int], *, signed: bool = False) -> NDArray[np.float64]:
        """Columns of one kind, such as the ages of a brood table, as rows by columns."""
        decimal = self.decimal or self._decimal_of(columns)
        values = np.array(
            [[self._value(cell, r, c, decimal) for r, cell in enumerate(self.cells(c))] for c in columns]
        ).T
        headings = listed((quoted(self.header[column]) for column in columns), 3)
        where = f"{self.name}, {'columns' if len(columns) > 1 else 'column'} {headings}"
        codes = [v for v in np.unique(values[values < 0]) if not signed or numerals.is_nines(v)]
        if not signed and len(codes) > 3:
            raise InputError(
                f"{where}: the negative values {listed(f'{v:g}' for v in codes)} are too many to be codes "
                "for missing. Give amounts on their natural scale, not logarithms or anomalies."
            )
        coded = np.isin(values, codes)
        if codes:
            warn(
                f"{where}: read {counted(coded.sum(), 'value')} of {listed(f'{v:g}' for v in codes)} as "
                "missing."
            )
        if (nines := np.isin(values, (9999, 99999, 999999))).sum() > 1:
            warn(
                f"{where}: kept {nines.sum()} values like {values[nines][0]:g}. If they mean missing, write "
                "NA."
            )
        return np.where(coded, np.nan, values + 0.0)

    def _value(self, cell: Cell, row: int, column: int, decimal: str) -> float:
        if numerals.is_missing(cell):
            return np.nan
        value = numerals.as_number(cell, decimal)
        if value is not None and abs(value) <= numerals.LARGEST:
            return value
        if value is not None:
            problem = f"is beyond the limit of {numerals.LARGEST:g}. Correct it, or write NA."
        elif cell in numerals.DASHES:
            problem = "can mean zero or missing. Write 0 or NA."
        elif str(cell).startswith("="):
            problem = "is a formula with no stored value. Open the file in a spreadsheet and save it again."
        elif numerals.is_number(cell):
            problem = f"is not a number where the decimal mark is {decimal!r}. Use one mark throughout."
        else:
            problem = "is not a number. Correct it, or write NA if it is missing."
        raise self.error(row, column, f"{quoted(cell_text(cell))} {problem}")

    def _marks(self, columns: Iterable[int]) -> dict[str, tuple[int, int]]:
        """Where each decimal mark, and '?' for a cell with two readings, is first seen."""
        found: dict[str, tuple[int, int]] = {}
        for column in columns:
            for index, row in enumerate(self.rows):
                if mark := numerals.decimal_mark(row.cells[column]):
                    found.setdefault(mark, (index, column))
        return found

    @cached_property
    def _marks_of_table(self) -> set[str]:
        # A European age such as 1.2 is a label, and no evidence of a decimal point.
        columns = [c for c, heading in enumerate(self.header) if not heading_key(heading).startswith("age")]
        return set(self._marks(columns)) - {"?"}

    def _decimal_of(self, columns: Sequence[int]) -> str:
        """The mark that these columns show; failing that the table's; failing that the delimiter's."""
        marks = self._marks(columns)
        if certain := marks.keys() - {"?"}:
            return min(certain, key=lambda mark: marks[mark])
        if not marks:
            return "."
        if len(self._marks_of_table) == 1:
            return next(iter(self._marks_of_table))
        row, column = marks["?"]
        cell = cell_text(self.rows[row].cells[column])
        point, comma = (f"{numerals.as_number(cell, mark):g}" for mark in ".,")
        written = [r.cells[c] for r in self.rows for c in columns if numerals.is_number(r.cells[c])]
        three_decimals = self.delimiter != ";" and all("." in str(text) for text in written)
        if self.delimiter != "," and not three_decimals:
            raise self.error(
                row,
                column,
                f"{quoted(cell)} can mean {point} or {comma}. Give {option('decimal', 'point')} for {point} "
                f"or {option('decimal', 'comma')} for {comma}.",
            )
        if "," in cell or self.delimiter not in (",", None):
            reading = f"read {quoted(cell)} as {point}. For {comma}, give {option('decimal', 'comma')}."
            warn(str(self.error(row, column, reading)))
        return "."

    def unused(self) -> list[int]:
        """The named columns that hold something and have not been read."""
        return [
            c for c, name in enumerate(self.header) if name and c not in self._used and self.has_values(c)
        ]

    def warn_of_unused(self, remedy: str = "") -> None:
        if unused := [quoted(self.written(column)) for column in self.unused()]:
            warn(f"{self.name}: did not use {counted(len(unused), 'column')} ({listed(unused)}).{remedy}")
