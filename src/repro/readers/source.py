"""The one table reader: open a file or a DataFrame, and find its delimiter, sheet and header."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from itertools import islice
from typing import Literal, TypeAlias

import pandas as pd

from repro.common.errors import InputError, unknown_name
from repro.common.phrases import listed, quoted
from repro.readers import numerals
from repro.readers.rows import (
    DELIMITERS,
    SPACES,
    Row,
    cell_text,
    frame_rows,
    is_workbook,
    text_rows,
    workbook_rows,
)
from repro.readers.table import RawTable, Roles, heading_key
from repro.readers.text import check_encoding, decode, read_bytes, text_encoding

__all__ = ["TableFile"]

HEADER_SEARCH_ROWS = 100

_DECIMALS = {None: None, "point": ".", "comma": ","}


@dataclass(frozen=True)
class TableFile:
    """A path, with the answers to what the file alone leaves open. Give it wherever a path is taken.

    - `columns`: the heading that plays each role, such as `{"cpue": "Mean catch"}` (`--column`).
    - `decimal`: `"point"` or `"comma"`, where a number such as 1,234 has two readings (`--decimal`).
    - `sheet`: the sheet of a workbook, where more than one holds such a table (`--sheet`).
    - `encoding`: that of a text file which is not Unicode, such as `"cp1250"` (`--encoding`).
    """

    path: str | os.PathLike[str]
    _: KW_ONLY
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: Literal["point", "comma"] | None = None
    sheet: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in _DECIMALS:
            raise unknown_name("decimal mark", str(self.decimal), ["point", "comma"])
        if self.encoding is not None:
            check_encoding(self.encoding)


Source: TypeAlias = str | os.PathLike[str] | TableFile | pd.DataFrame


def as_file(source: object) -> TableFile:
    if isinstance(source, TableFile):
        return source
    if isinstance(source, str | os.PathLike):
        return TableFile(source)
    raise InputError(f"Expected a path or a DataFrame, not a {type(source).__name__}.")


def source_name(source: Source) -> str:
    return "The DataFrame" if isinstance(source, pd.DataFrame) else str(as_file(source).path)


def read_table(
    source: Source, roles: Roles, *, is_value: Callable[[str], bool] | None = None, name: str | None = None
) -> RawTable:
    """The table under the row that names the most `roles`.

    The first role is the key of the rows, a year as a rule. `is_value` recognises other headings that count,
    such as ages. `name` is what messages call a DataFrame.
    """
    name = name if name and isinstance(source, pd.DataFrame) else source_name(source)
    if isinstance(source, pd.DataFrame):
        return _Header(name, roles, {}, is_value).table(frame_rows(source, name))
    file = as_file(source)
    header = _Header(name, roles, file.columns, is_value)
    data = read_bytes(file.path)
    if is_workbook(data, name):
        table = header.table(_sheet(workbook_rows(data, name), file.sheet, header))
    elif file.sheet is not None:
        raise InputError(
            f"{name} is not a workbook, so it has no sheet {quoted(file.sheet)}. Leave out --sheet."
        )
    else:
        with text_encoding(file.encoding):
            text = decode(data, name)
        delimiter = _delimiter(text, header)
        table = header.table(list(text_rows(text, delimiter, name)), delimiter)
    table.decimal = _DECIMALS[file.decimal]
    return table


class _Header:
    """Tells the header from titles, dummy headers and data."""

    def __init__(
        self, name: str, roles: Roles, chosen: Mapping[str, str], is_value: Callable[[str], bool] | None
    ) -> None:
        for role in chosen:
            if role not in roles:
                raise unknown_name("column role", role, roles)
        self.name, self.roles, self.chosen, self.is_value = name, roles, chosen, is_value
        aliases = [alias for role, others in roles.items() for alias in (role, *others)]
        self.known = {heading_key(alias) for alias in [*aliases, *chosen.values()]} - {""}

    def headings(self, rows: list[Row], index: int) -> list[str]:
        headings = [cell_text(cell) for cell in rows[index].cells]
        key = next(iter(self.roles))
        # R and pandas write years or ages as row names, under a blank heading.
        if headings[0] in ("", "Unnamed: 0") and not any(
            heading_key(h) in self._aliases(key) for h in headings
        ):
            below = [numerals.as_year(row.cells[0]) or 0 for row in rows[index + 1 : index + 3]]
            if below and min(below) > 1000 and key not in self.chosen:
                headings[0] = key
            elif "age" in self.roles and self._has_years_across(headings):
                headings[0] = "age"
        return headings

    def _has_years_across(self, headings: list[str]) -> bool:
        others = [heading.removeprefix("X") for heading in headings[1:] if heading and heading != "timing"]
        return bool(others) and all((numerals.as_year(heading) or 0) > 1000 for heading in others)

    def _aliases(self, role: str) -> set[str]:
        return {heading_key(alias) for alias in (role, *self.roles[role])}

    def locate(self, rows: list[Row]) -> tuple[int, int]:
        """The number of headings recognised in the best row, and that row's index."""
        best = (0, 0)
        for index in range(min(len(rows), HEADER_SEARCH_ROWS)):
            headings = [heading for heading in self.headings(rows, index) if heading]
            score = sum(heading_key(heading) in self.known for heading in headings)
            if score and self.is_value:
                score += any(map(self.is_value, headings))  # once only: small counts look like ages too
            if score > best[0] and len(headings) > 1 and _leads_to_data(rows[index + 1 : index + 6]):
                best = (score, index)
        return best

    def table(self, rows: list[Row], delimiter: str | None = None) -> RawTable:
        if not rows:
            raise InputError(f"{self.name} is empty. Check that it is the right file.")
        score, index = self.locate(rows)
        if not score:
            raise InputError(
                f"{self.name}: found no header with numbers under it; the table starts with "
                f"{listed(quoted(cell_text(cell)) for cell in rows[0].cells if cell != '')}. Put a row of "
                f"column names ({listed(self.roles)}) above the data, or point to yours with --column "
                "ROLE=NAME."
            )
        header = self._renamed(self.headings(rows, index))
        body = rows[index + 1 :]
        if all(len(r.cells) == len(header) + 1 and r.cells[0] == str(n) for n, r in enumerate(body, 1)):
            header.insert(0, "")  # R's write.table gives its row numbers no heading
        if delimiter is None:
            header += [""] * (max(len(row.cells) for row in body) - len(header))
        body = [self._fitted(row, len(header), delimiter) for row in body]
        return RawTable(self.name, header, body, self.roles, delimiter)

    def _renamed(self, header: list[str]) -> list[str]:
        """The header with each chosen column under its role's name, and that role's rivals set aside."""
        renamed = [f"other {h}" if heading_key(h) in map(heading_key, self.chosen) else h for h in header]
        for role, heading in self.chosen.items():
            exact = [i for i, h in enumerate(header) if h.casefold() == heading.strip().casefold()]
            loose = [i for i, h in enumerate(header) if heading_key(h) == heading_key(heading)]
            if not (exact or loose):
                raise InputError(f"{self.name}: {unknown_name('column', heading, filter(None, header))}")
            for column in exact or loose:
                renamed[column] = role
        return renamed

    def _fitted(self, row: Row, width: int, delimiter: str | None) -> Row:
        """The row at the header's width. A row of numbers that does not fit has shifted, and is refused."""
        too_long = any(cell != "" for cell in row.cells[width:])
        too_short = delimiter == SPACES and len(row.cells) < width
        if not (too_long or too_short):
            return Row(row.number, row.cells[:width] + [""] * (width - len(row.cells)))
        if str(row.cells[0]).startswith("#") or not any(map(numerals.is_number, row.cells)):
            return Row(row.number, ["#", *[""] * (width - 1)])
        remedy = (
            "Where spaces separate the columns, write NA for a blank and put names with spaces in quotes."
            if delimiter == SPACES
            else f"Quote any number or name that contains {delimiter!r}, and give every column a heading."
        )
        raise InputError(
            f"{self.name}, line {row.number}: {len(row.cells)} cells under {width} headings. {remedy}"
        )


def _leads_to_data(rows: Iterable[Row]) -> bool:
    return any(len(row.cells) > 1 and any(map(numerals.is_number, row.cells)) for row in rows)


def _delimiter(text: str, header: _Header) -> str:
    """The delimiter under which most headings are recognised. Spaces count only if no other finds any."""
    scores: dict[str, int] = {}
    for delimiter in DELIMITERS:
        if delimiter not in text or (delimiter == SPACES and any(scores.values())):
            continue
        try:
            head = list(islice(text_rows(text, delimiter, header.name), HEADER_SEARCH_ROWS + 5))
        except InputError:
            continue  # if this is the right delimiter after all, the full reading reports the fault
        scores[delimiter] = header.locate(head)[0]
    if any(scores.values()):
        return max(scores, key=scores.__getitem__)
    return max(DELIMITERS[:-1], key=text.count)


def _sheet(sheets: dict[str, list[Row]], chosen: str | None, header: _Header) -> list[Row]:
    if chosen is not None:
        if chosen not in sheets:
            raise InputError(f"{header.name}: {unknown_name('sheet', chosen, sheets)}")
        return sheets[chosen]
    scores = {title: header.locate(rows)[0] for title, rows in sheets.items()}
    rivals = [title for title, score in scores.items() if score > 1]
    if len(rivals) > 1:
        raise InputError(
            f"{header.name}: sheets {listed(map(quoted, rivals))} each hold such a table. Choose one with "
            "--sheet."
        )
    return sheets[max(scores, key=lambda title: (scores[title], bool(sheets[title])))] if sheets else []
