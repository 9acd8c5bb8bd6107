"""How a message names an option: as a flag on the command line, and as an argument in Python."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

__all__: list[str] = []

_ON_COMMAND_LINE = ContextVar("on_command_line", default=False)
# These flags are arguments of `TableFile`, and not of the function that was called.
_OF_TABLE_FILE = {"column": "columns"} | {name: name for name in ("where", "decimal", "sheet", "encoding")}


@contextmanager
def on_command_line() -> Iterator[None]:
    """Within this block, `option` gives flags."""
    token = _ON_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)


def option(name: str, value: object = None) -> str:
    """An option, with a value if one is given, as the user would type it.

    Examples
    --------
    >>> print(option("min_years", 5), option("column", {"year": "Season"}))
    min_years=5 TableFile(path, columns={'year': 'Season'})
    >>> with on_command_line():
    ...     print(option("min_years", 5), option("column", {"year": "Fishing season"}))
    --min-years 5 --column "year=Fishing season"
    """
    if _ON_COMMAND_LINE.get():
        return _flag(f"--{name.replace('_', '-')}", value)
    if name in _OF_TABLE_FILE:
        return f"TableFile(path, {_OF_TABLE_FILE[name]}={'...' if value is None else repr(value)})"
    return f"{name}=..." if value is None else f"{name}={value!r}"


def either(flag: str, argument: str) -> str:
    """One of two spellings, for an option whose flag and argument differ in more than form."""
    return flag if _ON_COMMAND_LINE.get() else argument


def _flag(flag: str, value: object) -> str:
    if value is None or value is True:
        return flag
    if isinstance(value, Mapping):
        return " ".join(_flag(flag, f"{key}={entry}") for key, entry in value.items())
    if isinstance(value, tuple):  # the first and last of a range
        return f"{flag} {'-'.join(map(str, value))}"
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    return f'{flag} "{text}"' if set(text) & set(" ()%&;'") else f"{flag} {text}"
