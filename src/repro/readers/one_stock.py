"""The rows of one stock, from a table that may hold several."""

from repro.common.errors import InputError, warn
from repro.common.options import option
from repro.common.phrases import listed, quoted
from repro.readers import numerals
from repro.readers.rows import cell_text
from repro.readers.table import MOST_LISTED, RawTable, name_key

__all__: list[str] = []

STOCK_HEADINGS = ("stock name", "population", "pop", "river", "system", "cu name", "cu", "conservation unit")


class SeveralStocksError(InputError):
    """The table could be read, once one of its stocks is chosen."""


def keep_one_stock(table: RawTable, key: int, column: int | None, stock: str | None) -> None:
    """Keep the rows of `stock` that have a year in the `key` column. A blank name repeats the one above."""
    table.drop_notes(key)
    if stock is not None and table.named_as("stock") is None:
        column = _column_naming(table, stock, column)
    if column is not None and table.has_values(column):
        _choose(table, key, column, stock)
    elif stock is not None:
        raise InputError(
            f"{table.name} has no column of stock names, so {quoted(stock)} cannot be chosen. Leave out "
            f"the stock, or point to the column with {option('column', {'stock': 'NAME'})}."
        )
    dated = [not numerals.is_missing(cell) for cell in table.cells(key)]
    if dated.count(False) <= max(1, len(dated) // 10):  # more than strays: reading the years refuses them
        table.keep(dated, "without a year")


def _column_naming(table: RawTable, stock: str, usual: int | None) -> int | None:
    """The usual column of names, unless the stock is in just one other."""
    wanted = name_key(str(stock))
    if numerals.is_number(wanted):
        return usual
    holding = [c for c in table.unused() if wanted in map(name_key, table.groups(c))]
    return holding[0] if len(holding) == 1 else usual


def _choose(table: RawTable, key: int, column: int, stock: str | None) -> None:
    names, name = [], ""
    for cell in table.cells(column):
        name = name if numerals.is_missing(cell) else " ".join(cell_text(cell).split())
        names.append(name)
    spellings = {name_key(name): name for name in reversed(names) if name}
    choices = listed(map(quoted, sorted(spellings.values())), MOST_LISTED)
    if stock is not None:
        wanted = name_key(str(stock))
        if wanted not in spellings:
            raise InputError(
                f"{table.name} has no stock {quoted(stock)}. Give {option('stock')} with one of: {choices}."
            )
        table.rows = [row for row, name in zip(table.rows, names, strict=True) if name_key(name) == wanted]
        table.subject.insert(0, spellings[wanted])
        return
    years = table.cells(key)
    # Names that never share a year are one series whose name changed.
    if len(spellings) > 1 and len({*zip(years, map(name_key, names), strict=True)}) > len({*years}):
        raise SeveralStocksError(
            f"{table.name} holds {len(spellings)} stocks. Choose one with {option('stock', 'NAME')}: "
            f"{choices}."
        )
    if len(spellings) > 1:
        warn(
            f"{table.name}: took {choices} as one stock, since they share no year. For one, give "
            f"{option('stock', 'NAME')}."
        )
    if not numerals.is_number(name) and name not in table.subject:
        table.subject.insert(0, name)
