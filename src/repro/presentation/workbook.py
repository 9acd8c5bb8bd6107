"""The tables as one workbook, because Excel takes a UTF-8 CSV for a Windows code page and garbles it."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping
from pathlib import PurePosixPath
from typing import Any

__all__: list[str] = []

MAX_CELLS = 50_000  # of one table; a larger one is a matter for R or Python, and slow to write

_LONGEST_TITLE = 31
_WIDTHS = (9, 60)
# XML cannot hold control characters. Excel writes them as _x0001_, and so must escape that form too.
_ESCAPED = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_GUARDED = re.compile(r"'\s*[=+@-]")


def workbook(files: Mapping[str, str | bytes]) -> bytes:
    """An .xlsx file with a sheet for each CSV among `files`, and a last one that lists them."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    contents = [["Sheet", "File"]]
    titles = {"contents"}
    for name, content in files.items():
        if not name.endswith(".csv"):
            continue
        text = content.decode() if isinstance(content, bytes) else content
        rows = list(csv.reader(io.StringIO(text, newline="")))
        if sum(map(len, rows)) > MAX_CELLS:
            contents.append([f"None: over {MAX_CELLS:,} cells", name])
            continue
        title = _title(PurePosixPath(name).stem, titles)
        titles.add(title.lower())
        contents.append([title, name])
        _fill(book.create_sheet(title), rows)
    _fill(book.create_sheet("Contents"), contents)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _title(stem: str, taken: set[str]) -> str:
    title, number = stem[:_LONGEST_TITLE], 1
    while title.lower() in taken:
        number += 1
        title = f"{stem[: _LONGEST_TITLE - 1 - len(str(number))]}~{number}"
    return title


def _number(field: str) -> float | None:
    """Only what we would write for a number, so that 007, 1.10 and 1E5 stay the names that they are."""
    try:
        number = float(field)
    except ValueError:
        return None
    return number if math.isfinite(number) and f"{number:.12g}" == field else None


def _fill(sheet: Any, rows: list[list[str]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def as_text(field: str, font: Font | None = None) -> Any:
        is_guarded = _GUARDED.match(field) is not None  # the CSV's apostrophe is a style here
        cell = WriteOnlyCell(sheet, _ESCAPED.sub(lambda c: f"_x{ord(c[0]):04X}_", field[is_guarded:]))
        cell.data_type = "s"  # never a formula or an error code
        if is_guarded:
            cell.quotePrefix = True
        if font:
            cell.font = font
        return cell

    def cells(row: Iterable[str]) -> Iterable[Any]:
        for field in row:
            number = _number(field)
            yield as_text(field) if field and number is None else number

    for index, column in enumerate(zip(*rows, strict=False), 1):
        width = max(_WIDTHS[0], *map(len, column)) + 2
        sheet.column_dimensions[get_column_letter(index)].width = min(width, _WIDTHS[1])
    sheet.freeze_panes = "A2"
    for header in rows[:1]:
        sheet.append([as_text(field, Font(name="Calibri", size=11, bold=True)) for field in header])
    for row in rows[1:]:
        sheet.append(list(cells(row)))
