"""One way to show a table, a figure and computed prose: in the book, in Jupyter and in reports."""

from typing import Any

from repro.presentation.chapter import Chapter, open_chapter, say, show
from repro.presentation.text import literal

__all__ = ["Chapter", "literal", "open_chapter", "say", "show", "show_sensitivity"]


def __getattr__(name: str) -> Any:
    if name != "show_sensitivity":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from repro.presentation.sensitivity import show_sensitivity  # it loads matplotlib

    return show_sensitivity
