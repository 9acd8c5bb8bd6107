"""SRVAL (Christensen, Kirk and Goodyear 1982): a card deck in, simulated Ricker fits out.

`repro.readers.read_deck` reads a deck from a file, and `repro srval --sample` prints the guide's own.
"""

from repro.srval.deck import Deck
from repro.srval.program import DeckRun, run_deck

__all__ = ["Deck", "DeckRun", "run_deck"]
