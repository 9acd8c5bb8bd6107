"""Small pieces of messages."""

from collections.abc import Iterable

__all__: list[str] = []


def quoted(text: object, width: int = 40) -> str:
    """A user's text for a message: in quotes, on one line, and short."""
    plain = str(text)
    return repr(plain if len(plain) <= width else plain[:width] + "...")


def listed(items: Iterable[object], most: int = 6) -> str:
    """The first few items, and how many more there are."""
    words = [str(item) for item in items]
    more = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


def counted(count: int, noun: str) -> str:
    """'1 row', '2 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
