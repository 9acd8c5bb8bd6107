"""The five documents. Each package holds one and names it `DOCUMENT`."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from repro.common.errors import unknown_name

if TYPE_CHECKING:
    from repro.exhibits import Document

__all__: list[str] = []

TITLES = {
    "hudson": "Hudson striped bass",
    "srval": "The SRVAL guide",
    "egegik": "Egegik sockeye",
    "herring": "Gulf of Maine herring",
    "path": "Snake River chinook",
}
NAMES = tuple(TITLES)


def load(name: str) -> Document:
    if name not in NAMES:
        raise unknown_name("chapter", name, NAMES)
    document: Document = importlib.import_module(f"{__name__}.{name}").DOCUMENT
    return document
