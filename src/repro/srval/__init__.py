"""The program SRVAL, which reads a card deck, simulates a stock and fits Ricker curves to its catch rates.

The deck and the output follow the guide by Christensen, Kirk and Goodyear (1982). `repro.readers.read_deck`
reads a deck from a file, and the command ``repro srval --sample`` prints the guide's own.
"""

from repro.srval.deck import Deck
from repro.srval.program import DeckRun, run_deck

__all__ = ["Deck", "DeckRun", "run_deck"]
