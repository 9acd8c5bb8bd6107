"""SRVAL card decks as files."""

import os
from pathlib import Path

from repro.output import write_files
from repro.readers.text import read_text
from repro.srval.deck import Deck

__all__ = ["Deck", "read_deck", "write_deck"]


def read_deck(path: str | os.PathLike[str]) -> Deck:
    """The SRVAL deck in a text file, one card a line. An error names the card and its columns."""
    return Deck(read_text(path), str(path))


def write_deck(deck: Deck, path: str | os.PathLike[str]) -> None:
    """Write a deck as UTF-8 text. A failure leaves any earlier file whole."""
    write_files(Path(path).parent, {Path(path).name: str(deck)})
