"""Numbers, years and missing values, as people and spreadsheets write them."""

import math
import re
import unicodedata

from repro.readers.rows import Cell

__all__: list[str] = []

LARGEST = 1e30

_MISSING = {"", ".", "..", "...", "--", "---", "?", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nd", "null"}
_MISSING |= {"none", "missing"}
DASHES = {"-", "–", "—", "−"}


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    separator, mark = f"[{grouping} '’]", re.escape(decimal)
    thousands = rf"[1-9]\d{{0,2}}(?:{separator}\d{{3}})+"
    lakhs = rf"[1-9]\d?(?:{separator}\d\d)+{separator}\d{{3}}"
    digits = rf"(?:{thousands}|{lakhs}|\d+)(?:{mark}\d*)?|{mark}\d+"
    return re.compile(rf"[+-]?(?:{digits})(?:[eEdD][+-]?\d+)?", re.ASCII)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_YEAR = re.compile(
    r"(?P<plain>\d{1,4})(?:[.,]0{1,2})?"
    r"|(?P<grouped>[12][., ']\d{3})(?:[.,]0+)?"
    r"|(?P<season>\d{4})[/–-](?:\d\d|\d{4})"
    r"|(?P<date>\d{4})-\d\d-\d\d(?:[ T]00:00:00)?",
    re.ASCII,
)


def _plain(text: str) -> str:
    """Without typographic spaces and minus signs, or a spreadsheet's marks for 'keep as text'."""
    if not text.isascii():
        # Superscripts are footnote marks; normalising would turn them into digits.
        text = "".join(
            c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text
        )
        text = text.replace("−", "-").replace("–", "-")
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _MISSING


def as_number(cell: Cell, decimal: str) -> float | None:
    """The value of a cell if `decimal` is its decimal mark; None if it is then no number."""
    if isinstance(cell, float):
        return cell
    text = _plain(cell) if len(cell) < 100 else ""
    if not _NUMBER[decimal].fullmatch(text):
        return None
    return float(re.sub(rf"[^\d{decimal}eEdD+-]", "", text).replace(",", ".").lower().replace("d", "e"))


def without_percent(cell: Cell) -> Cell:
    return cell.removesuffix("%").rstrip() if isinstance(cell, str) else cell


def is_number(cell: Cell) -> bool:
    return as_number(cell, ".") is not None or as_number(cell, ",") is not None


def decimal_mark(cell: Cell) -> str | None:
    """'.' or ',' if the cell is a number under that mark alone, '?' if it has two values, else None."""
    if isinstance(cell, float) or ("." not in cell and "," not in cell):
        return None
    point, comma = as_number(cell, "."), as_number(cell, ",")
    if point is None:
        return None if comma is None else ","
    return "." if comma is None else "?"


def as_year(cell: Cell) -> int | None:
    """A year from 1990, 1990.0, 1,990, a season (1990/91) or a date (1990-01-01)."""
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and 0 <= cell <= 9999 else None
    match = _YEAR.fullmatch(_plain(cell[:100]))
    return int(re.sub(r"\D", "", match[match.lastgroup or 0])) if match else None


def is_nines(value: float) -> bool:
    """Whether a value is -99, -999, -99.9 or the like: a code, even where values may be negative."""
    return math.isfinite(value) and re.fullmatch(r"-99+(\.9+)?", f"{value:.15g}") is not None
