"""The one table reader: open a file or a DataFrame, and find its delimiter, sheet and header."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from itertools import islice, zip_longest
from typing import Literal, TypeAlias

import pandas as pd

from repro.common.errors import InputError, unknown_name
from repro.common.options import option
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
DATAFRAME = "The DataFrame"  # what messages call one

_DECIMALS = {None: None, "point": ".", "comma": ","}


@dataclass(frozen=True)
class TableFile:
    """A path, with the answers to whatever the file alone leaves open.

    It can be given wherever a reader or an analysis takes a path.

    Parameters
    ----------
    path : str or path-like
        A file of delimited text, or an ``.xlsx`` workbook.
    columns : mapping of str to str, optional
        The heading of the column that plays each role, such as ``{"cpue": "Mean catch"}``. In a brood table a
        role may also be an age, such as ``"1.2"``.
    decimal : {"point", "comma"}, optional
        The decimal mark, for a file in which a number such as 1,234 can be read in two ways.
    sheet : str, optional
        The sheet to read, for a workbook in which more than one holds such a table.
    encoding : str, optional
        The encoding of a text file that is not Unicode, such as ``"cp1250"``.
    where : mapping of str to object, optional
        The value that a row must have under each of these headings, such as ``{"species": "chum"}``. The
        other rows are not read.

    Examples
    --------
    >>> from repro import readers, stock
    >>> file = readers.TableFile(stock.EXAMPLES / "panel.csv", where={"region": "Upriver"})
    >>> len(readers.read_panel(file).recruits) < len(readers.read_panel(file.path).recruits)
    True
    """

    path: str | os.PathLike[str]
    _: KW_ONLY
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: Literal["point", "comma"] | None = None
    sheet: str | None = None
    encoding: str | None = None
    where: Mapping[str, object] = field(default_factory=dict)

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
    return DATAFRAME if isinstance(source, pd.DataFrame) else str(as_file(source).path)


def read_table(
    source: Source,
    roles: Roles,
    *,
    is_value: Callable[[str], bool] | None = None,
    name: str | None = None,
    by_age: bool = False,
) -> RawTable:
    """The table under the row that names the most `roles`.

    The first role is the key of the rows, a year as a rule. `is_value` recognises other headings that count,
    such as ages. `name` is what messages call a DataFrame. With `by_age`, the user may name the column of an
    age as well, and the ages may stand in a second row of headings.
    """
    name = name if name and isinstance(source, pd.DataFrame) else source_name(source)
    if isinstance(source, pd.DataFrame):
        return _Header(name, roles, {}, is_value, by_age).table(frame_rows(source, name))
    file = as_file(source)
    header = _Header(name, roles, file.columns, is_value, by_age)
    data = read_bytes(file.path)
    if is_workbook(data, name):
        table = header.table(_sheet(workbook_rows(data, name), file.sheet, header))
    elif file.sheet is not None:
        raise InputError(
            f"{name} is not a workbook, so it has no sheet {quoted(file.sheet)}. Leave out {option('sheet')}."
        )
    else:
        with text_encoding(file.encoding):
            text = decode(data, name)
        delimiter = _delimiter(text, header)
        table = header.table(list(text_rows(text, delimiter, name)), delimiter)
    table.decimal = _DECIMALS[file.decimal]
    for heading, wanted in file.where.items():
        written = [table.written(column) for column in range(len(table.header))]
        table.keep_where(_columns_headed(name, written, heading)[0], wanted)
    return table


def _columns_headed(name: str, header: list[str], heading: str) -> list[int]:
    exact = [i for i, h in enumerate(header) if h.casefold() == heading.strip().casefold()]
    loose = [i for i, h in enumerate(header) if heading_key(h) == heading_key(heading)]
    if not (exact or loose):
        raise InputError(f"{name}: {unknown_name('column', heading, filter(None, header))}")
    return exact or loose


class _Header:
    """Tells the header from titles, dummy headers and data."""

    def __init__(
        self,
        name: str,
        roles: Roles,
        chosen: Mapping[str, str],
        is_value: Callable[[str], bool] | None,
        by_age: bool,
    ) -> None:
        self.is_age = is_value if by_age else None
        for role in chosen:
            if role not in roles and not (self.is_age and self.is_age(role)):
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
                f"column names ({listed(self.roles)}) above the data, or point to yours with "
                f"{option('column', {'ROLE': 'NAME'})}."
            )
        header, body = self.headings(rows, index), rows[index + 1 :]
        for upper in (index, index - 1):
            if upper >= 0 and (joined := self._joined(rows[upper], rows[upper + 1])):
                header, body = self.headings([joined, *rows[upper + 2 : upper + 4]], 0), rows[upper + 2 :]
                break
        if all(len(r.cells) == len(header) + 1 and r.cells[0] == str(n) for n, r in enumerate(body, 1)):
            header.insert(0, "")  # R's write.table gives its row numbers no heading
        if delimiter is None:
            header += [""] * (max(len(row.cells) for row in body) - len(header))
        body = [self._fitted(row, len(header), delimiter) for row in body]
        renamed, named = self._renamed(header)
        return RawTable(self.name, renamed, body, self.roles, delimiter, named=named)

    def _joined(self, upper: Row, lower: Row) -> Row | None:
        """Two rows of headings as one, if the lower has the ages under a heading that spans them."""
        if not (is_age := self.is_age):
            return None
        pairs = [(cell_text(a), cell_text(b)) for a, b in zip_longest(upper.cells, lower.cells, fillvalue="")]
        above_ages = [above for above, below in pairs if is_age(below)]
        has_data = any(numerals.is_number(below) and not is_age(below) for _, below in pairs)
        if len(above_ages) < 2 or all(above_ages) or has_data or any(is_age(above) for above, _ in pairs):
            return None

        def heading(above: str, below: str) -> str:
            whole = f"{above} {below}".strip()
            return whole if not is_age(below) and heading_key(whole) in self.known else below

        return Row(lower.number, [heading(above, below) for above, below in pairs])

    def _renamed(self, header: list[str]) -> tuple[list[str], dict[int, str]]:
        """The header with each chosen column under its role's name, and the file's headings of those columns.

        Another column that bears the role's name is set aside.
        """
        taken = [heading_key(role) for role in self.chosen if role in self.roles]
        renamed, named = [f"other {h}" if heading_key(h) in taken else h for h in header], {}
        for role, heading in self.chosen.items():
            for column in _columns_headed(self.name, header, heading):
                renamed[column], named[column] = role, header[column]
        return renamed, named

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
            f"{option('sheet')}."
        )
    return sheets[max(scores, key=lambda title: (scores[title], bool(sheets[title])))] if sheets else []
