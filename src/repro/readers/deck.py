"""SRVAL card decks as files."""

import os
from pathlib import Path

from repro.output import write_files
from repro.readers.text import read_text
from repro.srval.deck import Deck

__all__ = ["Deck", "read_deck", "write_deck"]


def read_deck(path: str | os.PathLike[str]) -> Deck:
    """Read a SRVAL card deck from a text file.

    Parameters
    ----------
    path : str or path-like
        A file with one card on each line.

    Returns
    -------
    repro.srval.Deck
        The checked deck.

    Raises
    ------
    InputError
        If a card cannot be read. The message names the card and its columns.

    Examples
    --------
    >>> from repro.stock import EXAMPLES
    >>> read_deck(EXAMPLES.parent / "srval/sample.deck")["ALPHA"]
    1.25
    """
    return Deck(read_text(path), str(path))


def write_deck(deck: Deck, path: str | os.PathLike[str]) -> None:
    """Write a SRVAL card deck to a text file, in UTF-8.

    If the writing fails, any earlier file of that name is left whole.

    Parameters
    ----------
    deck : repro.srval.Deck
        The deck to write.
    path : str or path-like
        The file to write it to.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from repro.documents.srval import sample_deck
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_deck(sample_deck().replace(ALPHA=5), pathlib.Path(folder, "my.deck"))
    ...     read_deck(pathlib.Path(folder, "my.deck"))["ALPHA"]
    5.0
    """
    write_files(Path(path).parent, {Path(path).name: str(deck)})
