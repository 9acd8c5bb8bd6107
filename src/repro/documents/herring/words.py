"""Pieces of sentences that the findings, the summary and the passages share."""

from collections.abc import Iterable

from repro.documents.herring import design
from repro.documents.herring.assessment import SCHEME_NAMES

_COUNTS = ("none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def name(scheme: str) -> str:
    """An input as a sentence names it."""
    return SCHEME_NAMES[scheme].lower()


def joined(parts: Iterable[object], conjunction: str = "and") -> str:
    """'a', 'a and b', or 'a, b and c'."""
    *others, last = map(str, parts)
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def names(schemes: Iterable[str], conjunction: str = "and") -> str:
    return joined(map(name, schemes), conjunction)


def number(value: float, spec: str = ".2f") -> str:
    """A number with a true minus sign."""
    return format(value, f"z{spec}").replace("-", "−")


def count(value: int) -> str:
    return _COUNTS[value] if value < len(_COUNTS) else f"{value:,}"


def times(factor: float) -> str:
    return "twice" if factor == 2 else f"{factor:g} times"


def out_of(part: int, whole: int, noun: str) -> str:
    """'all nine stocks', 'none of the nine stocks', or '3 of the 9 stocks'."""
    if whole == 1:
        return f"the only {noun}" if part else f"no {noun}"
    if part == whole:
        return f"both {noun}s" if whole == 2 else f"all {count(whole)} {noun}s"
    return f"{part or 'none'} of the {whole} {noun}s"


def above_or_below(share: float) -> str:
    """A relative difference, as '12% above' or '12% below'."""
    return f"{abs(share):,.0%} {'below' if share < 0 else 'above'}"


def sign_change(year: int) -> str:
    """What a direction does, given its `turning_year`."""
    return f"changes sign after {year}" if year < design.LAST_YEAR else "has no lasting change of sign"


def paragraph(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def paragraphs(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))
