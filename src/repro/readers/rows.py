"""Rows of cells from delimited text, a workbook or a DataFrame, before any of them has a meaning."""

import csv
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from repro.common.errors import InputError

__all__: list[str] = []

MAX_ROWS = 100_000
MAX_COLUMNS = 1_000
MAX_CELLS = 1_000_000
MAX_UNPACKED_BYTES = 50_000_000
_SHEET_ROWS = 2**20  # all of a spreadsheet's, which it saves if a whole column was formatted
_MOST_SCANNED = 200_000_000  # cells of a sheet, empty or not

SPACES = " "
DELIMITERS = (",", ";", "\t", "|", SPACES)

# A number that its source stored as a number stays one, so it is never open to two readings.
Cell = str | float

_WORDS = re.compile(r'"([^"]*)"|(\S+)')
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060"))


class Row(NamedTuple):
    number: int
    cells: list[Cell]


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip() if value.isascii() else value.translate(_INVISIBLE).strip()
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool):
        number = float(str(value))  # by way of text, so that a float32 keeps its digits
        return number if math.isfinite(number) else str(number)
    return str(value).strip()


def filled(rows: Iterable[tuple[int, Iterable[Any]]], name: str) -> Iterator[Row]:
    """The rows that hold anything, trimmed, within the limits on size."""
    n_rows = n_cells = 0
    for number, values in rows:
        cells = [_cell(value) for value in values]
        width = _width(cells, "")
        n_cells += width
        n_rows += width > 0
        if width > MAX_COLUMNS or n_rows > MAX_ROWS or n_cells > MAX_CELLS:
            raise _too_large(name)
        if width:
            yield Row(number, cells[:MAX_COLUMNS])


def _width(cells: Sequence[Any], blank: str | None) -> int:
    """Up to the last filled cell. Spreadsheets also save the empty cells that were ever formatted."""
    n_filled = len(cells) - cells.count(blank)
    places = (place for place, cell in enumerate(cells, 1) if cell != blank)
    return max(islice(places, n_filled), default=0)


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name} is beyond the limits of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} "
        "cells. Keep only the data to be analysed."
    )


def text_rows(text: str, delimiter: str, name: str) -> Iterator[Row]:
    """The rows of delimited text, numbered by the line on which each starts."""
    if text.count("\n") > _SHEET_ROWS:
        raise _too_large(name)
    if delimiter != SPACES:
        return filled(_records(text, delimiter, name), name)
    lines = enumerate(io.StringIO(text), 1)
    return filled(((number, _words(line)) for number, line in lines), name)


def _words(line: str) -> list[str]:
    return [word[1] or word[2] or "" for word in islice(_WORDS.finditer(line), MAX_COLUMNS + 1)]


def _records(text: str, delimiter: str, name: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for record in reader:
            # A stray quote would otherwise swallow the rows below it without a word.
            if reader.line_num > line and re.search(
                rf"\n[^\n]*\d{re.escape(delimiter)}\s*-?\d", "".join(record)
            ):
                raise csv.Error("it runs on into the rows below")
            yield line, record
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{name}, line {line}: a cell cannot be read ({error}). Look for a quotation mark left open."
        ) from None


def frame_rows(frame: pd.DataFrame, name: str) -> list[Row]:
    """The column labels as row 0, then the rows from 1. The index comes first unless it only counts."""
    if frame.size > MAX_CELLS or len(frame) > MAX_ROWS:
        raise _too_large(name)
    labels = [label[-1] if isinstance(label, tuple) else label for label in frame.columns]
    levels = [i for i, level in enumerate(frame.index.names) if level is None or level not in labels]
    header = [frame.index.names[i] for i in levels] + labels
    keys = [frame.index.get_level_values(i) for i in levels]
    columns = keys + [frame.iloc[:, i] for i in range(frame.shape[1])]
    return list(filled([(0, header), *enumerate(zip(*columns, strict=True), 1)], name))


def is_workbook(data: bytes, name: str) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old (.xls) or encrypted workbook. Save it as .xlsx or CSV.")
    return data.startswith(b"PK\x03\x04")


def workbook_rows(data: bytes, name: str) -> dict[str, list[Row]]:
    """The rows of each visible sheet of an .xlsx workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB. "
                    "Copy the table to a workbook of its own."
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl remarks on styles and extensions that it skips
            return _sheets(data, name)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails anywhere in zipfile, zlib, XML or openpyxl
        raise InputError(
            f"{name} is not a readable .xlsx workbook ({type(error).__name__}). Save it again as .xlsx or "
            "CSV."
        ) from None


def _sheets(data: bytes, name: str) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    values, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=stored) for stored in (True, False)
    )
    return {
        sheet.title: list(filled(_sheet_values(sheet, formulas[sheet.title], name), name))
        for sheet in values.worksheets
        if sheet.sheet_state == "visible"
    }


def _sheet_values(sheet: Any, formulas: Any, name: str) -> Iterator[tuple[int, list[Any]]]:
    """Stored values. A formula that was never calculated stays as its text, so it is not taken for blank."""
    sheet.reset_dimensions()  # some programs declare the wrong size
    formulas.reset_dimensions()
    n_scanned = 0
    for number, (stored, typed) in enumerate(zip(sheet.rows, formulas.values, strict=True), 1):
        n_scanned += len(typed)
        if n_scanned > _MOST_SCANNED or number > _SHEET_ROWS:
            raise _too_large(name)
        pairs = zip(stored, typed[: _width(typed, None)], strict=False)
        yield number, [text if c.value is None and c.data_type == "n" else c.value for c, text in pairs]
