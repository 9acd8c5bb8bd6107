"""The Lowestoft (ICES VPA) file formats: a table by year and age, and a file of tuning fleets."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from repro.common.errors import InputError, warn
from repro.common.phrases import counted, quoted
from repro.readers import numerals
from repro.readers.table import MAX_AGES, MAX_NAME_LENGTH, MAX_YEARS
from repro.readers.text import peek_lines, read_text

__all__: list[str] = []

MAX_FLEETS = 50
MAX_LINES = 50_000
MAX_LINE_LENGTH = 5_000
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")

BY_YEAR_AND_AGE, BY_AGE, ONE_NUMBER, BY_YEAR = 1, 2, 3, 5
_YEAR = re.compile(r"[12]\d{3}")
_PLAIN = re.compile(r"(-?\d{1,20}(\.\d*)?( |$))+", re.ASCII)  # most rows, and quick to read


@dataclass(frozen=True)
class Fleet:
    """A survey: its index by year and age (or by year alone), and its time as a fraction of the year."""

    name: str
    index: pd.DataFrame | pd.Series
    timing: float | None  # None if the file does not say
    measure: str | None = None  # likewise, of an aggregated index
    is_lowestoft: bool = False


class _Lines:
    """The lines after the title that hold anything, without their comments."""

    def __init__(self, path: Path) -> None:
        self.path = path
        text = read_text(path)
        if text.count("\n") > MAX_LINES:
            raise InputError(
                f"{path} is beyond the limit of {MAX_LINES:,} lines. Check that it is the right file."
            )
        lines = [(n, line.strip(' \t,;"\xa0')) for n, line in enumerate(text.split("\n"), 1)]
        filled = [(n, line) for n, line in lines if line.strip()]
        if long := [n for n, line in filled if len(line) > MAX_LINE_LENGTH]:
            raise InputError(
                f"{path}, line {long[0]}: over the limit of {MAX_LINE_LENGTH:,} characters. Give one year a "
                "line."
            )
        # The title may be blank, or a comment.
        untitled = bool(filled) and filled[0][0] > 1 and all(map(numerals.is_number, _words(filled[0][1])))
        filled = filled[0 if untitled else 1 :]
        self.left = [(n, line) for n, line in filled if not line.startswith("#")][::-1]
        self.comments = [(n, line) for n, line in filled if line.startswith("#")]
        self.number, self.surplus = 1, 0

    def ahead(self, count: int = 1) -> list[str]:
        """The words of a line that is yet to be read."""
        return _words(self.left[-count][1]) if len(self.left) >= count else []

    def name(self, what: str) -> str:
        """The next line, or the comment before it if that line is already the years: a name such as #1."""
        if _are_years(self.ahead()):
            for number, line in reversed(self.comments):
                if self.number < number < self.left[-1][0]:
                    return line
        return self.text(what)

    def unwrap(self, rows: int, width: int) -> None:
        """Join rows that run over several lines, if the count of the numbers leaves no doubt of it."""
        if all(len(self.ahead(row + 1)) >= width for row in range(rows)):
            return
        words = [(n, word) for n, line in reversed(self.left) for word in _words(line)]
        if len(words) == rows * width or (rows == 1 and len(words) > width):
            chunks = [words[start : start + width] for start in range(0, len(words), width)]
            self.left = [(chunk[0][0], " ".join(word for _, word in chunk)) for chunk in reversed(chunks)]

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {problem}")

    def text(self, what: str) -> str:
        if not self.left:
            raise self.error(f"the file ends before {what}. Check the ranges it declares against its rows.")
        self.number, line = self.left.pop()
        return line

    def numbers(self, count: int, what: str) -> list[float]:
        """The first `count` numbers of the next line; any more are ignored, as the format allows."""
        line = self.text(what)
        words = _words(line)
        if len(words) > count and not _has_spaces(line):
            raise self.error(
                f"{quoted(line)} in {what} has more commas than separate {counted(count, 'number')}. Use a "
                "decimal point, and spaces between numbers."
            )
        if len(words) < count:
            raise self.error(
                f"expected {counted(count, 'number')} for {what}, found {len(words)}. Write -1 for missing."
            )
        self.surplus = sum(map(numerals.is_number, words[count:]))
        if _PLAIN.fullmatch(" ".join(words[:count])):
            return list(map(float, words[:count]))
        values = [
            np.nan if numerals.is_missing(word) else numerals.as_number(word, ".") for word in words[:count]
        ]
        for word, value in zip(words, values, strict=False):
            if value is None or abs(value) > numerals.LARGEST:
                raise self.error(
                    f"{quoted(word)} in {what} is not a usable number. Use a decimal point, and -1 for "
                    "missing."
                )
        return np.array(values, dtype=float).tolist()

    def whole(self, count: int, what: str) -> list[int]:
        values = self.numbers(count, what)
        if not all(value.is_integer() and abs(value) <= 9999 for value in values):
            raise self.error(
                f"expected {counted(count, 'whole number')} for {what}. Is this a Lowestoft file?"
            )
        return [int(value) for value in values]

    def span(self, what: str, most: int) -> range:
        first, last = self.whole(2, f"the first and last {what}")
        if first < 0 or not 0 <= last - first < most:
            raise self.error(
                f"{what}s {first} to {last} are not a rising range of at most {most} {what}s from 0 up. "
                "Correct them."
            )
        return range(first, last + 1)

    def rows(self, labels: list[str], width: int) -> np.ndarray:
        values, longer = [], 0
        for label in labels:
            values.append(self.numbers(width, label))
            longer += self.surplus > 0
        if longer:
            warn(
                f"{self.path}: ignored the values past the declared ages in {counted(longer, 'row')} up to "
                f"line {self.number}."
            )
        return np.array(values)

    def warn_of_rest(self) -> None:
        if rest := [n for n, line in self.left if any(map(numerals.is_number, _words(line)))]:
            warn(
                f"{self.path}: ignored {counted(len(rest), 'row')} past the declared data, from line "
                f"{rest[-1]}."
            )


def _has_spaces(line: str) -> bool:
    return re.search(r"\S\s+\S|;", line.partition("#")[0]) is not None


def _words(line: str) -> list[str]:
    """Commas separate numbers only where nothing else does, so that 0,25 is never read as 0 and 25."""
    line = line.partition("#")[0].strip()
    return re.split(r"\s*;\s*|\s*,\s+|\s+" if _has_spaces(line) else ",", line, maxsplit=1000)


def _are_years(words: list[str]) -> bool:
    return len(words) >= 2 and all(_YEAR.fullmatch(word) for word in words[:2])


def is_table(path: Path) -> bool:
    """Whether a file is a matrix with headings, and so not in a Lowestoft format."""
    return path.suffix.lower() in TABLE_SUFFIXES


def kind_of(path: Path) -> str | None:
    """ "table", "tuning" or None, by the shape of the first lines: programs differ on the second."""
    lines = peek_lines(path)[1:6]
    head = [_words(line.strip(' \t,;"')) for line in lines]
    for at in range(min(3, len(head) - 2)):
        if _are_years(head[at]):
            if all(_YEAR.fullmatch(words[0]) for words in head[at + 1 : at + 3]):
                return None  # the rows of some other table, such as tag returns
            numbers = [sum(map(numerals.is_number, words)) for words in head[at + 1 : at + 3]]
            if numbers[0] >= 2 and head[at + 2][0] in ("1", "2", "3", "4", "5") and numbers[1] == 1:
                return "table"
            if numbers[0] >= 4 and numbers[1] >= 2:
                return "tuning"
    if lines and re.match(r"1\d\d\b(?![\s,]*\d)", lines[0]):
        return "tuning"
    return "table" if len(lines) > 1 and re.fullmatch(r"\d{1,3}(\s+\d{1,2})?\s*", lines[0]) else None


def type_code(path: Path) -> int | None:
    """The second number under a table's title, which says what the table holds."""
    second = peek_lines(path)[1:2]
    match = re.match(r"\d[\s,;]+(\d{1,2})\b(?![.,]\d)", second[0]) if second else None
    return int(match[1]) if match else None


def _by_year_and_age(values: np.ndarray, years: range, ages: range) -> pd.DataFrame:
    values = np.broadcast_to(np.where(values < 0, np.nan, values), (len(years), len(ages)))
    return pd.DataFrame(
        values, index=pd.Index(list(years), name="year"), columns=pd.Index(list(ages), name="age")
    )


def read_lowestoft_table(path: Path, *, is_catch: bool = False) -> pd.DataFrame:
    """Years by ages, whichever of the four layouts the file has. Negative values become NaN."""
    lines = _Lines(path)
    if not _are_years(lines.ahead()):
        lines.text("the codes under the title")
    years, ages = lines.span("year", MAX_YEARS), lines.span("age", MAX_AGES)
    (layout,) = lines.whole(1, "the layout code")
    if layout not in (BY_YEAR_AND_AGE, BY_AGE, ONE_NUMBER, BY_YEAR):
        raise lines.error(
            f"layout {layout} is unknown. Use 1 (years by ages), 2 (one row), 3 (one number) or 5 (one a "
            "year)."
        )
    if is_catch and layout != BY_YEAR_AND_AGE:
        raise lines.error(
            f"layout {layout} cannot hold catch at age. Give numbers by year and age, in layout 1."
        )
    labels = [f"year {year}" for year in years] if layout in (BY_YEAR_AND_AGE, BY_YEAR) else ["all years"]
    width = len(ages) if layout in (BY_YEAR_AND_AGE, BY_AGE) else 1
    lines.unwrap(len(labels), width)
    values = lines.rows(labels, width)
    lines.warn_of_rest()
    table = _by_year_and_age(values, years, ages)
    table.attrs["by_age"] = layout in (BY_YEAR_AND_AGE, BY_AGE)
    return table


def _declared_fleets(lines: _Lines) -> int | None:
    """The count in the code 100 + fleets. SAM ignores that line, so without such a code all are read."""
    if not lines.left or (_are_years(lines.ahead(2)) and not numerals.is_number(lines.ahead()[0])):
        return None
    if _are_years(lines.ahead()):
        return None
    code = _words(lines.text("the code under the title"))[0]
    return int(code) - 100 if re.fullmatch(r"1\d\d", code) and 0 < int(code) - 100 <= MAX_FLEETS else None


def read_fleets(path: Path) -> list[Fleet]:
    """The fleets of a tuning file, each divided by its effort. A year without effort is missing."""
    lines = _Lines(path)
    declared = _declared_fleets(lines)
    fleets: list[Fleet] = []
    seen: Counter[str] = Counter()
    for position in range(1, (declared or MAX_FLEETS + 1) + 1):
        if fleets and not declared and len(lines.left) < 2:
            break
        name = " ".join(lines.name(f"the name of fleet {position}").split())[:MAX_NAME_LENGTH]
        if len(words := _words(name)) > 1 and all(map(numerals.is_number, words)):
            raise lines.error(
                f"expected the name of fleet {position}, found numbers. Check the years declared above "
                "against the rows."
            )
        seen[name] += 1
        years = lines.span("year", MAX_YEARS)
        start, end = lines.numbers(4, f"the two codes and the start and end time of {quoted(name)}")[2:]
        if not 0 <= start <= end <= 1:
            raise lines.error(
                f"times {start:g} to {end:g} must be rising fractions of the year, from 0 to 1."
            )
        is_aggregated = lines.ahead()[:2] == ["-1", "-1"]
        if is_aggregated:
            lines.text("the ages")
        ages = range(1) if is_aggregated else lines.span("age", MAX_AGES)
        values = lines.rows(
            [f"the effort and ages of {quoted(name)} in {year}" for year in years], 1 + len(ages)
        )
        effort = np.where(values[:, :1] > 1 / numerals.LARGEST, values[:, :1], np.nan)
        index = _by_year_and_age(values[:, 1:] / effort, years, ages)
        label = name if seen[name] == 1 else f"{name} ({seen[name]})"
        fleets.append(
            Fleet(label, index[0] if is_aggregated else index, (start + end) / 2, is_lowestoft=True)
        )
    lines.warn_of_rest()
    return fleets
